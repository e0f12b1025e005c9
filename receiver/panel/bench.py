"""The instruments that are switched on, their clock and their sound. All input passes through here."""

from collections.abc import Callable, Hashable
from dataclasses import replace

from receiver.engine.events import Event, Gesture, Sent
from receiver.files import Stream
from receiver.panel.clock import Clock
from receiver.panel.journal import Origin
from receiver.panel.loudspeaker import Loudspeaker
from receiver.panel.rigs import Rig
from receiver.panel.station import Station

SENSING_INTERVAL = 0.25
_SENSING = Origin("sensing", "Send FE")


class Bench:
    def __init__(self, rig: Rig, clock: Clock, loudspeaker: Loudspeaker, midi_out: Callable[[bytes], None]) -> None:
        self.clock = clock
        self.loudspeaker = loudspeaker
        self.generation = 0  # counts the power-ons
        self.heard = 0  # which station
        self.muted = False
        self.hushed = False  # the notes that are sounding have been taken off the loudspeaker
        self.offline = False  # a file is being replayed to find a place in it, so nothing is heard or sent
        self.touched = False  # someone has played since power-on, apart from the file
        self.next_sensing: float | None = None
        self._midi_out = midi_out
        self.restart(rig)

    @property
    def main(self) -> Station:
        return self.stations[0]

    def restart(self, rig: Rig) -> None:
        self.switch_on(rig)
        self.go_online(hushed=False)
        self.clock.start()
        self.advance(0.0)

    def switch_on(self, rig: Rig, stream: Stream | None = None) -> None:
        """Leaves the clock stopped at 0, and the bench offline. `stream` is the file that is going to be played."""
        stations = [Station(rig.device, rig.via, rig.settings, stream)]
        stations += [Station(rig.beside, rig.via, {}, stream)] if rig.beside else []
        self.rig, self.rig_id, self.stations = rig, rig.id, stations
        self.generation += 1
        self.heard = min(self.heard, len(stations) - 1)
        self.offline, self.touched, self.next_sensing = True, False, None
        self.clock.stop(0.0)
        for setup in rig.setups:
            self.main.load(setup)
        self._sound_afresh()

    def go_online(self, *, hushed: bool) -> None:
        self.offline, self.hushed = False, hushed
        self._sound_afresh()

    def hush(self, hushed: bool) -> None:
        if hushed or self.hushed:
            self.hushed = hushed
            self._sound_afresh()

    def mute(self, muted: bool) -> None:
        self.muted = muted
        self._sound_afresh()

    def hear(self, station: int) -> None:
        self.heard = station
        self._sound_afresh()

    def touch(self) -> None:
        """Someone is about to play, so time must pass even if a file had stopped it."""
        if not self.offline:
            self.touched = True
            self.clock.start()

    def receive(self, data: bytes, time: float, origin: Origin, port: Hashable) -> None:
        self._each(lambda station: station.receive(data, time, origin, port))

    def operate(self, gesture: Gesture, time: float, origin: Origin) -> None:
        self._each(lambda station: station.operate(gesture, time, origin))

    def disconnect(self, port: Hashable) -> None:
        self._each(lambda station: station.disconnect(port))

    def finish(self) -> None:
        now = self.clock.now
        self._each(lambda station: station.finish(now))
        self.clock.stop(self.main.receiver.time)  # a pending sensing timeout has been waited for

    def load(self, setup: Stream) -> None:
        """Apply a dump now, and again whenever a seek switches this rig on."""
        self._each(lambda station: station.load(setup))
        self.rig = replace(self.rig, setups=[*self.rig.setups, setup])

    def advance(self, time: float) -> None:
        while self.next_sensing is not None and self.next_sensing <= time:
            due, self.next_sensing = self.next_sensing, self.next_sensing + SENSING_INTERVAL
            self.receive(b"\xfe", due, _SENSING, _SENSING)
        self._each(lambda station: station.advance(time))

    def _sound_afresh(self) -> None:
        with_notes = not (self.hushed or self.muted or self.offline)
        self.loudspeaker.start_over(self.stations[self.heard].receiver, with_notes=with_notes)

    def _each(self, act: Callable[[Station], list[Event]]) -> None:
        for index, station in enumerate(self.stations):
            events = act(station)
            if self.offline or not events:
                continue
            if index == self.heard and not self.muted:
                self.loudspeaker.play(events)
            for event in events if index == 0 else ():
                if type(event) is Sent:
                    self._midi_out(event.data)
