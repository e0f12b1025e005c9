"""The spectra that layers play. Brightness is applied later, so each is the tone at its brightest."""

import math
from typing import NamedTuple

import numpy as np

from voices.arrays import Floats, random_numbers
from voices.tones.model import MIDDLE_C


class Harmonics(NamedTuple):
    """Partials at whole multiples of the frequency, or slightly above them if `stretch` is set."""

    first: tuple[float, ...] = (0,)  # dB of the lowest harmonics
    slope: float = 6.0  # dB lost per octave above those
    slope_tracking: float = 0.0  # added to the slope for each octave of pitch above middle C
    even: float = 0.0  # dB added to the even harmonics above those
    pluck: float = 0.0  # where a string is struck, or a pulse's width: harmonics with a node there are weak
    formants: tuple[tuple[float, float, float], ...] = ()  # Hz, width in octaves, dB. They stay put as the key moves
    start: float = 0.0  # the fundamental's phase, in turns
    stretch: float = 0.0  # a stiff string's inharmonicity coefficient, at middle C


class Partials(NamedTuple):
    """Inharmonic partials: ratio (in quarters) and dB."""

    partials: tuple[tuple[float, float], ...]


class Noise(NamedTuple):
    """A band of noise around the layer's frequency."""

    below: float  # dB lost per octave on each side
    above: float
    reach: float  # the highest frequency, as a multiple of the layer's. The less, the longer until the noise repeats
    density: float = 1.0  # the share of frequencies that sound. Sparse noise rings like metal


Spectrum = Harmonics | Partials | Noise

_NOTHING_MORE = 400.0  # a slope that leaves no further harmonics
_WEAK_BASS = (90, 1.1, -10)  # a formant: a mouth or a small bell radiates low frequencies poorly

SPECTRA: dict[str, Spectrum] = {
    "sine": Harmonics(slope=_NOTHING_MORE),
    "thump": Harmonics(slope=_NOTHING_MORE, start=0.25),  # a drum struck from zero phase would leave a DC offset
    "triangle": Harmonics(slope=12, even=-80),
    "saw": Harmonics(start=0.25),  # and so would a line of short bass notes
    "square": Harmonics(even=-80),
    "pulse": Harmonics(pluck=0.23),
    # A hammer stays on a high string for more of its cycle, which weakens the upper partials.
    "piano": Harmonics(
        slope=7.8,
        slope_tracking=1.5,
        pluck=0.118,
        formants=((30, 1.2, -15), (430, 1.2, 4), (3600, 0.9, 3), (14000, 1.3, -9)),
        stretch=3.2e-4,
    ),
    "tine": Harmonics((0, -7, -15, -19, -23), 10),
    "quill": Harmonics((0, 2, 0, -1), 5, pluck=0.09),
    "clavinet": Harmonics((0, 3, 3, 1, 2), 7, pluck=0.14),
    "nylon": Harmonics((0, -3, -7, -13), 9, pluck=0.19),
    "steel": Harmonics((0, 0, -4, -5), 6, pluck=0.13),
    "pickup": Harmonics((0, 1, -1, -5), 8, pluck=0.16),
    "overdrive": Harmonics((0, -1, -2), 5, even=-3, formants=((900, 0.8, 3), (3100, 0.6, 12))),
    "twang": Harmonics((0, 3, 4, 2, 3), 5, pluck=0.08),
    "bass": Harmonics((0, -3, -10, -15), 10),
    "wire": Harmonics((0, -1, -5, -8), 5, pluck=0.11),
    "drawbars": Harmonics((0, -2, -3, -8, -60, -13, -60, -13), _NOTHING_MORE),
    "jazz organ": Harmonics((0, -3, -5, -17), _NOTHING_MORE),
    "full drawbars": Harmonics((0, 0, -1, -3, -10, -6, -30, -6, -40, -14, -40, -14, -50, -50, -50, -14), _NOTHING_MORE),
    "pipes": Harmonics((0, -1, -10, -3, -20, -9, -26, -5, -26, -20, -30, -12, -32, -30, -32, -11), 14, even=-3),
    "free reed": Harmonics((0, -2, 0, -6, -3), 8, even=-4),
    "violin": Harmonics(slope=7, formants=((450, 0.5, 6), (1100, 0.4, 3), (2700, 0.7, 10))),
    "cello": Harmonics(slope=7, formants=((200, 0.6, 5), (550, 0.5, 5), (1600, 0.7, 7))),
    "strings": Harmonics(slope=7, formants=((450, 0.9, 4), (2500, 0.9, 5))),
    "ah": Harmonics(slope=12, formants=(_WEAK_BASS, (750, 0.4, 17), (1150, 0.3, 16), (3300, 0.5, 26))),
    "ooh": Harmonics(slope=14, formants=((350, 0.5, 10), (800, 0.35, 11), (2600, 0.25, 13))),
    "trumpet": Harmonics(slope=6.5, formants=(_WEAK_BASS, (1600, 1.4, 16))),
    "trombone": Harmonics(slope=7, formants=(_WEAK_BASS, (900, 1.3, 15))),
    "horn": Harmonics(slope=9.5, formants=((600, 1.4, 14),)),
    "mute": Harmonics(slope=5, formants=((1800, 0.6, 20), (4000, 0.5, 15))),
    "sax": Harmonics(slope=7, formants=(_WEAK_BASS, (650, 0.7, 10), (1700, 0.5, 11), (3000, 0.5, 12))),
    "oboe": Harmonics(slope=9, formants=(_WEAK_BASS, (1150, 0.55, 21), (3000, 0.45, 17))),
    "bassoon": Harmonics(slope=10, formants=(_WEAK_BASS, (480, 0.6, 19), (1150, 0.4, 13))),
    "clarinet": Harmonics((0, -26, -3, -20, -7, -16, -13), 13, even=-6),
    "flute": Harmonics((0, -7, -12, -21, -25), 17),
    "stopped pipe": Harmonics((0, -24, -13, -32, -25), 18, even=-10),
    "bell": Partials(((1, 0), (2, -3), (2.5, -9), (3, -6), (4.25, -5), (5.5, -9), (6.75, -11), (8.25, -15))),
    "bar": Partials(((1, 0), (2.75, -4), (5.5, -8), (9, -12), (13.25, -18))),
    "skin": Partials(((1, 0), (1.5, -5), (2, -8), (2.5, -12), (2.75, -16), (3.5, -20))),
    "hiss": Noise(1.5, 4, 28),
    "hammer": Noise(1.5, 6.2, 80),
    "band": Noise(12, 12, 8),
    "breath": Noise(40, 40, 4),
    "metal": Noise(10, 5, 6, density=0.025),
}


