"""Micro tunings: for each of 128 keys, two bytes that count 1/1024 octave from key 1."""

import math
from collections.abc import Iterable
from itertools import accumulate

PRESETS = 11
HIGHEST = 10794
_A440 = 5802

_FIFTH = 1200 * math.log2(3 / 2)
_PYTHAGOREAN_COMMA = 12 * _FIFTH - 8400
_SYNTONIC_COMMA = 1200 * math.log2(81 / 80)


def _pure(*ratios: float) -> list[float]:
    return [1200 * math.log2(ratio) for ratio in ratios]


def _fifths(narrowing: float, tempered: Iterable[int]) -> list[float]:
    """Eleven fifths up from E flat, of which some are narrowed: 0 is E flat to B flat, and 3 is C to G."""
    chain = [0, *accumulate(_FIFTH - narrowing * (fifth in tempered) for fifth in range(11))]
    return sorted((cents - chain[3]) % 1200 for cents in chain)


# The instrument's own figures are not known, so these are the textbook's, in cents from the key note.
_SCALES = (
    _pure(1, 25 / 24, 9 / 8, 6 / 5, 5 / 4, 4 / 3, 45 / 32, 3 / 2, 25 / 16, 5 / 3, 9 / 5, 15 / 8),
    _pure(1, 27 / 25, 9 / 8, 6 / 5, 5 / 4, 4 / 3, 36 / 25, 3 / 2, 8 / 5, 5 / 3, 9 / 5, 15 / 8),
    _fifths(_SYNTONIC_COMMA / 4, range(11)),
    _fifths(0, ()),
    _fifths(_PYTHAGOREAN_COMMA / 4, (3, 4, 5, 8)),
    _fifths(_SYNTONIC_COMMA / 4, (3, 4, 5, 6)),
    _fifths(_PYTHAGOREAN_COMMA / 6, range(2, 8)),
)


def semitones(value: int) -> float:
    """With 69 at 440 Hz."""
    return 69 + (min(value, HIGHEST) - _A440) * 12 / 1024


def _encode(pitches: Iterable[float]) -> bytes:
    values = (min(HIGHEST, max(0, math.floor((pitch - 1) * 1024 / 12 + 1e-9))) for pitch in pitches)
    return bytes(half for value in values for half in divmod(value, 128))


def preset(number: int, tonic: int = 0) -> bytes:
    """Only presets 1-4 follow the key note. A3 stays at 440 Hz in the temperaments, and C3 in the small steps."""
    keys = [12, *range(1, 128)]  # key 0 lies below the table's range
    if number == 0:
        return _encode(keys)
    if number == 8:
        return _encode(key + 0.5 for key in keys)
    if number > 8:
        return _encode(60 + (key - 60) / (2 if number == 9 else 4) for key in range(128))
    tonic = tonic if number <= 4 else 0
    offsets = [_SCALES[number - 1][(key - tonic) % 12] / 100 - (key - tonic) % 12 for key in range(12)]
    return _encode(key + offsets[key % 12] - offsets[9] for key in keys)


EQUAL = preset(0)
