"""Fits a tone to one key, velocity and shape, giving the numbers that the oscillator works from."""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from voices.arrays import Floats, clamp
from voices.commands import Shape
from voices.table.waves import TOP_RUNG, WaveBank
from voices.tones.model import MAX_LAYERS, MIDDLE_C, Layer, Tone

_Number = TypeVar("_Number", float, Floats)

SIXTY_DB = math.log(1000)  # in nepers


class Course(NamedTuple):
    """A note's own movement in pitch."""

    hertz: float
    depth: float  # of the vibrato, as a share of the frequency
    rate: float
    delay: float
    scoop: float  # as a share of the frequency
    scoop_time: float


class Oscillator(NamedTuple):
    """One layer. Rates are nepers per second, and brightness is in rungs of the wave's ladder."""

    table: float = 0.0
    laps: float = 0.0  # through the table, per second
    ceiling: float = 0.0  # the highest rung that cannot alias
    attack: float = 1.0  # seconds
    fast: float = 0.0  # the amplitude is the sum of two decays
    fast_rate: float = 0.0
    slow: float = 0.0
    slow_rate: float = 0.0
    tremolo: float = 0.0
    tremolo_rate: float = 0.0
    rung: float = 0.0
    sweep: float = 0.0  # added to `rung` at the start
    sweep_rate: float = 0.0
    resonance: float = 0.0


class Voicing(NamedTuple):
    course: Course
    layers: Floats  # an `Oscillator` in each row
    decays: list[tuple[float, float, float]]  # attack time, amplitude and rate of each

    def lifetime(self, floor: float) -> tuple[float, float]:
        """The seconds until every decay is below the amplitude `floor`, and the rate of the last one."""
        return max(
            (attack + math.log(level / floor) / rate if rate else math.inf, rate) for attack, level, rate in self.decays
        )


def vibrato(
    own: tuple[_Number, _Number, _Number], depth: _Number, rate: _Number, delay: _Number
) -> tuple[_Number, _Number, _Number]:
    """A tone's `Vibrato` under the offsets of a `Shape`. The depth comes back as a share of the frequency."""
    cents = own[0] * (1 + depth) + 25 * (depth + abs(depth))
    return cents * (math.log(2) / 1200), own[1] * 2**rate, own[2] * (1 + delay) + 0.6 * (delay + abs(delay))


def rungs(cents: _Number, shape_cutoff: _Number) -> _Number:
    """How far modulation and shape move the brightness."""
    return cents / 600 + 6 * shape_cutoff


def voice(bank: WaveBank, rate: int, tone: Tone, hertz: float, dull: float, cutoff: float, shape: Shape) -> Voicing:
    """`dull` is the octaves of brightness lost to a gentle touch; `cutoff` is the modulation, in cents."""
    octaves = clamp(math.log2(hertz / MIDDLE_C), -4, 5)
    hurry = SIXTY_DB * 2 ** (tone.shorten * octaves - 2.5 * shape.decay)
    brighter = 2 * (tone.track * octaves - dull)
    moved = rungs(cutoff, shape.cutoff)

    def fit(layer: Layer) -> Oscillator:
        frequency = layer.ratio * MIDDLE_C * (hertz / MIDDLE_C) ** layer.follow
        wave = bank.wave(layer.wave, octaves)
        base = frequency / wave.centre
        ceiling = 2 * math.log2(rate / 4 / base) - 1
        first = min(2 * math.log2(layer.bright / base) + brighter, ceiling, TOP_RUNG)
        last = min(2 * math.log2((layer.mellow or layer.bright) / base) + brighter, ceiling, TOP_RUNG)
        level = 10 ** (layer.level / 20)
        return Oscillator(
            table=wave.table,
            laps=base / wave.cycles,
            ceiling=ceiling,
            attack=layer.attack * 8**shape.attack + max(shape.attack, 0) ** 2,
            fast=level * (1 - layer.sustain),
            fast_rate=hurry / layer.decay,
            slow=level * layer.sustain,
            slow_rate=hurry / layer.fade,
            tremolo=layer.tremolo / 2,
            tremolo_rate=layer.tremolo_rate,
            rung=last + moved,
            sweep=first - last,
            sweep_rate=hurry / SIXTY_DB / layer.settle,
            resonance=tone.resonance + shape.resonance,
        )

    layers = [fit(layer) for layer in tone.layers]
    course = Course(
        hertz,
        *vibrato(tone.vibrato, shape.vibrato_depth, shape.vibrato_rate, shape.vibrato_delay),
        2 ** (tone.scoop / 12) - 1,
        tone.scoop_time,
    )
    decays = [(layer.attack, layer.fast, layer.fast_rate) for layer in layers if layer.fast]
    decays += [(layer.attack, layer.slow, layer.slow_rate) for layer in layers if layer.slow]
    return Voicing(course, np.array(layers + [Oscillator()] * (MAX_LAYERS - len(layers))), decays)
