"""Fits a tone to one key, velocity and shape, giving the numbers that the oscillator works from."""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from voices.arrays import Floats, clamp
from voices.commands import Shape
from voices.tones.model import FOREVER, MAX_LAYERS, MIDDLE_C, Layer, Tone
from voices.wavetable.waves import TOP_RUNG, WaveBank

_Number = TypeVar("_Number", float, Floats)

SIXTY_DB = math.log(1000)  # in nepers
LOWEST = 4.0  # Hz. A note fades out over the octave above this, where it would be little more than an offset
_INSTANT = 0.002  # seconds. A shorter attack is left to the oscillator's onset ramp


class Course(NamedTuple):
    """A note's own movement in pitch."""

    hertz: float
    gain: float
    depth: float  # of the vibrato, as a share of the frequency
    rate: float
    delay: float
    scoop: float  # as a share of the frequency
    scoop_time: float


class Oscillator(NamedTuple):
    """One layer. Brightness is in rungs of the wave's ladder."""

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
    laps: float = 0.0  # through the table, per second


_UNUSED = Oscillator()


class Voicing(NamedTuple):
    course: Course
    layers: Floats  # an `Oscillator` in each row
    seconds: float  # until it has died away. May be infinite
    decay_rate: float  # by then, in nepers per second


def vibrato(
    own: tuple[_Number, _Number, _Number], depth: _Number, rate: _Number, delay: _Number
) -> tuple[_Number, _Number, _Number]:
    """A tone's `Vibrato` under the offsets of a `Shape`. The depth comes back as a share of the frequency."""
    cents = own[0] * (1 + depth) + 25 * (depth + abs(depth))
    return cents * (math.log(2) / 1200), own[1] * 2**rate, own[2] * (1 + delay) + 0.6 * (delay + abs(delay))


def rungs(cents: _Number, shape_cutoff: _Number) -> _Number:
    """How far modulation and shape move the brightness."""
    return cents / 600 + 6 * shape_cutoff


def voice(
    bank: WaveBank, rate: int, tone: Tone, hertz: float, dull: float, cutoff: float, shape: Shape, floor: float
) -> Voicing:
    """`dull` is the octaves of brightness lost to a gentle touch; `cutoff` is the modulation, in cents.

    `floor` is the amplitude at which the note is inaudible.
    """
    octaves = clamp(math.log2(hertz / MIDDLE_C), -4, 5)
    hurry = SIXTY_DB * 2 ** (tone.shorten * octaves - 2.5 * shape.decay)
    brighter = 2 * (tone.track * octaves - dull)
    moved = rungs(cutoff, shape.cutoff)

    endings: list[tuple[float, float]] = []

    def fit(layer: Layer) -> Oscillator:
        frequency = layer.ratio * MIDDLE_C * (hertz / MIDDLE_C) ** layer.follow
        wave = bank.wave(layer.wave, octaves)
        base = frequency / wave.centre
        ceiling = 2 * math.log2(rate / 4 / base) - 1
        first = 2 * math.log2(layer.bright / base) + brighter
        last = 2 * math.log2(layer.mellow / base) + brighter if layer.mellow else first
        if not layer.mellow or layer.fade == FOREVER:
            # A brightness that is held sits right on a rung, where one table is enough.
            first, last = first + round(last) - last, round(last)
        first, last = min(first, ceiling, TOP_RUNG), min(last, ceiling, TOP_RUNG)
        attack = layer.attack * 8**shape.attack + max(shape.attack, 0) ** 2
        slow = 10 ** (layer.level / 20) * layer.sustain
        fast = 10 ** (layer.level / 20) - slow if layer.sustain < 1 else 0
        fast_rate, slow_rate = hurry / layer.decay, hurry / layer.fade
        decays = [(level, speed) for level, speed in ((fast, fast_rate), (slow, slow_rate)) if level]
        endings.extend(
            (attack + math.log(level / floor) / speed if speed else math.inf, speed) for level, speed in decays
        )
        return Oscillator(
            fast=fast,
            slow=slow,
            sweep=first - last,
            fast_rate=-fast_rate,
            slow_rate=-slow_rate,
            sweep_rate=-hurry / SIXTY_DB / layer.settle,
            floor=floor if all(speed for _, speed in decays) else 0,
            rise=0 if attack > _INSTANT else 1,
            rise_rate=1 / attack if attack > _INSTANT else 0,
            rung=last + moved,
            ceiling=ceiling,
            resonance=tone.resonance + shape.resonance,
            tremolo=layer.tremolo / 2,
            tremolo_rate=layer.tremolo_rate,
            table=wave.table,
            laps=base / wave.cycles,
        )

    layers = np.array([*map(fit, tone.layers), *[_UNUSED] * (MAX_LAYERS - len(tone.layers))])
    wobble = vibrato(tone.vibrato, shape.vibrato_depth, shape.vibrato_rate, shape.vibrato_delay)
    gain = clamp(hertz / LOWEST - 1, 0, 1)
    return Voicing(Course(hertz, gain, *wobble, 2 ** (tone.scoop / 12) - 1, tone.scoop_time), layers, *max(endings))
