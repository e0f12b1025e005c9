"""Works out, and remembers, what a `Start` or a `Hit` should sound like."""

import math
from dataclasses import dataclass
from functools import lru_cache

from voices.arrays import Floats, clamp
from voices.commands import Shape
from voices.tones.drums import drum
from voices.tones.model import Tone
from voices.tones.programs import program
from voices.wavetable.controls import safe_cents, safe_hertz, safe_pitch, safe_shape
from voices.wavetable.voicing import rungs, voice
from voices.wavetable.waves import WaveBank

TOUCH_STEPS = 4  # velocity changes the timbre in steps, so that notes can share their samples
_SOFT_GAIN, _SOFT_DULL = 0.65, 0.6
_INAUDIBLE = 10 ** (-66 / 20)  # at the strip's input
_LEAST_RANGE = 10 ** (-40 / 20)  # even the quietest note decays this far

Setting = tuple[float, float, float, Shape]
"""What a strip contributes to a new note: pitch, hertz, cutoff and shape."""


@dataclass(frozen=True, slots=True, eq=False)
class Sound:
    """Notes with the same `Sound` have the same samples, for as long as no controller moves them."""

    layers: Floats
    columns: tuple[float, ...]  # of the note's row, from DECAY_RATE on
    gain: float
    seconds: float  # until it is inaudible. May be infinite
    decay_rate: float  # by then, in nepers per second
    depth: float  # nepers from its start to inaudible
    release: float  # seconds to fall by 60 dB
    pan: float
    group: int


class Sounds:
    def __init__(self, bank: WaveBank, rate: int) -> None:
        self._bank, self._rate = bank, rate
        self.melodic = lru_cache(maxsize=2048)(self._melodic)
        self.drum = lru_cache(maxsize=512)(self._drum)

    def _melodic(self, number: int, variation: int, pitch: float, touch: int, soft: bool, setting: Setting) -> Sound:
        _, level, tilt, tone = program(number, variation)
        pitch = safe_pitch(pitch)
        gain = 10 ** ((level + tilt * clamp(pitch - 60, -24, 30) / 12) / 20) * (_SOFT_GAIN if soft else 1)
        return self._fit(tone, pitch, gain, touch, setting, dull=_SOFT_DULL * soft)

    def _drum(self, key: int, kit: int, offset: float, touch: int, setting: Setting) -> Sound | None:
        if (found := drum(key, kit)) is None:
            return None
        _, level, pan, tone, group = found
        return self._fit(tone, safe_pitch(60 + offset), 10 ** (level / 20), touch, setting, pan=pan, group=group)

    def _fit(
        self,
        tone: Tone,
        pitch: float,
        gain: float,
        touch: int,
        setting: Setting,
        *,
        dull: float = 0,
        pan: float = 0,
        group: int = 0,
    ) -> Sound:
        bend, hertz, cutoff, shape = setting
        cutoff, shape = safe_cents(cutoff), safe_shape(shape)
        hertz = clamp(440 * 2 ** ((pitch + safe_pitch(bend) - 69) / 12) + safe_hertz(hertz), 1, self._rate)
        dull += tone.touch * (1 - touch / TOUCH_STEPS)
        floor = min(_INAUDIBLE / gain / (max(touch, 0.5) / TOUCH_STEPS) ** 2, _LEAST_RANGE)
        course, layers, seconds, rate = voice(self._bank, self._rate, tone, hertz, dull, cutoff, shape, floor)
        latched = (
            rungs(cutoff, shape.cutoff),
            shape.resonance,
            shape.vibrato_rate,
            shape.vibrato_depth,
            shape.vibrato_delay,
        )
        columns = rate, pitch, *latched, *tone.vibrato, *course, 0, 0, 0
        return Sound(layers, columns, gain, seconds, rate, -math.log(floor), tone.release, pan, group)
