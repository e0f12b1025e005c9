"""A maker's SysEx, as the chart's address map describes it: frames, pauses, writes and requests."""

import math
from collections import deque

from receiver.chart.address_map import AddressMap
from receiver.chart.addresses import Slot
from receiver.chart.frames import Content, Frame, to_digits, to_number
from receiver.chart.source import weakest
from receiver.engine import slots
from receiver.engine.bulk import BulkMemory
from receiver.engine.firmware import Firmware, checksum_fix
from receiver.engine.state import BROADCAST, DeviceState, Verdict
from receiver.wire.makers import sysex_title, well_known
from receiver.wire.names import hex_text

_MOST_WAITING = 256  # reply packets
_MOST_SHOWN = 4  # rows of one message that its verdict spells out

# The rows that one message covers, each with the place of its first byte in the message's data.
_Rows = list[tuple[int, Slot]]


class MappedFirmware(Firmware):
    """The firmware of any chart with `[sysex.frames]`. A subclass overrides `store` where an address does more."""

    def __init__(self, state: DeviceState) -> None:
        super().__init__(state)
        assert state.chart.address_map
        self.layout: AddressMap = state.chart.address_map
        self._bulk = self.layout.bulk and BulkMemory(state, self.layout.bulk, self.layout.width)
        self._last_write = -math.inf
        self._waiting: deque[bytes] = deque()

    @property
    def device_id(self) -> int:
        return self.state.device_id

    def is_ours(self, data: bytes) -> bool:
        return any(frame.head.is_same_model(data) for frame in self.layout.frames)

    def store(self, slot: Slot, values: list[int]) -> Verdict:
        return slots.store(self.state, slot, values)

    def packet(self, address: int, data: bytes) -> bytes:
        return self.layout.reply_frame.build(self.device_id, to_digits(address, self.layout.width), data)

    def makers_exclusive(self, data: bytes) -> Verdict:
        state, layout = self.state, self.layout
        frame = next((frame for frame in layout.frames if frame.head.begins(data)), None)
        if frame is None:
            if not self.is_ours(data):
                return super().makers_exclusive(data)
            return state.ignore(f"This kind of {sysex_title(data)} is not in the chart", layout.source)
        device = frame.head.device(data)
        if device is None or state.is_addressed(device, self.device_id):
            return self._take(frame, data)
        if device != BROADCAST or not layout.broadcast:
            self.check_foreign_sum(data)
            return state.wrong_device(device, self.device_id, layout.source)
        outcome, why, source = self._take(frame, data)
        if outcome != "applied":
            return outcome, why, source
        return outcome, f"{why}; device ID 7F is assumed to mean all", source._replace(basis="assumed")

    def _take(self, frame: Frame, data: bytes) -> Verdict:
        state, layout = self.state, self.layout
        if frame.purpose == "not-modelled":
            return "ignored", f"{frame.title} is recognised, but not modelled", frame.source
        if frame.only_if and not state.settings[frame.only_if]:
            self.check_foreign_sum(data)
            wait = "Do not wait for an answer. " * (frame.purpose == "request")
            fix = f"{wait}--set {frame.only_if}=on simulates a device that takes it."
            return state.ignore(f"{frame.title} is not received", frame.source, fix=fix)
        content = frame.split(data, layout.width)
        if content is None:
            why = f"{frame.title} of {len(data)} bytes; it needs {frame.needs(layout.width)}"
            return state.reject("bad-sysex", why, frame.source)
        if (right := content.right_sum) is not None and right != data[-2]:
            why = f"{frame.title} checksum is {data[-2]:02X}; it should be {right:02X}"
            return state.reject("bad-checksum", why, state.chart.source("checksum", frame.source), checksum_fix(right))
        if frame.purpose == "request":
            return self._request(frame, content)
        return self._refuse_too_fast(frame, content.address) or self._write(frame, content, data)

    def _refuse_too_fast(self, frame: Frame, address: bytes) -> Verdict | None:
        state, gap = self.state, self.layout.gap
        if not (gap.seconds and state.timed and address.startswith(gap.area)):
            return None
        previous, self._last_write = self._last_write, state.time
        if not state.too_soon(previous, gap.seconds):
            return None
        since, needed = max(0, state.began - previous) * 1000, gap.seconds * 1000
        why = f"{frame.title} sent {since:.4g} ms after the one before; the device needs {needed:g} ms"
        return state.too_early("sysex-too-fast", why, gap.source, f"Leave {needed:g} ms between them.")

    def _write(self, frame: Frame, content: Content, message: bytes) -> Verdict:
        state, layout, data = self.state, self.layout, content.rest
        if content.announced not in (None, len(data)):
            why = f"{frame.title} announces {content.announced} data bytes, and has {len(data)}"
            return state.reject("bad-sysex", why, frame.source)
        if len(data) > layout.most_data:
            why = f"{frame.title} with {len(data)} data bytes; a packet holds {layout.most_data} at most"
            return state.reject("bad-sysex", why, layout.source)
        if self._bulk and self._bulk.layout.area_of(start := to_number(content.address)):
            return self._bulk.write(start, data)
        rows = self._find(frame, content.address, len(data), message)
        if not isinstance(rows, list):
            return rows
        writes = []
        for at, slot in rows:
            entry, own = slot.entry, data[at : at + slot.entry.size]
            if entry.access == "read":
                return state.ignore(f"{entry.title()} can only be read, so {frame.title} does nothing", entry.source)
            values = entry.decode(own)
            if values is None:
                return self._refuse_value(slot, own)
            writes.append((slot, values))
        return slots.refuse_reserves(state, writes) or _joined([self.store(*each) for each in writes])

    def _refuse_value(self, slot: Slot, data: bytes) -> Verdict:
        entry = slot.entry
        allowed = entry.allowed_text() + (f", as {entry.size} nibbles" if entry.in_nibbles else "")
        why = f"{slots.where(self.state, slot)}{entry.title()}: data {hex_text(data)} is outside {allowed}"
        fix = f"Send data within {allowed}."
        return self.state.reject("value-out-of-range", why, entry.source, fix, parameter=slot.name)

    def _request(self, frame: Frame, content: Content) -> Verdict:
        state, start = self.state, to_number(content.address)
        first = self.layout.slots.get(start)
        size = to_number(content.rest) if content.rest else first.entry.size if first else 1
        if self._bulk and self._bulk.layout.area_of(start):
            return self._request_bulk(frame, self._bulk, range(start, start + size))
        rows = self._find(frame, content.address, size, b"")
        if not isinstance(rows, list):
            return rows
        data, answers = bytearray(size), []
        for at, slot in rows:
            entry = slot.entry
            if entry.access == "write":
                why = f"{entry.title()} can only be written, so {frame.title} gets no answer"
                return state.ignore(why, entry.source)
            values = slots.fetch(state, slot)
            data[at : at + entry.size] = entry.encode(values)
            answers.append(slots.stored(state, slot, entry.show(values)))
        _, answer, source = _joined(answers)
        source = weakest(source, frame.source if not frame.only_if else state.chart.parameters[frame.only_if].source)
        state.send(self.packet(start, bytes(data)), answer, source)
        return "applied", f"{frame.title} is answered: {answer}", source

    def _request_bulk(self, frame: Frame, bulk: BulkMemory, span: range) -> Verdict:
        if fault := bulk.refuse_overrun(span):
            return fault
        if len(self._waiting) > _MOST_WAITING:
            why = f"{frame.title} is dropped: earlier bulk requests are still being answered"
            return self.state.ignore(why, rule="sysex-too-fast")
        image, most = bulk.read(span), self.layout.most_data
        self._waiting += (self.packet(span.start + at, image[at : at + most]) for at in range(0, len(span), most))
        self.is_replying = True
        if self.due == math.inf:
            self.tick()
        return "applied", f"{frame.title} is answered with {len(span)} nibbles of bulk data", bulk.layout.source

    def tick(self) -> None:
        self.due = self.state.time + self.layout.gap.seconds if self._waiting else math.inf
        if self._waiting and self._bulk:
            self.state.send(self._waiting.popleft(), "Bulk data", self._bulk.layout.source)
        self.is_replying = bool(self._waiting)

    def _find(self, frame: Frame, address: bytes, size: int, message: bytes) -> _Rows | Verdict:
        """The rows that a message covers, or the verdict on one that fits none. It names a well-known `message`."""
        layout = self.layout
        slot, what = layout.slots.get(to_number(address)), f"{frame.title} to {hex_text(address)}"
        if slot and slot.entry.size == size:
            return [(0, slot)]
        if frame.spans and (rows := self._span(to_number(address), size)):
            return rows
        if slot:
            return self._wrong_size(frame, slot, address, size)
        area = layout.area_of(address, size)
        if area and area.kind == "not-modelled":
            return "ignored", f"{what}: {area.about} is recognised, but not modelled", area.source
        if area:
            name = well_known(message)
            named = f" ({name})" if name and not name.endswith("parameter") else ""
            return self.state.ignore(f"{what}{named}: {area.about}, which only other models have", area.source)
        return self._no_such_address(what, to_number(address))

    def _span(self, start: int, size: int) -> _Rows:
        """The rows that fill a run of addresses, apart from the areas in it. Empty if they do not fill it exactly."""
        layout, rows, at = self.layout, [], 0
        while at < size <= layout.most_data:
            if slot := layout.slots.get(start + at):
                rows.append((at, slot))
            elif not layout.area_of(to_digits(start + at, layout.width), 0):
                return []
            at += slot.entry.size if slot else 1
        return rows if at == size else []

    def _wrong_size(self, frame: Frame, slot: Slot, address: bytes, size: int) -> _Rows | Verdict:
        state, entry = self.state, slot.entry
        why = f"{frame.title} to {hex_text(address)} has size {size}; {entry.title()} has size {entry.size}"
        source = weakest(self.layout.source, entry.source)
        fix = "Send whole parameters." if frame.spans else "Send one parameter a message, at its exact size."
        if self.layout.spans_elsewhere and self._span(to_number(address), size):
            why, source = f"{why}. Only other models take several parameters at once", self.layout.spans_elsewhere
        if frame.purpose != "write" or size != entry.or_size:
            return state.reject("bad-sysex", why, source, fix)
        state.caution("bad-sysex", why, source, fix)
        shorter = entry._replace(parameters=entry.parameters[:size], source=state.chart.source("short_write"))
        return [(0, slot._replace(entry=shorter))]

    def _no_such_address(self, what: str, number: int) -> Verdict:
        state, layout = self.state, self.layout
        if any(number in area for area in layout.undocumented):
            return state.ignore(f"{what}: that area exists, but its parameters are not known")
        for back in range(1, layout.most_data):
            if (holder := layout.slots.get(number - back)) and holder.entry.size > back:
                why = f"{what} begins inside {holder.entry.title()}, at a # address"
                fix = f"Send all {holder.entry.size} bytes from {hex_text(to_digits(number - back, layout.width))}."
                return state.reject("bad-sysex", why, layout.source, fix)
        if any(number in area for area in layout.partly_known):
            note = "The manual's pages for this area were not all available"
            source = layout.source._replace(basis="assumed", note=note)
            return state.reject("bad-sysex", f"{what}: not among the known addresses", source)
        return state.reject("bad-sysex", f"{what}: the map has no such address", layout.source)


def _joined(verdicts: list[Verdict]) -> Verdict:
    """One verdict for all the rows of a message."""
    if len(verdicts) == 1:
        return verdicts[0]
    more = f"; and {len(verdicts) - _MOST_SHOWN} more" if len(verdicts) > _MOST_SHOWN else ""
    why = "; ".join(why for _, why, _ in verdicts[:_MOST_SHOWN]) + more
    return "applied", why, weakest(*(source for _, _, source in verdicts))
