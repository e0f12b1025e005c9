"""`SoundFontSynth`: a queue of commands in, stereo samples out."""

import heapq
from itertools import count, pairwise

import numpy as np

from voices.arrays import Samples
from voices.commands import Command, Hit, Master, Start, Strip
from voices.effects.rack import Rack
from voices.limiter import Limiter
from voices.soundfont.font import SoundFont
from voices.soundfont.library import Instance, SoundFontError, load_library
from voices.soundfont.mixer import BUSES, CHANNELS, MOST_FRAMES, Gains, Mixer, master_gains
from voices.soundfont.notes import HEADROOM, Notes

CELL = 64
FLUID_GAIN = 0.2  # FluidSynth's default; with it the usual fonts are about as loud as the built-in tones

_RATES = range(8000, 96001)
_POLYPHONY = 1024  # voices. The chart limits the notes, and a note may have several voices and a long release
_MOST_STARTS = 128  # in one cell; more could overflow FluidSynth's own queue, so they wait for the next


class SoundFontSynth:
    """Plays a SoundFont's presets, through the effects of the built-in tones. A `Synth[Command]`."""

    def __init__(self, font: SoundFont, rate: int = 48000, effects: bool = True, gain: float = 1.0) -> None:
        if rate not in _RATES:
            raise SoundFontError(f"FluidSynth plays at {_RATES[0]} to {_RATES[-1]} Hz, not at {rate}")
        self._font, self._rate = font, rate
        outputs = dict.fromkeys(("midi-channels", "audio-channels", "audio-groups"), CHANNELS)
        self._fluid = Instance({"sample-rate": float(rate), "gain": FLUID_GAIN, "polyphony": _POLYPHONY, **outputs})
        self._mixer = Mixer(self._fluid, rate, HEADROOM)
        self._notes = Notes(self._fluid, font, self._mixer, rate)
        self._rack = Rack(rate, CELL) if effects else None
        self._master = Gains(master_gains(Master()), rate)
        self._master_changes: dict[int, Master] = {}  # by frame; they act after the effects
        self._limiter = Limiter(rate, gain)
        self._queue: list[tuple[int, int, Command]] = []  # a heap: cell, order of arrival, command
        self._order = count()
        self._cells = 0  # that have been computed
        self._spare = np.zeros((0, 2), np.float32)  # the frames of the last cell that nobody has asked for yet

    def schedule(self, frame: int, command: Command) -> None:
        """Carry out `command` with the first cell that begins at `frame` or later. A past frame means at once."""
        heapq.heappush(self._queue, (max(-(-int(frame) // CELL), self._cells), next(self._order), command))

    def render(self, frames: int) -> Samples:
        """The next `frames` frames, shaped (frames, 2), within -1..1."""
        ready = self._spare
        if frames > len(ready):
            ready = np.concatenate([ready, self._compute(-((len(ready) - frames) // CELL))])
        self._spare = ready[frames:]
        return ready[:frames]

    def warm_up(self) -> None:
        """Read every sample now, so that no later call has to."""
        self._font.load_all()
        # A rehearsal on another synth, since the first use of each numpy routine is slow too.
        rehearsal = SoundFontSynth(self._font, self._rate)
        rehearsal.schedule(0, Strip(0, reverb=1, chorus=1))
        rehearsal.schedule(0, Start(0, 0, 0, 60, 1))
        rehearsal.render(16 * CELL)

    @property
    def idle(self) -> bool:
        """Nothing is scheduled or audible, effect tails included."""
        voices = load_library().fluid_synth_get_active_voice_count(self._fluid.pointer)
        return not self._queue and not voices and (self._rack is None or self._rack.idle)

    def _compute(self, cells: int) -> Samples:
        first, stop = self._cells, self._cells + cells
        buses = np.empty((BUSES, cells * CELL), np.float32)
        while (cell := self._cells) < stop:
            self._run_commands(cell)
            end = min(stop, cell + MOST_FRAMES // CELL, max(self._queue[0][0], cell + 1) if self._queue else stop)
            if self._notes.moving:
                end = cell + 1
                self._notes.move(cell * CELL, end * CELL)
            buses[:, (cell - first) * CELL : (end - first) * CELL] = self._mixer.mix((end - cell) * CELL)
            self._cells = end
        if self._rack:
            self._rack.process(buses.reshape(BUSES, cells, CELL), first, stop)
        return self._limiter.process(self._mastered(buses[:2], first * CELL))

    def _mastered(self, sides: Samples, first: int) -> Samples:
        """With the master gain and balance, and shaped (frames, 2). `first` is the frame at which `sides` begins."""
        out = np.empty(sides.shape[::-1], np.float32)
        changes, self._master_changes = self._master_changes, {}
        for begin, end in pairwise(sorted({first, *changes, first + len(out)})):
            if begin in changes:
                self._master.set(slice(2), master_gains(changes[begin]), at_once=not begin)
            out[begin - first : end - first] = self._master.apply(sides[:, begin - first : end - first]).T
        return out

    def _run_commands(self, cell: int) -> None:
        queue, starts = self._queue, 0
        while queue and queue[0][0] <= cell and starts < _MOST_STARTS:
            command = heapq.heappop(queue)[2]
            starts += type(command) in (Start, Hit)
            if isinstance(command, Master):
                self._set_master(cell * CELL, command)
            else:
                self._notes.run(cell * CELL, command)

    def _set_master(self, frame: int, command: Master) -> None:
        self._master_changes[frame] = command
        if self._rack:
            self._rack.set(frame // CELL, command.reverb, command.chorus)
