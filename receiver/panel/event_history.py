"""`EventHistory`: one receiver's log, notes, marks for the roll, and findings. Each keeps only its latest entries."""

from collections import OrderedDict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import takewhile

from receiver.chart.model import Chart
from receiver.check import Finding
from receiver.events import (
    Changed,
    Event,
    Note,
    NoteEnded,
    NoteHeld,
    NoteStarted,
    Operated,
    Received,
    Sent,
    Source,
    TimedOut,
    Upstream,
)
from receiver.files import Step
from receiver.panel.anatomy import title_of
from receiver.wire.names import CONTROLLERS, channel_of, controller_name, kind_of

Logged = Received | Sent | Operated | TimedOut

PEDALS = {"hold": 64, "sostenuto": 66, "soft": 67}  # with the standard's controller for each
_MOST_ROWS, _MOST_NOTES, _MOST_MARKS, _MOST_FINDINGS, _LONGEST_STORY = 500, 3000, 400, 50, 60
_REPEAT_ROWS = 8  # a real-time byte that is already among this many rows is counted there
_REPEAT_SECONDS = 0.3  # a sweep of a wheel is one mark


@dataclass(slots=True)
class Row:
    """One line of the log."""

    id: int
    event: Logged
    device: str  # the name of the device in front, if it happened there
    number: int  # how many messages the instrument had received by then
    count: int = 1


@dataclass(slots=True)
class Story:
    """One note, with all that happened to it after its start."""

    note: Note
    source: Source  # of its Note On
    changes: list[NoteHeld | NoteEnded] = field(default_factory=list)
    revision: int = 0


@dataclass(slots=True)
class Mark:
    """A line across the roll, for a message that is not a note."""

    time: float
    text: str
    channel: int | None = None
    colour: str = ""  # "alarm", a pedal's name, or none


