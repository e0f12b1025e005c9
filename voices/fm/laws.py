"""Converts a patch's numbers to levels, frequencies and speeds.

The figures are published measurements of the DX7 family (R. Levien's, and Dexed's). A level is in *steps*, 256 to a
doubling. Conversions marked "assumed" have no source.
"""

import math
from functools import cache

from voices.arrays import clamp
from voices.fm.commands import Operator, Patch

FULL_SCALE = 3840  # steps; the operator's output then swings by two cycles either way
FLOOR = 16  # steps; silence
ENVELOPE_CLOCK = 49096.0  # Hz


def _table(text: str) -> tuple[int, ...]:
    return tuple(map(int, text.split()))


_LEVELS = (*_table("0 5 9 13 17 20 23 25 27 29 31 33 35 37 39 41 42 43 45 46"), *range(48, 128))
_VELOCITIES = _table("""
    0 70 86 97 106 114 121 126 132 138 142 148 152 156 160 163 166 170 173 174 178 181 184 186 189 190 194 196 198 200
    202 205 206 209 211 214 216 218 220 222 224 225 227 229 230 232 233 235 237 238 240 241 242 243 244 246 246 248 249
    250 251 252 253 254""")
_EXPONENTIAL = _table(
    "0 1 2 3 4 5 6 7 8 9 11 14 16 19 23 27 33 39 47 56 66 80 94 110 126 142 158 174 190 206 222 238 250"
)
_PITCHES = (
    *_table("-128 -116 -104 -95 -85 -76 -68 -61 -56 -52 -49 -46 -43 -41 -39 -37 -35 -33"),
    *range(-32, 36),
    *_table("38 40 43 46 49 53 58 65 73 82 92 103 115 127"),
)
_PITCH_SPEEDS = _table("""
    1 2 3 3 4 4 5 5 6 6 7 7 8 8 9 9 10 10 11 11 12 12 13 13 14 14 15 16 16 17 18 18 19 20 21 22 23 24 25 26
    27 28 30 31 33 34 36 37 38 39 41 42 44 46 47 49 51 53 54 56 58 60 62 64 66 68 70 72 74 76 79 82 85 88 91 94
    98 102 106 110 115 120 125 130 135 141 147 153 159 165 171 178 185 193 202 211 232 243 254 255""")

VIBRATO_OCTAVES = tuple(value / 256 for value in (0, 10, 20, 33, 55, 92, 153, 255))  # by pitch sensitivity
TREMOLO_STEPS = (0, 2, 4, 8, 10, 12, 14, 16)  # by amplitude sensitivity; assumed from 4 up


def depth(setting: int) -> float:
    """A depth of 0-99 as a share of the greatest."""
    return (165 * setting // 64) / 255


def key_octaves(patch: Patch, key: int) -> float:
    """The pitch of a transposed key, as log2 of its frequency."""
    nearest = clamp(key, 0, 127)
    semitones = patch.tuning[nearest] + key - nearest if patch.tuning else key
    return math.log2(440) + (semitones - 69) / 12


def frequency(operator: Operator, octaves: float) -> float:
    """An operator's frequency in Hz for a key at `octaves`."""
    if operator.fixed:
        return math.pow(10, operator.coarse % 4 + operator.fine / 100) * 2 ** (0.96 * max(0, operator.detune) / 1200)
    detune = 0.0209 * octaves * math.exp(-0.396 * octaves) * operator.detune / 7
    return 2 ** (octaves + detune) * (operator.coarse or 0.5) * (1 + operator.fine / 100)


def output_level(operator: Operator, key: int, velocity: int) -> int:
    """Steps that the operator's level, the key and the velocity add to each level of its envelope."""
    if operator.key_levels:
        scaled = 16 * min(254, operator.key_levels[clamp(key, 0, 127)])
    else:
        scaled = 32 * min(127, _LEVELS[operator.level] + _key_scaling(operator, key))
    return max(0, scaled + 16 * ((operator.velocity_sensitivity * (_VELOCITIES[velocity // 2] - 239) + 7) // 8))


def _key_scaling(operator: Operator, key: int) -> int:
    distance = key - operator.break_point - 17
    group = (abs(distance) + 1) // 3
    right = distance >= 0
    amount = operator.right_depth if right else operator.left_depth
    curve = operator.right_curve if right else operator.left_curve
    size = 329 * amount * (8 * group if curve in (0, 3) else _EXPONENTIAL[min(group, 32)]) // 32768
    return size if curve >= 2 else -size


@cache
def envelope_level(level: int, output: int) -> int:
    """An envelope level of 0-99 in steps, for an operator whose `output_level` is `output`."""
    return max(FLOOR, 64 * (_LEVELS[level] // 2) + output - 4256)


def _rate_scaling(sensitivity: int, key: int) -> int:
    return sensitivity * clamp(key // 3 - 7, 0, 31) // 8


@cache
def envelope_speed(rate: int, scaling: int, key: int) -> float:
    """Steps fallen in one tick of the envelope clock."""
    quarters = min(63, 41 * rate // 64 + _rate_scaling(scaling, key))
    return (1 << quarters // 4) * (1 + quarters % 4 / 4) / 4096


def pitch_level(level: int) -> float:
    """A level of the pitch envelope in octaves, at the widest range."""
    return _PITCHES[level] / 32


def pitch_speed(rate: int, scaling: int, key: int) -> float:
    """A rate of the pitch envelope in octaves a second, at the widest range. Its key scaling is assumed."""
    return _PITCH_SPEEDS[min(99, rate + _rate_scaling(scaling, key) * 64 // 41)] / 21.3


def glide_speed(time: int) -> float:
    """The speed of a glide over its last quarter octave, in octaves a second. Each further quarter adds as much."""
    return _PITCH_SPEEDS[99 - time] / 22


def unison_octaves(detune: int, layer: int) -> float:
    """The detuning of one of four unison layers. Assumed: evenly spread, the outer two 3 cents off for each unit."""
    return detune * (2 * layer - 3) / 1200


def random_octaves(setting: int) -> float:
    """The widest random offset of a note. Assumed: half a semitone at 7, and half as much for each unit less."""
    return 2.0 ** (setting - 7) / 24 if setting else 0.0
