"""The instruments that are switched on, their clock and their sound. All input passes through here."""

from collections.abc import Callable, Hashable
from dataclasses import replace

from receiver.events import Event, Gesture, Sent
from receiver.files import Stream
from receiver.panel.event_history import Origin
from receiver.panel.loudspeaker import Loudspeaker
from receiver.panel.monitored_device import MonitoredDevice
from receiver.panel.rigs import Rig
from receiver.run.clock import Clock

SENSING_INTERVAL = 0.25
_SENSING = Origin("sensing", "Send FE")


class DeviceGroup:
    def __init__(self, rig: Rig, clock: Clock, loudspeaker: Loudspeaker, midi_out: Callable[[bytes], None]) -> None:
        self.clock = clock
        self.loudspeaker = loudspeaker
        self.generation = 0  # counts the power-ons
        self.heard = 0  # which station
        self.muted = False
        self.silenced = False  # the notes that are sounding have been taken off the loudspeaker
        self.offline = False  # a file is being replayed to find a place in it, so nothing is heard or sent
        self.touched = False  # someone has played since power-on, apart from the file
        self.next_sensing: float | None = None
        self._midi_out = midi_out
        self.restart(rig)

    @property
    def main(self) -> MonitoredDevice:
        return self.devices[0]

    def restart(self, rig: Rig) -> None:
        self.switch_on(rig)
        self.go_online(silenced=False)
        self.clock.start()
        self.advance(0.0)

    def switch_on(self, rig: Rig, stream: Stream | None = None) -> None:
        """Leaves the clock stopped at 0, and the bench offline. `stream` is the file that is going to be played."""
        devices = [MonitoredDevice(rig.device, rig.via, rig.settings, stream)]
        devices += [MonitoredDevice(rig.beside, rig.via, {}, stream)] if rig.beside else []
        self.rig, self.rig_id, self.devices = rig, rig.id, devices
        self.generation += 1
        self.heard = min(self.heard, len(devices) - 1)
        self.offline, self.touched, self.next_sensing = True, False, None
        self.clock.stop(0.0)
        for setup in rig.setups:
            self.main.load(setup)
        self._sound_afresh()

    def go_online(self, *, silenced: bool) -> None:
        self.offline, self.silenced = False, silenced
        self._sound_afresh()

    def silence(self, silenced: bool) -> None:
        if silenced or self.silenced:
            self.silenced = silenced
            self._sound_afresh()

    def mute(self, muted: bool) -> None:
        self.muted = muted
        self._sound_afresh()

    def hear(self, device: int) -> None:
        self.heard = device
        self._sound_afresh()

    def touch(self) -> None:
        """Someone is about to play, so time must pass even if a file had stopped it."""
        if not self.offline:
            self.touched = True
            self.clock.start()

    def receive(self, data: bytes, time: float, origin: Origin, port: Hashable) -> None:
        self._each(lambda device: device.receive(data, time, origin, port))

    def operate(self, gesture: Gesture, time: float, origin: Origin) -> None:
        self._each(lambda device: device.operate(gesture, time, origin))

    def disconnect(self, port: Hashable) -> None:
        self._each(lambda device: device.disconnect(port))

    def finish(self) -> None:
        now = self.clock.now
        self._each(lambda device: device.finish(now))
        self.clock.stop(self.main.receiver.time)  # a pending sensing timeout has been waited for

    def load(self, setup: Stream) -> None:
        """Apply a dump now, and again whenever a seek switches this rig on."""
        self._each(lambda device: device.load(setup))
        self.rig = replace(self.rig, setups=[*self.rig.setups, setup])

    def advance(self, time: float) -> None:
        while self.next_sensing is not None and self.next_sensing <= time:
            due, self.next_sensing = self.next_sensing, self.next_sensing + SENSING_INTERVAL
            self.receive(b"\xfe", due, _SENSING, _SENSING)
        self._each(lambda device: device.advance(time))

    def _sound_afresh(self) -> None:
        with_notes = not (self.silenced or self.muted or self.offline)
        self.loudspeaker.start_over(self.devices[self.heard].receiver, with_notes=with_notes)

    def _each(self, act: Callable[[MonitoredDevice], list[Event]]) -> None:
        for index, device in enumerate(self.devices):
            events = act(device)
            if self.offline or not events:
                continue
            if index == self.heard and not self.muted:
                self.loudspeaker.play(events)
            for event in events if index == 0 else ():
                if type(event) is Sent:
                    self._midi_out(event.data)
