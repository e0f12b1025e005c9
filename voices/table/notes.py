"""The notes that are sounding, one row of numbers each, and what commands do to them."""

import itertools
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from voices.arrays import Floats, Ints, clamp
from voices.commands import STRIPS, Cut, Hit, Lfo, Modulate, Release, Shape, Silence, Slide, Start, Strip
from voices.table import controls
from voices.table.controls import Own, safe_pitch
from voices.table.timeline import Timeline
from voices.table.voicing import SIXTY_DB, Oscillator, Voicing, rungs, voice
from voices.table.waves import WaveBank
from voices.tones.drums import drum
from voices.tones.model import MAX_LAYERS, Tone
from voices.tones.programs import program

MAX_WITH_TAILS = 128  # beyond this many notes, the quietest release tail or drum gives way
MAX_NOTES = 512  # beyond this many, a held note does
CUT_CELLS = 2
RELEASE_FLOOR = 0.002  # the gain at which a release is over
NEVER = 2.0**52

_TOUCH_STEPS = 8  # velocity changes the timbre in steps, so that notes can share their samples
_SOFT_GAIN, _SOFT_DULL = 0.65, 0.6
_MOVING = -1
_STILL = Lfo()

# Columns of `Notes.rows`. START is a frame; END, RELEASE and FADING are cells of the output.
START, END, RELEASE, RELEASE_RATE, STRIP, GAIN, PAN, REVERB, CHORUS, EPOCH, SERIAL, FADING, DECAY_RATE, PITCH = range(
    14
)
LATCHED = slice(14, 16)  # the strip's brightness and resonance at the start
VIBRATO = slice(16, 19)  # the tone's own
COURSE = slice(19, 25)
DRIFT = slice(25, 28)  # how far modulation has put the clock and the two LFOs ahead
_COLUMNS = 28


class Take(NamedTuple):
    """All that decides the samples of a note which no controller moves."""

    hit: bool
    number: int  # program or drum
    variant: int  # variation or kit
    hertz: float
    dull: float
    cutoff: float
    shape: Shape


class _Sound(NamedTuple):
    voicing: Voicing
    columns: tuple[float, ...]  # from LATCHED on
    release: float


