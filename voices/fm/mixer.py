"""Turns the sounding notes into one signal, a stretch at a time."""

import numpy as np

from voices.arrays import Samples
from voices.fm.cells import Grid
from voices.fm.note import Note
from voices.fm.recursion import Recursion
from voices.fm.sounding import Setting, sound_notes

_MOST_CELLS = 256  # in one pass


class Mixer:
    def __init__(self, grid: Grid) -> None:
        self.notes: list[Note] = []
        self.recursion = Recursion(grid.cell)
        self._grid = grid
        self._settings = [Setting()]  # in order of time; the first is in force where the sound has got to
        self._starts = [0]
        self._made = 0  # every note's sound exists up to this edge
        self._taken = 0
        self._signal = np.zeros(0, np.float32)  # from `_taken` on

    @property
    def idle(self) -> bool:
        return not self.notes and not self._signal.any()

    @property
    def setting(self) -> Setting:
        return self._settings[-1]

    def change(self, edge: int, setting: Setting) -> None:
        self._settings.append(setting)
        self._starts.append(edge)

    def add(self, note: Note, edge: int) -> None:
        """A note that starts inside the cell before `edge` has that cell fixed now, out of reach of later commands."""
        self.notes.append(note)
        note.read(edge)
        if note.begins < self._made:
            self._mix([note], note.begins, self._made, self.setting)
        elif note.begins < edge:
            note.first_setting = len(self._settings) - 1

    def make(self, edge: int) -> None:
        """Makes all sound up to `edge`."""
        while self._made < edge:
            stop = min(edge, self._made + _MOST_CELLS * self._grid.cell) if self.notes else edge
            groups: dict[int, list[Note]] = {}
            for note in self.notes:
                if note.begins < stop:
                    note.read(stop)
                    groups.setdefault(id(note.patch), []).append(note)
            for notes in groups.values():
                self._mix(notes, self._made, stop, self._settings_for(notes, stop))
            self.notes = [note for note in self.notes if note.ends > stop]
            self._made = stop
            if stop == edge:
                del self._settings[:-1], self._starts[:-1]

    def take(self, frames: int) -> Samples:
        self._reach(self._taken + frames)
        taken, self._signal = self._signal[:frames], self._signal[frames:]
        self._taken += frames
        return taken

    def _settings_for(self, notes: list[Note], stop: int) -> Setting:
        cell = self._grid.cell
        which = np.searchsorted(self._starts, np.arange(self._made, stop, cell), "right") - 1
        starters = [(row, n, n.first_setting) for row, n in enumerate(notes) if n.first_setting is not None]
        if starters:
            which = np.tile(which, (len(notes), 1))
            for row, note, index in starters:
                which[row, (note.begins - self._made) // cell], note.first_setting = index, None
        if len(self._settings) == 1:
            return self.setting
        first = which.min()
        return Setting(*np.array(self._settings[first : which.max() + 1], np.float64).T[:, which - first])

    def _mix(self, notes: list[Note], start: int, stop: int, setting: Setting) -> None:
        cell = self._grid.cell
        ends = np.arange(start + cell, stop + 1, cell, dtype=np.float64)
        self._reach(stop + cell)
        for note, samples in zip(notes, sound_notes(notes, ends, setting, self._grid, self.recursion), strict=True):
            at = start + note.delay - self._taken
            self._signal[at : at + len(samples)] += samples

    def _reach(self, frame: int) -> None:
        if (missing := frame - self._taken - len(self._signal)) > 0:
            self._signal = np.concatenate([self._signal, np.zeros(max(missing, len(self._signal)), np.float32)])
