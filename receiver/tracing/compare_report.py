"""The differences between devices, as text and as JSON."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from receiver.files import Stream
from receiver.files.text import printable
from receiver.tracing.compare import Difference
from receiver.tracing.record import SCHEMA, reason
from receiver.wire.makers import well_known
from receiver.wire.names import TITLES, channel_of, controller_name, hex_text, kind_of

_HOLD = 64


def as_dict(differences: list[Difference], devices: Sequence[str], stream: Stream) -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "devices": list(devices),
        "differences": [
            {
                "time": round(each.time, 9),
                "bytes": hex_text(each.data),
                "channel": channel_of(each.data) if each.data else None,
                "place": stream.place(each.step) if each.step else None,
                "devices": [
                    {"device": side.device, "outcome": side.outcome, **reason(side.why, side.source)}
                    for side in each.sides
                ],
            }
            for each in differences
        ],
    }


def lines(differences: list[Difference], devices: Sequence[str], stream: Stream, *, grouped: bool) -> Iterator[str]:
    groups: dict[Hashable, list[Difference]] = {}
    for index, each in enumerate(differences):
        subject = each.data[:-3][:20] if each.data[:1] == b"\xf0" else _title(each.data)  # SysEx: all but its value
        likeness = (subject, *((side.outcome, side.source, ";" in side.why) for side in each.sides))
        groups.setdefault(likeness if grouped else index, []).append(each)
    width = max(map(len, devices))
    for first, *others in groups.values():
        where = f" ({stream.place(first.step)})" if first.step else ""
        what = f"{hex_text(first.data, 16)}  " if first.data else ""
        yield f"{first.time:.3f} s{where}  {what}{_title(first.data)}"
        for side in first.sides:
            yield printable(f"    {side.device:<{width}}  {side.outcome:<8}  {side.why} [{side.source}]")
        if others:
            yield f"    and {len(others)} more like it, the last at {others[-1].time:.3f} s"
        yield ""
    count, names = len(differences), ", ".join(devices)
    hint = "; --all lists each" if len(groups) < count else ""
    yield f"{count} difference{'s' * (count > 1)} between {names}{hint}" if count else f"No differences between {names}"


def _title(data: bytes) -> str:
    if not data:
        return "Silence after Active Sensing"
    if kind_of(data) == "control_change" and len(data) == 3:
        return controller_name(data[1]) + ", the sustain pedal" * (data[1] == _HOLD)
    return well_known(data) or TITLES[kind_of(data)]
