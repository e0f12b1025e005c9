"""`MidiPorts`: a MIDI driver's ports. A virtual pair of our own, connections to existing ports, or both."""

from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

from receiver.errors import InputError
from receiver.ports.driver import QUEUE_SIZE, TITLES, Client, NoMidiError, built_apis
from receiver.ports.libjack import ServerWatch
from receiver.ports.replies import ReplyOutput
from receiver.run.clock import wall_time
from receiver.run.port import Arrival, Port

DEFAULT_NAME = "synthrx"
NO_VIRTUAL_PORTS = (
    "Windows has no virtual MIDI ports: make a loopback port with loopMIDI, and connect to it with --port loopMIDI"
)
_CHECK_SECONDS = 0.5


class DriverPorts(NamedTuple):
    api: str
    inputs: list[str]  # ports that we can receive from
    outputs: list[str]
    problem: str = ""  # why this driver does not work


def list_ports(api: str | None = None) -> list[DriverPorts]:
    """One entry for each driver of this system, best first."""
    listings = []
    for each in [api] if api else built_apis():
        try:
            with (
                closing(Client(each, f"{DEFAULT_NAME}-list", is_input=True)) as reader,
                closing(Client(each, f"{DEFAULT_NAME}-list", is_input=False)) as writer,
            ):
                listings.append(DriverPorts(each, reader.ports(), writer.ports()))
        except NoMidiError as error:
            listings.append(DriverPorts(each, [], [], str(error)))
    return listings


class _Input:
    def __init__(self, client: Client, name: str, *, virtual: bool) -> None:
        self.client, self.name, self.virtual = client, name, virtual
        self.emptied = wall_time()  # when its queue was last seen empty
        self.latest: float | None = None  # the time of its last message
        self.overruns = 0


