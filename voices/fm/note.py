"""One sounding note. All that changes slowly in it is planned ahead as polylines."""

import math
from functools import lru_cache

import numpy as np

from voices.arrays import Floats
from voices.fm import laws
from voices.fm.algorithms import ALGORITHMS
from voices.fm.cells import Grid
from voices.fm.commands import Patch, Start
from voices.fm.envelopes import RELEASE, Polyline, glide, operator_envelope, pitch_envelope
from voices.fm.lfo import LfoClock

# Lines 0-5 are the operators' levels. BENT is 1 while the pitch bend acts on the note, and FADED rises to 1 in a cut.
# A note that has not begun reads 0 on every line.
PITCH, GLIDE, BENT, FADED = range(6, 10)
LINES = 10

_CUT_SECONDS = 0.004
# All lines lie end to end on one axis, so that one call interpolates them.
_LINE_LENGTH = 1 << 44
_LINE_STARTS = np.arange(LINES, dtype=np.float64)[:, None] * _LINE_LENGTH


@lru_cache(maxsize=4)  # the notes are mostly read over the same stretch
def _cell_ends(start: int, stop: int, cell: int) -> Floats:
    return _LINE_STARTS + np.arange(start + cell, stop + 1, cell, dtype=np.float64)


class Note:
    """A note's envelopes and glide, and the state that one pass leaves for the next.

    Its times lie on knots. It is heard `delay` frames later, which puts its onset on the exact frame.
    """

    def __init__(
        self, start: Start, patch: Patch, grid: Grid, frame: int, delay: int, layer: int, random_pitch: float
    ) -> None:
        self.id, self.key, self.velocity = start.note, start.key, start.velocity
        self.patch = patch
        self.delay = delay
        self.begins = frame
        self.ends = math.inf
        self.key_down = True
        self.released = False
        self.cut = False
        self.lfo = LfoClock(frame, 0.0, frame)
        self.first_controls: int | None = None  # if it starts inside a cell, the mixer's change that holds there

        self.phases = np.zeros((2, 6), np.uint32)  # each operator's phase and step in the last cell
        self.gains = np.zeros((2, 6), np.float32)  # at the start and the end of the last cell
        self.dc_state = np.zeros(3)  # the DC estimate
        self.level = 0.0  # of the output, at the last knot
        self.loop_state = np.full(2, np.nan, np.float32)  # as in `Loop.states`

        self._grid = grid
        self._layer, self._random_pitch = layer, random_pitch
        self._tune()
        self._outputs = [self._output(index) for index in range(6)]
        rests = [laws.envelope_level(op.levels[3], out) for op, out in zip(patch.operators, self._outputs, strict=True)]
        self._lines = [
            Polyline.at(frame, value) for value in (*rests, laws.pitch_level(patch.pitch_envelope.levels[3]))
        ]
        self._lines += [Polyline.at(frame, 0.0), Polyline.at(frame, 1.0), Polyline.at(frame, 0.0)]
        self._corners: tuple[Floats, Floats] | None = None
        self._read_to = frame
        self._readings: list[Floats] = []

    def attack(self, frame: int, replaces: "Note | None") -> None:
        """Plans the envelopes. They start from the levels that the note `replaces` has at `frame`, if there is one."""
        for index in range(6):
            level = replaces.level_at(index, frame) if replaces else self._lines[index].values[0]
            self._plan(index, Polyline.at(self.begins, level))
        self._plan(PITCH, self._lines[PITCH])

    def release(self, frame: int) -> None:
        if self.released:
            return
        self.key_down, self.released = False, True
        for index in range(PITCH + 1):
            self._plan(index, Polyline.at(frame, self._lines[index].value(frame), RELEASE))
        self._find_end()

    def fade(self, frame: int) -> None:
        """Cuts the note with a short fade."""
        if self.cut:
            return
        self.key_down, self.released, self.cut = False, True, True
        self._replace(FADED, Polyline.at(frame, 0.0).add(1.0, _CUT_SECONDS * self._grid.rate))
        self.ends = min(self.ends, self._lines[FADED].frames[-1])

    def change_patch(self, frame: int, patch: Patch) -> None:
        """Continues from the present levels with a new patch."""
        old, self.patch = self.patch, patch
        self.lfo = self.lfo.moved_to(frame, old.lfo, self._grid.rate)
        self._tune()
        moved = old.transpose != patch.transpose
        for index, (was, now) in enumerate(zip(old.operators, patch.operators, strict=True)):
            if moved or was != now:
                before, self._outputs[index] = self._outputs[index], self._output(index)
                self._resume(index, frame, self._outputs[index] - before)
        if old.pitch_envelope != patch.pitch_envelope:
            self._resume(PITCH, frame, 0)
        if old.portamento != patch.portamento:
            self.glide_from(frame, self.octaves_at(frame))
        self._find_end()

    def move(self, frame: int, key: int, gliding: bool) -> None:
        """Changes the key. The frequencies change at once, so the note must have been rendered up to `frame`."""
        origin = self.octaves_at(frame)
        self.key = key
        self._tune()
        self.glide_from(frame, origin if gliding else self._octaves)

    def glide_from(self, frame: int, octaves: float) -> None:
        self._replace(GLIDE, glide(frame, octaves - self._octaves, self.patch.portamento.time, self._grid.rate))

    def level_at(self, operator: int, frame: int) -> float:
        return self._lines[operator].value(frame)

    def octaves_at(self, frame: int) -> float:
        return self._octaves + self._lines[GLIDE].value(frame)

    def set_bent(self, frame: int, bent: bool) -> None:
        if bent != self._lines[BENT].values[0]:
            self._replace(BENT, Polyline.at(frame, float(bent)))

    def read(self, frame: int) -> None:
        """Stores every line's value at the end of each cell up to `frame`."""
        if frame <= self._read_to:
            return
        if self._corners is None:
            frames: list[int] = []
            values: list[float] = []
            for line in self._lines:
                frames += (*line.frames, _LINE_LENGTH // 2)
                values += (*line.values, line.values[-1])
            starts = _LINE_STARTS.repeat([len(line.frames) + 1 for line in self._lines])
            self._corners = starts + frames, np.array(values, np.float64)
        self._readings.append(np.interp(_cell_ends(self._read_to, frame, self._grid.cell), *self._corners))
        self._read_to = frame

    def take(self, into: Floats, frame: int) -> None:
        """Moves the readings up to `frame` into the end of `into`, which is shaped (lines, cells)."""
        readings = self._readings[0] if len(self._readings) == 1 else np.concatenate(self._readings, axis=1)
        count = readings.shape[1] - (self._read_to - frame) // self._grid.cell
        into[:, -count:] = readings[:, :count]
        self._readings = [readings[:, count:]] if count < readings.shape[1] else []

    def _tune(self) -> None:
        patch = self.patch
        self._octaves = laws.key_octaves(patch, self.key + patch.transpose)
        off = self._random_pitch * laws.random_octaves(patch.random_pitch)
        off += laws.unison_octaves(patch.unison_detune, self._layer) if patch.unison else 0.0
        self.frequencies = [laws.frequency(operator, self._octaves + off) for operator in patch.operators]

    def _output(self, index: int) -> int:
        return laws.output_level(self.patch.operators[index], self.key + self.patch.transpose, self.velocity)

    def _resume(self, index: int, frame: int, level_change: int) -> None:
        line = self._lines[index]
        level = line.value(frame)
        if index != PITCH and level > laws.FLOOR:
            level = min(4095.0, max(laws.FLOOR, level + level_change))
        self._plan(index, Polyline.at(frame, level, RELEASE if self.released else line.stage(frame)))

    def _plan(self, index: int, line: Polyline) -> None:
        patch, grid = self.patch, self._grid
        key = self.key + patch.transpose
        if index == PITCH:
            line = pitch_envelope(line, patch.pitch_envelope, key, grid.rate)
        else:
            line = operator_envelope(line, patch.operators[index], key, self._outputs[index], grid.clock / grid.rate)
        self._replace(index, line)

    def _replace(self, index: int, line: Polyline) -> None:
        if line.frames[0] > self._read_to:
            self.read(line.frames[0])
        self._lines[index] = line
        self._corners = None

    def _find_end(self) -> None:
        """Sets `ends`: a released note ends when its carriers reach the floor, which a high last level never does."""
        if self.released:
            lines = [self._lines[index] for index in ALGORITHMS[self.patch.algorithm - 1].carriers]
            self.ends = max(line.frames[-1] if line.values[-1] <= laws.FLOOR else math.inf for line in lines)
            if self.cut:
                self.ends = min(self.ends, self._lines[FADED].frames[-1])
