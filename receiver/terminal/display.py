"""Prints a live session's rows: plain lines for a pipe, or with a status footer for a terminal."""

import shutil
import sys
from collections.abc import Sequence

from receiver.files.text import printable
from receiver.tracing.rows import HEADER, Row

_MOST_ROWS = 400  # in one refresh of a terminal


class Plain:
    """Rows go to stdout, and messages to stderr."""

    def __init__(self) -> None:
        print(HEADER, flush=True)

    def show(self, lines: Sequence[Row | str]) -> None:
        for line in lines:
            if isinstance(line, Row):
                sys.stdout.write(line.text() + "\n")
            else:
                sys.stdout.flush()
                print(printable(line), file=sys.stderr)
        sys.stdout.flush()


class Screen:
    """Rows scroll up as usual. The footer is drawn below them, and the cursor waits at its last line."""

    def __init__(self, title: str, *, colour: bool) -> None:
        self._title, self._colour = title, colour
        self._footer: list[str] = []
        print(HEADER, flush=True)

    def show(self, lines: Sequence[Row | str], status: Sequence[str] = (), typed: str | None = None) -> None:
        """With no `status` the footer is removed."""
        width, height = shutil.get_terminal_size()
        footer = self._lay_out(status, typed, width - 1, height) if status else []
        if not lines and footer == self._footer:
            return
        # Counted at today's width, since a terminal that was narrowed has wrapped the old footer.
        up = sum(max(-(-len(line) // width), 1) for line in self._footer) - 1
        text = [self._text(line, width) for line in _thinned(lines)]
        text += [f"\x1b[1m{footer[0]}\x1b[0m", *footer[1:]] if footer and self._colour else footer or [""]
        # Overwriting line by line does not flicker, as erasing first would.
        body = "\n".join(text).replace("\n", "\x1b[K\n")
        sys.stdout.write("\r" + f"\x1b[{up}A" * (up > 0) + body + "\x1b[J")
        sys.stdout.flush()
        self._footer = footer

    def _lay_out(self, status: Sequence[str], typed: str | None, width: int, height: int) -> list[str]:
        room = max(height // 2 - 2, 3)
        if len(status) > room:
            status = [*status[: room - 1], f"and {len(status) - room + 1} more parts"]
        lines = [_fitted(printable(line), width) for line in (f"-- {self._title} ".ljust(width, "-"), *status)]
        # It never shrinks, or the lines would jump about as notes come and go.
        lines += [""] * (min(len(self._footer), room + 2) - len(lines) - 1)
        return [*lines, "" if typed is None else "> " + typed[-max(width - 2, 1) :]]

    def _text(self, line: Row | str, width: int) -> str:
        if isinstance(line, Row):
            return line.text(width - 1, colour=self._colour)
        return f"\x1b[1m{printable(line)}\x1b[0m" if self._colour else printable(line)


def _fitted(line: str, width: int) -> str:
    return line if len(line) <= width else line[: max(width - 2, 0)] + ".."


def _thinned(lines: Sequence[Row | str]) -> Sequence[Row | str]:
    if len(lines) <= _MOST_ROWS:
        return lines
    cut = len(lines) - _MOST_ROWS // 10
    messages = [line for line in lines[:cut] if isinstance(line, str)]
    return [*messages, f"({cut - len(messages):,} lines came too fast to show; a pipe gets them all)", *lines[cut:]]