class MidiPorts(Port):
    """The open ports of one driver.

    `inputs` and `reply_to` are parts of the names of existing ports. `virtual` adds a pair called `name`.
    Afterwards `address` is what a sender should open, as RtMidi lists it; it is None without a virtual pair.
    """

    polled = True

    def __init__(
        self,
        name: str = DEFAULT_NAME,
        *,
        api: str | None = None,
        virtual: bool = True,
        inputs: Sequence[str] = (),
        reply_to: str | None = None,
    ) -> None:
        listing = _choose(list_ports(api), inputs, reply_to)
        self.api = listing.api
        if virtual and self.api == "winmm":
            raise NoMidiError(NO_VIRTUAL_PORTS)
        self.address: str | None = None
        self.reply_name: str | None = None
        self._inputs: list[_Input] = []
        self._outputs: list[ReplyOutput] = []
        self._watch = ServerWatch(f"{name}-watch") if self.api == "jack" else None
        self._checked = wall_time()
        try:
            self._open(listing, name, virtual, inputs, reply_to)
        except BaseException:
            self.close()
            raise
        self.name = ", ".join(f"{TITLES[self.api]} port {each.name!r}" for each in self._inputs)
        self.is_open = bool(self._inputs)  # with none, it is there only for replies

    def read(self) -> list[Arrival]:
        arrivals = [arrival for each in self._inputs for arrival in self._drain(each)]
        if self._watch and self._watch.stopped and not arrivals:
            raise InputError("the JACK server has stopped, and its MIDI ports have gone")
        for output in self._outputs:
            output.flush()
        if wall_time() > self._checked + _CHECK_SECONDS:
            self._checked = wall_time()
            self._report_overruns()
            arrivals += self._drop_vanished({arrival.sender for arrival in arrivals})
        return arrivals

    def send(self, data: bytes) -> None:
        if self._watch and self._watch.stopped:
            return  # RtMidi would spin for ever once its buffer was full
        for output in self._outputs:
            output.send(data)

    def close(self) -> None:
        for client in [each.client for each in self._inputs] + [each.client for each in self._outputs]:
            client.close()
        if self._watch:
            self._watch.close()

    def _open(
        self, listing: DriverPorts, name: str, virtual: bool, inputs: Sequence[str], reply_to: str | None
    ) -> None:
        # CoreMIDI shows a port's name alone; ALSA and JACK put the client's name before it.
        own_in, own_out = (name, name) if self.api == "coremidi" else ("in", "out")
        if virtual:
            self._inputs.append(own := _Input(Client(self.api, name, is_input=True), name, virtual=True))
            own.client.open_virtual(own_in)
            writer = self._add_output(name, None)
            writer.open_virtual(own_out)
            self.address = own.name = _new_port(writer.ports(), listing.outputs, name)
            self.reply_name = _new_port(own.client.ports(), listing.inputs, name)
        for port in dict.fromkeys(_match(wanted, listing.inputs, "input", self.api) for wanted in inputs):
            self._inputs.append(other := _Input(Client(self.api, name, is_input=True), port, virtual=False))
            other.client.connect(port, own_in)
        if reply_to is not None:
            self.reply_name = _match(reply_to, listing.outputs, "output", self.api)
            self._add_output(name, self.reply_name).connect(self.reply_name, own_out)

    def _add_output(self, name: str, port: str | None) -> Client:
        client = Client(self.api, f"{name}-out" if self.api == "jack" else name, is_input=False)  # JACK's must differ
        self._outputs.append(ReplyOutput(client, port, lambda message: self.tell(message)))
        return client

    def _drain(self, port: _Input) -> list[Arrival]:
        """Reads a port's queue. The driver gives only gaps, so each time is kept between two reads, to stop drift."""
        began, messages = wall_time(), list(iter(port.client.poll, None))
        now, arrivals = wall_time(), []
        for data, gap in messages:
            stamp = port.emptied if port.latest is None else port.latest + gap
            port.latest = min(max(stamp, port.emptied), now)
            arrivals.append(Arrival(port.latest, port.name, bytes(data)))
        port.emptied = began
        if len(messages) >= QUEUE_SIZE - 1:
            self.tell(f"The queue of MIDI port {port.name!r} overflowed: messages after {len(messages):,} were lost")
        return arrivals

    def _report_overruns(self) -> None:
        for each in self._inputs:
            if each.client.sequencer and (overruns := each.client.sequencer.overruns()) > each.overruns:
                each.overruns = overruns
                self.tell(f"ALSA's buffer for MIDI port {each.name!r} overflowed, and messages were lost")

    def _drop_vanished(self, heard: set[str]) -> list[Arrival]:
        for output in tuple(self._outputs):
            if output.port and output.port not in output.client.ports():
                self.tell(f"MIDI port {output.port!r} has gone; replies no longer go there")
                self._outputs.remove(output)
                output.client.close()
        silent = (each for each in self._inputs if not each.virtual and each.name not in heard)
        gone = [each for each in silent if each.name not in each.client.ports()]
        for each in gone:
            if len(self._inputs) == 1:
                raise InputError(f"MIDI port {each.name!r} has gone; was it unplugged, or its program closed?")
            self.tell(f"MIDI port {each.name!r} has gone")
            self._inputs.remove(each)
            each.client.close()
        return [Arrival(wall_time(), each.name, closes=True) for each in gone]


def _choose(listings: list[DriverPorts], inputs: Sequence[str], reply_to: str | None) -> DriverPorts:
    """The first driver that works, or the first that has the ports asked for."""
    working = [listing for listing in listings if not listing.problem]
    if not working:
        raise NoMidiError(f"no MIDI driver works ({'; '.join(listing.problem for listing in listings)})")
    for listing in working:
        has_output = reply_to is None or _matches(reply_to, listing.outputs, listing.api)
        if has_output and all(_matches(wanted, listing.inputs, listing.api) for wanted in inputs):
            return listing
    return working[0]


def _matches(wanted: str, names: list[str], api: str) -> list[str]:
    """The whole name, or else every name that has it as a part."""
    part = wanted.casefold()
    matches = [name for name in names if name == wanted] or [name for name in names if name.casefold() == part]
    matches = matches or [name for name in names if part in name.casefold()]
    if not matches and api == "winmm":  # as other RtMidi programs show it, with its place in the list
        return [name for place, name in enumerate(names) if part in f"{name} {place}".casefold()]
    return matches


def _match(wanted: str, names: list[str], kind: str, api: str) -> str:
    matches = _matches(wanted, names, api)
    if len(matches) > 1:
        raise InputError(f"{wanted!r} matches several MIDI {kind}s; give more of the name: {', '.join(matches)}")
    if not matches:
        raise InputError(f"no MIDI {kind} matches {wanted!r}; there are: {', '.join(names) or 'none'}")
    return matches[0]


def _new_port(now: list[str], before: list[str], name: str) -> str:
    """The full name of the port that we have just made. The driver may have added to our name."""
    return next((port for port in now if port not in before and name in port), name)
