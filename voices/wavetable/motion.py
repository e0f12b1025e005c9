"""The path of notes that controllers move: bend, slides, LFOs, and changes of shape."""

import numpy as np

from voices.arrays import Flags, Floats, Ints, Runs, unit
from voices.wavetable import controls
from voices.wavetable.notes import COURSE, DRIFT, LATCHED, PITCH, START, STRIP, VIBRATO, Notes
from voices.wavetable.oscillator import Path, vibrato_fade
from voices.wavetable.voicing import LOWEST, rungs, vibrato

_LFO2_RATE = 3.0  # Hz. LFO 1 runs at the tone's vibrato rate
_LATEST_TWO = np.array([[1], [2]])


class Motion:
    def __init__(self, notes: Notes, rate: int, cell: int) -> None:
        self._notes, self._rate, self._cell = notes, rate, cell

    def apply(self, path: Path, knots: Runs, slots: Ints, moving: Flags, finished: Ints) -> None:
        """Changes the free `path` of the `moving` notes, whose next block begins `finished` knots further on."""
        notes = self._notes
        at = moving.repeat(knots.counts).nonzero()[0]
        slots, counts = slots[moving], knots.counts[moving]
        knots = Runs(knots.values[at], counts, counts.cumsum() - counts)
        owner = slots.repeat(counts)
        note = notes.rows.take(owner, axis=0).T
        age, clock, drift, latched = path.age[at], path.clock[at], note[DRIFT], note[LATCHED]

        # A cell heads for the settings in force at its start, and takes two cells to get there.
        start, strips = note[START : STRIP + 1].astype(np.int64)
        frames = start + np.maximum(knots.values - _LATEST_TWO, 0) * self._cell
        strip = _mean(notes.strips.rows.take(notes.strips.find(strips, frames), axis=0))
        modulation, shape = strip[controls.MODULATION], strip[controls.SHAPE]
        pitch, cutoff = modulation[:2]
        gain: Floats | float = 1.0
        if notes.own:
            owns = notes.own.rows.take(notes.own.find(owner, frames), axis=0)
            own = _mean(owns)
            origin, target, since, length = owns[0].T[controls.SLIDE]
            modulation += own[controls.MODULATION]
            pitch += origin + (target - origin) * unit((start + age * self._rate - since) / length)
            gain = own[controls.NOTE_GAIN]
        wobble: Floats | float = 1.0
        if any(map(np.count_nonzero, (modulation[2:] != 0, shape[-3:] != latched[-3:], drift[1:] != 0))):
            wobble, tremolo = _oscillate(note, modulation, shape, age, knots)
            gain = gain * tremolo

        hertz = 440 * np.exp2((note[PITCH] + pitch - 69) / 12) + strip[controls.HERTZ]
        ratio = np.minimum(np.maximum(hertz, 1.0), self._rate) / note[COURSE.start] * wobble
        drift[0] += _totals((ratio - _steps(ratio) / 2 - 1) * _steps(clock), knots)
        notes.rows[slots, DRIFT] = drift[:, knots.starts + np.minimum(finished[moving], counts - 1)].T
        path.clock[at] = clock + drift[0]
        path.speed[at] *= ratio
        path.gain[at] = unit(hertz / LOWEST - 1) * gain
        path.colour[0, at] = rungs(cutoff, shape[0]) - latched[0]
        path.colour[1, at] = shape[1] - latched[1]


def _oscillate(note: Floats, modulation: Floats, shape: Floats, age: Floats, knots: Runs) -> tuple[Floats, Floats]:
    """Runs both LFOs, and adds to the pitch and cutoff in `modulation` and to the DRIFT in `note`.

    Returns the factor that turns the vibrato which the note began with into the present one, and the tremolo's gain.
    """
    own_depth, own_rate, own_delay = note[COURSE][2:5]
    cents, rate, delay = note[VIBRATO]
    depth, rate, delay = vibrato((cents, rate, delay), shape[-2], shape[-3], shape[-1])
    faster, pitch, cutoff, gain = modulation[2:].reshape(2, 4, -1).swapaxes(0, 1)
    faster[0] += rate - own_rate
    usual = np.empty_like(faster)
    usual[0], usual[1] = own_rate, _LFO2_RATE
    drift = note[DRIFT][1:]
    drift += _totals(np.maximum(faster, -usual) * _steps(age), knots)
    lfo = _sine(usual * age + drift)
    pitch, cutoff, gain = pitch * lfo, cutoff * lfo, np.minimum(np.maximum(gain, -1.0), 1.0)
    modulation[0] += (pitch[0] + pitch[1]) / 100
    modulation[1] += cutoff[0] + cutoff[1]
    tremolo = 1 - (np.abs(gain) - gain * lfo) / 2
    old = own_depth * vibrato_fade(age, own_delay) * _sine(own_rate * age)
    return 1 + (depth * vibrato_fade(age, delay) * lfo[0] - old), tremolo[0] * tremolo[1]


def _mean(pair: Floats) -> Floats:
    """The mean of two tables, by column."""
    mean: Floats = (pair[0] + pair[1]) * 0.5
    return mean.T


def _sine(turns: Floats) -> Floats:
    return np.sin(2 * np.pi * turns)


def _steps(values: Floats) -> Floats:
    """The change since the knot before. Meaningless at the first knot of a run."""
    steps = np.zeros(len(values))
    np.subtract(values[1:], values[:-1], out=steps[1:])
    return steps


def _totals(steps: Floats, knots: Runs) -> Floats:
    """Running sums of `steps`, from 0 at the first knot of each run."""
    steps[..., knots.starts] = 0
    totals = steps.cumsum(axis=-1)
    totals -= totals.take(knots.starts.repeat(knots.counts), axis=-1)
    return totals
