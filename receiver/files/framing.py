"""Cuts raw bytes into messages, so that each has its own offset. The receiver decides what they mean.

A damaged SysEx message stays one piece. Otherwise a byte above 7F in a bank of sounds would pass for a Note On.
"""

import re

_SHORTEST_DUMP = 100  # bytes. Resets and parameter changes are much shorter, and one DX7 voice is longer

_NOT_YAMAHA = rb"(?:(?!\xf0\x43[\x00-\x2f]).)"  # any byte at which no new Yamaha message starts
_SYSEX = b"|".join(
    [
        rb"\xf0\x43[\x00-\x0f]\x09%b{4099}\xf7" % _NOT_YAMAHA,  # a DX7 bank, by its length: it may hold any byte
        rb"\xf0[\x00-\x7f\xf8-\xff]*+\xf7",
        rb"\xf0[^\xf0\xf7]*+\xf7",
        rb"\xf0\x43[\x00-\x0f]\x09[\x10\x20]\x00%b{0,4097}" % _NOT_YAMAHA,  # a DX7 bank that is cut short
    ]
)
SYSEX = re.compile(_SYSEX, re.DOTALL)
MESSAGE = re.compile(_SYSEX + rb"|\xf0[\x00-\x7f\xf8-\xff]*|[\x80-\xff][\x00-\x7f]*|[\x00-\x7f]+", re.DOTALL)
REAL_TIME = bytes(range(0xF8, 0x100))  # these may stand inside any message
_STATUS_BYTE = re.compile(rb"[\x80-\xf7]")
_HIGH_BYTES = bytes(range(0x80, 0x100))


def is_bulk_dump(message: bytes) -> bool:
    """Whether it is a long SysEx message. Few of its bytes are above 7F, where random data has half."""
    return len(message) >= _SHORTEST_DUMP and message[0] == 0xF0 and is_mostly_7_bit(message)


def up_to_first_status(sysex: bytes) -> bytes:
    """A SysEx message as far as an instrument reads it. What follows a status byte in it would be played as notes."""
    status = _STATUS_BYTE.search(sysex, 1)
    return sysex[: status.start() + (status[0] == b"\xf7")] if status else sysex


def is_mostly_7_bit(data: bytes) -> bool:
    return len(data.translate(None, _HIGH_BYTES)) >= 0.8 * len(data)
