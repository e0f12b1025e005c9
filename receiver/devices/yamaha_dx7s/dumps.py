"""The framing of bulk dumps and of requests for them.

F0 43 0n ff <count: 2> data checksum F7, or for a named dump F0 43 0n 7E, blocks of <count: 2> name data checksum, F7.
"""

from collections.abc import Iterable
from typing import NamedTuple

from receiver.rule_names import RuleName
from receiver.wire.makers import checksum

YAMAHA = 0x43
DUMP, CHANGE, REQUEST = 0x00, 0x10, 0x20  # the high half of the byte that holds the device number
NAMED = 0x7E


class Format(NamedTuple):
    code: str
    title: str
    number: int
    size: int  # data bytes in a block
    name: bytes = b""
    blocks: tuple[int, ...] = (1,)  # how many are taken; the first is how many are sent
    protected_by: int = 0  # the bit of the memory protect setting

    def __str__(self) -> str:
        return f"{self.title} ({self.code})"

    @property
    def counted(self) -> int:
        return len(self.name) + self.size

    def length(self, blocks: int) -> int:
        return 5 + blocks * (self.counted + 3)


INTERNAL, CARTRIDGE = 1, 2
VCED = Format("VCED", "voice", 0x00, 155)
ACED = Format("ACED", "additional voice data", 0x05, 49)
AMEM = Format("AMEM", "additional data of 32 voices", 0x06, 1120, protected_by=INTERNAL)
VMEM = Format("VMEM", "bank of 32 voices", 0x09, 4096, protected_by=INTERNAL)
PCED = Format("8973PE", "performance", NAMED, 51, b"LM  8973PE")
PMEM = Format("8973PM", "bank of 32 performances", NAMED, 1632, b"LM  8973PM", protected_by=INTERNAL)
SETUP = Format("8973S", "system setup", NAMED, 85, b"LM  8973S ")
TUNING = Format("MCRYE", "micro tuning", NAMED, 256, b"LM  MCRYE ")
USER_TUNINGS = tuple(
    Format("MCRYM", f"user tuning {slot + 1}", NAMED, 256, b"LM  MCRYM" + bytes([slot]), protected_by=INTERNAL)
    for slot in range(2)
)
CARTRIDGE_TUNINGS = Format("MCRYC", "set of cartridge tunings", NAMED, 256, b"LM  MCRYC ", (63, 64), CARTRIDGE)
SCALING = Format("FKSYE", "fractional scaling", NAMED, 492, b"LM  FKSYE ")
SCALINGS = Format("FKSYC", "set of 32 fractional scalings", NAMED, 492, b"LM  FKSYC ", (32,), CARTRIDGE)
FORMATS = (VCED, ACED, AMEM, VMEM, PCED, PMEM, SETUP, TUNING, *USER_TUNINGS, CARTRIDGE_TUNINGS, SCALING, SCALINGS)


class BadDump(Exception):
    """`data` is what the dump holds, if only a count or a checksum is wrong."""

    def __init__(self, rule: RuleName, problem: str, data: bytes | None = None) -> None:
        super().__init__(problem)
        self.rule, self.data = rule, data


def format_of(message: bytes, kind: int = DUMP) -> Format | None:
    """The format that a dump has, or that a request asks for. None for any other message."""
    if len(message) < 5 or message[:2] != bytes([0xF0, YAMAHA]) or message[2] & 0xF0 != kind:
        return None
    name_at = 6 if kind == DUMP else 4
    return next(
        (each for each in FORMATS if message[3] == each.number and message.startswith(each.name, name_at)), None
    )


def pieces(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def build(form: Format, device: int, data: bytes) -> bytes:
    blocks = (form.name + piece for piece in pieces(data, form.size))
    body = b"".join(bytes(divmod(form.counted, 128)) + block + bytes([checksum(block)]) for block in blocks)
    return bytes([0xF0, YAMAHA, DUMP | device, form.number]) + body + b"\xf7"


def change(device: int, group: int, number: int, value: int) -> bytes:
    return bytes([0xF0, YAMAHA, CHANGE | device, group, number, value, 0xF7])


def read(form: Format, message: bytes) -> bytes:
    """The data of all blocks, joined."""
    if len(message) not in map(form.length, form.blocks):
        raise BadDump("bad-sysex", f"has {len(message):,} bytes; it takes {form.length(form.blocks[0]):,}")
    blocks = pieces(message[4:-1], form.counted + 3)
    places = [f" in block {number}" if len(blocks) > 1 else "" for number in range(1, len(blocks) + 1)]
    for block, place in zip(blocks, places, strict=True):
        if not block.startswith(form.name, 2):
            raise BadDump("bad-sysex", f"has another name{place}")
    data = b"".join(block[2 + len(form.name) : -1] for block in blocks)
    if form in (SCALING, SCALINGS) and (stray := next((byte for byte in data if byte >> 4 != 3), None)) is not None:
        raise BadDump("bad-sysex", f"holds the byte {stray:02X}H; a scaling is made of 30H to 3FH")
    for block, place in zip(blocks, places, strict=True):
        if (count := block[0] << 7 | block[1]) != form.counted:
            raise BadDump("bad-sysex", f"gives its byte count as {count:,}{place}; it is {form.counted:,}", data)
        if block[-1] != (right := checksum(block[2:-1])):
            raise BadDump(
                "bad-checksum", f"has the checksum {block[-1]:02X}H{place}; its data needs {right:02X}H", data
            )
    return data


def to_nibbles(values: Iterable[int]) -> bytes:
    return bytes(0x30 | half for value in values for half in divmod(value, 16))


def from_nibbles(data: bytes) -> bytes:
    return bytes((high & 15) << 4 | low & 15 for high, low in zip(data[::2], data[1::2], strict=True))
