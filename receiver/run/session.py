"""Runs a receiver on the wall clock, on a thread of its own. Nothing else may touch the receiver meanwhile."""

import math
import select
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from operator import attrgetter
from typing import Self, TypeVar

from receiver.errors import InputError
from receiver.events import Event, Gesture, Sent
from receiver.files.stream import Step
from receiver.files.text import printable
from receiver.instrument import Receiver
from receiver.run.inbox import Inbox, Job
from receiver.run.listener import Listener
from receiver.run.port import Arrival, Port, clock
from receiver.signals import ending_signals

_Result = TypeVar("_Result")

_POLL_SECONDS = 0.001
_TICK_SECONDS = 0.02
_LINGER_SECONDS = 3.0  # after the end of the input, for a timeout to fire and notes to ring out
_TIME = attrgetter("time")


def _print(message: str) -> None:
    print(printable(message), file=sys.stderr)


class Session:
    """Use it as a context manager. It closes its sources and listeners; what ended it badly is raised at the exit.

    It ends at `stop`, after `duration` seconds, or when its last source has ended or vanished. A `persistent` one
    only reports such a loss through `tell`. Every event's origin is a `Step`.
    """

    def __init__(
        self,
        receiver: Receiver,
        sources: Iterable[Port] = (),
        listeners: Iterable[Listener] = (),
        *,
        duration: float | None = None,
        persistent: bool = False,
        tell: Callable[[str], None] = _print,
    ) -> None:
        self.receiver = receiver
        self.sources = list(sources)
        self.listeners = list(listeners)
        self.tell = tell
        self.epoch = 0.0  # the clock's reading at the receiver's time 0
        self._duration = duration
        self._persistent = persistent
        self._inbox = Inbox()
        self._thread = threading.Thread(target=self._run, name="session", daemon=True)
        self._patience: float | None = None  # set once a stop is asked for
        self._input_ended = math.inf
        self._error: BaseException | None = None
        for source in self.sources:
            source.tell = tell

    def __enter__(self) -> Self:
        self.epoch = clock() - self.receiver.time
        self._thread.start()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.stop()
        self.wait()
        if self._error and kind is None:
            raise self._error

    # For any thread.

    def feed(self, data: bytes, sender: str = "program", *, wait: bool = False) -> bool:
        """Send bytes in. If the queue is full they are refused, and that is reported, unless the caller will `wait`."""
        return self._inbox.put(Arrival(clock(), sender, data), wait=wait)

    def operate(self, gesture: Gesture, *, wait: bool = False) -> bool:
        """As `feed`. A gesture that the device cannot take is reported through `tell`."""
        return self._inbox.put(Arrival(clock(), "", gesture=gesture), wait=wait)

    def disconnect(self, sender: str) -> None:
        self._inbox.put(Arrival(clock(), sender, closes=True), wait=False)

    def call(self, work: Callable[[], _Result]) -> Future[_Result]:
        """Run `work` on the session's thread, after all that was fed before. Cancelled if the session is over."""
        future: Future[_Result] = Future()

        def run() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(work())
                except Exception as error:
                    future.set_exception(error)

        if not self._inbox.put(Job(clock(), run), wait=False):
            future.cancel()
        return future

    def swap(self, receiver: Receiver) -> Future[None]:
        """Silence the old receiver and go on with this one, from its own time."""

        def change() -> None:
            self.receiver, self.epoch = receiver, clock() - receiver.time
            self._begin()

        return self.call(change)

    def stop(self, patience: float = 0.25) -> None:
        """Ask it to end. Input that is already waiting is read first, for up to `patience` seconds."""
        if self._patience is None:
            self._patience = patience
        self._inbox.ring()

    def wait(self, timeout: float = math.inf) -> bool:
        """Whether it has ended."""
        end = clock() + timeout
        while self._thread.is_alive() and (left := end - clock()) > 0:
            self._thread.join(min(left, 0.1))  # on Windows, Ctrl-C cannot interrupt a join
        return not self._thread.is_alive()

    @contextmanager
    def stopped_by_signals(self) -> Iterator[None]:
        """Ctrl-C, SIGTERM and a closed terminal end it in good order. A second signal acts as it did before."""
        numbers = [signal.SIGINT, *ending_signals()]
        before = {number: signal.getsignal(number) for number in numbers}

        def restore() -> None:
            for number, handler in before.items():
                signal.signal(number, handler)

        def interrupt(_number: int, _frame: object) -> None:
            restore()
            self.stop()

        for number in numbers:
            signal.signal(number, interrupt)
        try:
            yield
        finally:
            restore()

    # For the session's own thread: listeners, and work given to `call`.

    def emit(self, events: Sequence[Event]) -> None:
        """Pass on events that came from working the receiver directly."""
        if not events:
            return
        for event in events:
            if type(event) is Sent:
                for source in self.sources:
                    source.send(event.data)
        for listener in self.listeners:
            listener.heard(events)

    def lose(self, error: InputError) -> None:
        """Something that it cannot do without has vanished."""
        if self._persistent:
            self.tell(str(error))
        else:
            self._error = self._error or error
            self.stop()

    def _run(self) -> None:
        try:
            with ExitStack() as closing:
                closing.callback(self._close_inbox)
                for source in self.sources:
                    closing.callback(source.close)
                for listener in self.listeners:
                    closing.callback(listener.close)
                self._begin()
                self._serve()
                for event in self.receiver.finish(self._receiver_time(clock())):
                    self.emit([event])
        except BaseException as error:
            self._error = self._error or error

    def _begin(self) -> None:
        for listener in self.listeners:
            listener.started(self)

    def _serve(self) -> None:
        end = math.inf if self._duration is None else clock() + self._duration
        while self._patience is None and clock() < end and not self._is_spent():
            self._round()
            self._rest(end)
        self._inbox.shut()
        end = clock() + (self._patience or 0)
        while self._round() and clock() < end:
            pass

    def _is_spent(self) -> bool:
        if self._persistent or self._duration is not None or not self.sources:
            return False
        if not all(source.ended for source in self.sources):
            return False
        self._input_ended = min(self._input_ended, clock())
        busy = self.receiver.sensing_deadline is not None or any(listener.busy for listener in self.listeners)
        return not busy or clock() > self._input_ended + _LINGER_SECONDS

    def _rest(self, end: float) -> None:
        if any(source.polled for source in self.sources):
            time.sleep(_POLL_SECONDS)  # on Windows, a `select` would take 15 ms
            return
        seconds = min(end, self.epoch + self.receiver.next_due) - clock()
        sockets = [self._inbox.bell, *(each for source in self.sources for each in source.sockets())]
        select.select(sockets, [], [], min(max(seconds, 0), _TICK_SECONDS))

    def _round(self) -> bool:
        """Time moves on only to a moment before the sources were read, so a delay of ours is not a gap of theirs."""
        now = clock()
        items, lost = self._inbox.take()
        if lost:
            self.tell(f"The input queue overflowed: {lost:,} bytes were lost")
        for source in tuple(self.sources):
            items += self._read(source)
        for item in sorted(items, key=_TIME):
            if isinstance(item, Job):
                self.emit(self.receiver.advance(self._receiver_time(item.time)))
                item.work()
            else:
                self._take(item)
        self.emit(self.receiver.advance(self._receiver_time(now)))
        for listener in self.listeners:
            listener.tick()
        return bool(items)

    def _read(self, source: Port) -> list[Arrival]:
        try:
            return source.read()
        except InputError as error:
            self.sources.remove(source)
            source.close()
            if any(not other.ended for other in self.sources):
                self.tell(str(error))
            else:
                self.lose(error)
            return []

    def _take(self, arrival: Arrival) -> None:
        receiver, when = self.receiver, self._receiver_time(arrival.time)
        step = Step(when, arrival.data, gesture=arrival.gesture)
        if arrival.gesture:
            try:
                events = receiver.operate(arrival.gesture, when, origin=step)
            except InputError as error:
                self.tell(f"{arrival.gesture}: {error}")
                return
        elif arrival.closes:
            events = receiver.advance(when) + receiver.disconnect(arrival.sender)
        else:
            events = receiver.receive(arrival.data, when, origin=step, port=arrival.sender)
        for listener in self.listeners:
            listener.arrived(when, arrival)
        self.emit(events)

    def _receiver_time(self, reading: float) -> float:
        """In whole microseconds, so that a recording can state exactly what the receiver was given."""
        return max(round(reading - self.epoch, 6), self.receiver.time)

    def _close_inbox(self) -> None:
        self._inbox.shut()
        for item in self._inbox.take()[0]:
            if isinstance(item, Job):
                item.work()  # someone waits for its result
        self._inbox.close()
