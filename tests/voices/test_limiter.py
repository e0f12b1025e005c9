import numpy as np
import pytest

from tests.support.measure import RATE, band_level, level
from voices.limiter import Limiter


def sine(amplitude, seconds=1.0, hertz=100):
    wave = amplitude * np.sin(2 * np.pi * hertz * np.arange(round(seconds * RATE)) / RATE)
    return np.stack([wave, wave / 2], axis=1).astype(np.float32)


def test_normal_levels_pass_untouched():
    assert np.array_equal(Limiter(RATE).process(sine(0.79)), sine(0.79))


@pytest.mark.parametrize("amplitude", [1, 4, 1e6])
def test_a_loud_tone_is_turned_down_not_distorted(amplitude):
    out = Limiter(RATE).process(sine(amplitude))
    assert 0.9 < np.abs(out).max() < 0.99
    assert band_level(out, 150, 20000, 0.1) < band_level(out, 90, 110, 0.1) - 55
    np.testing.assert_allclose(out[:, 1], out[:, 0] / 2, atol=1e-6)


def test_the_gain_comes_back_and_blocks_do_not_matter():
    audio = np.concatenate([sine(2, 0.1), sine(0.5, 1.5)])
    whole, limiter = Limiter(RATE).process(audio.copy()), Limiter(RATE)
    pieces = np.concatenate([limiter.process(piece.copy()) for piece in np.array_split(audio, 301)])
    np.testing.assert_allclose(pieces, whole, atol=1e-6)
    assert level(whole, 0.1, 0.2) < level(audio, 0.1, 0.2) - 4
    assert np.array_equal(whole[RATE:], audio[RATE:])


def test_values_that_are_not_finite_become_silence():
    audio = sine(0.5)
    audio[100:103, 0] = np.nan, np.inf, -np.inf
    out = Limiter(RATE).process(audio)
    assert not out[100:103, 0].any()
    assert np.array_equal(out[103:], sine(0.5)[103:])
