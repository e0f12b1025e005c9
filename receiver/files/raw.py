"""MIDI bytes with no container and no times: binary .syx dumps, captures from a cable, headerless DX7 banks."""

import re
from itertools import islice

from receiver.files import limits
from receiver.files.stream import Damage, Step, Stream

DX7_BANK_SIZE = 4096

# Only cuts the file into steps, so that each has its own offset. What the bytes mean is the receiver's business.
_PIECE = re.compile(rb"\xf0[\x00-\x7f\xf8-\xff]*\xf7?|[\x80-\xff][\x00-\x7f]*|[\x00-\x7f]+")
_WELL_FORMED = re.compile(
    rb"[\x80-\xbf\xe0-\xef\xf2](?:[\x00-\x7f]{2})+|[\xc0-\xdf\xf1\xf3][\x00-\x7f]+|\xf0[\x00-\x7f]*\xf7?|\xf6"
)
_REAL_TIME = bytes(range(0xF8, 0x100))


def looks_like_capture(data: bytes) -> bool:
    """Pictures and MP3s start with a high byte too, but well under half of their bytes fall into messages."""
    if data[0] < 0x80:
        return False
    sample = data[:4096].translate(None, _REAL_TIME)
    return data[0] == 0xF0 or len(_WELL_FORMED.sub(b"", sample)) <= max(4, len(sample) // 5)


def parse_raw(data: bytes, name: str) -> Stream:
    pieces = islice(_PIECE.finditer(data), limits.MAX_EVENTS + 1)
    steps = [Step(0.0, piece[0], None, piece.start()) for piece in pieces]
    limits.check_events(len(steps), name)
    return Stream(name, "syx", steps, 0.0, timed=False)


def looks_like_dx7_banks(data: bytes) -> bool:
    """Whole banks with no header, or one that is followed by its checksum."""
    with_checksum = len(data) == DX7_BANK_SIZE + 1 and not sum(data) & 0x7F
    return data.isascii() and (with_checksum or (len(data) % DX7_BANK_SIZE == 0 and len(data) <= 4 * DX7_BANK_SIZE))


def parse_dx7_banks(data: bytes, name: str) -> Stream:
    stream = Stream(name, "syx", [], 0.0, timed=False)
    for offset in range(0, len(data) - 1, DX7_BANK_SIZE):
        bank = data[offset : offset + DX7_BANK_SIZE]
        dump = b"\xf0\x43\x00\x09\x20\x00" + bank + bytes([-sum(bank) & 0x7F, 0xF7])
        stream.steps.append(Step(0.0, dump, offset=offset))
        stream.damage.append(Damage(0.0, offset, "4,096 bytes with no SysEx header; read as a DX7 bank of 32 voices"))
    return stream
