"""Events in, findings out. The engine decides what each message does; this only reads what it reports."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from receiver.check.bandwidth import BandwidthModel
from receiver.check.end_state import WATCHED, EndState
from receiver.check.findings import Finding
from receiver.check.places import Cause, Locator
from receiver.events import (
    Changed,
    Event,
    NoteEnded,
    NoteHeld,
    NoteStarted,
    Notice,
    Received,
    StreamEnded,
    TimedOut,
    Upstream,
)
from receiver.files.stream import Stream
from receiver.instrument import Receiver


class Checker:
    """Feed it every event of one receiver, in order. It keeps no findings, so it can watch an endless stream.

    With `stream`, findings have their place in that file. Without, the input is taken to be live.
    """

    def __init__(self, receiver: Receiver, stream: Stream | None = None) -> None:
        self.messages = 0
        self._stream = stream
        self._locator = Locator(stream)
        self._end_state = EndState(receiver)
        self._bandwidth = BandwidthModel() if stream is None or stream.timed else None
        self._cause = Cause()  # the latest message
        self._front_cause = Cause()  # the latest that a device in front received
        self._last_note = Cause()  # the Note On of the note that started or ended last
        self._gaps: list[tuple[Notice, Cause]] = []  # timeouts that count only if the stream goes on
        self._excused: Counter[tuple[int | None, int | None]] = Counter()  # Note Offs that a finding explains
        self._ended = False
        self._latest: Finding | None = None
        self._found: list[Finding] = []

    def feed(self, events: Iterable[Event]) -> list[Finding]:
        """The findings that these events settle. Those about the final state come with `StreamEnded`."""
        end_state, bandwidth, new = self._end_state, self._bandwidth, tuple.__new__
        for event in events:  # the commonest kinds first
            if type(event) is Received:
                self.messages += 1
                self._cause = cause = new(Cause, (self.messages, event.time, event.data, event.origin))
                if self._gaps:
                    self._report_gaps()
                if bandwidth and (overruns := bandwidth.carry(cause)):
                    self._report_all(overruns)
            elif type(event) is NoteStarted:
                self._last_note = self._cause
                if event.drum is None:
                    end_state.notes[event.note.id] = (event.note, self._cause)
            elif type(event) is NoteEnded:
                self._last_note = end_state.ended(event.note)
            elif type(event) is Changed:
                if event.name in WATCHED:
                    end_state.changed(event, self._cause)
            elif type(event) is NoteHeld:
                end_state.held(event)
            elif type(event) is Notice:
                self._notice(event)
            elif type(event) is TimedOut:
                self._timed_out(event, self._cause, "")
            elif type(event) is Upstream:
                self._in_front(event.device, event.event)
            elif type(event) is StreamEnded:
                self._end()
        found, self._found = self._found, []
        return found

    def _report(self, notice: Notice, cause: Cause) -> None:
        finding = self._locator.finding(notice, cause)
        if finding == self._latest:  # several parts on one channel each give the same notice
            return
        self._latest, key = finding, (finding.channel, finding.key)
        if finding.rule == "overlapping-note":
            self._excused[key] += 1
        if finding.rule == "orphan-note-off" and self._excused[key]:  # one mistake, one finding
            self._excused[key] -= 1
        else:
            self._found.append(finding)

    def _report_all(self, notices: Iterable[tuple[Notice, Cause]]) -> None:
        for notice, cause in notices:
            self._report(notice, cause)

    def _notice(self, notice: Notice) -> None:
        if notice.note is None:
            self._report(notice, self._cause)
        else:
            self._report(notice, self._end_state.notes.get(notice.note.id, (None, self._last_note))[1])

    def _in_front(self, device: str, event: Event) -> None:
        if isinstance(event, Received):
            self._front_cause = Cause(self.messages + 1, event.time, event.data, event.origin)
        elif isinstance(event, Notice) and event.rule not in ("not-recognised", "silent-note"):  # it passes those on
            self._report(replace(event, message=f"At the {device}: {event.message}"), self._front_cause)
        elif isinstance(event, TimedOut):
            self._timed_out(event, self._front_cause, f"At the {device}: ")

    def _timed_out(self, event: TimedOut, cause: Cause, prefix: str) -> None:
        if self._ended:
            return
        self._excused.update((note.channel, note.key) for note, _ in self._end_state.notes.values())
        self._gaps.append((Notice(event.time, "sensing-timeout", prefix + event.why, event.source), cause))
        # A file says how long it lasts. A live sender may simply have finished, unless it left notes sounding.
        if self._stream or self._end_state.notes:
            self._report_gaps()

    def _report_gaps(self) -> None:
        self._report_all(self._gaps)
        self._gaps.clear()

    def _end(self) -> None:
        self._ended = True
        if self._bandwidth:
            self._report_all(self._bandwidth.flush())
        left = (self._locator.finding(*pair) for pair in self._end_state.notices())
        self._found += dict.fromkeys(left)  # once, however many parts share the channel
        if self._stream:
            self._found += [self._locator.damage(damage, self._stream.kind) for damage in self._stream.damage]
