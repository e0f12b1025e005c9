"""The wave tables: a ladder of them for each spectrum.

The ladder is the low-pass filter, and it also prevents aliasing: rung `k` holds nothing at or above
`2 * 2 ** (k / 2)` times the base frequency. Rung 0 is the fundamental alone.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from voices.arrays import Floats, Ints, clamp, lazy_zeros, random_numbers
from voices.tones.model import MIDDLE_C
from voices.tones.spectra import SPECTRA, Harmonics, Noise, Partials, Spectrum, amplitudes, stretched

TOP_RUNG = 16
_RUNGS = TOP_RUNG + 1
_CYCLE = 2048  # the most table entries per cycle of the base frequency
_HIGHEST = 512  # the top rung's limit, in multiples of the base frequency


class Wave(NamedTuple):
    """One ladder of tables."""

    spectrum: Spectrum
    frequency: float  # at which its formants are in place
    cycles: int  # of the base frequency in one table
    centre: float  # the layer's frequency over the base frequency
    table: int  # the number of rung 0


class WaveBank:
    """All tables, each built when it is first needed.

    Table `n` is a rung in `samples[0]` and the rung above it at the same place in `samples[1]`. A dull table has
    fewer entries than a bright one, so that many notes' tables fit in the processor's cache.
    """

    def __init__(self) -> None:
        self._waves: list[Wave] = []
        self._by_name: dict[str, list[Wave]] = {}
        for name, spectrum in SPECTRA.items():
            zones, cycles = _layout(spectrum)
            centre = _HIGHEST / spectrum.reach if isinstance(spectrum, Noise) else 1.0
            for zone in zones:
                self._waves.append(
                    Wave(spectrum, MIDDLE_C * 2 ** (zone / 2), cycles, centre, len(self._waves) * _RUNGS)
                )
            self._by_name[name] = self._waves[-len(zones) :]
        entries = [min(max(2 ** math.ceil(math.log2(24 * _limit(rung + 1))), 256), _CYCLE) for rung in range(_RUNGS)]
        self.sizes = np.outer([wave.cycles for wave in self._waves], entries).ravel().astype(np.int32)
        self.offsets = ((self.sizes + 1).cumsum() - self.sizes - 1).astype(np.int32)
        self.samples = lazy_zeros(2 * int((self.sizes + 1).sum())).reshape(2, -1)
        self._built = np.zeros((2, len(self.sizes)), np.bool)
        self._complete = False
        self._bins: dict[int, tuple[Floats, NDArray[np.complex64]]] = {}

    def wave(self, name: str, octaves: float) -> Wave:
        """The ladder for a note `octaves` above middle C."""
        zones = self._by_name[name]
        return zones[round(clamp(2 * octaves + len(zones) // 2, 0, len(zones) - 1))]

    def require(self, upper: int, tables: Ints) -> None:
        """Builds those of `tables` that do not exist yet in `samples[upper]`."""
        if not self._complete:
            for table in set(tables[~self._built[upper, tables]].tolist()):
                self._build(upper, table)

    def build_all(self) -> None:
        for upper in range(2):
            self.require(upper, np.arange(len(self.sizes)))
        self._complete = True
        self.samples = self.samples.copy()  # numpy asks for huge pages, which are quicker to read from cold

    def _build(self, upper: int, table: int) -> None:
        number, rung = divmod(table, _RUNGS)
        wave = self._waves[number]
        start, size = int(self.offsets[table]), int(self.sizes[table])
        if number not in self._bins:
            self._bins[number] = _bins(wave)
        ratios, bins = self._bins[number]
        limit = _limit(rung + upper)
        kept = int(ratios.searchsorted(limit))
        angles = (np.maximum(ratios[:kept] - 1, 0) * (np.pi / 2 / (limit - 1))).astype(np.float32)
        passed = bins[:kept] * np.cos(angles) ** 2
        # A pitched wave is as loud on every rung. Noise loses what the filter takes.
        whole = bins if isinstance(wave.spectrum, Noise) else passed
        spectrum = np.zeros(size // 2 + 1, np.complex64)
        spectrum[1 : kept + 1] = passed * (size / 2 / math.sqrt(np.vdot(whole, whole).real))
        entries = self.samples[upper, start : start + size + 1]
        entries[:-1] = np.fft.irfft(spectrum)
        entries[-1] = entries[0]  # so that interpolation need not wrap
        self._built[upper, table] = True


def _limit(rung: int) -> float:
    """The multiple of the base frequency from which a rung is empty."""
    return 2 * math.pow(2, rung / 2)


def _layout(spectrum: Spectrum) -> tuple[range, int]:
    """The zones that have a ladder each, in half-octaves from middle C, and the cycles in one table.

    A table of n cycles can hold partials at multiples of 1/n of the base frequency.
    """
    match spectrum:
        case Noise():
            return range(1), 32
        case Partials():
            return range(1), 4
    if spectrum.stretch:
        return range(-5, 6), 16
    return range(-4, 5) if spectrum.formants else range(1), 1


def _bins(wave: Wave) -> tuple[Floats, NDArray[np.complex64]]:
    """The frequencies that a table can hold, as multiples of the base frequency, and the spectrum's value at each."""
    spectrum = wave.spectrum
    ratios = np.arange(1, _HIGHEST * wave.cycles) / wave.cycles
    turns = random_numbers(len(ratios), 1)  # random phases keep the peaks low
    if isinstance(spectrum, Harmonics):
        numbers = np.arange(1.0, _HIGHEST)
        places = np.rint(stretched(spectrum, numbers, wave.frequency) * wave.cycles).astype(np.int64) - 1
        inside = places < len(ratios)
        levels = np.zeros(len(ratios))
        levels[places[inside]] = amplitudes(spectrum, numbers, wave.frequency)[inside]
        turns[places[0]] = spectrum.start - 0.25
    else:
        levels = amplitudes(spectrum, ratios / wave.centre, wave.frequency) * (ratios >= 1)
    angles = (2 * np.pi * turns).astype(np.float32)
    return ratios, (levels * (np.cos(angles) + 1j * np.sin(angles))).astype(np.complex64)
