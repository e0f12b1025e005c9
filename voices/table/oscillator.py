"""Turns notes into samples, many cells at a time.

A cell is a few milliseconds, counted from the start of its note. Envelopes and pitch are worked out at the knots
between cells and run in straight lines from one to the next. A cell's samples depend on nothing but its two knots.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from voices.arrays import Flags, Floats, Ints, Runs, Samples, unit
from voices.table.waves import TOP_RUNG, WaveBank

_SILENT = 1e-3  # taken off every amplitude, so that a layer which has died away is exactly 0 and is skipped
_BATCH = 16384  # samples per pass, so that the work stays in the processor's cache
_ONSET = 0.0003  # seconds: the fastest attack


class Path(NamedTuple):
    """What notes do at each knot."""

    age: Floats  # seconds since the start
    clock: Floats  # the age as the waves see it: it runs fast while the pitch is up
    speed: Floats  # of the clock
    gain: Floats
    rungs: Floats | float = 0.0  # added to each layer's
    resonance: Floats | float = 0.0


def vibrato_fade(age: Floats, delay: Floats) -> Floats:
    return unit((age - delay) / (0.02 + delay))


def above_dc(hertz: Floats) -> Floats:
    """A gain that mutes a note too low to be anything but an offset."""
    return unit(hertz / 4 - 1)


def free_path(courses: Floats, knots: Runs, cell_time: float) -> Path:
    """The path of notes left to themselves. `courses` has a `Course` for each run of knots."""
    hertz, depth, rate, delay, scoop, scoop_time = courses.T.repeat(knots.counts, axis=1)
    age = np.maximum(knots.values, 0) * cell_time
    turn = 2 * np.pi * rate
    depth = depth * vibrato_fade(age, delay)
    angle = (2 * np.pi * _fraction(rate * age)).astype(np.float32)
    left = np.exp(-np.minimum(age / scoop_time, 60))
    clock = age - depth / turn * np.cos(angle) + scoop * scoop_time * (1 - left)
    return Path(age, clock, 1 + depth * np.sin(angle) + scoop * left, above_dc(hertz))


class Oscillators:
    def __init__(self, bank: WaveBank, rate: int, cell: int) -> None:
        self._bank = bank
        self._cell_time = cell / rate
        ramp = np.arange(cell, dtype=np.float32) / cell
        self._line = np.stack([1 - ramp, ramp])
        self._curve = np.stack([np.ones_like(ramp), ramp, ramp * ramp])
        self._onset = np.minimum(np.arange(1, cell + 1, dtype=np.float32) / np.float32(_ONSET * rate), 1)
        self._batch = _BATCH // cell
        self._floats = np.ones((5, self._batch, cell), np.float32)
        self._index = np.ones((self._batch, cell), np.int64)
        self._whole = np.ones((self._batch, cell), np.int32)

    def render(self, layers: Floats, knots: Runs, path: Path, out: Samples) -> None:
        """Fills a row of `out` with the cell that starts at each knot. `layers` has a `Voicing.layers` for each run.

        The last knot of a run starts no cell, and a cell before its note's start is silent.
        """
        out[:] = 0
        columns = layers.transpose(2, 1, 0).repeat(knots.counts, axis=2)  # field, layer, knot
        amplitude, rung = self._envelopes(columns, path)
        sounding = knots.values >= 0
        sounding[knots.lasts] = False
        row, knot, low, weights = _terms(amplitude, rung, sounding[:-1])
        if len(knot):
            layer = row % layers.shape[1]
            table = columns[0, layer, knot].astype(np.int64) + low
            self._bank.require(table)
            size = self._bank.sizes[table][:, None]
            phases = self._phases(columns[1, layer, knot], path, knot) * size.astype(np.float32)
            masks, offsets = size - 1, self._bank.offsets[table][:, None]
            # Within one row of terms no knot comes twice, so a plain indexed addition is enough.
            edges = ((row[1:] != row[:-1]).nonzero()[0] + 1).tolist()
            for start in range(0, len(knot), self._batch):
                stop = min(start + self._batch, len(knot))
                part = slice(start, stop)
                waves = self._look_up(phases[part], masks[part], offsets[part], weights[:, part])
                for a, b in pairwise([start, *(edge for edge in edges if start < edge < stop), stop]):
                    out[knot[a:b]] += waves[a - start : b - start]
            out[knots.values == 0] *= self._onset

    def _envelopes(self, columns: Floats, path: Path) -> tuple[Samples, Samples]:
        """Amplitude and rung of each layer at each knot."""
        single = columns[2:].astype(np.float32)
        ceiling, attack, fast, fast_rate, slow, slow_rate, tremolo, _, rung, sweep, sweep_rate, resonance = single
        age = path.age.astype(np.float32)
        ceiling -= 2 * np.log2(np.maximum(path.speed, 1e-9).astype(np.float32))
        rise = np.minimum(age / np.maximum(attack, 1e-9) + (attack < self._cell_time), 1)
        amplitude = np.maximum(fast * _decay(fast_rate * age) + slow * _decay(slow_rate * age) - _SILENT, 0)
        amplitude *= rise * (2 - rise) * path.gain.astype(np.float32)
        amplitude *= unit(4 * (ceiling + 2.95))  # a ceiling of -3 puts the fundamental at half the sample rate
        if tremolo.any():
            amplitude *= 1 + tremolo * (np.cos((2 * np.pi * _fraction(columns[9] * path.age)).astype(np.float32)) - 1)
        rung += sweep * _decay(sweep_rate * age)
        rung += path.rungs
        rung = np.minimum(rung, np.minimum(ceiling, TOP_RUNG))
        resonance += path.resonance
        if resonance.any():
            # The difference between a rung and the one an octave below is a band around the cutoff.
            peak = np.maximum(3 * np.minimum(resonance, 1), 0.5 * np.maximum(resonance, -1))
            amplitude /= np.sqrt(1 + np.maximum(peak, 0) / 2)
            amplitude = np.concatenate([amplitude * (1 + peak), amplitude * -peak])
            rung = np.concatenate([rung, rung - 2])
        return amplitude, np.maximum(rung, 0)

    def _phases(self, laps: Floats, path: Path, knot: Ints) -> Samples:
        """For each term, the laps through its table as a quadratic in the time within its cell."""
        phases = np.empty((len(knot), 3), np.float32)
        bend = (path.speed[1:] - path.speed[:-1]) * (self._cell_time / 2)
        phases[:, 0] = _fraction(path.clock[knot] * laps)
        phases[:, 1] = (path.clock[1:] - path.clock[:-1] - bend)[knot] * laps
        phases[:, 2] = bend[knot] * laps
        return phases

    def _look_up(
        self, phases: Samples, masks: NDArray[np.int32], offsets: NDArray[np.int32], weights: Samples
    ) -> Samples:
        count = len(phases)
        between, weight, value, dull, bright = self._floats[:, :count]
        index, whole = self._index[:count], self._whole[:count]
        np.matmul(phases, self._curve, out=between)
        np.floor(between, out=value)
        between -= value
        np.copyto(whole, value, casting="unsafe")
        whole &= masks
        whole += offsets
        np.copyto(index, whole)
        for side, wave in enumerate((dull, bright)):
            samples = self._bank.samples[side]
            samples.take(index, out=value, mode="wrap")  # the fastest mode; nothing is out of range
            samples[1:].take(index, out=wave, mode="wrap")
            wave -= value
            wave *= between
            wave += value
            wave *= np.matmul(weights[side], self._line, out=weight)
        dull += bright
        return dull  # type: ignore[no-any-return]


def _terms(amplitude: Samples, rung: Samples, sounding: Flags) -> tuple[Ints, Ints, Ints, Samples]:
    """Lists the pairs of neighbouring tables to read: row, knot, lower rung, and weights by (table, term, end).

    A layer needs one term per cell, or two that cross-fade where its brightness passes a rung.
    """
    low = np.minimum(rung.astype(np.int64), TOP_RUNG - 1)
    upper = amplitude * (rung - low.astype(np.float32))
    heard = amplitude != 0
    heard = (heard[:, :-1] | heard[:, 1:]) & sounding
    passing = low[:, :-1] != low[:, 1:]
    row, knot = np.nonzero(np.concatenate([heard, heard & passing]))
    arriving, layer = np.divmod(row, len(amplitude))
    at = layer * amplitude.shape[1] + knot
    weights = np.empty((2, len(at), 2), np.float32)
    for side, weight in zip(weights, (amplitude - upper, upper), strict=True):
        side[:, 0], side[:, 1] = weight.take(at), weight.take(at + 1)
    # Where the brightness passes a rung, the first term fades out and the second fades in.
    weights[:, (passing[layer, knot] != arriving).nonzero()[0], 1] = 0
    weights[:, arriving.searchsorted(1) :, 0] = 0
    return row, knot, low.take(at + arriving), weights


def _decay(nepers: Samples) -> Samples:
    return np.exp(-np.minimum(nepers, 30))  # further down lie the slow subnormal numbers


def _fraction(values: Floats) -> Floats:
    return values - np.floor(values)
