"""Events as rows of the trace table. `trace` and `listen` print the same rows."""

import textwrap
from typing import NamedTuple

from receiver.events import Event, Operated, Received, Sent, TimedOut, Upstream
from receiver.files.text import printable
from receiver.wire.names import channel_of, hex_text

_COLOURS = {"applied": "32", "ignored": "33", "rejected": "1;31", "sent": "36", "timeout": "1;35", "control": "34"}
_SHORT_BYTES = 8  # a three-byte message
_WHY_COLUMN = 36
HEADER = f"{'time':>9}  {'ch':>2}  {'bytes':<10} {'outcome':<8}  why [source]"


class Row(NamedTuple):
    time: float
    channel: int | None
    what: str  # bytes in hex, or a gesture
    outcome: str
    why: str
    source: str

    def text(self, width: int | None = None, *, colour: bool = False) -> str:
        """One line; with a `width`, wrapped to it, and long bytes move below."""
        why = printable(f"{self.why} [{self.source}]")
        what, lines = self.what, [why]
        if width:
            lines = textwrap.wrap(why, max(width - _WHY_COLUMN, 24))
            if len(what) > _SHORT_BYTES + 2:
                lines += textwrap.wrap(what, max(width - _WHY_COLUMN, 24))
                what = what[:_SHORT_BYTES] + ".."
        outcome = f"\x1b[{_COLOURS[self.outcome]}m{self.outcome:<8}\x1b[0m" if colour else f"{self.outcome:<8}"
        head = f"{self.time:9.3f}  {self.channel or '':>2}  {what:<10} {outcome}  "
        return head + ("\n" + " " * _WHY_COLUMN).join(lines)


def row_for(event: Event) -> Row | None:
    """None for the events that are consequences of a row."""
    if isinstance(event, Received | Sent):
        outcome = event.outcome if isinstance(event, Received) else "sent"
        return Row(event.time, channel_of(event.data), hex_text(event.data, 32), outcome, event.why, str(event.source))
    if isinstance(event, Operated):
        return Row(event.time, None, str(event.gesture), "control", event.why, str(event.source))
    if isinstance(event, TimedOut):
        return Row(event.time, None, "", "timeout", event.why, str(event.source))
    # What the device in front sends shows as what the instrument receives.
    if isinstance(event, Upstream) and not isinstance(event.event, Sent) and (row := row_for(event.event)):
        return row._replace(why=f"{event.device}: {row.why}")
    return None
