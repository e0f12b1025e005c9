"""`Screen`: a terminal on which lines scroll up as usual, above a footer and perhaps a prompt."""

import asyncio
import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from typing import NamedTuple

from prompt_toolkit import ANSI, Application
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.layout import HSplit, Layout
from prompt_toolkit.widgets import Label, TextArea

from receiver.files.text import printable
from receiver.tracing.rows import Row

_REFRESH_SECONDS = 0.05
_MOST_ROWS = 400  # in one refresh
_STYLES = {"bold": 1, "dim": 2, "reverse": 7, "green": 32}  # the terminal's codes


class Span(NamedTuple):
    text: str
    style: str = ""  # one of `_STYLES`


StatusLine = str | list[Span]


class Screen:
    """Scrolling lines and a footer, which takes half of the height at most, unless it is `tall`.

    `enter` gets each typed line, or else `keys` act one by one. With neither, stdin is left alone.
    `stop` is called at Ctrl-C and Ctrl-D.
    """

    def __init__(
        self,
        title: str,
        stop: Callable[[], None],
        enter: Callable[[str], None] | None,
        *,
        colour: bool,
        keys: Mapping[str, Callable[[], None]] | None = None,
        tall: bool = False,
    ) -> None:
        self.title = title
        self._stop, self._enter, self._keys, self._colour, self._tall = stop, enter, keys or {}, colour, tall
        self._footer: list[str] = []

    def run(self, refresh: Callable[[], tuple[Sequence[Row | str], Sequence[StatusLine] | None]]) -> None:
        """`refresh` gives the new lines and the footer's status. It runs until the status is None."""
        os.environ["PROMPT_TOOLKIT_NO_CPR"] = "1"  # the footer need not know where the cursor is
        keys = KeyBindings()
        for key, action in {"c-c": self._stop, "c-d": self._stop, **self._keys}.items():
            keys.add(key)(_handler(action))
        keys.add("c-z")(lambda event: event.app.suspend_to_background())
        rows: list[Label | TextArea] = [Label(lambda: ANSI("\n".join(self._footer)), wrap_lines=False)]
        if enter := self._enter:
            rows.append(TextArea(prompt="> ", multiline=False, accept_handler=lambda typed: bool(enter(typed.text))))
        with nullcontext() if self._enter or self._keys else create_pipe_input() as no_keys:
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

    def _show(self, app: Application[None], lines: Sequence[Row | str], status: Sequence[StatusLine] | None) -> bool:
        width, height = shutil.get_terminal_size()
        if lines:
            app.renderer.erase()
            app.output.write_raw("".join(self._text(line, width) + "\n" for line in _thinned(lines)))
        shown, room = [self._styled(line) for line in status or ()], max((height if self._tall else height // 2) - 2, 3)
        if len(shown) > room:
            shown[room - 1 :] = [f"and {len(shown) - room + 1} more lines"]
        # It never shrinks, or the lines would jump about as notes come and go.
        shown += [""] * (min(len(self._footer) - 1, room) - len(shown))
        self._footer = [self._text(f"-- {self.title} ".ljust(width - 1, "-"), width), *shown]
        app.invalidate()
        return status is not None

    def _text(self, line: Row | str, width: int) -> str:
        if isinstance(line, Row):
            return line.text(width - 1, colour=self._colour)
        return self._styled([Span(line, "bold")])

    def _styled(self, line: StatusLine) -> str:
        return "".join(
            f"\x1b[{_STYLES[style]}m{printable(text)}\x1b[0m" if style and self._colour else printable(text)
            for text, style in ([Span(line)] if isinstance(line, str) else line)
        )


def _handler(action: Callable[[], None]) -> Callable[[KeyPressEvent], None]:
    """A key's handler whose errors reach our caller. prompt_toolkit would print them and wait for Enter."""

    def handle(event: KeyPressEvent) -> None:
        try:
            action()
        except Exception as error:
            if not event.app.is_done:
                event.app.exit(exception=error)

    return handle


def _thinned(lines: Sequence[Row | str]) -> Sequence[Row | str]:
    if len(lines) <= _MOST_ROWS:
        return lines
    cut = len(lines) - _MOST_ROWS // 10
    messages = [line for line in lines[:cut] if isinstance(line, str)]
    return [*messages, f"({cut - len(messages):,} lines came too fast to show; a pipe gets them all)", *lines[cut:]]
