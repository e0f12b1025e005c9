"""`MonitoredDevice`: listens to one of the panel's devices, and keeps its findings and its history."""

from collections.abc import Mapping, Sequence

from receiver.audio.performer import make_performer
from receiver.check import Checker
from receiver.devices.loader import load_device
from receiver.engine.part import Part
from receiver.errors import InputError
from receiver.events import BufferChanged, Event
from receiver.files import Stream
from receiver.panel.event_history import EventHistory
from receiver.run.listener import Listener
from receiver.run.session import Session
from voices.fm.commands import Patch

_SETUP_FILES = Stream("", "syx", [], 0.0, timed=False)


class MonitoredDevice(Listener):
    def __init__(self, index: int, song: Stream | None) -> None:
        """With no `song`, the input is checked as live input: no finding waits for later messages."""
        self.device_index = index
        self._song = song
        self._patch: Patch | None = None

    def started(self, session: Session) -> None:
        self.receiver = session.receivers[self.device_index]
        self.history = EventHistory(self.receiver.chart)
        self.at_power_on = [dict(part.values) for part in self.receiver.parts]
        via = session.setups[self.device_index].via
        self._front = load_device(via).chart if via else None
        self.front_title = self._front.title if self._front else ""
        self._checker = Checker(self.receiver, _SETUP_FILES)
        self.heard(session.opening[self.device_index])
        self._checker = Checker(self.receiver, self._song)

    def heard(self, events: Sequence[Event]) -> None:
        if self._patch and any(type(event) is BufferChanged for event in events):
            self._patch = None
        self.history.add_events(events)
        self.history.add_findings(self._checker.feed(events))

    def go_live(self) -> None:
        """Check what follows as live input, because the file has ended."""
        self._checker = Checker(self.receiver)

    @property
    def board(self) -> tuple[Mapping[str, int], str] | None:
        """The pedalboard's parameters and the name of its mode, if there is one."""
        chart = self._front or self.receiver.chart
        if "lamp_pedal1" not in chart.parameters:
            return None
        values = self.history.front if self._front else self.receiver.system
        mode = chart.parameters["mode"]
        return values, mode.show(values.get("mode", mode.defaults[0]))

    @property
    def patch(self) -> Patch | None:
        """What its FM synth plays, if its chart has one."""
        if self._patch is None and self.receiver.chart.sound == "fm":
            self._patch = next(each for each in make_performer(self.receiver).opening() if isinstance(each, Patch))
        return self._patch

    def part_on(self, channel: int) -> Part | None:
        try:
            return self.receiver.part(channel)
        except InputError:
            return None
