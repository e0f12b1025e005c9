"""The General MIDI synth: a queue of commands in, stereo samples out."""

from bisect import bisect_left
from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np

from voices.arrays import Samples
from voices.commands import Command, Cut, Hit, Master, Modulate, Release, Silence, Slide, Start, Strip
from voices.effects.rack import Rack
from voices.limiter import Limiter
from voices.wavetable.mixer import Mixer
from voices.wavetable.note_samples import NoteSamples
from voices.wavetable.notes import Notes
from voices.wavetable.output import Output
from voices.wavetable.plans import Planner
from voices.wavetable.waves import WaveBank

OFFLINE_BLOCK = 65536
"""The number of frames per `render` call that costs least."""

_RATES = range(8000, 192001)
_LONGEST_CELL = 0.0032  # seconds. A cut is over within three cells
_HISTORY = 4  # cells that smoothing looks back
_FRAME = itemgetter(0)


class TableSynth:
    """Plays the 128 General MIDI programs and the drum kits from computed wave tables. A `Synth[Command]`.

    `gain` is linear, and acts before the limiter.
    """

    def __init__(self, rate: int = 48000, effects: bool = True, gain: float = 1.0) -> None:
        if rate not in _RATES:
            raise ValueError(f"the sample rate must be {_RATES[0]}-{_RATES[-1]} Hz, not {rate}")
        _keep_freed_memory()
        self.rate = rate
        self._cell = cell = 1 << int(rate * _LONGEST_CELL).bit_length() - 1
        self._bank = WaveBank()
        self._notes = notes = Notes(Planner(self._bank, rate), rate, cell)
        self._note_samples = NoteSamples(notes, self._bank, rate, cell)
        self._mixer = Mixer(notes, self._note_samples, cell)
        self._rack = Rack(rate, cell) if effects else None
        self._output = Output(cell)
        self._limiter = Limiter(rate, gain)
        self._queue: list[tuple[int, Command]] = []
        self._in_order = True
        self._position = 0
        self._handlers: dict[type, Callable[[int, Any], None]] = {
            Strip: notes.set_strip,
            Start: notes.start,
            Hit: notes.hit,
            Slide: notes.slide,
            Modulate: notes.modulate,
            Release: notes.release,
            Cut: notes.cut,
            Silence: notes.silence,
            Master: self._set_master,
        }

    def schedule(self, frame: int, command: Command) -> None:
        """Carry out `command` at `frame`, counted from the first frame rendered. A past frame means at once."""
        frame = max(int(frame), self._position)
        if self._queue and frame < self._queue[-1][0]:
            self._in_order = False
        self._queue.append((frame, command))

    def render(self, frames: int) -> Samples:
        """The next `frames` frames, shaped (frames, 2), within -1..1."""
        out = np.empty((frames, 2), np.float32)
        for start in range(0, frames, OFFLINE_BLOCK):
            self._render(out[start : start + OFFLINE_BLOCK])
        return out

    def warm_up(self) -> None:
        """Build every table now, so that no later call has to."""
        self._bank.build_all()
        self._note_samples.warm_up()
        # The first call of each numpy routine is slow too, so a spare synth plays a note.
        spare = TableSynth(self.rate)
        spare.schedule(0, Strip(0, reverb=1, chorus=1))
        spare.schedule(0, Start(0, 0, 0, 60, 1, glide_from=48, glide_time=1))
        spare.render(2 * self._cell)

    @property
    def idle(self) -> bool:
        """Whether nothing is scheduled or audible, effect tails included."""
        return not self._queue and not self._notes.by_slot and (self._rack is None or self._rack.idle)

    def _render(self, out: Samples) -> None:
        # A block that ends inside a cell leaves that cell unfinished, and the next block computes it again.
        first, skipped = divmod(self._position, self._cell)
        self._position += len(out)
        resume, stop = self._position // self._cell, -(-self._position // self._cell)
        self._dispatch()
        self._notes.commit((first - _HISTORY) * self._cell)
        buses = self._mixer.mix(first, stop, resume)
        self._notes.retire(resume)
        if self._rack:
            self._rack.process(buses, first, resume)
        self._output.process(buses[:2], first)
        out[:, 0], out[:, 1] = buses[:2].reshape(2, -1)[:, skipped : skipped + len(out)]
        self._limiter.process(out)

    def _dispatch(self) -> None:
        if not self._in_order:
            self._queue.sort(key=_FRAME)
            self._in_order = True
        due = bisect_left(self._queue, self._position, key=_FRAME)
        commands = self._queue[:due]
        del self._queue[:due]
        for frame, command in commands:
            self._handlers[type(command)](frame, command)

    def _set_master(self, frame: int, command: Master) -> None:
        self._output.set(frame, command)
        if self._rack:
            self._rack.set(-(-frame // self._cell), command.reverb, command.chorus)


def _keep_freed_memory() -> None:
    """Stops glibc from handing each block's temporary arrays back to the system, only to fault them in again.

    It keeps up to twice the size of the largest allocation that it has seen freed. Elsewhere this does nothing.
    """
    np.empty(12_000_000, np.uint8)
