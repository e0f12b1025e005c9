"""Generated from both Roland charts: every writable address is written, read back, and pushed out of range."""

import pytest

from receiver import Receiver
from receiver.devices.roland.addresses import to_digits
from tests.support.receiving import last, roland, rules, sent

HEADS = {"roland-fp30": "10 42", "roland-fc200": "00 72"}
SETTINGS = {
    "roland-fp30": {"sound_canvas": "on", "voice_reserve_total": 1024},
    "roland-fc200": {"bank_limit": 99, "latch_upper": 0x3F, "latch_lower": 0x7F},
}


def writable_rows():
    for device in HEADS:
        rows = {}
        for address, slot in Receiver(device).chart.sysex.slots.items():
            if slot.entry.access != "read" and slot.name != "mode_set":
                rows.setdefault(slot.entry.pattern, (slot.entry, []))[1].append(address)
        for pattern, (entry, addresses) in rows.items():
            yield pytest.param(device, entry, addresses, id=f"{device} {pattern}")


def as_data(entry, number):
    digits = f"{number:0{entry.nibbles}X}" if entry.nibbles else ""
    return " ".join([f"0{digit}" for digit in digits] or [f"{number:02X}"] * entry.size)


class Editor:
    def __init__(self, device):
        self.receiver, self.head = Receiver(device, settings=SETTINGS[device]), HEADS[device]
        self.width = self.receiver.chart.sysex.width

    def message(self, address, data, command="12"):
        return roland(f"{to_digits(address, self.width).hex(' ').upper()} {data}", f"{self.head} {command}").strip()

    def write(self, address, data):
        return self.receiver.receive(self.message(address, data), self.receiver.time + 0.05)

    def read(self, address, entry):
        """The reply's data; or, where the address cannot be read, the stored value."""
        if entry.access == "write":
            return f"{self.receiver.system[entry.parameters[0].name]:02X}"
        reply = sent(self.receiver.receive(self.message(address, to_digits(entry.size, self.width).hex(), "11")))[-1]
        data = " ".join(reply.split()[5 + self.width : -2])
        assert reply == self.message(address, data)
        return data


@pytest.mark.parametrize(("device", "entry", "addresses"), list(writable_rows()))
def test_round_trip(device, entry, addresses):
    editor = Editor(device)
    ends = [
        min(end, 99) if entry.pattern == "04 00" else end for span in entry.allowed(entry.parameters[0]) for end in span
    ]
    for turn in range(len(ends)):
        # Neighbouring parts and keys get different values, so that two addresses sharing a store would show.
        wanted = {address: as_data(entry, ends[(turn + at) % len(ends)]) for at, address in enumerate(addresses)}
        for address, data in wanted.items():
            assert rules(editor.write(address, data)) == []
        assert {address: editor.read(address, entry) for address in addresses} == wanted


@pytest.mark.parametrize(("device", "entry", "addresses"), list(writable_rows()))
def test_range_and_size(device, entry, addresses):
    editor, spans = Editor(device), entry.allowed(entry.parameters[0])
    outside = [
        n for low, high in spans for n in (low - 1, high + 1) if 0 <= n < (16**entry.nibbles if entry.nibbles else 128)
    ]
    for address in addresses:
        before = editor.read(address, entry)
        for data, rule in [
            *((as_data(entry, n), "value-out-of-range") for n in outside),
            (before + " 00", "bad-sysex"),
        ]:
            events = editor.write(address, data)
            assert (last(events).outcome, rules(events)) == ("rejected", [rule])
        assert editor.read(address, entry) == before
