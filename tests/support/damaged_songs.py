"""Damaged Standard MIDI Files: the file, what it plays, and the offsets of its faults."""

from tests.support.smf import smf, track

NOTE = "00 90 3C 64  60 80 3C 00"
PLAYED = [(0, "90 3C 64"), (0.5, "80 3C 00")]
OTHER = "30 91 40 64"
BOTH = [PLAYED[0], (0.25, "91 40 64"), PLAYED[1]]

DAMAGED = {
    "last byte missing": (smf(NOTE)[:-1], PLAYED, [31]),
    "cut inside a message": (smf(NOTE)[:-5], PLAYED[:1], [27]),
    "no End of Track": (smf(track(NOTE, end=""), OTHER), BOTH, [30]),
    "no End of Track, then padding": (smf(track(NOTE, end="")) + bytes(9), PLAYED, [30, 30]),
    "fewer tracks": (smf(NOTE, count=3), PLAYED, [10]),
    "more tracks": (smf(NOTE, OTHER, count=1), BOTH, [10]),
    "length too short": (smf(track(NOTE, length=5), OTHER), BOTH, [18]),
    "length zero": (smf(track(NOTE, length=0), OTHER), BOTH, [18]),
    "length too long": (smf(track(NOTE, length=15), OTHER), BOTH, [18]),
    "length swallows the next track": (smf(track(NOTE, length=28), OTHER), BOTH, [18]),
    "length past the file": (smf(track(NOTE, length=2**32 - 1), OTHER), BOTH, [18]),
    "padding between tracks": (smf(track(NOTE) + b"\0\0\0", OTHER), BOTH, [34]),
    "padding at the end": (smf(NOTE) + b"\x1a" * 40, PLAYED, [34]),
    "padding inside the track": (smf(track(NOTE, end="00 FF 2F 00 00 00"), OTHER), BOTH, [34]),
    "bytes before the header": (b"junk\n" + smf(NOTE), PLAYED, [0]),
    "header length": (smf(NOTE).replace(b"\0\0\0\6", b"\0\0\0\x09", 1), PLAYED, [4]),
    "two files in one": (smf(NOTE) + smf(OTHER), PLAYED, [34]),
    "format 0 with two tracks": (smf(NOTE, OTHER, form=0), BOTH, [8]),
    "key signature": (smf("00 FF 59 02 FF FF" + NOTE), PLAYED, [23]),
    "SMPTE offset": (smf("00 FF 54 05 60 63 00 00 00" + NOTE), PLAYED, [23]),
    "tempo zero": (smf("00 FF 51 03 00 00 00" + NOTE), PLAYED, [23]),
    "no beats in a bar": (smf("00 FF 58 04 00 02 18 08" + NOTE), PLAYED, [23]),
    "data byte above 127": (smf("00 B0 07 80" * 2 + NOTE), [(0, "B0 07 7F")] * 2 + PLAYED, [25, 29]),
    "no status": (smf("00 3C 64" + NOTE), PLAYED, [23]),
    "bare system message": (smf("00 F2 01 02" + NOTE), [(0, "F2 01 02"), *PLAYED], [23]),
    "F0 twice": (smf("00 F0 03 F0 7D F7"), [(0, "F0 7D F7")], [23]),
    "negative delta at the end": (smf(track(NOTE, end="FF FF FF 7F FF 2F 00")), PLAYED, [30]),
    "negative delta": (smf(NOTE + "FF FF FF 50 91 40 64"), BOTH, [30]),
    "negative delta of 32 bits": (smf(NOTE + "8F FF FF FF 50 91 40 64"), BOTH, [30]),
    "delta of days": (smf("C0 80 80 00 C0 00" + NOTE), [(0, "C0 00"), *PLAYED], [22]),
    "endless delta": (smf(NOTE + "FF FF FF FF FF 00", OTHER), BOTH, [30]),
}
