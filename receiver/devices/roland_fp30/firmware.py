"""What GS adds to the address table: mode set, tone selection, assignable controllers, and the bulk areas."""

import math
from collections import deque
from collections.abc import Iterable

from receiver.chart import known
from receiver.chart.model import Chart, Fact
from receiver.chart.toml_table import TomlTable
from receiver.devices.roland.addresses import Slot, to_digits, to_number
from receiver.devices.roland.exclusive import Map, Roland
from receiver.devices.roland_fp30.bulk import Bulk, join, read_bulk, split
from receiver.engine import modes, tones
from receiver.engine.state import DeviceState, Verdict
from receiver.engine.writing import write, write_all
from receiver.wire.names import hex_text

_MOST_WAITING = 256  # reply packets
# The only two values of a bulk block's flag byte whose meaning is known.
_PART_FLAGS = {
    0xB0: {known.DRUM: 1, known.ASSIGN_MODE: 0, known.MONO: 0},
    0x81: {known.DRUM: 0, known.ASSIGN_MODE: 1, known.MONO: 0},
}


class GS(Roland):
    reads = (
        *(
            known.DEVICE_ID,
            "sound_canvas",
            known.VOICE_RESERVE_TOTAL,
            "sound_map",
            known.RANDOM_PAN,
            known.BANK_LSB,
            known.BANK_LSB_WAITING,
        ),
        *(
            "rx_program_change",
            "rx_control_change",
            known.RX_BANK_SELECT_LSB,
            known.CC1,
            known.CC2,
            known.CC1_NUMBER,
            known.CC2_NUMBER,
        ),
    )

    def __init__(self, state: DeviceState) -> None:
        super().__init__(state)
        self.nibbles: dict[int, int] = {}  # by address: all that bulk messages have stored
        self._waiting: deque[bytes] = deque()

    @classmethod
    def read_map(cls, table: TomlTable, chart: Chart) -> Map:
        layout = super().read_map(table, chart)
        if "gs" not in chart.resets:
            table.fail("addresses", "mode set needs the row resets.gs; keep it")
        layout.bulk = read_bulk(table.table("bulk"), layout.slots, len(chart.part_names))
        return layout

    @classmethod
    def describe(cls, chart: Chart) -> Iterable[Fact]:
        yield from super().describe(chart)
        for area in chart.sysex.bulk.areas:
            about = f"Bulk area up to {hex_text(to_digits(area[-1], 3))}, in nibbles"
            yield Fact(hex_text(to_digits(area[0], 3)), about, chart.sysex.bulk.source)

    def store(self, slot: Slot, values: list[int]) -> Verdict:
        state = self.state
        if slot.name == "mode_set":
            if not values[0]:
                return modes.reset(state, state.chart.resets["gs"], slot.entry.source)
            write(state, None, "mode_set", values[0])
            return "applied", "Exit GS is noted; nothing else changes", state.chart.source("exit_gs")
        if slot.part is None:
            return super().store(slot, values)
        part = state.parts[slot.part]
        if slot.name == known.BANK and len(values) == 2:
            write(state, part, known.BANK_MSB, values[0])
            return self.stored(slot, tones.select_tone(state, part, *values))
        if slot.name == known.PAN:
            write_all(state, part, {known.RANDOM_PAN: int(not values[0])})
            if not values[0]:
                return self.stored(slot, "Pan = random")
        if slot.name == known.VOICE_RESERVE:
            total = values[0] + sum(other.values[known.VOICE_RESERVE] for other in state.parts if other is not part)
            limit = state.settings[known.VOICE_RESERVE_TOTAL]
            if total > limit:
                why = f"Voice reserve {values[0]} for part {part.name} would make a total of {total}, over {limit}"
                return state.reject("value-out-of-range", why, slot.entry.source, "Lower another part's first.")
        return super().store(slot, values)

    def fetch(self, slot: Slot) -> list[int]:
        if slot.name == known.PAN and slot.part is not None and self.state.parts[slot.part].values[known.RANDOM_PAN]:
            return [0]
        if slot.name == known.DRUM_PITCH and slot.drum:
            return [self.state.drums.get(slot.drum, {}).get(known.DRUM_PITCH, slot.drum[1])]
        return super().fetch(slot)

    def data_set(self, address: bytes, data: bytes) -> Verdict:
        state, start = self.state, to_number(address)
        bulk: Bulk = self.layout.bulk
        if not bulk.area_of(start):
            return super().data_set(address, data)
        span, what = range(start, start + len(data)), f"Bulk data, {len(data)} nibbles at {hex_text(address)}"
        if fault := self._overrun(span):
            return fault
        if max(data) > 0x0F:
            return state.reject("value-out-of-range", f"{what}: {max(data):02X} is no nibble", bulk.source)
        if not state.settings["sound_canvas"]:
            self.nibbles.update(zip(span, data, strict=True))
            why = f"{what}: stored, but not applied"
            return state.ignore(why, state.chart.source("bulk"), fix="--set sound_canvas=on applies it.")
        refused = self._load(span, data)
        if refused:
            why = f"{what}: out of range, and left as they were: {', '.join(dict.fromkeys(refused))}"
            state.notice("value-out-of-range", why, bulk.source)
            return "applied", why, bulk.source
        return "applied", f"{what}: loaded", bulk.source

    def request(self, address: bytes, size: int) -> Verdict:
        state, start = self.state, to_number(address)
        if not state.settings["sound_canvas"]:
            fix = "Do not wait for an answer; --set sound_canvas=on simulates a module that gives one."
            return state.ignore("RQ1 is not received", state.chart.source("rq1"), fix=fix)
        if not self.layout.bulk.area_of(start):
            return super().request(address, size)
        span, most = range(start, start + size), self.layout.most_data
        if fault := self._overrun(span):
            return fault
        if len(self._waiting) > _MOST_WAITING:
            return state.ignore("RQ1 is dropped: earlier bulk requests are still being answered", rule="sysex-too-fast")
        image = self._image(span)
        self._waiting += (self.packet(start + at, image[at : at + most]) for at in range(0, size, most))
        if self.due == math.inf:
            self.tick()
        return "applied", f"RQ1 is answered with {size} nibbles of bulk data", self.layout.bulk.source

    def tick(self) -> None:
        self.due = self.state.time + self.layout.gap if self._waiting else math.inf
        if self._waiting:
            self.state.send(self._waiting.popleft(), "Bulk data", self.layout.bulk.source)

    def _overrun(self, span: range) -> Verdict | None:
        area = self.layout.bulk.area_of(span.start)
        if span and span[-1] in area:
            return None
        why = f"{len(span)} nibbles from {hex_text(to_digits(span.start, 3))} do not fit the bulk area"
        fix = f"Give a size of 1 or more that ends at or before {hex_text(to_digits(area[-1], 3))}."
        return self.state.reject("bad-sysex", why, self.layout.source, fix)

    def _image(self, span: range) -> bytes:
        """The stored nibbles, with the present value of each known parameter laid over them."""
        bulk: Bulk = self.layout.bulk
        image = dict(self.nibbles)
        for field in bulk.fields:
            if field.start < span.stop and field.end > span.start:
                image.update(enumerate(field.to_nibbles(field.slot.entry.encode(self.fetch(field.slot))), field.start))
        for address, part in bulk.part_modes.items():
            if join(self.stored_value(address, address + 2))[0] in (0, *_PART_FLAGS):
                image.update(
                    enumerate(split(b"\xb0" if self.state.parts[part].values[known.DRUM] else b"\x81"), address)
                )
        return bytes(image.get(address, 0) for address in span)

    def stored_value(self, start: int, end: int) -> bytes:
        return bytes(self.nibbles.get(address, 0) for address in range(start, end))

    def _load(self, span: range, data: bytes) -> list[str]:
        """Apply each field that this packet completes; packets cross fields. Returns the titles of those refused."""
        state, refused = self.state, []
        bulk: Bulk = self.layout.bulk
        self.nibbles.update(zip(span, data, strict=True))
        for address, index in bulk.part_modes.items():
            flags = _PART_FLAGS.get(join(self.stored_value(address, address + 2))[0])
            if address + 1 in span and flags and flags[known.DRUM] != bool(state.parts[index].values[known.DRUM]):
                write_all(state, state.parts[index], flags)
        for field in bulk.fields:
            if field.end - 1 in span:
                slot = field.slot
                values = slot.entry.decode(field.from_nibbles(self.stored_value(field.start, field.end)))
                if values is None:
                    refused.append(slot.entry.title())
                elif slot.name == known.VOICE_RESERVE:  # the total is meaningless until all sixteen are in
                    super().store(slot, values)
                elif values != self.fetch(slot):  # a drum keeps its own pan and group unless they really change
                    self.store(slot, values)
        return refused
