"""Note Ons and Note Offs that do not pair up: `overlapping-note` and `orphan-note-off`.

On1     On2  Off1       Off2
|-------|----|..........|        The instrument has one note for each key, so Off1 ends the second note.
        heard    lost            How much was lost is known only when Off2 comes, as a Note Off with no note.
"""

import math
from collections import Counter
from dataclasses import dataclass, field

from receiver.chart import known
from receiver.check import hearing
from receiver.check.accompaniment import Accompaniment
from receiver.check.cases import Case, Cause
from receiver.check.context import Context, Played
from receiver.check.words import length, note_name
from receiver.events import Note, Notice

_MOST_WAITING = 8  # for each key
_LONGEST_CHAIN = 200  # notes of one key that are each cut by the Note Off of the one before


@dataclass(slots=True)
class _Overlap:
    """An overlap that waits for its second Note Off."""

    case: Case
    hanging: str  # what is heard if that never comes; empty if nothing
    cuts: list[tuple[float, Played]] = field(default_factory=list)  # seconds lost, if it does come


@dataclass(slots=True)
class _Key:
    overlaps: list[_Overlap] = field(default_factory=list)
    orphan: Case | None = None  # its latest Note Off, if that found no note
    latest: Played | None = None
    silent_since: float | None = None


class NotePairs:
    def __init__(self, context: Context) -> None:
        self._context, self._cases = context, context.cases
        self._accompaniment = Accompaniment(context)
        self.followed: dict[tuple[int | None, int], _Key] = {}  # by channel and key; only those with a case open
        self.early_offs: dict[int, Case] = {}  # by note id: the orphan that came just before its Note On
        self._excused: Counter[tuple[int | None, int]] = Counter()

    def excuse(self, channel: int | None, key: int) -> None:
        """Another finding explains why this key's next Note Off finds no note."""
        self._excused[channel, key] = 1

    def overlap(self, notice: Notice, cause: Cause) -> None:
        context, cases, key = self._context, self._cases, cause.data[1]
        case = Case.of(notice, cause, "info")
        same_key = (each for each in context.sounding.values() if each[0].key == key)
        earlier = next((each for each in same_key if each[0].channel == notice.channel), None)
        cases.open_undecided(case, "info")
        if earlier is None:  # it is another channel's note, on a part that takes several
            self.excuse(notice.channel, key)
            cases.close(case)
            return
        note, first = earlier
        cases.link(case, "first on", first)
        if early := self.early_offs.pop(note.id, None):
            self._early_off(case, note, early)
            return
        held, ring = cause.time - note.start, context.ring_seconds(note)
        is_faint = hearing.is_faint(note.velocity, context.values[note.part])
        others_play = context.last_notes[note.part].time - note.start > hearing.BEAT_SECONDS
        hangs = held >= hearing.HANGING_SECONDS and ring == math.inf and others_play and not is_faint
        hanging = f"{note_name(note)} hangs for {length(held)}, until it is struck again: it has no Note Off"
        case.details = {"held": round(held, 3)}
        overlaps = self.followed.setdefault((notice.channel, key), _Key()).overlaps
        overlaps.append(_Overlap(case, hanging if hangs else ""))
        if len(overlaps) > _MOST_WAITING:
            self._unanswered(overlaps.pop(0))

    def orphan(self, notice: Notice, cause: Cause) -> None:
        place = (notice.channel, cause.data[1])
        state = self.followed.get(place)
        if state and state.overlaps:
            self._note_cut(state, cause.time)
            self._answered(state.overlaps.pop(), cause)
            self._forget_if_done(place, state)
        elif not self._excused.pop(place, 0):
            state = self.followed.setdefault(place, _Key())
            if state.orphan:
                self._cases.close(state.orphan)
            state.orphan = self._cases.open(Case.of(notice, cause, "info"))

    def started(self, note: Note, cause: Cause) -> None:
        state = self.followed.get(place := (note.channel, note.key))
        if state is None:
            return
        if state.orphan and state.orphan.cause.time == note.start and not note.tone.is_kit:
            self.early_offs[note.id] = state.orphan
        elif state.orphan:
            self._cases.close(state.orphan)
        if state.silent_since is not None and note.start - state.silent_since > hearing.HANGING_SECONDS:
            while state.overlaps:
                self._unanswered(state.overlaps.pop(0))
        self._note_cut(state, note.start)
        state.orphan, state.latest, state.silent_since = None, (note, cause), None
        self._forget_if_done(place, state)

    def ended(self, note: Note, time: float) -> None:
        self._accompaniment.note_ended(note, time)
        state = self.followed.get(place := (note.channel, note.key))
        if state is None:
            return
        if early := self.early_offs.pop(note.id, None):
            self._cases.close(early)
        state.silent_since = time
        self._forget_if_done(place, state)

    def end(self) -> None:
        for state in self.followed.values():
            while state.overlaps:
                self._unanswered(state.overlaps.pop(0))

    def _early_off(self, case: Case, note: Note, early: Case) -> None:
        """A note of no length, whose Note Off came first, has lasted until its key is struck again."""
        context, cases, now = self._context, self._cases, case.cause.time
        cases.drop(early)
        cases.link(case, "early off", early.cause)
        held, ring = now - note.start, context.ring_seconds(note)
        lasts = f"is held for {length(held)}" if held <= ring else "rings until it has died away"
        case.message = f"{note_name(note)} {lasts}: its Note Off comes before its Note On"
        case.fix = "Send the Note Off after the Note On, or leave out this note of no length."
        case.details = {"off_before_on": True, "held": round(held, 3)}
        pedal = context.set_by[note.part].get(known.HOLD)
        is_pedalled = pedal and context.values[note.part][known.HOLD] and pedal.time <= note.start
        if not is_pedalled and not self._accompaniment.hides_note(note, note.start + hearing.CHOKED_SECONDS, now):
            cases.warn(case, case.message, min(held, ring))
        cases.close(case)

    def _forget_if_done(self, place: tuple[int | None, int], state: _Key) -> None:
        if not (state.overlaps or state.orphan or (state.latest and state.latest[0].id in self.early_offs)):
            del self.followed[place]

    def _note_cut(self, state: _Key, until: float) -> None:
        """Record what the key's latest note has lost by `until`, if that can be heard."""
        if not state.overlaps or state.latest is None or state.silent_since is None:
            return
        note, cuts = state.latest[0], state.overlaps[-1].cuts
        lost, is_missed = until - state.silent_since, self._context.is_missed(note, state.silent_since, until)
        if is_missed and not self._accompaniment.hides_gap(note, state.silent_since, until):
            if len(cuts) < _LONGEST_CHAIN:
                cuts.append((lost, state.latest))
        elif lost > 0:
            state.overlaps[-1].case.details["lost"] = round(lost, 3)

    def _answered(self, overlap: _Overlap, last_off: Cause) -> None:
        case = overlap.case
        self._cases.link(case, "last off", last_off)
        if overlap.cuts:
            lost, (note, _) = max(overlap.cuts, key=lambda cut: cut[0])
            case.details["lost"] = round(lost, 3)
            for _, (_, cause) in overlap.cuts:
                self._cases.count(case, "notes cut short", cause)
            reason = "the Note Off of an earlier note on the same key ends it"
            self._cases.warn(case, f"{note_name(note)} loses {length(lost)}: {reason}", lost)
        self._cases.close(case)

    def _unanswered(self, overlap: _Overlap) -> None:
        case = overlap.case
        case.details = {"held": case.details["held"], "no_off": True}
        if overlap.hanging:
            case.fix = "Send the missing Note Off where the note should end."
            self._cases.warn(case, overlap.hanging)
        self._cases.close(case)
