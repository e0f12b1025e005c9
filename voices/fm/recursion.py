"""One cell of a feedback loop, for many columns side by side, in as few and as cheap numpy calls as possible."""

from collections import deque
from itertools import starmap
from operator import call
from typing import Any

import numpy as np

from voices.arrays import Samples


class _CallList:
    """The numpy calls for one size of job, bound to their arrays ahead of time, because binding is most of the cost.

    The real part of (sine + i) * (gain - i * phase) is phase + gain * sine, so one complex product does two steps.
    """

    def __init__(self, operators: int, frames: int, width: int) -> None:
        self.factors = np.zeros((operators, frames, width), np.complex64)
        self.sines = np.zeros((2 + frames, width), np.float32)
        signal, angle = np.full(width, 1j, np.complex64), np.zeros(width, np.complex64)
        rows, signal_real, angle_real = list(self.sines), signal.real, angle.real
        self.calls: list[tuple[Any, ...]] = []
        for frame in range(frames):
            self.calls.append((np.add, rows[frame], rows[frame + 1], signal_real))
            for operator in range(operators):
                self.calls.append((np.multiply, signal, self.factors[operator, frame], angle))
                self.calls.append((np.sin, angle_real, signal_real if operator < operators - 1 else rows[frame + 2]))


class Recursion:
    """Runs the feedback loop frame by frame. It holds scratch arrays, so each synth needs its own."""

    def __init__(self, frames: int) -> None:
        self._frames = frames
        self._call_lists: dict[tuple[int, int], _CallList] = {}

    def warm_up(self, most_columns: int) -> None:
        for operators in (1, 2, 3):
            for columns in range(16, most_columns + 1, 16):
                self._call_list(operators, columns)

    def run(self, factors: np.ndarray, history: Samples) -> Samples:
        """The last operator's sines, shaped (frames, columns) and valid until the next run.

        `factors` holds each operator's gain - i * phase, with the gain of its input. `history` holds two sines.
        """
        operators, _, columns = factors.shape
        call_list = self._call_list(operators, columns)
        call_list.factors[..., :columns] = factors
        call_list.sines[:2, :columns] = history
        deque(starmap(call, call_list.calls), maxlen=0)
        return call_list.sines[2:, :columns]

    def _call_list(self, operators: int, columns: int) -> _CallList:
        size = operators, columns + -columns % max(16, 1 << columns.bit_length() >> 2)
        if size not in self._call_lists:
            self._call_lists[size] = _CallList(operators, self._frames, size[1])
        return self._call_lists[size]
