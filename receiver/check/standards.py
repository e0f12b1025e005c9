"""Which standard a song was written for, and what its messages mean under that standard.

This is the author's side of the comparison. The instrument's side is the engine's events.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, Self

from receiver.chart.addresses import BLOCK_PARTS
from receiver.files.stream import Step

Standard = Literal["GM1", "GM2", "GS", "XG"]
Number = tuple[Literal["rpn", "nrpn"], int, int]

RESET_TITLES: Mapping[Standard, str] = {
    "GM1": "GM System On",
    "GM2": "GM2 System On",
    "GS": "GS Reset",
    "XG": "XG System On",
}
DRUM_CHANNEL = 10
BEND_RANGE: Number = ("rpn", 0, 0)
CONTROLLERS_READ = frozenset((0, 32, 98, 99, 100, 101, 121))  # `Meaning.read` takes no notice of the others

_GM2_DRUMS, _GM2_TONES = 120, 121
_XG_EFFECTS, _XG_DRUMS = 64, (126, 127)
_GS_CM64_TONES = (126, 127)
_PIANOS = range(6)  # the programs that are pianos in those banks too
# The bank MSBs in which some standard has tones. GS's variations are in the low ones.
USED_BANKS = frozenset((*range(41), _XG_EFFECTS, _GM2_DRUMS, _GM2_TONES, *_XG_DRUMS))
POLY_ON = 127
_GS_FIELDS = {0x00: "bank_msb", 0x01: "program", 0x02: "channel", 0x15: "drum", 0x16: "key_shift"}
_XG_FIELDS = {0x01: "bank_msb", 0x02: "bank_lsb", 0x03: "program", 0x04: "channel", 0x07: "drum", 0x08: "key_shift"}


def _is_gs(data: bytes) -> bool:
    return len(data) > 10 and data[:2] == b"\xf0\x41" and data[3:5] == b"\x42\x12"


def _is_xg(data: bytes) -> bool:
    return len(data) > 8 and data[:2] == b"\xf0\x43" and data[2] >> 4 == 1 and data[3] == 0x4C


def is_reset(data: bytes) -> bool:
    """Whether it is a standard's reset, or GM System Off, which resets an instrument too."""
    return bool(reset_of(data)) or (data[:2] == b"\xf0\x7e" and data[3:4] == b"\x09")


def reset_of(data: bytes) -> Standard | None:
    """The standard whose reset this message is, for whichever device ID."""
    if len(data) == 6 and data[:2] == b"\xf0\x7e" and data[3] == 9 and data[4] in (1, 3):
        return "GM1" if data[4] == 1 else "GM2"
    if _is_gs(data) and (data[5:9] == b"\x40\x00\x7f\x00" or data[5:8] == b"\x00\x00\x7f"):  # or System Mode Set
        return "GS"
    return "XG" if _is_xg(data) and data[4:7] in (b"\x00\x00\x7e", b"\x00\x00\x7f") else None


@dataclass(slots=True)
class MeantPart:
    """One of the 16 parts of the instrument that the author had."""

    channel: int
    drum: bool
    bank: tuple[int, int] = (0, 0)  # MSB and LSB, as of the last Program Change
    program: int | None = None
    key_shift: int = 0  # semitones, set by SysEx
    bank_msb: int = 0  # waits for a Program Change, as does the LSB
    bank_lsb: int = 0


