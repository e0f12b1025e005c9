"""`LogFormat`, and the making of messages from the numbers and names that logs show."""

import re
from itertools import accumulate, pairwise
from typing import ClassVar, NamedTuple

from receiver.errors import InputError
from receiver.wire.parser import LENGTHS

HEX_BYTES = r"[0-9A-Fa-f]{2}(?: +[0-9A-Fa-f]{2})*+"
CLOCK = r"[0-9]{1,2}:[0-9]{2}:[0-9]{2}\.[0-9]{1,9}"
_NOTE_NAME = re.compile(r"([A-G])([#♯]?)(-?[0-9])")
_DAY = 24 * 3600


class Entry(NamedTuple):
    """One line of a log."""

    data: bytes  # empty for a line that only marks a time
    time: float | None = None  # as the log gives it
    sender: str | None = None  # if the log names it


class LogFormat:
    """One program's way to print messages. An instance reads one log."""

    name: ClassVar[str]  # completes "this is ..."
    line: ClassVar[re.Pattern[str]]  # a whole line that `read` takes
    other_line: ClassVar[re.Pattern[str]] = re.compile("(?!)")  # the start of a heading or status line

    def __init__(self) -> None:
        self.assumptions: dict[str, None] = {}  # in order, each once

    def read(self, line: re.Match[str]) -> Entry:
        raise NotImplementedError

    def seconds(self, times: list[float | None]) -> list[float] | None:
        """The time of each entry from the start, or None if the log has no times."""
        return from_first(times)

    def assume(self, text: str) -> None:
        self.assumptions[text] = None

    def key(self, text: str) -> int:
        """A key's number, or its name where middle C is C3."""
        name = _NOTE_NAME.fullmatch(text)
        if not name:
            return number(text)
        self.assume("note names are read with middle C as C3; if the monitor calls it C4, let it show numbers")
        return "C D EF G A B".index(name[1]) + bool(name[2]) + 12 * (int(name[3]) + 2)


def from_first(times: list[float | None]) -> list[float] | None:
    """Clock times, counted from the first. An entry with no time has that of the one before it."""
    first = next((time for time in times if time is not None), None)
    if first is None:
        return None
    return [*accumulate(times, lambda last, time: last if time is None else time - first, initial=0.0)][1:]


def summed(delays: list[float | None]) -> list[float]:
    """The times of entries that each give a delay after the one before."""
    return list(accumulate(delay or 0.0 for delay in delays))


def past_midnight(times: list[float] | None) -> list[float] | None:
    """Times of day that count from the first, with a day added to those after midnight."""
    return times and [time + _DAY * (time < -_DAY / 2) for time in times]


def never_decrease(times: list[float]) -> bool:
    return all(earlier <= later for earlier, later in pairwise(times))


def time_of_day(text: str) -> float:
    hours, minutes, seconds = text.split(":")
    return int(hours) * 3600 + int(minutes) * 60 + float(seconds)


def number(text: str) -> int:
    """Decimal, or hex after a dollar sign."""
    if not re.fullmatch(r"-?[0-9]{1,9}|\$[0-9A-Fa-f]{1,8}", text):
        raise InputError(f"{text[:24]!r} is not a number")
    return int(text[1:], 16) if text[0] == "$" else int(text)


def hex_bytes(text: str) -> bytes:
    try:
        return bytes.fromhex(text)
    except ValueError:
        raise InputError(f"{text[:24]!r} is not a row of hex bytes") from None


def message(status: int, *values: int, channel: int = 1) -> bytes:
    """`channel` counts from 1. A pitch bend or a song position has one value, of 14 bits."""
    wide = status in (0xE0, 0xF2)
    count = 1 if wide else LENGTHS[status] - 1
    if not 1 <= channel <= 16:
        raise InputError("the channel is out of range")
    if len(values) != count:
        raise InputError(f"the message has {len(values)} values; it takes {count}")
    if not all(0 <= value < (2**14 if wide else 128) for value in values):
        raise InputError("a value is out of range")
    return bytes([status | channel - 1, *(divmod(values[0], 128)[::-1] if wide else values)])


def wide_controller(controller: int, value: int, channel: int) -> bytes:
    """A 14-bit value, as the controllers for its high and low half."""
    high, low = divmod(value, 128)
    return message(0xB0, controller, high, channel=channel) + message(0xB0, controller + 32, low, channel=channel)


def parameter(registered: bool, parameter_number: int, value: int, channel: int) -> bytes:
    """The four controllers of an RPN or NRPN, which some monitors show as one line."""
    halves = zip((101, 100) if registered else (99, 98), divmod(parameter_number, 128), strict=True)
    return b"".join(message(0xB0, *half, channel=channel) for half in halves) + wide_controller(6, value, channel)
