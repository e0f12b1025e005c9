"""Array types and small helpers shared by the synth's stages."""

import math
import mmap
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool]
_Number = TypeVar("_Number", bound=float)

SIXTY_DB = math.log(1000)  # in nepers


def clamp(value: _Number, low: _Number, high: _Number) -> _Number:
    """`value` within the bounds. NaN becomes `low`."""
    return high if value > high else value if value > low else low


def clip_to_unit(values: Floats) -> Floats:
    """`values` clipped to 0..1, without the call overhead of `np.clip`."""
    return np.minimum(np.maximum(values, 0.0), 1.0)


def unit_ramp(frames: int) -> Samples:
    """A straight line from 0 at the first frame to 1 at the frame after the last."""
    return np.arange(frames, dtype=np.float32) / np.float32(frames)


def windows(samples: Samples, width: int) -> Samples:
    """A view whose row `i` is `samples[i : i + width]`, so that one fancy index copies many stretches."""
    return np.ndarray((samples.size - width + 1, width), np.float32, samples.data, strides=(4, 4))


def lazy_zeros(size: int) -> Samples:
    """Zeros that take memory only where they are touched. numpy's own large arrays take it megabytes at a time."""
    return np.frombuffer(mmap.mmap(-1, 4 * size, access=mmap.ACCESS_COPY), np.float32)


def random_numbers(count: int, seed: int) -> Floats:
    """Repeatable pseudo-random numbers in 0..1 (SplitMix64), the same with every version of numpy."""
    bits = (np.arange(1, count + 1, dtype=np.uint64) + (seed << 32)) * 0x9E3779B97F4A7C15
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB
    return (bits >> 11).astype(np.float64) / 2.0**53


class Runs(NamedTuple):
    """Runs of consecutive integers, laid end to end in one array."""

    values: Ints
    counts: Ints
    starts: Ints  # where each run begins in `values`

    @classmethod
    def of(cls, first: Ints, counts: Ints) -> "Runs":
        """A run of `counts[i]` integers from each `first[i]`."""
        ends = counts.cumsum()
        starts = ends - counts
        return cls(np.arange(ends[-1]) + (first - starts).repeat(counts), counts, starts)

    @property
    def lasts(self) -> Ints:
        """Where each run's last value is in `values`."""
        return self.starts + self.counts - 1
