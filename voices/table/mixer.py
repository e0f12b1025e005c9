"""Sums the notes into four buses: left, right, reverb send and chorus send.

Gains are worked out at the knots between the output's cells, and one matrix product per cell applies them all.
"""

import numpy as np

from voices.arrays import Ints, Runs, Samples, windows
from voices.table import controls
from voices.table import notes as columns
from voices.table.notes import CUT_CELLS, RELEASE_FLOOR, Notes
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
        rows, strips = self._notes.rows[slots], self._notes.strips
        whole = rows[:, [columns.START, columns.STRIP, columns.END, columns.RELEASE]].T.astype(np.int64)
        start, strip, end, release = whole.repeat(knots.counts, axis=1)
        levels = rows[:, [columns.GAIN, columns.PAN, columns.REVERB, columns.CHORUS, columns.RELEASE_RATE]]
        gain, pan, reverb, chorus, rate = levels.T.astype(np.float32).repeat(knots.counts, axis=1)

        # A cell heads for the settings in force at its start. A new note is not faded from older ones.
        found = strips.find(strip, np.maximum((knots.values - 1) * self._cell, start))
        targets = strips.rows[:, controls.MIX].T.astype(np.float32).take(found, axis=1)
        angle = (np.minimum(np.maximum(targets[1] + pan, -1), 1) + 1) * np.float32(np.pi / 4)
        sends = np.empty((BUSES, len(found)), np.float32)
        np.sin(np.float32(np.pi / 2) - angle, out=sends[0])
        np.sin(angle, out=sends[1])
        np.multiply(targets[2], reverb, out=sends[2])
        np.multiply(targets[3], chorus, out=sends[3])
        sends *= targets[0]

        released = np.exp(-rate * np.maximum(knots.values - release, 0).astype(np.float32))
        gain *= np.maximum(released - RELEASE_FLOOR, 0) * np.minimum(end - knots.values, CUT_CELLS).astype(np.float32)
        gain *= 0.5 / CUT_CELLS / (1 - RELEASE_FLOOR)
        gains = np.empty((len(found) - 1, BUSES), np.float32)
        gains.T[:] = (sends[:, 1:] + sends[:, :-1]) * gain[1:]
        return gains

    def _add(self, buses: Samples, cells: Ints, addresses: Ints, gains: Samples, knots: Ints) -> None:
        """Adds the samples at `addresses` to `cells`, with gains that run from `knots` to the knots after them."""
        total = buses.shape[1]
        counts = np.bincount(cells, minlength=total)
        order = cells.astype(np.int16).argsort(kind="stable")
        width = int(counts.max())
        places = Runs.of(np.arange(total) * width, counts).values
        grid = np.zeros((2, total * width), np.int64)  # the gaps point at silence
        grid[0, places], grid[1, places] = addresses[order], knots[order]
        address_grid, knot_grid = grid.reshape(2, total, width)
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
