"""Master gain and balance."""

import numpy as np

from voices.arrays import Samples, unit_ramp
from voices.commands import Master
from voices.gains import side_gains
from voices.wavetable.timeline import Timeline


class Output:
    """Applies the master settings to the mix."""

    def __init__(self, cell: int) -> None:
        self._cell = cell
        self._ramp = unit_ramp(cell)
        self._timeline = Timeline(Master(), side_gains)
        self._steady_from = 0  # cell

    def set(self, frame: int, master: Master) -> None:
        self._timeline.set(0, frame, master)
        self._steady_from = frame // self._cell + 4

    def process(self, stereo: Samples, first: int) -> None:
        """Scales `stereo`, shaped (side, cell, frame), whose first cell is `first`. A change takes two cells."""
        if first >= self._steady_from:
            for side, gain in zip(stereo, side_gains(self._timeline[0]), strict=True):
                if gain != 1:
                    side *= gain
            return
        self._timeline.commit((first - 2) * self._cell)
        frames = np.maximum(np.arange(first - 2, first + stereo.shape[1]), 0) * self._cell
        targets = self._timeline.rows[self._timeline.find(np.zeros_like(frames), frames)].T.astype(np.float32)
        knots = (targets[:, 1:, None] + targets[:, :-1, None]) / 2
        stereo *= knots[:, :-1] + (knots[:, 1:] - knots[:, :-1]) * self._ramp
