"""The stand-in for mido's backends. Every port that a program opens is the instrument, whatever its name."""

from __future__ import annotations

import threading
from collections import deque
from typing import Any, Callable

from mido import Message, ports

from .connection import Connection, tcp_connection
from .environment import log, port_names

_MOST_WAITING = 1 << 16  # replies that an input keeps for a program that does not read them


def get_devices(**_options: Any) -> list[dict[str, Any]]:
    log("listed", "mido")
    return [{"name": name, "is_input": True, "is_output": True} for name in port_names(is_input=False)]


def get_api_names() -> list[str]:
    """As mido's default backend has it."""
    return ["LINUX_ALSA", "UNIX_JACK"]


class _Port(ports.BasePort):  # type: ignore[misc]
    _locking = False  # mido's lock is held while `receive` waits, which would stop another thread from sending
    _device_type = "synthrx"
    name: str | None

    def _connect(self) -> Connection:
        return tcp_connection()

    def _open(self, **_options: Any) -> None:
        self.name = self.name or port_names(is_input=False)[0]
        self._connection = self._connect()
        log("output" if self.is_output else "input", "mido")


class Output(_Port, ports.BaseOutput):  # type: ignore[misc]
    def _send(self, message: Message) -> None:
        self._connection.send(bytes(message.bin()))


class Input(_Port, ports.BaseInput):  # type: ignore[misc]
    """As mido's default backend does, it leaves out Active Sensing, unless opened with `active_sensing=True`."""

    def _open(
        self, callback: Callable[[Message], None] | None = None, active_sensing: bool = False, **options: Any
    ) -> None:
        self._callback = callback
        self._active_sensing = active_sensing
        self._waiting: deque[Message] = deque()
        self._overflowed = False
        self._changed = threading.Condition()
        super()._open(**options)
        self._connection.subscribe(self._deliver)

    def _close(self) -> None:
        self._connection.unsubscribe(self._deliver)

    @property
    def callback(self) -> Callable[[Message], None] | None:
        return self._callback

    @callback.setter
    def callback(self, function: Callable[[Message], None] | None) -> None:
        with self._changed:
            while function and self._waiting:
                function(self._waiting.popleft())
            self._callback = function

    def _receive(self, block: bool = True) -> Message | None:
        with self._changed:
            if block and not self._waiting:
                self._changed.wait(0.05)  # mido calls again, once it has seen that the port is still open
            if self._waiting:
                return self._waiting.popleft()
        if self._connection.ended:
            self.close()
        return None

    def _check_callback(self) -> None:
        """mido's default backend lets a port with a callback be polled, and it is then always empty."""

    def _deliver(self, data: bytes) -> None:
        if data == b"\xfe" and not self._active_sensing:
            return
        message = Message.from_bytes(data)
        with self._changed:
            callback = self._callback
            if not callback and len(self._waiting) < _MOST_WAITING:
                self._waiting.append(message)
                self._changed.notify()
            elif not callback and not self._overflowed:
                self._overflowed = True
                raise OverflowError(f"the queue of input {self.name!r} overflowed: it is not read, so replies are lost")
        if callback:
            callback(message)


class IOPort(Input, Output, ports.BaseIOPort):  # type: ignore[misc]
    pass
