"""`Screen`: a terminal on which lines scroll up as usual, above a footer and perhaps a prompt."""

import asyncio
import os
import shutil
from collections.abc import Callable, Sequence
from contextlib import nullcontext

from prompt_toolkit import ANSI, Application
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.key_binding import KeyBindings
from prompt_toolkit.layout import HSplit, Layout
from prompt_toolkit.widgets import Label, TextArea

from receiver.files.text import printable
from receiver.tracing.rows import Row

_REFRESH_SECONDS = 0.05
_MOST_ROWS = 400  # in one refresh


class Screen:
    """`stop` is called at Ctrl-C and Ctrl-D. `enter` gets each typed line; without it, stdin is left alone."""

    def __init__(
        self, title: str, stop: Callable[[], None], enter: Callable[[str], None] | None, *, colour: bool
    ) -> None:
        self._title, self._stop, self._enter, self._colour = title, stop, enter, colour
        self._footer: list[str] = []

    def run(self, refresh: Callable[[], tuple[Sequence[Row | str], Sequence[str] | None]]) -> None:
        """`refresh` gives the new lines and the footer's status. It runs until the status is None."""
        os.environ["PROMPT_TOOLKIT_NO_CPR"] = "1"  # the footer need not know where the cursor is
        keys = KeyBindings()
        for key in ("c-c", "c-d"):
            keys.add(key)(lambda _: self._stop())
        keys.add("c-z")(lambda event: event.app.suspend_to_background())
        rows: list[Label | TextArea] = [Label(lambda: ANSI("\n".join(self._footer)), wrap_lines=False)]
        if enter := self._enter:
            rows.append(TextArea(prompt="> ", multiline=False, accept_handler=lambda typed: bool(enter(typed.text))))
        with nullcontext() if self._enter else create_pipe_input() as no_keys:
            app = Application[None](Layout(HSplit(rows)), key_bindings=keys, erase_when_done=True, input=no_keys)

            async def keep_up() -> None:
                try:
                    while self._show(app, *refresh()):
                        await asyncio.sleep(_REFRESH_SECONDS)
                except Exception as error:
                    app.exit(exception=error)
                else:
                    app.exit()

            def begin() -> None:
                app.create_background_task(keep_up())

            app.run(begin, handle_sigint=False)

    def _show(self, app: Application[None], lines: Sequence[Row | str], status: Sequence[str] | None) -> bool:
        width, height = shutil.get_terminal_size()
        if lines:
            app.renderer.erase()
            app.output.write_raw("".join(self._text(line, width) + "\n" for line in _thinned(lines)))
        shown, room = [printable(line) for line in status or ()], max(height // 2 - 2, 3)
        if len(shown) > room:
            shown[room - 1 :] = [f"and {len(shown) - room + 1} more parts"]
        # It never shrinks, or the lines would jump about as notes come and go.
        shown += [""] * (min(len(self._footer) - 1, room) - len(shown))
        self._footer = [self._text(f"-- {self._title} ".ljust(width - 1, "-"), width), *shown]
        app.invalidate()
        return status is not None

    def _text(self, line: Row | str, width: int) -> str:
        if isinstance(line, Row):
            return line.text(width - 1, colour=self._colour)
        return f"\x1b[1m{printable(line)}\x1b[0m" if self._colour else printable(line)


def _thinned(lines: Sequence[Row | str]) -> Sequence[Row | str]:
    if len(lines) <= _MOST_ROWS:
        return lines
    cut = len(lines) - _MOST_ROWS // 10
    messages = [line for line in lines[:cut] if isinstance(line, str)]
    return [*messages, f"({cut - len(messages):,} lines came too fast to show; a pipe gets them all)", *lines[cut:]]
