"""Lines typed while a session runs: gestures and hex bytes, as in a script."""

import codecs
import os
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress

from receiver.errors import InputError
from receiver.files import parse_script
from receiver.run.threaded import ThreadedSession

HELP = "Type bytes (90 3C 64), press/release/tap CONTROL, move CONTROL VALUE, unplug, plug, or quit"

_ESCAPE_SEQUENCE = re.compile(r"\x1b(?:[\[O][0-9;]*[@-~])?")
_LONGEST_LINE = 1 << 16


def is_at_hand() -> bool:
    """Whether stdin is a terminal that we may read: a background job would be stopped for trying."""
    if sys.stdin is None or not sys.stdin.isatty():
        return False
    with suppress(OSError):
        return sys.platform == "win32" or os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    return True  # it is not our controlling terminal, so no job control applies


class Prompt:
    """`line` is what has been typed so far, for a display to show."""

    def __init__(self, session: ThreadedSession) -> None:
        self.line = ""
        self._session = session

    @contextmanager
    def reading(self, *, key_by_key: bool) -> Iterator[None]:
        """`key_by_key` turns off the terminal's own echo and line editing."""
        with _cbreak() if key_by_key else nullcontext():
            threading.Thread(target=self._read, args=(key_by_key,), name="keyboard", daemon=True).start()
            yield

    def _read(self, key_by_key: bool) -> None:
        for text in _typed(key_by_key):
            for character in _ESCAPE_SEQUENCE.sub("", text):
                self._key(character)
        self._key("\n")

    def _key(self, character: str) -> None:
        if character in "\r\n":
            line, self.line = self.line, ""
            try:
                self._run_line(line)
            except InputError as error:
                self._session.tell(f"{str(error).removeprefix('typed, line 1: ')} (or type help)")
        elif character in "\b\x7f":
            self.line = self.line[:-1]
        elif character == "\x15":  # Ctrl-U
            self.line = ""
        elif character in "\x03\x04":  # Ctrl-D; on Windows, Ctrl-C comes as a key
            self._session.stop()
        elif len(self.line) <= _LONGEST_LINE and (character.isprintable() or character == "\t"):
            self.line += character.replace("\t", " ")

    def _run_line(self, line: str) -> None:
        session = self._session
        if len(line) > _LONGEST_LINE:
            raise InputError(f"the line is longer than {_LONGEST_LINE:,} characters")
        match line.lower().split():
            case ["quit" | "exit" | "q"]:
                session.stop()
            case ["help" | "?"]:
                session.tell(HELP)
            case ["tap", control]:
                self._run_line(f"press {control}")
                self._run_line(f"release {control}")
            case _:
                script = parse_script(line, "typed")
                if script.timed:
                    raise InputError("a typed line acts at once, and takes no time")
                for step in script.steps:
                    if step.gesture:
                        session.operate(step.gesture, wait=True)
                    elif step.data:
                        session.feed(step.data, "typed", wait=True)


def _typed(key_by_key: bool) -> Iterator[str]:
    if sys.platform == "win32" and key_by_key:
        import msvcrt

        while True:
            if (key := msvcrt.getwch()) in "\x00\xe0":
                msvcrt.getwch()  # the second half of an arrow or function key
            else:
                yield key
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    with suppress(OSError):
        while data := os.read(0, 4096):
            yield decoder.decode(data)


@contextmanager
def _cbreak() -> Iterator[None]:
    if sys.platform == "win32":
        yield
        return
    import signal
    import termios
    import tty

    def take_over(*_: object) -> None:
        if is_at_hand():
            tty.setcbreak(0, termios.TCSANOW)

    mode = termios.tcgetattr(0)
    handler = signal.signal(signal.SIGCONT, take_over)  # the shell puts its own mode back at Ctrl-Z
    try:
        take_over()
        yield
    finally:
        signal.signal(signal.SIGCONT, handler)
        with suppress(termios.error):  # the terminal may have been closed
            termios.tcsetattr(0, termios.TCSAFLUSH, mode)
