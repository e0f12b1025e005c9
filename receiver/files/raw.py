"""MIDI bytes with no container and no times: binary .syx dumps, and captures from a cable."""

import re
from itertools import islice

from receiver.files import limits
from receiver.files.framing import MESSAGE, REAL_TIME, SYSEX, is_bulk_dump
from receiver.files.stream import Damage, Step, Stream

_WELL_FORMED = re.compile(
    rb"[\x80-\xbf\xe0-\xef\xf2](?:[\x00-\x7f]{2})+|[\xc0-\xdf\xf1\xf3][\x00-\x7f]+|\xf0[\x00-\x7f]*\xf7?|\xf6"
)
_LONGEST_HEADER = 4096


def looks_like_capture(data: bytes) -> bool:
    """Whether most bytes make MIDI messages. Pictures and MP3s start with a high byte too, but fail this."""
    if data[0] < 0x80:
        return False
    sample = data[:4096].translate(None, REAL_TIME)
    return data[0] == 0xF0 or len(_WELL_FORMED.sub(b"", sample)) <= max(4, len(sample) // 5)


def parse_raw(data: bytes, name: str) -> Stream:
    pieces = islice(MESSAGE.finditer(data), limits.MAX_EVENTS + 1)
    steps = [Step(0.0, piece[0], None, piece.start()) for piece in pieces]
    limits.check_events(len(steps), name)
    return Stream(name, "syx", steps, 0.0, timed=False)


def parse_embedded_dumps(data: bytes, name: str) -> Stream | None:
    """The SysEx inside another program's file, such as a librarian's, from its first bulk dump on."""
    if b"\xf0" not in data[:_LONGEST_HEADER]:
        return None
    steps: list[Step] = []
    end = 0
    for found in islice(SYSEX.finditer(data), limits.MAX_EVENTS):
        if is_bulk_dump(found[0]) or (steps and found.start() == end):
            steps.append(Step(0.0, found[0], None, found.start()))
            end = found.end()
        elif not steps and found.start() > _LONGEST_HEADER:
            break
    skipped = len(data) - sum(len(step.data) for step in steps)
    if not steps or skipped > max(_LONGEST_HEADER, len(data) // 2):
        return None
    damage = Damage(0.0, 0, f"{skipped:,} bytes around the SysEx are not MIDI; skipped", effect="none")
    return Stream(name, "syx", steps, 0.0, timed=False, damage=[damage])
