"""The feedback loop, in which each sample needs the two before it.

In a weak loop the effect of old samples dies out within a cell. So all columns run side by side, each after a *run-up*
through its previous cell. A strong loop rings or turns to noise, and a restart in every cell would add up to 20 dB of
hiss. Its cells run in order, with only the notes side by side, so the number of numpy calls grows with the frames.
"""

import math
from itertools import pairwise

import numpy as np

from voices.arrays import Samples
from voices.fm.cells import Columns, Indices
from voices.fm.recursion import Recursion

# The loop gains up to which a run-up comes within -50 dB of the true recursion.
_WEAK = 1.5
_WEAK_CHAIN = 0.9  # for several operators, or for one whose phase moves by less than `_SLOW_STEP`
_SLOW_STEP = 0.004  # radians a frame


class Loop:
    """The feedback loops of some notes during one pass.

    Cell c of note n has the *place* n * width + c, and cell 0 belongs to the previous pass. `states` holds each note's
    last two sines, or NaN if its loop was weak.
    """

    def __init__(
        self, operators: tuple[int, ...], feedback: float, states: Samples, width: int, recursion: Recursion
    ) -> None:
        self.operators = operators
        self._feedback = np.float32(feedback)
        self._run = recursion.run
        self._states = states
        self._width = width
        self._strong = np.zeros(len(states) * width, bool)
        self._strong[::width] = ~np.isnan(states[:, 0])

    @property
    def states(self) -> Samples:
        return np.where(self._strong[self._width - 1 :: self._width, None], self._states, np.float32("nan"))

    def render(self, columns: Columns, before: Columns, places: Indices, ramp: Samples) -> Samples:
        """The output of the loop's last operator, shaped (frames, columns). The columns come in order of time."""
        last = self.operators[-1]
        gains = (columns.gain[op] + len(ramp) * np.maximum(0, columns.slope[op]) for op in self.operators)
        single = len(self.operators) == 1 and np.abs(columns.step[last]) > _SLOW_STEP
        strong = self._feedback * math.prod(gains) > np.where(single, _WEAK, _WEAK_CHAIN)
        self._strong[places] = strong
        carried = strong & self._strong[places - 1]

        starts = np.zeros((2, len(places)), np.float32)
        if (run_up := ~carried & (columns.gain[last] > 0)).any():
            # Some phases have two stable outputs, and a rising phase comes to them from the lower one.
            np.copyto(starts, self._run(self._factors(before, ramp), starts - 1)[-2:], where=run_up)
        factors = self._factors(columns, ramp)
        sines = np.empty(factors.shape[1:], np.float32) if strong.all() else self._run(factors, starts).copy()
        if strong.any():
            which = np.flatnonzero(strong)
            sines[:, which] = self._in_order(
                factors.take(which, axis=2), places[which], carried[which], starts[:, which]
            )
        sines *= columns.gains(last, ramp)
        return sines

    def _factors(self, columns: Columns, ramp: Samples) -> np.ndarray:
        factors = np.empty((len(self.operators), len(ramp), columns.phase.shape[1]), np.complex64)
        factors[0].real = columns.gains(self.operators[-1], ramp - 1.5) * (self._feedback / 2)
        for index, operator in enumerate(self.operators):
            np.negative(columns.phases(operator, ramp), out=factors[index].imag)
            if index:
                factors[index].real = columns.gains(self.operators[index - 1], ramp)
        return factors

    def _in_order(self, factors: np.ndarray, places: Indices, carried: np.ndarray, starts: Samples) -> Samples:
        sines = np.empty(factors.shape[1:], np.float32)
        notes, cells = np.divmod(places, self._width)
        for first, stop in pairwise([0, *(np.flatnonzero(cells[1:] != cells[:-1]) + 1).tolist(), len(cells)]):
            now = slice(first, stop)
            history = np.where(carried[now], self._states[notes[now]].T, starts[:, now])
            sines[:, now] = self._run(factors[..., now], history)
            self._states[notes[now]] = sines[-2:, now].T
        return sines
