"""What the engine reports. Every feature is a reader of these events and holds no MIDI rule of its own.

A `Received` comes first and its consequences follow it. `part` is an index into `Receiver.parts`; channels are 1-16.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from receiver.chart.source import Source
from receiver.chart.tones import DEFAULT_TONE, Drum, Tone, ToneNumber
from receiver.rule_names import RuleName

__all__ = [
    "BufferChanged",
    "Changed",
    "Damped",
    "Drum",
    "Event",
    "Gesture",
    "KeyPressure",
    "Note",
    "NoteEnded",
    "NoteHeld",
    "NoteStarted",
    "Notice",
    "Operated",
    "Received",
    "Sent",
    "Silenced",
    "Source",
    "StreamEnded",
    "TimedOut",
    "Tone",
    "ToneNumber",
    "Upstream",
]

Outcome = Literal["applied", "ignored", "rejected"]
Ending = Literal["released", "cut", "stolen", "one-shot"]
Holder = Literal["key", "hold", "sostenuto"]


class Gesture(NamedTuple):
    """A person's action on a device's own control, or on the cable that leads to the instrument."""

    action: Literal["press", "release", "move", "unplug", "plug"]
    control: str = ""
    value: int | None = None

    def __str__(self) -> str:
        return " ".join(str(word) for word in self if word not in ("", None))


@dataclass(slots=True)
class Note:
    """One note, from its start to its end. It is updated in place; its earlier states are in the events."""

    id: int
    part: int
    channel: int
    key: int  # as received
    velocity: int
    start: float
    origin: object  # that of its Note On
    end: float | None = None
    ending: Ending | None = None
    held_by: tuple[Holder, ...] = ("key",)
    tone: Tone = DEFAULT_TONE  # for a drum hit, the kit

    @property
    def drum(self) -> Drum | None:
        """The drum that was hit. None for a melodic note, and for a key that its kit lacks."""
        return self.tone.drums.get(self.key)

    @property
    def tone_name(self) -> str:
        """What is heard, such as "Violin" or "Acoustic Snare"."""
        return self.drum.name if self.drum else self.tone.name


@dataclass(slots=True)
class Received:
    """One message, or a run of bytes that made none, and what the instrument did with it."""

    time: float  # of its last byte
    data: bytes  # with the status byte, even where running status left it out
    outcome: Outcome
    why: str
    source: Source
    origin: object = None  # what the caller passed along with its first byte; a `Step` for files
    running_status: bool = False  # its status byte was left out


@dataclass(slots=True)
class Operated:
    """A gesture, and what came of it."""

    time: float
    gesture: Gesture
    why: str
    source: Source
    origin: object = None


@dataclass(slots=True)
class NoteStarted:
    """A note begins to sound, or a drum is hit."""

    time: float
    note: Note
    drum: Mapping[str, int] | None = None  # for a drum hit: the drum parameters that were written for its key
    glide_from: int | None = None
    takes_over: Note | None = None  # it carries on that note's voice with no new attack; that note's end follows


@dataclass(slots=True)
class NoteHeld:
    """What keeps a note sounding has changed, and something still does."""

    time: float
    note: Note
    held_by: tuple[Holder, ...]
    why: str
    source: Source


@dataclass(slots=True)
class NoteEnded:
    """A note was released, cut or stolen. Drum hits have no such event."""

    time: float
    note: Note
    ending: Ending
    why: str
    source: Source


@dataclass(slots=True)
class Damped:
    """What still rings from a key (a drum hit, a release tail) is let go, or stopped at once."""

    time: float
    part: int
    key: int
    at_once: bool


@dataclass(slots=True)
class Silenced:
    """All sound of a part stops at once, release tails and drums included."""

    time: float
    part: int


@dataclass(slots=True)
class Changed:
    """A parameter was written, perhaps with the value it had. `part` is None for a system parameter."""

    time: float
    part: int | None
    name: str
    value: int


@dataclass(slots=True)
class KeyPressure:
    """The poly pressure on one key has changed."""

    time: float
    part: int
    key: int
    value: int


@dataclass(slots=True)
class BufferChanged:
    """A block of device memory that shapes the sound, such as a voice being edited, has new contents."""

    time: float
    name: str
    data: bytes


@dataclass(slots=True)
class Sent:
    """A message on the device's MIDI OUT."""

    time: float
    data: bytes
    why: str
    source: Source


@dataclass(slots=True)
class TimedOut:
    """The active sensing timeout fired. Its consequences follow."""

    time: float
    silent_since: float
    why: str
    source: Source


@dataclass(slots=True)
class Notice:
    """Something that a sender's author would want to know. `rule` is the name of a conformance rule."""

    time: float
    rule: RuleName
    message: str
    source: Source
    channel: int | None = None
    fix: str = ""  # where the engine knows a more exact one than the rule's own
    note: Note | None = None  # set if it is about this earlier Note On rather than the latest message
    tone: Tone | None = None  # set if the part's tone is the cause
    parameter: str = ""  # the one that is the cause, if there is one
    wanted: int | None = None  # the value that the message gave that parameter, not in units


@dataclass(slots=True)
class StreamEnded:
    """The input is over. Only the rest of a long reply, and what a pending sensing timeout does, can follow."""

    time: float


@dataclass(slots=True)
class Upstream:
    """An event in the device that stands in front of the instrument (`via`)."""

    time: float
    device: str
    event: "Event"


Event = (
    Received
    | Operated
    | NoteStarted
    | NoteHeld
    | NoteEnded
    | Damped
    | Silenced
    | Changed
    | KeyPressure
    | BufferChanged
    | Sent
    | TimedOut
    | Notice
    | StreamEnded
    | Upstream
)
