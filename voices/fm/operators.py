"""The six sine operators at audio rate."""

import numpy as np

from voices.arrays import Samples
from voices.fm.algorithms import Algorithm
from voices.fm.cells import Columns, Indices
from voices.fm.feedback import Loop

MOST_COLUMNS = 2048  # at once; more would not stay in the cache


def render(algorithm: Algorithm, loop: Loop | None, cells: Samples, places: Indices, frames: int) -> Samples:
    """The sum of the carriers, shaped (places, frames). `cells` holds the fields of `Columns` for every place."""
    mixed = np.empty((len(places), frames), np.float32)
    ramp = np.arange(frames, dtype=np.float32)[:, None]
    for first in range(0, len(places), MOST_COLUMNS):
        some = places[first : first + MOST_COLUMNS]
        columns = Columns(*cells.take(some, axis=2))
        audible = np.asarray(columns.gain.any(axis=1) | columns.slope.any(axis=1))
        outputs: dict[int, Samples] = {}
        if loop and audible[loop.operators[-1]]:
            outputs[loop.operators[-1]] = loop.render(columns, Columns(*cells.take(some - 1, axis=2)), some, ramp)
            audible[list(loop.operators)] = False  # the other operators of a loop feed nothing outside it
        for operator in np.flatnonzero(audible)[::-1].tolist():
            wave = columns.phases(operator, ramp)
            for source in algorithm.inputs[operator]:
                if source in outputs:
                    wave += outputs[source]
            np.sin(wave, out=wave)
            wave *= columns.gains(operator, ramp)
            outputs[operator] = wave
        total = np.zeros((frames, len(some)), np.float32)
        for operator in algorithm.carriers:
            if operator in outputs:
                total += outputs[operator]
        mixed[first : first + MOST_COLUMNS] = total.T
    return mixed
