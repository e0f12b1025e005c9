"""The cells of the FM synth. Within one, frequencies are constant and gains move in a straight line.

One cell of one note is a *column*, and many columns are computed side by side.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from voices.arrays import Samples

Indices = NDArray[np.intp]


class Grid(NamedTuple):
    """The sample rate, the size of a cell and the rate of the envelopes."""

    rate: int
    cell: int  # frames
    clock: float  # of the envelopes, in Hz


class Columns(NamedTuple):
    """The operators' phases and gains in many columns. Each field is in radians, shaped (operators, columns)."""

    phase: Samples
    step: Samples
    gain: Samples  # at the start
    slope: Samples

    def phases(self, operator: int, ramp: Samples) -> Samples:
        """The phase at each frame, shaped (frames, columns). `ramp` is a column that counts the frames."""
        values: Samples = self.step[operator] * ramp
        values += self.phase[operator]
        return values

    def gains(self, operator: int, ramp: Samples) -> Samples:
        values: Samples = self.slope[operator] * ramp
        values += self.gain[operator]
        return values
