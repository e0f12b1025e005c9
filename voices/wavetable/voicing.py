"""Fits a tone to one key, velocity and shape, giving the numbers that the oscillator works from."""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from voices.arrays import SIXTY_DB, Floats, clamp
from voices.commands import Shape
from voices.tones.model import FOREVER, MAX_LAYERS, MIDDLE_C, Layer, Tone
from voices.wavetable.waves import TOP_RUNG, WaveBank

_Number = TypeVar("_Number", float, Floats)

LOWEST_HERTZ = 4.0  # Hz. A note fades out over the octave above this, where it would be little more than an offset
_INSTANT = 0.002  # seconds. A shorter attack is left to the oscillator's onset ramp


class PitchCurve(NamedTuple):
    """A note's frequency over time when no controller acts: its vibrato, and the scoop at its start."""

    hertz: float
    gain: float
    depth: float  # of the vibrato, as a share of the frequency
    rate: float
    delay: float
    scoop: float  # as a share of the frequency
    scoop_time: float


class LayerRow(NamedTuple):
    """The numbers from which one layer is rendered. Brightness is in rungs."""

    # Three exponentials, with their rates per second: two make the amplitude, and one is added to `rung`.
    fast: float = 0.0
    slow: float = 0.0
    sweep: float = 0.0
    fast_rate: float = 0.0
    slow_rate: float = 0.0
    sweep_rate: float = 0.0
    floor: float = 0.0  # taken off the amplitude, so that a layer which has died away is exactly 0 and is skipped
    rise: float = 1.0  # the attack's progress at the start
    rise_rate: float = 0.0
    rung: float = 0.0
    ceiling: float = TOP_RUNG  # the highest rung that cannot alias
    resonance: float = 0.0
    tremolo: float = 0.0
    tremolo_rate: float = 0.0
    table: float = 0.0
    phase: float = 0.0  # the position in the table at the start, 0..1
    loop_rate: float = 0.0  # passes through the table per second


_UNUSED = LayerRow()


class Voicing(NamedTuple):
    """A tone fitted to one note."""

    curve: PitchCurve
    layers: tuple[Floats, ...]  # the `LayerRow`s of the mid layers, then those of the side layers if there are any
    seconds: float  # until it has died away. May be infinite
    decay_rate: float  # by then, in nepers per second


def vibrato(
    own: tuple[_Number, _Number, _Number], depth: _Number, rate: _Number, delay: _Number
) -> tuple[_Number, _Number, _Number]:
    """Applies the offsets of a `Shape` to a tone's `Vibrato`. The depth is returned as a share of the frequency."""
    cents = own[0] * (1 + depth) + 25 * (depth + abs(depth))
    return cents * (math.log(2) / 1200), own[1] * 2**rate, own[2] * (1 + delay) + 0.6 * (delay + abs(delay))


def cutoff_rungs(cents: _Number, shape_cutoff: _Number) -> _Number:
    """The rungs by which modulation and shape move the cutoff."""
    return cents / 600 + 6 * shape_cutoff


def fit_tone(
    bank: WaveBank, rate: int, tone: Tone, hertz: float, duller: float, cutoff: float, shape: Shape, floor: float
) -> Voicing:
    """Fits `tone` to a note of `hertz`.

    `duller` is the octaves of cutoff that a low velocity takes off, `cutoff` is the modulation in cents, and `floor` is
    the amplitude at which the note is inaudible.
    """
    octaves = clamp(math.log2(hertz / MIDDLE_C), -4, 5)
    decay_speed = SIXTY_DB * 2 ** (tone.decay_tracking * octaves - 2.5 * shape.decay)
    brighter = 2 * (tone.key_tracking * octaves - duller)
    moved = cutoff_rungs(cutoff, shape.cutoff)

    endings: list[tuple[float, float]] = []

    def fit(layer: Layer) -> LayerRow:
        frequency = layer.ratio * MIDDLE_C * (hertz / MIDDLE_C) ** layer.follow
        wave = bank.wave(layer.wave, octaves)
        base = frequency / wave.centre
        ceiling = 2 * math.log2(rate / 4 / base) - 1
        first = 2 * math.log2(layer.cutoff / base) + brighter
        last = 2 * math.log2(layer.end_cutoff / base) + brighter if layer.end_cutoff else first
        if not layer.end_cutoff or layer.fade == FOREVER:
            # A brightness that is held sits right on a rung, where one table is enough.
            first, last = first + round(last) - last, round(last)
        first, last = min(first, ceiling, TOP_RUNG), min(last, ceiling, TOP_RUNG)
        attack = layer.attack * 8**shape.attack + max(shape.attack, 0) ** 2
        slow = 10 ** (layer.level / 20) * layer.sustain
        fast = 10 ** (layer.level / 20) - slow if layer.sustain < 1 else 0
        fast_rate, slow_rate = decay_speed / layer.decay, decay_speed / layer.fade
        decays = [(level, speed) for level, speed in ((fast, fast_rate), (slow, slow_rate)) if level]
        endings.extend(
            (attack + math.log(level / floor) / speed if speed else math.inf, speed) for level, speed in decays
        )
        return LayerRow(
            fast=fast,
            slow=slow,
            sweep=first - last,
            fast_rate=-fast_rate,
            slow_rate=-slow_rate,
            sweep_rate=-decay_speed / SIXTY_DB / layer.sweep_time,
            floor=floor if all(speed for _, speed in decays) else 0,
            rise=0 if attack > _INSTANT else 1,
            rise_rate=1 / attack if attack > _INSTANT else 0,
            rung=last + moved,
            ceiling=ceiling,
            resonance=tone.resonance + shape.resonance,
            tremolo=layer.tremolo / 2,
            tremolo_rate=layer.tremolo_rate,
            table=wave.table,
            # A side layer that started in phase would add in one channel and cancel in the other.
            phase=0.25 / wave.cycles if layer.side else 0,
            loop_rate=base / wave.cycles,
        )

    groups = ([fit(layer) for layer in tone.layers if layer.side == side] for side in (False, True))
    layers = tuple(np.array(rows + [_UNUSED] * (MAX_LAYERS - len(rows))) for rows in groups if rows)
    shaped_vibrato = vibrato(tone.vibrato, shape.vibrato_depth, shape.vibrato_rate, shape.vibrato_delay)
    gain = clamp(hertz / LOWEST_HERTZ - 1, 0, 1)
    return Voicing(
        PitchCurve(hertz, gain, *shaped_vibrato, 2 ** (tone.scoop / 12) - 1, tone.scoop_time), layers, *max(endings)
    )
