"""What a piano roll needs from the events: when each key was down, and how long a pedal held it after that."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from receiver.events import Event, NoteEnded, NoteHeld, NoteStarted, Received, StreamEnded

MOST_NOTES = 50_000


@dataclass(slots=True, unsafe_hash=True)
class Span:
    channel: int
    key: int
    start: float
    lifted: float | None = None  # None: the key is never lifted
    end: float | None = None  # None: the note never ends

    def shifted(self, seconds: float) -> "Span":
        """Rounded, so that equal notes compare equal."""
        lifted, end = (None if time is None else round(time + seconds + 1e-7, 3) for time in (self.lifted, self.end))
        return Span(self.channel, self.key, round(self.start + seconds + 1e-7, 3), lifted, end)


@dataclass
class Roll:
    """Positions are seconds, or message numbers where the stream has no times."""

    timed: bool = True
    spans: dict[int, Span] = field(default_factory=dict)  # by note id
    length: float = 0
    left_out: int = 0
    labels: list[tuple[float, str]] = field(default_factory=list)  # markers and captions
    # For a repair: the notes of the other version that are not among `spans`, and what was added before the music.
    others: list[Span] = field(default_factory=list)
    lead_in: float = 0.0

    def compare(self, other: "Roll", lead_in: float) -> None:
        """Keep the notes that differ. `lead_in` is how much later the music begins here."""
        own = {span.shifted(0) for span in self.spans.values()}
        self.others = [shifted for span in other.spans.values() if (shifted := span.shifted(lead_in)) not in own]
        self.lead_in = max(lead_in, 0)

    def watch(self, events: Iterable[Event]) -> Iterator[Event]:
        """Pass the events on, and keep the notes."""
        for event in events:
            if self.timed:
                self.length = max(self.length, event.time)
            elif isinstance(event, Received | StreamEnded):
                self.length += 1
            if isinstance(event, NoteStarted):
                self._start(event)
            elif isinstance(event, NoteHeld | NoteEnded) and (span := self.spans.get(event.note.id)):
                if span.lifted is None and (isinstance(event, NoteEnded) or "key" not in event.held_by):
                    span.lifted = self.length
                if isinstance(event, NoteEnded):
                    span.end = self.length
            yield event

    def _start(self, event: NoteStarted) -> None:
        if len(self.spans) == MOST_NOTES:
            self.left_out += 1
            return
        end = None if event.drum is None else self.length
        self.spans[event.note.id] = Span(event.note.channel, event.note.key, self.length, end, end)
