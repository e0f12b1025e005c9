"""Plays rendered blocks. They are made ahead of time on the caller's thread; the callback only copies."""

import time
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from receiver.audio.blocks import Block
from receiver.audio.output import Output, load_sounddevice
from receiver.errors import InputError

_AHEAD_SECONDS = 1.5
_POLL_SECONDS = 0.03
_STALL_SECONDS = 3.0


class _Queue:
    def __init__(self) -> None:
        self.blocks: deque[Block] = deque()
        self.queued = 0
        self.played = 0
        self.stopping = False

    def callback(self, out: Block, frames: int, _time: Any, _status: Any) -> None:
        filled = 0
        while filled < frames and self.blocks:
            piece, self.blocks[0] = self.blocks[0][: frames - filled], self.blocks[0][frames - filled :]
            out[filled : filled + len(piece)] = piece
            filled += len(piece)
            if not len(self.blocks[0]):
                self.blocks.popleft()
        out[filled:] = 0
        self.played += filled
        if self.stopping:  # fade, so that Ctrl-C does not click
            out *= np.linspace(1, 0, frames, dtype=np.float32)[:, None]
            self.blocks.clear()


def play_blocks(blocks: Iterable[Block], output: Output, progress: Callable[[float], None]) -> None:
    """Returns when the last block has been heard. `progress` gets the seconds played."""
    sd, queue = load_sounddevice(), _Queue()

    def wait_until(ahead: float) -> None:
        moved_at, played = time.monotonic(), queue.played
        while queue.queued - queue.played > ahead * output.rate:
            if stream.stopped:
                stream.start()
            time.sleep(_POLL_SECONDS)
            if queue.played != played:
                moved_at, played = time.monotonic(), queue.played
                progress(played / output.rate)
            elif time.monotonic() - moved_at > _STALL_SECONDS:
                raise InputError(f"audio output {output.name!r} stopped taking sound; was it unplugged?")

    try:
        stream = sd.OutputStream(
            output.rate, device=output.index, channels=output.channels, dtype="float32", callback=queue.callback
        )
        try:
            for block in blocks:
                queue.blocks.append(block.copy() if output.channels == 2 else block.mean(axis=1, keepdims=True))
                queue.queued += len(block)
                wait_until(_AHEAD_SECONDS)
            wait_until(0)
        finally:
            queue.stopping = True
            time.sleep(2 * stream.latency + _POLL_SECONDS)
            stream.close()
    except sd.PortAudioError as error:
        raise InputError(f"audio output {output.name!r} failed: {error}") from error
