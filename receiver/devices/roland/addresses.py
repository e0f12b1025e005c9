"""A chart's `[sysex.addresses]` table.

In an address, `x` is a GS block (0 is part 10), `n` a part in plain order, `m` a drum map and `rr` a drum key.
"""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from receiver.chart.model import Chart, Fact
from receiver.chart.parameters import Parameter, show_values, title_of
from receiver.chart.toml_table import TomlTable
from receiver.events import Source

BLOCK_PARTS = (9, *range(9), *range(10, 16))
_CHANNEL_OFF = 0x10
_SPAN = re.compile(r"([0-9a-f]{2,4})(?:-([0-9a-f]{2,4}))?")


class Entry(NamedTuple):
    """One row: a parameter, or several that are written together."""

    pattern: str
    parameters: tuple[Parameter, ...]
    nibbles: int  # above 0, the one value travels as this many 4-bit bytes
    coding: str
    spans: tuple[tuple[int, int], ...]  # the data values allowed, where they differ from the parameter's own range
    access: str
    source: Source
    or_size: int  # above 0, a DT1 this short is taken too, and writes only the first parameters

    @property
    def size(self) -> int:
        return self.nibbles or len(self.parameters)

    def stored_value(self, data: int) -> int:
        if self.coding == "channel":
            return 0 if data == _CHANNEL_OFF else data + 1
        return {"inverted": 1 - data, "plus-64": data - 64}.get(self.coding, data)

    def _sent(self, value: int) -> int:
        if self.coding == "channel":
            return value - 1 if value else _CHANNEL_OFF
        return {"inverted": 1 - value, "plus-64": value + 64}.get(self.coding, value)

    def allowed(self, parameter: Parameter) -> tuple[tuple[int, int], ...]:
        if self.spans or self.coding == "channel":
            return self.spans or ((0, _CHANNEL_OFF),)
        ends = self._sent(parameter.low), self._sent(parameter.high)
        return ((min(ends), max(ends)),)

    def allowed_text(self) -> str:
        spans = self.allowed(self.parameters[0])
        return ", ".join(f"{low:02X}" if low == high else f"{low:02X}-{high:02X}" for low, high in spans)

    def decode(self, data: bytes) -> list[int] | None:
        """The values to store, or None if any is out of range."""
        if self.nibbles and max(data) > 0x0F:
            return None
        numbers = [sum(byte << 4 * place for place, byte in enumerate(data[::-1]))] if self.nibbles else list(data)
        for number, parameter in zip(numbers, self.parameters, strict=True):
            if not any(low <= number <= high for low, high in self.allowed(parameter)):
                return None
        return [self.stored_value(number) for number in numbers]

    def encode(self, values: list[int]) -> bytes:
        if self.nibbles:
            return bytes(values[0] >> 4 * place & 0x0F for place in reversed(range(self.nibbles)))
        return bytes(self._sent(value) & 0x7F for value in values)

    def title(self) -> str:
        return title_of(self.parameters)

    def show(self, values: list[int]) -> str:
        return show_values(self.parameters, values)


class Slot(NamedTuple):
    """A row at one address."""

    entry: Entry
    part: int | None = None
    drum: tuple[int, int] | None = None  # map, key

    @property
    def name(self) -> str:
        return self.entry.parameters[0].name


def to_number(digits: bytes) -> int:
    """Addresses and sizes are 7 bits a byte, high byte first."""
    return sum(byte << 7 * place for place, byte in enumerate(digits[::-1]))


def to_digits(number: int, width: int) -> bytes:
    return bytes(number >> 7 * place & 0x7F for place in reversed(range(width)))


def read_areas(table: TomlTable, key: str, width: int) -> list[range]:
    """A list such as ["48 00 00 - 48 1D 0F"]."""
    ends = [[to_number(table.parse_hex(key, end, width)) for end in text.split("-")] for text in table.texts(key)]
    return [range(pair[0], pair[-1] + 1) for pair in ends]


