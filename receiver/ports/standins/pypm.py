"""The stand-in for `pygame.pypm`: the part of that PortMidi binding which `pygame.midi` calls."""

from __future__ import annotations

import heapq
import itertools
import operator
import threading
import time
from collections import deque
from typing import Any, Sequence

from .connection import message_length, tcp_connection
from .environment import log, port_names

FALSE, TRUE = 0, 1

_BAD_DATA, _OVERFLOW = -9994, -9996
_ERRORS = {_BAD_DATA: b"PortMidi: Invalid MIDI message Data", _OVERFLOW: b"PortMidi: Buffer overflow"}
_MOST_EVENTS = 1024
_started = time.perf_counter()
_open: dict[int, Input | Output] = {}  # by device number

log("loaded", "pygame.midi")


def Initialize() -> None:
    """Nothing has to start: a port connects when it opens."""


def Terminate() -> None:
    for port in tuple(_open.values()):
        port.Close()


def Time() -> int:
    return int((time.perf_counter() - _started) * 1000)


def GetErrorText(err: int) -> bytes:
    return _ERRORS.get(err, b"PortMidi: Illegal error number")


def _devices() -> list[tuple[str, bool]]:
    """Each one's name, and whether it is an input. The outputs come first, as programs often open device 0."""
    return [(name, is_input) for is_input in (False, True) for name in port_names(is_input=is_input)]


def CountDevices() -> int:
    log("listed", "pygame.midi")
    return len(_devices())


def GetDefaultOutputDeviceID() -> int:
    return 0


def GetDefaultInputDeviceID() -> int:
    return len(port_names(is_input=False))


def GetDeviceInfo(device_no: int) -> tuple[bytes, bytes, int, int, int] | None:
    if not 0 <= operator.index(device_no) < len(_devices()):
        log("no-port", device_no)
        return None
    name, is_input = _devices()[device_no]
    return b"ALSA", name.encode(), int(is_input), int(not is_input), int(device_no in _open)


class Output:
    """With a `latency`, each message leaves that many milliseconds after its timestamp. With none, at once."""

    def __init__(self, output_device: int, latency: int = 0, buffer_size: int = 256) -> None:
        self._device, self._latency = output_device, max(operator.index(latency), 0)
        self._connection = tcp_connection()
        self._closed = self._in_sysex = False
        self._pending: list[tuple[int, int, bytes]] = []  # a heap of: time, order of writing, bytes
        self._order = itertools.count()
        self._changed = threading.Condition()
        if self._latency:
            threading.Thread(target=self._send_pending, name="synthrx timestamps", daemon=True).start()
        _open[output_device] = self
        log("output", "pygame.midi")

    def Write(self, data: Sequence[Any]) -> None:
        if len(data) > _MOST_EVENTS:
            raise IndexError("Maximum event list length is 1024.")
        events = []
        for number, event in enumerate(data):
            if not event[0]:
                raise ValueError(f"No data in event no. {number}.")
            if len(event[0]) > 4:
                raise ValueError(f"Too many data bytes ({len(event[0])}) in event no. {number}.")
            events.append((bytes(value & 0xFF for value in event[0]), int(event[1])))
        for packed, timestamp in events:
            self._send(self._unpack(packed), timestamp)

    def WriteShort(self, status: int, data1: int = 0, data2: int = 0) -> None:
        self.Write([((status, data1, data2), Time())])

    def WriteSysEx(self, when: int, msg: Any) -> None:
        if not isinstance(msg, (list, bytes, bytearray)):
            raise TypeError(f"expected bytes, {type(msg).__name__} found")
        head, end, _ = bytes(msg).partition(b"\xf7")
        if not head.startswith(b"\xf0") or self._in_sysex:
            raise Exception(GetErrorText(_BAD_DATA))
        self._send(head + end, int(when))

    def Abort(self) -> None:
        with self._changed:
            self._pending.clear()

    def Close(self) -> None:
        """What is timed for later than now is lost, as on ALSA. What waits only for the latency is sent."""
        with self._changed:
            self._send_until(Time() + self._latency)
            self._pending.clear()
            self._closed = True
            self._changed.notify()
        _open.pop(self._device, None)

    def _unpack(self, packed: bytes) -> bytes:
        """The MIDI bytes of one PortMidi event: a short message, or up to four bytes of SysEx."""
        packed = packed.ljust(4, b"\0")
        status = packed[0]
        continues_sysex = status < 0x80 or status == 0xF7
        if status >= 0xF8 or not (self._in_sysex or continues_sysex or status == 0xF0):
            return packed[: message_length(status)]
        if continues_sysex != self._in_sysex:
            self._in_sysex = False
            raise Exception(GetErrorText(_BAD_DATA))
        head, end, _ = packed.partition(b"\xf7")
        self._in_sysex = not end
        return head + end

    def _send(self, data: bytes, timestamp: int) -> None:
        if not self._latency:
            self._connection.send(data)
            return
        with self._changed:
            heapq.heappush(self._pending, (max((timestamp or Time()) + self._latency, Time()), next(self._order), data))
            self._changed.notify()

    def _send_until(self, now: int) -> None:
        while self._pending and self._pending[0][0] <= now:
            self._connection.send(heapq.heappop(self._pending)[2])

    def _send_pending(self) -> None:
        with self._changed:
            while not self._closed:
                self._send_until(Time())
                self._changed.wait((self._pending[0][0] - Time()) / 1000 if self._pending else None)


class Input:
    """SysEx comes in events of four bytes. Active Sensing is left out, as PortMidi does by default."""

    def __init__(self, input_device: int, buffersize: int = 4096) -> None:
        self._device, self._room = input_device, operator.index(buffersize)
        self._events: deque[list[Any]] = deque()
        self._overflowed = False
        self._connection = tcp_connection()
        self._connection.subscribe(self._deliver)
        _open[input_device] = self
        log("input", "pygame.midi")

    def Poll(self) -> int:
        return TRUE if self._events or self._overflowed else FALSE

    def Read(self, max_events: int) -> list[list[Any]]:
        if max_events > _MOST_EVENTS:
            raise ValueError("Maximum buffer length is 1024.")
        if not max_events:
            raise ValueError("Minimum buffer length is 1.")
        if self._overflowed and not self._events:
            self._overflowed = False
            raise Exception(GetErrorText(_OVERFLOW))
        return [self._events.popleft() for _ in range(min(max_events, len(self._events)))]

    def Close(self) -> None:
        self._connection.unsubscribe(self._deliver)
        _open.pop(self._device, None)

    def _deliver(self, message: bytes) -> None:
        if message == b"\xfe":
            return
        for start in range(0, len(message), 4):
            self._overflowed = self._overflowed or len(self._events) >= self._room
            if not self._overflowed:
                self._events.append([list(message[start : start + 4].ljust(4, b"\0")), Time()])
