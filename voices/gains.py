"""The gains and limits that every back end shares."""

from voices.arrays import clamp
from voices.commands import Master

MAX_GAIN = 16.0
SOFT_GAIN = 0.65  # of a note under the soft pedal


def side_gains(master: Master) -> tuple[float, float]:
    """The master gain and balance, as the gains of the left and the right side."""
    gain, pan = clamp(master.gain, 0, MAX_GAIN), clamp(master.pan, -1, 1)
    return gain * min(1 - pan, 1), gain * min(1 + pan, 1)
