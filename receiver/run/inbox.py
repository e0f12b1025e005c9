"""The way into a session from other threads: a bounded queue that can wake a `select`."""

import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from receiver.run.port import Arrival

LIMIT = 1 << 20  # bytes
_OVERHEAD = 16  # so that the number of small items is bounded too


class Job(NamedTuple):
    time: float
    work: Callable[[], None]


class Inbox:
    def __init__(self) -> None:
        self.bell, self._button = socket.socketpair()
        self.bell.setblocking(False)
        self._button.setblocking(False)
        self._room = threading.Condition()
        self._items: list[Arrival | Job] = []
        self._size = 0
        self._lost = 0
        self._open = True

    def put(self, item: Arrival | Job, *, wait: bool) -> bool:
        """False if it was not taken: the queue is shut, or it is full and the caller would not wait."""
        with self._room:
            if isinstance(item, Arrival) and not item.closes:
                if wait:
                    self._room.wait_for(lambda: self._size < LIMIT or not self._open)
                elif self._size >= LIMIT:
                    self._lost += len(item.data) or 1
                    return False
                self._size += len(item.data) + _OVERHEAD
            if not self._open:
                return False
            self._items.append(item)
            if len(self._items) == 1:
                self.ring()
        return True

    def ring(self) -> None:
        """Takes no lock, so a signal handler may call it."""
        with suppress(OSError):
            self._button.send(b"!")

    def take(self) -> tuple[list[Arrival | Job], int]:
        """All that waits, and the bytes refused since the last call."""
        with suppress(BlockingIOError):
            self.bell.recv(4096)
        with self._room:
            taken = self._items, self._lost
            self._items, self._size, self._lost = [], 0, 0
            self._room.notify_all()
        return taken

    def shut(self) -> None:
        """Refuse anything more. What waits can still be taken."""
        with self._room:
            self._open = False
            self._room.notify_all()

    def close(self) -> None:
        self.bell.close()
        self._button.close()
