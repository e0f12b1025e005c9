"""Start, Slide, Modulate, Release, Cut and Silence."""

import numpy as np
import pytest

from tests.support.measure import RATE, brightness, cents, click, hertz, level, onset, peak, pitch, pitch_track
from tests.voices.playing import OCARINA, PIANO, STRINGS, note, play
from voices import TableSynth
from voices.commands import Cut, Hit, Modulate, Modulation, Release, Silence, Slide, Strip

RATES = [8000, 11025, 22050, 44100, 48000, 96000, 192000]


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("key", [33, 60.37, 93])
def test_pitch_is_within_a_tenth_of_a_cent(rate, key):
    audio = play([note(pitch=key)], rate=rate)
    assert cents(pitch(audio, 0.3, rate=rate, near=hertz(key)), hertz(key)) == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("frame", [0, 1, 127, 128, 129, 5000, 65535, 65536])
@pytest.mark.parametrize("command", [note(PIANO), Hit(1, 0, 42, 1)], ids=["piano", "hi-hat"])
def test_a_note_starts_on_its_frame_and_is_the_same_wherever_it_starts(frame, command):
    audio = play([(frame / RATE, command)], 1.5)
    assert round(onset(audio, threshold=-140) * RATE) == frame
    np.testing.assert_allclose(audio[frame : frame + 2000], play([command])[:2000], atol=1e-6)


def test_a_past_frame_means_at_once():
    synth = TableSynth()
    synth.render(1000)
    synth.schedule(10, note(PIANO))
    assert onset(synth.render(1000)) == 0


def test_commands_may_be_scheduled_in_any_order():
    script = [(0.1, note()), (0.3, Release(1)), (0.4, note(PIANO, name=2))]
    assert np.array_equal(play(script), play(script[::-1]))


def test_level_follows_the_square_of_velocity_and_a_gentle_touch_is_duller():
    loud, gentle = (play([note(PIANO, 60, velocity)]) for velocity in (1, 0.5))
    assert level(loud) - level(gentle) == pytest.approx(12, abs=1)
    assert brightness(gentle, 0, 0.3) < 0.9 * brightness(loud, 0, 0.3)


def test_soft_is_quieter_and_duller():
    normal, soft = (play([note(PIANO, 60, soft=soft)]) for soft in (False, True))
    assert 2 < level(normal) - level(soft) < 6
    assert brightness(soft, 0, 0.3) < 0.9 * brightness(normal, 0, 0.3)


def test_pan_keeps_the_power_and_adds_to_the_strip():
    centre, left = play([note()]), play([note(pan=-1)])
    assert level(left) == pytest.approx(level(centre), abs=0.01)
    assert peak(left[:, 1]) < -120
    np.testing.assert_allclose(play([Strip(0, pan=0.5), note(pan=-0.5)]), centre, atol=1e-6)
    np.testing.assert_allclose(play([Strip(0, pan=-0.8), note(pan=-0.8)]), left, atol=1e-6)


def test_a_glide_is_even_in_semitones_and_arrives_on_time():
    track = pitch_track(play([note(glide_from=66, glide_time=0.6)]), hertz(68))
    for time, key in [(0.2, 67), (0.4, 68), (0.7, 69)]:
        assert cents(track[round(time * RATE) :][:200].mean(), hertz(key)) == pytest.approx(0, abs=3)


def test_a_slide_starts_from_where_the_last_had_got_to_with_no_new_attack():
    audio = play([note(), (0.2, Slide(1, 73, 0.4)), (0.4, Slide(1, 67, 0.4))], 1.4)
    track = pitch_track(audio, hertz(69))
    assert cents(track[round(0.6 * RATE) :][:200].mean(), hertz(69)) == pytest.approx(0, abs=4)
    assert cents(pitch(audio, 0.85, near=hertz(67)), hertz(67)) == pytest.approx(0, abs=0.1)
    assert level(audio, 0.4, 0.42) == pytest.approx(level(audio, 0.38, 0.4), abs=0.5)


def test_modulate_moves_one_note_and_adds_to_the_strip():
    strip = Strip(0, modulation=Modulation(pitch=1, gain=0.5))
    pair = [strip, note(pitch=60, pan=-1), note(pitch=60, name=2, pan=1)]
    audio = play([*pair, (0.2, Modulate(1, Modulation(pitch=2, gain=0.5)))])
    assert cents(pitch(audio[:, 0], 0.3, near=hertz(63)), hertz(63)) == pytest.approx(0, abs=0.1)
    assert cents(pitch(audio[:, 1], 0.3, near=hertz(61)), hertz(61)) == pytest.approx(0, abs=0.1)
    assert level(audio[:, 1], 0.3) - level(audio[:, 0], 0.3) == pytest.approx(6.02, abs=0.1)


def test_a_new_note_does_not_inherit_modulation_from_a_finished_one():
    script = [note(), Modulate(1, Modulation(pitch=5)), (0.1, Cut(1)), (2, note(glide_from=68, glide_time=0.01))]
    assert cents(pitch(play(script, 2.6), 2.1), 440) == pytest.approx(0, abs=0.1)


def test_a_release_dies_away_gradually():
    audio = play([note(STRINGS), (0.5, Release(1))], 2)
    assert 3 < level(audio, 0.4, 0.5) - level(audio, 0.6, 0.7) < 20
    assert peak(audio, 1.6) < -120


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("time", [0.2, 0.2011, 0.2023])
def test_silence_ends_notes_tails_and_drums_within_10_ms(rate, time):
    script = [note(), note(STRINGS, name=2), (0.15, Release(2)), Hit(3, 0, 49, 1), (time, Silence(0))]
    audio = play(script, 0.3, rate)
    assert level(audio, time - 0.02, time, rate) > -40
    assert peak(audio, time + 0.01, rate=rate) < -120


@pytest.mark.parametrize("ending", [Cut(1), Silence(0), Release(1)])
def test_an_ending_makes_no_click_and_spares_other_notes(ending):
    other = note(OCARINA, 50, name=2, strip=1, pan=1)
    audio = play([note(OCARINA, 45, pan=-1), other, (0.5013, ending)])
    assert click(audio[:, 0], 0.49) < peak(audio[:, 0], 0.3, 0.49) - 44  # a step of a hundredth would fail
    assert peak(audio[:, 0], 0.8) < -120
    np.testing.assert_allclose(audio[:, 1], play([other])[:, 1], atol=1e-6)


def test_a_note_cut_on_its_first_frame_never_sounds():
    assert not play([(0.1, note(PIANO)), (0.1, Cut(1))]).any()


def test_a_name_used_again_releases_the_note_that_had_it():
    assert peak(play([note(), (0.1, note(pitch=72)), (0.2, Release(1))]), 0.6) < -120


def test_commands_on_unknown_or_finished_notes_are_harmless():
    first = [note(PIANO, name=7), (0.05, Cut(7)), (0.1, note())]
    stray = [Release(7), Cut(7), Slide(7, 80, 0.1), Modulate(7, Modulation(pitch=3)), Release(99), Silence(5)]
    nowhere = [Strip(64), Strip(-1), note(name=8, strip=64), Hit(9, 0, 5, 1), note(name=10, velocity=0)]
    np.testing.assert_allclose(play([*first, *nowhere, *((0.5, each) for each in stray)]), play(first), atol=1e-6)
