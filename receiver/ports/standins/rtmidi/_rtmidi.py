"""python-rtmidi's compiled module: its constants, its errors, `MidiIn` and `MidiOut`."""

from __future__ import annotations

import operator
import sys
import time
import warnings
from collections import deque
from typing import Any, Callable, Iterable

from ..connection import Connection, tcp_connection
from ..environment import log, port_names

API_UNSPECIFIED, API_MACOSX_CORE, API_LINUX_ALSA, API_UNIX_JACK, API_WINDOWS_MM, API_WEB_MIDI = range(6)
API_RTMIDI_DUMMY = 6
ERRORTYPE_WARNING, ERRORTYPE_DEBUG_WARNING, ERRORTYPE_UNSPECIFIED, ERRORTYPE_NO_DEVICES_FOUND = range(4)
ERRORTYPE_INVALID_DEVICE, ERRORTYPE_MEMORY_ERROR, ERRORTYPE_INVALID_PARAMETER, ERRORTYPE_INVALID_USE = range(4, 8)
ERRORTYPE_DRIVER_ERROR, ERRORTYPE_SYSTEM_ERROR, ERRORTYPE_THREAD_ERROR = range(8, 11)

_API_NAMES = dict(enumerate(("unspecified", "core", "alsa", "jack", "winmm", "web", "dummy")))
_API_TITLES = dict(enumerate(("Unknown", "CoreMidi", "ALSA", "Jack", "Windows MultiMedia", "Web MIDI API", "Dummy")))
_VIRTUAL = -1

log("loaded", "python-rtmidi")


class RtMidiError(Exception):
    type = ERRORTYPE_UNSPECIFIED

    def __init__(self, msg: str, type: int | None = None) -> None:
        super().__init__(msg)
        if type is not None:
            self.type = type


class InvalidPortError(RtMidiError, ValueError):
    type = ERRORTYPE_INVALID_PARAMETER


class InvalidUseError(RtMidiError, RuntimeError):
    type = ERRORTYPE_INVALID_USE


class MemoryAllocationError(RtMidiError, MemoryError):
    type = ERRORTYPE_MEMORY_ERROR


class SystemError(RtMidiError, OSError):
    pass


class NoDevicesError(SystemError):
    type = ERRORTYPE_NO_DEVICES_FOUND


class UnsupportedOperationError(RtMidiError, RuntimeError):
    pass


def get_api_display_name(api: int) -> str:
    return _API_TITLES.get(api, "Unknown")


def get_api_name(api: int) -> str:
    return _API_NAMES.get(api, "")


def get_compiled_api() -> list[int]:
    return [API_LINUX_ALSA, API_UNIX_JACK]


def get_compiled_api_by_name(name: str | bytes) -> int:
    return next((api for api in get_compiled_api() if _API_NAMES[api] == _text(name)), API_UNSPECIFIED)


def get_rtmidi_version() -> str:
    return "5.0.0"


def _text(name: object) -> str:
    if not isinstance(name, (str, bytes)):
        raise TypeError("name must be a bytes instance.")
    return name if isinstance(name, str) else name.decode(errors="ignore")


def _unsigned(value: Any, c_type: str, bits: int) -> int:
    """Converts an argument as Cython does."""
    try:
        number = int(value) if isinstance(value, float) else operator.index(value)
    except TypeError:
        raise TypeError("an integer is required") from None
    if number < 0:
        raise OverflowError(f"can't convert negative value to unsigned {c_type}")
    if number >> bits:
        raise OverflowError(f"value too large to convert to unsigned {c_type}")
    return number


