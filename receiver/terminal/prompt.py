"""Lines typed while a session runs: gestures and hex bytes, as in a script."""

import threading
from contextlib import suppress

from receiver.errors import InputError
from receiver.files import parse_script
from receiver.run.threaded import ThreadedSession

HELP = "Type bytes (90 3C 64), press/release/tap CONTROL, move CONTROL VALUE, unplug, plug, or quit"

_LONGEST_LINE = 1 << 16


def read_lines(session: ThreadedSession) -> None:
    """Act on each line of stdin, on a thread of its own."""

    def read() -> None:
        with suppress(OSError), open(0, "rb", buffering=0, closefd=False) as stdin:
            while line := stdin.readline(_LONGEST_LINE + 1):
                enter(session, line.decode(errors="replace"))
                while line and not line.endswith(b"\n"):  # the rest of a line that was too long
                    line = stdin.readline(_LONGEST_LINE)

    threading.Thread(target=read, name="typed lines", daemon=True).start()


def enter(session: ThreadedSession, line: str) -> None:
    """Act on one line. A mistake is told to the person."""
    try:
        _run_line(session, line)
    except InputError as error:
        session.tell(f"{str(error).removeprefix('typed, line 1: ')} (or type help)")


def _run_line(session: ThreadedSession, line: str) -> None:
    if len(line) > _LONGEST_LINE:
        raise InputError(f"the line is longer than {_LONGEST_LINE:,} characters")
    match line.lower().split():
        case ["quit" | "exit" | "q"]:
            session.stop()
        case ["help" | "?"]:
            session.tell(HELP)
        case ["tap", control]:
            _run_line(session, f"press {control}\nrelease {control}")
        case _:
            script = parse_script(line, "typed")
            if script.timed:
                raise InputError("a typed line acts at once, and takes no time")
            for step in script.steps:
                if step.gesture:
                    session.operate(step.gesture, wait=True)
                elif step.data:
                    session.feed(step.data, "typed", wait=True)
