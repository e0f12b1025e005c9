"""`Voice`: one sample that FluidSynth is playing, and what the tone controllers do to its generators."""

import math

from voices.commands import Modulation, Shape
from voices.soundfont.library import load_library

# Generators, by their numbers in section 8.1.2 of the SoundFont 2 standard. Pitches and frequencies are in cents,
# levels in tenths of a dB, and times in cents of a second.
MOD_LFO_TO_PITCH, VIBRATO_TO_PITCH = 5, 6
CUTOFF, RESONANCE = 8, 9
MOD_LFO_TO_CUTOFF, MOD_LFO_TO_VOLUME = 10, 13
PAN = 17  # -500 to 500
MOD_LFO_FREQUENCY, VIBRATO_DELAY, VIBRATO_FREQUENCY = 22, 23, 24
ATTACK, HOLD, DECAY, SUSTAIN, RELEASE = range(34, 39)
ATTENUATION, FINE_TUNE, SAMPLE_MODE, EXCLUSIVE_CLASS = 48, 52, 54, 57

_ZERO_CENTS = 8.176  # Hz
_SLOWEST_LFO = 0.05  # Hz
_SILENT_SUSTAIN = 1000  # 100 dB down
_DYING_DECAY = 1200 * math.log2(8)  # 8 s to fall by 96 dB, about as the built-in sound effects do

# How far a `Shape` reaches at 1 or -1. Times and vibrato are as for the built-in tones.
_CUTOFF_CENTS = 4800
_RESONANCE_LEVEL = 150
_DECAY_CENTS, _RELEASE_CENTS = 3000, 3600
_ATTACK_FACTOR = 8
_ADDED_VIBRATO_CENTS, _ADDED_DELAY_SECONDS = 50, 1.2


class Voice:
    """A handle on a voice. FluidSynth reuses one that has ended, so ask `is_playing` before a change."""

    def __init__(self, pointer: int, note_id: int) -> None:
        self._library, self._pointer, self._note_id = load_library(), pointer, note_id
        self._own: dict[int, float] = {}
        self._offsets: dict[int, float] = {}

    @property
    def is_playing(self) -> bool:
        library, pointer = self._library, self._pointer
        return bool(library.fluid_voice_get_id(pointer) == self._note_id and library.fluid_voice_is_playing(pointer))

    def own(self, generator: int) -> float:
        """The font's value."""
        if generator not in self._own:
            self._own[generator] = self._library.fluid_voice_gen_get(self._pointer, generator)
        return self._own[generator]

    def offset(self, generator: int, amount: float) -> None:
        """Set a generator to the font's value plus `amount`."""
        if amount != self._offsets.get(generator, 0):
            self._offsets[generator] = amount
            self._library.fluid_voice_gen_set(self._pointer, generator, self.own(generator) + amount)
            self._library.fluid_voice_update_param(self._pointer, generator)

    def replace(self, generator: int, value: float) -> None:
        self.offset(generator, value - self.own(generator))

    def shape_envelope(self, shape: Shape) -> None:
        """Only for a new voice: FluidSynth would jump to the end of a stage that became shorter."""
        if shape.attack:
            self._stretch(ATTACK, _ATTACK_FACTOR**shape.attack, max(shape.attack, 0) ** 2)
        for stage in (HOLD, DECAY):
            self.offset(stage, shape.decay * _DECAY_CENTS)

    def make_finite(self) -> None:
        """Makes a looped sample that would sustain for ever die away. Only for a new voice."""
        if round(self.own(SAMPLE_MODE)) & 1 and self.own(SUSTAIN) < _SILENT_SUSTAIN:
            self.replace(SUSTAIN, _SILENT_SUSTAIN)
            self.replace(DECAY, max(self.own(DECAY), _DYING_DECAY))

    def shape_release(self, shape: Shape) -> None:
        self.offset(RELEASE, shape.release * _RELEASE_CENTS)

    def modulate(self, shape: Shape, modulation: Modulation) -> None:
        """Set the filter and the LFOs. The vibrato LFO can move only the pitch, so the other LFO does the rest."""
        first, second, depth = modulation.lfo1, modulation.lfo2, shape.vibrato_depth
        self.offset(CUTOFF, shape.cutoff * _CUTOFF_CENTS + modulation.cutoff)
        self.offset(RESONANCE, shape.resonance * _RESONANCE_LEVEL)

        own = self.own(VIBRATO_TO_PITCH)  # a negative depth starts downwards
        added = math.copysign(max(depth, 0) * _ADDED_VIBRATO_CENTS + first.pitch, own)
        self.offset(VIBRATO_TO_PITCH, own * depth + added)
        self._speed_up(VIBRATO_FREQUENCY, 2**shape.vibrato_rate, first.rate)
        delay = -1 if first.pitch else shape.vibrato_delay  # a player's vibrato does not wait
        self._stretch(VIBRATO_DELAY, 1 + delay, max(delay, 0) * _ADDED_DELAY_SECONDS)

        self.offset(MOD_LFO_TO_PITCH, self.own(MOD_LFO_TO_PITCH) * depth + second.pitch)
        self.offset(MOD_LFO_TO_CUTOFF, first.cutoff + second.cutoff)
        self.offset(MOD_LFO_TO_VOLUME, 200 * math.log10(1 + min(abs(first.gain + second.gain), 1)))
        hertz = first.rate if first.cutoff or first.gain else second.rate
        self._speed_up(MOD_LFO_FREQUENCY, 2**shape.vibrato_rate, hertz)

    def _stretch(self, generator: int, factor: float, seconds: float) -> None:
        own = 2 ** (self.own(generator) / 1200)
        self.offset(generator, 1200 * math.log2(max(factor + seconds / own, 1e-3)))

    def _speed_up(self, generator: int, factor: float, hertz: float) -> None:
        own = _ZERO_CENTS * 2 ** (self.own(generator) / 1200)
        self.offset(generator, 1200 * math.log2(max(factor + hertz / own, _SLOWEST_LFO / own)))
