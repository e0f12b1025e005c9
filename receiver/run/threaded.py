"""`ThreadedSession`: a session on the wall clock, ticked by a thread of its own."""

import math
import select
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, ExitStack
from typing import Self, TypeVar

from receiver.errors import InputError
from receiver.events import Gesture
from receiver.run.clock import wall_time
from receiver.run.inbox import Inbox
from receiver.run.listener import Listener
from receiver.run.loading import Tell, say_nothing
from receiver.run.port import Arrival, Port
from receiver.run.session import Session
from receiver.run.setup import Setup
from receiver.signals import handling_first_signal

_Result = TypeVar("_Result")
_LINGER_SECONDS = 3.0  # after the end of the input, for a timeout to fire and notes to ring out


class ThreadedSession(Session):
    """A session that runs inside a `with` block. Other threads may then use only the methods that this class adds.

    It ends at `stop`, after `duration` seconds, or when its last port has ended or gone; a `persistent` one only
    reports such a loss. It closes its ports and listeners. An error that ended it is raised at the end of the block.
    """

    def __init__(
        self,
        setup: Setup | Sequence[Setup],
        ports: Iterable[Port] = (),
        listeners: Iterable[Listener] = (),
        *,
        duration: float | None = None,
        persistent: bool = False,
        tell: Tell = say_nothing,
    ) -> None:
        super().__init__([setup] if isinstance(setup, Setup) else setup, ports, listeners, tell=tell)
        self.duration = duration
        self.persistent = persistent
        self._inbox = Inbox()
        self._thread = threading.Thread(target=self._run, name="session", daemon=True)
        self._drain_seconds: float | None = None  # set once a stop is asked for
        self._input_ended = math.inf
        self._final_drain_seconds = 0.0  # for an end that `stop` did not ask for
        self._error: BaseException | None = None

    def __enter__(self) -> Self:
        self._ends_with_ports = bool(self.ports) and not self.persistent and self.duration is None
        self.ports.append(self._inbox)
        self.start()
        self._thread.start()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.stop()
        self.wait()
        if self._error and kind is None:
            raise self._error

    def feed(self, data: bytes, sender: str = "program", *, wait: bool = False) -> bool:
        """Send bytes in. If the queue is full they are refused, and that is reported, unless the caller will `wait`."""
        return self._inbox.put(Arrival(wall_time(), sender, data), wait=wait)

    def operate(self, gesture: Gesture, *, wait: bool = False) -> bool:
        """Send a gesture in, as `feed` does bytes."""
        return self._inbox.put(Arrival(wall_time(), "", gesture=gesture), wait=wait)

    def call(self, work: Callable[[], _Result]) -> Future[_Result]:
        """Run `work` on the session's thread, after all that was fed before. Cancelled if the session is over."""
        future: Future[_Result] = Future()

        def run() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(work())
                except Exception as error:
                    future.set_exception(error)

        if not self._inbox.put_job(run):
            future.cancel()
        return future

    def stop(self, drain_seconds: float = 0.25) -> None:
        """Ask it to end. Input that is already waiting is read first, for up to `drain_seconds` seconds."""
        if self._drain_seconds is None:
            self._drain_seconds = drain_seconds
        self._inbox.wake()

    def stop_when_quiet(self, drain_seconds: float) -> None:
        """As `stop`, but first let the notes ring out and a timeout fire, as at the end of the last port."""

        def mark_end() -> None:
            self._input_ended, self._final_drain_seconds = wall_time(), drain_seconds

        self.call(mark_end)

    def wait(self, timeout: float = math.inf) -> bool:
        """Wait for the end. Returns whether it has ended."""
        end = wall_time() + timeout
        while self._thread.is_alive() and (left := end - wall_time()) > 0:
            self._thread.join(min(left, 0.1))  # on Windows, Ctrl-C cannot interrupt a join
        return not self._thread.is_alive()

    def stopped_by_signals(self) -> AbstractContextManager[None]:
        """Inside this context, Ctrl-C, SIGTERM and a closed terminal call `stop`."""
        return handling_first_signal(lambda _: self.stop())

    def report_loss(self, error: InputError) -> None:
        if self.persistent:
            super().report_loss(error)
        else:
            self._error = self._error or error
            self.stop()

    def _run(self) -> None:
        try:
            with ExitStack() as closing:
                for port in self.ports:
                    closing.callback(port.close)
                for listener in self.listeners:
                    closing.callback(listener.close)
                self._serve()
                self.finish(self.device_time(self.clock.now))
        except BaseException as error:
            self._error = self._error or error

    def _serve(self) -> None:
        end = math.inf if self.duration is None else wall_time() + self.duration
        while self._drain_seconds is None and wall_time() < end and not self._is_over():
            self.tick()
            self._inbox.run_jobs()
            self._sleep(min(self.seconds_until_due, max(end - wall_time(), 0)))
        self._inbox.shut()
        end = wall_time() + (self._final_drain_seconds if self._drain_seconds is None else self._drain_seconds)
        while self.tick() and wall_time() < end:
            pass

    def _is_over(self) -> bool:
        if self._ends_with_ports and not any(port.is_open for port in self.ports):
            self._input_ended = min(self._input_ended, wall_time())
        if self._input_ended == math.inf:
            return False
        busy = self.receiver.sensing_deadline is not None or any(listener.busy for listener in self.listeners)
        return not busy or wall_time() > self._input_ended + _LINGER_SECONDS

    def _sleep(self, seconds: float) -> None:
        if any(port.polled for port in self.ports):
            time.sleep(seconds)  # on Windows, a `select` would take 15 ms
        else:
            select.select([each for port in self.ports for each in port.sockets()], [], [], seconds)
