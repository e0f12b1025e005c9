"""Frames a MIDI byte stream: running status, real-time bytes anywhere, SysEx. Every byte ends up in one frame."""

from typing import Generic, TypeVar

SYSEX_LIMIT = 1 << 20

Stamp = TypeVar("Stamp")
# The message; its fault, or ""; the stamp that came with its first byte; whether running status gave its status byte.
Frame = tuple[bytes, str, Stamp, bool]

_SYSTEM_LENGTHS = {0xF1: 2, 0xF2: 3, 0xF3: 2}
# Of a whole message, by its status byte.
LENGTHS = [0] * 0x80 + [3] * 0x40 + [2] * 0x20 + [3] * 0x10 + [_SYSTEM_LENGTHS.get(s, 1) for s in range(0xF0, 0x100)]


class Parser(Generic[Stamp]):
    """One cable's state. However the stream is divided between calls, the frames are the same."""

    def __init__(self) -> None:
        self._running = 0
        self._partial = bytearray()
        self._stamp: Stamp
        self._status_left_out = False

    @property
    def is_idle(self) -> bool:
        """No message has begun and not ended."""
        return not self._partial

    def feed(self, data: bytes, stamp: Stamp) -> list[Frame[Stamp]]:
        size = len(data)
        if 1 < size == LENGTHS[data[0]] and data[0] < 0xF0 and (data[1] | data[-1]) < 0x80 and not self._partial:
            self._running = data[0]  # one whole channel message, as files and ports nearly always deliver
            return [(data, "", stamp, False)]
        frames: list[Frame[Stamp]] = []
        for byte in data:
            if byte >= 0xF8:
                frames.append((bytes([byte]), "", stamp, False))
            elif byte >= 0x80:
                self._status(byte, stamp, frames)
            else:
                self._data(byte, stamp, frames)
        return frames

    def flush(self, cause: str) -> list[Frame[Stamp]]:
        """Give up on an unfinished message. `cause` completes "cut off by ..."."""
        self._running = 0
        if not self._partial:
            return []
        if self._partial[0] == 0xF0:
            return [self._take(f"SysEx with no closing F7, cut off by {cause}")]
        missing = LENGTHS[self._partial[0]] - len(self._partial)
        return [self._take(f"message cut off by {cause}, {missing} data byte{'s' * (missing > 1)} short")]

    def _take(self, fault: str = "") -> Frame[Stamp]:
        frame = (bytes(self._partial), fault, self._stamp, self._status_left_out)
        self._partial.clear()
        return frame

    def _status(self, byte: int, stamp: Stamp, frames: list[Frame[Stamp]]) -> None:
        if byte == 0xF7 and self._partial[:1] == b"\xf0":
            self._partial.append(byte)
            frames.append(self._take())
            return
        frames += self.flush(f"status byte {byte:02X}")
        if byte == 0xF7:
            frames.append((b"\xf7", "F7 with no SysEx to close", stamp, False))
        elif byte != 0xF0 and LENGTHS[byte] == 1:
            frames.append((bytes([byte]), "", stamp, False))
        else:
            self._running = byte if byte < 0xF0 else 0
            self._partial.append(byte)
            self._stamp, self._status_left_out = stamp, False

    def _data(self, byte: int, stamp: Stamp, frames: list[Frame[Stamp]]) -> None:
        partial = self._partial
        if not partial:
            if not self._running:
                frames.append((bytes([byte]), "data byte with no status byte before it", stamp, False))
                return
            partial.append(self._running)
            self._stamp, self._status_left_out = stamp, True
        partial.append(byte)
        if len(partial) == LENGTHS[partial[0]]:
            frames.append(self._take())
        elif len(partial) == SYSEX_LIMIT:
            frames.append(self._take(f"SysEx with no closing F7 within {SYSEX_LIMIT:,} bytes"))
