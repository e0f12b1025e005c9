"""The memory behind a chart's bulk areas: packets of nibbles are stored, applied and read back."""

from receiver.chart import known
from receiver.chart.bulk_map import BulkMap, join, split
from receiver.chart.frames import to_digits
from receiver.engine import slots
from receiver.engine.state import DeviceState, Verdict
from receiver.engine.writing import write_all
from receiver.wire.names import hex_text


class BulkMemory:
    def __init__(self, state: DeviceState, layout: BulkMap, width: int) -> None:
        self._state, self.layout, self._width = state, layout, width
        self._nibbles: dict[int, int] = {}  # by address: all that bulk messages have stored

    def write(self, start: int, data: bytes) -> Verdict:
        state, layout, span = self._state, self.layout, range(start, start + len(data))
        what = f"Bulk data, {len(data)} nibbles at {self._text(start)}"
        if fault := self.refuse_overrun(span):
            return fault
        if max(data) > 0x0F:
            return state.reject("value-out-of-range", f"{what}: {max(data):02X} is no nibble", layout.source)
        self._nibbles.update(zip(span, data, strict=True))
        if layout.only_if and not state.settings[layout.only_if]:
            why, fix = f"{what}: stored, but not applied", f"--set {layout.only_if}=on applies it."
            return state.ignore(why, state.chart.source("bulk"), fix=fix)
        if refused := self._apply(span):
            why = f"{what}: out of range, and left as they were: {', '.join(dict.fromkeys(refused))}"
            state.notice("value-out-of-range", why, layout.source)
            return "applied", why, layout.source
        return "applied", f"{what}: loaded", layout.source

    def refuse_overrun(self, span: range) -> Verdict | None:
        area = self.layout.area_of(span.start) or span
        if span and span[-1] in area:
            return None
        why = f"{len(span)} nibbles from {self._text(span.start)} do not fit the bulk area"
        fix = f"Give a size of 1 or more that ends at or before {self._text(area.stop - 1)}."
        return self._state.reject("bad-sysex", why, self._state.chart.source("bulk_areas", self.layout.source), fix)

    def read(self, span: range) -> bytes:
        """The stored nibbles, with the present value of each known parameter laid over them."""
        state, layout, image = self._state, self.layout, dict(self._nibbles)
        for field in layout.fields:
            if field.start < span.stop and field.end > span.start:
                data = field.slot.entry.encode(slots.fetch(state, field.slot))
                image.update(enumerate(field.to_nibbles(data), field.start))
        by_kind = {bool(values[known.DRUM]): byte for byte, values in layout.flag_values.items()}
        for address, part in layout.flag_bytes.items():
            byte = by_kind.get(bool(state.parts[part].values[known.DRUM]))
            if byte is not None and self._flags(address) in (0, *layout.flag_values):
                image.update(enumerate(split(bytes([byte])), address))
        return bytes(image.get(address, 0) for address in span)

    def _text(self, address: int) -> str:
        return hex_text(to_digits(address, self._width))

    def _stored(self, start: int, end: int) -> bytes:
        return bytes(self._nibbles.get(address, 0) for address in range(start, end))

    def _flags(self, address: int) -> int:
        return join(self._stored(address, address + 2))[0]

    def _apply(self, span: range) -> list[str]:
        """Apply each field that this packet completes; packets cross fields. Returns the titles of those refused."""
        state, refused = self._state, []
        for address, index in self.layout.flag_bytes.items():
            flags, part = self.layout.flag_values.get(self._flags(address)), state.parts[index]
            if address + 1 in span and flags and bool(flags[known.DRUM]) != bool(part.values[known.DRUM]):
                write_all(state, part, flags)
        for field in self.layout.fields:
            if field.end - 1 in span:
                slot = field.slot
                values = slot.entry.decode(field.from_nibbles(self._stored(field.start, field.end)))
                if values is None:
                    refused.append(slot.entry.title())
                elif values != slots.fetch(state, slot):  # a drum keeps its own pan and group unless they change
                    slots.store(state, slot, values)
        return refused
