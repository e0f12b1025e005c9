"""A sender's connection to the instrument. A program has one, so messages keep their order across its ports."""

from __future__ import annotations

import atexit
import os
import re
import socket
import threading
import traceback
from contextlib import suppress
from typing import Callable

HOST = "127.0.0.1"

_FINISH_SECONDS = 3.0
_creating = threading.RLock()
_connections: dict[tuple[int, str], TcpConnection] = {}  # by process and address


def message_length(status: int) -> int:
    """Of any message but SysEx."""
    if status >= 0xF0:
        return {0xF1: 2, 0xF2: 3, 0xF3: 2}.get(status, 1)
    return 2 if 0xC0 <= status < 0xE0 else 3


class Connection:
    """A socket, with a thread that hands each reply to the subscribers."""

    def __init__(self, connected: socket.socket) -> None:
        self.ended = False
        self._socket = connected
        self._sending = threading.RLock()  # a signal handler may send in the middle of a send
        self._subscribers: list[Callable[[bytes], None]] = []
        self._reader = threading.Thread(target=self._read, name="synthrx replies", daemon=True)
        self._reader.start()

    def send(self, data: bytes) -> None:
        try:
            with self._sending:
                self._socket.sendall(data)
        except OSError as error:
            raise OSError(f"the simulated device has gone: {error.strerror}") from error

    def subscribe(self, subscriber: Callable[[bytes], None]) -> None:
        self._subscribers.append(subscriber)

    def unsubscribe(self, subscriber: Callable[[bytes], None]) -> None:
        with suppress(ValueError):
            self._subscribers.remove(subscriber)

    def _read(self) -> None:
        """The instrument sends whole messages, without running status."""
        unread = b""
        with suppress(OSError):
            while data := self._socket.recv(1 << 16):
                unread += data
                while unread:
                    length = unread.find(0xF7) + 1 if unread[0] == 0xF0 else message_length(unread[0])
                    if not 0 < length <= len(unread):
                        break
                    self._deliver(unread[:length])
                    unread = unread[length:]
        self.ended = True

    def _deliver(self, message: bytes) -> None:
        for subscriber in tuple(self._subscribers):
            try:
                subscriber(message)
            except (Exception, SystemExit):  # in the program's own callback; other ports must not suffer
                traceback.print_exc()


class TcpConnection(Connection):
    """A connection to a running `synthrx`, which is closed in good order when the program exits."""

    def __init__(self, port: int) -> None:
        self._port = port
        self._finished = False
        super().__init__(self._connect())

    def send(self, data: bytes) -> None:
        with self._sending:  # or `finish` could shut the socket between this check and the send
            if not self._finished:
                super().send(data)
                return
        with self._connect() as late:  # from an exit handler or a destructor, when no thread can be started
            late.sendall(data)
            late.shutdown(socket.SHUT_WR)
            late.settimeout(_FINISH_SECONDS)
            with suppress(OSError):
                while late.recv(4096):
                    pass

    def finish(self) -> None:
        """Waits until all has been read. The system resets a socket that is left open, and may drop its last bytes."""
        with self._sending, suppress(OSError):
            self._finished = True
            self._subscribers.clear()
            self._socket.shutdown(socket.SHUT_WR)
        self._reader.join(_FINISH_SECONDS)
        self._socket.close()

    def _connect(self) -> socket.socket:
        connected = socket.socket()
        try:
            connected.settimeout(None)  # whatever default the program has set
            connected.connect((HOST, self._port))
        except OSError as error:
            connected.close()
            advice = f"start: synthrx listen --tcp {self._port}"
            raise OSError(f"synthrx: nothing listens on {HOST}:{self._port}; {advice}") from error
        connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or messages bunch up, and lose their times
        return connected


def tcp_connection() -> TcpConnection:
    """This process's connection to SYNTHRX_TCP. Raises `OSError`."""
    address = os.environ.get("SYNTHRX_TCP", "").strip()
    match = re.fullmatch(rf"(?:(?:{re.escape(HOST)}|localhost):)?([0-9]{{1,5}})", address)
    if not match or not 0 < int(match[1]) < 65536:
        raise OSError(f"synthrx: SYNTHRX_TCP={address}: give a port of this machine, such as 9000 or {HOST}:9000")
    key = (os.getpid(), address)
    with _creating:
        if key not in _connections or _connections[key].ended:
            _connections[key] = TcpConnection(int(match[1]))
        return _connections[key]


@atexit.register
def _finish_all() -> None:
    for (process, _), connection in tuple(_connections.items()):
        if process == os.getpid():  # a forked child leaves its parent's connection open
            connection.finish()
