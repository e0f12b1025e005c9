"""Renders one pass of the notes that share a patch, from their envelopes and the controls."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from voices.arrays import Floats, Samples, clip_to_unit, unit_ramp
from voices.fm import laws, lfo
from voices.fm.algorithms import ALGORITHMS
from voices.fm.cells import Grid
from voices.fm.feedback import Loop
from voices.fm.note import BENT, FADED, GLIDE, LINES, PITCH, Note
from voices.fm.operators import render
from voices.fm.recursion import Recursion

PEAK = 0.04  # of one note with every carrier at full level. It makes the FM synth about as loud as the table synth

_FULL_GAIN = 4 * np.pi  # radians
_TURN = 1 << 32  # phases are whole numbers, so they add up the same however time is divided
_RADIANS = np.float32(2 * np.pi / _TURN)
_EASE_SECONDS = 0.005
_DC_HERTZ = 5.0


class SharedControls(NamedTuple):
    """The controls and the LFO of all notes, from one frame on. In a pass each field broadcasts to (notes, cells)."""

    since: Floats | float = 0
    bend: Floats | float = 0.0
    pitch: Floats | float = 0.0
    vibrato: Floats | float = 0.0
    tremolo: Floats | float = 0.0
    bias: Floats | float = 0.0
    gain: Floats | float = 1.0
    old_bias: Floats | float = 0.0  # a jump in these two would click, so they move from their values at `since`
    old_gain: Floats | float = 1.0
    lfo_frame: Floats | float = 0
    lfo_cycles: Floats | float = 0.0
    lfo_delay_from: Floats | float = 0

    def eased(self, frames: Floats, rate: int) -> tuple[Floats, Floats]:
        """The bias and the gain at `frames`, smoothed after a change."""
        left = clip_to_unit(1 - (frames - self.since) / (_EASE_SECONDS * rate))
        return self.bias + left * (self.old_bias - self.bias), self.gain + left * (self.old_gain - self.gain)


def render_notes(
    notes: Sequence[Note], ends: Floats, controls: SharedControls, grid: Grid, recursion: Recursion
) -> Samples:
    """The notes' next cells, shaped (notes, frames). `ends` holds the frame at which each cell ends."""
    patch = notes[0].patch
    algorithm = ALGORITHMS[patch.algorithm - 1]
    lines = np.zeros((LINES, len(notes), len(ends)))
    stop = int(ends[-1])
    for row, note in enumerate(notes):
        note.take(lines[:, row], stop)

    begun = lines[0] > 0
    bias, volume = controls.eased(ends, grid.rate)
    vibrato, tremolo = _modulation(notes, ends, controls, grid.rate)
    phases, steps = _phases(notes, _frequencies(notes, lines, controls, vibrato) * begun, grid)
    gains = _gains(notes, lines[:6], tremolo + bias)
    slopes = (gains[..., 1:] - gains[..., :-1]) / np.float32(grid.cell)

    loudness = np.add.reduce(gains[list(algorithm.carriers), :, 1:])
    samples = _carriers(notes, np.array([phases, steps, gains[..., :-1], slopes]), loudness, grid, recursion)

    # As on the instrument, more carriers make each one quieter.
    level = (begun - lines[FADED]) * volume * (PEAK / _FULL_GAIN / len(algorithm.carriers))
    offsets = _dc_offsets(notes, samples, loudness, grid)
    samples -= _interpolate(offsets * loudness, grid.cell)
    samples *= _interpolate(_output_levels(notes, level), grid.cell)
    return samples.reshape(len(notes), -1)


def _modulation(
    notes: Sequence[Note], frames: Floats, controls: SharedControls, rate: int
) -> tuple[Floats | float, ...]:
    """The LFO's octaves of pitch, and its share of the deepest drop in level."""
    own = notes[0].patch.lfo
    if not (own.pitch_depth or own.amplitude_depth or np.any(controls.vibrato) or np.any(controls.tremolo)):
        return 0.0, 0.0
    origin, cycles, delay_from = controls.lfo_frame, controls.lfo_cycles, controls.lfo_delay_from
    if own.per_note:
        origin, cycles, delay_from = np.array([note.lfo for note in notes]).T[..., None]
    wave = lfo.wave(own, cycles + (frames - origin) * (lfo.hertz(own) / rate))
    faded_in = lfo.fade_in(own, (frames - delay_from) / rate)
    vibrato = np.minimum(1, laws.depth(own.pitch_depth) * faded_in + controls.vibrato)
    tremolo = np.minimum(1, laws.depth(own.amplitude_depth) * faded_in + controls.tremolo)
    return wave * vibrato * (laws.VIBRATO_OCTAVES[own.pitch_sensitivity] * 255 / 256), (1 - wave) / 2 * tremolo


def _frequencies(notes: Sequence[Note], lines: Floats, controls: SharedControls, vibrato: Floats | float) -> Floats:
    """Each operator's frequency in each cell."""
    patch = notes[0].patch
    sweep = lines[PITCH] * (patch.pitch_envelope.octaves / 8)
    if patch.pitch_envelope.by_velocity:  # assumed to be in proportion
        sweep *= np.array([[note.velocity / 127] for note in notes])
    glide = lines[GLIDE]
    if step := patch.portamento.step / 12:
        glide = np.rint(glide / step) * step
    shift = (controls.bend * lines[BENT] + controls.pitch) / 12
    factors = np.exp2(np.array([shift + sweep + glide + vibrato, shift]))
    own = np.array([note.frequencies for note in notes]).T[..., None]
    hertz: Floats = factors[[int(operator.fixed) for operator in patch.operators]] * own
    return hertz


