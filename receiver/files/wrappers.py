"""Finds a Standard MIDI File inside a RIFF (RMID) or MacBinary wrapper, and puts a changed one back into it."""

from binascii import crc_hqx
from typing import Literal, NamedTuple

END_OF_TRACK = b"\xff\x2f\x00"
_MAC_BLOCK = 128  # the size of the header, and the unit to which each fork is padded
_MAC_SIZE, _MAC_CRC = slice(83, 87), slice(124, 126)


class Wrapper(NamedTuple):
    """Where the MIDI file is in the stored file. With no `kind`, any bytes before `start` are damage."""

    start: int
    end: int
    kind: Literal["RIFF", "MacBinary"] | None = None


def find_smf(data: bytes) -> Wrapper | None:
    if data.startswith(b"MThd"):
        return Wrapper(0, len(data))
    riff = data.startswith(b"RIFF") and data[8:12] == b"RMID"
    start = data.find(b"MThd\0\0\0\6", 0, None if riff else 4096)
    if start < 0 or data[0] == 0xF0:  # a SysEx dump may carry a song
        return None
    if riff and data[start - 8 : start - 4] == b"data":
        wrapper = Wrapper(start, start + int.from_bytes(data[start - 4 : start], "little"), "RIFF")
    elif start == _MAC_BLOCK and data[0] == 0:
        wrapper = Wrapper(start, start + int.from_bytes(data[_MAC_SIZE]), "MacBinary")
    else:
        return Wrapper(start, len(data))
    # What follows the declared size is the wrapper's (padding, a sound bank), unless that size cuts a track short.
    if wrapper.end <= len(data) and _ends_with_a_chunk(data, start, wrapper.end):
        return wrapper
    return wrapper._replace(end=len(data))


def find_data_fork(data: bytes) -> Wrapper | None:
    """Where the content of a MacBinary file is."""
    size = int.from_bytes(data[_MAC_SIZE])
    is_mac = 0 < size <= len(data) - _MAC_BLOCK and data[0] == data[74] == data[82] == 0 and 0 < data[1] < 64
    return Wrapper(_MAC_BLOCK, _MAC_BLOCK + size, "MacBinary") if is_mac else None


def is_chunk_name(name: bytes) -> bool:
    return all(32 <= byte < 127 for byte in name)


def _ends_with_a_chunk(data: bytes, start: int, end: int) -> bool:
    if data.endswith(END_OF_TRACK, start, end):
        return data[end : end + 4] != b"MTrk"
    while start + 8 <= end and is_chunk_name(data[start : start + 4]):
        start += 8 + int.from_bytes(data[start + 4 : start + 8])
    return start == end and data[end : end + 4] not in (b"MTrk", b"MThd")


def wrap(smf: bytes, stored: bytes, wrapper: Wrapper) -> bytes:
    """The stored file with `smf` in place of its MIDI file, and with the wrapper's sizes made right."""
    if wrapper.kind is None:
        return smf
    unit = 2 if wrapper.kind == "RIFF" else _MAC_BLOCK
    head = bytearray(stored[: wrapper.start])
    tail = stored[wrapper.end :]
    padding = (wrapper.start - wrapper.end) % unit
    if wrapper.kind == "MacBinary" or not tail[:padding].isalpha():  # some RIFF writers leave the padding out
        tail = tail[padding:]
    body = smf + bytes(-len(smf) % unit) + tail
    if wrapper.kind == "RIFF":
        head[-4:] = len(smf).to_bytes(4, "little")
        head[4:8] = (len(head) + len(body) - 8).to_bytes(4, "little")
    else:
        head[_MAC_SIZE] = len(smf).to_bytes(4)
        if any(head[_MAC_CRC]):  # the first version of MacBinary has none
            head[_MAC_CRC] = crc_hqx(head[: _MAC_CRC.start], 0).to_bytes(2)
    return bytes(head) + body
