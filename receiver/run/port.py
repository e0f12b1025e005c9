"""What a live session needs from anything that MIDI arrives on."""

import socket
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from receiver.events import Gesture

# Unlike `monotonic`, this is fine-grained on Windows too. All processes of a machine share it.
clock = time.perf_counter


class Arrival(NamedTuple):
    """Bytes, a gesture, or the news that a sender has gone."""

    time: float  # by `clock`
    sender: str  # each has its own running status and unfinished message
    data: bytes = b""
    gesture: Gesture | None = None
    closes: bool = False


class Port:
    """Opened when it is made, so that a failure comes before anything else starts. Used on the session's thread."""

    name = ""
    polled = False  # True: it has no socket to wait on, so it is read every millisecond
    ended = False  # True: nothing more will come
    tell: Callable[[str], None]  # set by the session: a message for the person

    def sockets(self) -> Sequence[socket.socket]:
        return ()

    def read(self) -> list[Arrival]:
        """What has arrived, without waiting. Raises `InputError` if the source has vanished."""
        raise NotImplementedError

    def send(self, data: bytes) -> None:
        """Pass on one message from the device's MIDI OUT, without waiting."""

    def close(self) -> None:
        """May be called more than once."""