class MidiBase:
    _direction = ""

    def __init__(self, *_arguments: Any, **_options: Any) -> None:
        """The library sets its objects up in `__new__`, so a subclass need not call this."""

    def _set_up(self, rtapi: int, name: str | bytes | None) -> None:
        if name is not None:
            _text(name)
        self._api = rtapi if rtapi in get_compiled_api() else API_LINUX_ALSA
        self._port: int | None = None
        self._connection: Connection | None = None
        self._error_callback: tuple[Callable[..., object], object] | None = None
        self._deleted = False

    def __enter__(self) -> Any:
        return self

    def __exit__(self, *_: object) -> None:
        self.close_port()

    @property
    def is_deleted(self) -> bool:
        return self._deleted

    def get_current_api(self) -> int:
        return self._api

    def get_port_count(self) -> int:
        log("listed", "python-rtmidi")
        return len(self._names())

    def get_port_name(self, port: int, encoding: str | None = "auto") -> str | bytes | None:
        number = _unsigned(port, "int", 32)
        if number >= self.get_port_count():
            log("no-port", number)
            self._fail(ERRORTYPE_WARNING, "getPortName: error looking for port name!", InvalidPortError)
            return None
        name = self._names()[number].encode()
        return name.decode("utf-8" if encoding == "auto" else encoding, "ignore") if encoding else name

    def get_ports(self, encoding: str | None = "auto") -> list[Any]:
        return [self.get_port_name(number, encoding) for number in range(self.get_port_count())]

    def is_port_open(self) -> bool:
        return self._port is not None

    def open_port(self, port: int = 0, name: str | bytes | None = None) -> Any:
        number = _unsigned(port, "int", 32)
        self._check_can_open(name)
        if number < len(self._names()):
            self._connect()
        else:
            log("no-port", number)
            problem = f"openPort: the 'portNumber' argument ({number}) is invalid."
            self._fail(ERRORTYPE_INVALID_PARAMETER, problem, InvalidPortError)
        self._port = number
        return self

    def open_virtual_port(self, name: str | bytes | None = None) -> Any:
        """The instrument is connected to it at once."""
        self._check_can_open(name)
        self._connect()
        self._port = _VIRTUAL
        return self

    def close_port(self) -> None:
        if self._port != _VIRTUAL:  # only `delete` removes a virtual port
            self._port = None
            self._disconnect()

    def delete(self) -> None:
        self._disconnect()
        self._deleted = True

    def set_client_name(self, name: str | bytes) -> None:
        if self._api == API_UNIX_JACK:
            raise NotImplementedError("API backend does not support changing the client name.")
        _text(name)

    def set_port_name(self, name: str | bytes) -> None:
        if self._port is None:
            raise InvalidUseError("No port currently opened.")
        _text(name)

    def set_error_callback(self, func: Callable[..., object], data: object = None) -> None:
        self._error_callback = (func, data)

    def cancel_error_callback(self) -> None:
        self._error_callback = None

    def _names(self) -> list[str]:
        return port_names(is_input=self._direction == "input")

    def _check_can_open(self, name: str | bytes | None) -> None:
        if self._port == _VIRTUAL:
            raise InvalidUseError(f"{self!r} already opened virtual {self._direction} port.")
        if self._port is not None:
            raise InvalidUseError(f"{self!r} already opened {self._direction} port {self._port}.")
        if name is not None:
            _text(name)

    def _connect(self) -> None:
        try:
            self._connection = tcp_connection()
        except OSError as error:
            raise SystemError(str(error), ERRORTYPE_DRIVER_ERROR) from None
        log(self._direction, "python-rtmidi")

    def _disconnect(self) -> None:
        self._connection = None

    def _fail(self, kind: int, problem: str, error: type[RtMidiError] | None) -> None:
        """Calls the error callback. With none, it raises `error`, or else warns."""
        message = f"Midi{'In' if self._direction == 'input' else 'Out'}{_API_NAMES[self._api].title()}::{problem}"
        if self._error_callback:
            function, data = self._error_callback
            function(kind, message, data)
        elif error:
            raise error(message)
        else:
            warnings.warn(message, stacklevel=3)


class MidiIn(MidiBase):
    _direction = "input"

    def __new__(
        cls, rtapi: int = API_UNSPECIFIED, name: str | bytes | None = None, queue_size_limit: int = 1024
    ) -> MidiIn:
        self = super().__new__(cls)
        self._set_up(rtapi, name)
        self._set_up_queue(queue_size_limit)
        return self

    def _set_up_queue(self, size: int) -> None:
        self._queue: deque[tuple[list[int], float]] = deque()
        self._room = _unsigned(size, "int", 32) - 1  # RtMidi's ring keeps one place free
        self._overflowed = False
        self._callback: tuple[Callable[..., object], object] | None = None
        self._latest: float | None = None
        self.ignore_types()

    def ignore_types(self, sysex: bool = True, timing: bool = True, active_sense: bool = True) -> None:
        kinds = {0xF0: sysex, 0xF1: timing, 0xF8: timing, 0xF9: timing, 0xFE: active_sense}
        self._ignored = {status for status, ignored in kinds.items() if ignored}

    def get_message(self) -> tuple[list[int], float] | None:
        if self._callback:
            self._fail(ERRORTYPE_WARNING, "getNextMessage: a user callback is currently set for this port.", None)
            return None
        return self._queue.popleft() if self._queue else None

    def set_callback(self, func: Callable[..., object], data: object = None) -> None:
        self._callback = (func, data)

    def cancel_callback(self) -> None:
        self._callback = None

    def set_buffer_size(self, size: int, count: int) -> None:
        """A socket takes SysEx of any length."""

    def close_port(self) -> None:
        self.cancel_callback()
        super().close_port()

    def _connect(self) -> None:
        super()._connect()
        assert self._connection
        self._connection.subscribe(self._deliver)

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.unsubscribe(self._deliver)
        super()._disconnect()

    def _deliver(self, message: bytes) -> None:
        if message[0] in self._ignored:
            log("ignored", f"{message[0]:02X}")
            return
        now, callback = time.perf_counter(), self._callback
        event = (list(message), 0.0 if self._latest is None else now - self._latest)
        self._latest = now
        if callback:
            callback[0](event, callback[1])
        elif len(self._queue) < self._room:
            self._queue.append(event)
        elif not self._overflowed:
            self._overflowed = True
            print("MidiIn: message queue limit reached!!", file=sys.stderr)


class MidiOut(MidiBase):
    _direction = "output"

    def __new__(cls, rtapi: int = API_UNSPECIFIED, name: str | bytes | None = None) -> MidiOut:
        self = super().__new__(cls)
        self._set_up(rtapi, name)
        return self

    def send_message(self, message: Iterable[int]) -> None:
        data = bytes(_unsigned(value, "char", 8) for value in message)
        if not data:
            raise ValueError("'message' must not be empty.")
        if len(data) > 3 and data[0] != 0xF0:
            raise ValueError("'message' longer than 3 bytes but does not start with 0xF0.")
        if not self._connection:
            log("not-open", "python-rtmidi")  # the library drops it without a word
            return
        try:
            self._connection.send(data)
        except OSError:
            self._fail(ERRORTYPE_WARNING, "sendMessage: error sending MIDI message to port.", SystemError)


__all__ = [name for name in dir() if name.startswith(("API_", "ERRORTYPE_", "get_")) or name.endswith("Error")]
__all__ += ["MidiIn", "MidiOut"]
