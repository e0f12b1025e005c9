"""The queue that a 31,250 baud cable would make, and the notes that wait in it."""

from receiver.check.places import Cause
from receiver.events import Notice, Source
from receiver.wire.names import KEY_NAMES, channel_of

BYTE_SECONDS = 10 / 31_250  # a start bit, eight data bits and a stop bit
AUDIBLE_DELAY = 0.020
_SOURCE = Source("MIDI 1.0", "assumed", f"A delay of more than {AUDIBLE_DELAY * 1000:g} ms is taken as audible")
_OPENING_GRACE = 0.030  # most songs put their set-up on the first beat, where no earlier beat makes a delay heard
_LONGEST_BURST = 1.0  # seconds; a queue that never drains must still be reported


class BandwidthModel:
    def __init__(self) -> None:
        self._free_at = 0.0
        self._running = -1
        self._worst: tuple[float, Cause] | None = None  # the most delayed note of this burst
        self._late_since = 0.0
        self._opening: float | None = None  # the time of the first note
        self._grace = 0.0

    def carry(self, cause: Cause) -> list[tuple[Notice, Cause]]:
        """Queue one message. A burst is reported once it is over."""
        _, time, data, _ = cause
        status, wait = data[0], self._free_at - time
        found = self.flush() if self._worst and (wait <= 0 or time - self._late_since > _LONGEST_BURST) else []
        is_note = status >> 4 == 9 and len(data) == 3 and data[2]
        if is_note and self._opening is None:
            self._opening, self._grace = time, min(max(wait, 0), _OPENING_GRACE)
        if is_note and wait > AUDIBLE_DELAY + (self._grace if time == self._opening else 0):
            if not self._worst:
                self._late_since = time
            if not self._worst or wait > self._worst[0]:
                self._worst = (wait, cause)
        self._free_at = (self._free_at if wait > 0 else time) + (len(data) - (status == self._running)) * BYTE_SECONDS
        if status < 0xF8:
            self._running = status if 0x80 <= status < 0xF0 else -1
        return found

    def flush(self) -> list[tuple[Notice, Cause]]:
        if not self._worst:
            return []
        (wait, cause), self._worst = self._worst, None
        note = KEY_NAMES[cause.data[1]]
        message = f"On a MIDI cable {note} would be {wait * 1000:.0f} ms late, behind {wait / BYTE_SECONDS:,.0f} bytes"
        return [(Notice(cause.time, "cable-overrun", message, _SOURCE, channel_of(cause.data)), cause)]
