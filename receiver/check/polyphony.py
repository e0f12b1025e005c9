"""`polyphony-exceeded`: one finding for each passage, and a warning if a lost note would be missed."""

import math

from receiver.check import hearing
from receiver.check.cases import Case, Cause
from receiver.check.context import Context
from receiver.check.words import length, note_name
from receiver.events import Note, Notice
from receiver.wire.names import KEY_NAMES

_PASSAGE_GAP = 2.0  # seconds with enough voices that end a passage


class Polyphony:
    def __init__(self, context: Context) -> None:
        self._context, self._cases = context, context.cases
        self._passage: Case | None = None
        self._latest = -math.inf
        self._reason = ""
        self.stolen_keys: dict[tuple[int, int], tuple[Note, float, Case]] = {}  # by channel and key, while it is down

    def exceeded(self, notice: Notice, cause: Cause, is_dropped: bool) -> None:
        if self._passage is None or notice.time - self._latest > _PASSAGE_GAP:
            self._passage = self._cases.open_undecided(Case.of(notice, cause, "info"))
        self._latest, self._reason = notice.time, f"all {len(self._context.sounding)} voices are in use"
        self._cases.count(self._passage, "notes dropped" if is_dropped else "notes stolen", cause)
        if is_dropped:
            message = f"{KEY_NAMES[cause.data[1]]} on channel {notice.channel} is dropped: {self._reason}"
            self._cases.warn(self._passage, message, hearing.HANGING_SECONDS)

    def stolen(self, note: Note, time: float) -> None:
        """Call it while the context still has the note."""
        context, case = self._context, self._passage
        has_died = time - note.start >= self._context.ring_seconds(note)
        if case is None or has_died or hearing.is_faint(note.velocity, context.values[note.part]):
            return
        if context.timed and context.key_is_down(note):
            self.stolen_keys[note.channel, note.key] = (note, time, case)
        elif context.key_is_down(note) or len(context.sounding) < hearing.MASKING_VOICES:
            self._cases.warn(case, f"{note_name(note)} is stolen: {self._reason}")

    def message(self, cause: Cause) -> None:
        """The next message for a stolen note's key shows how long the note should have been."""
        data = cause.data
        if len(data) == 3 and 0x80 <= data[0] < 0xA0:
            self._judge(((data[0] & 0x0F) + 1, data[1]), cause.time)

    def end(self, time: float) -> None:
        for place in list(self.stolen_keys):
            self._judge(place, time)

    def _judge(self, place: tuple[int, int], lifted: float) -> None:
        if place not in self.stolen_keys:
            return
        note, stolen, case = self.stolen_keys.pop(place)
        lost = lifted - stolen
        if self._context.is_missed(note, stolen, lifted):
            self._cases.warn(case, f"{note_name(note)} is stolen, and loses {length(lost)}: {self._reason}", lost)
