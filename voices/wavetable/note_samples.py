"""Computes the samples of each note, in a pool from which the mixer reads them by address.

Songs repeat their notes. So in a large block, a note that is not modulated is read from a cache, in *pages* of a few
cells. A note has the same samples with or without the cache.
"""

from collections import OrderedDict
from itertools import pairwise

import numpy as np

from voices.arrays import Flags, Floats, Ints, Runs, Samples, lazy_zeros, windows
from voices.wavetable.modulation import Modulator
from voices.wavetable.notes import PITCH_CURVE, START, Notes
from voices.wavetable.oscillator import Oscillators, unmodulated
from voices.wavetable.plans import NotePlan
from voices.wavetable.waves import WaveBank

_PAGE = 16  # cells
_PAGE_ROWS = _PAGE + 2  # a page overlaps the one before by a cell, and its last knot takes a row
_WORTH_CACHING = 32  # cells in the block
_CACHE_SAMPLES = 14_000_000
_SCRATCH_SAMPLES = 2_500_000
KNOTS_AT_ONCE = 2048


class NoteSamples:
    """The pool of samples: scratch rows, then the cache. Each row is one cell."""

    def __init__(self, notes: Notes, bank: WaveBank, rate: int, cell: int) -> None:
        self._notes, self._rate, self._cell = notes, rate, cell
        self._oscillators = Oscillators(bank, rate, cell)
        self._modulator = Modulator(notes, rate, cell)
        self._scratch_rows = _SCRATCH_SAMPLES // cell
        capacity = _CACHE_SAMPLES // (cell * _PAGE_ROWS)
        self._pool = lazy_zeros((self._scratch_rows + capacity * _PAGE_ROWS) * cell).reshape(-1, cell)
        self._cache = self._pool[self._scratch_rows :].reshape(capacity, -1)
        # Each page's place in the cache, by plan, whether it has the mid layers, and page number.
        # The last one was used most recently.
        self._places: OrderedDict[tuple[NotePlan, bool, int], int] = OrderedDict()
        self.windows = windows(self._pool, cell)
        """A cell's worth of samples by address. Address 0 is silent."""

    def warm_up(self) -> None:
        self._pool[:KNOTS_AT_ONCE] = 0  # so that the system maps the memory now

    def stream(self, slots: Ints, rows: Floats, first: int, cells: int, finished: int) -> Samples:
        """The samples of every note for a few `cells` from the cell `first`, shaped (cell, note, frame).

        The next block begins `finished` cells after `first`.
        """
        notes, size = self._notes, self._cell
        own, offsets = self._align(first, rows)
        steps, starts = np.arange(1, cells + 2), np.arange(0, len(slots) * (cells + 1), cells + 1)
        knots = Runs((own[:, None] + steps).ravel(), np.full_like(slots, cells + 1), starts)
        self._render(slots, rows, knots, notes.modulated(rows), np.full_like(slots, finished), self._pool[2:])
        runs = self._pool[1 : 1 + len(knots.values)].reshape(len(slots), -1, size)
        runs[:, 0] = notes.carried.take(slots, axis=0)
        notes.carried[slots] = runs[:, finished]
        addresses: Ints = starts * size + offsets + steps[:-1, None] * size
        return self.windows[addresses]

    def batches(self, counts: Ints) -> list[slice]:
        """Divides notes that sound for `counts` cells into groups small enough for `prepare`."""
        return _groups(counts + 3, self._scratch_rows // 2)

    def prepare(self, slots: Ints, cells: Runs, resume: int) -> Ints:
        """The address of each note's samples in each of its `cells` of the output, valid until the next call.

        The next block will begin with the cell `resume`.
        """
        rows = self._notes.rows[slots]
        begins = cells.values[cells.starts]
        own, offsets = self._align(begins, rows)
        finished = resume - begins
        modulated = self._notes.modulated(rows)
        if finished.max() < _WORTH_CACHING or modulated.all():
            found = self._compute(slots, own, cells.counts, modulated, finished)
        elif not modulated.any():
            found = self._from_cache(slots, own, cells.counts)
        else:
            found, fresh, plain = np.empty_like(cells.values), modulated.repeat(cells.counts), ~modulated
            found[fresh] = self._compute(
                slots[modulated], own[modulated], cells.counts[modulated], modulated[modulated], finished[modulated]
            )
            found[~fresh] = self._from_cache(slots[plain], own[plain], cells.counts[plain])
        continuing = ((finished > 0) & (finished <= cells.counts)).nonzero()[0]
        self._notes.carried[slots[continuing]] = self._pool[found[(cells.starts + finished - 1)[continuing]] + 1]
        found *= self._cell
        found += offsets.repeat(cells.counts)
        return found

    def _align(self, cells: Ints | int, rows: Floats) -> tuple[Ints, Ints]:
        """For cells of the output, the note's own cell in which each begins, and how far in: from 1 to a whole cell."""
        frames = cells * self._cell - 1 - rows[:, START].astype(np.int64)
        return frames >> self._cell.bit_length() - 1, (frames & self._cell - 1) + 1

    def _compute(self, slots: Ints, first: Ints, counts: Ints, modulated: Flags, finished: Ints) -> Ints:
        """Renders the cells that follow the carried cell `first`, and lists the rows of all but each note's last."""
        notes = self._notes
        starts = 1 + (counts + 1).cumsum() - counts
        for part in _groups(counts + 1, KNOTS_AT_ONCE):
            some, knots = slots[part], Runs.of(first[part] + 1, counts[part] + 1)
            row = starts[part.start]
            self._render(some, notes.rows[some], knots, modulated[part], finished[part], self._pool[row:])
        # The last knot of a run starts no cell, which leaves a row free in front of the next run.
        self._pool[starts - 1] = notes.carried[slots]
        return Runs.of(starts - 1, counts).values

    def _render(self, slots: Ints, rows: Floats, knots: Runs, modulated: Flags, finished: Ints, out: Samples) -> None:
        trajectory = unmodulated(rows[:, PITCH_CURVE], knots, self._cell / self._rate)
        if np.count_nonzero(modulated):
            self._modulator.apply(trajectory, knots, slots, modulated, finished)
        self._oscillators.render(self._notes.layers.take(slots, axis=0), knots, trajectory, out[: len(knots.values)])

    def _from_cache(self, slots: Ints, own: Ints, counts: Ints) -> Ints:
        """Like `_compute`, but reads the cache, and first renders the pages that it lacks."""
        first, last = (own + 1) // _PAGE, (own + counts) // _PAGE
        wanted = last - first + 1
        found: list[int] = []
        missing: list[tuple[int, int, int]] = []
        for slot, low, high in zip(slots.tolist(), first.tolist(), last.tolist(), strict=True):
            note = self._notes.by_slot[slot]
            for page in range(low, high + 1):
                key = note.plan, slot == note.slots[0], page
                if (place := self._places.get(key)) is None:
                    place = self._places[key] = self._free_place()
                    missing.append((slot, page, place))
                self._places.move_to_end(key)
                found.append(place)
        step = KNOTS_AT_ONCE // _PAGE_ROWS
        for start in range(0, len(missing), step):
            self._fill(*np.array(missing[start : start + step]).T)
        pages = Runs.of(first, wanted)
        begins = np.maximum(pages.values * _PAGE, (own + 1).repeat(wanted))
        ends = np.minimum((pages.values + 1) * _PAGE, (own + 1 + counts).repeat(wanted))
        return Runs.of(self._scratch_rows + np.array(found) * _PAGE_ROWS + begins % _PAGE, ends - begins).values

    def _free_place(self) -> int:
        """A place for a new page. In a full cache, the page that was unused for longest gives up its own."""
        return len(self._places) if len(self._places) < len(self._cache) else self._places.popitem(last=False)[1]

    def _fill(self, slots: Ints, pages: Ints, places: Ints) -> None:
        knots = Runs.of(pages * _PAGE - 1, np.full(len(pages), _PAGE_ROWS))
        trajectory = unmodulated(self._notes.rows[slots, PITCH_CURVE], knots, self._cell / self._rate)
        samples = np.empty((len(knots.values), self._cell), np.float32)
        self._oscillators.render(self._notes.layers[slots], knots, trajectory, samples)
        self._cache[places] = samples.reshape(len(pages), -1)


def _groups(sizes: Ints, limit: int) -> list[slice]:
    """Consecutive groups, none larger than `limit` by more than one member."""
    totals = sizes.cumsum()
    if totals[-1] <= limit:
        return [slice(0, len(sizes))]
    edges = [0, *(np.flatnonzero(np.diff(totals // limit)) + 1).tolist(), len(sizes)]
    return [slice(a, b) for a, b in pairwise(edges)]
