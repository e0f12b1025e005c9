"""Turns notes into samples, many cells at a time.

Here cells are counted from the start of their note. A cell's samples depend only on the values at its two knots.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from voices.arrays import Flags, Floats, Ints, Runs, Samples, clip_to_unit, unit_ramp
from voices.tones.model import MAX_LAYERS
from voices.wavetable.voicing import LayerRow
from voices.wavetable.waves import TOP_RUNG, WaveBank

_SETTLED = 0.1  # rungs taken off every sweep of brightness, which would otherwise never quite end
_TREMOLO = LayerRow._fields.index("tremolo")
_TABLE = LayerRow._fields.index("table")
_BOTH_ENDS = np.arange(2)
_BATCH = 24576  # samples per pass, so that the work stays in the processor's cache
_ONSET = 0.0003  # seconds: the fastest attack


class Trajectory(NamedTuple):
    """The time, pitch, gain and filter of notes, at each knot."""

    age: Floats  # seconds since the start
    clock: Floats  # seconds of the unbent wave that have been played: it runs fast while the pitch is up
    speed: Floats  # of the clock
    gain: Floats
    filter_offsets: Floats  # two rows, added to each layer's rung and resonance


def vibrato_fade(age: Floats, delay: Floats) -> Floats:
    """The share of its depth that a delayed vibrato has reached."""
    return clip_to_unit((age - delay) / (0.02 + delay))


def unmodulated(curves: Floats, knots: Runs, cell_time: float) -> Trajectory:
    """The trajectory of notes on which no controller acts. `curves` has a `PitchCurve` for each run of knots."""
    _, gain, depth, rate, delay, scoop, scoop_time = curves.repeat(knots.counts, axis=0).T
    age = np.maximum(knots.values * cell_time, 0.0)
    turn = 2 * np.pi * rate
    depth = depth * vibrato_fade(age, delay)
    angle = turn * age
    left = scoop * np.exp(np.maximum(age / -scoop_time, -60.0))
    clock = age - depth / turn * np.cos(angle) + (scoop - left) * scoop_time
    return Trajectory(age, clock, depth * np.sin(angle) + left + 1.0, gain, np.zeros((2, len(age))))


class Oscillators:
    """Reads the wave tables for every layer of every note."""

    def __init__(self, bank: WaveBank, rate: int, cell: int) -> None:
        self._bank = bank
        self._cell_time = cell / rate
        ramp = unit_ramp(cell)
        self._line = np.stack([1 - ramp, ramp])
        self._curve = np.stack([np.ones_like(ramp), ramp, ramp * ramp])
        self._onset = np.minimum(np.arange(1, cell + 1, dtype=np.float32) / np.float32(_ONSET * rate), 1)
        self._batch = _BATCH // cell
        most = 3 * self._batch  # a live block is better done in one pass
        self._floats = np.ones((4, most, cell), np.float32)
        self._index = np.ones((most, cell), np.int64)
        self._whole = np.ones((most, cell), np.int32)

    def render(self, layers: Floats, knots: Runs, trajectory: Trajectory, out: Samples) -> None:
        """Fills a row of `out` with the cell that starts at each knot. `layers` has the `LayerRow`s of each run.

        The last knot of a run starts no cell, and a cell before its note's start is silent.
        """
        out.fill(0)
        amplitude, rung = self._envelopes(layers, knots, trajectory)
        sounding = knots.values >= 0
        sounding[knots.lasts] = False
        row, knot, low, weights = _terms(amplitude, rung, sounding[:-1])
        if not len(knot):
            return
        run = np.arange(len(layers)).repeat(knots.counts)[knot]
        first_table, phase, loop_rate = layers[run, row % MAX_LAYERS, _TABLE:].T
        table = first_table.astype(np.int64) + low
        blended = weights[1, :, 0] + weights[1, :, 1] != 0  # most steady layers need no second table
        self._bank.require(0, table)
        self._bank.require(1, table[blended])
        size = self._bank.sizes[table][:, None]
        phases = self._phases(phase, loop_rate, trajectory, knot) * size.astype(np.float32)
        masks, offsets = size - 1, self._bank.offsets[table][:, None]
        # Within one row of terms no knot comes twice, so a plain indexed addition is enough.
        edges = (row[1:] != row[:-1]).nonzero()[0].tolist()
        batch = self._batch if len(knot) > len(self._index) else len(knot)
        for start in range(0, len(knot), batch):
            stop = min(start + batch, len(knot))
            part = slice(start, stop)
            waves = self._look_up(phases[part], masks[part], offsets[part], weights[:, part], blended[part])
            for a, b in pairwise([start, *(edge + 1 for edge in edges if start <= edge < stop - 1), stop]):
                summed = waves[a - start : b - start]
                summed += out.take(knot[a:b], axis=0)
                out[knot[a:b]] = summed
        if len(onsets := (knots.values == 0).nonzero()[0]):
            out[onsets] *= self._onset

    def _envelopes(self, layers: Floats, knots: Runs, trajectory: Trajectory) -> tuple[Samples, Samples]:
        """Amplitude and rung, shaped (layer, knot)."""
        fields = layers[:, :, :_TABLE].astype(np.float32).repeat(knots.counts, axis=0).T.copy()
        floor, rise, rise_rate, rung, ceiling, resonance, tremolo, tremolo_rate = fields[6:]
        age, speed, gain, brighter, resonant = np.array(
            [trajectory.age, trajectory.speed, trajectory.gain, *trajectory.filter_offsets], np.float32
        )
        # The lower bound avoids subnormal numbers, which are slow.
        fast, slow, sweep = fields[:3] * np.exp(np.maximum(fields[3:6] * age, -30.0))
        rise = np.minimum(rise + rise_rate * age, 1.0)
        amplitude = np.maximum(fast + slow - floor, 0.0) * rise * (2.0 - rise) * gain
        ceiling -= 2 * np.log2(np.maximum(speed, 1e-9))
        if np.count_nonzero(ceiling < -2.7):
            amplitude *= clip_to_unit(4 * (ceiling + 2.95))  # at -3 the fundamental is at half the sample rate
        if np.count_nonzero(layers[:, :, _TREMOLO]):
            turns = _fraction(tremolo_rate * trajectory.age).astype(np.float32)
            amplitude *= 1 + tremolo * (np.cos(2 * np.pi * turns) - 1)
        rung += sweep - np.minimum(np.maximum(sweep, -_SETTLED), _SETTLED)
        rung += brighter
        rung = np.minimum(rung, np.minimum(ceiling, TOP_RUNG))
        resonance += resonant
        if np.count_nonzero(resonance != 0):
            # The difference between a rung and the one an octave below is a band around the cutoff.
            peak = np.maximum(3 * np.minimum(resonance, 1), 0.5 * np.maximum(resonance, -1))
            amplitude /= np.sqrt(1 + np.maximum(peak, 0) / 2)
            amplitude = np.concatenate([amplitude * (1 + peak), amplitude * -peak])
            rung = np.concatenate([rung, rung - 2])
        return amplitude, np.maximum(rung, 0.0)

    def _phases(self, phase: Floats, loop_rate: Floats, trajectory: Trajectory, knot: Ints) -> Samples:
        """For each term, the position in its table (0..1) as a quadratic in the time within its cell."""
        phases = np.empty((len(knot), 3), np.float32)
        bend = (trajectory.speed[1:] - trajectory.speed[:-1]) * (self._cell_time / 2)
        phases[:, 0] = _fraction(trajectory.clock[knot] * loop_rate + phase)
        phases[:, 1] = (trajectory.clock[1:] - trajectory.clock[:-1] - bend)[knot] * loop_rate
        phases[:, 2] = bend[knot] * loop_rate
        return phases

    def _look_up(
        self, phases: Samples, masks: NDArray[np.int32], offsets: NDArray[np.int32], weights: Samples, blended: Flags
    ) -> Samples:
        count = len(phases)
        between, whole_float, wave = self._floats[:3, :count]
        index, whole = self._index[:count], self._whole[:count]
        np.matmul(phases, self._curve, out=between)
        np.floor(between, out=whole_float)
        between -= whole_float
        whole[...] = whole_float
        whole &= masks
        whole += offsets
        index[...] = whole
        self._read(0, index, between, weights[0], wave)
        if len(rows := blended.nonzero()[0]):
            some = rows if len(rows) < 0.6 * count else slice(None)
            wave[some] += self._read(1, index[some], between[some], weights[1, some], self._floats[3])
        return self._floats[2, :count]

    def _read(self, upper: int, index: Ints, between: Samples, weights: Samples, space: Samples) -> Samples:
        samples, value, wave = self._bank.samples[upper], self._floats[1, : len(index)], space[: len(index)]
        samples.take(index, out=value, mode="wrap")  # the fastest mode; nothing is out of range
        samples[1:].take(index, out=wave, mode="wrap")
        wave -= value
        wave *= between
        wave += value
        wave *= np.matmul(weights, self._line, out=value)
        return wave


def _terms(amplitude: Samples, rung: Samples, sounding: Flags) -> tuple[Ints, Ints, Ints, Samples]:
    """Lists the *terms* to sum. A term is one cell of a blend of two neighbouring rungs.

    Returns each term's row of `rung`, knot and lower rung, and the weights by (rung, term, end of the cell).
    A layer needs one term per cell, or two that cross-fade where its brightness passes a rung.
    """
    low = np.floor(rung)
    upper = amplitude * (rung - low)
    heard = amplitude != 0
    heard = (heard[:, :-1] | heard[:, 1:]) & sounding
    passing = heard & (low[:, :-1] != low[:, 1:])
    row, knot = heard.nonzero()
    at = row * amplitude.shape[1] + knot
    weights = np.array([amplitude - upper, upper]).reshape(2, -1).take(at[:, None] + _BOTH_ENDS, axis=1)
    if np.count_nonzero(passing):
        leaving = passing[heard].nonzero()[0]
        arriving = weights[:, leaving]
        arriving[:, :, 0] = weights[:, leaving, 1] = 0
        weights = np.concatenate([weights, arriving], axis=1)
        row, knot = np.concatenate([row, row[leaving] + len(rung)]), np.concatenate([knot, knot[leaving]])
        at = np.concatenate([at, at[leaving] + 1])
    return row, knot, low.take(at).astype(np.int64), weights


def _fraction(values: Floats) -> Floats:
    return values - np.floor(values)