def read_addresses(table: TomlTable, chart: Chart, width: int) -> dict[int, Slot]:
    slots: dict[int, Slot] = {}
    groups: dict[str, list[Parameter]] = {}
    for name in chart.names("system", "part", "drum"):
        groups[name] = [chart.parameters[name]]
        if group := chart.parameters[name].group:
            groups.setdefault(group, []).append(chart.parameters[name])
    for key, row, holder in table.rows("addresses"):
        holder.parse_hex(key, re.sub("[xnmr]", "0", key), width)
        parameters = tuple(parameter for name in row.choices("sets", groups) for parameter in groups[name])
        scope = "part" if "x" in key or "n" in key else "drum" if "m" in key else "system"
        if not parameters or any(parameter.scope != scope for parameter in parameters):
            row.fail("sets", f"give one or more {scope} parameters, as this address calls for")
        nibbles = row.integer("nibbles", 2, 4, 0)
        coding = row.choice("coding", ("plain", "channel", "inverted", "plus-64"), "plain")
        if nibbles and (len(parameters) > 1 or coding != "plain"):
            row.fail("nibbles", "only one plain parameter can travel as nibbles")
        access = row.choice("access", ("both", "read", "write"), "both")
        source, or_size = row.source(parameters[0].source), row.integer("or_size", 0, len(parameters) - 1, 0)
        entry = Entry(key, parameters, nibbles, coding, _spans(row), access, source, or_size)
        for span, parameter in product(entry.allowed(parameters[0]), parameters if entry.spans else parameters[:1]):
            if not all(parameter.low <= entry.stored_value(end) <= parameter.high for end in span):
                row.fail("data", f"reaches beyond {parameter.name}, which holds {parameter.low} to {parameter.high}")
        slots.update(_expand(entry, len(chart.part_names)))
    return slots


def _spans(row: TomlTable) -> tuple[tuple[int, int], ...]:
    spans = []
    for word in row.text("data", "").lower().replace(",", " ").split():
        match = _SPAN.fullmatch(word)
        if match is None:
            row.fail("data", f'{word!r} is not valid; give hex values and spans, such as "01-1F, 21-5F"')
        spans.append((int(match[1], 16), int(match[2] or match[1], 16)))
    return tuple(spans)


def _expand(entry: Entry, part_count: int) -> Iterator[tuple[int, Slot]]:
    pattern = entry.pattern.replace(" ", "")
    base = to_number(bytes.fromhex(re.sub("[xnmr]", "0", pattern)))

    def step(letter: str) -> int:
        if letter not in pattern:
            return 0
        nibbles_after = len(pattern) - 1 - pattern.rindex(letter)
        return 1 << 7 * (nibbles_after // 2) + 4 * (nibbles_after % 2)

    if entry.parameters[0].scope == "part":
        stride = step("x") or step("n")
        for number, part in enumerate(BLOCK_PARTS if "x" in pattern else range(16)):
            if part < part_count:
                yield base + number * stride, Slot(entry, part)
    elif entry.parameters[0].scope == "drum":
        map_step, key_step = step("m"), step("r")
        for number, key in product(range(2), range(128 if key_step else 1)):
            yield base + number * map_step + key * key_step, Slot(entry, None, (number + 1, key))
    else:
        yield base, Slot(entry)


def describe_addresses(slots: dict[int, Slot]) -> Iterator[Fact]:
    for entry in {slot.entry.pattern: slot.entry for slot in slots.values()}.values():
        first = entry.parameters[0]
        size = f", {entry.size} {'nibbles' if entry.nibbles else 'bytes'}" if entry.size > 1 else ""
        meaning = f" ({first.show_range()})" if (first.unit or first.labels) and entry.coding == "plain" else ""
        meaning = "" if entry.spans else meaning
        access = "" if entry.access == "both" else f"; {entry.access} only"
        address = re.sub("[a-f]", lambda letter: letter[0].upper(), entry.pattern)
        yield Fact(address, f"{entry.title()}{size}: {entry.allowed_text()}{meaning}{access}", entry.source)
