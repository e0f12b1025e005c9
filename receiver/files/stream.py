"""What every reader produces: timed steps, each with its place in the file."""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Literal, NamedTuple, Self

from receiver.errors import InputError
from receiver.events import Gesture
from receiver.files.file_ports import FilePorts
from receiver.files.framing import MESSAGE, is_bulk_dump
from receiver.files.timing import MeterMap, TempoMap

LONG_SILENCE = 30.0  # seconds. A shorter rest is taken as part of the music

# What a fault does. "refused": a message is not MIDI, so other programs refuse the file. "heard": notes or times are
# lost or changed. "none": the music is whole.
Effect = Literal["none", "heard", "refused"]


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
    effect: Effect = "heard"


def is_note_on(data: bytes) -> bool:
    return len(data) == 3 and data[0] >> 4 == 9 and data[2] > 0


def _no_bars(step: Step) -> None:
    """A named function, so that a stream can be sent to another process."""


@dataclass
class Stream:
    """The content of one input file."""

    name: str
    kind: Literal["smf", "syx", "script"]
    steps: list[Step]  # in order of time
    duration: float
    timed: bool = True  # False: every step is at 0 and no timing rule applies
    texts: list[Text] = field(default_factory=list)
    damage: list[Damage] = field(default_factory=list)
    bar_and_beat: Callable[[Step], tuple[int, int] | None] = _no_bars  # both from 1
    title: str = ""  # it may hold any character, as a `Text` may
    ports: FilePorts = field(default_factory=FilePorts)
    tempo_map: TempoMap | None = None  # only a Standard MIDI File has one
    meter_map: MeterMap | None = None  # None where there are no bars
    assumptions: list[str] = field(default_factory=list)  # what a log does not say, and the reader had to choose

    @property
    def is_dump(self) -> bool:
        """Whether it is data to load rather than to play, such as a bank of sounds in a .syx, .mid or text file."""
        if self.kind == "script" and (self.timed or any(step.gesture or step.port for step in self.steps)):
            return False
        messages: Iterable[bytes] = (step.data for step in self.steps)
        if self.kind == "script":
            messages = MESSAGE.findall(b"".join(messages))  # a message may span lines
        dumped = others = notes = 0
        for message in messages:
            if is_bulk_dump(message):
                dumped += len(message)
                continue
            others += len(message)
            notes += bool(message) and message[0] >> 4 == 9
            if notes and self.kind != "syx":
                return False
        # In a binary file, what looks like a few notes beside a dump is padding.
        return dumped > others or (not notes and (self.kind == "syx" or dumped > 0))

    @property
    def music_end(self) -> float:
        """Where to stop playing. It is `duration`, unless a song goes on for a long silence after its last note.

        Then it is the time of the last message before that silence. A script always lasts as long as it says.
        """
        if self.kind != "smf":
            return self.duration
        end = self._last_note_time()
        for step in self.steps[bisect_right(self.steps, end, key=attrgetter("time")) :]:
            if step.time - end > LONG_SILENCE:
                return end
            end = step.time
        return end if self.duration - end > LONG_SILENCE else self.duration

    def _last_note_time(self) -> float:
        """The time of the last Note On, or of a later Note Off for a key that is down."""
        last = next((step.time for step in reversed(self.steps) if is_note_on(step.data)), 0.0)
        if self.duration - last <= LONG_SILENCE:
            return last  # no later Note Off can change the result, so most songs need no pass over all steps
        down = set()
        for step in self.steps:
            if len(step.data) == 3 and 0x80 <= step.data[0] < 0xA0:
                key = (step.data[0] & 0x0F, step.data[1])
                if is_note_on(step.data):
                    down.add(key)
                elif key in down:
                    down.remove(key)
                    last = max(last, step.time)
        return last

    def bar_at(self, time: float) -> tuple[int, int] | None:
        """The bar and beat at a time, both from 1. None if the file has no bars."""
        if self.tempo_map is None or self.meter_map is None:
            return None
        return self.meter_map.bar_and_beat(int(self.tempo_map.ticks(time)))

    def time_of_bar(self, bar: int, beat: int = 1) -> float:
        """The time at which a beat starts. Bars go on after the end of the song, at its last tempo."""
        if self.tempo_map is None or self.meter_map is None:
            raise InputError(f"{self.name}: the file has no bars; give the time in seconds")
        if bar < 1 or beat < 1:
            raise InputError(f"{self.name}: bars and beats count from 1")
        if beat > (beats := self.meter_map.beats_in(bar)):
            raise InputError(f"{self.name}: bar {bar} has no beat {beat}; its last is {beats}")
        return self.tempo_map.seconds(self.meter_map.tick(bar, beat))

    def on_port(self, port: int) -> Self:
        """A copy with only the messages of one port's tracks. Times, bars and texts stay."""
        if not 1 <= port <= self.ports.count:
            has = "only one port" if self.ports.count == 1 else f"ports 1 to {self.ports.count}"
            raise InputError(f"{self.name}: there is no port {port}; the file has {has}")
        of_track = self.ports.of_track
        steps = [step for step in self.steps if of_track.get(step.track or 0, port) == port]
        return replace(self, steps=steps, ports=FilePorts())

    def place(self, step: Step) -> str:
        """Where a person finds the step, such as "bar 3:2, track 4, byte 1207" or "line 12"."""
        beat = self.bar_and_beat(step)
        found = [f"bar {beat[0]}:{beat[1]}"] if beat else []
        numbers = (("track", step.track), ("byte", step.offset), ("line", step.line))
        return ", ".join(found + [f"{word} {number}" for word, number in numbers if number is not None])
