"""How much a reader accepts. Each limit is far above real use, and keeps a bad file from filling memory or a disk."""

import re
from collections.abc import Iterator

from receiver.errors import InputError
from receiver.files.stream import Stream
from receiver.wire.parser import SYSEX_LIMIT

MAX_BYTES = 32 * 2**20
MAX_EVENTS = 2_000_000
MAX_CHUNKS = 65_535  # a header cannot declare more tracks
MAX_SECONDS = 12 * 3600
MAX_LINE = 4_000_000  # characters: room for the longest SysEx that the receiver takes
MAX_RUN = 1_000_000  # bytes outside SysEx in one step, whose events are all in memory at once

_SYSEX = re.compile(rb"\xf0[\x00-\x7f]{0,%d}" % SYSEX_LIMIT)


def check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name}: the file is larger than the limit of {MAX_BYTES // 2**20} MiB")


def check_events(count: int, name: str) -> None:
    if count > MAX_EVENTS:
        raise InputError(f"{name}: more events than the limit of {MAX_EVENTS:,}")


def numbered_lines(text: str, name: str) -> Iterator[tuple[int, str]]:
    """The lines of a script or a log, from 1."""
    check_events(text.count("\n") + (not text.endswith("\n")), name)
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_LINE:
            raise InputError(f"{name}, line {number}: longer than the limit of {MAX_LINE:,} characters")
        yield number, line


def check_chunks(count: int, name: str) -> None:
    if count > MAX_CHUNKS:
        raise InputError(f"{name}: more tracks or other chunks than the limit of {MAX_CHUNKS:,}")


def check_runs(stream: Stream, file_size: int) -> None:
    """Limit the bytes in single steps, since one step can hold many messages. Three bytes count as an event."""
    if file_size <= MAX_RUN:
        return
    total = 0
    for step in stream.steps:
        if len(step.data) > 3:
            run = len(_SYSEX.sub(b"", step.data))
            if run > MAX_RUN:
                limit = f"{SYSEX_LIMIT:,} bytes in a SysEx" if step.data[0] == 0xF0 else f"{MAX_RUN:,} bytes in one run"
                raise InputError(f"{stream.name}, {stream.place(step)}: over the limit of {limit}")
            total += run
    check_events(total // 3, stream.name)


def check_duration(seconds: float, place: str) -> None:
    if seconds > MAX_SECONDS:
        raise InputError(
            f"{place}: it lasts {seconds / 3600:,.1f} hours, over the limit of {MAX_SECONDS // 3600} hours"
        )
