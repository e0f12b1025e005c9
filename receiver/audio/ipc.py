"""Carries messages between an `AudioProcess` and its process. Neither end ever waits."""

import pickle
import socket
from collections import deque
from typing import Any, NamedTuple

from receiver.audio.options import SoundOptions

SAMPLES = "samples"  # in place of a chart's sound: the samples are rendered ahead, and only copied
_HEADER = 4
_BUFFER = 1 << 18


class OpenRequest(NamedTuple):
    """What the audio process is to open."""

    sound: str  # a chart's, or `SAMPLES`
    output: str | None
    rate: int | None
    block: int  # 0 lets the driver choose
    options: SoundOptions


class Report(NamedTuple):
    """What the callback has done since its last report. The counts are totals."""

    loads: list[float]  # each callback's time, as a share of its block
    cpu_loads: list[float]  # the same in CPU time, which other programs do not inflate
    xruns: int
    messages: int  # acted on
    played: int  # the frame reached in the samples that were rendered ahead
    idle: bool
    samples: bytes  # stereo float32


class Connection:
    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        for option in (socket.SO_SNDBUF, socket.SO_RCVBUF):  # macOS gives 8 KiB, less than one long block of samples
            connection.setsockopt(socket.SOL_SOCKET, option, _BUFFER)
        if connection.family == socket.AF_INET:  # a socket pair on Windows
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket = connection
        self.backlog = 0  # bytes that the system has not taken yet
        self.ended = False
        self._unsent: deque[bytes] = deque()
        self._unread = bytearray()

    def send(self, message: object) -> None:
        body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        self._unsent.append(len(body).to_bytes(_HEADER) + body)
        self.backlog += _HEADER + len(body)
        self.flush()

    def flush(self) -> None:
        try:
            while self._unsent:
                sent = self.socket.send(self._unsent[0])
                self.backlog -= sent
                if rest := self._unsent.popleft()[sent:]:
                    self._unsent.appendleft(rest)
        except BlockingIOError:
            pass
        except OSError:  # the other end has gone, which `receive` reports after its last messages
            self._unsent.clear()
            self.backlog = 0

    def discard(self) -> int:
        """Drop the messages that wait, and count them. The first stays: part of it may have gone."""
        count = max(len(self._unsent) - 1, 0)
        for _ in range(count):
            self.backlog -= len(self._unsent.pop())
        return count

    def receive(self, most: int) -> list[Any]:
        """Read up to `most` bytes, and return the messages that are now whole."""
        try:
            data = self.socket.recv(most)
        except BlockingIOError:
            return []
        except OSError:
            data = b""
        self.ended = not data
        unread, messages = self._unread, []
        unread += data
        while len(unread) >= (end := _HEADER + int.from_bytes(unread[:_HEADER])):
            messages.append(pickle.loads(unread[_HEADER:end]))
            del unread[:end]
        return messages
