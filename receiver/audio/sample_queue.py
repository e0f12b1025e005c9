"""Stands in for a synth in the audio process when the samples are rendered ahead of time."""

from collections import deque

import numpy as np
from numpy.typing import NDArray


class SampleQueue:
    """A `Synth[bytes]`: each command is stereo float32 samples, which follow on from the last."""

    def __init__(self) -> None:
        self.played = 0
        self._blocks: deque[NDArray[np.float32]] = deque()

    def schedule(self, frame: int, command: bytes) -> None:
        self._blocks.append(np.frombuffer(command, np.float32).reshape(-1, 2))

    def render(self, frames: int) -> NDArray[np.float32]:
        out, filled = np.zeros((frames, 2), np.float32), 0
        while filled < frames and self._blocks:
            block = self._blocks.popleft()
            piece = block[: frames - filled]
            out[filled : filled + len(piece)] = piece
            filled += len(piece)
            if len(piece) < len(block):
                self._blocks.appendleft(block[len(piece) :])
        self.played += filled
        return out

    def warm_up(self) -> None:
        """There is nothing to build."""

    @property
    def idle(self) -> bool:
        return not self._blocks
