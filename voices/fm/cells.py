"""The grid that the sound is made on.

Time is cut into *cells*, over which frequencies stand still and gains move in a straight line. One cell of one note is
a *column*, and many columns are made side by side.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from voices.arrays import Samples

Indices = NDArray[np.intp]


class Grid(NamedTuple):
    rate: int
    cell: int  # frames
    clock: float  # of the envelopes, in Hz


class Columns(NamedTuple):
    """Each field is shaped (operators, columns). All are in radians, the gains too."""

    phase: Samples
    step: Samples
    gain: Samples  # at the start
    slope: Samples

    def pick(self, which: slice | Indices) -> "Columns":
        return Columns(*(field[:, which] for field in self))

    def phases(self, operator: int, ramp: Samples) -> Samples:
        """Shaped (frames, columns), where `ramp` is a column that counts the frames."""
        values: Samples = self.step[operator] * ramp
        values += self.phase[operator]
        return values

    def gains(self, operator: int, ramp: Samples) -> Samples:
        values: Samples = self.slope[operator] * ramp
        values += self.gain[operator]
        return values
