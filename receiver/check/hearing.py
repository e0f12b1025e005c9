"""What a listener can hear: the thresholds that part a warning from an info. docs/reports.md gives the reasons."""

import math
from collections.abc import Iterable, Mapping

from receiver.chart import known
from receiver.wire.names import bend_semitones

CENTS = 5.0  # out of tune, for a held note beside others
BEND_CENTS = 20.0  # off target, for a pitch that is moving
DRUM_CENTS = 100.0  # out of tune, for drums, which have no pitch to beat against
DECIBELS = 3.0  # louder or softer, for one part in a mix
PAN_STEPS = 16  # moves about 3 dB from one side to the other
CONTROL_SHARE = 0.25  # of its range, for an effect send or a tone control
LATE_SECONDS = 0.030  # behind the beat
SPREAD_SECONDS = 0.050  # behind the beat, with no sharp onset; players in an ensemble are as far apart
ROLLED_SECONDS = 0.100  # from the first to the last note of a chord; closer onsets are one event in the rhythm
LOST_SECONDS, LOST_SHARE = 0.25, 0.25  # a note that is shorter by both has another articulation, despite its release
CHORD_SECONDS = 0.15  # two notes that overlap for longer are a chord, and no longer legato
BEAT_SECONDS = 0.5  # at 120 beats a minute. While other notes play, a smaller error in length passes as phrasing
CHOKED_SECONDS = 0.1  # a note that ends sooner is hardly more than a click, so it is missing from its line
HANGING_SECONDS = 4.0  # two bars at 120 beats a minute: a note or pedal held so long covers a change of harmony
FAINT_DECIBELS = -50.0  # below full level: such a note is lost under the others
MASKED_DECIBELS = -4.0  # below other sound in its critical band: a tone is no longer heard
MASKING_VOICES = 16  # so many newer notes cover the end of one that only the pedal holds

# How long the General MIDI programs that die away take to fall by _RING_DECIBELS, up to middle C.
_RING_DECIBELS = 30.0
_STRUCK = dict.fromkeys((12, 13, 28, 45, 55, 108, 113, 115, 116, 117, 118, 127), 0.5)
_PLUCKED = dict.fromkeys((6, 7, 8, 9, 10, 15, 46, 47, 105, 106, 107, 112, 114), 2.0)
_RINGING = dict.fromkeys((*range(6), 11, 14, *range(24, 28), *range(32, 38), 104), 4.0)
_RING_SECONDS = _STRUCK | _PLUCKED | _RINGING
_PIANOS, _FIRST_UNDAMPED_KEY = range(4), 89  # a piano's top strings have no dampers
_UNDAMPED = frozenset((9, 10, 12, 13, 15, 45, 46, 47, 108, *range(112, 119)))  # bars, pizzicato, harp and drums
_FIRST_EFFECT = 96  # from here on, the programs of a group of eight have little in common
SLOW_ATTACKS = frozenset((*range(48, 55), *range(88, 96)))  # ensembles, voices and pads, which have no sharp onset


def ring_seconds(program: int, key: int) -> float:
    """How long a held note of a General MIDI program can be heard in a mix. It halves with each octave above C4."""
    return _RING_SECONDS.get(program, math.inf) * math.pow(0.5, max(0, key - 60) / 12)


def is_damped(program: int, key: int) -> bool:
    """Whether lifting the key ends the sound."""
    return key < _FIRST_UNDAMPED_KEY if program in _PIANOS else program not in _UNDAMPED


def is_same_family(program: int, other: int) -> bool:
    """Whether two General MIDI programs are both pianos, both organs, and so on."""
    return program // 8 == other // 8 and program < _FIRST_EFFECT


def decibels(value: int, reference: int = 127) -> float:
    """The level of a velocity, volume or expression, by General MIDI's curve."""
    return 40 * math.log10(max(value, 0.5) / max(reference, 0.5))


def level(velocity: int, values: Mapping[str, int], age: float = 0.0, ring: float = math.inf) -> float:
    """The level in dB of a note on a part with these values, `age` seconds after it was struck."""
    gain = decibels(values[known.VOLUME]) + decibels(values[known.EXPRESSION])
    return decibels(velocity) + gain - _RING_DECIBELS * math.sqrt(age / ring)  # a string dies away fastest at first


def is_masked(key: int, loudness: float, others: Iterable[tuple[int, float]]) -> bool:
    """Whether other notes, each a key and a level in dB, cover a note in the critical bands of its partials."""
    power = sum(math.pow(10, (its_level + _spread(other - key)) / 10) for other, its_level in others)
    return loudness < FAINT_DECIBELS or (power > 0 and loudness < 10 * math.log10(power) + MASKED_DECIBELS)


def _spread(semitones: int) -> float:
    """A note covers those within a minor third. Its partials lie over higher notes, but hardly over lower ones."""
    if abs(semitones) <= 3:
        return 0.0
    if semitones == -12:  # every second partial of the lower note is one of this note's, so the two fuse
        return -3.0
    return -6.0 * max(1, -semitones / 12) if semitones < 0 else -15.0


def is_faint(velocity: int, values: Mapping[str, int]) -> bool:
    """Whether a note on a part with these values is too soft to be missed."""
    return level(velocity, values) < FAINT_DECIBELS


def is_missed(heard: float, lost: float, ring: float) -> bool:
    """Whether a note that sounds for `heard` seconds, and should go on for `lost` more, is audibly short."""
    lost = min(lost, ring - heard)
    return lost >= LOST_SECONDS and lost >= LOST_SHARE * (heard + lost)


def noticed_gap(program: int, heard: float, lost: float, ring: float) -> float:
    """How many seconds of what a note loses must be unmasked for that to be noticed while other notes play.

    The ear follows the starts of notes, and hardly their ends. It takes the tail of a struck or plucked note for
    reverberation, so such a note is whole once half of it has sounded.
    """
    if heard < CHOKED_SECONDS and program not in SLOW_ATTACKS:
        return LOST_SECONDS
    return BEAT_SECONDS if ring == math.inf or min(lost, ring - heard) > heard - LATE_SECONDS else math.inf


def bend_cents(bend: int, semitones: int) -> float:
    return bend_semitones(bend, semitones) * 100
