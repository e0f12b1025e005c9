"""The mido backend's link to its device. A program has one, so the device keeps its state as ports open and close."""

import os
import re
import socket
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

from receiver.errors import InputError
from receiver.ports.tcp import HOST
from receiver.wire.parser import Parser

_Subscriber = Callable[[bytes], None]
_creating = threading.Lock()


class BackendConnection:
    """A connection to a session, with a thread that hands each reply to the subscribers."""

    def __init__(self, connection: socket.socket) -> None:
        self.ended = False
        self._connection = connection
        self._sending = threading.Lock()
        self._subscribers: list[_Subscriber] = []
        self._reader = threading.Thread(target=self._read, name="synthrx replies", daemon=True)
        self._reader.start()

    def send(self, data: bytes) -> None:
        try:
            with self._sending:
                self._connection.sendall(data)
        except OSError as error:
            raise OSError(f"the simulated device has gone: {error.strerror}") from error

    def subscribe(self, subscriber: _Subscriber) -> None:
        self._subscribers.append(subscriber)

    def unsubscribe(self, subscriber: _Subscriber) -> None:
        self._subscribers.remove(subscriber)

    def _read(self) -> None:
        parser: Parser[None] = Parser()
        with suppress(OSError):
            while data := self._connection.recv(4096):
                for message, *_ in parser.feed(data, None):
                    for subscriber in tuple(self._subscribers):
                        try:
                            subscriber(message)
                        except Exception:  # in the program's own callback; other ports must not suffer
                            traceback.print_exc()
        self.ended = True


def shared_connection() -> BackendConnection:
    """The cable that the environment describes. Raises `OSError`, as mido's ports do."""
    names = ("SYNTHRX_TCP", "SYNTHRX_DEVICE", "SYNTHRX_SET", "SYNTHRX_VIA")
    with _creating:
        described = (os.getpid(), *(os.environ.get(name, "").strip() for name in names))
        if (connection := _connection(*described)).ended:
            _connection.cache_clear()
            connection = _connection(*described)
        return connection


@cache
def _connection(_process: int, address: str, device: str, settings: str, via: str) -> BackendConnection:
    try:
        return BackendConnection(_connect(address) if address else _simulate(device, settings, via))
    except InputError as error:
        raise OSError(f"synthrx: {error}") from error


def _connect(address: str) -> socket.socket:
    match = re.fullmatch(rf"(?:(?:{re.escape(HOST)}|localhost):)?([0-9]{{1,5}})", address)
    if not match or not 0 < int(match[1]) < 65536:
        raise InputError(f"SYNTHRX_TCP={address}: give a port of this machine, such as 9000 or {HOST}:9000")
    try:
        connection = socket.create_connection((HOST, int(match[1])))
    except OSError as error:
        raise InputError(f"nothing listens on {HOST}:{match[1]}; start: synthrx listen --tcp {match[1]}") from error
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or messages bunch up, and their times are lost
    return connection


def _simulate(device: str, settings: str, via: str) -> socket.socket:
    from receiver.devices.loader import DEFAULT_DEVICE
    from receiver.ports.tcp import Connections
    from receiver.run.setup import Setup, parse_settings
    from receiver.run.threaded import ThreadedSession

    # A value may hold spaces, so a new pair begins only where a name and its "=" do.
    pairs = filter(None, re.split(r"[,\s]+(?=[^,\s=]+=|$)", settings))
    setup = Setup(device or DEFAULT_DEVICE, parse_settings(pairs, "SYNTHRX_SET"), via or None)
    port = Connections()
    session = ThreadedSession(setup, [port], tell=partial(print, file=sys.stderr))
    ours, theirs = socket.socketpair()
    port.add(theirs, "the program")
    session.__enter__()  # it lasts as long as the program
    return ours