class EventHistory:
    def __init__(self, chart: Chart) -> None:
        self.pedals = {rule.number: rule.sets for rule in chart.controllers.values() if rule.sets in PEDALS}
        self.rows: deque[Row] = deque(maxlen=_MOST_ROWS)
        self.marks: deque[Mark] = deque(maxlen=_MOST_MARKS)
        self.stories: OrderedDict[int, Story] = OrderedDict()  # by note id; the latest to change is last
        self.findings: OrderedDict[tuple[str, str], tuple[Finding, int]] = OrderedDict()  # with a count
        self.pedal_owners: dict[tuple[int, str], object] = {}  # the port that put each pedal down, by part and name
        self.front: dict[str, int] = {}  # what has changed in the device in front
        self.latest: Row | None = None  # the row that the Message card shows
        self.revision = 0
        self.low, self.high = 127, 0  # keys
        self.active_at = 0.0
        self.hit_at: dict[int, float] = {}  # the latest drum hit, by channel
        self.timed_out_at: float | None = None
        self._received: Received | None = None
        self._messages = self._last_row_id = 0
        self._pulled = False
        self._last_marks: dict[int | None, Mark] = {}  # by channel
        self._real_time: dict[tuple[type, str, bytes], Row] = {}

    def add_events(self, events: Iterable[Event]) -> None:
        for event in events:
            if type(event) is Received:
                self._received = event
                self._messages += 1
                self._log(event)
                self._mark_message(event)
            elif type(event) is NoteStarted:
                self._start(event.note)
            elif isinstance(event, NoteHeld | NoteEnded):
                self._change(event)
            elif type(event) is Changed and event.part is not None and event.name in PEDALS:
                self._pedal(event.part, event)
            elif isinstance(event, Sent | Operated | TimedOut):
                self._log(event)
                self._mark_other(event)
            elif type(event) is Upstream:
                self._in_front(event.device, event.event)

    def add_findings(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            kind = (finding.rule, finding.message)
            self.findings[kind] = (finding, self.findings.pop(kind, (finding, 0))[1] + 1)
            if len(self.findings) > _MOST_FINDINGS:
                del self.findings[min(self.findings, key=lambda kind: self.findings[kind][0].severity != "info")]

    def changed_since(self, revision: int) -> list[Story]:
        return list(takewhile(lambda story: story.revision > revision, reversed(self.stories.values())))[::-1]

    def _log(self, event: Logged, device: str = "") -> None:
        self._last_row_id += 1
        row = Row(self._last_row_id, event, device, self._messages)
        if isinstance(event, Received | Sent) and event.data[0] >= 0xF8 and len(event.data) == 1:
            kind = (type(event), device, event.data)
            before = self._real_time.get(kind)
            repeats = before is not None and before.event.why == event.why
            if before and repeats and self.rows[-1].id - before.id < _REPEAT_ROWS:
                self._last_row_id -= 1
                before.count += 1
                return
            self._real_time[kind] = row
            if repeats:
                self.rows.append(row)
                return
        if self._replaces_latest(event):
            self.latest = row
        self.rows.append(row)

    def _replaces_latest(self, event: Logged) -> bool:
        """Whether the Message card moves on to this event."""
        if isinstance(event, Sent):  # for a pedal's message; a reply or an echo would hide what caused it
            return bool(self.rows) and isinstance(self.rows[-1].event, Operated) and event.data != b"\xfe"
        return not (isinstance(event, Operated) and event.gesture.action == "release")

    def _in_front(self, device: str, event: Event) -> None:
        if isinstance(event, Changed):
            self.front[event.name] = event.value
        elif isinstance(event, Operated | TimedOut) or (isinstance(event, Received) and event.outcome != "ignored"):
            self._log(event, device)  # what it sends or passes on shows as what the instrument receives

    def _start(self, note: Note) -> None:
        self.low, self.high = min(self.low, note.key), max(self.high, note.key)
        if note.ending == "one-shot":
            self.hit_at[note.channel] = note.start
        self._revise(Story(note, self._received.source if self._received else Source("")), note.start)
        if len(self.stories) > _MOST_NOTES:
            del self.stories[next(id for id, story in self.stories.items() if story.note.end is not None)]

    def _change(self, event: NoteHeld | NoteEnded) -> None:
        if story := self.stories.get(event.note.id):
            story.changes.append(event)
            del story.changes[:-_LONGEST_STORY]
            self._revise(story, event.time)

    def _revise(self, story: Story, time: float) -> None:
        self.revision = story.revision = self.revision + 1
        self.stories[story.note.id] = story
        self.stories.move_to_end(story.note.id)
        self.active_at = time

    def _pedal(self, part: int, event: Changed) -> None:
        message = self._received
        if not event.value:
            self.pedal_owners.pop((part, event.name), None)
        elif message and isinstance(message.origin, Step):
            self.pedal_owners[part, event.name] = message.origin.port
        if message and message.time == event.time and self._pedal_of(message.data) == event.name:
            text = f"{event.name.capitalize()} {'down' if event.value else 'up'}"
            self._mark(Mark(event.time, text, channel_of(message.data), "" if event.name == "soft" else event.name))

    def _pedal_of(self, data: bytes) -> str | None:
        """The pedal that a message works on this device."""
        return self.pedals.get(data[1]) if len(data) == 3 and kind_of(data) == "control_change" else None

    def _mark_message(self, event: Received) -> None:
        data, channel = event.data, channel_of(event.data)
        kind = kind_of(data)
        if self._pulled and data[0] < 0xF8:
            self._mark(Mark(event.time, f"{title_of(data)} lost", channel, "alarm"))
        elif event.outcome == "rejected":
            self._mark(Mark(event.time, "Rejected", channel, "alarm"))
        elif kind == "control_change" and len(data) == 3:
            if not self._pedal_of(data) or event.outcome == "ignored":
                self._mark(Mark(event.time, CONTROLLERS.get(data[1]) or controller_name(data[1]), channel))
        elif kind not in ("note_on", "note_off") and data[0] < 0xF8:
            self._mark(Mark(event.time, title_of(data), channel))

    def _mark_other(self, event: Sent | Operated | TimedOut) -> None:
        if isinstance(event, TimedOut):
            self.timed_out_at = event.time
            self._mark(Mark(event.time, "Sensing timeout", None, "alarm"))
        elif isinstance(event, Operated) and event.gesture.action in ("unplug", "plug"):
            self._pulled = pulled = event.gesture.action == "unplug"
            self._mark(Mark(event.time, "Cable pulled" if pulled else "Cable in", None, "alarm" if pulled else ""))

    def _mark(self, mark: Mark) -> None:
        self.active_at = mark.time
        last = self._last_marks.get(mark.channel)
        if not last or last.text != mark.text or mark.time - last.time > _REPEAT_SECONDS:
            self.marks.append(mark)
        self._last_marks[mark.channel] = mark
