"""`cable-overrun`: the notes that would wait in the queue of a 31,250 baud cable."""

from receiver.chart import known
from receiver.check import hearing
from receiver.check.cases import Case, Cause
from receiver.check.context import Context
from receiver.events import Source
from receiver.wire.names import KEY_NAMES, channel_of

BYTE_SECONDS = 10 / 31_250  # a start bit, eight data bits and a stop bit
REPORTED_DELAY = 0.020
_OPENING_DELAY = 0.050  # most songs put their set-up on the first beat
_LONG_BURST = 1.0  # seconds. A queue that lasts longer is reported before it drains, and is more than an opening
_SOURCE = Source("MIDI 1.0", "assumed", f"A delay of more than {hearing.LATE_SECONDS * 1000:g} ms is taken as audible")


class LateNotes:
    """One finding for each burst. The checker keeps the queue's length itself, as it must do so for every message."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.burst: Case | None = None
        self._since = 0.0
        self._is_opening = False
        self._arrival = 0.0  # of the burst's latest late note
        self._longest_pause = 0.0  # that other data makes before one of its notes
        self._is_sharp = False  # whether one of its notes has a sharp onset

    def waits(self, cause: Cause, wait: float) -> None:
        """Takes every message that waits longer than REPORTED_DELAY, and every message during a burst."""
        data, context = cause.data, self._context
        if wait <= 0:
            self.end()
        if wait <= REPORTED_DELAY or data[0] >> 4 != 9 or len(data) < 3 or not data[2]:
            return
        if self.burst is None:
            first = min((note.start for note, _ in context.first_notes.values()), default=cause.time)
            self._since, self._is_opening = cause.time, cause.time - first <= hearing.LATE_SECONDS
            self.burst = Case("cable-overrun", "info", cause, None, "", _SOURCE)
            self._longest_pause, self._is_sharp = 0.0, False
        self._longest_pause = max(self._longest_pause, min(wait, cause.time + wait - self._arrival))
        self._arrival = cause.time + wait
        if wait > hearing.LATE_SECONDS and not self._is_sharp:
            parts = (context.values[part] for part in context.parts_on(channel_of(data)))
            self._is_sharp = any(each[known.DRUM] or each[known.PROGRAM] not in hearing.SLOW_ATTACKS for each in parts)
        if wait > self.burst.weight:
            self.burst.cause, self.burst.weight = cause, wait
        context.cases.count(self.burst, "late notes", cause)
        if cause.time - self._since > _LONG_BURST and self.burst.severity == "info":
            self._is_opening = False
            context.cases.open(self._judged(self.burst))

    def end(self) -> None:
        case, self.burst = self.burst, None
        if case and not (self._is_opening and case.weight <= _OPENING_DELAY):
            self._context.cases.add(self._judged(case))

    def _judged(self, case: Case) -> Case:
        wait, data = case.weight, case.cause.data
        case.channel = channel_of(data)
        case.details = {"seconds": round(wait, 4), "opening": self._is_opening}
        case.message = (
            f"On a MIDI cable {KEY_NAMES[data[1]]} would be {wait * 1000:.0f} ms late,"
            f" behind {wait / BYTE_SECONDS:,.0f} bytes"
        )
        # The notes of a large chord come one after the other with no gap, and are heard as one for longer.
        allowed_pause = hearing.LATE_SECONDS if self._is_sharp else hearing.SPREAD_SECONDS
        is_late = self._longest_pause > allowed_pause or wait > hearing.ROLLED_SECONDS
        if self._is_opening:
            case.message += "; it is at the opening, so no earlier beat makes that heard"
        elif is_late:
            case.severity = "warning"
        return case
