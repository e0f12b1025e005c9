"""A chart's `[sysex.addresses]` table: which parameter lies at an address, and how its value is sent.

In an address, `n` is a part, `x` a part in GS's order (0 is part 10), `m` a drum map and `rr` a drum key.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product
from typing import Literal, NamedTuple, get_args

from receiver.chart.frames import to_number
from receiver.chart.parameters import Parameter, show_values, title_of
from receiver.chart.source import Source
from receiver.chart.toml_table import TomlTable

Coding = Literal["plain", "channel", "inverted", "plus-64", "low-first"]
Access = Literal["both", "read", "write"]
BLOCK_PARTS = (9, *range(9), *range(10, 16))
_SPAN = re.compile(r"([0-9a-f]{2,7})(?:-([0-9a-f]{2,7}))?")


class Entry(NamedTuple):
    """One row: a parameter, or several that are written together."""

    pattern: str
    parameters: tuple[Parameter, ...]
    source: Source
    digits: int = 0  # above 0, the one value is sent as this many bytes
    digit_bits: int = 7  # 4 for nibbles
    coding: Coding = "plain"
    channel_off: int = 0x10
    spans: tuple[tuple[int, int], ...] = ()  # the data values allowed, where they differ from the parameter's range
    access: Access = "both"
    or_size: int = 0  # above 0, a write this short is taken too, and sets only the first parameters
    reset: str = ""  # what the value 0 carries out
    noted: Mapping[int, str] = {}  # the names of values that are stored and have no effect

    @property
    def size(self) -> int:
        return self.digits or len(self.parameters)

    @property
    def in_nibbles(self) -> bool:
        return self.digit_bits == 4

    def stored_value(self, data: int) -> int:
        if self.coding == "channel":
            return 0 if data == self.channel_off else data + 1
        return {"inverted": 1 - data, "plus-64": data - 64}.get(self.coding, data)

    def _sent(self, value: int) -> int:
        if self.coding == "channel":
            return value - 1 if value else self.channel_off
        return {"inverted": 1 - value, "plus-64": value + 64}.get(self.coding, value)

    def allowed(self, parameter: Parameter) -> tuple[tuple[int, int], ...]:
        if self.spans:
            return self.spans
        if self.coding == "channel":
            return ((0, 0x10),) if self.channel_off == 0x10 else ((0, 0x0F), (self.channel_off, self.channel_off))
        ends = self._sent(parameter.low), self._sent(parameter.high)
        return ((min(ends), max(ends)),)

    def allowed_text(self) -> str:
        spans = self.allowed(self.parameters[0])
        return ", ".join(f"{low:02X}" if low == high else f"{low:02X}-{high:02X}" for low, high in spans)

    def decode(self, data: bytes) -> list[int] | None:
        """The values to store, or None if any is out of range."""
        if max(data) >> self.digit_bits:
            return None
        numbers = list(data)
        if self.digits:
            low_first = data if self.coding == "low-first" else data[::-1]
            numbers = [sum(byte << self.digit_bits * place for place, byte in enumerate(low_first))]
        for number, parameter in zip(numbers, self.parameters, strict=True):
            if not any(low <= number <= high for low, high in self.allowed(parameter)):
                return None
        return [self.stored_value(number) for number in numbers]

    def encode(self, values: list[int]) -> bytes:
        if not self.digits:
            return bytes(self._sent(value) & 0x7F for value in values)
        low_first = bytes((values[0] >> self.digit_bits * place) % 2**self.digit_bits for place in range(self.digits))
        return low_first if self.coding == "low-first" else low_first[::-1]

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


def read_addresses(
    table: TomlTable, parameters: Mapping[str, Parameter], part_count: int, resets: Collection[str], width: int
) -> dict[int, Slot]:
    groups: dict[str, list[Parameter]] = {}
    for name, parameter in parameters.items():
        if parameter.scope != "settings":
            groups[name] = [parameter]
            if parameter.group:
                groups.setdefault(parameter.group, []).append(parameter)
    first_map = table.integer("first_drum_map", 1, 16, 1)
    maps = range(first_map, first_map + table.integer("drum_maps", 1, 16, 2))
    slots: dict[int, Slot] = {}
    for key, row, holder in table.rows("addresses"):
        holder.parse_hex(key, re.sub("[xnmr]", "0", key), width)
        targets = tuple(parameter for name in row.choices("sets", groups) for parameter in groups[name])
        scope = "part" if "x" in key or "n" in key else "drum" if "m" in key else "system"
        if not targets or any(parameter.scope != scope for parameter in targets):
            row.fail("sets", f"give one or more {scope} parameters, as this address calls for")
        offset = 0
        for together in [(target,) for target in targets] if row.flag("each") else [targets]:
            entry = _read_entry(_moved(key, offset, row), row, together, resets)
            slots.update(_expand(entry, part_count, maps))
            offset += entry.size
    return slots


def _moved(pattern: str, offset: int, row: TomlTable) -> str:
    """The address `offset` bytes further on."""
    if not offset:
        return pattern
    if not re.fullmatch("[0-9a-f]{2}", pattern[-2:]) or int(pattern[-2:], 16) + offset > 0x7F:
        row.fail("each", "the last byte of the address must be a number, with room up to 7F for all parameters")
    return f"{pattern[:-2]}{int(pattern[-2:], 16) + offset:02x}"


def _read_entry(pattern: str, row: TomlTable, targets: tuple[Parameter, ...], resets: Collection[str]) -> Entry:
    nibbles, whole_bytes = row.integer("nibbles", 2, 4, 0), row.integer("bytes", 2, 3, 0)
    coding: Coding = row.choice("coding", get_args(Coding), "plain")
    if nibbles and whole_bytes:
        row.fail("bytes", "give `nibbles` or `bytes`, not both")
    if (nibbles or whole_bytes) and (len(targets) > 1 or coding not in ("plain", "low-first")):
        row.fail("nibbles" if nibbles else "bytes", "only one plain parameter can be sent as several bytes")
    noted = row.table("noted")
    entry = Entry(
        pattern,
        targets,
        row.source(targets[0].source),
        nibbles or whole_bytes,
        4 if nibbles else 7,
        coding,
        row.integer("off", 0x10, 0x7F, 0x10),
        _spans(row),
        row.choice("access", get_args(Access), "both"),
        row.integer("or_size", 0, len(targets) - 1, 0),
        row.choice("reset", resets, ""),
        {noted.parse_hex(key, key, 1)[0]: noted.text(key) for key in noted.data},
    )
    for span, target in product(entry.allowed(targets[0]), targets if entry.spans else targets[:1]):
        if not all(target.low <= entry.stored_value(end) <= target.high for end in span):
            row.fail("data", f"reaches beyond {target.name}, which holds {target.low} to {target.high}")
    return entry


def _spans(row: TomlTable) -> tuple[tuple[int, int], ...]:
    spans = []
    for word in row.text("data", "").lower().replace(",", " ").split():
        match = _SPAN.fullmatch(word)
        if match is None:
            row.fail("data", f'{word!r} is not valid; give hex values and spans, such as "01-1F, 21-5F"')
        spans.append((int(match[1], 16), int(match[2] or match[1], 16)))
    return tuple(spans)


def _expand(entry: Entry, part_count: int, maps: Sequence[int]) -> Iterator[tuple[int, Slot]]:
    pattern = entry.pattern.replace(" ", "")
    base = to_number(bytes.fromhex(re.sub("[xnmr]", "0", pattern)))

    def step(letter: str) -> int:
        if letter not in pattern:
            return 0
        nibbles_after = len(pattern) - 1 - pattern.rindex(letter)
        return 1 << 7 * (nibbles_after // 2) + 4 * (nibbles_after % 2)

    if entry.parameters[0].scope == "part":
        stride = step("x") or step("n")
        for number, part in enumerate(BLOCK_PARTS if "x" in pattern else range(128 if "nn" in pattern else 16)):
            if part < part_count:
                yield base + number * stride, Slot(entry, part)
    elif entry.parameters[0].scope == "drum":
        map_step, key_step = step("m"), step("r")
        for (number, drum_map), key in product(enumerate(maps), range(128 if key_step else 1)):
            yield base + number * map_step + key * key_step, Slot(entry, None, (drum_map, key))
    else:
        yield base, Slot(entry)
