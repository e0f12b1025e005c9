"""The low-frequency oscillator, as a function of time."""

from typing import NamedTuple

import numpy as np

from voices.arrays import Floats, clip_to_unit, random_numbers
from voices.fm.commands import Lfo

_HELD_VALUES = 2 * random_numbers(1021, seed=0) - 1


class LfoClock(NamedTuple):
    """The LFO's phase at one frame, and the frame at which its delay began."""

    frame: int = 0
    cycles: float = 0.0
    delay_from: int = 0

    def moved_to(self, frame: int, lfo: Lfo, rate: int) -> "LfoClock":
        return LfoClock(frame, self.cycles + (frame - self.frame) * hertz(lfo) / rate, self.delay_from)


def hertz(lfo: Lfo) -> float:
    """The LFO's frequency."""
    steps = max(1, 165 * lfo.speed // 64)
    return steps * (11 + max(0, (steps - 160) // 4)) / 176


def wave(lfo: Lfo, cycles: Floats) -> Floats:
    """The LFO's value, -1..1, with the sign that it has for pitch."""
    whole = np.floor(cycles)
    phase = cycles - whole
    match lfo.wave:
        case 0:
            return np.abs(4 * phase - 2) - 1
        case 1:
            return 1 - 2 * phase
        case 2:
            return 2 * phase - 1
        case 3:
            return np.where(phase < 0.5, -1.0, 1.0)
        case 4:
            return np.sin(-2 * np.pi * phase)
    return _HELD_VALUES.take(whole.astype(np.intp) % len(_HELD_VALUES))


def fade_in(lfo: Lfo, seconds: Floats) -> Floats | float:
    """The share of the patch's depth that the LFO has reached, `seconds` after its delay began."""
    if not lfo.delay:
        return 1.0
    octave, step = divmod(99 - lfo.delay, 16)
    speed = (16 + step) << (1 + octave)
    return clip_to_unit((seconds - 85.25 / speed) * (max(128, speed // 128 * 128) / 85.25))
