"""Reads the text that MIDI monitors and libraries print. A log becomes a stream of the kind "script"."""

import re
from collections.abc import Iterator
from itertools import islice

from receiver.errors import InputError
from receiver.files import limits
from receiver.files.logs.format import Entry, LogFormat
from receiver.files.logs.linux import Amidi, Aseqdump, JackMidiDump
from receiver.files.logs.midi_monitor import MidiMonitor
from receiver.files.logs.midi_ox import MidiOx
from receiver.files.logs.python import ByteStrings, Mido, NumberLists
from receiver.files.logs.receivemidi import ReceiveMidi
from receiver.files.stream import Step, Stream
from receiver.files.text import printable

__all__ = ["parse_log"]

_FORMATS = (Aseqdump, Amidi, JackMidiDump, MidiOx, MidiMonitor, ReceiveMidi, Mido, NumberLists, ByteStrings)
_SAMPLE_LINES = 20
_COLOUR = re.compile(r"\x1b\[[0-9;]{0,20}m")
# Copied from a terminal along with the log: comments, commands, Ctrl-C and Markdown's fences.
_NOT_LOG = re.compile(r"#|//|```|\$ |>>> |\S{1,80}@\S{1,200}[$#%] |\^C$")


def parse_log(text: str, name: str) -> Stream | None:
    """None if the text is no known log. A line that the log's format does not have is an error."""
    sample = [line for _, line in islice(_lines(text, name), _SAMPLE_LINES)]
    for kind in _FORMATS:
        known = sum(bool(kind.line.fullmatch(line) or kind.other_line.match(line)) for line in sample)
        if known and known >= len(sample) / 2:
            return _read(kind(), text, name)
    return None


def _lines(text: str, name: str) -> Iterator[tuple[int, str]]:
    for number, line in limits.numbered_lines(text, name):
        if (line := _COLOUR.sub("", line).replace("\xa0", " ").strip().removeprefix("^C")) and not _NOT_LOG.match(line):
            yield number, line


def _read(log: LogFormat, text: str, name: str) -> Stream:
    entries: dict[int, Entry] = {}
    for number, line in _lines(text, name):
        try:
            if match := log.line.fullmatch(line):
                entries[number] = log.read(match)
            elif not log.other_line.match(line):
                raise InputError(f"{line[:40]!r} is not a line of {log.name}; put # before a comment")
        except InputError as error:
            raise InputError(f"{name}, line {number}: {printable(str(error))}") from None
    times = log.seconds([entry.time for entry in entries.values()])
    stream = Stream(name, "script", [], 0.0, timed=times is not None)
    first_sender = next((entry.sender for entry in entries.values() if entry.data), None)
    for index, (number, entry) in enumerate(entries.items()):
        if times is not None:
            # Several senders may be a little out of order.
            stream.duration = max(stream.duration, round(times[index], 9))
            limits.check_duration(stream.duration, f"{name}, line {number}")
        if entry.data:
            port = None if entry.sender == first_sender else entry.sender
            stream.steps.append(Step(stream.duration, entry.data, line=number, port=port))
    if not stream.steps:
        raise InputError(f"{name}: this is {log.name}, but it has no MIDI messages")
    stream.assumptions = list(log.assumptions)
    return stream
