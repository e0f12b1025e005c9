"""dexed-py as the oracle. We match its envelope clock; its LFO runs 3.3% fast, and its tremolo has another law."""

import numpy as np
import pytest

from tests.support.fm import both, decibels, part, partial_errors, pitch, pitch_track, sine, spectrum
from voices.fm.algorithms import ALGORITHMS
from voices.fm.commands import Lfo, Operator, Patch, PitchEnvelope

dexed = pytest.importorskip("dexed")


def test_carriers_and_feedback_edges():
    for index, algorithm in enumerate(ALGORITHMS):
        assert list(algorithm.carriers) == sorted(dexed.get_carriers(index))
        assert {algorithm.loop[0], algorithm.loop[-1]} == set(dexed.get_feedback_edge(index))
    assert len(ALGORITHMS) == 32


def test_sustained_partials_of_random_voices():
    """Every algorithm with feedback 0-6. The aim is 1.5 dB; the one miss is named, so that no other can join it."""
    worst = {
        (algorithm, feedback): partial_errors(1000 * feedback + algorithm, algorithm, feedback).max()
        for algorithm in range(1, 33)
        for feedback in range(7)
    }
    assert worst.pop((11, 5)) < 1.6
    assert {voice: error for voice, error in worst.items() if error > 1.5} == {}


@pytest.mark.parametrize("algorithm", range(1, 33))
def test_feedback_7_by_octave_bands(algorithm):
    """At full level the loop makes noise, which has no partials to compare."""
    operators = tuple(Operator(level=99 if index in ALGORITHMS[algorithm - 1].loop else 75) for index in range(6))
    ours, theirs = (
        10 * np.log10(np.add.reduceat(10 ** (spectrum(part(sound, 0.1, 1.6)) / 10), 1080 * 2 ** np.arange(8)))
        for sound in both(Patch(operators, algorithm, 7), held=1.6, seconds=1.6)
    )
    assert np.abs(ours - theirs)[theirs > theirs.max() - 40].max() < 1.5


@pytest.mark.parametrize(
    "fields",
    [
        {"rates": (40, 45, 35, 50), "levels": (99, 70, 85, 0)},
        {"rates": (55, 30, 30, 40), "levels": (90, 99, 60, 0), "rate_scaling": 5},
        {"rates": (25, 99, 99, 45)},  # released during the attack
        {"rates": (20, 50, 40, 45), "levels": (3, 99, 80, 0)},  # the first level is under the floor
    ],
)
def test_envelope_shapes(fields):
    ours, theirs = (
        np.array([decibels(window) for window in sound.reshape(-1, 1200)])
        for sound in both(sine(coarse=2, **fields), key=69, held=1.0, seconds=1.5)
    )
    heard = np.maximum(ours, theirs) > -60
    assert heard.sum() > 10
    assert np.abs(ours - theirs)[heard].max() < 1.5


@pytest.mark.parametrize("curve", range(4))
def test_key_and_velocity_scaling(curve):
    patch = sine(level=80, left_depth=40, right_depth=30, left_curve=curve, right_curve=curve, velocity_sensitivity=4)
    for key, velocity in ((40, 127), (52, 40), (61, 80), (74, 100), (90, 64)):
        ours, theirs = (decibels(part(sound, 0.1, 0.3)) for sound in both(patch, key, velocity, 0.3, 0.3))
        assert ours == pytest.approx(theirs, abs=0.4)


@pytest.mark.parametrize(
    "fields",
    [
        {"coarse": 0},
        {"coarse": 3, "fine": 41},
        {"detune": 7},
        {"detune": -5},
        {"fixed": True, "coarse": 2, "fine": 64},
        {"fixed": True, "coarse": 7, "detune": 6},
    ],
)
def test_frequencies(fields):
    ours, theirs = (pitch(sound[4800:]) for sound in both(sine(**fields)))
    assert ours == pytest.approx(theirs, abs=0.002)


def pitch_curves(patch, held, seconds):
    times = np.arange(0.02, seconds - 0.02, 0.005)
    return [np.interp(times, *pitch_track(sound)) for sound in both(patch, 81, 100, held, seconds)]


def test_pitch_envelope():
    envelope = PitchEnvelope((60, 50, 40, 55), (70, 35, 50, 42))
    ours, theirs = pitch_curves(sine(rates=(99, 99, 99, 10))._replace(pitch_envelope=envelope), 2.0, 2.5)
    assert np.ptp(theirs) > 12
    assert np.abs(ours - theirs).max() < 0.15


@pytest.mark.parametrize("wave", range(5))
def test_vibrato_waves(wave):
    ours, theirs = pitch_curves(Patch(lfo=Lfo(wave, speed=12, pitch_depth=60, pitch_sensitivity=4)), 0.45, 0.45)
    assert np.ptp(ours) == pytest.approx(np.ptp(theirs), rel=0.06)
    assert np.percentile(np.abs(ours - theirs), 90) < 0.1 * np.ptp(theirs)


def test_lfo_delay():
    ours, theirs = (
        np.abs(curve[:360] - 81).reshape(-1, 30).max(axis=1)
        for curve in pitch_curves(Patch(lfo=Lfo(4, speed=68, delay=65, pitch_depth=99)), 2, 2)
    )
    assert theirs[0] < 0.02 < 1 < theirs[-1]
    assert ours == pytest.approx(theirs, abs=0.1)
