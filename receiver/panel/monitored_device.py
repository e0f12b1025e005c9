"""One instrument on the bench: its receiver, its checker and its journal, always fed together."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import nullcontext

from receiver.check import Checker
from receiver.devices.loader import load_device
from receiver.engine.part import Part
from receiver.events import Event, Gesture
from receiver.files import Step, Stream
from receiver.instrument import Receiver
from receiver.panel.event_history import EventHistory, Origin
from receiver.run.playback import load
from receiver.wire.parser import message_length

_UP_TO_NEXT_STATUS = re.compile(rb"[\x80-\xff][\x00-\x7f]*|[\x00-\x7f]+")


class MonitoredDevice:
    def __init__(self, device: str, via: str | None, settings: Mapping[str, str], stream: Stream | None) -> None:
        """`stream` is the file that is going to be played, if any."""
        self.receiver = Receiver(device, settings=settings, via=via)
        self.history = EventHistory()
        self.at_power_on = [dict(part.values) for part in self.receiver.parts]
        self._checker = Checker(self.receiver, stream)
        self._untimed = stream is not None and not stream.timed
        self._front = load_device(via).chart if via else None
        self.front_title = self._front.title if self._front else ""

    @property
    def board(self) -> tuple[Mapping[str, int], str] | None:
        """The pedalboard's parameters and the name of its mode, if there is one."""
        chart = self._front or self.receiver.chart
        if "lamp_pedal1" not in chart.parameters:
            return None
        values = self.history.front if self._front else self.receiver.system
        mode = chart.parameters["mode"]
        return values, mode.show(values.get("mode", mode.defaults[0]))

    def part_on(self, channel: int) -> Part | None:
        return next((part for part in self.receiver.parts if part.channel == channel), None) or next(
            (part for part in self.receiver.parts if part.channel and part.values["omni"]), None
        )

    def receive(self, data: bytes, time: float, origin: Origin, port: Hashable) -> list[Event]:
        events: list[Event] = []
        with self.receiver._untimed() if self._untimed and isinstance(origin.sender, Step) else nullcontext():
            for piece, running in _pieces(data) if self.receiver.plugged else [(data, False)]:
                mark = origin._replace(running=True) if running else origin
                events += self.receiver.receive(piece, time, origin=mark, port=port)
        return self._read(events)

    def operate(self, gesture: Gesture, time: float, origin: Origin) -> list[Event]:
        return self._read(self.receiver.operate(gesture, time, origin=origin))

    def advance(self, time: float) -> list[Event]:
        return self._read(self.receiver.advance(time))

    def disconnect(self, port: Hashable) -> list[Event]:
        return self._read(self.receiver.disconnect(port))

    def load(self, setup: Stream) -> list[Event]:
        events = load(self.receiver, setup)
        self.history.read(events)
        self.history.find(Checker(self.receiver, setup).feed(events))
        return events

    def finish(self, time: float) -> list[Event]:
        """The file is over: report what it left behind, and go on listening."""
        events = [read for event in self.receiver.finish(time) for read in self._read([event])]
        self._checker = Checker(self.receiver)
        return events

    def _read(self, events: list[Event]) -> list[Event]:
        self.history.read(events)
        self.history.find(self._checker.feed(events))
        return events


def _pieces(data: bytes) -> Iterable[tuple[bytes, bool]]:
    """Cuts bytes so that any message which begins in a piece marked True is under running status.

    The engine fills the missing status byte in, but reports the origin of a message's first byte.
    """
    if data[0] >= 0x80 and len(data) == message_length(data[0]) and data[1:].isascii():
        return [(data, False)]
    return _split(data)


def _split(data: bytes) -> Iterator[tuple[bytes, bool]]:
    for run in _UP_TO_NEXT_STATUS.findall(data):
        if run[0] >= 0x80:
            yield run[:1], False
        if rest := run[run[0] >= 0x80 :]:
            yield rest, True
