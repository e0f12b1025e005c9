"""Casio's parameter SysEx, and the in-chord judge.

F0 44 <model> dd 40 20 <category> <type, device, section, set: 8 bytes> <ID: 2> <flags> <blocks> <size> <value> F7

The message gives its own layout in bit fields, which no frame of an address map can say. So it is decoded here, and
then stored as any row of an address table is.
"""

from collections.abc import Iterable
from typing import NamedTuple

from receiver.chart import known
from receiver.chart.addresses import Entry, Slot
from receiver.chart.frames import to_number
from receiver.chart.model import Chart, Fact
from receiver.chart.toml_table import TomlTable
from receiver.devices.casio_pl40r.chords import chord_name
from receiver.engine import slots
from receiver.engine.firmware import Firmware
from receiver.engine.part import Part
from receiver.engine.state import BROADCAST, Verdict
from receiver.events import Source
from receiver.wire.names import hex_text

_CASIO = 0x44
_SET_PARAMETER = b"\x40\x20"
_FLAGS = 19  # 0rbbbbqq: array flag, block count minus 1, top bits of the ID


class Row(NamedTuple):
    entry: Entry
    blocks: int
    widths: tuple[int, ...]


class Map(NamedTuple):
    model: bytes
    headers: dict[int, bytes]  # by category
    rows: dict[tuple[int, int], Row]  # by category and ID
    source: Source


class Casio(Firmware):
    reads = (known.DEVICE_ID, "in_chord_judge", "chord_part", "chord_key_low", "chord_key_high")

    @classmethod
    def read_map(cls, table: TomlTable, chart: Chart) -> Map:
        categories = table.table("categories")
        headers = {
            categories.parse_hex(key, key, 1)[0]: categories.parse_hex(key, categories.text(key), 8)
            for key in categories.data
        }
        rows = {}
        for key, row, holder in table.rows("parameters"):
            category, number = holder.parse_hex(key, key, 2)
            if category not in headers:
                holder.fail(key, f"unknown category; Valid: {', '.join(categories.data)}")
            widths = (row.integer("bits", 1, 21), row.integer("or_bits", 1, 21, 0))
            sets = row.choice("sets", chart.names("system", "part"))
            entry = Entry(key, (chart.parameters[sets],), row.source())
            rows[category, number] = Row(entry, row.integer("blocks", 1, 16), widths)
        return Map(table.parse_hex("model", table.text("model"), 3), headers, rows, table.source())

    @classmethod
    def describe(cls, chart: Chart) -> Iterable[Fact]:
        layout: Map = chart.sysex
        yield Fact("Frame", f"F0 44 {hex_text(layout.model)} dd 40 20 ... F7, dd the device ID or 7F", layout.source)
        for (category, number), (entry, _, _) in layout.rows.items():
            parameter = entry.parameters[0]
            about = f"{parameter.about}: {parameter.show_range()}"
            yield Fact(f"Category {category:02X}, ID {number:02X}", about, entry.source)

    def power_on(self) -> None:
        self.changes_channel_messages = bool(self.state.settings["in_chord_judge"])

    def channel_message(self, part: Part, data: bytes) -> Verdict:
        verdict = super().channel_message(part, data)
        settings = self.state.settings
        if settings["in_chord_judge"] and data[0] >> 4 == 9 and data[2] and verdict[0] == "applied":
            span = range(settings["chord_key_low"], settings["chord_key_high"] + 1)
            if part.index + 1 == settings["chord_part"] and data[1] in span:
                chord = chord_name([key for key in part.keys_down if key in span]) or "none yet"
                source = self.state.chart.parameters["in_chord_judge"].source
                return "applied", f"{verdict[1]}; accompaniment chord: {chord}", source
        return verdict

    def makers_exclusive(self, data: bytes) -> Verdict:
        state = self.state
        layout: Map = state.chart.sysex
        if data[1] != _CASIO or data[2:5] != layout.model:
            return super().makers_exclusive(data)
        if len(data) > 6 and data[5] not in (state.settings[known.DEVICE_ID], BROADCAST):
            return state.wrong_device(data[5], state.settings[known.DEVICE_ID], layout.source)
        if len(data) > 8 and data[6:8] != _SET_PARAMETER:
            return state.ignore(f"Casio message type {hex_text(data[6:8])} is not in the chart")
        if len(data) <= _FLAGS + 1:
            return self._malformed(f"has {len(data)} bytes and ends before its parameter ID")
        flags = data[_FLAGS]
        category, number = data[8], data[17] | data[18] << 7 | (flags & 3) << 14
        unknown = f"Casio parameter {number:02X} of category {category:02X} is not in the chart"
        if flags & 0x40:
            return state.ignore(unknown)
        blocks = (flags >> 2 & 0x0F) + 1
        size_at = _FLAGS + 1 + blocks
        if len(data) <= size_at + 1:
            return self._malformed(f"has {len(data)} bytes and ends before its size byte")
        width = data[size_at] + 1
        value_bytes = data[size_at + 1 : -1]
        if len(value_bytes) != (needed := -(-width // 7)):
            return self._malformed(f"has {len(value_bytes)} value bytes, but its size byte calls for {needed}")
        row = layout.rows.get((category, number))
        if row is None or data[9:17] != layout.headers[category]:
            return state.ignore(unknown)
        if blocks != row.blocks or width not in row.widths:
            why = f"has {blocks} block bytes and {width} bits; this parameter takes {row.blocks} and {row.widths[0]}"
            return self._malformed(why, row.entry.source)
        return self._write(row.entry, data[size_at - 1], to_number(value_bytes[::-1]))

    def _malformed(self, problem: str, source: Source | None = None) -> Verdict:
        return self.state.reject("bad-sysex", f"Casio SysEx {problem}", source or self.state.chart.sysex.source)

    def _write(self, entry: Entry, selector: int, value: int) -> Verdict:
        state, parameter = self.state, entry.parameters[0]
        if parameter.scope == "part" and selector >= len(state.parts):
            why = f"There is no part {selector:02X}H; the last is {len(state.parts) - 1:02X}H"
            return state.ignore(why, entry.source, "value-out-of-range")
        slot = Slot(entry, selector if parameter.scope == "part" else None)
        return slots.store(state, slot, [state.clamp(parameter.name, value, entry.source)])
