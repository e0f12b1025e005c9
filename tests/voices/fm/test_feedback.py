"""The feedback loop against the recursion written out sample by sample."""

import math

import numpy as np
import pytest

from tests.support.fm import RATE, decibels, part, play, spectrum
from voices.fm.commands import Operator, Patch, Start

LOOPS = {28: (5,), 6: (6, 5), 4: (6, 5, 4)}


def gain(level):
    return 2 * 2 ** ((level - 99) / 8)


def compare(algorithm, feedback, levels, key, seconds=0.5):
    """Ours and the reference. In algorithm 28 the loop is heard through operators 4 and 3 at level 70."""
    chain = {28: (5, 4, 3), **{number: LOOPS[number] for number in (4, 6)}}[algorithm]
    level_of = dict(zip(chain, (*levels, 70, 70), strict=False))
    patch = Patch(tuple(Operator(level=level_of.get(number, 0)) for number in range(1, 7)), algorithm, feedback)
    factor = 2.0 ** (feedback - 8) / (1 if algorithm == 28 else 4)
    cycles_per_frame = 440 * 2 ** ((key - 69) / 12) / RATE
    last = older = 0.0
    reference = []
    for frame in range(round(RATE * seconds)):
        signal = factor * (last + older) / 2
        for number in chain:
            signal = gain(level_of[number]) * math.sin(2 * math.pi * (frame * cycles_per_frame + signal))
            if number == LOOPS[algorithm][-1]:
                older, last = last, signal
        reference.append(signal / 8 / {28: 3, 6: 3, 4: 2}[algorithm])
    ours = play([patch, Start(0, key, 100)], seconds)
    return part(ours, 0.3, seconds), part(np.array(reference), 0.3, seconds)


@pytest.mark.parametrize("key", [48, 60, 84])
@pytest.mark.parametrize(
    ("algorithm", "feedback", "levels"),
    [
        (28, 3, [99]),
        (28, 7, [82]),
        (28, 5, [99]),
        (28, 7, [85]),
        (6, 6, [70, 99]),
        (4, 5, [70, 70, 99]),
        (6, 7, [68, 99]),
    ],
)
def test_waveform_where_the_loop_is_stable(algorithm, feedback, levels, key):
    ours, reference = compare(algorithm, feedback, levels, key)
    assert decibels(ours - reference - np.mean(ours - reference)) < decibels(reference) - 40


@pytest.mark.parametrize("key", [36, 60, 84])
@pytest.mark.parametrize(
    ("algorithm", "feedback", "levels"),
    [(28, 7, [88]), (28, 6, [99]), (28, 7, [99]), (6, 7, [76, 99]), (4, 7, [72, 72, 99])],
)
def test_octave_bands_where_it_rings_or_makes_noise(algorithm, feedback, levels, key):
    ours, reference = (
        10 * np.log10(np.add.reduceat(10 ** (spectrum(sound) / 10), 1200 * 2 ** np.arange(7)))
        for sound in compare(algorithm, feedback, levels, key, 1.8)
    )
    assert np.abs(ours - reference)[reference > reference.max() - 40].max() < 1.5
