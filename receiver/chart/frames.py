"""The frame of a maker's SysEx message, written as a manual prints it: "F0 41 dd model 12 address data sum F7"."""

import re
from typing import Literal, NamedTuple

from receiver.chart.source import Source
from receiver.chart.toml_table import TomlTable
from receiver.wire.makers import checksum
from receiver.wire.names import hex_text, listed

Purpose = Literal["write", "request", "not-modelled"]
_COUNT_BYTES = 2
_FIELDS = {
    "write": (r"(count )?address data( sum)?", "[count] address data [sum]"),
    "request": (r"address( size)?( sum)?", "address [size] [sum]"),
    "not-modelled": (r"data", "data"),
}


def to_number(digits: bytes) -> int:
    """The number in an address or a size: 7 bits a byte, high byte first."""
    return sum(byte << 7 * place for place, byte in enumerate(digits[::-1]))


def to_digits(number: int, width: int) -> bytes:
    return bytes(number >> 7 * place & 0x7F for place in reversed(range(width)))


class Head(NamedTuple):
    """The fixed bytes with which a message begins. The device number has no bits set in them."""

    fixed: bytes
    device_at: int | None
    device_mask: int
    model_end: int  # up to here, all frames of one model are alike

    def begins(self, message: bytes) -> bool:
        return self._agrees(message, len(self.fixed), self.device_mask)

    def is_same_model(self, message: bytes) -> bool:
        return self._agrees(message, self.model_end, 0x7F if self.model_end < len(self.fixed) else self.device_mask)

    def _agrees(self, message: bytes, length: int, free_bits: int) -> bool:
        pairs = enumerate(zip(message, self.fixed[:length], strict=False))
        return len(message) > length and not any(
            (got ^ own) & ~(free_bits if at == self.device_at else 0) for at, (got, own) in pairs
        )

    def device(self, message: bytes) -> int | None:
        return None if self.device_at is None else message[self.device_at] & self.device_mask

    def for_device(self, device: int) -> bytes:
        own = device & self.device_mask if device <= self.device_mask else 0
        return bytes(byte | own if at == self.device_at else byte for at, byte in enumerate(self.fixed))


class Content(NamedTuple):
    """What follows the head of a message."""

    announced: int | None  # the number of data bytes, if the frame gives it
    address: bytes
    rest: bytes  # the data, or the size
    right_sum: int | None


class Frame(NamedTuple):
    """A row of `[sysex.frames]`: one kind of message."""

    title: str
    text: str
    purpose: Purpose
    head: Head
    fields: tuple[str, ...]
    spans: bool  # one message may cover several rows of the address table
    only_if: str  # a setting that must be on
    source: Source

    def split(self, message: bytes, width: int) -> Content | None:
        """The fields of a message. None if it has a length that this frame cannot have."""
        body = message[len(self.head.fixed) : -2 if "sum" in self.fields else -1]
        start = _COUNT_BYTES * ("count" in self.fields)
        address, rest = body[start : start + width], body[start + width :]
        fits = bool(rest) if "data" in self.fields else len(rest) == width * ("size" in self.fields)
        if len(address) < width or not fits:
            return None
        right_sum = checksum(body) if "sum" in self.fields else None
        return Content(to_number(body[:start]) if start else None, address, rest, right_sum)

    def needs(self, width: int) -> str:
        words = {"count": "2 count bytes", "data": "data", "sum": "a checksum"}
        return listed([words.get(field, f"{width} {field} bytes") for field in self.fields])

    def build(self, device: int, address: bytes, data: bytes) -> bytes:
        body = to_digits(len(data), _COUNT_BYTES * ("count" in self.fields)) + address + data
        return self.head.for_device(device) + body + bytes([checksum(body)] * ("sum" in self.fields)) + b"\xf7"


def read_head(row: TomlTable, key: str, model: bytes = b"") -> tuple[Head, list[str]]:
    """The head of the message at `key`, and the words between it and the F7."""
    words = row.text(key).lower().split()
    if words[:1] != ["f0"] or words[-1:] != ["f7"] or len(words) < 3:
        row.fail(key, "give the whole message, from F0 to F7")
    fixed, device_at, mask, model_end, rest = bytearray(b"\xf0"), None, 0, 0, words[1:-1]
    while rest and re.fullmatch("[0-7][0-9a-fn]|dd|model", rest[0]):
        word = rest.pop(0)
        if word == "model":
            if not model:
                row.fail(key, "`model` stands for sysex.model, which is not given")
            fixed += model
            model_end = len(fixed)
        elif word == "dd" or word[1] == "n":
            if device_at is not None:
                row.fail(key, "give the device number once")
            device_at, mask = len(fixed), 0x7F if word == "dd" else 0x0F
            fixed.append(0 if word == "dd" else int(word[0]) << 4)
        else:
            fixed.append(int(word, 16))
    return Head(bytes(fixed), device_at, mask, model_end or len(fixed)), rest


def read_frame(name: str, row: TomlTable, model: bytes, settings: list[str], source: Source) -> Frame:
    purpose: Purpose = row.choice("does", ("write", "request", "not-modelled"))
    head, fields = read_head(row, "bytes", model)
    pattern, form = _FIELDS[purpose]
    if not re.fullmatch(pattern, " ".join(fields)):
        valid = f"hex bytes up to 7F, with dd or a byte such as 1n for the device number, and then: {form}"
        row.fail("bytes", f"{' '.join(fields)!r} is not valid in a frame that does {purpose}; give {valid}")
    text = row.text("bytes").replace("model", hex_text(model))
    title, only_if = row.text("name", name.upper()), row.choice("only_if", settings, "")
    return Frame(title, text, purpose, head, tuple(fields), row.flag("spans"), only_if, row.source(source))
