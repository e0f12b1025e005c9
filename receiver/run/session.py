"""`Session`: devices on a clock, with the ports or the file that feed them and the listeners that follow them.

A session has no thread. Its owner calls `tick`: a thread (`ThreadedSession`), the panel's event loop, or a rendering.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from operator import attrgetter
from typing import TYPE_CHECKING

from receiver.errors import InputError
from receiver.events import Event, Sent
from receiver.files import Step, Stream
from receiver.instrument import Receiver
from receiver.run.clock import Clock
from receiver.run.listener import Listener
from receiver.run.loading import Tell, load_file, say_nothing
from receiver.run.playback import dispatch
from receiver.run.port import Arrival, Port
from receiver.run.setup import Setup

if TYPE_CHECKING:
    from receiver.run.transport import Transport

POLL_SECONDS = 0.001
_TICK_SECONDS = 0.02


class Session:
    """Running devices. All get the same input, and the first one's replies go out. Every event's origin is a `Step`."""

    def __init__(
        self,
        setups: Sequence[Setup],
        ports: Iterable[Port] = (),
        listeners: Iterable[Listener] = (),
        *,
        clock: Clock | None = None,
        tell: Tell = say_nothing,
    ) -> None:
        """Switches the devices on, and tells what they could not load. Time begins at `start`."""
        self.setups = list(setups)
        self.ports = list(ports)
        self.listeners = list(listeners)
        self.clock = clock or Clock()
        self.tell = tell
        self.transport: Transport | None = None
        self.generation = 0  # counts the power-ons
        self.seeking = False  # a file is being replayed to reach a place in it, so nothing is read, heard or sent
        self.silenced = False  # the notes that were held at a pause are not sounded
        self._switch_on(tell)

    @property
    def receiver(self) -> Receiver:
        return self.receivers[0]

    @property
    def seconds_until_due(self) -> float:
        """Seconds until `tick` should be called again, unless a port's socket has input before then."""
        longest = POLL_SECONDS if any(port.polled for port in self.ports) else _TICK_SECONDS
        due = self.receiver.next_due - self.clock.now if self.clock.running else math.inf
        next_step = self.transport.seconds_to_next if self.transport else math.inf
        return max(min(longest, max(due, POLL_SECONDS), next_step), 0)

    def start(self) -> None:
        """Connect the ports, tell the listeners, and run the clock from 0."""
        self.clock.stop(0.0)
        for port in self.ports:
            port.tell = self.tell
        for listener in self.listeners:
            listener.started(self)
        if not self.seeking:
            self.clock.start()

    def restart(self, setups: Sequence[Setup] | None = None, *, seeking: bool = False) -> None:
        """Switch the same devices, or others, on anew. With `seeking`, the clock stays at 0."""
        self.setups = list(setups or self.setups)
        self._switch_on(say_nothing)
        self.seeking, self.silenced = seeking, False
        self.start()

    def silence(self, silenced: bool) -> None:
        """Stop sounding the held notes, or sound them again. The receivers are not told."""
        if silenced or self.silenced or self.seeking:
            self.silenced, self.seeking = silenced, False
            for listener in self.listeners:
                listener.refresh()

    def tick(self) -> bool:
        """Do what is due. Returns whether any input arrived."""
        now = self.clock.now  # from before the ports are read, so that a delay of ours is not a gap of theirs
        transport = self.transport
        arrivals = [] if self.seeking else [arrival for port in tuple(self.ports) for arrival in self._read(port)]
        for arrival in sorted(arrivals, key=attrgetter("time")):
            self.arrive(arrival)
        if transport and (transport.playing or self.seeking):
            transport.tick()
        else:
            self.advance(self.device_time(now))
        for listener in self.listeners:
            listener.tick()
        return bool(arrivals)

    def catch_up(self) -> None:
        """Tick until nothing of the file is due. One tick plays only a limited number of steps."""
        self.tick()
        while self.transport and self.transport.seconds_to_next <= 0:
            self.tick()

    def device_time(self, reading: float) -> float:
        """A reading of `clock` in whole microseconds, so that a recording can state what the receiver was given."""
        return max(round(min(reading, self.clock.now), 6), self.receiver.time)

    def arrive(self, arrival: Arrival) -> None:
        """Take input from a port. A gesture that the device cannot take is reported through `tell`."""
        time = self.device_time(arrival.time - self.clock.epoch)
        step = Step(time, arrival.data, gesture=arrival.gesture, port=arrival.sender, closes=arrival.closes)
        try:
            results = [dispatch(receiver, step, time) for receiver in self.receivers]
        except InputError as error:
            self.tell(f"{arrival.gesture}: {error}")
            return
        for listener in self.listeners:
            listener.arrived(step)
        for index, events in enumerate(results):
            self._emit(index, events)

    def take(self, step: Step, time: float, stream: Stream | None = None) -> None:
        """Give a step to every device. `stream` is the file that it comes from."""
        for index, receiver in enumerate(self.receivers):
            with nullcontext() if stream is None or stream.timed else receiver.untimed():
                events = dispatch(receiver, step, time, stream)
            self._emit(index, events)

    def advance(self, time: float) -> None:
        for index, receiver in enumerate(self.receivers):
            self._emit(index, receiver.advance(time))

    def load(self, stream: Stream) -> None:
        """Load a set-up file into the first device, now and at every restart."""
        self._emit(0, load_file(self.receiver, stream, self.tell))
        self.setups[0] = self.setups[0].also_loading(stream)

    def finish(self, time: float) -> None:
        """End the input, and stop the clock where a pending sensing timeout has fired."""
        for index, receiver in enumerate(self.receivers):
            for event in receiver.finish(time):
                self._emit(index, [event])
        self.clock.stop(self.receiver.time)

    def report_loss(self, error: InputError) -> None:
        """Report that the last port has gone, or something that a listener needs, such as the audio output."""
        self.tell(str(error))

    def _switch_on(self, tell: Tell) -> None:
        devices = [setup.switch_on(tell) for setup in self.setups]
        self.receivers = [device.receiver for device in devices]
        self.opening = [device.events for device in devices]  # of loading each one's memory and files
        self.generation += 1

    def _emit(self, index: int, events: Sequence[Event]) -> None:
        if not events:
            return
        if self.ports and index == 0 and not self.seeking:
            for event in events:
                if type(event) is Sent:
                    for port in self.ports:
                        port.send(event.data)
        for listener in self.listeners:
            if listener.device_index == index:
                listener.heard(events)

    def _read(self, port: Port) -> list[Arrival]:
        try:
            return port.read()
        except InputError as error:
            self.ports.remove(port)
            port.close()
            if any(other.is_open for other in self.ports):
                self.tell(str(error))
            else:
                self.report_loss(error)
            return []
