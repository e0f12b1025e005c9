"""A mido backend: with MIDO_BACKEND=receiver.mido_backend, every port that a program opens is the simulated device.

SYNTHRX_DEVICE, SYNTHRX_SET and SYNTHRX_VIA describe a device inside the program. SYNTHRX_TCP names the port of a
`synthrx listen --tcp` to use instead. See docs/live.md.
"""

import os
import threading
from collections import deque
from collections.abc import Callable
from typing import Any

from mido import Message, ports

from receiver.ports.backend_connection import BackendConnection, shared_connection

__all__ = ["IOPort", "Input", "Output", "get_devices"]

_MOST_WAITING = 1 << 16  # replies that an input keeps for a program that does not read them


def get_devices(**_options: Any) -> list[dict[str, Any]]:
    return [{"name": _listed_name(), "is_input": True, "is_output": True}]


def _listed_name() -> str:
    return os.environ.get("SYNTHRX_PORT") or "synthrx"


class _Port(ports.BasePort):  # type: ignore[misc]
    _locking = False  # mido's lock is held while `receive` waits, which would stop another thread from sending
    _device_type = "synthrx"
    name: str | None

    def _open(self, **_options: Any) -> None:
        self.name = self.name or _listed_name()
        self._connection: BackendConnection = shared_connection()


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
