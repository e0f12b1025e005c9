"""The output stage: keeps any signal inside -1..1, with no latency."""

import math

import numpy as np
from numpy.typing import NDArray

__all__ = ["CEILING", "THRESHOLD", "Limiter"]

THRESHOLD = 0.8
CEILING = 0.98
_RECOVERY = 12.0  # dB per second: slow enough not to follow the cycles of a bass note


class Limiter:
    """A peak limiter. It multiplies by `gain`, and then leaves audio below `THRESHOLD` untouched.

    A higher peak is rounded off below `CEILING`. The gain then recovers slowly, so later peaks are turned down and not
    distorted. Both channels share the gain. How the audio is cut into blocks does not matter.
    """

    def __init__(self, rate: int, gain: float = 1.0) -> None:
        self._gain = gain
        self._recovery = _RECOVERY / 20 * math.log(10) / rate
        self._reduction = 0.0  # nepers, at the last frame

    def process(self, block: NDArray[np.float32]) -> NDArray[np.float32]:
        """Limits `block`, shaped (frames, 2), in place and returns it."""
        if not len(block):
            return block
        if self._gain != 1:
            block *= self._gain
        quiet = np.abs(block).max() <= THRESHOLD
        if quiet and not self._reduction:
            return block
        recovered = np.arange(1, len(block) + 1) * self._recovery
        needed = np.zeros(len(block)) if quiet else _needed_reduction(block)
        held = np.maximum(np.maximum.accumulate(needed + recovered), self._reduction)
        reduction = held - recovered
        self._reduction = float(reduction[-1])
        gain = np.exp(-reduction.astype(np.float32))
        block[:, 0] *= gain
        block[:, 1] *= gain
        return block


def _needed_reduction(block: NDArray[np.float32]) -> NDArray[np.float64]:
    peak = np.maximum(np.abs(block[:, 0]), np.abs(block[:, 1]))
    if not np.isfinite(peak.max()):
        np.nan_to_num(block, copy=False, posinf=0.0, neginf=0.0)
        return _needed_reduction(block)
    over = np.flatnonzero(peak > THRESHOLD)
    loud = peak[over].astype(np.float64)
    knee = CEILING - THRESHOLD
    needed = np.zeros(len(block))
    needed[over] = np.log(loud / (THRESHOLD + knee * np.tanh((loud - THRESHOLD) / knee)))
    return needed
