"""The log of MIDI-OX, in hex or in decimal."""

import re

from receiver.errors import InputError
from receiver.files.logs.format import HEX_BYTES, Entry, LogFormat, hex_bytes

_BYTE = r"(?:[0-9A-F]{1,3}|--)"


class MidiOx(LogFormat):
    """A row has milliseconds, the input, the output, and three bytes. The bytes of SysEx follow on their own rows."""

    name = "a log of MIDI-OX"
    line = re.compile(
        r"(?P<time>[0-9A-F]{1,10})\s++(?P<sender>[0-9]{1,3}|[A-Z]{3}|--)\s++(?:[0-9]{1,3}|--)\s++"
        rf"(?P<status>[89A-F][0-9A-F]|[12][0-9]{{2}})\s++(?:Buffer:|(?P<first>{_BYTE})\s++(?P<second>{_BYTE}))\s(?=.*[A-Za-z]{{2}}).*"
        rf"|SYSX:\s++(?P<sysex>{HEX_BYTES})"
    )
    other_line = re.compile(r"TIMESTAMP\s+IN\s+PORT|(?:Opened|Closed) MIDI|MIDI-OX Version|Log (?:Opened|Closed)|={4}")

    def __init__(self) -> None:
        super().__init__()
        self._sender: str | None = None

    def read(self, line: re.Match[str]) -> Entry:
        if line["sysex"]:
            return Entry(hex_bytes(line["sysex"]), sender=self._sender)
        self._sender = line["sender"]
        base = 10 if len(line["status"]) == 3 else 16
        fields = [line["status"], line["first"], line["second"]] if line["first"] else []
        try:
            data = bytes(int(field, base) for field in fields if field != "--")
            return Entry(data, int(line["time"], base) / 1000, self._sender)
        except ValueError:
            raise InputError("a time or a byte is not valid") from None
