"""Puts the samples of each note where the mixer can find them.

Songs repeat their notes, so in a large block a note that no controller moves is read from pages that were computed
for an earlier one. A note gives the same samples either way.
"""

from itertools import pairwise

import numpy as np

from voices.arrays import Flags, Ints, Runs, windows
from voices.table.motion import moved_path
from voices.table.notes import COURSE, DRIFT, START, Notes
from voices.table.oscillator import Oscillators, free_path
from voices.table.sounds import Sound
from voices.table.waves import WaveBank

_PAGE = 16  # cells
_PAGE_ROWS = _PAGE + 2  # a page overlaps the one before by a cell, and its last knot takes a row
_WORTH_CACHING = 32  # cells in the block
_CACHE_SAMPLES = 10_000_000
_SCRATCH_SAMPLES = 2_500_000
_KNOTS_AT_ONCE = 2048


class Sources:
    def __init__(self, notes: Notes, bank: WaveBank, rate: int, cell: int) -> None:
        self._notes, self._rate, self._cell = notes, rate, cell
        self._oscillators = Oscillators(bank, rate, cell)
        self._scratch_rows = _SCRATCH_SAMPLES // cell
        self._capacity = _CACHE_SAMPLES // (cell * _PAGE_ROWS)
        self._pool = np.empty((self._scratch_rows + self._capacity * _PAGE_ROWS, cell), np.float32)
        self._pool[0] = 0
        self._pages: dict[Sound, dict[int, int]] = {}
        self._used = 0
        self.windows = windows(self._pool, cell)
        """A cell's worth of samples by address. Address 0 is silent."""

    def warm_up(self) -> None:
        self._pool[:_KNOTS_AT_ONCE] = 0  # so that the system maps the memory now

    def batches(self, counts: Ints) -> list[slice]:
        """Divides notes that sound for `counts` cells into groups small enough for `prepare`."""
        return _groups(counts + 3, self._scratch_rows // 2)

    def prepare(self, slots: Ints, cells: Runs, resume: int) -> Ints:
        """The address of each note's samples in each of its `cells` of the output, valid until the next call.

        The next block will begin with the cell `resume`.
        """
        rows = self._notes.rows[slots]
        # A cell of the output covers the end of one of the note's own cells, and the start of the next.
        begins = cells.values[cells.starts]
        own, offsets = np.divmod(begins * self._cell - rows[:, START].astype(np.int64) - 1, self._cell)
        finished = resume - begins
        moving = self._notes.moving(rows)
        if finished.max() < _WORTH_CACHING or moving.all():
            found = self._compute(slots, own, cells.counts, moving, finished)
        elif not moving.any():
            found = self._recall(slots, own, cells.counts)
        else:
            found, fresh, still = np.empty_like(cells.values), moving.repeat(cells.counts), ~moving
            found[fresh] = self._compute(
                slots[moving], own[moving], cells.counts[moving], moving[moving], finished[moving]
            )
            found[~fresh] = self._recall(slots[still], own[still], cells.counts[still])
        going_on = ((finished > 0) & (finished <= cells.counts)).nonzero()[0]
        self._notes.carried[slots[going_on]] = self._pool[found[(cells.starts + finished - 1)[going_on]] + 1]
        return np.add(found * self._cell, (offsets + 1).repeat(cells.counts))

    def _compute(self, slots: Ints, first: Ints, counts: Ints, moving: Flags, finished: Ints) -> Ints:
        """Renders the cells that follow the carried cell `first`, and lists the rows of all but each note's last."""
        notes = self._notes
        starts = 1 + (counts + 1).cumsum() - counts
        for part in _groups(counts + 1, _KNOTS_AT_ONCE):
            some, knots = slots[part], Runs.of(first[part] + 1, counts[part] + 1)
            if moving[part].any():
                path, drift = moved_path(notes, some, knots, self._rate, self._cell)
                notes.rows[some, DRIFT] = drift[:, knots.starts + np.minimum(finished[part], counts[part])].T
            else:
                path = free_path(notes.rows[some, COURSE], knots, self._cell / self._rate)
            row = starts[part.start]
            self._oscillators.render(notes.layers[some], knots, path, self._pool[row : row + len(knots.values)])
        # The last knot of a run starts no cell, which leaves a row free in front of the next run.
        self._pool[starts - 1] = notes.carried[slots]
        return Runs.of(starts - 1, counts).values

    def _recall(self, slots: Ints, own: Ints, counts: Ints) -> Ints:
        """Like `_compute`, from the cache, which is filled as needed."""
        first, last = (own + 1) // _PAGE, (own + counts) // _PAGE
        wanted = last - first + 1
        if self._used + wanted.sum() > self._capacity:
            self._pages.clear()
            self._used = 0
        found: list[int] = []
        missing: list[tuple[int, int]] = []
        for slot, low, high in zip(slots.tolist(), first.tolist(), last.tolist(), strict=True):
            known = self._pages.setdefault(self._notes.by_slot[slot].sound, {})
            for page in range(low, high + 1):
                if page not in known:
                    known[page] = self._used + len(missing)
                    missing.append((slot, page))
                found.append(known[page])
        step = _KNOTS_AT_ONCE // _PAGE_ROWS
        for start in range(0, len(missing), step):
            self._fill(*np.array(missing[start : start + step]).T)
        pages = Runs.of(first, wanted)
        begins = np.maximum(pages.values * _PAGE, (own + 1).repeat(wanted))
        ends = np.minimum((pages.values + 1) * _PAGE, (own + 1 + counts).repeat(wanted))
        return Runs.of(self._scratch_rows + np.array(found) * _PAGE_ROWS + begins % _PAGE, ends - begins).values

    def _fill(self, slots: Ints, pages: Ints) -> None:
        knots = Runs.of(pages * _PAGE - 1, np.full(len(pages), _PAGE_ROWS))
        path = free_path(self._notes.rows[slots, COURSE], knots, self._cell / self._rate)
        row = self._scratch_rows + self._used * _PAGE_ROWS
        self._oscillators.render(self._notes.layers[slots], knots, path, self._pool[row : row + len(knots.values)])
        self._used += len(pages)


def _groups(sizes: Ints, limit: int) -> list[slice]:
    """Consecutive groups, none larger than `limit` by more than one member."""
    totals = sizes.cumsum()
    if totals[-1] <= limit:
        return [slice(0, len(sizes))]
    edges = [0, *(np.flatnonzero(np.diff(totals // limit)) + 1).tolist(), len(sizes)]
    return [slice(a, b) for a, b in pairwise(edges)]
