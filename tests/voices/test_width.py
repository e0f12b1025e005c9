"""Stereo width: keyboards and ensembles by key, and ensembles by layer too. It must survive mono, and obey the pan."""

import numpy as np
import pytest

from tests.support.measure import cents, hertz, level, mean_pitch, mono, peak
from tests.voices.playing import PIANO, STRINGS, note, play
from voices.commands import Cut, Modulate, Modulation, Release, Silence, Slide, Strip
from voices.tones.programs import PROGRAMS

WIDE = [number for number, program in enumerate(PROGRAMS) if any(layer.side for layer in program.tone.layers)]


def balance(audio):
    return level(audio[:, 1]) - level(audio[:, 0])


def test_the_piano_runs_from_left_to_right_and_never_leaves_a_channel():
    low, tenor, middle, high, top = (balance(play([note(PIANO, key)], 0.1)) for key in (21, 50, 62, 74, 108))
    assert -15 < low < tenor < -3 and 3 < high < top < 15
    assert middle == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("program", "direction"),
    [
        *((program, 1) for program in (4, 5, 6, 7, 11, 12, 15, 16, 19, 24, 25, 46, 107)),  # as the player hears them
        *((program, -1) for program in (45, 48, 52, 61, 89)),  # as an orchestra is seated
    ],
)
def test_the_key_places_a_note_and_mono_keeps_it(program, direction):
    low, high = (play([note(program, key)], 2) for key in (43, 81))
    assert -12 < direction * balance(low) < -2 and 2 < direction * balance(high) < 12
    assert all(level(mono(audio)) > level(audio) - 2 for audio in (low, high))


@pytest.mark.parametrize("program", [27, 33, 40, 56, 73, 109])
def test_a_solo_instrument_stays_in_the_centre(program):
    for key in (43, 81):
        np.testing.assert_allclose(*play([note(program, key)], 0.1).T, atol=1e-7)


@pytest.mark.parametrize("program", WIDE)
def test_a_wide_tone_is_balanced_and_loses_little_in_mono(program):
    audio = play([note(program, key, name=key) for key in (55, 60, 64, 69)], 2)
    assert level(audio[:, 0] - audio[:, 1]) > level(audio[:, 0] + audio[:, 1]) - 12
    assert abs(balance(audio)) < 2.5
    assert level(mono(audio)) > level(audio) - 1.5


@pytest.mark.parametrize("program", [PIANO, STRINGS])
@pytest.mark.parametrize("key", [30, 96])
def test_a_hard_pan_is_hard_and_keeps_the_power(program, key):
    centre, left, right = (play([Strip(0, pan=pan), note(program, key)], 3) for pan in (0, -1, 1))
    assert peak(left[:, 1]) < -120 and peak(right[:, 0]) < -120
    assert (level(left), level(right)) == pytest.approx((level(centre), level(centre)), abs=1.5)


@pytest.mark.parametrize("ending", [Release(1), Cut(1), Silence(0)])
def test_an_ending_reaches_the_side_layer(ending):
    assert peak(play([note(STRINGS), (0.3, ending)], 1.6), 1.4) < -120


@pytest.mark.parametrize("move", [Slide(1, 72, 0), Modulate(1, Modulation(pitch=3))])
def test_a_change_of_pitch_reaches_the_side_layer(move):
    audio = play([note(STRINGS), (0.1, move)])
    assert abs(cents(mean_pitch(audio[:, 0] - audio[:, 1], hertz(72), 0.2), hertz(72))) < 15


def test_a_wide_note_counts_once_toward_the_limit_on_notes():
    held = [note(STRINGS, 40 + number / 4, 0.1, name=number) for number in range(2, 122)]
    tail = [note(STRINGS, 90, 0.1), (0.1, Release(1))]
    together = play([*tail, *((0.11, each) for each in held)], 0.2)
    np.testing.assert_allclose(together - play([(0.11, each) for each in held], 0.2), play(tail, 0.2), atol=1e-6)
