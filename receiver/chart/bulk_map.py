"""A chart's `[sysex.bulk]` table: long runs of nibbles in which the individual parameters lie at fixed places."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from receiver.chart import known
from receiver.chart.addresses import BLOCK_PARTS, Slot
from receiver.chart.frames import to_number
from receiver.chart.parameters import Parameter, names_in
from receiver.chart.source import Source
from receiver.chart.toml_table import TomlTable


class Field(NamedTuple):
    """The place of one parameter in a bulk area."""

    start: int  # the address of its first nibble
    slot: Slot

    @property
    def end(self) -> int:
        return self.start + self.slot.entry.size * (1 if self.slot.entry.in_nibbles else 2)

    def to_nibbles(self, data: bytes) -> bytes:
        return data if self.slot.entry.in_nibbles else split(data)

    def from_nibbles(self, nibbles: bytes) -> bytes:
        return nibbles if self.slot.entry.in_nibbles else join(nibbles)


class BulkMap(NamedTuple):
    areas: list[range]
    fields: list[Field]
    flag_bytes: dict[int, int]  # by address: the part whose byte of flags lies there
    flag_values: dict[int, dict[str, int]]  # what the known values of that byte set; each gives `drum`
    only_if: str  # a setting that must be on for the data to be applied
    source: Source

    def area_of(self, address: int) -> range | None:
        return next((area for area in self.areas if address in area), None)


def split(data: bytes) -> bytes:
    return bytes(nibble for byte in data for nibble in divmod(byte, 16))


def join(nibbles: bytes) -> bytes:
    return bytes(high << 4 | low for high, low in zip(nibbles[::2], nibbles[1::2], strict=True))


def read_ranges(table: TomlTable, key: str, width: int) -> list[range]:
    """A list such as ["48 00 00 - 48 1D 0F"]."""
    ends = [[to_number(table.parse_hex(key, end, width)) for end in text.split("-")] for text in table.texts(key)]
    return [range(pair[0], pair[-1] + 1) for pair in ends]


def read_bulk(
    table: TomlTable, slots: dict[int, Slot], parameters: Mapping[str, Parameter], part_count: int, width: int
) -> BulkMap | None:
    """Each block gives, at decimal byte offsets, the individual addresses whose values lie there one after another."""
    settings = names_in(parameters, "settings")
    areas, only_if = read_ranges(table, "areas", width), table.choice("only_if", settings, "")
    bulk = BulkMap(areas, [], {}, _flag_values(table), only_if, table.source())

    def address(row: TomlTable, key: str, text: str, **letters: str) -> int:
        filled = re.sub("rr|x|m", lambda found: letters.get(found[0], found[0]), text.lower())
        return to_number(row.parse_hex(key, filled, width))

    def place(block: TomlTable, base: int, **letters: str) -> None:
        for key in block.data:
            if not (key.isdecimal() and len(key) < 6):
                block.fail(key, "not an offset; give a decimal number of bytes")
            start = base + 2 * int(key)
            for text in block.texts(key):
                first = address(block, key, text, **letters, rr="00")
                step = address(block, key, text, **letters, rr="01") - first if "rr" in text.lower() else 0
                for drum_key in range(128 if step else 1):
                    # An address that the chart has removed leaves its bytes stored, but not applied.
                    slot = slots.get(first + drum_key * step)
                    if slot:
                        bulk.fields.append(Field(start, slot))
                    start = bulk.fields[-1].end if slot else start + 2

    if not bulk.areas:
        return None
    place(table.table("system"), address(table, "system_at", table.text("system_at")))
    parts_at, part_bytes = address(table, "parts_at", table.text("parts_at")), table.integer("part_bytes", 1, 1024)
    flags, part, drum = table.integer("part_flags", 0, part_bytes), table.table("part"), table.table("drum")
    for block, index in enumerate(BLOCK_PARTS):
        place(part, parts_at + 2 * part_bytes * block, x=f"{block:x}")
        if index < part_count:
            bulk.flag_bytes[parts_at + 2 * (part_bytes * block + flags)] = index
    for number in "01":
        place(drum, address(table, "drums_at", table.text("drums_at"), m=number), m=number)
    return bulk


def _flag_values(table: TomlTable) -> dict[int, dict[str, int]]:
    found = {}
    for key, row, holder in table.rows("flags"):
        if not re.fullmatch("[0-9a-f]{2}", key):
            holder.fail(key, "not a byte; give two hex digits")
        names = [known.DRUM, *(row.match(name, name, known.NEUTRAL_PART) for name in row.data)]
        found[int(key, 16)] = {name: row.integer(name, *known.bounds(name)) for name in names}
    return found
