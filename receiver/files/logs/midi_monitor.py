"""Rows copied from MIDI Monitor for macOS: time, source, message, channel and data, with tabs between them."""

import re

from receiver.errors import InputError
from receiver.files.logs.format import (
    CLOCK,
    HEX_BYTES,
    Entry,
    LogFormat,
    from_first,
    hex_bytes,
    message,
    number,
    past_midnight,
    time_of_day,
)
from receiver.wire.names import BEND_CENTRE

_CHANNEL_MESSAGES = {
    "Note Off": 0x80,
    "Note On": 0x90,
    "Aftertouch": 0xA0,
    "Control": 0xB0,
    "Program": 0xC0,
    "Channel Pressure": 0xD0,
    "Pitch Wheel": 0xE0,
}
_SYSTEM_MESSAGES = {
    "MTC Quarter Frame": 0xF1,
    "Song Position Pointer": 0xF2,
    "Song Select": 0xF3,
    "Tune Request": 0xF6,
    "Clock": 0xF8,
    "Start": 0xFA,
    "Continue": 0xFB,
    "Stop": 0xFC,
    "Active Sense": 0xFE,
    "Reset": 0xFF,
}
# The names that it shows for controllers, in runs from a number on. Those below 32 have a "(fine)" twin.
_CONTROLLER_RUNS = {
    0: "Bank Select, Modulation Wheel, Breath Control",
    4: "Foot Control, Portamento Time, Data Entry, Channel Volume, Balance",
    10: "Pan, Expression, Effect Control 1, Effect Control 2",
    16: "General Purpose 1, General Purpose 2, General Purpose 3, General Purpose 4",
    64: "Damper Pedal (Sustain), Portamento On/Off, Sustenuto Pedal, Soft Pedal, Legato Pedal, Hold 2 Pedal",
    70: "Sound Variation, Timbre/Harmonic Intensity, Release Time, Attack Time, Brightness, Decay Time",
    76: "Vibrato Rate, Vibrato Depth, Vibrato Delay, Sound Control 10",
    80: "General Purpose 5, General Purpose 6, General Purpose 7, General Purpose 8, Portamento Control",
    88: "High Resolution Velocity Prefix",
    91: "Reverb Send Level, Tremolo Depth, Chorus Send Level, Celeste/Detune Depth, Phaser Depth",
    96: "Data Increment, Data Decrement, Non-Registered Parameter LSB, Non-Registered Parameter MSB",
    100: "Registered Parameter LSB, Registered Parameter MSB",
    120: "All Sound Off, Reset All Controllers, Local Control On/Off, All Notes Off, Omni Mode Off, Omni Mode On",
    126: "Mono Mode On (Poly Mode Off), Poly Mode On (Mono Mode Off)",
}
_CONTROLLERS = {name: at for first, run in _CONTROLLER_RUNS.items() for at, name in enumerate(run.split(", "), first)}
_KINDS = "|".join([*_CHANNEL_MESSAGES, *_SYSTEM_MESSAGES, "SysEx", "Invalid"])


class MidiMonitor(LogFormat):
    name = "a log of MIDI Monitor"
    line = re.compile(
        rf"(?P<time>[^\t]++)\t(?:(?P<sender>[^\t]*+)\t)?(?P<kind>{_KINDS})(?:\t(?P<channel>[0-9]*+)\t(?P<data>.*))?"
    )

    def read(self, line: re.Match[str]) -> Entry:
        data = self._message(line["kind"], line["channel"] or "", (line["data"] or "").split("\t"))
        return Entry(data, _time(line["time"]), line["sender"])

    def seconds(self, times: list[float | None]) -> list[float] | None:
        return past_midnight(from_first(times))

    def _message(self, kind: str, channel: str, fields: list[str]) -> bytes:
        if kind == "SysEx" and fields[-1].endswith("…"):
            raise InputError("MIDI Monitor shows only the start of a long SysEx; save the message as a .syx file there")
        if kind == "SysEx" or (
            re.fullmatch(HEX_BYTES, fields[0]) and " " in fields[0] and kind != "Song Position Pointer"
        ):
            return hex_bytes(fields[-1])
        if kind == "Invalid":
            raise InputError("MIDI Monitor does not show the bytes of an invalid message; put # before the line")
        if kind in _SYSTEM_MESSAGES:
            return _system_message(_SYSTEM_MESSAGES[kind], fields[0].split())
        status, first = _CHANNEL_MESSAGES[kind], fields[0]
        if status == 0xB0:
            value = _controller(first)
        elif status == 0xC0 and first[:1] != "$":
            self.assume("programs are read as counted from 1, which is MIDI Monitor's default")
            value = number(first) - 1
        elif status == 0xE0 and first[:1] != "$":
            value = number(first) + BEND_CENTRE
        else:
            value = self.key(first) if status < 0xB0 else number(first)
        return message(status, value, *map(number, fields[1:]), channel=number(channel))


def _system_message(status: int, words: list[str]) -> bytes:
    if words[:1] == [f"{status:02X}"]:  # its expert mode shows all bytes in hex
        return hex_bytes(" ".join(words))
    values = [number(word) for word in words]
    if status == 0xF2 and len(values) == 2:
        values = [values[0] + 128 * values[1]]
    return message(status, *values)


def _controller(text: str) -> int:
    name = text.removesuffix(" (coarse)").removesuffix(" (fine)")
    if name in _CONTROLLERS:
        return _CONTROLLERS[name] + 32 * text.endswith("(fine)")
    return number(text.removeprefix("Controller "))


def _time(text: str) -> float | None:
    """The time of day or in seconds. The other choices count in units of the host's clock."""
    if re.fullmatch(CLOCK, text):
        return time_of_day(text)
    return float(text) if re.fullmatch(r"[0-9]{1,12}\.[0-9]{1,9}", text) else None
