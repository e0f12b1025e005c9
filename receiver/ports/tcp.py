"""Raw MIDI bytes over TCP on the loopback address, as mido's socket ports send them. Replies go to every client."""

import re
import socket
import struct
import sys
import time
from collections.abc import Sequence
from contextlib import suppress

from receiver.errors import InputError
from receiver.ports.standins.connection import HOST
from receiver.run.clock import wall_time
from receiver.run.port import Arrival, Port

MOST_CLIENTS = 64
MOST_UNSENT = 1 << 18  # bytes of replies kept for a client that does not read them

_CHUNK = 4096
_SO_TIMESTAMP = 29  # Linux; the socket module does not name it
_TIMEVAL = struct.Struct("ll")
# How each connection begins that a page can make a browser open: HTTP, TLS, and WebRTC's STUN. MIDI begins otherwise.
_FROM_A_BROWSER = re.compile(rb"[A-Z]{3,7} /|\x16\x03[\x00-\x04]..\x01|[\x00-\x7f].{3,5}\x21\x12\xa4\x42", re.DOTALL)


class RefusedError(Exception):
    """A client may not stay. The message completes "was refused: ..."."""


class SocketClient:
    """One connection's state. This kind sends and gets raw MIDI bytes."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.unsent = bytearray()
        self.overflowed = False
        self.answered = False
        self.has_left = False  # it has said so, though its socket is still open
        self._is_new = True

    def decode(self, data: bytes) -> bytes:
        """The MIDI bytes in what has arrived. Raises `RefusedError`."""
        if self._is_new and _FROM_A_BROWSER.match(data):
            raise RefusedError("it comes from a web browser, and this socket takes only raw MIDI")
        self._is_new = False
        return data

    def reply(self, message: bytes) -> None:
        self.unsent += message


class Connections(Port):
    """Open sockets, each a sender of its own."""

    def __init__(self) -> None:
        self._clients: dict[socket.socket, SocketClient] = {}

    def add(self, connection: socket.socket, client: SocketClient) -> None:
        connection.setblocking(False)
        with suppress(OSError):  # not for a socket pair, and not on macOS once the client has left
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._clients[connection] = client

    def sockets(self) -> Sequence[socket.socket]:
        return list(self._clients)

    def read(self) -> list[Arrival]:
        for connection, client in self._clients.items():
            _flush(connection, client)
        return [arrival for connection in tuple(self._clients) if (arrival := self._read(connection))]

    def send(self, data: bytes) -> None:
        for connection, client in self._clients.items():
            if len(client.unsent) < MOST_UNSENT:
                client.reply(data)
                _flush(connection, client)
            elif not client.overflowed:
                client.overflowed = True
                self.tell(f"The reply queue of {client.name} overflowed: it does not read, so replies to it are lost")

    def close(self) -> None:
        for each in self.sockets():
            each.close()
        self._clients.clear()

    def _read(self, connection: socket.socket) -> Arrival | None:
        client = self._clients[connection]
        try:
            while not client.has_left:
                data, age = _receive(connection)
                if not data:
                    break
                midi = client.decode(data)
                _flush(connection, client)
                if midi:
                    return Arrival(wall_time() - age, client.name, midi)
        except BlockingIOError:
            return None
        except RefusedError as refusal:
            self.tell(f"{client.name} was refused: {refusal}")
        except OSError:
            if client.answered:
                self.tell(f"{client.name} left with replies unread, so its last bytes may be lost")
            elif sys.platform == "win32":  # it resets such a socket, and drops the bytes that we have not yet read
                self.tell(f"{client.name} exited without closing its socket, so its last bytes may be lost")
        connection.close()
        del self._clients[connection]
        return Arrival(wall_time(), client.name, closes=True)


class TcpServer(Connections):
    """A listening socket with its clients. With `port` 0 the system picks a free one, which `self.port` then holds."""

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

    def make_client(self, number: int) -> SocketClient:
        return SocketClient(f"TCP client {number}")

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
            self.add(connection, self.make_client(self._count))
        else:
            connection.close()
            self.tell(f"A connection to {self.name} was refused: {MOST_CLIENTS} are open already")


def _receive(connection: socket.socket) -> tuple[bytes, float]:
    """Bytes, and how long they have waited. Linux can tell, so a busy machine does not change the sender's timing."""
    if sys.platform != "linux":
        return connection.recv(_CHUNK), 0.0
    data, notes, _, _ = connection.recvmsg(_CHUNK, socket.CMSG_SPACE(_TIMEVAL.size))
    if not notes or len(notes[0][2]) != _TIMEVAL.size:
        return data, 0.0
    seconds, microseconds = _TIMEVAL.unpack(notes[0][2])
    return data, max(time.time() - seconds - microseconds / 1e6, 0.0)


def _flush(connection: socket.socket, client: SocketClient) -> None:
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
