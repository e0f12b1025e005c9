"""Sums the sounding notes into one signal, one pass at a time."""

import numpy as np

from voices.arrays import Samples
from voices.fm.cells import Grid
from voices.fm.note import Note
from voices.fm.recursion import Recursion
from voices.fm.rendering import SharedControls, render_notes

_MOST_CELLS = 256  # in one pass


class Mixer:
    """The sounding notes, and the part of their sum that has been rendered but not yet taken."""

    def __init__(self, grid: Grid) -> None:
        self.notes: list[Note] = []
        self.recursion = Recursion(grid.cell)
        self._grid = grid
        self._changes = [SharedControls()]  # in order of time; the first is in force at `_rendered`
        self._change_knots = [0]
        self._rendered = 0  # every note is rendered up to this knot
        self._taken = 0
        self._signal = np.zeros(0, np.float32)  # from `_taken` on

    @property
    def idle(self) -> bool:
        return not self.notes and not self._signal.any()

    @property
    def controls(self) -> SharedControls:
        return self._changes[-1]

    def change(self, knot: int, controls: SharedControls) -> None:
        """Sets the controls from `knot` on."""
        self._changes.append(controls)
        self._change_knots.append(knot)

    def add(self, note: Note, knot: int) -> None:
        """Adds a note.

        If it starts inside the cell before `knot`, that cell is fixed now, so that later commands cannot change it.
        """
        self.notes.append(note)
        note.read(knot)
        if note.begins < self._rendered:
            self._mix([note], note.begins, self._rendered, self.controls)
        elif note.begins < knot:
            note.first_controls = len(self._changes) - 1

    def render_to(self, knot: int) -> None:
        """Renders all notes up to `knot`."""
        while self._rendered < knot:
            stop = min(knot, self._rendered + _MOST_CELLS * self._grid.cell) if self.notes else knot
            groups: dict[int, list[Note]] = {}
            for note in self.notes:
                if note.begins < stop:
                    note.read(stop)
                    groups.setdefault(id(note.patch), []).append(note)
            for notes in groups.values():
                self._mix(notes, self._rendered, stop, self._controls_for(notes, stop))
            self.notes = [note for note in self.notes if note.ends > stop]
            self._rendered = stop
            if stop == knot:
                del self._changes[:-1], self._change_knots[:-1]

    def take(self, frames: int) -> Samples:
        """Removes and returns the next `frames` frames of the sum."""
        self._extend(self._taken + frames)
        taken, self._signal = self._signal[:frames], self._signal[frames:]
        self._taken += frames
        return taken

    def _controls_for(self, notes: list[Note], stop: int) -> SharedControls:
        """The controls in each cell of a pass. A note's first cell may have later ones than the other notes have."""
        cell = self._grid.cell
        which = np.searchsorted(self._change_knots, np.arange(self._rendered, stop, cell), "right") - 1
        late_notes = [(row, note, at) for row, note in enumerate(notes) if (at := note.first_controls) is not None]
        if late_notes:
            which = np.tile(which, (len(notes), 1))
            for row, note, index in late_notes:
                which[row, (note.begins - self._rendered) // cell], note.first_controls = index, None
        if len(self._changes) == 1:
            return self.controls
        first = which.min()
        return SharedControls(*np.array(self._changes[first : which.max() + 1], np.float64).T[:, which - first])

    def _mix(self, notes: list[Note], start: int, stop: int, controls: SharedControls) -> None:
        cell = self._grid.cell
        ends = np.arange(start + cell, stop + 1, cell, dtype=np.float64)
        self._extend(stop + cell)
        for note, samples in zip(notes, render_notes(notes, ends, controls, self._grid, self.recursion), strict=True):
            at = start + note.delay - self._taken
            self._signal[at : at + len(samples)] += samples

    def _extend(self, frame: int) -> None:
        if (missing := frame - self._taken - len(self._signal)) > 0:
            self._signal = np.concatenate([self._signal, np.zeros(max(missing, len(self._signal)), np.float32)])