class Notes:
    def __init__(self, bank: WaveBank, rate: int, cell: int) -> None:
        self._bank, self._rate, self._cell = bank, rate, cell
        self.strips = Timeline(Strip(0), controls.strip_row)
        self.own = Timeline(Own(), controls.own_row)
        self.rows: Floats = np.zeros((0, _COLUMNS))  # END is 0 in a free row
        self.layers: Floats = np.zeros((0, MAX_LAYERS, len(Oscillator._fields)))
        self.takes: dict[int, Take] = {}
        self._epochs = np.zeros(STRIPS)  # counts the changes to each strip that alter a waveform
        self._slots: dict[int, int] = {}  # by the caller's name for the note
        self._names: dict[int, tuple[int, int, int, float]] = {}  # name, strip, group and release time of each slot
        self._groups: dict[tuple[int, int], int] = {}  # the slot that rings, by strip and choke group
        self._free: list[int] = []
        self._serials = itertools.count()
        self._sound = lru_cache(maxsize=1024)(self._fit)

    def __len__(self) -> int:
        return len(self._names)

    def set_strip(self, frame: int, command: Strip) -> None:
        if not 0 <= command.strip < STRIPS:
            return
        old = self.strips[command.strip]
        if command.modulation != old.modulation or command.shape != old.shape or command.hertz != old.hertz:
            self._epochs[command.strip] += 1
        self.strips.set(command.strip, frame, command)

    def start(self, frame: int, command: Start) -> None:
        _, level, tilt, tone = program(command.program, command.variation)
        pitch = safe_pitch(command.pitch)
        gain = 10 ** ((level + tilt * clamp(pitch - 60, -30, 36) / 12) / 20) * (_SOFT_GAIN if command.soft else 1)
        slot = self._add(frame, command, tone, pitch, (gain, command.pan, 1, 1), 0)
        if slot is not None and command.glide_from is not None and command.glide_time > 0:
            origin = safe_pitch(command.glide_from) - pitch
            self._move(slot, frame, Own(origin=origin, since=frame, frames=self._frames(command.glide_time)))

    def hit(self, frame: int, command: Hit) -> None:
        if (found := drum(command.drum, command.kit)) is None:
            return
        gain = 10 ** (found.level / 20) * clamp(command.gain, 0, controls.MAX_GAIN)
        pan = found.pan if command.pan is None else command.pan
        group = found.group if command.group is None else command.group
        if (ringing := self._groups.get((command.strip, group))) is not None:
            self._cut(ringing, frame)
        mix = gain, pan, clamp(command.reverb, 0, 4), clamp(command.chorus, 0, 4)
        slot = self._add(frame, command, found.tone, safe_pitch(60 + command.pitch), mix, group)
        if group and slot is not None:
            self._groups[command.strip, group] = slot

    def slide(self, frame: int, command: Slide) -> None:
        if (slot := self._slots.get(command.note)) is not None:
            own = self.own[slot]
            target = safe_pitch(command.pitch) - self.rows[slot, PITCH]
            self._move(slot, frame, Own(own.modulation, own.slid(frame), target, frame, self._frames(command.seconds)))

    def modulate(self, frame: int, command: Modulate) -> None:
        if (slot := self._slots.get(command.note)) is not None:
            self._move(slot, frame, self.own[slot]._replace(modulation=command.modulation))

    def release(self, frame: int, command: Release) -> None:
        if (slot := self._slots.get(command.note)) is not None:
            self._release(slot, frame)

    def cut(self, frame: int, command: Cut) -> None:
        if (slot := self._slots.get(command.note)) is not None:
            self._cut(slot, frame)

    def silence(self, frame: int, command: Silence) -> None:
        for slot in np.flatnonzero((self.rows[:, STRIP] == command.strip) & (self.rows[:, END] > 0)).tolist():
            self._cut(slot, frame)

    def settle(self, horizon: int) -> None:
        self.strips.settle(horizon)
        self.own.settle(horizon)

    def moving(self, rows: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.bool]]:
        """Which of these notes a controller has touched, so that their `Take` no longer describes them."""
        return np.not_equal(rows[:, EPOCH], self._epochs[rows[:, STRIP].astype(np.int64)])

    def sounding(self) -> Ints:
        return np.flatnonzero(self.rows[:, END])

    def retire(self, cell: int) -> None:
        """Frees the notes that are over when `cell` begins."""
        ends = self.rows[:, END]
        for slot in np.flatnonzero((ends > 0) & (ends <= cell)).tolist():
            self._remove(slot)

    def _add(
        self, frame: int, command: Start | Hit, tone: Tone, pitch: float, mix: tuple[float, ...], group: int
    ) -> int | None:
        velocity = clamp(command.velocity, 0, 1)
        if not velocity or not 0 <= command.strip < STRIPS:
            return None
        if (namesake := self._slots.get(command.note)) is not None and self.rows[namesake, FADING] == NEVER:
            self._release(namesake, frame)  # nothing could reach it any more
        if len(self._names) >= MAX_WITH_TAILS:
            self._make_room(frame)
        strip = self.strips[command.strip]
        modulation = strip.modulation
        hertz = 440 * 2 ** ((pitch + safe_pitch(modulation.pitch) - 69) / 12) + controls.safe_hertz(strip.hertz)
        dull = tone.touch * round((1 - velocity) * _TOUCH_STEPS) / _TOUCH_STEPS
        if isinstance(command, Hit):
            which = True, command.drum, command.kit
        else:
            which = False, command.program, command.variation
            dull += _SOFT_DULL * command.soft
        take = Take(*which, clamp(hertz, 1, self._rate), dull, controls.safe_cents(modulation.cutoff), strip.shape)
        voicing, columns, release = self._sound(take)
        cells = voicing.seconds * self._rate / self._cell
        end = frame // self._cell + math.ceil(cells) + CUT_CELLS + 1 if cells < NEVER else NEVER
        epoch = self._epochs[command.strip] if modulation.lfo1 == _STILL == modulation.lfo2 else _MOVING
        gain, pan, reverb, chorus = mix
        slot = self._free.pop() if self._free else self._grow()
        self.rows[slot] = (
            *(frame, end, NEVER, 0, command.strip, gain * velocity**2, clamp(pan, -2, 2), reverb, chorus),
            *(epoch, next(self._serials), 0 if take.hit else NEVER, SIXTY_DB / cells, pitch, *columns),
        )
        self.layers[slot] = voicing.layers
        self.takes[slot] = take
        self._slots[command.note] = slot
        self._names[slot] = command.note, command.strip, group, release
        return slot

    def _fit(self, take: Take) -> _Sound:
        found = drum(take.number, take.variant) if take.hit else program(take.number, take.variant)
        assert found is not None
        shape = controls.safe_shape(take.shape)
        voicing = voice(self._bank, self._rate, found.tone, take.hertz, take.dull, take.cutoff, shape)
        latched = rungs(take.cutoff, shape.cutoff), shape.resonance
        return _Sound(voicing, (*latched, *found.tone.vibrato, *voicing.course, 0, 0, 0), found.tone.release)

    def _grow(self) -> int:
        size = len(self.rows)
        more = max(size, MAX_WITH_TAILS)
        self.rows = np.concatenate([self.rows, np.zeros((more, _COLUMNS))])
        self.layers = np.concatenate([self.layers, np.zeros((more, *self.layers.shape[1:]))])
        self._free.extend(range(size + more - 1, size, -1))
        return size

    def _make_room(self, frame: int) -> None:
        cell = -(-frame // self._cell)
        staying = self.rows[:, END] > cell + CUT_CELLS
        count = np.count_nonzero(staying)
        if count < MAX_WITH_TAILS:
            return
        slots = np.flatnonzero(staying & (self.rows[:, FADING] <= cell))
        if not len(slots) and count >= MAX_NOTES:
            slots = np.flatnonzero(staying)
        if len(slots):
            rows = self.rows[slots].T
            level = np.log(rows[GAIN] + 1e-9) - rows[DECAY_RATE] * (cell - rows[START] / self._cell)
            level -= rows[RELEASE_RATE] * np.maximum(cell - rows[RELEASE], 0)
            # Slot numbers depend on how the time was divided, so they must not break a tie.
            self._cut(int(slots[np.lexsort((rows[SERIAL], level))[0]]), frame)

    def _move(self, slot: int, frame: int, own: Own) -> None:
        self.own.set(slot, frame, own)
        self.rows[slot, EPOCH] = _MOVING

    def _release(self, slot: int, frame: int) -> None:
        row = self.rows[slot]
        if row[RELEASE] != NEVER:
            return
        _, strip, _, seconds = self._names[slot]
        offset = controls.safe_shape(self.strips[strip].shape).release
        rate = SIXTY_DB * self._cell / self._rate / max(seconds * 8**offset, 0.03)
        cell = row[RELEASE] = row[FADING] = -(-frame // self._cell)
        row[RELEASE_RATE] = rate
        row[END] = min(row[END], cell + math.ceil(-math.log(RELEASE_FLOOR) / rate) + CUT_CELLS)

    def _cut(self, slot: int, frame: int) -> None:
        if self.rows[slot, START] == frame:
            self._remove(slot)
        else:
            self.rows[slot, END] = min(self.rows[slot, END], -(-frame // self._cell) + CUT_CELLS)

    def _remove(self, slot: int) -> None:
        name, strip, group, _ = self._names.pop(slot)
        if self._slots.get(name) == slot:
            del self._slots[name]
        if self._groups.get((strip, group)) == slot:
            del self._groups[strip, group]
        del self.takes[slot]
        self.own.drop(slot)
        self.rows[slot, END] = 0
        self._free.append(slot)

    def _frames(self, seconds: float) -> float:
        return clamp(seconds * self._rate, 1, NEVER)
