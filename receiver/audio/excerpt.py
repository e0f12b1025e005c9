"""`Excerpt`: which part of a song to hear, and at what pitch and speed."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass

from receiver.errors import InputError
from receiver.files import Stream
from receiver.run.mixer import Mixer

MOST_SEMITONES = 48
SLOWEST, FASTEST = 0.1, 10.0
_BAR = re.compile(r"bar ?([0-9]{1,6})(?::([0-9]{1,3}))?", re.IGNORECASE)


@dataclass(frozen=True)
class Excerpt:
    """A part of a song. `start` and `end` are seconds at the song's own speed, or a bar: "bar12" or "bar12:3"."""

    start: float | str = 0.0
    end: float | str | None = None
    solo: Collection[int] = ()
    mute: Collection[int] = ()
    transpose: int = 0  # semitones; drums stay
    speed: float = 1.0

    def __post_init__(self) -> None:
        for name, place in (("start", self.start), ("end", self.end)):
            if isinstance(place, str) and not _BAR.fullmatch(place):
                raise InputError(f"{name} {place}: give a bar, or a bar and a beat, such as bar12 or bar12:3")
        if self.transpose not in range(-MOST_SEMITONES, MOST_SEMITONES + 1):
            raise InputError(f"transpose {self.transpose}: give semitones from -{MOST_SEMITONES} to {MOST_SEMITONES}")
        if not SLOWEST <= self.speed <= FASTEST:
            raise InputError(f"speed {self.speed:g}: give a factor from {SLOWEST:g} to {FASTEST:g}, such as 0.75")
        self.mixer()  # refuses a channel that does not exist

    def mixer(self) -> Mixer:
        return Mixer(self.solo, self.mute)

    def times(self, stream: Stream) -> tuple[float, float | None]:
        """The start and the end in seconds."""
        start, end = _seconds(self.start, stream), None if self.end is None else _seconds(self.end, stream)
        if not 0 <= start <= stream.duration:
            bar = stream.bar_at(stream.duration) if isinstance(self.start, str) else None
            length = f"ends in bar {bar[0]}" if bar else f"lasts {stream.duration:.3f} s"
            raise InputError(f"{stream.name}: start {_shown(self.start)} is outside the piece, which {length}")
        if end is not None and not start < end < math.inf:
            raise InputError(f"{stream.name}: end {_shown(self.end)} must be a time after start {_shown(self.start)}")
        return start, end


def _seconds(place: float | str, stream: Stream) -> float:
    if isinstance(place, str) and (found := _BAR.fullmatch(place)):
        return stream.time_of_bar(int(found[1]), int(found[2] or 1))
    return float(place)


def _shown(place: float | str | None) -> str:
    return place if isinstance(place, str) else f"{place:g} s"
