"""`Inbox`: the port through which other threads reach a session. A bounded queue that can wake a `select`."""

import socket
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress

from receiver.run.port import Arrival, Port

LIMIT = 1 << 20  # bytes
_OVERHEAD = 16  # so that the number of small items is bounded too


class Inbox(Port):
    is_open = False  # it alone does not keep a session running

    def __init__(self) -> None:
        self._reader, self._writer = socket.socketpair()
        self._reader.setblocking(False)
        self._writer.setblocking(False)
        self._room = threading.Condition()
        self._arrivals: list[Arrival] = []
        self._jobs: deque[Callable[[], None]] = deque()
        self._jobs_due = self._size = self._lost = 0
        self._accepting = True

    def put(self, arrival: Arrival, *, wait: bool) -> bool:
        """Add to the queue. Returns False if it is shut, or if it is full and the caller will not `wait`."""
        with self._room:
            if wait:
                self._room.wait_for(lambda: self._size < LIMIT or not self._accepting)
            elif self._size >= LIMIT:
                self._lost += len(arrival.data) or 1
                return False
            if self._accepting:
                self._size += len(arrival.data) + _OVERHEAD
                self._arrivals.append(arrival)
                if len(self._arrivals) == 1:
                    self.wake()
            return self._accepting

    def put_job(self, job: Callable[[], None]) -> bool:
        with self._room:
            if self._accepting:
                self._jobs.append(job)
                self.wake()
            return self._accepting

    def wake(self) -> None:
        """Ends the session's wait. It takes no lock, so a signal handler may call it."""
        with suppress(OSError):
            self._writer.send(b"!")

    def sockets(self) -> Sequence[socket.socket]:
        return [self._reader]

    def read(self) -> list[Arrival]:
        with suppress(BlockingIOError):
            self._reader.recv(4096)
        with self._room:
            arrivals, lost, self._jobs_due = self._arrivals, self._lost, len(self._jobs)
            self._arrivals, self._size, self._lost = [], 0, 0
            self._room.notify_all()
        if lost:
            self.tell(f"The input queue overflowed: {lost:,} bytes were lost")
        return arrivals

    def run_jobs(self) -> None:
        """Run the jobs that were waiting at the last `read`."""
        while self._jobs_due:
            self._jobs_due -= 1
            self._jobs.popleft()()

    def shut(self) -> None:
        """Refuse anything more. What waits can still be read."""
        with self._room:
            self._accepting = False
            self._room.notify_all()

    def close(self) -> None:
        self.shut()
        self._jobs_due = len(self._jobs)
        self.run_jobs()  # someone waits for each result
        self._reader.close()
        self._writer.close()
