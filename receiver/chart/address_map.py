"""A chart's `[sysex]` table: a maker's messages, and the addresses that they write and read."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from receiver.chart.addresses import Slot, read_addresses
from receiver.chart.bulk_map import BulkMap, read_bulk, read_ranges
from receiver.chart.frames import Frame, read_frame
from receiver.chart.parameters import Parameter, names_in
from receiver.chart.source import Source
from receiver.chart.toml_table import TomlTable

AreaKind = Literal["not-modelled", "other-models"]


class Area(NamedTuple):
    """Addresses that are valid, though the table has no rows for them."""

    about: str
    kind: AreaKind
    texts: tuple[str, ...]
    boxes: tuple[tuple[range, ...], ...]  # for each text, what each byte of an address may be
    size: int  # above 0, only a message of this size is meant
    source: Source

    def holds(self, address: bytes, size: int) -> bool:
        inside = (all(byte in span for byte, span in zip(address, box, strict=True)) for box in self.boxes)
        return self.size in (0, size) and any(inside)


class Gap(NamedTuple):
    """The least time between writes whose addresses begin with `area`."""

    seconds: float
    area: bytes
    source: Source


@dataclass(frozen=True)
class AddressMap:
    frames: tuple[Frame, ...]
    width: int  # of an address, and of a size
    most_data: int
    gap: Gap
    broadcast: bool  # device number 7F is taken too
    slots: dict[int, Slot]
    areas: tuple[Area, ...]
    undocumented: list[range]  # addresses that exist, but whose rows are not known
    partly_known: list[range]  # addresses that may have more rows than the chart
    bulk: BulkMap | None
    spans_elsewhere: Source | None  # if given, other models take a write that spans rows, so it is no plain error
    source: Source

    def area_of(self, address: bytes, size: int) -> Area | None:
        return next((area for area in self.areas if area.holds(address, size)), None)

    @property
    def reply_frame(self) -> Frame:
        """Replies are sent as the first kind of write."""
        return next(frame for frame in self.frames if frame.purpose == "write")


def read_address_map(
    table: TomlTable, parameters: Mapping[str, Parameter], part_count: int, resets: Collection[str]
) -> AddressMap:
    width, gap, source = table.integer("address_bytes", 1, 4), table.table("gap"), table.source()
    model = table.hex("model", b"")
    settings = names_in(parameters, "settings")
    frames = tuple(read_frame(name, row, model, settings, source) for name, row, _ in table.rows("frames"))
    if all(frame.purpose != "write" for frame in frames):
        table.fail("frames", 'give a frame with does = "write"')
    slots = read_addresses(table, parameters, part_count, resets, width)
    return AddressMap(
        frames,
        width,
        table.integer("most_data", 1, 1024, 128),
        Gap(gap.number("ms", 0, 10_000, 0) / 1000, gap.hex("area", b""), gap.source()),
        table.flag("broadcast"),
        slots,
        tuple(_area(row, width, source) for _, row, _ in table.rows("areas")),
        read_ranges(table, "undocumented", width),
        read_ranges(table, "partly_known", width),
        read_bulk(table.table("bulk"), slots, parameters, part_count, width),
        table.table("spans_on_other_models").source() if "spans_on_other_models" in table else None,
        source,
    )


def _area(row: TomlTable, width: int, source: Source) -> Area:
    texts, boxes = row.texts("at"), []
    for text in texts:
        ends = [[row.parse_hex("at", end, 1)[0] for end in word.split("-")] for word in text.split()]
        if len(ends) != width:
            row.fail("at", f'{text!r} is not valid; give {width} hex bytes or spans, such as "10-1F"')
        boxes.append(tuple(range(pair[0], pair[-1] + 1) for pair in ends))
    kind: AreaKind = row.choice("kind", get_args(AreaKind))
    return Area(row.text("about"), kind, texts, tuple(boxes), row.integer("size", 1, 1024, 0), row.source(source))
