"""Getting a file's bytes, and choosing its reader by content."""

import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from receiver.errors import InputError
from receiver.files import limits, raw
from receiver.files.headerless import parse_headerless
from receiver.files.misread_hex import misread_hex
from receiver.files.other_formats import NOT_MIDI, binary_format, text_format
from receiver.files.script import parse_script
from receiver.files.smf import SmfReader
from receiver.files.stream import Stream
from receiver.files.text import check_encoding, decode_text, printable, unicode_form
from receiver.files.wrappers import find_smf

if TYPE_CHECKING:
    import mido

Input: TypeAlias = "str | os.PathLike[str] | bytes | mido.MidiFile | Stream"
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SCRIPT_LINE = re.compile(r"^[ \t\[]*(?:[@#$0-9]|[a-f][0-9]|[a-f]{2}\b|press|release|move|unplug|plug)", re.I | re.M)
_WIDE_LETTERS = re.compile(rb"[ -~]\0{1,3}[ -~]\0|\0[ -~]\0[ -~]")


def read_stream(source: Input, *, encoding: str | None = None, file_port: int | None = None) -> Stream:
    """Read a path, "-" for standard input, the bytes of a file, or a `mido.MidiFile`.

    `file_port` keeps the tracks of one port, counted from 1.
    """
    if isinstance(source, Stream):
        stream = source
    else:
        stream = parse_stream(*read_bytes(source), encoding=encoding)
        if hasattr(source, "tracks"):
            stream.steps = [step._replace(offset=None) for step in stream.steps]  # they are offsets in no stored file
    return stream if file_port is None else stream.on_port(file_port)


def read_bytes(source: Input) -> tuple[bytes, str]:
    """The content of a file, and its name for messages."""
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source), "<bytes>"
    if isinstance(source, str | os.PathLike):
        path = os.fspath(source)
        name = "<stdin>" if path == "-" else printable(path)
        return _read_path(path, name), name
    if isinstance(source, Stream) or not hasattr(source, "tracks"):
        raise TypeError(f"expected a path, bytes or a mido.MidiFile, not {type(source).__name__}")
    from receiver.files.from_mido import file_bytes

    name = printable(str(source.filename or "<MidiFile>"))
    return file_bytes(source, name), name


def parse_stream(data: bytes, name: str, *, encoding: str | None = None) -> Stream:
    """Read a file's content. `encoding` is that of a script, or of a song's names and lyrics."""
    check_input(data, name, encoding)
    stream = _parse(data, name, encoding)
    limits.check_runs(stream, len(data))
    return stream


def check_input(data: bytes, name: str, encoding: str | None) -> None:
    """Refuse what can be refused before any reader is chosen."""
    check_encoding(encoding)
    limits.check_size(len(data), name)
    if not data:
        raise InputError(f"{name}: the file is empty")
    if other := binary_format(data):
        raise InputError(f"{name}: this is {other}")


def _parse(data: bytes, name: str, encoding: str | None) -> Stream:
    if wrapper := find_smf(data):
        return SmfReader(data, name, wrapper).into_stream(encoding)
    if _is_text(data):
        return _parse_text(decode_text(data, encoding), name, encoding)
    if stream := parse_headerless(data, name):
        return stream
    if raw.looks_like_capture(data):
        return raw.parse_raw(data, name)
    if stream := raw.parse_embedded_dumps(data, name):
        return stream
    raise InputError(f"{name}: {NOT_MIDI} (it starts with {data[:4].hex(' ').upper()})")


def _parse_text(text: str, name: str, encoding: str | None) -> Stream:
    try:
        stream = parse_script(text, name)
    except InputError:
        from receiver.files.logs import parse_log

        if log := parse_log(text, name):
            return log
        if other := text_format(text):
            raise InputError(f"{name}: this is {other}") from None
        if cause := misread_hex(text):
            raise InputError(f"{name}: its numbers cannot be read as MIDI bytes: {cause}") from None
        if _SCRIPT_LINE.search(text):
            raise
        raise InputError(f"{name}: {NOT_MIDI} (it starts with {text.strip()[:20]!r})") from None
    if stream.timed:
        return stream
    if not stream.steps:
        raise InputError(f"{name}: the file is text with no MIDI bytes in it")
    data = b"".join(step.data for step in stream.steps)
    if data.startswith(b"MThd\0\0\0\6"):  # a whole MIDI file, written as hex
        return _parse(data, name, encoding)
    if cause := misread_hex(text):  # only a guess: a test of a receiver may hold such bytes on purpose
        stream.assumptions.append(f"all its numbers are read as MIDI bytes, but {cause}")
    return stream


def _is_text(data: bytes) -> bool:
    if data[0] < 0x80:
        return bool(unicode_form(data)) or not _CONTROL_BYTE.search(data, 0, 4096)
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):  # UTF-16's marks are also System Reset and Active Sensing
        return bool(_WIDE_LETTERS.search(data))
    # 90 3C 64 would pass for text too, so it takes UTF-8's mark, or a leading no-break or wide space.
    return data.startswith((b"\xef\xbb\xbf", b"\xc2\xa0", b"\xe3\x80\x80"))


def _read_path(path: str, name: str) -> bytes:
    try:
        if path == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError(f"{name}: nothing is piped in")
            return sys.stdin.buffer.read(limits.MAX_BYTES + 1)
        if Path(path).is_dir():
            raise InputError(f"{name}: this is a folder, not a file")
        with Path(path).open("rb") as file:
            return file.read(limits.MAX_BYTES + 1)  # bounded, because a device or a pipe may never end
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None