def amplitudes(spectrum: Spectrum, ratios: Floats, frequency: float) -> Floats:
    """The amplitude at each of `ratios` times a layer's `frequency` in Hz.

    `ratios` rise evenly from one step above 0: in steps of 1 for `Harmonics`, and of 1/4 for `Partials`.
    """
    match spectrum:
        case Harmonics(first, slope, slope_tracking, even, pluck, formants):
            slope += slope_tracking * math.log2(frequency / MIDDLE_C)
            levels = first[-1] - slope * np.log2(ratios / len(first)) + even * (ratios % 2 == 0)
            if pluck:
                levels += 20 * np.log10(0.1 + 0.9 * np.abs(np.sin(np.pi * pluck * ratios)))
            levels[: len(first)] = first if len(first) > 1 else levels[0]
            for centre, width, gain in formants:
                levels += gain * np.exp(-((np.log2(ratios * frequency / centre) / width) ** 2))
        case Partials(partials):
            levels = np.full(len(ratios), -np.inf)
            for ratio, level in partials:
                levels[round(ratio / ratios[0]) - 1] = level
        case Noise(below, above, _, density):
            present = random_numbers(len(ratios), 2) < density
            return np.where(present, 1 / np.sqrt(ratios ** (-below / 3) + ratios ** (above / 3)) + 1e-9, 0.0)
    return np.where(levels > -150, 10 ** (levels / 20), 0.0)


def stretched(spectrum: Harmonics, numbers: Floats, frequency: float) -> Floats:
    """Where the partials with these `numbers` lie, as multiples of the fundamental's `frequency`.

    Partial n of a stiff string lies at n * sqrt(1 + B * n^2) (Fletcher's formula). On a piano, B grows with the pitch.
    """
    stiffness = spectrum.stretch * (0.3 + 0.7 * math.pow(frequency / MIDDLE_C, 1.5))
    return numbers * np.sqrt((1 + stiffness * numbers**2) / (1 + stiffness))
