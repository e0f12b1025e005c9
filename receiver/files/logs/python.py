"""What programs print for a message: mido's text, a list of numbers, or a byte string."""

import re
from typing import Any

from receiver.errors import InputError
from receiver.files.logs.format import Entry, LogFormat, from_first, never_decrease, number, summed
from receiver.files.timing import DEFAULT_TEMPO
from receiver.wire.names import KINDS
from receiver.wire.parser import LENGTHS

_TIME = r"[0-9]{1,15}(?:\.[0-9]{1,30})?(?:e-[0-9]{1,3})?"
_FIELD = re.compile(r"\b([a-z_]++)=(\([^)]*+\)|\[[^]]*+\]|'[^']*+'|\"[^\"]*+\"|[^\s,)>]++)")
_TYPES = "|".join(KINDS.values())
_TICKS_PER_BEAT = 480  # mido's default
_FEWEST_CLOCK_TIMES = 4  # different times that never decrease. Fewer may well be delays


class Mido(LogFormat):
    """`print(message)` or its repr. `time` is a delay, as mido sets it, unless the program has put a clock there."""

    name = "a log of mido messages"
    line = re.compile(
        rf"(?:Message\('|<message )?(?P<type>{_TYPES})'?,? (?P<fields>[a-z_]++=.*)"
        r"|(?:(?:Unknown)?MetaMessage\(|<(?:unknown )?meta message )(?P<meta>.*)"
    )
    other_line = re.compile(r"Track [0-9]+:|=== Track|MidiTrack\(\[|MidiFile\(|\]\)+,?$")

    def __init__(self) -> None:
        super().__init__()
        self._in_ticks = True
        self._tempos: list[int] = []  # the tempo before each entry
        self._tempo = DEFAULT_TEMPO
        self._ended = False

    def read(self, line: re.Match[str]) -> Entry:
        if self._ended:
            raise InputError("a second track starts here; print the merged messages, or give the MIDI file itself")
        fields = dict(_FIELD.findall(line["fields"] or line["meta"]))
        time = fields.pop("time", "0")
        if not re.fullmatch(_TIME, time):
            raise InputError(f"{time[:24]!r} is not a time")
        self._in_ticks &= time.isdigit()
        self._tempos.append(self._tempo)
        if line["type"]:
            return Entry(_mido_bytes(line["type"], fields), float(time))
        self._tempo = number(fields["tempo"]) if "tempo" in fields else self._tempo
        self._ended = line["meta"].lstrip("'").startswith("end_of_track")
        return Entry(b"", float(time))

    def seconds(self, times: list[float | None]) -> list[float] | None:
        given = [time or 0.0 for time in times]
        if not any(given):
            return None
        if self._in_ticks:
            self.assume(f"its times are whole numbers, and are read as ticks at {_TICKS_PER_BEAT} to a beat")
            return summed(
                [ticks * tempo / 1e6 / _TICKS_PER_BEAT for ticks, tempo in zip(given, self._tempos, strict=True)]
            )
        if never_decrease(given) and (len(set(given)) >= _FEWEST_CLOCK_TIMES or given[0] > 3600):
            self.assume("its times never decrease, so they are read as a clock and not as delays")
            return from_first(times)
        return summed(times)


def _mido_bytes(kind: str, fields: dict[str, str]) -> bytes:
    import mido

    values: dict[str, Any] = {name: number(text) for name, text in fields.items() if name != "data"}
    if "data" in fields:
        values["data"] = [number(word) for word in fields["data"][1:-1].replace(",", " ").split()]
    try:
        return bytes(mido.Message(kind, **values).bytes())
    except (ValueError, TypeError, LookupError) as error:
        raise InputError(str(error)) from None


class NumberLists(LogFormat):
    """`[144, 60, 100]`: alone, with python-rtmidi's delay or clock in seconds, or with pygame's in milliseconds."""

    name = "a log of decimal lists"
    line = re.compile(
        rf"(?:(?:\[(?P<sender>[^]]*+)\] )?@(?P<clock>{_TIME}) |Uint8Array(?:\([0-9]+\))? ?|\(|\[\[?(?=\[))?"
        r"[\[(](?P<data>(?:1[2-9]|2[0-5])[0-9](?:, *+[0-9]{1,3})*+),?[\])]"
        rf"(?:,? *+(?P<time>{_TIME}))?[\])]{{0,2}},?"
    )

    def __init__(self) -> None:
        super().__init__()
        self._delays = False

    def read(self, line: re.Match[str]) -> Entry:
        values = [int(word) for word in line["data"].split(",")]
        if max(values) > 255:
            raise InputError(f"{max(values)} is more than a byte can hold")
        if line["time"] and line["time"].isdigit() and len(values) == 4:  # pygame fills every message up to four bytes
            return Entry(_without_padding(bytes(values)), int(line["time"]) / 1000)
        self._delays |= bool(line["time"])
        time = line["time"] or line["clock"]
        return Entry(bytes(values), float(time) if time else None, line["sender"])

    def seconds(self, times: list[float | None]) -> list[float] | None:
        return summed([None, *times[1:]]) if self._delays else from_first(times)


def _without_padding(data: bytes) -> bytes:
    return data[: LENGTHS[data[0]]] if data[0] >= 0x80 and data[0] != 0xF0 else data


class ByteStrings(LogFormat):
    """`b'\\x90<d'`, as Python prints bytes."""

    name = "a log of byte strings"
    line = re.compile(
        r"(?:bytearray\()?b(?P<quote>['\"])(?P<text>(?:\\x[0-9a-fA-F]{2}|\\[\\'\"nrt]|(?!(?P=quote))[ -\[\]-~])*+)"
        r"(?P=quote)\)?,?"
    )

    def read(self, line: re.Match[str]) -> Entry:
        return Entry(line["text"].encode().decode("unicode_escape").encode("latin-1"))
