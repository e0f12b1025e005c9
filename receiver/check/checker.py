"""Events in, findings out. The engine says what each message does; the checker says what a listener would notice.

`Checker.feed` keeps the `Context` up to date, and hands each event to the few classes that care for it, one for each
family of rules. They open `Case`s. Most notes concern none of them, so a note is shown to them only while its
channel is watched: after a message that could change how it sounds, and for as long as one of them finds fault.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from receiver.check.bandwidth import BYTE_SECONDS, REPORTED_DELAY, LateNotes
from receiver.check.cases import Case, Cases, Cause
from receiver.check.context import SYSTEM, Context
from receiver.check.damage import FileDamage
from receiver.check.end_state import PEDALS, report_end_state
from receiver.check.findings import Finding
from receiver.check.meant_parts import MeantParts
from receiver.check.merging import Merging
from receiver.check.note_pairs import NotePairs
from receiver.check.places import Locator
from receiver.check.polyphony import Polyphony
from receiver.check.programs import Programs
from receiver.check.rules import RULES
from receiver.check.settings import Settings
from receiver.check.silence import LEVELS, Silence
from receiver.check.standards import CONTROLLERS_READ, POLY_ON, Standard, is_reset
from receiver.events import (
    Changed,
    Event,
    Note,
    NoteEnded,
    NoteHeld,
    NoteStarted,
    Notice,
    Received,
    StreamEnded,
    TimedOut,
    Upstream,
)
from receiver.files.stream import LONG_SILENCE, Stream
from receiver.instrument import Receiver

_FOLLOWED_CONTROLLERS = CONTROLLERS_READ | {POLY_ON}
_PASSED_ON = ("not-recognised", "silent-note")  # a device in front passes such messages to the instrument


class Checker:
    """Feed it every event of one receiver from now on, in order. Its memory is bounded, also on an endless stream.

    With `stream`, findings have their place in that file. Without, the input is taken to be live.
    `feed` returns a finding as soon as its cause is known, and again only if an info turns out to be a warning.
    `settled` gets each finding once, in its final form with all its symptoms, by `StreamEnded` at the latest.
    With `announces` off, `feed` returns nothing, which saves time.
    """

    def __init__(
        self,
        receiver: Receiver,
        stream: Stream | None = None,
        *,
        settled: Callable[[Finding], None] | None = None,
        announces: bool = True,
    ) -> None:
        self.messages = 0
        self._found: list[Finding] = []
        locate = Locator(stream).finding
        self._cases = Cases(
            stream is None,
            (lambda case: self._found.append(locate(case))) if announces else None,
            (lambda case: settled(locate(case))) if settled else None,
        )
        self._context = context = Context(receiver, stream, self._cases)
        self._late_notes, self._pairs, self._polyphony = LateNotes(context), NotePairs(context), Polyphony(context)
        self._silence, self._settings, self._meant = Silence(context), Settings(context), MeantParts(context)
        self._programs, self._merging = Programs(context), Merging(context)
        self._damage = FileDamage(context)
        self._watched = [True] * 17  # by channel
        self._cause = Cause()  # the latest message
        self._outcome = "applied"  # of that message
        self._front_cause = Cause()  # the latest that a device in front received
        self._rejected_in_front = b""  # that message, if the device rejected it, and so has a finding for it
        self._last_note = Cause()  # the Note On of the note that started or ended last
        self._last_sound = 0.0  # when it did so
        self._cable = (0.0, -1)  # when a cable would be free again, and its running status
        self._noticed: set[tuple[str, str]] = set()  # for `_noticed_for`: parts that share a channel repeat a notice
        self._noticed_for = Cause()
        self._wrong_ids: dict[str, Case] = {}  # by message
        self._gaps: list[Case] = []  # timeouts that count only if the stream goes on
        self._ended = False

    @property
    def written_for(self) -> Standard | None:
        """The standard that the messages so far were written for, if they name one."""
        return self._context.meaning.written_for

    def feed(self, events: Iterable[Event]) -> list[Finding]:
        """The findings that these events bring to light. Those about the final state come with `StreamEnded`."""
        # This loop runs for every event of every song, so it uses local names and calls nothing for a plain note.
        context, late_notes, new = self._context, self._late_notes, tuple.__new__
        sounding, holders, last_notes, timed = context.sounding, context.holders, context.last_notes, context.timed
        watched, followed, stolen_keys = self._watched, self._pairs.followed, self._polyphony.stolen_keys
        chords, gaps = self._meant.chords, self._gaps
        cause, number, (free_at, running) = self._cause, self.messages, self._cable
        for event in events:
            if type(event) is Received:
                number += 1
                time, data, self._outcome = event.time, event.data, event.outcome
                cause, status = new(Cause, (number, time, data, event.origin)), data[0]
                if timed:
                    wait = free_at - time
                    if wait > REPORTED_DELAY or late_notes.burst:
                        late_notes.waits(cause, wait)
                    free_at = (free_at if wait > 0 else time) + (len(data) - (status == running)) * BYTE_SECONDS
                    if status < 0xF8:
                        running = status if 0x80 <= status < 0xF0 else -1
                if 0xB0 <= status < 0xD0 or status == 0xF0:
                    self._message(cause)
                elif stolen_keys:
                    self._polyphony.message(cause)
                if gaps:
                    self._report_gaps()
            elif type(event) is NoteStarted:
                note, time = event.note, event.time
                if time - self._last_sound > LONG_SILENCE:
                    self._silence.rest(self._last_sound, cause)
                if event.drum is None:
                    sounding[note.id] = (note, cause)
                if watched[note.channel]:
                    watched[note.channel] = self._watched_note(note, cause)
                if followed:
                    self._pairs.started(note, cause)
                self._last_note = last_notes[note.part] = cause
                self._last_sound = time
            elif type(event) is NoteEnded:
                note, self._last_sound = event.note, event.time
                if event.ending == "stolen":
                    self._polyphony.stolen(note, event.time)
                if followed:
                    self._pairs.ended(note, event.time)
                if chords:
                    self._meant.note_ended(note, event.time)
                if holders:
                    holders.pop(note.id, None)
                self._last_note = sounding.pop(note.id, (note, cause))[1]
            elif type(event) is Changed:
                self._changed(SYSTEM if event.part is None else event.part, event.name, event.value, cause)
            elif type(event) is NoteHeld:
                holders[event.note.id] = event.held_by
            elif type(event) is Notice:
                self._notice(event, cause)
            elif type(event) is TimedOut:
                self._timed_out(event, cause, "")
            elif type(event) is Upstream:
                self._in_front(event.device, event.event, number + 1)
            elif type(event) is StreamEnded:
                self._end(event.time)
        self._cause, self.messages, self._cable = cause, number, (free_at, running)
        found, self._found = self._found, []
        return found

    def settle(self) -> None:
        """Give `settled` all that is still open. `StreamEnded` does so too."""
        self._cases.close_all(has_notes=bool(self._context.first_notes))

    def _message(self, cause: Cause) -> None:
        """A controller, Program Change or SysEx, before its consequences."""
        data = cause.data
        kind, channel = data[0] >> 4, (data[0] & 0x0F) + 1
        if kind == 0xB:
            if len(data) == 3 and data[1] in _FOLLOWED_CONTROLLERS:
                self._context.meaning.read(data)
                self._settings.number_sent(channel, cause)
                self._meant.controller(channel, data[1])
                self._watched[channel] = True
        elif kind == 0xC:
            if len(data) == 2:
                self._meant.read(cause, self._outcome == "applied")
                self._programs.program_change(channel, cause)
                self._watched[channel] = True
        elif data[-1] == 0xF7:
            self._meant.read(cause, self._outcome == "applied")
            if self._outcome == "applied" and is_reset(data):
                self._settings.reset_taken(cause)
                self._programs.reset_taken()
            self._watch_all()

    def _watch_all(self) -> None:
        self._watched[:] = [True] * 17

    def _watched_note(self, note: Note, cause: Cause) -> bool:
        """Returns whether to go on watching its channel."""
        self._context.first_notes.setdefault(note.channel, (note, cause))
        self._merging.note_started(note, cause)
        finds_fault = [each.note_started(note, cause) for each in (self._settings, self._meant, self._programs)]
        return any(finds_fault)

    def _changed(self, part: int, name: str, value: int, cause: Cause) -> None:
        values, settings = self._context.values[part], self._settings
        before = values.get(name, value)
        values[name] = value
        if name in LEVELS:
            self._silence.level_changed(part, name, before, value)
        if cause is settings.reset:
            settings.wiped(part, name, before)
            return
        set_by = self._context.set_by[part]
        if value != before or name not in PEDALS or name not in set_by:  # a pedal is reported where it went down
            set_by[name] = cause
        if settings.missed or cause is settings.too_early:
            settings.changed(part, name, before, value, cause)

    def _notice(self, notice: Notice, cause: Cause) -> None:
        if notice.note is not None:
            cause = self._context.sounding.get(notice.note.id, (None, self._last_note))[1]
        rule, outcome = notice.rule, self._outcome
        if cause is not self._noticed_for:
            self._noticed_for, self._noticed = cause, set()
        elif (rule, notice.message) in self._noticed:
            return
        self._noticed.add((rule, notice.message))
        if rule == "not-recognised" and any(other == "bad-checksum" for other, _ in self._noticed):
            return  # that finding says so too
        if rule == "not-recognised" and not self._settings.is_bend_range(cause):
            case = Case.of(notice, cause, "info")
            if not (cause.data[:1] == b"\xf0" and self._meant.keeps_ignored(case)):
                self._cases.add(case)
            return
        self._watch_all()
        match rule:
            case "not-recognised":
                self._settings.bend_range_ignored(notice, cause)
            case "overlapping-note":
                self._pairs.overlap(notice, cause)
            case "orphan-note-off":
                self._pairs.orphan(notice, cause)
            case "polyphony-exceeded":
                self._polyphony.exceeded(notice, cause, is_dropped=outcome != "applied")
            case "silent-note":
                self._silence.silent_note(notice, cause)
            case "too-soon-after-reset" | "sysex-too-fast":
                self._settings.too_soon(notice, cause)
            case "value-out-of-range" | "switch-not-on":
                self._settings.refused(notice, cause)
            case "data-entry-without-parameter":
                self._settings.data_entry(notice, cause)
            case "missing-tone":
                self._meant.missing_tone(notice, cause)
            case "bank-without-program":
                self._meant.waiting_bank(notice, cause)
            case "mode-not-changed":
                self._meant.mode_ignored(notice, cause)
            case "wrong-device-id":
                self._wrong_id(notice, cause)
            case "bad-checksum" if outcome == "ignored":  # the message is for another instrument
                if cause.data != self._rejected_in_front:
                    self._cases.add(Case.of(notice, cause, "warning"))
            case _:
                self._cases.add(Case.of(notice, cause, RULES[rule].severity))

    def _wrong_id(self, notice: Notice, cause: Cause) -> None:
        """One case for each device ID."""
        if notice.message not in self._wrong_ids:
            self._wrong_ids[notice.message] = self._cases.open(Case.of(notice, cause, "warning"))
        self._cases.count(self._wrong_ids[notice.message], "ignored messages", cause)

    def _in_front(self, device: str, event: Event, number: int) -> None:
        if isinstance(event, Received):
            self._front_cause = Cause(number, event.time, event.data, event.origin)
            self._rejected_in_front = event.data if event.outcome == "rejected" else b""
        elif isinstance(event, Notice) and event.rule not in _PASSED_ON:
            notice = replace(event, message=f"At the {device}: {event.message}")
            self._cases.add(Case.of(notice, self._front_cause, RULES[notice.rule].severity))
        elif isinstance(event, TimedOut):
            self._timed_out(event, self._front_cause, f"At the {device}: ")

    def _timed_out(self, event: TimedOut, cause: Cause, prefix: str) -> None:
        if self._ended:
            return
        context = self._context
        for note, _ in context.sounding.values():
            self._pairs.excuse(note.channel, note.key)
        self._gaps.append(
            Case("sensing-timeout", "error", cause, None, prefix + event.why, event.source, time=event.time)
        )
        # A file says how long it lasts. A live sender may simply have finished, unless it left notes sounding.
        if context.stream or context.sounding:
            self._report_gaps()

    def _report_gaps(self) -> None:
        for case in self._gaps:
            self._cases.add(case)
        self._gaps.clear()

    def _end(self, time: float) -> None:
        self._ended = True
        self._polyphony.end(time)
        for family in (self._late_notes, self._pairs, self._silence, self._programs):
            family.end()
        report_end_state(self._context, time, self._pairs.early_offs)
        self._damage.end()
        self.settle()
