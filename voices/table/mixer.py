"""Sums the notes into four buses: left, right, reverb send and chorus send.

Gains are worked out at the knots between the output's cells, and one matrix product per cell applies them all.
"""

import numpy as np
from numpy.typing import NDArray

from voices.arrays import Floats, Ints, Runs, Samples, windows
from voices.table import controls
from voices.table import notes as columns
from voices.table.notes import CUT_CELLS, Notes
from voices.table.sources import Sources

BUSES = 4
_BATCH = 8192  # frames per pass, so that the work stays in the processor's cache


class Mixer:
    def __init__(self, notes: Notes, sources: Sources, cell: int) -> None:
        self._notes, self._sources, self._cell = notes, sources, cell
        self._batch = _BATCH // cell
        self._ramp = np.tile(np.arange(cell, dtype=np.float32) / cell, (self._batch, 1))
        self._sums = np.empty((2 * BUSES, self._batch, cell), np.float32)

    def mix(self, first: int, stop: int, resume: int) -> Samples:
        """The cells from `first` up to `stop`, shaped (bus, cell, frame). The next call will start at `resume`."""
        buses = np.zeros((BUSES, stop - first, self._cell), np.float32)
        slots = self._notes.sounding()
        if len(slots):
            rows = self._notes.rows[slots]
            begins = np.maximum(rows[:, columns.START].astype(np.int64) // self._cell, first)
            counts = np.minimum(rows[:, columns.END], stop).astype(np.int64) - begins
            for part in self._sources.batches(counts):
                cells = Runs.of(begins[part], counts[part])
                addresses = self._sources.prepare(slots[part], cells, resume)
                gains = self._gains(slots[part], Runs.of(begins[part] - 1, counts[part] + 2))
                knots = np.arange(len(addresses)) + (2 * np.arange(len(cells.counts))).repeat(cells.counts)
                self._add(buses, cells.values - first, addresses, gains, knots)
        return buses

    def _gains(self, slots: Ints, knots: Runs) -> Samples:
        """The gain to each bus at every knot but the first, which is there to smooth the second."""
        rows, strips = self._notes.rows[slots].T, self._notes.strips
        start, strip, end, release = rows[: columns.RELEASE + 1].astype(np.int64)
        rate, level, pan, reverb, chorus = rows[columns.RELEASE_RATE : columns.CHORUS + 1].astype(np.float32)
        values, counts = knots.values, knots.counts

        # A cell heads for the settings in force at its start. A new note is not faded from older ones.
        ends = strips.find(strip, np.maximum((values[[knots.starts, knots.lasts]] - 1) * self._cell, start))
        changing = ends[0] != ends[1]
        gains = _sends(strips.rows[ends[0], controls.MIX], level, pan, reverb, chorus).repeat(counts, axis=0)
        if changing.any():
            note = changing.nonzero()[0].repeat(counts[changing])
            at = changing.repeat(counts).nonzero()[0]
            found = strips.find(strip[note], np.maximum((values[at] - 1) * self._cell, start[note]))
            sends = _sends(
                strips.rows[:, controls.MIX].take(found, axis=0), level[note], pan[note], reverb[note], chorus[note]
            )
            _rows(gains)[at[1:]] = _rows((sends[1:] + sends[:-1]) / 2)

        released = np.maximum(values - release.repeat(counts), 0).astype(np.float32)
        fade = np.exp(released * (-rate).repeat(counts))
        fade *= np.minimum(end.repeat(counts) - values, CUT_CELLS).astype(np.float32) / CUT_CELLS
        gains *= fade.repeat(BUSES).reshape(-1, BUSES)
        return gains[1:]

    def _add(self, buses: Samples, cells: Ints, addresses: Ints, gains: Samples, knots: Ints) -> None:
        """Adds the samples at `addresses` to `cells`, with gains that run from `knots` to the knots after them."""
        total = buses.shape[1]
        counts = np.bincount(cells, minlength=total)
        width = int(counts.max())
        places = np.empty_like(cells)
        places[cells.astype(np.int16).argsort(kind="stable")] = Runs.of(np.arange(total) * width, counts).values
        address_grid, knot_grid = np.zeros((2, total, width), np.int64)  # the gaps point at silence
        address_grid.ravel()[places], knot_grid.ravel()[places] = addresses, knots
        pairs = windows(gains, 2 * BUSES)[::BUSES]
        for start in range(0, total, self._batch):
            part = slice(start, start + self._batch)
            used = counts[part].max()
            if not used:
                continue
            samples = self._sources.windows[address_grid[part, :used]]
            sums = self._sums[:, : len(samples)]
            np.matmul(pairs[knot_grid[part, :used]].swapaxes(1, 2), samples, out=sums.swapaxes(0, 1))
            before, after = sums[:BUSES], sums[BUSES:]
            after -= before
            after *= self._ramp[: len(samples)]
            after += before
            buses[:, part] += after


def _sends(strips: Floats, level: Samples, pan: Samples, reverb: Samples, chorus: Samples) -> Samples:
    """A row of gains to the buses for each note, given the MIX columns of its strip."""
    gain, position, to_reverb, to_chorus = strips.T.astype(np.float32)
    gain *= level
    angle = (np.minimum(np.maximum(position + pan, -1), 1) + 1) * np.float32(np.pi / 4)
    sends = np.empty((len(gain), BUSES), np.float32)
    sends[:, 0], sends[:, 1] = gain * np.sin(np.float32(np.pi / 2) - angle), gain * np.sin(angle)
    sends[:, 2], sends[:, 3] = gain * to_reverb * reverb, gain * to_chorus * chorus
    return sends


def _rows(gains: Samples) -> NDArray[np.void]:
    """Each row as one item, which numpy moves much faster."""
    return gains.view(f"V{4 * BUSES}")[:, 0]
