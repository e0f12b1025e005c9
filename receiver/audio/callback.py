"""The audio callback: timed commands in, one block out. It takes no lock, prints nothing and builds no table."""

import os
import sys
import time
from collections import deque
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

import numpy as np
from numpy.typing import NDArray

from receiver.audio.ipc import Connection, Report
from voices.commands import Synth

MARGIN = 0.002  # seconds allowed for a message to get from its port, through the engine, to here

_WINDOW_SECONDS = 0.1
_REPORT_SECONDS = 0.04
_FADE_SECONDS = 0.02
_MOST_READ = 1 << 15  # bytes in one callback, so that a burst is spread over several
_MOST_BACKLOG = 1 << 16


class FrameClock:
    """Gives each clock reading a frame, a fixed delay later.

    A callback can be late but never early, so the earliest of the recent ones shows where the frames lie in time.
    That follows drift and dropouts, and suits drivers that ask for several blocks in a burst.
    """

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._offsets: deque[tuple[int, float]] = deque()  # (position, frames ahead of the clock), best first
        self._window = round(_WINDOW_SECONDS * rate)
        self._latest = 0
        self._end = 0

    def begin_block(self, now: float, position: int, frames: int) -> None:
        offsets, self._end = self._offsets, position + frames
        offset = self._end - now * self._rate
        while offsets and offsets[-1][1] <= offset:
            offsets.pop()
        offsets.append((position, offset))
        while offsets[0][0] < position - self._window:
            offsets.popleft()

    def frame(self, reading: float) -> int:
        """The frame for a reading. It is never before the last one, so that commands keep their order."""
        frame = round((reading + MARGIN) * self._rate + self._offsets[0][1])
        self._latest = max(self._latest, min(frame, self._end + self._window))
        return self._latest

    def reset(self) -> None:
        self._offsets.clear()


class Callback:
    """What PortAudio calls for each block. It reads messages from the connection, and renders the synth.

    A message is a list of (clock reading, command), the name of another synth, or None for the end.
    For the last two it fades out and puts the message in `requests`. It is then silent until it is given a synth.
    """

    def __init__(self, connection: Connection, rate: int, *, most_read: int = _MOST_READ) -> None:
        self.requests: SimpleQueue[str | Exception | None] = SimpleQueue()  # `put` never blocks
        self.blocks = 0
        self._connection, self._rate, self._most_read = connection, rate, most_read
        self._synth: Synth[Any] | None = None
        self._clock = FrameClock(rate)
        self._position = 0
        self._messages: deque[Any] = deque()
        self._fade: int | None = None  # frames left
        self._done = self._xruns = self._unreported = 0
        self._loads: list[float] = []
        self._cpu_loads: list[float] = []
        self._samples: list[bytes] = []

    def use(self, synth: Synth[Any]) -> None:
        self._clock, self._position, self._fade = FrameClock(self._rate), 0, None
        self._synth = synth

    def __call__(self, out: NDArray[np.float32], frames: int, _time: Any, status: Any) -> None:
        began, cpu_began = time.perf_counter(), time.thread_time()
        if not self.blocks:
            _ask_for_real_time()
        self.blocks += 1
        if self._synth is None or not frames:
            out.fill(0)
            return
        try:
            self.fill(self._synth, out, began, xrun=status.output_underflow)
        except Exception as error:  # sounddevice would only print it
            out.fill(0)
            self._synth = None
            self.requests.put(error)
        self._loads.append((time.perf_counter() - began) * self._rate / frames)
        self._cpu_loads.append((time.thread_time() - cpu_began) * self._rate / frames)

    def fill(self, synth: Synth[Any], out: NDArray[np.float32], now: float, *, xrun: bool = False) -> None:
        frames = len(out)
        if xrun:
            self._xruns += 1
            self._clock.reset()
        self._clock.begin_block(now, self._position, frames)
        if self._fade is None:
            self._schedule(synth)
        block = synth.render(frames)
        self._position += frames
        if self._fade is not None:
            left = np.arange(self._fade, self._fade - frames, -1, dtype=np.float32).clip(0)
            block = block * (left / np.float32(_FADE_SECONDS * self._rate))[:, None]
            self._fade -= frames
        out[:] = block if out.shape[1] == 2 else block.mean(axis=1, keepdims=True)
        self._report(synth, block)
        if self._fade is not None and self._fade <= 0:
            self._synth = None
            self._done += 1
            self.requests.put(self._messages.popleft())

    def _schedule(self, synth: Synth[Any]) -> None:
        messages = self._messages
        messages += self._connection.receive(self._most_read)
        if self._connection.ended:
            messages.append(None)
        while messages and isinstance(messages[0], list):
            for reading, command in messages.popleft():
                synth.schedule(self._clock.frame(reading), command)
            self._done += 1
        if messages:
            self._fade = int(_FADE_SECONDS * self._rate)

    def _report(self, synth: Synth[Any], block: NDArray[np.float32]) -> None:
        self._samples.append(block.tobytes())
        self._unreported += len(block)
        if self._unreported < _REPORT_SECONDS * self._rate:
            return
        if self._connection.backlog < _MOST_BACKLOG:
            played, samples = getattr(synth, "played", 0), b"".join(self._samples)
            self._connection.send(
                Report(self._loads, self._cpu_loads, self._xruns, self._done, played, synth.idle, samples)
            )
        else:
            self._connection.flush()
        self._loads, self._cpu_loads, self._samples, self._unreported = [], [], [], 0


def _ask_for_real_time() -> None:
    """Raises this thread's priority, so that a busy browser does not delay a block. CoreAudio and WASAPI need no help.

    It works where the user may, as in Linux's audio group. On one core an overloaded synth would starve the engine.
    """
    if sys.platform == "linux":
        with suppress(OSError):
            if os.sched_getscheduler(0) == os.SCHED_OTHER and len(os.sched_getaffinity(0)) > 1:
                os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))
