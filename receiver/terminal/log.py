"""`Log`: a live session's rows, kept for another thread to print. Repeated timing bytes are only counted."""

from collections import Counter, deque
from collections.abc import Sequence
from typing import NamedTuple

from receiver.events import Event, Notice, Operated, Received, Sent, StreamEnded, TimedOut, Upstream
from receiver.run.listener import Listener
from receiver.run.session import Session
from receiver.tracing.rows import Row, row_for

MOST_WAITING = 50_000

_REPEATING = frozenset((0xF1, 0xF8, 0xFE))  # time code, clock, Active Sensing
_SHOWN = (Received, Sent, Operated, TimedOut, Upstream)


class _Repeats(NamedTuple):
    times: int
    latest: Event
    time: float = 0.0  # when they were summed up


class Log(Listener):
    """Collects rows and totals. Repeats are summed up every `sum_every` seconds. With None, each is listed."""

    def __init__(self, sum_every: float | None) -> None:
        self.outcomes: Counter[str] = Counter(applied=0, ignored=0, rejected=0)
        self.clocks = 0
        self.timed_out: float | None = None
        self._sum_every = sum_every
        self._summed = 0.0
        self._waiting: deque[Event | _Repeats | str] = deque()
        self._skipped = 0
        self._ended = False
        self._rules_explained: set[str] = set()  # the rules whose fix has been given
        self._repeats: dict[tuple[type, int, str], _Repeats] = {}

    def tell(self, message: str) -> None:
        """A message for the person, in its place among the rows."""
        self._add(message)

    def take(self) -> list[Row | str]:
        lines: list[Row | str] = []
        for _ in range(len(self._waiting)):
            item = self._waiting.popleft()
            if isinstance(item, str):
                lines.append(item)
            elif row := row_for(item.latest if isinstance(item, _Repeats) else item):
                if isinstance(item, _Repeats):
                    row = row._replace(time=item.time, why=f"{item.times:,} more: {row.why}")
                lines.append(row)
        return lines

    def totals(self) -> str:
        total = self.outcomes.total()
        counts = ", ".join(f"{count:,} {outcome}" for outcome, count in self.outcomes.items())
        return f"{total:,} message{'s' * (total != 1)}: {counts}"

    def started(self, session: Session) -> None:
        self._session = session

    def heard(self, events: Sequence[Event]) -> None:
        for event in events:
            if self._ended:  # what a pending timeout would have done
                return
            if type(event) is Received:
                self.outcomes[event.outcome] += 1
                self.clocks += event.data == b"\xf8"
            elif type(event) is TimedOut or type(event) is StreamEnded:
                self._ended = type(event) is StreamEnded
                self.timed_out = self.timed_out if self._ended else event.time
                self._sum_up(event.time)
                self._repeats.clear()  # so that the watch is seen to start again
            elif type(event) is Notice and event.fix and event.rule not in self._rules_explained:
                self._rules_explained.add(event.rule)
                self._add(f"{event.rule}: {event.fix}")
            if isinstance(event, _SHOWN) and not self._is_counted(event):
                self._add(event)

    def tick(self) -> None:
        now = self._session.receiver.time
        if self._sum_every and now >= self._summed + self._sum_every:
            self._summed = now
            self._sum_up(now)
        if self._skipped and len(self._waiting) < MOST_WAITING // 2:
            self._report_skipped()

    def close(self) -> None:
        if self._skipped:
            self._report_skipped()

    def _is_counted(self, event: Event) -> bool:
        inner = event.event if isinstance(event, Upstream) else event
        if inner is not event and not isinstance(inner, Received | Operated | TimedOut):
            return True  # it makes no row
        if self._sum_every is None or not isinstance(inner, Received | Sent) or inner.data[0] not in _REPEATING:
            return False
        before = self._repeats.get(key := (type(event), inner.data[0], inner.why))
        self._repeats[key] = _Repeats(before.times + 1 if before else 0, event)
        return before is not None

    def _sum_up(self, time: float) -> None:
        for key, repeats in self._repeats.items():
            if repeats.times:
                self._add(repeats._replace(time=time))
                self._repeats[key] = repeats._replace(times=0)

    def _add(self, item: Event | _Repeats | str) -> None:
        room = 2 * MOST_WAITING if isinstance(item, str) else 0 if self._skipped else MOST_WAITING
        if len(self._waiting) < room:
            self._waiting.append(item)
        else:
            self._skipped += 1

    def _report_skipped(self) -> None:
        self._waiting.append(f"The output overflowed: {self._skipped:,} lines were not printed; no message was lost")
        self._skipped = 0
