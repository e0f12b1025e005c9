"""The notes that are sounding, as rows of numbers, and what commands do to them.

A note has one row, or two if its tone has side layers. A *slot* is the number of a row.
"""

import math
from dataclasses import dataclass
from struct import Struct
from typing import TypeVar

import numpy as np

from voices.arrays import SIXTY_DB, Flags, Floats, Ints, Samples, clamp
from voices.commands import STRIPS, Cut, Hit, Lfo, Modulate, Release, Shape, Silence, Slide, Start, Strip
from voices.gains import MAX_GAIN
from voices.tones.model import MAX_LAYERS
from voices.wavetable.controls import NoteControls, note_row, safe_pitch, strip_row
from voices.wavetable.plans import VELOCITY_STEPS, NotePlan, Planner, StripOffsets
from voices.wavetable.timeline import Timeline
from voices.wavetable.voicing import LayerRow

MAX_WITH_TAILS = 128  # beyond this many notes, the quietest release tail or drum is stolen
MAX_NOTES = 512  # beyond this many, a held note is
CUT_CELLS = 2
NEVER = 2.0**52

_SHORTEST_RELEASE = 0.03  # seconds
_MODULATED = -1  # an epoch that no strip has
_NO_LFO = Lfo()
_Array = TypeVar("_Array", Floats, Samples)

# Columns of `Notes.rows`. START is a frame. END, RELEASE and FADING are cells of the output, and RELEASE_RATE is
# nepers per cell. From FADING on, a note may be stolen.
# SERIAL counts the notes in the order of their starts. EPOCH is that of the strip when the note began.
# POLARITY is that of the right channel: -1 in the row of a note's side layers, and otherwise 1.
START, STRIP, END, RELEASE, RELEASE_RATE, GAIN, PAN, KEY_PAN, REVERB, CHORUS, POLARITY = range(11)
EPOCH, SERIAL, FADING, DECAY_RATE, PITCH = range(11, 16)
AT_START = slice(16, 21)  # the strip's brightness, resonance and three vibrato offsets at the start
VIBRATO = slice(21, 24)  # the tone's own
PITCH_CURVE = slice(24, 31)
DRIFT = slice(31, 34)  # how far modulation has put the clock and the two LFOs ahead
_COLUMNS = 34
_ROW = Struct(f"{_COLUMNS}d")  # fills a row several times faster than numpy does


@dataclass(slots=True)
class Note:
    """What commands need to know of a sounding note."""

    slots: list[int]
    name: int
    strip: int
    group: int
    plan: NotePlan
    start: int
    end: float
    released: bool = False


