"""Puts the samples of each note where the mixer can find them.

Songs repeat their notes, so in a large block a note that no controller moves is read from pages that were computed
for an earlier one. A note gives the same samples either way.
"""

from itertools import pairwise

import numpy as np

from voices.arrays import Flags, Floats, Ints, Runs, Samples, windows
from voices.wavetable.motion import Motion
from voices.wavetable.notes import COURSE, START, Notes
from voices.wavetable.oscillator import Oscillators, free_path
from voices.wavetable.sounds import Sound
from voices.wavetable.waves import WaveBank

_PAGE = 16  # cells
_PAGE_ROWS = _PAGE + 2  # a page overlaps the one before by a cell, and its last knot takes a row
_WORTH_CACHING = 32  # cells in the block
_CACHE_SAMPLES = 10_000_000
_SCRATCH_SAMPLES = 2_500_000
KNOTS_AT_ONCE = 2048


class Sources:
    def __init__(self, notes: Notes, bank: WaveBank, rate: int, cell: int) -> None:
        self._notes, self._rate, self._cell = notes, rate, cell
        self._oscillators = Oscillators(bank, rate, cell)
        self._motion = Motion(notes, rate, cell)
        self._scratch_rows = _SCRATCH_SAMPLES // cell
        self._capacity = _CACHE_SAMPLES // (cell * _PAGE_ROWS)
        self._pool = np.empty((self._scratch_rows + self._capacity * _PAGE_ROWS, cell), np.float32)
        self._pool[0] = 0
        self._pages: dict[Sound, dict[int, int]] = {}
        self._used = 0
        self.windows = windows(self._pool, cell)
        """A cell's worth of samples by address. Address 0 is silent."""

    def warm_up(self) -> None:
        self._pool[:KNOTS_AT_ONCE] = 0  # so that the system maps the memory now

    def stream(self, slots: Ints, rows: Floats, first: int, cells: int, finished: int) -> Samples:
        """A few `cells` of every note from the cell `first`, shaped (cell, note, frame). Some are `finished`."""
        notes, size = self._notes, self._cell
        own, offsets = self._align(first, rows)
        steps, starts = np.arange(1, cells + 2), np.arange(0, len(slots) * (cells + 1), cells + 1)
        each = slots * 0
        knots = Runs((own[:, None] + steps).ravel(), each + (cells + 1), starts)
        self._render(slots, rows, knots, notes.moving(rows), each + finished, self._pool[2:])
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
        found *= self._cell
        found += offsets.repeat(cells.counts)
        return found

    def _align(self, cells: Ints | int, rows: Floats) -> tuple[Ints, Ints]:
        """For cells of the output, the note's own cell in which each begins, and how far in: from 1 to a whole cell."""
        frames = cells * self._cell - 1 - rows[:, START].astype(np.int64)
        return frames >> self._cell.bit_length() - 1, (frames & self._cell - 1) + 1

    def _compute(self, slots: Ints, first: Ints, counts: Ints, moving: Flags, finished: Ints) -> Ints:
        """Renders the cells that follow the carried cell `first`, and lists the rows of all but each note's last."""
        notes = self._notes
        starts = 1 + (counts + 1).cumsum() - counts
        for part in _groups(counts + 1, KNOTS_AT_ONCE):
            some, knots = slots[part], Runs.of(first[part] + 1, counts[part] + 1)
            row = starts[part.start]
            self._render(some, notes.rows[some], knots, moving[part], finished[part], self._pool[row:])
        # The last knot of a run starts no cell, which leaves a row free in front of the next run.
        self._pool[starts - 1] = notes.carried[slots]
        return Runs.of(starts - 1, counts).values

    def _render(self, slots: Ints, rows: Floats, knots: Runs, moving: Flags, finished: Ints, out: Samples) -> None:
        path = free_path(rows[:, COURSE], knots, self._cell / self._rate)
        if np.count_nonzero(moving):
            self._motion.apply(path, knots, slots, moving, finished)
        self._oscillators.render(self._notes.layers.take(slots, axis=0), knots, path, out[: len(knots.values)])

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
                if (place := known.get(page)) is None:
                    place = known[page] = self._used + len(missing)
                    missing.append((slot, page))
                found.append(place)
        step = KNOTS_AT_ONCE // _PAGE_ROWS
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
