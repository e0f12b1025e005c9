"""What a listener can hear: the thresholds that part a warning from an info. docs/reports.md gives the reasons."""

import math
from collections.abc import Mapping

from receiver.chart import known

CENTS = 5.0  # out of tune, for a held note beside others
BEND_CENTS = 20.0  # off target, for a pitch that is moving
DECIBELS = 3.0  # louder or softer, for one part in a mix
PAN_STEPS = 16  # moves about 3 dB from one side to the other
CONTROL_SHARE = 0.25  # of its range, for an effect send or a tone control
LATE_SECONDS = 0.030  # behind the beat
LOST_SECONDS, LOST_SHARE = 0.1, 0.25  # a note that is shorter by both has another articulation
HANGING_SECONDS = 4.0  # two bars at 120 beats a minute: a note or pedal held so long covers a change of harmony
FAINT_DECIBELS = -50.0  # below full level: such a note is lost under the others
MASKING_VOICES = 16  # so many newer notes cover the end of one that only the pedal holds

# How long the General MIDI programs that die away take to fall by about 30 dB, in the middle of their range.
_STRUCK = dict.fromkeys((12, 13, 28, 45, 55, 108, 113, 115, 116, 117, 118, 127), 0.5)
_PLUCKED = dict.fromkeys((6, 7, 8, 9, 10, 15, 46, 47, 105, 106, 107, 112, 114), 2.0)
_RINGING = dict.fromkeys((*range(6), 11, 14, *range(24, 28), *range(32, 38), 104), 4.0)
_RING_SECONDS = _STRUCK | _PLUCKED | _RINGING


def ring_seconds(program: int) -> float:
    """How long a held note of this General MIDI program can be heard in a mix."""
    return _RING_SECONDS.get(program, math.inf)


def decibels(value: int, reference: int = 127) -> float:
    """The level of a velocity, volume or expression, by General MIDI's curve."""
    return 40 * math.log10(max(value, 0.5) / max(reference, 0.5))


def is_faint(velocity: int, values: Mapping[str, int]) -> bool:
    """Whether a note on a part with these values is too soft to be missed."""
    return decibels(velocity) + decibels(values[known.VOLUME]) + decibels(values[known.EXPRESSION]) < FAINT_DECIBELS


def is_missed(heard: float, lost: float, ring: float) -> bool:
    """Whether a note that sounds for `heard` seconds, and should go on for `lost` more, is audibly short."""
    lost = min(lost, ring - heard)
    return lost >= LOST_SECONDS and lost >= LOST_SHARE * (heard + lost)


def bend_cents(bend: int, semitones: int) -> float:
    return (bend - 8192) / 8192 * semitones * 100
