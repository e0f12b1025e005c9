import numpy as np
import pytest

from tests.support.measure import brightness, cents, level, onset, peak, pitch
from tests.voices.playing import play
from voices import TableSynth
from voices.commands import Cut, Hit, Modulation, Release, Strip

KICK, SNARE, CLOSED_HAT, PEDAL_HAT, OPEN_HAT, CRASH, CLAVES, TRIANGLE = 36, 38, 42, 44, 46, 49, 75, 81
TOMS = 41, 43, 45, 47, 48, 50
KITS = 8, 16, 24, 25, 32, 40, 48


def hit(key, name=1, strip=0, velocity=0.8, **fields):
    return Hit(name, strip, key, velocity, **fields)


def balance(audio):
    return level(audio[:, 1]) - level(audio[:, 0])


@pytest.mark.parametrize("kit", [0, *KITS, 56])
def test_every_key_sounds_and_ends_by_itself(kit):
    synth = TableSynth(22050, effects=False)
    for key in range(27, 88):
        synth.schedule(0, hit(key, kit=kit))
        assert -45 < peak(synth.render(22050 * 7)) < -3, key
        assert synth.idle, key


def test_the_kit_is_laid_out_from_low_to_high():
    kick, snare, hat = (brightness(play([hit(key)]), 0, 0.08) for key in (KICK, SNARE, CLOSED_HAT))
    assert kick < 500 < 1500 < snare < hat
    toms = [play([hit(key)]) for key in TOMS]
    assert np.all(np.diff([pitch(tom, 0.2, 0.6) for tom in toms]) > 8)
    assert np.all(np.diff([balance(tom) for tom in toms]) > 1)


@pytest.mark.parametrize("closer", [CLOSED_HAT, PEDAL_HAT])
def test_a_hi_hat_chokes_the_open_one_on_its_own_strip(closer):
    assert peak(play([hit(OPEN_HAT), (0.1, hit(closer, 2))]), 0.35) < -120
    assert level(play([hit(OPEN_HAT), (0.1, hit(closer, 2, strip=1))]), 0.35, 0.45) > -65


def test_a_group_can_be_given_or_taken_away():
    assert peak(play([hit(CRASH, group=20), (0.1, hit(CLAVES, 2, group=20))]), 0.4) < -120
    assert level(play([hit(OPEN_HAT, group=0), (0.1, hit(CLOSED_HAT, 2))]), 0.35, 0.45) > -65


def test_a_hit_can_be_released_or_cut():
    ringing = level(play([hit(CRASH)]), 0.5, 0.6)
    assert -120 < level(play([hit(CRASH), (0.1, Release(1))]), 0.5, 0.6) < ringing - 10
    assert peak(play([hit(CRASH), (0.1, Cut(1))]), 0.11) < -120


def test_pitch_offset_and_bend_transpose_a_drum():
    usual = pitch(play([hit(CLAVES)]), 0.02, 0.1)
    for script in [hit(CLAVES, pitch=-5)], [hit(CLAVES), (0.001, Strip(0, modulation=Modulation(pitch=-5)))]:
        assert cents(pitch(play(script), 0.02, 0.1), usual) == pytest.approx(-500, abs=1)


def test_gain_velocity_and_pan():
    usual = play([hit(TRIANGLE)])
    assert level(play([hit(TRIANGLE, gain=0.5)])) - level(usual) == pytest.approx(-6.02, abs=0.01)
    assert level(play([hit(TRIANGLE, velocity=0.4)])) - level(usual) == pytest.approx(-12, abs=1.5)
    assert balance(usual) < -3
    assert balance(play([hit(TRIANGLE, pan=0)])) == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("send", ["reverb", "chorus"])
def test_send_factors_scale_the_strip_sends(send):
    def wet(factor):
        return play([Strip(0, **{send: 1}), hit(SNARE, **{send: factor})], effects=True) - play([hit(SNARE)])

    assert peak(wet(0)) < -120
    assert level(wet(1)) - level(wet(0.5)) == pytest.approx(6.02, abs=0.05)
    assert onset(wet(1)) > 0


def test_each_kit_has_its_own_snare_at_about_the_same_level():
    snares = [play([hit(SNARE, kit=kit)], 0.3) for kit in (0, *KITS)]
    for number, snare in enumerate(snares):
        assert level(snare) == pytest.approx(level(snares[0]), abs=8)
        assert all(level(snare - other) > level(snare) - 10 for other in snares[:number])


def test_an_unknown_kit_falls_back_within_its_group():
    assert np.array_equal(play([hit(SNARE, kit=17)]), play([hit(SNARE, kit=16)]))
    assert np.array_equal(play([hit(SNARE, kit=30)]), play([hit(SNARE, kit=25)]))
    assert np.array_equal(play([hit(SNARE, kit=127)]), play([hit(SNARE)]))


def test_the_effects_kit_has_the_keys_of_general_midi_2():
    assert np.array_equal(play([hit(46, kit=56)]), play([hit(34)]))  # the metronome's bell
    assert brightness(play([hit(80, kit=56)]), 0.3, 0.8) < brightness(play([hit(80)]), 0, 0.1) / 2  # thunder
