"""The trace as a person reads it: by message, or by note."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator

from receiver.engine.notes import holders_text
from receiver.events import Event, Note, NoteEnded, NoteHeld, NoteStarted, Received
from receiver.files import Stream
from receiver.files.text import printable
from receiver.instrument import Receiver
from receiver.tracing.rows import HEADER, row_for
from receiver.tracing.selection import Selection
from receiver.wire.names import KEY_NAMES

_MOST_NAMED = 8


def message_lines(
    events: Iterable[Event], receiver: Receiver, stream: Stream, selection: Selection, width: int | None, colour: bool
) -> Iterator[str]:
    """One line for each message, as soon as its event comes, and then what `receiver` still sounds."""
    texts = deque(text for text in stream.texts if selection.by_time_alone and selection.covers(text.time))

    def texts_until(time: float, line: int | None) -> Iterator[str]:
        while texts and (texts[0].time, (texts[0].line or 0) if line else 0) <= (time, line or 0):
            text = texts.popleft()
            label = "" if text.kind == "caption" else f"{text.kind}: "
            yield f"{text.time:9.3f}      # {label}{printable(text.text)}"

    yield HEADER
    outcomes: Counter[str] = Counter()
    for event in filter(selection.keeps, events):
        if row := row_for(event):
            yield from texts_until(event.time, getattr(getattr(event, "origin", None), "line", None))
            yield row.text(width, colour=colour)
        if isinstance(event, Received):
            outcomes[event.outcome] += 1
    yield from texts_until(stream.duration, None)
    counts = ", ".join(f"{outcomes[outcome]} {outcome}" for outcome in ("applied", "ignored", "rejected"))
    yield f"\n{outcomes.total()} message{'s' * (outcomes.total() != 1)}: {counts}"
    left = receiver.sounding
    for note in left[:_MOST_NAMED]:
        yield f"Still sounding: {KEY_NAMES[note.key]} on channel {note.channel}, held by {holders_text(note.held_by)}"
    if len(left) > _MOST_NAMED:
        yield f"and {len(left) - _MOST_NAMED} more; --notes lists them"


def note_lines(events: list[Event], selection: Selection) -> Iterator[str]:
    histories: dict[int, list[str]] = {}
    for event in events:
        if isinstance(event, NoteHeld | NoteEnded):
            result = f"held by {holders_text(event.held_by)}" if isinstance(event, NoteHeld) else event.ending
            line = f"{event.time:9.3f}        {event.why}: {result} [{event.source}]"
            histories.setdefault(event.note.id, []).append(line)
    yield f"{'time':>9}  {'ch':>2}  note"
    for event in events:
        if isinstance(event, NoteStarted) and selection.keeps(event):
            note = event.note
            name = f"{KEY_NAMES[note.key]} (key {note.key})" if event.drum is None else f"drum {note.key}, one-shot"
            yield f"{note.start:9.3f}  {note.channel:>2}  {name}, velocity {note.velocity}: {_heard(note)}"
            yield from histories.get(note.id, ())
            if note.end is None:
                yield f"{'':17}Never ends: still held by {holders_text(note.held_by)}"


def _heard(note: Note) -> str:
    if not note.tone.is_kit:
        return note.tone.name
    return f"{note.drum.name} ({note.tone.name})" if note.drum else f"no drum of {note.tone.name}"