def _phases(notes: Sequence[Note], hertz: Floats, grid: Grid) -> tuple[Samples, Samples]:
    """Each cell's first phase and its step, with the last cell of the previous pass in front."""
    phase, step = np.array([note.phases for note in notes]).transpose(1, 2, 0)[..., None]
    steps = np.concatenate([step, (hertz * (_TURN / grid.rate)).astype(np.int64).astype(np.uint32)], axis=2)
    phases = np.concatenate([phase, steps[..., :-1] * np.uint32(grid.cell)], axis=2).cumsum(axis=2, dtype=np.uint32)
    for note, last in zip(notes, np.array([phases[..., -1], steps[..., -1]]).transpose(2, 0, 1), strict=True):
        note.phases = last
    return phases.view(np.int32).astype(np.float32) * _RADIANS, steps.view(np.int32).astype(np.float32) * _RADIANS


def _gains(notes: Sequence[Note], levels: Floats, drop: Floats) -> Samples:
    """The gain at each knot, with the two knots of the previous pass's last cell in front."""
    patch = notes[0].patch
    sensitivity = [laws.TREMOLO_STEPS[operator.amplitude_sensitivity] for operator in patch.operators]
    if any(sensitivity):
        attenuation = np.minimum(255, -32 * np.log2(np.maximum(1 - drop, 1 / 256)))
        levels = levels - attenuation * np.array(sensitivity)[:, None, None]
    gains = np.exp2(((levels - laws.FULL_SCALE) / 256).astype(np.float32))
    gains *= np.array([_FULL_GAIN * operator.on for operator in patch.operators], np.float32)[:, None, None]
    gains *= levels > laws.FLOOR
    joined = np.concatenate([np.array([note.gains for note in notes]).transpose(2, 0, 1), gains], axis=2)
    for note, last in zip(notes, joined[..., -2:].transpose(1, 2, 0).copy(), strict=True):
        note.gains = last
    return joined


def _carriers(notes: Sequence[Note], cells: Samples, loudness: Samples, grid: Grid, recursion: Recursion) -> Samples:
    """Renders the audible cells. Each note's row of `cells` begins with the last cell of the previous pass."""
    patch = notes[0].patch
    algorithm = ALGORITHMS[patch.algorithm - 1]
    width = cells.shape[-1]
    loop = Loop(
        algorithm.loop,
        algorithm.feedback(patch.feedback),
        np.array([note.loop_state for note in notes]),
        width,
        recursion,
    )
    heard, rows = np.nonzero((loudness[:, :-1] + loudness[:, 1:]).T)
    samples = np.zeros((len(notes), width - 1, grid.cell), np.float32)
    places = rows * width + heard + 1
    samples[rows, heard] = render(
        algorithm, loop if patch.feedback else None, cells.reshape(4, 6, -1), places, grid.cell
    )
    for note, state in zip(notes, loop.states, strict=True):
        note.loop_state = state
    return samples


def _dc_offsets(notes: Sequence[Note], samples: Samples, loudness: Samples, grid: Grid) -> Floats:
    """Each note's DC offset at each knot, as a share of its loudness there.

    FM makes DC, which the instrument's output stage blocks. A filter on the mix would ring on after a cut, but a share
    of the envelope ends with the note. Triangular means and two poles keep audio from aliasing into the estimate.
    """
    ramp = unit_ramp(grid.cell)
    sums = samples.reshape(-1, grid.cell) @ (np.array([1 - ramp, ramp]).T / np.float32(grid.cell))
    halves = sums.reshape(len(notes), -1, 2) / (np.maximum(loudness[:, :-1], loudness[:, 1:]) + 1e-20)[..., None]
    state = np.array([note.dc_state for note in notes])
    values = halves[..., 0] + np.concatenate([state[:, :1], halves[:, :-1, 1]], axis=1)
    keep = np.exp(-2 * np.pi * _DC_HERTZ * grid.cell / grid.rate)
    kept = keep ** np.arange(1, values.shape[1] + 1)
    once = kept * (state[:, 1:2] + np.cumsum(values * ((1 - keep) / kept), axis=1))
    twice = kept * (state[:, 2:] + np.cumsum(once * ((1 - keep) / kept), axis=1))
    for note, last in zip(notes, np.array([halves[:, -1, 1], once[:, -1], twice[:, -1]]).T, strict=True):
        note.dc_state = last
    return np.concatenate([state[:, 2:], twice], axis=1)


def _output_levels(notes: Sequence[Note], level: Floats) -> Floats:
    """The output level at each knot."""
    joined = np.concatenate([[[note.level] for note in notes], level], axis=1)
    for note, last in zip(notes, level[:, -1].tolist(), strict=True):
        note.level = last
    return joined


def _interpolate(knots: Floats, frames: int) -> Samples:
    """Straight lines from each knot to the next, shaped (notes, cells, frames)."""
    ramp = unit_ramp(frames)
    pairs = np.stack([knots[:, :-1], knots[:, 1:]], axis=2).astype(np.float32)
    lines: Samples = pairs.reshape(-1, 2) @ np.array([1 - ramp, ramp])
    return lines.reshape(len(knots), -1, frames)
