"""One page's keys, pedals and wheels, as the bytes that a controller would send."""

from receiver.engine.events import Gesture
from receiver.errors import InputError
from receiver.files import parse_script
from receiver.panel.bench import Bench
from receiver.panel.journal import PEDALS, Origin

_CENTRE = 8192
_MODULATION = 1


class Hands:
    def __init__(self, bench: Bench) -> None:
        self.channel = 1
        self._bench = bench
        self._keys: dict[int, int] = {}  # the channel that each was struck on
        self._pressed: set[str] = set()  # a pedalboard's switches
        self._bent: int | None = None  # the channel
        self._generation = bench.generation

    def strike(self, key: int, velocity: int) -> None:
        self._send(0x90, self.channel, key, velocity)
        self._keys[key] = self.channel

    def lift(self, key: int) -> None:
        self._forget_the_past()
        if channel := self._keys.pop(key, None):
            self._send(0x80, channel, key, 64)

    def pedal(self, name: str) -> None:
        """Down if the instrument has it up, and the other way round."""
        part = self._bench.main.part_on(self.channel)
        self.control(PEDALS[name], 0 if part and part.values[name] else 127)

    def control(self, number: int, value: int) -> None:
        self._send(0xB0, self.channel, number, value)

    def modulate(self, value: int) -> None:
        self.control(_MODULATION, value)

    def bend(self, value: int, channel: int | None = None) -> None:
        high, low = divmod(value + _CENTRE, 128)
        self._send(0xE0, channel or self.channel, low, high)
        self._bent = self.channel if value else None

    def type(self, text: str) -> None:
        """The hex box takes what a script's line can hold, but no time. It is a sender with its own running status."""
        try:
            stream = parse_script(text, "")
        except InputError as error:
            raise InputError(str(error).partition(": ")[2]) from None
        if stream.timed or not stream.steps:
            raise InputError("Type bytes in hex, such as 90 3C 64; for bytes with times, open a script")
        for step in stream.steps:
            if step.gesture:
                self.operate(step.gesture)
            elif step.data:
                self._bench.touch()
                self._bench.receive(step.data, self._bench.clock.now, Origin(self, "hex box"), (self, "hex"))

    def operate(self, gesture: Gesture) -> None:
        self._forget_the_past()
        if gesture.action == "release" and gesture.control not in self._pressed:
            return
        self._bench.touch()
        self._bench.operate(gesture, self._bench.clock.now, Origin(self, "page"))
        if gesture.action == "press":
            self._pressed.add(gesture.control)
        elif gesture.action == "release":
            self._pressed.discard(gesture.control)

    def let_go(self) -> None:
        """Lift every key and pedal that this page left down, and no one else's."""
        self._forget_the_past()
        self._keys.clear()
        for control in sorted(self._pressed):
            self.operate(Gesture("release", control))
        owed = self._owed()
        if owed and not self._bench.main.receiver.plugged:
            self.operate(Gesture("plug"))
        for message in owed:
            self._send(*message)
        if self._bent:
            self.bend(0, self._bent)

    def leave(self) -> None:
        self.let_go()
        for port in (self, (self, "hex")):
            self._bench.disconnect(port)

    def _owed(self) -> list[tuple[int, int, int, int]]:
        owed = []
        for station in self._bench.stations:
            parts = station.receiver.parts
            for note in (note for part in parts for note in part.keys_down.values()):
                if isinstance(note.origin, Origin) and note.origin.sender is self:
                    owed.append((0x80, note.channel, note.key, 64))
            for (index, name), owner in station.journal.pedal_owners.items():
                if owner is self and (channel := parts[index].channel):
                    owed.append((0xB0, channel, PEDALS[name], 0))
        return list(dict.fromkeys(owed))

    def _forget_the_past(self) -> None:
        """A device that has been switched on since is owed nothing."""
        if self._generation != self._bench.generation:
            self._generation, self._keys, self._pressed, self._bent = self._bench.generation, {}, set(), None

    def _send(self, status: int, channel: int, *data: int) -> None:
        self._forget_the_past()
        self._bench.touch()
        self._bench.receive(bytes([status | channel - 1, *data]), self._bench.clock.now, Origin(self, "page"), self)
