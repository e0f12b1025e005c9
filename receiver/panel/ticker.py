"""`Ticker`: ticks one workspace on the event loop, so that nothing needs a lock."""

import asyncio
import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_REST_AFTER_FAULT = 0.03


class Ticker:
    def __init__(self, tick: Callable[[], float]) -> None:
        """`tick` returns the seconds until it should be called again."""
        self.after_tick: list[Callable[[], None]] = []
        self._tick = tick
        self._timer: asyncio.TimerHandle | None = None

    def tick(self) -> None:
        """Now, and from then on whenever it is due."""
        self.stop()
        rest = _REST_AFTER_FAULT
        try:
            rest = self._tick()
        finally:
            self._timer = asyncio.get_running_loop().call_later(rest, self.tick)
        for callback in self.after_tick:
            callback()

    def stop(self) -> None:
        if self._timer:
            self._timer.cancel()


@contextmanager
def fine_timers() -> Iterator[None]:
    """Windows wakes an event loop in steps of 15.6 ms unless it is asked for 1 ms, and a song would stumble."""
    with ExitStack() as ending:
        if sys.platform == "win32":
            ctypes.windll.winmm.timeBeginPeriod(1)
            ending.callback(ctypes.windll.winmm.timeEndPeriod, 1)
        yield
