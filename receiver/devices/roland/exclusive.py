"""RQ1 and DT1: F0 41 <device> <model> <11 or 12> <address> <size or data> <checksum> F7."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from receiver.chart import known
from receiver.chart.model import Chart, Fact
from receiver.chart.toml_table import TomlTable
from receiver.devices.roland.addresses import Slot, describe_addresses, read_addresses, read_areas, to_digits, to_number
from receiver.engine.firmware import Firmware
from receiver.engine.state import BROADCAST, Verdict
from receiver.engine.writing import write
from receiver.events import Source
from receiver.rule_names import RuleName
from receiver.wire.names import hex_text

_Finding = tuple[RuleName, str, Source, str]
_ROLAND, _RQ1, _DT1 = 0x41, 0x11, 0x12


@dataclass
class Map:
    model: int
    width: int  # of an address, and of a size
    most_data: int
    gap: float  # between DT1 messages whose addresses begin with `gap_area`
    gap_area: bytes
    gap_source: Source
    broadcast: bool
    undocumented: list[range]  # areas that exist, but whose rows are not known
    partly_known: list[range]  # areas that may have more rows than the chart
    slots: dict[int, Slot]
    source: Source
    bulk: Any = None


def checksum(body: bytes) -> int:
    return -sum(body) % 128


class Roland(Firmware):
    """A subclass overrides `store` and `fetch` where an address does more than hold a value."""

    _last_write = -math.inf

    @classmethod
    def read_map(cls, table: TomlTable, chart: Chart) -> Map:
        width, gap = table.integer("address_bytes", 1, 4), table.table("gap")
        return Map(
            table.parse_hex("model", table.text("model"), 1)[0],
            width,
            table.integer("most_data", 1, 1024, 128),
            gap.number("ms", 0, 10_000, 0) / 1000,
            gap.hex("area", b""),
            gap.source(),
            table.flag("broadcast"),
            read_areas(table, "undocumented", width),
            read_areas(table, "partly_known", width),
            read_addresses(table, chart, width),
            table.source(),
        )

    @classmethod
    def describe(cls, chart: Chart) -> Iterable[Fact]:
        layout: Map = chart.sysex
        yield Fact("DT1", f"F0 41 dd {layout.model:02X} 12 {'aa ' * layout.width}data... sum F7", layout.source)
        if layout.gap:
            area = f" to area {hex_text(layout.gap_area)}" if layout.gap_area else ""
            yield Fact("Gap", f"At least {layout.gap * 1000:g} ms between DT1 messages{area}", layout.gap_source)
        yield from describe_addresses(layout.slots)

    @property
    def layout(self) -> Map:
        layout: Map = self.state.chart.sysex
        return layout

    @property
    def device_id(self) -> int:
        return self.state.settings[known.DEVICE_ID]

    def is_ours(self, data: bytes) -> bool:
        return len(data) > 4 and data[:2] == bytes([0xF0, _ROLAND]) and data[3] == self.layout.model

    def exclusive(self, data: bytes) -> Verdict:
        state, layout = self.state, self.layout
        if not self.is_ours(data):
            return super().exclusive(data)
        to_all = data[2] == BROADCAST != self.device_id and layout.broadcast
        if data[2] != self.device_id and not to_all:
            self.check_foreign_sum(data)
            return state.wrong_device(data[2], self.device_id, layout.source)
        if len(data) > 5 and data[4] not in (_RQ1, _DT1):
            return state.ignore(f"Roland command {data[4]:02X} is not in the chart", layout.source)
        command, body = "RQ1" if data[4] == _RQ1 else "DT1", data[5:-2]
        address, payload = body[: layout.width], body[layout.width :]
        if not payload or (command == "RQ1" and len(payload) != layout.width):
            rest = f"{layout.width} size bytes" if command == "RQ1" else "data"
            why = f"{command} of {len(data)} bytes; it needs {layout.width} address bytes, {rest} and a checksum"
            return state.reject("bad-sysex", why, layout.source)
        if data[-2] != (right := checksum(body)):
            why = f"{command} checksum is {data[-2]:02X}; it should be {right:02X}"
            fix = f"Send checksum {right:02X}: address, data and checksum must add up to a multiple of 128."
            return state.reject("bad-checksum", why, state.chart.source("checksum", layout.source), fix)
        if command == "RQ1":
            outcome, why, source = self.request(address, to_number(payload))
        else:
            outcome, why, source = self._paced(address, payload)
        if to_all and outcome == "applied":
            why, source = f"{why}; device ID 7F is assumed to mean all", Source(source.page, "assumed", source.note)
        return outcome, why, source

    def _paced(self, address: bytes, data: bytes) -> Verdict:
        state, layout = self.state, self.layout
        if state.timed and address.startswith(layout.gap_area):
            previous, self._last_write = self._last_write, state.time
            if layout.gap and state.too_soon(previous, layout.gap):
                gap, needed = max(0, state.began - previous) * 1000, layout.gap * 1000
                why = f"DT1 sent {gap:.4g} ms after the one before; the device needs {needed:g} ms"
                finding: _Finding = ("sysex-too-fast", why, layout.gap_source, f"Leave {needed:g} ms between them.")
                if state.settings.get(known.DROP_EARLY_MESSAGES):
                    return state.reject(*finding)
                state.caution(*finding)
        if len(data) > layout.most_data:
            why = f"DT1 with {len(data)} data bytes; a packet holds {layout.most_data} at most"
            return state.reject("bad-sysex", why, layout.source)
        return self.data_set(address, data)

    def data_set(self, address: bytes, data: bytes) -> Verdict:
        slot = self._find("DT1", address, len(data))
        if not isinstance(slot, Slot):
            return slot
        entry = slot.entry
        if entry.access == "read":
            return self.state.ignore(f"{entry.title()} can only be read, so DT1 does nothing", entry.source)
        values = entry.decode(data)
        if values is None:
            allowed = entry.allowed_text() + (f", as {entry.nibbles} nibbles" if entry.nibbles else "")
            why = f"{self._where(slot)}{entry.title()}: data {hex_text(data)} is outside {allowed}"
            return self.state.reject("value-out-of-range", why, entry.source, f"Send data within {allowed}.")
        return self.store(slot, values)

    def request(self, address: bytes, size: int) -> Verdict:
        slot = self._find("RQ1", address, size)
        if not isinstance(slot, Slot):
            return slot
        entry = slot.entry
        if entry.access == "write":
            return self.state.ignore(f"{entry.title()} can only be written, so RQ1 gets no answer", entry.source)
        values = self.fetch(slot)
        answer = self._where(slot) + entry.show(values)
        self.state.send(self.packet(to_number(address), entry.encode(values)), answer, entry.source)
        return "applied", f"RQ1 is answered: {answer}", entry.source

    def packet(self, address: int, data: bytes) -> bytes:
        body = to_digits(address, self.layout.width) + data
        return bytes([0xF0, _ROLAND, self.device_id, self.layout.model, _DT1, *body, checksum(body), 0xF7])

    def store(self, slot: Slot, values: list[int]) -> Verdict:
        state = self.state
        for parameter, value in zip(slot.entry.parameters, values, strict=True):
            if slot.drum:
                state.write_drum(*slot.drum, parameter.name, value)
            else:
                write(state, None if slot.part is None else state.parts[slot.part], parameter.name, value)
        return self.stored(slot, slot.entry.show(values))

    def stored(self, slot: Slot, what: str) -> Verdict:
        return "applied", self._where(slot) + what, slot.entry.source

    def fetch(self, slot: Slot) -> list[int]:
        state = self.state
        if slot.drum:
            values = state.drums.get(slot.drum, {})
        else:
            values = state.system if slot.part is None else state.parts[slot.part].values
        return [values.get(parameter.name, parameter.defaults[0]) for parameter in slot.entry.parameters]

    def _where(self, slot: Slot) -> str:
        if slot.drum:
            return f"Drum map {slot.drum[0]}" + (f", key {slot.drum[1]}: " if "r" in slot.entry.pattern else ": ")
        return "" if slot.part is None else f"Part {self.state.parts[slot.part].name}: "

    def _find(self, command: str, address: bytes, size: int) -> Slot | Verdict:
        state, layout, number = self.state, self.layout, to_number(address)
        slot = layout.slots.get(number)
        if slot and slot.entry.size == size:
            return slot
        what = f"{command} to {hex_text(address)}"
        if slot:
            entry = slot.entry
            why = f"{what} has size {size}; {entry.title()} has size {entry.size}"
            finding: _Finding = ("bad-sysex", why, layout.source, "Send one parameter a message, at its exact size.")
            if command != "DT1" or size != entry.or_size:
                return state.reject(*finding)
            state.caution(*finding)
            source = state.chart.source("short_write")
            return slot._replace(entry=entry._replace(parameters=entry.parameters[:size], source=source))
        if any(number in area for area in layout.undocumented):
            return state.ignore(f"{what}: that area exists, but its parameters are not known")
        for back in range(1, layout.most_data):
            if (holder := layout.slots.get(number - back)) and holder.entry.size > back:
                start = hex_text(to_digits(number - back, layout.width))
                why = f"{what} begins inside {holder.entry.title()}, at a # address"
                return state.reject(
                    "bad-sysex", why, layout.source, f"Send all {holder.entry.size} bytes from {start}."
                )
        if any(number in area for area in layout.partly_known):
            source = Source(layout.source.page, "assumed", "The manual's pages for this area were not all available")
            return state.reject("bad-sysex", f"{what}: not among the known addresses", source)
        return state.reject("bad-sysex", f"{what}: the map has no such address", layout.source)
