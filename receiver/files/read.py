"""Getting a file's bytes, and choosing its reader by content."""

import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from receiver.errors import InputError
from receiver.files import limits, raw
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
_UNKNOWN = "not a Standard MIDI File, SysEx dump or script"
_OTHER_FORMATS = {
    (b"RIFF", b"OggS", b"fLaC", b"ID3", b"FORM"): "audio or other media",
    (b"PK\3\4", b"\x1f\x8b"): "a compressed archive",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): "a picture",
    (b"SMF2CLIP",): "a MIDI 2.0 clip",
    (b"version https://git-lfs",): "a Git LFS pointer",
}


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
    for marks, kind in _OTHER_FORMATS.items():
        if data.startswith(marks) and data[8:12] != b"RMID":
            raise InputError(f"{name}: this is {kind}, {_UNKNOWN}")


def _parse(data: bytes, name: str, encoding: str | None) -> Stream:
    if wrapper := find_smf(data):
        return SmfReader(data, name, wrapper).into_stream(encoding)
    if _is_text(data):
        return _parse_text(decode_text(data, encoding), name)
    if raw.looks_like_dx7_banks(data):
        return raw.parse_dx7_banks(data, name)
    if raw.looks_like_capture(data):
        return raw.parse_raw(data, name)
    start = data[:4].hex(" ").upper()
    raise InputError(f"{name}: {_UNKNOWN} (it starts with {start})")


def _parse_text(text: str, name: str) -> Stream:
    try:
        stream = parse_script(text, name)
    except InputError:
        if _SCRIPT_LINE.search(text):
            raise
        raise InputError(f"{name}: {_UNKNOWN} (it starts with {text.strip()[:20]!r})") from None
    if not stream.steps and not stream.timed:
        raise InputError(f"{name}: the file is text with no MIDI bytes in it")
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
