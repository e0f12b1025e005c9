"""Writes a recording as it happens. After every flush the file is complete, so a crash loses only what came since."""

import os
from collections.abc import Hashable
from contextlib import suppress
from itertools import count
from pathlib import Path

from receiver.errors import InputError
from receiver.events import Gesture
from receiver.files.atomic import atomic_path
from receiver.files.smf_writer import chunk, header_chunk, message_event, variable_length
from receiver.files.text import printable
from receiver.files.track import LONGEST_DELTA
from receiver.files.wrappers import END_OF_TRACK
from receiver.wire.names import hex_text

SCRIPT_SUFFIXES, SONG_SUFFIXES = (".hex", ".txt"), (".mid", ".midi")

_TICKS_PER_BEAT = 960
_TICKS_PER_SECOND = 2 * _TICKS_PER_BEAT  # at 120 bpm
_TEMPO = bytes.fromhex("00 FF 51 03 07 A1 20")
_TRACK_START = 22


def check_recordable(path: Path) -> None:
    """Refuse a path that cannot be recorded to, without changing the file that is there."""
    if path.suffix.lower() not in SCRIPT_SUFFIXES + SONG_SUFFIXES:
        raise InputError(f"{path}: end the name with .hex for a script of every byte, or .mid for a song")
    if not path.absolute().parent.is_dir():
        raise InputError(f"cannot write {path}: There is no folder {path.parent}")
    if path.exists() and not path.is_file():
        raise InputError(f"cannot write {path}: It is not an ordinary file")


class Recorder:
    """A file that is being recorded. A failure to write is an `InputError`, and keeps what was flushed before."""

    def __init__(self, path: Path, head: bytes) -> None:
        check_recordable(path)
        self.path = path
        self.size = 0  # of what has been flushed, without the ending
        self._pending = bytearray(head)
        self._ending = b""
        with atomic_path(path) as draft:  # an earlier recording stays until this one has begun
            draft.write_bytes(head + self._end_at(0.0))
        try:
            self._file = path.open("r+b", buffering=0)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from error
        self.flush(0.0)

    def flush(self, time: float) -> None:
        """Write what is pending, and make the recording last until `time`."""
        try:
            self._write(self.size, bytes(self._pending), self._end_at(time))
        except OSError as error:
            with suppress(OSError), self._file:
                self._write(self.size, b"", self._ending)
            raise InputError(f"cannot write {self.path}: {error.strerror}; what came before is kept") from error
        self._pending.clear()

    def close(self, time: float) -> None:
        if not self._file.closed:
            self.flush(time)
            with suppress(OSError), self._file:  # some file systems cannot sync
                os.fsync(self._file.fileno())

    def _write(self, offset: int, body: bytes, ending: bytes) -> None:
        self._file.seek(offset)
        rest = memoryview(body + ending)
        while rest:
            rest = rest[self._file.write(rest) :]
        self._file.truncate()
        self._set_length(offset + len(body) + len(ending))
        self.size, self._ending = offset + len(body), ending

    def _end_at(self, time: float) -> bytes:
        raise NotImplementedError

    def _set_length(self, length: int) -> None:
        """Write the file's length into its header, in a format that has one."""


class ScriptRecorder(Recorder):
    """Records a script: every byte as it came, and gestures."""

    def __init__(self, path: Path, caption: str) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._source = 1
        super().__init__(path, f"# {printable(caption)}\n".encode(errors="backslashreplace"))

    def add_bytes(self, time: float, sender: Hashable, data: bytes) -> None:
        if data:
            self._select_sender(sender)
            self._add(time, hex_text(data))

    def add_gesture(self, time: float, gesture: Gesture) -> None:
        self._add(time, str(gesture))

    def add_close(self, time: float, sender: Hashable) -> None:
        if sender in self._numbers:
            self._select_sender(sender)
            self._add(time, "close")
            del self._numbers[sender]

    def _select_sender(self, sender: Hashable) -> None:
        if sender not in self._numbers:
            self._numbers[sender] = next(number for number in count(1) if number not in self._numbers.values())
        if self._source != self._numbers[sender]:
            self._source = self._numbers[sender]
            self._pending += f"source {self._source}\n".encode()

    def _add(self, time: float, text: str) -> None:
        self._pending += f"@{time:.6f} {text}\n".encode()

    def _end_at(self, time: float) -> bytes:
        return f"@{time:.6f}\n".encode()


class SongRecorder(Recorder):
    """A format 0 file at 120 bpm. mido cannot write one piece by piece."""

    def __init__(self, path: Path) -> None:
        self._tick = 0
        super().__init__(path, header_chunk(0, 1, _TICKS_PER_BEAT) + chunk(b"MTrk", b"") + _TEMPO)

    def add_message(self, time: float, message: bytes) -> None:
        """A whole channel message or SysEx."""
        delta = self._delta(time)
        self._tick += delta
        self._pending += variable_length(delta) + message_event(message)

    def _delta(self, time: float) -> int:
        return min(max(round(time * _TICKS_PER_SECOND) - self._tick, 0), LONGEST_DELTA)

    def _end_at(self, time: float) -> bytes:
        return variable_length(self._delta(time)) + END_OF_TRACK

    def _set_length(self, length: int) -> None:
        self._file.seek(_TRACK_START - 4)
        self._file.write(max(length - _TRACK_START, 0).to_bytes(4))
