"""Whether there is a terminal to read keys from, or to draw on."""

import os
import sys
from contextlib import suppress


def can_read_keys() -> bool:
    """Whether stdin is a terminal that we may read: a background job would be stopped for trying."""
    if sys.stdin is None or not sys.stdin.isatty():
        return False
    with suppress(OSError):
        return sys.platform == "win32" or os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    return True  # it is not our controlling terminal, so no job control applies


def can_draw() -> bool:
    """Whether stdout is a terminal for a display. A background job must not draw over the shell's prompt."""
    if not sys.stdout.isatty() or os.environ.get("TERM") == "dumb":
        return False
    return sys.stdin is None or not sys.stdin.isatty() or can_read_keys()
