"""Bulk areas: long runs of nibbles in which the individual parameters lie at fixed places."""

import re
from typing import NamedTuple

from receiver.chart.toml_table import TomlTable
from receiver.devices.roland.addresses import BLOCK_PARTS, Slot, read_areas, to_number
from receiver.events import Source


class Field(NamedTuple):
    start: int  # the address of its first nibble
    slot: Slot

    @property
    def end(self) -> int:
        return self.start + (self.slot.entry.nibbles or 2 * self.slot.entry.size)

    def to_nibbles(self, data: bytes) -> bytes:
        return data if self.slot.entry.nibbles else split(data)

    def from_nibbles(self, nibbles: bytes) -> bytes:
        return nibbles if self.slot.entry.nibbles else join(nibbles)


class Bulk(NamedTuple):
    areas: list[range]
    fields: list[Field]
    part_modes: dict[int, int]  # address -> part, for the byte of flags
    source: Source

    def area_of(self, address: int) -> range | None:
        return next((area for area in self.areas if address in area), None)


def split(data: bytes) -> bytes:
    return bytes(nibble for byte in data for nibble in divmod(byte, 16))


def join(nibbles: bytes) -> bytes:
    return bytes(high << 4 | low for high, low in zip(nibbles[::2], nibbles[1::2], strict=True))


def read_bulk(table: TomlTable, slots: dict[int, Slot], part_count: int) -> Bulk:
    """Each block gives, at decimal byte offsets, the individual addresses whose values lie there one after another."""
    bulk = Bulk(read_areas(table, "areas", 3), [], {}, table.source())

    def address(row: TomlTable, key: str, text: str, **letters: str) -> int:
        filled = re.sub("rr|x|m", lambda found: letters.get(found[0], found[0]), text.lower())
        return to_number(row.parse_hex(key, filled, 3))

    def place(block: TomlTable, base: int, **letters: str) -> None:
        for key in block.data:
            if not (key.isdecimal() and len(key) < 6):
                block.fail(key, "not an offset; give a decimal number of bytes")
            start = base + 2 * int(key)
            for text in block.texts(key):
                for number in range(128 if "rr" in text.lower() else 1):
                    # An address that the chart has removed leaves its bytes stored, but not applied.
                    slot = slots.get(address(block, key, text, **letters, rr=f"{number:02x}"))
                    if slot:
                        bulk.fields.append(Field(start, slot))
                    start = bulk.fields[-1].end if slot else start + 2

    if not bulk.areas:
        return bulk
    place(table.table("system"), address(table, "system_at", table.text("system_at")))
    parts_at, part_bytes = address(table, "parts_at", table.text("parts_at")), table.integer("part_bytes", 1, 1024)
    flags, part, drum = table.integer("part_flags", 0, part_bytes), table.table("part"), table.table("drum")
    for block, index in enumerate(BLOCK_PARTS):
        place(part, parts_at + 2 * part_bytes * block, x=f"{block:x}")
        if index < part_count:
            bulk.part_modes[parts_at + 2 * (part_bytes * block + flags)] = index
    for number in "01":
        place(drum, address(table, "drums_at", table.text("drums_at"), m=number), m=number)
    return bulk
