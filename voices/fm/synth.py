"""The FM synth: carries out commands, and decides which notes sound."""

import heapq
import random
from itertools import count

import numpy as np
from numpy.typing import NDArray

from voices.fm import laws
from voices.fm.cells import Grid
from voices.fm.commands import Controls, Cut, FmCommand, Lift, Patch, Release, Silence, Start
from voices.fm.lfo import LfoClock
from voices.fm.mixer import Mixer
from voices.fm.note import Note
from voices.fm.operators import MOST_COLUMNS
from voices.limiter import Limiter

POLYPHONY = 16
_UNISON_LAYERS = 4


class FmSynth:
    """A `Synth[FmCommand]`. A note starts on its exact frame; other commands act within two cells of 32 frames.

    However `render` calls divide the time, the samples agree to within 1e-5. Both channels carry the same signal.
    `gain` is linear, and acts before the limiter.
    """

    def __init__(self, rate: int, *, gain: float = 1.0, envelope_clock: float = laws.ENVELOPE_CLOCK) -> None:
        self._grid = Grid(rate, 32 if rate >= 22050 else 16, envelope_clock)
        self._mixer = Mixer(self._grid)
        self._limiter = Limiter(rate, gain)
        self._queue: list[tuple[int, int, FmCommand]] = []
        self._order = count()
        self._frame = 0
        self._patch = Patch()
        self._controls = Controls()
        self._lfo = LfoClock()
        self._last: Note | None = None
        self._random = random.Random(0)

    @property
    def idle(self) -> bool:
        return not self._queue and self._mixer.idle

    def schedule(self, frame: int, command: FmCommand) -> None:
        heapq.heappush(self._queue, (max(frame, self._frame), next(self._order), command))

    def render(self, frames: int) -> NDArray[np.float32]:
        self._frame += frames
        while self._queue and self._queue[0][0] < self._frame:
            frame, _, command = heapq.heappop(self._queue)
            self._dispatch(frame, command)
        self._mixer.render_to(self._knot(self._frame))
        return self._limiter.process(self._mixer.take(frames)[:, None].repeat(2, axis=1))

    def warm_up(self) -> None:
        self._mixer.recursion.warm_up(MOST_COLUMNS)
        spare = FmSynth(self._grid.rate)  # numpy's first calls are slow
        for command in (Patch(feedback=7, algorithm=2), Controls(vibrato=1.0), Start(0, 60, 100)):
            spare.schedule(1, command)
        spare.render(256)

    def _knot(self, frame: int) -> int:
        """The first knot at or after `frame`."""
        return frame + -frame % self._grid.cell

    def _dispatch(self, frame: int, command: FmCommand) -> None:
        knot = self._knot(frame)
        notes = [note for note in self._mixer.notes if note.ends > knot]
        match command:
            case Controls():
                self._set_controls(knot, command, eased=bool(notes))
                return
            case Patch():
                self._set_patch(knot, command, notes)
            case Start():
                self._start(frame, knot, command, [note for note in notes if not note.cut])
            case Silence():
                for note in notes:
                    if note.released or not command.only_released:
                        note.fade(knot)
            case _:
                for note in notes:
                    if note.id == command.note:
                        _end_note(note, knot, command)
        if self._patch.bent != "all" or isinstance(command, Patch):
            self._choose_bent(knot, [note for note in self._mixer.notes if note.ends > knot])

    def _set_controls(self, knot: int, controls: Controls, eased: bool) -> None:
        self._controls = controls
        bias, gain = min(1.0, controls.bias), controls.gain
        old = self._mixer.controls.eased(np.array(knot, np.float64), self._grid.rate) if eased else (bias, gain)
        shared = self._mixer.controls._replace(
            since=knot,
            bend=controls.bend,
            pitch=controls.pitch,
            vibrato=controls.vibrato,
            tremolo=controls.tremolo,
            bias=bias,
            gain=gain,
            old_bias=float(old[0]),
            old_gain=float(old[1]),
        )
        self._mixer.change(knot, shared)

    def _set_lfo(self, knot: int, clock: LfoClock) -> None:
        if clock != self._lfo:
            self._lfo = clock
            fields = {"lfo_frame": clock.frame, "lfo_cycles": clock.cycles, "lfo_delay_from": clock.delay_from}
            self._mixer.change(knot, self._mixer.controls._replace(**fields))

    def _set_patch(self, knot: int, patch: Patch, notes: list[Note]) -> None:
        if patch == self._patch:
            return
        self._mixer.render_to(knot)
        self._set_lfo(knot, self._lfo.moved_to(knot, self._patch.lfo, self._grid.rate))
        self._patch = patch
        for note in notes:
            if not note.cut:
                note.change_patch(knot, patch)

    def _start(self, frame: int, knot: int, start: Start, notes: list[Note]) -> None:
        patch = self._patch
        gliding = self._controls.portamento and patch.portamento.time > 0
        if taken_over := [note for note in notes if note.id == start.takes_over and not note.released]:
            self._move(knot, taken_over, start.key, gliding)
            for note in taken_over:
                note.id, note.key_down = start.note, True
            return

        origin = self._last.octaves_at(knot) if self._last and gliding else None
        if patch.mono and not patch.portamento.full:
            origin = None
        elif gliding and patch.portamento.full:
            self._move(knot, [note for note in notes if not (note.key_down or note.released)], start.key, gliding)
        begins = frame - frame % self._grid.cell
        lfo = self._lfo
        if patch.lfo.key_sync:
            lfo = lfo._replace(frame=begins, cycles=self._random.randrange(1024))  # sample and hold starts anywhere
        if not any(note.key_down for note in notes):
            lfo = lfo._replace(delay_from=begins)
        self._set_lfo(knot, lfo)

        layers = _UNISON_LAYERS if patch.unison else 1
        excess = len(notes) if patch.mono else max(0, len(notes) + layers - POLYPHONY)
        stolen = sorted(notes, key=lambda note: not note.released)[:excess]
        for old in stolen:
            old.fade(knot)
        held_keys = [note.key for note in notes if not note.released]
        random_pitch = self._random.uniform(-1, 1)
        for layer in range(layers):
            note = self._last = Note(start, patch, self._grid, begins, frame - begins, layer, random_pitch)
            note.lfo = lfo._replace(delay_from=begins)
            if not patch.key_sync:
                note.phases[0] = [self._random.getrandbits(32) for _ in range(6)]
            note.attack(knot, stolen[layer] if layer < len(stolen) and not patch.forced_damp else None)
            if origin is not None:
                note.glide_from(begins, origin)
            note.set_bent(begins, self._is_bent(note, [start.key, *held_keys]))
            self._mixer.add(note, knot)

    def _move(self, knot: int, notes: list[Note], key: int, gliding: bool) -> None:
        for note in notes:
            self._mixer.render_to(knot)
            note.move(knot, key, gliding)
            self._last = note

    def _choose_bent(self, knot: int, notes: list[Note]) -> None:
        """Decides again which notes the pitch bend acts on."""
        keys = [note.key for note in notes if not note.released]
        for note in notes:
            if not note.released or self._patch.bent in ("all", "keyed"):
                note.set_bent(knot, self._is_bent(note, keys))

    def _is_bent(self, note: Note, keys: list[int]) -> bool:
        match self._patch.bent:
            case "lowest":
                return note.key == min(keys)
            case "highest":
                return note.key == max(keys)
        return note.key_down or self._patch.bent == "all"


def _end_note(note: Note, knot: int, command: Lift | Release | Cut) -> None:
    match command:
        case Lift():
            note.key_down = False
        case Release():
            note.release(knot)
        case Cut():
            note.fade(knot)
