"""The sine operators at audio rate.

Time is cut into *cells*, over which frequencies stand still and gains move in a straight line. One cell of one note is
a column that depends on no other column's samples, so any number of them are made side by side.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from voices.fm.algorithms import Algorithm

Samples = NDArray[np.float32]

_COLUMNS = 2048  # made at once; more would not stay in the cache


class Grid(NamedTuple):
    rate: int
    cell: int  # frames
    clock: float  # of the envelopes, in Hz


class Cells(NamedTuple):
    """Each field is shaped (operators, columns). All are in radians, the gains too."""

    phase: Samples
    step: Samples
    gain: Samples  # at the start
    slope: Samples

    def columns(self, which: slice) -> "Cells":
        return Cells(*(field[:, which] for field in self))


def sound(algorithm: Algorithm, feedback: float, cells: Cells, before: Cells, frames: int) -> Samples:
    """The sum of the carriers, shaped (columns, frames). `before` holds each column's previous cell."""
    mixed = np.empty((cells.phase.shape[1], frames), np.float32)
    ramp = np.arange(frames, dtype=np.float32)[:, None]
    for first in range(0, len(mixed), _COLUMNS):
        which = slice(first, first + _COLUMNS)
        mixed[which] = _carriers(algorithm, feedback, cells.columns(which), before.columns(which), ramp).T
    return mixed


def _carriers(algorithm: Algorithm, feedback: float, cells: Cells, before: Cells, ramp: Samples) -> Samples:
    outputs: dict[int, Samples] = {}
    audible = np.asarray(cells.gain.any(axis=1) | cells.slope.any(axis=1))
    if feedback and audible[algorithm.loop[-1]]:
        outputs[algorithm.loop[-1]] = _loop(algorithm.loop, feedback, cells, before, ramp)
        audible[list(algorithm.loop)] = False  # nothing else listens to the inside of a loop
    for operator in range(5, -1, -1):
        if audible[operator]:
            wave = _ramped(cells.phase[operator], cells.step[operator], ramp)
            for source in algorithm.inputs[operator]:
                if source in outputs:
                    wave += outputs[source]
            np.sin(wave, out=wave)
            wave *= _ramped(cells.gain[operator], cells.slope[operator], ramp)
            outputs[operator] = wave
    mixed = np.zeros((len(ramp), cells.phase.shape[1]), np.float32)
    for operator in algorithm.carriers:
        if operator in outputs:
            mixed += outputs[operator]
    return mixed


def _ramped(start: Samples, slope: Samples, ramp: Samples) -> Samples:
    values = slope * ramp
    values += start
    return values


def _loop(loop: tuple[int, ...], feedback: float, cells: Cells, before: Cells, ramp: Samples) -> Samples:
    """The true recursion, run down all columns at once: two cells' worth of steps, however long the sound is.

    A loop forgets its past quickly, so a run-up through the previous cell stands in for the true state. Where it does
    not forget, it is making noise, and one noise is as good as another.
    """
    phases = [np.concatenate([_ramped(c.phase[op], c.step[op], ramp) for c in (before, cells)]) for op in loop]
    gains = [np.concatenate([_ramped(c.gain[op], c.slope[op], ramp) for c in (before, cells)]) for op in loop]
    half = np.float32(feedback / 2)
    gains[-1] *= half
    # Strong feedback has two stable values at some phases; a rising phase comes to them from the lower one.
    last = older = -gains[-1][0]
    for (phase, gain), *inner in zip(
        *(zip(*pair, strict=True) for pair in zip(phases, gains, strict=True)), strict=True
    ):
        phase += last
        phase += older
        np.sin(phase, phase)
        phase *= gain
        for next_phase, next_gain in inner:
            next_phase += phase
            phase = np.sin(next_phase, next_phase)
            phase *= next_gain
        older, last = last, phase
    return phases[-1][len(ramp) :] / half
