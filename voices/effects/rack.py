"""Runs the send buses through chorus and reverb, and skips an effect that has no input and no tail."""

import numpy as np

from voices.arrays import Samples
from voices.commands import Chorus, Reverb
from voices.effects.chorus import ChorusEffect
from voices.effects.filters import norm
from voices.effects.reverb import ReverbEffect

_SILENT = 4e-6  # the norm of a tail that is over
_INAUDIBLE = 2e-4  # the norm of a tail that is too quiet to wait for


class _Activity:
    """Counts the cells for which an effect has been silent, and inaudible."""

    def __init__(self, longest_gap: float) -> None:
        self._longest_gap = longest_gap
        self._silent = self._inaudible = longest_gap + 1

    @property
    def awake(self) -> bool:
        return self._silent <= self._longest_gap

    @property
    def audible(self) -> bool:
        return self._inaudible <= self._longest_gap

    def wake(self) -> None:
        """Keeps the effect running long enough for a change of settings to complete."""
        self._silent = 0

    def record(self, level: float, cells: int) -> None:
        self._silent = 0 if level > _SILENT else self._silent + cells
        self._inaudible = 0 if level > _INAUDIBLE else self._inaudible + cells


class Rack:
    """The chorus and the reverb together.

    The return is one cell later than the send, so an unfinished cell needs only finished ones.
    """

    def __init__(self, rate: int, cell: int) -> None:
        self._cell = cell
        self._reverb, self._chorus = ReverbEffect(rate, cell), ChorusEffect(rate, cell)
        self._reverb_activity = _Activity(self._reverb.longest_gap * rate / cell)
        self._chorus_activity = _Activity(self._chorus.longest_gap * rate / cell)
        self._changes: dict[int, tuple[Reverb, Chorus]] = {}
        self._latest = Reverb(), Chorus()
        self._held = np.zeros((2, cell), np.float32)  # the return for the first cell of the next block

    @property
    def idle(self) -> bool:
        return not self._reverb_activity.audible and not self._chorus_activity.audible

    def set(self, cell: int, reverb: Reverb, chorus: Chorus) -> None:
        """Changes the settings from `cell` on. Calls come in order of time."""
        if (reverb, chorus) != self._latest:
            self._latest = self._changes[cell] = reverb, chorus

    def process(self, buses: Samples, first: int, resume: int) -> None:
        """Adds the returns to the first two `buses`. They begin with cell `first` and are final before `resume`."""
        flat = buses.reshape(len(buses), -1)
        flat[:2, : self._cell] += self._held
        start = first
        while start < resume:
            if change := self._changes.pop(start, None):
                self._reverb.set(change[0])
                self._chorus.set(change[1], start)
                if not start:
                    self._reverb.clear()
                    self._chorus.finish()
                else:
                    self._reverb_activity.wake()
                    self._chorus_activity.wake()
            stop = min(next(iter(self._changes), resume), resume)
            begin, end = (start - first) * self._cell, (stop - first) * self._cell
            wet = self._returns(flat[2, begin:end], flat[3, begin:end], start)
            if wet is None:
                self._held = np.zeros_like(self._held)
            else:
                target = flat[:2, begin + self._cell : end + self._cell]
                target += wet[:, : target.shape[1]]
                self._held = wet[:, -self._cell :]
            start = stop

    def _returns(self, reverb_send: Samples, chorus_send: Samples, first: int) -> Samples | None:
        cells = len(reverb_send) // self._cell
        wet = None
        if self._chorus_activity.awake or norm(chorus_send):
            wet, level = self._chorus.process(chorus_send, first)
            self._chorus_activity.record(level, cells)
            if not self._chorus.to_reverb.off:
                reverb_send = reverb_send + (wet[0] + wet[1]) * self._chorus.to_reverb.take(len(chorus_send))
        else:
            self._chorus.skip()
        sent = norm(reverb_send)
        if self._reverb_activity.awake or sent:
            tail, level = self._reverb.process(reverb_send)
            self._reverb_activity.record(max(level, sent), cells)
            wet = tail if wet is None else wet + tail
        return wet
