"""Runs a `PlayQueue`: with a display and keys in a terminal, and with plain lines in a pipe."""

import time
from collections.abc import Callable
from contextlib import closing
from functools import partial

from receiver.cli.common import tell, wants_colour
from receiver.files.text import printable
from receiver.terminal.play_queue import PlayQueue
from receiver.terminal.tty import can_draw, can_read_keys

_TICK_SECONDS = 0.05
_SHORT_SEEK, _LONG_SEEK = 5, 30  # seconds


def run_play(queue: PlayQueue) -> None:
    with closing(queue):
        try:
            if can_draw():
                _draw(queue)
            else:
                while queue.tick():
                    _print(queue)
                    time.sleep(_TICK_SECONDS)
        finally:
            _print(queue)


def _print(queue: PlayQueue) -> None:
    for line in queue.take_lines():
        if line.kind == "message":
            tell(line.text)
        else:
            print(printable(line.text), flush=True)


def _draw(queue: PlayQueue) -> None:
    from receiver.terminal.play_view import footer
    from receiver.terminal.screen import Screen, StatusLine

    def interrupt() -> None:
        queue.stop()
        interrupted.append(True)

    def refresh() -> tuple[list[str], list[StatusLine] | None]:
        status = footer(queue, has_keys=keys is not None) if queue.tick() else None
        screen.title = queue.title
        return [line.text for line in queue.take_lines() if line.kind != "detail"], status

    interrupted: list[bool] = []
    keys = _keys(queue) if can_read_keys() else None
    screen = Screen("", interrupt, None, colour=wants_colour(), keys=keys, tall=True)
    screen.run(refresh)
    if interrupted:
        raise KeyboardInterrupt


def _keys(queue: PlayQueue) -> dict[str, Callable[[], None]]:
    """By prompt_toolkit's names."""
    return {
        "space": queue.toggle_pause,
        "left": partial(queue.seek_by, -_SHORT_SEEK),
        "right": partial(queue.seek_by, _SHORT_SEEK),
        "pageup": partial(queue.seek_by, -_LONG_SEEK),
        "pagedown": partial(queue.seek_by, _LONG_SEEK),
        ",": partial(queue.seek_bars, -1),
        ".": partial(queue.seek_bars, 1),
        "home": queue.rewind,
        "n": partial(queue.skip, 1),
        "p": partial(queue.skip, -1),
        "l": queue.toggle_loop,
        "up": partial(queue.select, -1),
        "down": partial(queue.select, 1),
        "m": queue.toggle_mute,
        "s": queue.toggle_solo,
        "a": queue.hear_all,
        **{str(channel % 10): partial(queue.toggle_mute, channel) for channel in range(1, 11)},
        "d": partial(queue.change_device, 1),
        "D": partial(queue.change_device, -1),
        "q": queue.stop,
    }
