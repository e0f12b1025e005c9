"""The terms in which a tone is described. Every value holds at middle C and full velocity."""

import math
from typing import NamedTuple

from voices.arrays import clamp

MIDDLE_C = 440 * 2 ** (-9 / 12)
MAX_LAYERS = 4
FOREVER = math.inf


class Layer(NamedTuple):
    """One oscillator with its envelopes. Decay times are seconds to fall by 60 dB."""

    wave: str
    level: float = 0.0  # dB
    ratio: float = 1.0  # to the note's frequency
    attack: float = 0.0  # seconds
    decay: float = FOREVER  # of the part that is not sustained
    sustain: float = 0.0  # the share of the level that follows `fade` instead
    fade: float = FOREVER
    cutoff: float = 20000.0  # Hz at which the low-pass is 6 dB down, at first
    end_cutoff: float | None = None  # and in the end
    sweep_time: float = 0.3  # the time constant from one to the other
    follow: float = 1.0  # how far the frequency follows the key
    tremolo: float = 0.0  # depth, 0..1
    tremolo_rate: float = 0.0
    side: bool = False  # inverted in the right channel: it makes the tone wide, and is not heard in mono


class Vibrato(NamedTuple):
    """A vibrato that fades in after `delay` seconds."""

    cents: float = 0.0
    rate: float = 5.5
    delay: float = 0.25


class Tone(NamedTuple):
    """An instrument's sound: its layers, and how they respond to key and velocity."""

    layers: tuple[Layer, ...]
    release: float = 0.25  # seconds to fall by 60 dB
    vibrato: Vibrato = Vibrato()
    scoop: float = 0.0  # semitones off pitch at the start
    scoop_time: float = 0.03  # the time constant of the return
    velocity_tracking: float = 1.0  # octaves of brightness lost at the lowest velocity
    key_tracking: float = 0.5  # octaves of brightness gained per octave of pitch
    decay_tracking: float = 0.0  # halvings of the decay times per octave of pitch
    resonance: float = 0.0  # 0..1
    pan_tracking: float = 0.0  # how far the tone moves to the right per octave of pitch, near the centre

    def scaled(self, brighter: float = 1.0, longer: float = 1.0, higher: float = 1.0) -> "Tone":
        """The tone with its brightness, decay times and frequencies multiplied."""
        layers = (
            layer._replace(
                ratio=layer.ratio * higher,
                decay=layer.decay * longer,
                fade=layer.fade * longer,
                cutoff=layer.cutoff * brighter,
                end_cutoff=layer.end_cutoff and layer.end_cutoff * brighter,
            )
            for layer in self.layers
        )
        return self._replace(layers=tuple(layers))


class Program(NamedTuple):
    """A melodic instrument."""

    name: str
    level: float  # dB
    tilt: float  # dB per octave of pitch
    tone: Tone

    def gain(self, pitch: float) -> float:
        """Its level at a pitch, as a factor."""
        return 10 ** ((self.level + self.tilt * clamp(pitch - 60, -24, 30) / 12) / 20)


class Drum(NamedTuple):
    """The sound on one key of a kit."""

    name: str
    level: float  # dB
    pan: float
    tone: Tone
    group: int = 0  # drums of one group choke each other


def cents(offset: float) -> float:
    """A `Layer.ratio` that is slightly out of tune."""
    return float(2 ** (offset / 1200))


def hz(frequency: float) -> float:
    """The `Layer.ratio` that gives a frequency at middle C, which is where drums are played."""
    return frequency / MIDDLE_C