class Meaning:
    """Give it a song's messages in order. Between them, it holds the state that the author meant."""

    def __init__(self) -> None:
        self.written_for: Standard | None = None  # GS and XG songs often begin with GM System On as well
        self.mode: Standard | None = None  # the standard in force now
        self._reset(None)

    @classmethod
    def of(cls, steps: Iterable[Step]) -> Self:
        """The meaning at the end of these steps."""
        meaning = cls()
        for step in steps:
            if step.data and step.data[0] >= 0xB0:
                meaning.read(step.data)
        return meaning

    def part(self, channel: int) -> MeantPart | None:
        """The part that plays a channel: its own, if that still listens to it."""
        own = self.parts[channel - 1]
        return own if own.channel == channel else next((each for each in self.parts if each.channel == channel), None)

    def selected(self, channel: int) -> Number | None:
        """The RPN or NRPN that Data Entry is for, once both halves of its number have been sent."""
        numbers = self._numbers[channel - 1]
        is_rpn = next(reversed(numbers), 101) >= 100
        msb, lsb = numbers.get(101 if is_rpn else 99, 127), numbers.get(100 if is_rpn else 98, 127)
        return None if 127 in (msb, lsb) else ("rpn" if is_rpn else "nrpn", msb, lsb)

    def is_capital_tone(self, part: MeantPart) -> bool:
        """Whether the bank asks for no more than the General MIDI tone of that program number."""
        msb, lsb = part.bank
        if self.mode == "GM1" or (msb == 0 and self.mode == "GS"):  # in GS the LSB only picks a model's tone map
            return True
        return lsb == 0 and (msb in (0, _GM2_TONES) or part.drum)

    def other_tone_set(self, part: MeantPart) -> str:
        """The name of the bank, if its programs are not in General MIDI's order."""
        if self.mode == "XG" and part.bank[0] == _XG_EFFECTS:
            return "XG's bank of sound effects"
        is_cm64 = self.mode == "GS" and part.bank[0] in _GS_CM64_TONES and (part.program or 0) not in _PIANOS
        return "GS's bank of CM-64 tones" if is_cm64 else ""

    def read(self, data: bytes) -> bool:
        """Take one whole message. Returns whether it was a reset or set a part's tone, channel, mode or key."""
        kind, channel = data[0] >> 4, (data[0] & 0x0F) + 1
        if data[0] == 0xF0:
            return self._exclusive(data)
        if kind == 0xC and len(data) == 2:
            self._set_channel(channel, "program", data[1])
            return True
        if kind == 0xB and len(data) == 3 and data[1] in CONTROLLERS_READ:
            numbers = self._numbers[channel - 1]
            if data[1] in (0, 32):
                self._set_channel(channel, "bank_lsb" if data[1] else "bank_msb", data[2])
            elif data[1] == 121:
                numbers.clear()
            else:
                numbers.pop(data[1], None)  # so that it counts as the latest
                numbers[data[1]] = data[2]
        return False

    def _reset(self, mode: Standard | None) -> None:
        self.mode = mode
        self.parts = [MeantPart(channel, channel == DRUM_CHANNEL) for channel in range(1, 17)]
        self._numbers: list[dict[int, int]] = [{} for _ in range(16)]  # by channel, then by controller
        if mode == "XG":
            self.parts[DRUM_CHANNEL - 1].bank_msb = _XG_DRUMS[1]

    def _exclusive(self, data: bytes) -> bool:
        if standard := reset_of(data):
            if standard != "GM1" or self.written_for is None:
                self.written_for = standard
            self._reset(standard)
            return True
        if _is_gs(data):
            self._assume("GS")
            if data[5] == 0x40 and data[6] >> 4 == 1:
                return self._write(self.parts[BLOCK_PARTS[data[6] & 0x0F]], _GS_FIELDS, data[7], data[8:-2])
        elif _is_xg(data):
            self._assume("XG")
            if data[4] == 0x08 and data[5] < 16:
                return self._write(self.parts[data[5]], _XG_FIELDS, data[6], data[7:-1])
        return False

    def _assume(self, standard: Standard) -> None:
        """A song that sets a standard's parameters was written for it, even with no reset."""
        if self.written_for in (None, "GM1"):
            self.written_for = self.mode = standard
            if standard == "XG" and not self.parts[DRUM_CHANNEL - 1].bank_msb:
                self.parts[DRUM_CHANNEL - 1].bank_msb = _XG_DRUMS[1]

    def _write(self, part: MeantPart, fields: Mapping[int, str], start: int, values: bytes) -> bool:
        known = [(fields[address], value) for address, value in enumerate(values, start) if address in fields]
        for name, value in known:
            self._set(part, name, value)
        return bool(known)

    def _set_channel(self, channel: int, name: str, value: int) -> None:
        for part in self.parts:
            if part.channel == channel:
                self._set(part, name, value)

    def _set(self, part: MeantPart, name: str, value: int) -> None:
        if name == "bank_msb":
            part.bank_msb = value
        elif name == "bank_lsb":
            part.bank_lsb = value
        elif name == "channel":
            part.channel = value + 1  # above 16 is off
        elif name == "drum":
            part.drum = bool(value)
            if self.mode == "XG" and part.drum != (part.bank_msb in _XG_DRUMS):  # the bank follows the part's mode
                part.bank_msb = _XG_DRUMS[1] if part.drum else 0
        elif name == "key_shift":
            part.key_shift = value - 64
        else:
            part.program, part.bank = value, (part.bank_msb, part.bank_lsb)
            if self.mode == "XG":
                part.drum = part.bank_msb in _XG_DRUMS
            elif self.mode == "GM2" and part.bank_msb in (_GM2_DRUMS, _GM2_TONES):
                part.drum = part.bank_msb == _GM2_DRUMS
            elif self.mode is None and part.bank_msb == _GM2_DRUMS:  # no other standard uses this bank
                part.drum = True
