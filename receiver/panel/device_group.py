"""`DeviceGroup`: the panel's session. One device or two side by side, each with its history, and one of them heard."""

from collections.abc import Iterable, Sequence

from receiver.audio.sound_listener import SoundListener
from receiver.errors import InputError
from receiver.files import Step
from receiver.panel.browser_sound import BrowserSound
from receiver.panel.monitored_device import MonitoredDevice
from receiver.run.clock import Clock
from receiver.run.listener import Listener
from receiver.run.loading import Tell
from receiver.run.mixer import CHANNELS, Mixer
from receiver.run.port import Arrival, Port
from receiver.run.session import Session
from receiver.run.setup import Setup

_SENSING_SECONDS = 0.25
_ASLEEP_SECONDS = 30.0  # after such a gap the computer has slept, and the instrument with it


class DeviceGroup(Session):
    def __init__(
        self, setup: Setup, ports: Iterable[Port], clock: Clock, sound: SoundListener | None, tell: Tell
    ) -> None:
        super().__init__([setup], ports, clock=clock, tell=tell)
        self.sound = sound
        self.heard = 0  # which device
        self.muted = False
        self.mixer = Mixer()
        self.in_lesson = False
        self.start()

    @property
    def main(self) -> MonitoredDevice:
        return self.devices[0]

    def start(self) -> None:
        song = self.transport.stream if self.transport and not self.in_lesson else None
        self.devices = [MonitoredDevice(index, song) for index in range(len(self.receivers))]
        self.touched = False  # someone has played since power-on, apart from the file
        self.next_sensing: float | None = None  # when the panel's own Active Sensing is next sent
        self.heard = min(self.heard, len(self.devices) - 1)
        self._connect_listeners()
        super().start()
        self.advance(0.0)  # what a device does at power-on

    def reset(self, setups: Sequence[Setup]) -> None:
        """Close the file, and switch these devices on."""
        self.transport, self.in_lesson = None, False
        self.restart(setups)

    def hear(self, index: int) -> None:
        """Sound this one of the devices."""
        if index != self.heard:
            self.heard = index
            self._connect_listeners()
            if self.sound:
                self.sound.refresh()

    def apply_mutes(self) -> None:
        """Call it after a change to `muted` or to the mixer."""
        if self.sound:
            self.sound.mute(CHANNELS if self.muted else self.mixer.silent)

    def touch(self) -> None:
        """Note that someone plays, and start the clock if a file had stopped it."""
        if not self.seeking:
            self.touched = True
            self.clock.start()

    def toggle_sensing(self) -> None:
        """Start or stop sending the panel's own Active Sensing."""
        self.touch()
        self.next_sensing = self.clock.now if self.next_sensing is None else None

    def tick(self) -> bool:
        if self.clock.running and self.clock.now - self.receiver.time > _ASLEEP_SECONDS:
            self.clock.stop(self.receiver.time)
            self.clock.start()
        return super().tick()

    def arrive(self, arrival: Arrival) -> None:
        if arrival.data and min(arrival.data) < 0xF8:
            self.touch()
        elif arrival.data and self.in_lesson:
            return  # a keyboard's idle clock and sensing would change what the lesson shows
        super().arrive(arrival)

    def advance(self, time: float) -> None:
        while self.next_sensing is not None and self.next_sensing <= time:
            due, self.next_sensing = self.next_sensing, self.next_sensing + _SENSING_SECONDS
            self.take(Step(due, b"\xfe", port="Send FE"), due)
        super().advance(time)

    def finish(self, time: float) -> None:
        super().finish(time)
        for device in self.devices:
            device.go_live()
        if self.receiver.sounding:  # stuck notes stay on the roll, but are not heard
            self.silence(True)

    def report_loss(self, error: InputError) -> None:
        if self.sound and self.sound.has_failed:  # the page takes over
            self.sound = BrowserSound()
            self._connect_listeners()
            self.sound.started(self)
            self.apply_mutes()
        super().report_loss(error)

    def _connect_listeners(self) -> None:
        hearing: list[Listener] = [self.mixer, self.sound] if self.sound else [self.mixer]
        for listener in hearing:
            listener.device_index = self.heard
        self.listeners = [*self.devices, *hearing]
