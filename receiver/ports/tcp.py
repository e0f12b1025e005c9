"""Raw MIDI bytes over TCP on the loopback address, as mido's socket ports send them. Replies go to every client."""

import socket
import struct
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from receiver.errors import InputError
from receiver.run.clock import wall_time
from receiver.run.port import Arrival, Port

HOST = "127.0.0.1"
MOST_CLIENTS = 64
MOST_UNSENT = 1 << 18  # bytes of replies kept for a client that does not read them

_CHUNK = 4096
_SO_TIMESTAMP = 29  # Linux; the socket module does not name it
_TIMEVAL = struct.Struct("ll")


@dataclass
class _Client:
    name: str
    unsent: bytearray = field(default_factory=bytearray)
    overflowed: bool = False
    answered: bool = False


class Connections(Port):
    """Open sockets, each a sender of its own."""

    def __init__(self) -> None:
        self._clients: dict[socket.socket, _Client] = {}

    def add(self, connection: socket.socket, name: str) -> None:
        connection.setblocking(False)
        with suppress(OSError):  # not for a socket pair, and not on macOS once the client has left
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._clients[connection] = _Client(name)

    def sockets(self) -> Sequence[socket.socket]:
        return list(self._clients)

    def read(self) -> list[Arrival]:
        for connection, client in self._clients.items():
            _flush(connection, client)
        return [arrival for connection in tuple(self._clients) if (arrival := self._read(connection))]

    def send(self, data: bytes) -> None:
        for connection, client in self._clients.items():
            if len(client.unsent) < MOST_UNSENT:
                client.unsent += data
                _flush(connection, client)
            elif not client.overflowed:
                client.overflowed = True
                self.tell(f"The reply queue of {client.name} overflowed: it does not read, so replies to it are lost")

    def close(self) -> None:
        for each in self.sockets():
            each.close()
        self._clients.clear()

    def _read(self, connection: socket.socket) -> Arrival | None:
        try:
            data, age = _receive(connection)
        except BlockingIOError:
            return None
        except OSError:
            data, age = b"", 0.0
            if self._clients[connection].answered:
                self.tell(f"{self._clients[connection].name} left with replies unread, so its last bytes may be lost")
        if data:
            return Arrival(wall_time() - age, self._clients[connection].name, data)
        connection.close()
        return Arrival(wall_time(), self._clients.pop(connection).name, closes=True)


class TcpServer(Connections):
    """With `port` 0 the system picks a free one, which `self.port` then holds."""

    def __init__(self, port: int = 0) -> None:
        super().__init__()
        try:
            self._server = socket.create_server((HOST, port))
        except OSError as error:
            reason = str(error.strerror).partition(" (")[0]
            raise InputError(f"cannot listen on {HOST}:{port}: {reason}; port 0 picks a free one") from error
        self._server.setblocking(False)
        if sys.platform == "linux":
            with suppress(OSError):
                self._server.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMP, 1)  # connections inherit it
        self.port: int = self._server.getsockname()[1]
        self.name = f"{HOST}:{self.port}"
        self._count = 0

    def sockets(self) -> Sequence[socket.socket]:
        return [self._server, *self._clients]

    def read(self) -> list[Arrival]:
        with suppress(OSError):  # no one else is waiting
            while True:
                self._admit(self._server.accept()[0])
        return super().read()

    def _admit(self, connection: socket.socket) -> None:
        if len(self._clients) < MOST_CLIENTS:
            self._count += 1
            self.add(connection, f"TCP client {self._count}")
        else:
            connection.close()
            self.tell(f"A connection to {self.name} was refused: {MOST_CLIENTS} are open already")


def _receive(connection: socket.socket) -> tuple[bytes, float]:
    """Bytes, and how long they have waited. Linux can tell, so a busy machine does not bend the sender's timing."""
    if sys.platform != "linux":
        return connection.recv(_CHUNK), 0.0
    data, notes, _, _ = connection.recvmsg(_CHUNK, socket.CMSG_SPACE(_TIMEVAL.size))
    if not notes or len(notes[0][2]) != _TIMEVAL.size:
        return data, 0.0
    seconds, microseconds = _TIMEVAL.unpack(notes[0][2])
    return data, max(time.time() - seconds - microseconds / 1e6, 0.0)


def _flush(connection: socket.socket, client: _Client) -> None:
    try:
        if client.unsent:
            del client.unsent[: connection.send(client.unsent)]
            client.answered = True
            if sys.platform == "linux":
                # After a reply Linux delays its ACKs. The sender then holds bytes back, and loses them if it closes.
                with suppress(OSError):
                    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
    except BlockingIOError:
        pass
    except OSError:  # it has left, but what it sent may still be waiting to be read
        client.unsent.clear()
