"""Makers' SysEx that can be named, or checked, with no chart."""

import re

from receiver.wire.names import MAKERS, hex_text

# How each message begins, in hex; a dot stands for any digit. The first that fits counts.
_WELL_KNOWN = {
    "F0 7E .. 09 01": "GM System On",
    "F0 7E .. 09 02": "GM System Off",
    "F0 7E .. 09 03": "GM2 System On",
    "F0 41 .. 42 12 40 00 7F 00": "GS Reset",
    "F0 41 .. 42 12 40 00 7F 7F": "Exit GS",
    "F0 41 .. 42 12 00 00 7F": "GS System Mode Set",
    "F0 41 .. 42 12 40 1. 15": "GS Use for Rhythm Part",
    "F0 41 .. 42 12 40 00 04": "GS Master Volume",
    "F0 41 .. 42 12 40 01 30": "GS Reverb Macro",
    "F0 41 .. 42 12 40 01 38": "GS Chorus Macro",
    "F0 41 .. 42 12": "GS parameter",
    "F0 41 .. 42 11": "GS data request",
    "F0 41 .. 45 12": "Sound Canvas display data",
    "F0 41 .. 16 12 7F": "MT-32 Reset",
    "F0 41 .. 16 12": "MT-32 parameter",
    "F0 41 .. 00 00 00 28": "Roland piano remote control",
    "F0 43 1. 4C 00 00 7E 00": "XG System On",
    "F0 43 1. 4C 00 00 7F 00": "XG All Parameter Reset",
    "F0 43 1. 4C 08 .. 07": "XG Part Mode",
    "F0 43 1. 4C 02": "XG effect parameter",
    "F0 43 1. 4C": "XG parameter",
    "F0 43 0. 4C": "XG bulk dump",
    "F0 43 [23]. 4C": "XG data request",
    "F0 43 1. 49": "MU80/MU50 parameter",
    "F0 43 1. 27 30 00 00": "Yamaha master tuning",
}
# RQ1 and DT1. A model ID is lengthened by leading zeros. Roland's older messages have a third byte of 30H or more.
_ROLAND = re.compile(rb"\xf0\x41[\x00-\x1f\x7f]\x00*[^\x00][\x11\x12](?P<body>.{2,})(?P<sum>.)\xf7", re.DOTALL)


def well_known(message: bytes) -> str | None:
    """The name of a SysEx message that songs often hold, such as "GS Reset"."""
    head = hex_text(message[:9])
    return next((name for pattern, name in _WELL_KNOWN.items() if re.match(pattern, head)), None)


def sysex_title(message: bytes) -> str:
    """What can be said of a SysEx message with no chart."""
    if len(message) < 3:
        return "empty SysEx"
    if message[1] >= 0x7E:
        return f"universal SysEx {hex_text(message[3:-1][:2])}".rstrip()
    maker = f"{MAKERS[message[1]]} SysEx" if message[1] in MAKERS else f"SysEx of manufacturer {message[1]:02X}"
    return f"{name} ({maker})" if (name := well_known(message)) else maker


def checksum(body: bytes) -> int:
    """The byte that brings the sum to a multiple of 128, as Roland and Yamaha use it."""
    return -sum(body) % 128


def roland_checksum(message: bytes) -> int | None:
    """The checksum that a Roland RQ1 or DT1 should have. None for any other message."""
    found = _ROLAND.fullmatch(message)
    return checksum(found["body"]) if found else None
