"""The path of notes that controllers move: bend, slides, LFOs, and changes of shape."""

import numpy as np

from voices.arrays import Floats, Ints, Runs, unit
from voices.table import controls
from voices.table.notes import COURSE, DRIFT, LATCHED, PITCH, START, STRIP, VIBRATO, Notes
from voices.table.oscillator import Path, above_dc, free_path, vibrato_fade
from voices.table.voicing import rungs, vibrato

_LFO2_RATE = 3.0  # Hz. LFO 1 runs at the tone's vibrato rate


def moved_path(notes: Notes, slots: Ints, knots: Runs, rate: int, cell: int) -> tuple[Path, Floats]:
    """The path of each note over its run of knots, and its DRIFT columns at every knot.

    A note that nothing has moved gets its `free_path`.
    """
    rows = notes.rows[slots]
    free = free_path(rows[:, COURSE], knots, cell / rate)
    note = rows.T.repeat(knots.counts, axis=1)
    hertz, own_depth, own_rate, own_delay = note[COURSE][:4]

    # A cell heads for the settings in force at its start, and takes two cells to get there.
    frames = note[START].astype(np.int64) + np.maximum(knots.values - [[1], [2]], 0) * cell
    strips = notes.strips.rows[notes.strips.find(note[STRIP].astype(np.int64), frames)]
    owns = notes.own.rows[notes.own.find(slots.repeat(knots.counts), frames)]
    strip, own = (strips[0] + strips[1]).T / 2, (owns[0] + owns[1]).T / 2
    origin, target, since, length = owns[0].T[controls.SLIDE]
    slid = origin + (target - origin) * unit((note[START] + free.age * rate - since) / length)
    modulation = strip[controls.MODULATION] + own[controls.MODULATION]
    pitch, cutoff = modulation[:2]
    lfo_rate, lfo_pitch, lfo_cutoff, lfo_gain = modulation[2:].reshape(2, 4, -1).swapaxes(0, 1)
    shape_cutoff, resonance, _, _, _, shape_rate, shape_depth, shape_delay = strip[controls.SHAPE]
    cents, vibrato_rate, delay = note[VIBRATO]
    depth, vibrato_rate, delay = vibrato((cents, vibrato_rate, delay), shape_depth, shape_rate, shape_delay)

    drift = note[DRIFT]
    usual = np.stack([own_rate, np.full_like(own_rate, _LFO2_RATE)])
    lfo_rate[0] += vibrato_rate - own_rate
    elapsed = _steps(free.age)
    drift[1:] += _totals(np.maximum(lfo_rate, -usual) * elapsed, knots)
    lfo = _sine(usual * free.age + drift[1:])

    pitch = note[PITCH] + pitch + slid + (lfo_pitch * lfo).sum(axis=0) / 100
    now = 440 * np.exp2((pitch - 69) / 12) + strip[controls.HERTZ]
    ratio = np.minimum(np.maximum(now, 1), rate) / hertz
    ratio *= 1 + (
        depth * vibrato_fade(free.age, delay) * lfo[0]
        - own_depth * vibrato_fade(free.age, own_delay) * _sine(own_rate * free.age)
    )
    drift[0] += _totals((ratio - _steps(ratio) / 2 - 1) * _steps(free.clock), knots)

    depths = np.minimum(np.abs(lfo_gain), 1)
    tremolo = 1 - depths * (1 - np.sign(lfo_gain) * lfo) / 2
    latched_rungs, latched_resonance = note[LATCHED]
    path = Path(
        free.age,
        free.clock + drift[0],
        free.speed * ratio,
        above_dc(now) * own[controls.NOTE_GAIN] * tremolo[0] * tremolo[1],
        rungs(cutoff + (lfo_cutoff * lfo).sum(axis=0), shape_cutoff) - latched_rungs,
        resonance - latched_resonance,
    )
    return path, drift


def _sine(turns: Floats) -> Floats:
    return np.sin((2 * np.pi * (turns - np.floor(turns))).astype(np.float32)).astype(np.float64)


def _steps(values: Floats) -> Floats:
    """The change since the knot before. Meaningless at the first knot of a run."""
    steps = np.zeros_like(values)
    np.subtract(values[1:], values[:-1], out=steps[1:])
    return steps


def _totals(steps: Floats, knots: Runs) -> Floats:
    """Running sums of `steps`, from 0 at the first knot of each run."""
    steps[..., knots.starts] = 0
    totals = steps.cumsum(axis=-1)
    return totals - totals[..., knots.starts].repeat(knots.counts, axis=-1)
