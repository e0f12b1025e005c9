"""Applies controllers to sounding notes: bend, slides, LFOs, and changes of shape."""

import numpy as np

from voices.arrays import Flags, Floats, Ints, Runs, clip_to_unit
from voices.wavetable import controls
from voices.wavetable.notes import AT_START, DRIFT, PITCH, PITCH_CURVE, START, STRIP, VIBRATO, Notes
from voices.wavetable.oscillator import Trajectory, vibrato_fade
from voices.wavetable.voicing import LOWEST_HERTZ, cutoff_rungs, vibrato

_LFO2_RATE = 3.0  # Hz. LFO 1 runs at the tone's vibrato rate
_LATEST_TWO = np.array([[1], [2]])


class Modulator:
    """Turns a note's unmodulated `Trajectory` into the one that its controllers ask for."""

    def __init__(self, notes: Notes, rate: int, cell: int) -> None:
        self._notes, self._rate, self._cell = notes, rate, cell

    def apply(self, trajectory: Trajectory, knots: Runs, slots: Ints, modulated: Flags, finished: Ints) -> None:
        """Changes `trajectory` for the `modulated` notes, whose next block begins `finished` knots further on."""
        notes = self._notes
        at = modulated.repeat(knots.counts).nonzero()[0]
        slots, counts = slots[modulated], knots.counts[modulated]
        knots = Runs(knots.values[at], counts, counts.cumsum() - counts)
        owner = slots.repeat(counts)
        note = notes.rows.take(owner, axis=0).T
        age, clock, drift, at_start = trajectory.age[at], trajectory.clock[at], note[DRIFT], note[AT_START]

        # The mean of the settings at the two knots before spreads each change over two cells.
        start, strips = note[START : STRIP + 1].astype(np.int64)
        frames = start + np.maximum(knots.values - _LATEST_TWO, 0) * self._cell
        strip = _mean(notes.strips.rows.take(notes.strips.find(strips, frames), axis=0))
        modulation, shape = strip[controls.MODULATION], strip[controls.SHAPE]
        pitch, cutoff = modulation[:2]
        gain: Floats | float = 1.0
        if notes.controls:
            owns = notes.controls.rows.take(notes.controls.find(owner, frames), axis=0)
            own = _mean(owns)
            origin, target, since, length = owns[0].T[controls.SLIDE]
            modulation += own[controls.MODULATION]
            pitch += origin + (target - origin) * clip_to_unit((start + age * self._rate - since) / length)
            gain = own[controls.NOTE_GAIN]
        vibrato_ratio: Floats | float = 1.0
        if any(map(np.count_nonzero, (modulation[2:] != 0, shape[-3:] != at_start[-3:], drift[1:] != 0))):
            vibrato_ratio, tremolo = _run_lfos(note, modulation, shape, age, knots)
            gain = gain * tremolo

        hertz = 440 * np.exp2((note[PITCH] + pitch - 69) / 12) + strip[controls.HERTZ]
        ratio = np.minimum(np.maximum(hertz, 1.0), self._rate) / note[PITCH_CURVE.start] * vibrato_ratio
        drift[0] += _running_sums((ratio - _differences(ratio) / 2 - 1) * _differences(clock), knots)
        notes.rows[slots, DRIFT] = drift[:, knots.starts + np.minimum(finished[modulated], counts - 1)].T
        trajectory.clock[at] = clock + drift[0]
        trajectory.speed[at] *= ratio
        trajectory.gain[at] = clip_to_unit(hertz / LOWEST_HERTZ - 1) * gain
        trajectory.filter_offsets[0, at] = cutoff_rungs(cutoff, shape[0]) - at_start[0]
        trajectory.filter_offsets[1, at] = shape[1] - at_start[1]


def _run_lfos(note: Floats, modulation: Floats, shape: Floats, age: Floats, knots: Runs) -> tuple[Floats, Floats]:
    """Runs both LFOs, and adds to the pitch and cutoff in `modulation` and to the DRIFT in `note`.

    Returns the factor that turns the vibrato which the note began with into the present one, and the tremolo's gain.
    """
    own_depth, own_rate, own_delay = note[PITCH_CURVE][2:5]
    cents, rate, delay = note[VIBRATO]
    depth, rate, delay = vibrato((cents, rate, delay), shape[-2], shape[-3], shape[-1])
    faster, pitch, cutoff, gain = modulation[2:].reshape(2, 4, -1).swapaxes(0, 1)
    faster[0] += rate - own_rate
    usual = np.empty_like(faster)
    usual[0], usual[1] = own_rate, _LFO2_RATE
    drift = note[DRIFT][1:]
    drift += _running_sums(np.maximum(faster, -usual) * _differences(age), knots)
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


def _differences(values: Floats) -> Floats:
    """The change since the knot before. Meaningless at the first knot of a run."""
    steps = np.zeros(len(values))
    np.subtract(values[1:], values[:-1], out=steps[1:])
    return steps


def _running_sums(steps: Floats, knots: Runs) -> Floats:
    """Running sums of `steps`, from 0 at the first knot of each run."""
    steps[..., knots.starts] = 0
    totals = steps.cumsum(axis=-1)
    totals -= totals.take(knots.starts.repeat(knots.counts), axis=-1)
    return totals