class Notes:
    """The table of sounding notes, with one method for each command."""

    def __init__(self, planner: Planner, rate: int, cell: int) -> None:
        self._planner, self._rate, self._cell = planner, rate, cell
        self.strips = Timeline(Strip(0), strip_row)
        self.controls = Timeline(NoteControls(), note_row)
        self.rows: Floats = np.zeros((0, _COLUMNS))  # END is 0 in a free row
        self.layers: Floats = np.zeros((0, MAX_LAYERS, len(LayerRow._fields)))
        self.carried: Samples = np.zeros((0, cell), np.float32)  # the cell that the next block begins in
        self.by_slot: dict[int, Note] = {}
        self._by_name: dict[int, Note] = {}
        self._by_group: dict[tuple[int, int], Note] = {}  # the one that rings, by strip and choke group
        self._free: list[int] = []
        self._serial = 0
        # A strip's epoch counts the changes that alter its waveforms. A note from an older epoch is modulated.
        self._epochs = np.zeros(STRIPS)
        self._settings: dict[int, tuple[StripOffsets, float]] = dict.fromkeys(
            range(STRIPS), ((0.0, 0.0, 0.0, Shape()), 0.0)
        )

    def set_strip(self, frame: int, command: Strip) -> None:
        number, modulation = command.strip, command.modulation
        if number not in self._settings:
            return
        old = self.strips[number]
        if modulation != old.modulation or command.shape != old.shape or command.hertz != old.hertz:
            self._epochs[number] += 1
            epoch = float(self._epochs[number]) if modulation.lfo1 == _NO_LFO == modulation.lfo2 else _MODULATED
            self._settings[number] = (modulation.pitch, command.hertz, modulation.cutoff, command.shape), epoch
        self.strips.set(number, frame, command)

    def start(self, frame: int, command: Start) -> None:
        name, strip, program, pitch, velocity, variation, pan, soft, glide_from, glide_time = command
        if not velocity > 0 or strip not in self._settings:
            return
        velocity = min(velocity, 1)
        offsets, epoch = self._settings[strip]
        plan = self._planner.melodic(program, variation, pitch, round(velocity * VELOCITY_STEPS), soft, offsets)
        note = self._add(frame, name, strip, plan, 0, (velocity**2, clamp(pan, -2, 2), plan.pan, 1, 1), epoch, NEVER)
        if glide_from is not None and glide_time > 0:
            origin = safe_pitch(glide_from) - safe_pitch(pitch)
            self._set_controls(note, frame, NoteControls(origin=origin, since=frame, frames=self._frames(glide_time)))

    def hit(self, frame: int, command: Hit) -> None:
        name, strip, drum, velocity, kit, pitch, gain, pan, reverb, chorus, group = command
        if not velocity > 0 or strip not in self._settings:
            return
        velocity = min(velocity, 1)
        offsets, epoch = self._settings[strip]
        if (plan := self._planner.drum(drum, kit, pitch, round(velocity * VELOCITY_STEPS), offsets)) is None:
            return
        group = plan.group if group is None else group
        if ringing := self._by_group.get((strip, group)):
            self._cut(ringing, frame)
        gain = velocity**2 * clamp(gain, 0, MAX_GAIN)
        mix = gain, plan.pan if pan is None else clamp(pan, -2, 2), 0, clamp(reverb, 0, 4), clamp(chorus, 0, 4)
        note = self._add(frame, name, strip, plan, group, mix, epoch, 0)
        if group:
            self._by_group[strip, group] = note

    def slide(self, frame: int, command: Slide) -> None:
        if note := self._by_name.get(command.note):
            controls = self.controls[note.slots[0]]
            target = safe_pitch(command.pitch) - self.rows[note.slots[0], PITCH]
            self._set_controls(
                note,
                frame,
                NoteControls(
                    controls.modulation, controls.slide_at(frame), target, frame, self._frames(command.seconds)
                ),
            )

    def modulate(self, frame: int, command: Modulate) -> None:
        if note := self._by_name.get(command.note):
            self._set_controls(note, frame, self.controls[note.slots[0]]._replace(modulation=command.modulation))

    def release(self, frame: int, command: Release) -> None:
        if note := self._by_name.get(command.note):
            self._release(note, frame)

    def cut(self, frame: int, command: Cut) -> None:
        if note := self._by_name.get(command.note):
            self._cut(note, frame)

    def silence(self, frame: int, command: Silence) -> None:
        ringing = (self.rows[:, STRIP] == command.strip) & (self.rows[:, END] > frame // self._cell)
        for note in self._notes_in(ringing):
            self._cut(note, frame)

    def commit(self, horizon: int) -> None:
        self.strips.commit(horizon)
        self.controls.commit(horizon)

    def modulated(self, rows: Floats) -> Flags:
        """Which of these notes a controller has changed, so that their `NotePlan` no longer describes them."""
        return np.not_equal(rows[:, EPOCH], self._epochs[rows[:, STRIP].astype(np.int64)])

    def sounding(self) -> Ints:
        """The slots that are in use."""
        return self.rows[:, END].nonzero()[0]

    def retire(self, cell: int) -> None:
        """Frees the notes that are over when `cell` begins."""
        ends = self.rows[:, END]
        for note in self._notes_in((ends > 0) & (ends <= cell)):
            self._remove(note)

    def _notes_in(self, chosen: Flags) -> list[Note]:
        """The notes that have the `chosen` rows, each once."""
        return [note for slot in chosen.nonzero()[0].tolist() if (note := self.by_slot[slot]).slots[0] == slot]

    def _add(
        self,
        frame: int,
        name: int,
        strip: int,
        plan: NotePlan,
        group: int,
        mix: tuple[float, float, float, float, float],
        epoch: float,
        fading: float,
    ) -> Note:
        """Gives a new note its rows. `mix` is the columns GAIN to CHORUS, and `fading` is FADING."""
        if (same_name := self._by_name.get(name)) and self.rows[same_name.slots[0], FADING] == NEVER:
            self._release(same_name, frame)  # no later command could name it
        if len(self.by_slot) >= MAX_WITH_TAILS:
            self._make_room(frame)
        cells = plan.seconds * self._rate / self._cell
        end = frame // self._cell + math.ceil(cells) + CUT_CELLS + 1 if cells < NEVER else NEVER
        note = self._by_name[name] = Note([], name, strip, group, plan, frame, end)
        self._serial += 1
        for layers, polarity in zip(plan.layers, (1, -1), strict=False):
            slot = self._free.pop() if self._free else self._grow()
            row = frame, strip, end, NEVER, 0, mix[0] * plan.gain, *mix[1:], polarity, epoch, self._serial, fading
            _ROW.pack_into(self.rows.data, slot * _ROW.size, *row, *plan.columns)
            self.layers[slot] = layers
            self.carried[slot] = 0
            self.by_slot[slot] = note
            note.slots.append(slot)
        return note

    def _grow(self) -> int:
        size = len(self.rows)
        more = max(size, MAX_WITH_TAILS)
        self.rows, self.layers = _longer(self.rows, more), _longer(self.layers, more)
        self.carried = _longer(self.carried, more)
        self._free.extend(range(size + more - 1, size, -1))
        return size

    def _make_room(self, frame: int) -> None:
        """Cuts the quietest note that may be stolen, if too many sound."""
        cell = -(-frame // self._cell)
        staying = (self.rows[:, END] > cell + CUT_CELLS) & (self.rows[:, POLARITY] > 0)
        count = np.count_nonzero(staying)
        if count < MAX_WITH_TAILS:
            return
        slots = (staying & (self.rows[:, FADING] <= cell)).nonzero()[0]
        if not len(slots) and count >= MAX_NOTES:
            slots = staying.nonzero()[0]
        if len(slots):
            rows = self.rows[slots].T
            level = np.log(rows[GAIN] + 1e-9) - rows[DECAY_RATE] * (frame - rows[START]) / self._rate
            level -= rows[RELEASE_RATE] * np.maximum(cell - rows[RELEASE], 0)
            # Slot numbers depend on how the time was divided, so they must not break a tie.
            self._cut(self.by_slot[slots[np.lexsort((rows[SERIAL], level))[0]]], frame)

    def _set_controls(self, note: Note, frame: int, controls: NoteControls) -> None:
        for slot in note.slots:
            self.controls.set(slot, frame, controls)
            self.rows[slot, EPOCH] = _MODULATED

    def _release(self, note: Note, frame: int) -> None:
        if note.released:
            return
        note.released = True
        plan, cell = note.plan, -(-frame // self._cell)
        longer = 8 ** clamp(self.strips[note.strip].shape.release, -1, 1)
        rate = SIXTY_DB / max(plan.release * longer, _SHORTEST_RELEASE)
        left = plan.depth  # nepers above inaudible
        if plan.decay_rate:
            left = min(left, (plan.seconds - (frame - note.start) / self._rate) * plan.decay_rate)
        cells = max(left, 0) / (rate + plan.decay_rate) * self._rate / self._cell
        note.end = min(note.end, cell + math.ceil(cells) + CUT_CELLS)
        for slot in note.slots:
            row = self.rows[slot]
            row[END], row[RELEASE], row[FADING] = note.end, cell, cell
            row[RELEASE_RATE] = rate * self._cell / self._rate

    def _cut(self, note: Note, frame: int) -> None:
        if note.start == frame:
            self._remove(note)
        else:
            note.end = min(note.end, -(-frame // self._cell) + CUT_CELLS)
            for slot in note.slots:
                self.rows[slot, END] = note.end

    def _remove(self, note: Note) -> None:
        if self._by_name.get(note.name) is note:
            del self._by_name[note.name]
        if note.group and self._by_group.get((note.strip, note.group)) is note:
            del self._by_group[note.strip, note.group]
        for slot in note.slots:
            del self.by_slot[slot]
            self.controls.drop(slot)
            self.rows[slot, END] = 0
            self._free.append(slot)

    def _frames(self, seconds: float) -> float:
        return clamp(seconds * self._rate, 1, NEVER)


def _longer(table: _Array, more: int) -> _Array:
    return np.concatenate([table, np.zeros((more, *table.shape[1:]), table.dtype)])
