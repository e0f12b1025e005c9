"""Envelopes and glides, planned ahead as polylines so that reading them takes one interpolation."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field

from voices.fm import laws
from voices.fm.commands import Operator, PitchEnvelope

RELEASE = 3  # stages 0-2 run while the note is held

_RISE_FROM = 1716  # steps; a rise jumps here first
_WAIT = 479  # a stage that is already at its level lasts as long as a fall of this many steps
_FIRST_WAIT = _WAIT / 20  # the first stage waits only at level 0, and this briefly, as in Dexed


@dataclass(slots=True)
class Polyline:
    """Corners joined by straight lines; the last value holds. Whole frames keep the interpolation repeatable."""

    frames: list[int]
    values: list[float]
    stage_ends: list[int] = field(default_factory=list)

    @classmethod
    def at(cls, frame: int, value: float, stage: int = 0) -> "Polyline":
        return cls([frame], [value], [frame] * stage)

    def add(self, value: float, frames: float) -> "Polyline":
        self.frames.append(self.frames[-1] + max(1, round(frames)))
        self.values.append(value)
        return self

    def value(self, frame: int) -> float:
        after = bisect_right(self.frames, frame)
        if after == len(self.frames):
            return self.values[-1]
        share = (frame - self.frames[after - 1]) / (self.frames[after] - self.frames[after - 1])
        return self.values[after - 1] + share * (self.values[after] - self.values[after - 1])

    def stage(self, frame: int) -> int:
        """The stage that a held note is in. It stays in the last one, so that it follows a new sustain level."""
        return min(RELEASE - 1, bisect_right(self.stage_ends, frame))


def _stages(first: int) -> range:
    return range(first, max(RELEASE, first + 1))


def operator_envelope(line: Polyline, operator: Operator, key: int, output: int, ticks_per_frame: float) -> Polyline:
    """Extends `line` with an operator's envelope, from the stage that the line is in."""
    for stage in _stages(len(line.stage_ends)):
        level, target = line.values[-1], laws.envelope_level(operator.levels[stage], output)
        speed = laws.envelope_speed(operator.rates[stage], operator.rate_scaling, key) * ticks_per_frame
        if target > level:
            _rise(line, target, speed)
        elif target < level:
            line.add(target, (level - target) / speed)
        elif stage == 1:
            line.add(target, _WAIT / speed)
        elif stage == 0 and operator.levels[0] == 0:
            line.add(target, _FIRST_WAIT / speed)
        line.stage_ends.append(line.frames[-1])
    return line


def _rise(line: Polyline, target: float, speed: float) -> None:
    """Extends `line` up to `target`. A rise slows down as the level grows."""
    if line.values[-1] < _RISE_FROM:
        line.add(min(target, _RISE_FROM), 1)
    due = float(line.frames[-1])
    while (level := line.values[-1]) < target:
        band = int(level // 256)
        top = min(target, 256 * (band + 1))
        due += (top - level) / (speed * (16 - band))
        line.add(top, due - line.frames[-1])


def pitch_envelope(line: Polyline, envelope: PitchEnvelope, key: int, rate: int) -> Polyline:
    """Extends `line` with the pitch envelope, in octaves at the widest range."""
    for stage in _stages(len(line.stage_ends)):
        target = laws.pitch_level(envelope.levels[stage])
        speed = laws.pitch_speed(envelope.rates[stage], envelope.rate_scaling, key) / rate
        line.add(target, abs(target - line.values[-1]) / speed)
        line.stage_ends.append(line.frames[-1])
    return line


def glide(frame: int, octaves: float, time: int, rate: int) -> Polyline:
    """The glide from `octaves` off the note's pitch back to 0."""
    line = Polyline.at(frame, octaves if time else 0.0)
    while left := abs(line.values[-1]):
        quarters = math.ceil(4 * left)
        goal = (quarters - 1) / 4
        line.add(math.copysign(goal, octaves), (left - goal) * rate / (laws.glide_speed(time) * quarters))
    return line
