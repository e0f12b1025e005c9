"""`Port`: anything that live MIDI arrives on, and that may carry replies back."""

import socket
from collections.abc import Callable, Sequence
from typing import NamedTuple

from receiver.events import Gesture


class Arrival(NamedTuple):
    """Bytes, a gesture, or the news that a sender has gone."""

    time: float  # by `wall_time`
    sender: str  # each has its own running status and unfinished message
    data: bytes = b""
    gesture: Gesture | None = None
    closes: bool = False


class Port:
    """A connection for a session. It opens when it is made, so that a failure comes before anything else starts."""

    name = ""
    polled = False  # True: it has no socket to wait on, so it is read every millisecond
    is_open = True  # False: nothing more will come
    tell: Callable[[str], None]  # set by the session: a message for the person

    def sockets(self) -> Sequence[socket.socket]:
        return ()

    def read(self) -> list[Arrival]:
        """What has arrived, without waiting. Raises `InputError` if the port has vanished."""
        raise NotImplementedError

    def send(self, data: bytes) -> None:
        """Pass on one message from the device's MIDI OUT, without waiting."""

    def close(self) -> None:
        """May be called more than once."""
