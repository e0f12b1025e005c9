"""Sums the notes into four buses: left, right, reverb send and chorus send.

Gains are worked out at the knots between the output's cells, and one matrix product per cell applies them all.
"""

import numpy as np
from numpy.typing import NDArray

from voices.arrays import Floats, Ints, Runs, Samples, unit_ramp
from voices.wavetable import controls
from voices.wavetable import notes as columns
from voices.wavetable.note_samples import KNOTS_AT_ONCE, NoteSamples
from voices.wavetable.notes import CUT_CELLS, Notes

BUSES = 4
_FEW_CELLS = 17  # the most in a short block: 16, and one that is unfinished
_BATCH = 8192  # frames per pass, so that the work stays in the processor's cache


class Mixer:
    """Applies gain, pan, sends and release to the samples of each note."""

    def __init__(self, notes: Notes, note_samples: NoteSamples, cell: int) -> None:
        self._notes, self._note_samples, self._cell = notes, note_samples, cell
        self._batch = _BATCH // cell
        self._ramp = np.tile(unit_ramp(cell), (self._batch, 1))
        self._sums = np.empty((2 * BUSES, self._batch, cell), np.float32)

    def mix(self, first: int, stop: int, resume: int) -> Samples:
        """The cells from `first` up to `stop`, shaped (bus, cell, frame). The next call will start at `resume`."""
        slots, total = self._notes.sounding(), stop - first
        rows = self._notes.rows.take(slots, axis=0)
        if len(slots) and total <= _FEW_CELLS and len(slots) * (total + 1) <= KNOTS_AT_ONCE:
            return self._mix_few(self._note_samples.stream(slots, rows, first, total, resume - first), rows, first)
        buses = np.zeros((BUSES, total, self._cell), np.float32)
        if len(slots):
            begins = np.maximum(rows[:, columns.START].astype(np.int64) // self._cell, first)
            counts = np.minimum(rows[:, columns.END], stop).astype(np.int64) - begins
            for part in self._note_samples.batches(counts):
                cells = Runs.of(begins[part], counts[part])
                addresses = self._note_samples.prepare(slots[part], cells, resume)
                gains = self._gains(rows[part], Runs.of(begins[part] - 1, counts[part] + 2))
                knots = np.arange(len(addresses)) + (2 * np.arange(len(cells.counts))).repeat(cells.counts)
                self._add(buses, cells.values - first, addresses, gains, knots)
        return buses

    def _mix_few(self, samples: Samples, rows: Floats, first: int) -> Samples:
        """Mixes a short block. Its cost is the number of numpy calls, so every note is given every cell."""
        (start, strip, end, release), (rate, *mix) = _unpack(rows)
        knots = np.arange(first - 1, first + len(samples) + 1)[:, None]
        to_buses = _bus_gains(self._settings(strip, knots, start), *mix)
        gains = (to_buses[1:] + to_buses[:-1]) * (_fade(knots[1:], release, -rate, end) / 2)[:, :, None]
        sums = np.concatenate([gains[:-1], gains[1:] - gains[:-1]], axis=2).swapaxes(1, 2) @ samples
        buses: Samples = sums[:, :BUSES] + sums[:, BUSES:] * self._ramp[0]
        return buses.swapaxes(0, 1).copy()

    def _settings(self, strip: Ints, knots: Ints, start: Ints) -> Samples:
        """The strips' MIX columns for each knot: those in force a cell earlier, or at a later note's start."""
        strips = self._notes.strips
        found = strips.find(strip, np.maximum((knots - 1) * self._cell, start))
        return strips.rows[:, controls.MIX].T.astype(np.float32).take(found, axis=1)

    def _gains(self, rows: Floats, knots: Runs) -> Samples:
        """The gain to each bus at every knot but the first, which only serves to smooth the second."""
        (start, strip, end, release), (rate, *mix) = _unpack(rows)
        values, counts = knots.values, knots.counts
        steady = _bus_gains(self._settings(strip, values[knots.starts], start), *mix)
        ends = self._notes.strips.find(strip, np.maximum((values[[knots.starts, knots.lasts]] - 1) * self._cell, start))
        changing = ends[0] != ends[1]
        in_use = BUSES if self._notes.strips.rows[:, controls.CHORUS].any() else BUSES - 1  # most songs have no chorus
        gains = steady[:, :in_use].repeat(counts, axis=0)
        if changing.any():
            note = changing.nonzero()[0].repeat(counts[changing])
            at = changing.repeat(counts).nonzero()[0]
            to_buses = _bus_gains(
                self._settings(strip[note], values[at], start[note]), *(column[note] for column in mix)
            )
            _whole_rows(gains)[at[1:]] = _whole_rows((to_buses[1:, :in_use] + to_buses[:-1, :in_use]) / 2)
        fade = _fade(values, release.repeat(counts), (-rate).repeat(counts), end.repeat(counts))
        gains *= fade.repeat(in_use).reshape(-1, in_use)
        return gains[1:]

    def _add(self, buses: Samples, cells: Ints, addresses: Ints, gains: Samples, knots: Ints) -> None:
        """Adds the samples at `addresses` to `cells`, with gains that run from `knots` to the knots after them."""
        # The grids have a row for each cell of the output, which lists the notes that sound in it.
        total = buses.shape[1]
        counts = np.bincount(cells, minlength=total)
        width = int(counts.max())
        places = np.empty_like(cells)
        places[cells.astype(np.int16).argsort(kind="stable")] = Runs.of(np.arange(total) * width, counts).values
        address_grid, knot_grid = np.zeros((2, total, width), np.int64)  # the gaps point at silence
        address_grid.ravel()[places], knot_grid.ravel()[places] = addresses, knots
        in_use = gains.shape[1]
        pairs = np.concatenate([gains[:-1], gains[1:] - gains[:-1]], axis=1)  # at each knot, and the change to the next
        starts = range(0, total, self._batch)
        for start, most_notes in zip(starts, np.maximum.reduceat(counts, starts).tolist(), strict=True):
            part = slice(start, start + self._batch)
            if not most_notes:
                continue
            samples = self._note_samples.windows[address_grid[part, :most_notes]]
            sums = self._sums[: 2 * in_use, : len(samples)]
            np.matmul(pairs.take(knot_grid[part, :most_notes], axis=0).swapaxes(1, 2), samples, out=sums.swapaxes(0, 1))
            steady, change = sums[:in_use], sums[in_use:]
            change *= self._ramp[: len(samples)]
            change += steady
            buses[:in_use, part] += change


def _unpack(rows: Floats) -> tuple[Ints, Samples]:
    """The columns START to RELEASE as integers, and RELEASE_RATE to POLARITY as floats."""
    whole, real = rows.T[: columns.RELEASE + 1], rows.T[columns.RELEASE_RATE : columns.POLARITY + 1]
    return whole.astype(np.int64), real.astype(np.float32)


def _bus_gains(settings: Samples, *mix: Samples) -> Samples:
    """Gains with the bus as the last axis, from the MIX columns of strips and GAIN to POLARITY of their notes."""
    level, pan, key_pan, reverb, chorus, polarity = mix
    gain = settings[0] * level
    pan = np.minimum(np.maximum(settings[1] + pan, -1.0), 1.0)
    # The key moves a note less as the pan nears a side, so that hard left and hard right stay hard.
    turn = (pan + key_pan * (1 - np.abs(pan))) * (np.pi / 4)
    left, right = np.sin(np.pi / 4 - turn), np.sin(np.pi / 4 + turn) * polarity
    to_buses = np.empty((*gain.shape, BUSES), np.float32)
    for bus, share in enumerate((left, right, settings[2] * reverb, settings[3] * chorus)):
        np.multiply(gain, share, out=to_buses[..., bus])
    return to_buses


def _fade(knots: Ints, release: Ints, rate: Samples, end: Ints) -> Samples:
    """The gain of a note's release and of the short fade at its end."""
    fade: Samples = np.exp(np.maximum(knots - release, 0).astype(np.float32) * rate)
    fade *= np.minimum(np.maximum(end - knots, 0), CUT_CELLS).astype(np.float32) / CUT_CELLS
    return fade


def _whole_rows(gains: Samples) -> NDArray[np.void]:
    """A view with each row as one item, which numpy copies much faster."""
    return gains.view(f"V{gains.strides[0]}")[:, 0]
