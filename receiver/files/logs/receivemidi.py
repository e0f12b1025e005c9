"""The log of ReceiveMIDI, with its default decimal numbers, with or without times."""

import re

from receiver.errors import InputError
from receiver.files.logs.format import (
    CLOCK,
    Entry,
    LogFormat,
    from_first,
    hex_bytes,
    message,
    parameter,
    past_midnight,
    time_of_day,
    wide_controller,
)

_STATUS = {
    "note-off": 0x80,
    "note-on": 0x90,
    "poly-pressure": 0xA0,
    "control-change": 0xB0,
    "program-change": 0xC0,
    "channel-pressure": 0xD0,
    "pitch-bend": 0xE0,
    "song-position": 0xF2,
    "song-select": 0xF3,
    "tune-request": 0xF6,
    "midi-clock": 0xF8,
    "start": 0xFA,
    "continue": 0xFB,
    "stop": 0xFC,
    "active-sensing": 0xFE,
    "reset": 0xFF,
}
_KINDS = "|".join([*_STATUS, "cc14", "rpn", "nrpn", "time-code", "system-exclusive"])


class ReceiveMidi(LogFormat):
    name = "a log of ReceiveMIDI"
    line = re.compile(
        rf"(?:(?P<time>{CLOCK})\s++)?(?:channel\s++(?P<channel>[0-9]{{1,2}})\s++)?(?P<kind>{_KINDS})"
        r"(?:\s++(?P<data>(?:hex|[A-G]#?-?[0-9]|[0-9]).*))?"
    )

    def read(self, line: re.Match[str]) -> Entry:
        data = self._message(line["kind"], int(line["channel"] or 1), (line["data"] or "").split())
        return Entry(data, time_of_day(line["time"]) if line["time"] else None)

    def seconds(self, times: list[float | None]) -> list[float] | None:
        return past_midnight(from_first(times))

    def _message(self, kind: str, channel: int, words: list[str]) -> bytes:
        if kind == "system-exclusive":
            return b"\xf0" + hex_bytes(" ".join(word for word in words if word not in ("hex", "dec"))) + b"\xf7"
        values = [self.key(word) for word in words]
        if kind in _STATUS:
            return message(_STATUS[kind], *values, channel=channel if _STATUS[kind] < 0xF0 else 1)
        if len(values) != 2:
            raise InputError(f"{kind} takes two values")
        if kind == "time-code":
            return message(0xF1, 16 * values[0] + values[1])
        if kind == "cc14":
            return wide_controller(values[0], values[1], channel)
        return parameter(kind == "rpn", values[0], values[1], channel)
