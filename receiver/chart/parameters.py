"""A stored value: its range, its meaning in units, and how a chart or `--set` states it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from receiver.chart.known import LARGEST, SCOPES, Scope, bounds
from receiver.chart.source import Source
from receiver.chart.toml_table import TomlTable, fold, offer
from receiver.errors import InputError


@dataclass(frozen=True, slots=True)
class Parameter:
    """A value that a device stores, as the number that a message carries. In units it is (value - zero) * scale."""

    name: str
    scope: Scope
    about: str
    low: int
    high: int
    defaults: tuple[int, ...]  # one for each part, or just one
    source: Source
    zero: int = 0
    scale: float = 1
    unit: str = ""
    labels: tuple[str, ...] = ()  # names of the lowest values
    group: str = ""  # the row it came from, if that has `items`
    also: tuple[int, ...] = ()  # values above `usual_high` that are usual too
    usual_high: int | None = None  # other values above it are refused by `--set`, and reported in a message
    loads: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # what else each of its values sets

    def in_units(self, value: int) -> float:
        return (value - self.zero) * self.scale

    def is_usual(self, value: int) -> bool:
        return self.usual_high is None or value <= self.usual_high or value in self.also

    def show(self, value: int) -> str:
        if 0 <= value - self.low < len(self.labels):
            return self.labels[value - self.low]
        if self.unit == "hex":
            return f"{value:02X}H"
        amount = round(self.in_units(value), 2)
        text = f"{amount:+g}" if self.zero > self.low and amount else f"{amount:g}"
        return f"{text} {self.unit}" if self.unit else text

    def show_range(self, low: int | None = None, high: int | None = None) -> str:
        if high is None and self.usual_high is not None:
            return ", ".join([self.show_range(low, self.usual_high), *map(self.show, self.also)])
        low, high = self.low if low is None else low, self.high if high is None else high
        first_number = max(low, self.low + len(self.labels))
        names = [self.show(value) for value in range(low, min(first_number, high + 1))]
        if first_number <= high:
            names.append(f"{self.show(first_number).removesuffix(f' {self.unit}')} to {self.show(high)}")
        return ", ".join(names)

    def parse(self, text: str) -> int:
        """A value as a person types it: a label, or a number in units."""
        word = {"true": "on", "yes": "on", "false": "off", "no": "off"}.get(fold(text), fold(text))
        labels = [fold(label) for label in self.labels]
        if word in labels:
            return self.low + labels.index(word)
        digits = text.strip().lower()
        try:
            is_hex = digits.startswith("0x") or digits.endswith("h")
            value = (int(digits.removesuffix("h"), 16) if is_hex else float(digits)) / self.scale + self.zero
        except (ValueError, OverflowError):
            value = math.nan
        in_range = self.low - 0.5 < value < self.high + 0.5 and self.is_usual(round(value))
        if not in_range or (self.scale == 1 and value != int(value)):
            raise InputError(f"setting {self.name}: {text!r} is not valid; give {self.show_range()}")
        return round(value)


def names_in(parameters: Mapping[str, Parameter], *scopes: Scope) -> list[str]:
    return [name for name, parameter in parameters.items() if parameter.scope in scopes]


def title_of(parameters: Sequence[Parameter]) -> str:
    first = parameters[0]
    if first.group and len(parameters) > 1:
        return first.about.rpartition(" ")[0]
    return ", ".join(parameter.about for parameter in parameters)


def show_values(parameters: Sequence[Parameter], values: Iterable[int]) -> str:
    """Parameters that are written together, such as "Scale tuning = -6, +45, ... cents"."""
    first = parameters[0]
    if first.unit == "ASCII":
        return f'{title_of(parameters)} = "{"".join(map(chr, values))}"'
    shown = [parameter.show(value) for parameter, value in zip(parameters, values, strict=True)]
    if first.group and len(parameters) > 1:
        unit = f" {first.unit}"
        return f"{title_of(parameters)} = {', '.join(text.removesuffix(unit) for text in shown)}{unit}".rstrip()
    return ", ".join(f"{parameter.about} = {text}" for parameter, text in zip(parameters, shown, strict=True))


def read_parameters(chart: TomlTable, part_count: int) -> dict[str, Parameter]:
    """All four scopes. Names are unique across them, so that other rows and `--set` can use a bare name."""
    found: dict[str, Parameter] = {}
    loaders = []
    for scope in SCOPES:
        for name, row, holder in chart.rows(scope):
            if "about" not in row:
                known = [other for other, data in holder.data.items() if isinstance(data, dict) and "about" in data]
                holder.fail(name, f"unknown name (a new one needs `about`); {offer(name, known)}")
            for parameter in _read_row(name, scope, row, part_count):
                if parameter.name in found:
                    holder.fail(name, f"this name is taken by {found[parameter.name].scope}.{parameter.name}")
                found[parameter.name] = parameter
            if "loads" in row and name in found:
                loaders.append((found[name], row.table("loads")))
    for parameter, table in loaders:
        plain = [name for name in names_in(found, parameter.scope) if all(name != each.name for each, _ in loaders)]
        count = parameter.high - parameter.low + 1
        targets = {key: found[table.match(key, key, plain)] for key in table.data}
        loads = {other.name: table.integers(key, other.low, other.high, count) for key, other in targets.items()}
        found[parameter.name] = replace(parameter, loads=loads)
    return found


def _read_row(name: str, scope: Scope, row: TomlTable, part_count: int) -> list[Parameter]:
    labels, items = row.texts("labels"), row.texts("items")
    floor, ceiling = bounds(name)
    low = row.integer("min", floor, ceiling, floor)
    high = row.integer("max", low, ceiling, min(ceiling, low + len(labels) - 1 if labels else max(low, 127)))
    copies = max(part_count, 1) if scope == "part" else 1
    defaults = row.integers("default", low, high, len(items) or copies)
    zero, scale = row.integer("zero", -LARGEST, LARGEST, 0), row.number("scale", 1e-6, 1e3, 1)
    about, source, unit = row.text("about"), row.source(), row.text("unit", "")
    whole = Parameter(name, scope, about, low, high, defaults, source, zero, scale, unit, labels)
    if "usual_max" in row:
        usual = row.integer("usual_max", 0, LARGEST)
        also = {row.integer("also", 0, LARGEST, usual), *defaults}
        also_allowed = tuple(sorted(value for value in also if usual < value <= high))
        whole = replace(whole, usual_high=max(low, min(usual, high)), also=also_allowed)
    if not items:
        return [whole]
    names = [f"{name}_{fold(item).replace('#', '_sharp')}" for item in items]
    return [
        replace(whole, name=member, about=f"{about} {item}", defaults=(default,) * copies, group=name)
        for member, item, default in zip(names, items, defaults, strict=True)
    ]
