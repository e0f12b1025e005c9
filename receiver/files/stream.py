"""What every reader produces: timed steps, each with its place in the file."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from receiver.events import Gesture


class Step(NamedTuple):
    """Bytes for the cable, or one gesture. A field that the kind of file does not have is None."""

    time: float
    data: bytes
    track: int | None = None  # from 1
    offset: int | None = None  # in the file as stored
    tick: int | None = None
    line: int | None = None  # from 1
    gesture: Gesture | None = None
    port: Hashable = None  # a script's `source` if not the first, or a live sender. Each has its own running status
    closes: bool = False  # that source has gone


class Text(NamedTuple):
    """A script's comment, or a name, lyric or marker. It may hold any character, so escape it for output."""

    time: float
    kind: str  # "caption", "track name", "lyric", "marker", "text", ...
    text: str
    track: int | None = None
    line: int | None = None


class Damage(NamedTuple):
    """A fault in the file that the reader worked around."""

    time: float
    offset: int
    message: str
    track: int | None = None


def _no_bars(step: Step) -> None:
    """A named function, so that a stream can be sent to another process."""


@dataclass
class Stream:
    name: str
    kind: Literal["smf", "syx", "script"]
    steps: list[Step]  # in order of time
    duration: float
    timed: bool = True  # False: every step is at 0 and no timing rule applies
    texts: list[Text] = field(default_factory=list)
    damage: list[Damage] = field(default_factory=list)
    bar_and_beat: Callable[[Step], tuple[int, int] | None] = _no_bars  # both from 1

    @property
    def is_dump(self) -> bool:
        """Data to load rather than to play: a binary file with no Note On, whatever padding it has."""
        return self.kind == "syx" and not any(step.data and step.data[0] >> 4 == 9 for step in self.steps)

    def place(self, step: Step) -> str:
        """Where a person finds the step, such as "bar 3:2, track 4, byte 1207" or "line 12"."""
        beat = self.bar_and_beat(step)
        found = [f"bar {beat[0]}:{beat[1]}"] if beat else []
        numbers = (("track", step.track), ("byte", step.offset), ("line", step.line))
        return ", ".join(found + [f"{word} {number}" for word, number in numbers if number is not None])
