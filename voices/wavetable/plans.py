"""Turns a `Start` or a `Hit` into a `NotePlan`, and caches the result."""

import math
from dataclasses import dataclass
from functools import lru_cache

from voices.arrays import Floats, clamp
from voices.commands import Shape
from voices.gains import SOFT_GAIN
from voices.tones.drums import drum
from voices.tones.model import Tone
from voices.tones.programs import program
from voices.wavetable.controls import safe_cents, safe_hertz, safe_pitch, safe_shape
from voices.wavetable.voicing import cutoff_rungs, fit_tone
from voices.wavetable.waves import WaveBank

VELOCITY_STEPS = 4  # velocity changes the timbre in steps, so that notes can share their samples
_SOFT_OCTAVES = 0.6  # of brightness that a soft note loses
_CENTRE_KEY = 62  # the middle of most keyboard music
_WIDEST = 0.7  # the furthest pan that a key alone gives
_INAUDIBLE = 10 ** (-66 / 20)  # at the strip's input
_LEAST_DECAY = 10 ** (-40 / 20)  # even the quietest note decays this far

StripOffsets = tuple[float, float, float, Shape]
"""What a strip contributes to a new note: pitch, hertz, cutoff and shape."""


@dataclass(frozen=True, slots=True, eq=False)
class NotePlan:
    """All that is known of a note at its start. Notes with one plan have the same samples unless modulated."""

    layers: tuple[Floats, ...]  # as in `Voicing`
    columns: tuple[float, ...]  # of the note's row, from DECAY_RATE on
    gain: float
    seconds: float  # until it is inaudible. May be infinite
    decay_rate: float  # by then, in nepers per second
    depth: float  # nepers from its start to inaudible
    release: float  # seconds to fall by 60 dB
    pan: float  # the drum's position, or the key's
    group: int


class Planner:
    """Makes plans. `melodic` and `drum` return the same object for the same arguments."""

    def __init__(self, bank: WaveBank, rate: int) -> None:
        self._bank, self._rate = bank, rate
        self.melodic = lru_cache(maxsize=2048)(self._melodic)
        self.drum = lru_cache(maxsize=512)(self._drum)

    def _melodic(
        self, number: int, variation: int, pitch: float, velocity_step: int, soft: bool, offsets: StripOffsets
    ) -> NotePlan:
        chosen, pitch = program(number, variation), safe_pitch(pitch)
        tone = chosen.tone
        gain = chosen.gain(pitch) * (SOFT_GAIN if soft else 1)
        pan = _WIDEST * math.tanh(tone.pan_tracking * (pitch - _CENTRE_KEY) / 12 / _WIDEST)
        return self._fit(tone, pitch, gain, velocity_step, offsets, duller=_SOFT_OCTAVES * soft, pan=pan)

    def _drum(self, key: int, kit: int, offset: float, velocity_step: int, offsets: StripOffsets) -> NotePlan | None:
        if (found := drum(key, kit)) is None:
            return None
        _, level, pan, tone, group = found
        return self._fit(
            tone, safe_pitch(60 + offset), 10 ** (level / 20), velocity_step, offsets, pan=pan, group=group
        )

    def _fit(
        self,
        tone: Tone,
        pitch: float,
        gain: float,
        velocity_step: int,
        offsets: StripOffsets,
        *,
        duller: float = 0,
        pan: float = 0,
        group: int = 0,
    ) -> NotePlan:
        bend, hertz, cutoff, shape = offsets
        cutoff, shape = safe_cents(cutoff), safe_shape(shape)
        hertz = clamp(440 * 2 ** ((pitch + safe_pitch(bend) - 69) / 12) + safe_hertz(hertz), 1, self._rate)
        duller += tone.velocity_tracking * (1 - velocity_step / VELOCITY_STEPS)
        floor = min(_INAUDIBLE / gain / (max(velocity_step, 0.5) / VELOCITY_STEPS) ** 2, _LEAST_DECAY)
        curve, layers, seconds, rate = fit_tone(self._bank, self._rate, tone, hertz, duller, cutoff, shape, floor)
        at_start = (
            cutoff_rungs(cutoff, shape.cutoff),
            shape.resonance,
            shape.vibrato_rate,
            shape.vibrato_depth,
            shape.vibrato_delay,
        )
        columns = rate, pitch, *at_start, *tone.vibrato, *curve, 0, 0, 0
        return NotePlan(layers, columns, gain, seconds, rate, -math.log(floor), tone.release, pan, group)
