"""A session's time. It follows the wall clock, or the frames of a rendering, and can be stopped."""

import time
from collections.abc import Callable

# Unlike `monotonic`, this is fine-grained on Windows too. All processes of a machine share it.
wall_time = time.perf_counter


class Clock:
    def __init__(self, wall: Callable[[], float] = wall_time) -> None:
        self.wall = wall
        self._zero = wall()
        self._stopped_at: float | None = None

    @property
    def running(self) -> bool:
        return self._stopped_at is None

    @property
    def now(self) -> float:
        return self.wall() - self._zero if self._stopped_at is None else self._stopped_at

    @property
    def epoch(self) -> float:
        """The wall clock's reading at time 0, had the clock never stopped."""
        return self._zero if self._stopped_at is None else self.wall() - self._stopped_at

    def start(self) -> None:
        self._zero, self._stopped_at = self.epoch, None

    def stop(self, at: float) -> None:
        self._stopped_at = at
