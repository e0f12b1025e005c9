"""The settings of strips and single notes, as rows of numbers within safe bounds."""

from functools import lru_cache
from typing import NamedTuple

from voices.arrays import clamp
from voices.commands import Lfo, Modulation, Shape, Strip
from voices.gains import MAX_GAIN

MAX_PITCH = 400.0  # semitones either way: far outside hearing, and still safe to raise 2 to

# Columns of a strip's row. A note's row has the same modulation columns, then its slide.
MODULATION = slice(0, 10)
HERTZ = 10
SHAPE = slice(11, 19)
MIX = slice(19, 23)  # gain, pan, reverb, chorus
CHORUS = 22
NOTE_GAIN = 10
SLIDE = slice(11, 15)


class NoteControls(NamedTuple):
    """One note's own modulation and slide. The slide is in semitones from the pitch that it started with."""

    modulation: Modulation = Modulation()
    origin: float = 0.0
    target: float = 0.0
    since: int = 0  # frame
    frames: float = 1.0

    def slide_at(self, frame: int) -> float:
        return self.origin + (self.target - self.origin) * min((frame - self.since) / self.frames, 1)


def safe_pitch(pitch: float) -> float:
    return clamp(pitch, -MAX_PITCH, MAX_PITCH)


def safe_hertz(hertz: float) -> float:
    return clamp(hertz, -1e6, 1e6)


def safe_cents(cents: float) -> float:
    return clamp(cents, -24000, 24000)


@lru_cache(maxsize=256)
def safe_shape(shape: Shape) -> Shape:
    return Shape(*(clamp(value, -1, 1) for value in shape))


def strip_row(strip: Strip) -> tuple[float, ...]:
    return (
        *_modulation_row(strip.modulation),
        safe_hertz(strip.hertz),
        *safe_shape(strip.shape),
        clamp(strip.gain * strip.modulation.gain, 0, MAX_GAIN),
        clamp(strip.pan, -2, 2),
        clamp(strip.reverb, 0, 1),
        clamp(strip.chorus, 0, 1),
    )


def note_row(controls: NoteControls) -> tuple[float, ...]:
    return (*_modulation_row(controls.modulation), clamp(controls.modulation.gain, 0, MAX_GAIN), *controls[1:])


def _modulation_row(modulation: Modulation) -> tuple[float, ...]:
    return (
        safe_pitch(modulation.pitch),
        safe_cents(modulation.cutoff),
        *_lfo_row(modulation.lfo1),
        *_lfo_row(modulation.lfo2),
    )


@lru_cache(maxsize=256)
def _lfo_row(lfo: Lfo) -> tuple[float, ...]:
    return clamp(lfo.rate, -50, 50), safe_cents(lfo.pitch), safe_cents(lfo.cutoff), clamp(lfo.gain, -1, 1)
