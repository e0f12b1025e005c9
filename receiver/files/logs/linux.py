"""The logs of ALSA's aseqdump and amidi, and of jack_midi_dump."""

import re

from receiver.errors import InputError
from receiver.files.logs.format import (
    HEX_BYTES,
    Entry,
    LogFormat,
    from_first,
    hex_bytes,
    message,
    never_decrease,
    number,
    parameter,
    summed,
    wide_controller,
)
from receiver.wire.names import BEND_CENTRE

_CHANNEL_EVENTS = {
    "Note off": 0x80,
    "Note on": 0x90,
    "Polyphonic aftertouch": 0xA0,
    "Control change": 0xB0,
    "Program change": 0xC0,
    "Channel aftertouch": 0xD0,
    "Pitch bend": 0xE0,
}
_PARAMETER_EVENTS = {"Reg. parameter": True, "Non-reg. parameter": False}
_SYSTEM_EVENTS = {
    "MTC quarter frame": 0xF1,
    "Song position pointer": 0xF2,
    "Song select": 0xF3,
    "Tune request": 0xF6,
    "Clock": 0xF8,
    "Tick": 0xF9,
    "Start": 0xFA,
    "Continue": 0xFB,
    "Stop": 0xFC,
    "Active Sensing": 0xFE,
    "Reset": 0xFF,
}
_EVENTS = "|".join(map(re.escape, [*_CHANNEL_EVENTS, *_PARAMETER_EVENTS, *_SYSTEM_EVENTS, "System exclusive"]))
_JACK_RATE = 48_000
_LONGEST_PERIOD = 8192  # frames


class Aseqdump(LogFormat):
    """Its default view, in which channels count from 0."""

    name = "a log of aseqdump"
    line = re.compile(rf"(?P<sender>[0-9]+:[0-9]+)\s++(?P<event>{_EVENTS})\s*+(?P<data>.*)")
    other_line = re.compile(
        r"Waiting for data|Source\s+Event|[0-9]+:[0-9]+\s+(?:Port|Client|Queue|Set|SMF|Event type) "
    )

    def read(self, line: re.Match[str]) -> Entry:
        return Entry(self._message(line["event"], line["data"]), sender=line["sender"])

    def _message(self, event: str, data: str) -> bytes:
        if event == "System exclusive":
            return hex_bytes(data)
        if event == "MTC quarter frame":
            return message(0xF1, *hex_bytes(data.removesuffix("h")))
        values = [number(field.split()[-1]) for field in data.split(",") if field.strip()]
        if event in _SYSTEM_EVENTS:
            return message(_SYSTEM_EVENTS[event], *values)
        if len(values) < 2:
            raise InputError("the line is cut short")
        channel = values.pop(0) + 1
        if event in _PARAMETER_EVENTS:
            return parameter(_PARAMETER_EVENTS[event], values[0], values[-1], channel)
        match _CHANNEL_EVENTS[event], values:
            case 0x80, [key]:  # how it shows a Note On with velocity 0
                return message(0x90, key, 0, channel=channel)
            case 0xB0, [controller, value] if controller < 32 and value > 127:
                return wide_controller(controller, value, channel)
            case 0xE0, [value]:
                return message(0xE0, value + BEND_CENTRE, channel=channel)
        return message(_CHANNEL_EVENTS[event], *values, channel=channel)


class Amidi(LogFormat):
    """`amidi --dump --timestamp`. With no times, its output is a script already."""

    name = "a log of amidi"
    line = re.compile(rf"(?P<time>[0-9]{{1,12}}\.[0-9]{{9}})\) (?P<data>{HEX_BYTES})")
    other_line = re.compile(r"[0-9]+ bytes read")

    def read(self, line: re.Match[str]) -> Entry:
        return Entry(hex_bytes(line["data"]), float(line["time"]))


class JackMidiDump(LogFormat):
    """Times are frames: from the start (-a), from the event before (-r), or else within a period (not used)."""

    name = "a log of jack_midi_dump"
    line = re.compile(
        r"(?P<time>[+-]?(?:0|[1-9][0-9]{0,14})):(?P<data>(?: [0-9a-f]{2}\b)++)"
        r"(?: (?:note on|note off|control change) +\(channel.*|(?<!: [89b]. .. ..))"  # it always describes those three
    )
    other_line = re.compile(r"Shutting down|Warning: Can not lock memory")

    def __init__(self) -> None:
        super().__init__()
        self._relative = False

    def read(self, line: re.Match[str]) -> Entry:
        self._relative |= line["time"][0] == "+"
        return Entry(hex_bytes(line["data"]), int(line["time"]) / _JACK_RATE)

    def seconds(self, times: list[float | None]) -> list[float] | None:
        stamps = [time or 0.0 for time in times]
        if not self._relative and not (
            never_decrease(stamps) and max(stamps, default=0) * _JACK_RATE >= _LONGEST_PERIOD
        ):
            return None
        self.assume(f"its times are in frames, and are read at {_JACK_RATE:,} frames a second")
        return summed([None, *times[1:]]) if self._relative else from_first(times)
