"""One page's keys, pedals and wheels, as the bytes that a controller would send."""

from receiver.errors import InputError
from receiver.events import Gesture, ToneNumber
from receiver.files import Step, parse_script
from receiver.panel.device_group import DeviceGroup
from receiver.panel.event_history import PEDALS
from receiver.wire.names import BEND_CENTRE

_BANK_MSB, _MODULATION, _BANK_LSB = 0, 1, 32


class _Sender:
    """A step's `port` for one page. Two pages have the same name, but each has its own running status."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __str__(self) -> str:
        return self._name


class PageInput:
    def __init__(self, group: DeviceGroup) -> None:
        self.channel = 1
        self._group = group
        self._page, self._hex_box = _Sender("page"), _Sender("hex box")
        self._keys: dict[int, int] = {}  # the channel that each was struck on
        self._pressed: set[str] = set()  # a pedalboard's switches
        self._bent: int | None = None  # the channel
        self._generation = group.generation

    def strike(self, key: int, velocity: int) -> None:
        self._send(0x90, self.channel, key, velocity)
        self._keys[key] = self.channel

    def lift(self, key: int) -> None:
        self._reset_if_restarted()
        if channel := self._keys.pop(key, None):
            self._send(0x80, channel, key, 64)

    def toggle_pedal(self, name: str) -> None:
        """Down if the instrument has it up, and the other way round."""
        part = self._group.main.part_on(self.channel)
        self.control(self._pedal_number(name), 0 if part and part.values[name] else 127)

    def control(self, number: int, value: int) -> None:
        self._send(0xB0, self.channel, number, value)

    def choose_tone(self, number: ToneNumber) -> None:
        """A Program Change, after a Bank Select only if the part is in another bank."""
        part = self._group.devices[self._group.heard].part_on(self.channel)
        if part and (part.tone.asked[:2] != number[:2] or part.bank_waiting):
            self.control(_BANK_MSB, number.msb)
            self.control(_BANK_LSB, number.lsb)
        self._send(0xC0, self.channel, number.program)

    def modulate(self, value: int) -> None:
        self.control(_MODULATION, value)

    def bend(self, value: int, channel: int | None = None) -> None:
        high, low = divmod(value + BEND_CENTRE, 128)
        self._send(0xE0, channel or self.channel, low, high)
        self._bent = self.channel if value else None

    def send_hex(self, text: str) -> None:
        """Send a line of a script, without a time. The hex box is a sender with its own running status."""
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
                self._take(step.data, self._hex_box)

    def operate(self, gesture: Gesture) -> None:
        self._reset_if_restarted()
        if gesture.action == "release" and gesture.control not in self._pressed:
            return
        self._take(b"", self._page, gesture)
        if gesture.action == "press":
            self._pressed.add(gesture.control)
        elif gesture.action == "release":
            self._pressed.discard(gesture.control)

    def let_go(self) -> None:
        """Lift every key and pedal that this page left down, and no one else's."""
        self._reset_if_restarted()
        self._keys.clear()
        for control in sorted(self._pressed):
            self.operate(Gesture("release", control))
        releases = self._pending_releases()
        if releases and not self._group.main.receiver.plugged:
            self.operate(Gesture("plug"))
        for message in releases:
            self._send(*message)
        if self._bent:
            self.bend(0, self._bent)

    def close(self) -> None:
        """The page has gone: let go, and end its running status."""
        self.let_go()
        now = self._group.receiver.time
        for port in (self._page, self._hex_box):
            self._group.take(Step(now, b"", port=port, closes=True), now)

    def _pending_releases(self) -> list[tuple[int, int, int, int]]:
        releases, own = [], (self._page, self._hex_box)
        for device in self._group.devices:
            parts = device.receiver.parts
            for note in (note for part in parts for note in part.keys_down.values()):
                if isinstance(note.origin, Step) and note.origin.port in own:
                    releases.append((0x80, note.channel, note.key, 64))
            for (index, name), owner in device.history.pedal_owners.items():
                if owner in own and (channel := parts[index].channel):
                    releases.append((0xB0, channel, self._pedal_number(name), 0))
        return list(dict.fromkeys(releases))

    def _reset_if_restarted(self) -> None:
        """Forgets what this page holds down if the device was restarted, so that no release is sent."""
        if self._generation != self._group.generation:
            self._generation, self._keys, self._pressed, self._bent = self._group.generation, {}, set(), None

    def _send(self, status: int, channel: int, *data: int) -> None:
        self._reset_if_restarted()
        self._take(bytes([status | channel - 1, *data]), self._page)

    def _take(self, data: bytes, sender: _Sender, gesture: Gesture | None = None) -> None:
        self._group.touch()
        now = self._group.receiver.time if self._group.seeking else self._group.clock.now
        self._group.take(Step(now, data, gesture=gesture, port=sender), now)

    def _pedal_number(self, name: str) -> int:
        """The controller that the chart gives the pedal, or else the standard's."""
        pedals = self._group.main.history.pedals
        return next((number for number, pedal in pedals.items() if pedal == name), PEDALS[name])
