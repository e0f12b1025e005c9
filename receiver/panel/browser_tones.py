"""The built-in tones, drums and FM patches as lists of oscillators that Web Audio can play.

An oscillator has a `wave`, `hertz`, an `envelope` of [seconds, gain] corners and a `release`, in seconds to fall by
60 dB. It may have a low-pass `filter` of [first Hz, last Hz, time constant], or be a modulator `into` others.
"""

import math
from functools import cache, lru_cache
from typing import Any

import numpy as np

from voices.commands import Hit, Start
from voices.fm import laws
from voices.fm.algorithms import ALGORITHMS
from voices.fm.commands import Operator, Patch
from voices.fm.envelopes import RELEASE, Polyline, operator_envelope
from voices.fm.rendering import PEAK
from voices.gains import SOFT_GAIN
from voices.tones.drums import drum
from voices.tones.model import MIDDLE_C, Layer, Tone
from voices.tones.programs import program
from voices.tones.spectra import SPECTRA, Harmonics, Noise, amplitudes
from voices.wavetable.plans import VELOCITY_STEPS

Fields = dict[str, Any]

_HARMONICS = 48
_SILENT = 1e-4
_CORNERS = (0, 1 / 8, 1 / 4, 1 / 2, 1)  # of a decay's time
_FM_FRAME_RATE = 1000
_FM_FULL_SWING = 4 * math.pi  # radians
_STEPS_IN_60_DB = 256 * math.log2(1000)


@cache
def waves() -> Fields:
    """Each spectrum by name: the `partials` of a wave that spans so many `cycles`, or the `q` of a band of noise."""
    found: Fields = {}
    for name, spectrum in SPECTRA.items():
        if isinstance(spectrum, Noise):
            found[name] = {"q": (spectrum.below + spectrum.above) / 16}
        else:
            cycles = 1 if isinstance(spectrum, Harmonics) else 4
            levels = amplitudes(spectrum, np.arange(1, _HARMONICS * cycles + 1) / cycles, MIDDLE_C)
            partials = np.round(levels * math.sqrt(2 / (levels @ levels)), 4)  # an RMS of 1
            found[name] = {"cycles": cycles, "partials": np.trim_zeros(partials, "b").tolist()}
    return found


def melodic(start: Start) -> Fields:
    chosen = program(start.program, start.variation)
    gain = chosen.gain(start.pitch) * start.velocity**2 * (SOFT_GAIN if start.soft else 1)
    oscillators = _oscillators(chosen.tone, start.pitch, round(start.velocity * VELOCITY_STEPS))
    return {"gain": gain, "pan": start.pan, "oscillators": oscillators}


def drum_hit(hit: Hit) -> Fields | None:
    """None for a key with no drum."""
    if not (found := drum(hit.drum, hit.kit)):
        return None
    return {
        "gain": 10 ** (found.level / 20) * hit.velocity**2 * hit.gain,
        "pan": found.pan if hit.pan is None else hit.pan,
        "group": found.group if hit.group is None else hit.group,
        "pitch": 0,
        "glide": [found.tone.scoop, 3 * found.tone.scoop_time],
        "oscillators": _oscillators(found.tone, 60 + hit.pitch, round(hit.velocity * VELOCITY_STEPS)),
    }


def fm_note(patch: Patch, key: int, velocity: int) -> Fields:
    """Without the feedback, the pitch envelope and portamento."""
    key += patch.transpose
    algorithm, oscillators = ALGORITHMS[patch.algorithm - 1], []
    for index, operator in enumerate(patch.operators):
        hertz = laws.frequency(operator, laws.key_octaves(patch, key))
        into = [target for target, inputs in enumerate(algorithm.inputs) if index in inputs]
        # Web Audio modulates frequency, not phase: a swing of one radian is a swing of the modulator's own frequency.
        full = _FM_FULL_SWING * hertz if into else PEAK / len(algorithm.carriers)
        envelope, release = _fm_envelope(operator, key, velocity)
        corners = [(time, _short(max(gain * full * operator.on, _SILENT / 10))) for time, gain in envelope]
        oscillators.append({"hertz": hertz, "envelope": corners, "release": release, "into": into})
    return {"gain": 1.0, "pan": 0.0, "oscillators": oscillators}


def fm_vibrato(patch: Patch, controllers: float) -> float:
    """Cents."""
    depth = min(laws.depth(patch.lfo.pitch_depth) + controllers, 1)
    return 1200 * laws.VIBRATO_OCTAVES[patch.lfo.pitch_sensitivity] * depth


@lru_cache(maxsize=2048)
def _oscillators(tone: Tone, pitch: float, velocity_step: int) -> list[Fields]:
    octaves = (pitch - 60) / 12
    brighter = 2 ** (tone.key_tracking * octaves - tone.velocity_tracking * (1 - velocity_step / VELOCITY_STEPS))
    return [
        {
            "wave": layer.wave,
            "hertz": round(MIDDLE_C * layer.ratio * 2 ** (octaves * layer.follow), 3),
            "envelope": _envelope(layer, 2 ** (-tone.decay_tracking * octaves)),
            "filter": [
                *(round(hertz * brighter) for hertz in (layer.cutoff, layer.end_cutoff or layer.cutoff)),
                layer.sweep_time,
            ],
            "release": tone.release,
        }
        for layer in tone.layers
    ]


def _envelope(layer: Layer, stretch: float) -> list[tuple[float, float]]:
    """The sum of a layer's two decays, at enough times to draw it with exponential ramps."""
    level = 10 ** (layer.level / 20)
    decays = [(1 - layer.sustain, layer.decay * stretch), (layer.sustain, layer.fade * stretch)]
    times = {0.0} | {part * seconds for share, seconds in decays if share and seconds < math.inf for part in _CORNERS}

    def gain(time: float) -> float:
        return level * sum(share * math.pow(1000, -time / seconds) for share, seconds in decays)

    return [(round(layer.attack + time, 4), _short(max(gain(time), _SILENT))) for time in sorted(times)]


def _fm_envelope(operator: Operator, key: int, velocity: int) -> tuple[list[tuple[float, float]], float]:
    """The corners while the key is held, with 1 for full scale, and the release."""
    output = laws.output_level(operator, key, velocity)
    line = Polyline.at(0, laws.envelope_level(operator.levels[RELEASE], output))
    operator_envelope(line, operator, key, output, laws.ENVELOPE_CLOCK / _FM_FRAME_RATE)
    corners = zip(line.frames, line.values, strict=True)
    fall = laws.envelope_speed(operator.rates[RELEASE], operator.rate_scaling, key) * laws.ENVELOPE_CLOCK
    envelope = [(frame / _FM_FRAME_RATE, 2 ** ((steps - laws.FULL_SCALE) / 256)) for frame, steps in corners]
    return envelope, _short(_STEPS_IN_60_DB / fall)


def _short(number: float) -> float:
    """With three digits, which keeps the JSON small."""
    return float(f"{number:.3g}")
