"""The WebSocket through which a page with the Web MIDI stand-in reaches the instrument."""

import json
import secrets
from collections.abc import Mapping, Sequence
from pathlib import Path

from receiver.ports.standins.connection import HOST
from receiver.ports.tcp import RefusedError, SocketClient, TcpServer

_STAND_IN = Path(__file__).with_name("standins") / "js" / "web-midi.cjs"
_MOST_LOGGED = 100


class WebSocketServer(TcpServer):
    """A WebSocket server. Any web page can try a loopback port, so it admits only those that know its random path."""

    def __init__(self) -> None:
        super().__init__()
        self.name = ""  # of no use to a person
        self.log: list[str] = []  # what the pages tried, as the other stand-ins write it to SYNTHRX_LOG
        self._path = f"/{secrets.token_urlsafe()}"

    def script(self, names: Mapping[str, Sequence[str]]) -> str:
        """The stand-in as one script, to run before a page's own. `names` lists its "inputs" and "outputs"."""
        settings = json.dumps({"address": f"ws://{HOST}:{self.port}{self._path}", "names": names})
        source = _STAND_IN.read_text("utf-8")
        return f"((module) => {{\n{source}\nmodule.exports.installInPage({settings});\n}})({{}});\n"

    def make_client(self, number: int) -> SocketClient:
        return _Page(f"Web page {number}", self._path, self.log)


class _Page(SocketClient):
    def __init__(self, name: str, path: str, log: list[str]) -> None:
        from websockets.server import ServerProtocol

        super().__init__(name)
        self._path, self._log = path, log
        self._protocol = ServerProtocol(max_size=None)
        self._is_admitted = False

    def decode(self, data: bytes) -> bytes:
        from websockets.frames import Frame, Opcode

        protocol, midi = self._protocol, b""
        protocol.receive_data(data)
        for event in protocol.events_received():
            if not isinstance(event, Frame):
                if not secrets.compare_digest(ascii(getattr(event, "path", "")), ascii(self._path)):
                    raise RefusedError("it does not use the script of this run")
                protocol.send_response(protocol.accept(event))  # type: ignore[arg-type]
                self._is_admitted = protocol.handshake_exc is None
            elif self._is_admitted and event.opcode in (Opcode.BINARY, Opcode.CONT):
                midi += event.data
            elif event.opcode == Opcode.TEXT and len(self._log) < _MOST_LOGGED:
                self._log.append(bytes(event.data).decode(errors="replace"))
        if protocol.handshake_exc:
            raise RefusedError("it did not open a WebSocket")
        self._queue_output()
        return midi

    def reply(self, message: bytes) -> None:
        if self._is_admitted and not self.has_left:
            self._protocol.send_binary(message)
            self._queue_output()

    def _queue_output(self) -> None:
        for data in self._protocol.data_to_send():
            self.unsent += data
            self.has_left = self.has_left or not data  # the library's sign to close the socket
