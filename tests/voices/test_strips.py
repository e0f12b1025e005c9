"""Every field of Strip, and Master's gain and pan."""

import numpy as np
import pytest

from tests.support.measure import (
    RATE,
    band_level,
    brightness,
    cents,
    click,
    envelope,
    hertz,
    level,
    peak,
    pitch,
    pitch_track,
)
from tests.voices.playing import CLARINET, OCARINA, PIANO, SAW, STRINGS, VIOLIN, note, play
from voices.commands import Hit, Lfo, Master, Modulation, Release, Shape, Strip

before_or_during = pytest.mark.parametrize("when", [0, 0.1], ids=["before the note", "during it"])
either_lfo = pytest.mark.parametrize("lfo", ["lfo1", "lfo2"])


def modulated(**fields):
    return Strip(0, modulation=Modulation(**fields))


def shaped(**fields):
    return Strip(0, shape=Shape(**fields))


def wobble(audio, start, end):
    """The peak depth in cents and the rate in Hz of the vibrato on an A4."""
    track = cents(pitch_track(audio, 440)[round(start * RATE) : round(end * RATE)], 440)
    return np.std(track) * np.sqrt(2), rate_of(track, RATE)


def rate_of(values, per_second):
    return np.abs(np.fft.rfft((values - values.mean()) * np.hanning(len(values)), 20 * per_second)).argmax() / 20


@before_or_during
@pytest.mark.parametrize("setting", [Strip(0, gain=0.25), modulated(gain=0.25), Master(gain=0.25)])
def test_gains_are_linear(when, setting):
    assert level(play([(when, setting), note()]), 0.2) - level(play([note()]), 0.2) == pytest.approx(-12.04, abs=0.01)


@pytest.mark.parametrize("setting", [Strip(0, pan=1), Master(pan=1)])
def test_pan_moves_a_sounding_note(setting):
    audio = play([note(), (0.5, setting)])
    assert peak(audio[:, 0], 0.51) < -120
    assert level(audio[:, 1], 0.51) > level(audio[:, 1], 0.3, 0.5) - 1


def test_a_note_starts_with_the_settings_given_at_its_frame():
    assert not play([(0.1003, Strip(0, gain=0)), (0.1003, note(PIANO))]).any()
    opened = play([Strip(0, gain=0), (0.1003, Strip(0)), (0.1003, note(PIANO))])
    np.testing.assert_allclose(opened, play([(0.1003, note(PIANO))]), atol=1e-6)


def test_the_last_of_many_settings_at_one_frame_holds():
    flood = [(0.2, Strip(0, gain=step / 1000)) for step in range(501)]
    assert np.array_equal(play([note(), *flood]), play([note(), flood[-1]]))


@before_or_during
@pytest.mark.parametrize("semitones", [-24, -0.37, 2, 24])
def test_bend_is_exact(when, semitones):
    audio, wanted = play([(when, modulated(pitch=semitones)), note()]), hertz(69 + semitones)
    assert cents(pitch(audio, 0.2, near=wanted), wanted) == pytest.approx(0, abs=0.1)


@before_or_during
@pytest.mark.parametrize("key", [45, 81])
def test_hertz_is_added_whatever_the_key(when, key):
    audio = play([(when, Strip(0, hertz=7)), note(pitch=key)])
    assert pitch(audio, 0.2, near=hertz(key)) == pytest.approx(hertz(key) + 7, abs=0.02)


@before_or_during
@pytest.mark.parametrize("command", [note(SAW, 57), Hit(1, 0, 52, 1)], ids=["tone", "drum"])
@pytest.mark.parametrize("setting", [lambda x: modulated(cutoff=2400 * x), lambda x: shaped(cutoff=0.7 * x)])
def test_cutoff_moves_the_brightness(when, command, setting):
    dull, usual, bright = (brightness(play([(when, setting(x)), command]), 0.2, 0.7) for x in (-1, 0, 1))
    assert dull < 0.8 * usual
    assert bright > (1.2 if command[2] == SAW else 0.99) * usual  # a cymbal's filter is open already


@before_or_during
def test_resonance_lifts_the_harmonics_near_the_cutoff(when):
    def emphasis(resonance):
        audio = play([(when, shaped(resonance=resonance)), note(SAW, 57)])
        return band_level(audio, 3500, 5000, 0.2) - band_level(audio, 200, 240, 0.2)

    assert emphasis(-1) + 2 < emphasis(0) < emphasis(1) - 6


def test_attack_offset():
    def rise(program, offset):
        levels = envelope(play([shaped(attack=offset), note(program, 48)], 1.5), 0.02)
        return np.argmax(levels > levels.max() - 6) * 0.02

    assert rise(STRINGS, -1) < rise(STRINGS, 0) / 2 < rise(STRINGS, 0.5) / 4
    assert rise(PIANO, 0) == 0 and rise(PIANO, 0.7) >= 0.04


def test_decay_offset():
    short, usual, long = (level(play([shaped(decay=offset), note(PIANO, 60)]), 0.5, 0.7) for offset in (-0.5, 0, 0.5))
    assert short + 4 < usual < long - 4


def test_release_offset_is_read_when_the_note_is_released():
    tails = (play([note(STRINGS), (0.4, shaped(release=offset)), (0.5, Release(1))]) for offset in (-0.5, 0, 0.5))
    short, usual, long = (level(tail, 0.65, 0.75) for tail in tails)
    assert short + 6 < usual < long - 6


@before_or_during
def test_vibrato_offsets(when):
    def vibrato(program=VIOLIN, start=0.6, end=1.9, **fields):
        return wobble(play([(when, shaped(**fields)), note(program)], 2), start, end)

    depth, rate = vibrato()
    assert 5 < depth < 25 and 4 < rate < 7
    assert vibrato(vibrato_depth=-1)[0] < depth / 4
    assert vibrato(vibrato_depth=1)[0] > depth * 3
    assert vibrato(CLARINET, vibrato_depth=0.5)[0] > 15
    assert vibrato(vibrato_rate=1)[1] == pytest.approx(2 * rate, abs=0.2)
    assert vibrato(vibrato_rate=-1)[1] == pytest.approx(rate / 2, abs=0.2)
    assert vibrato(start=0.6, end=1.2, vibrato_delay=1)[0] < depth / 4
    assert vibrato(start=0.12, end=0.3, vibrato_delay=-1)[0] > 1.5 * vibrato(start=0.12, end=0.3)[0]


@either_lfo
def test_lfo_pitch_depth_is_a_peak_with_no_delay_and_its_rate_adds(lfo):
    usual, faster = (play([modulated(**{lfo: Lfo(rate=rate, pitch=50)}), note()], 2.2) for rate in (0, 2))
    assert wobble(usual, 0.1, 2.1)[0] == pytest.approx(50, abs=1.5)
    assert wobble(usual, 0.05, 0.38)[0] > 40
    assert wobble(faster, 0.1, 2.1)[1] - wobble(usual, 0.1, 2.1)[1] == pytest.approx(2, abs=0.1)


@either_lfo
def test_lfo_gain_dips_by_its_depth(lfo):
    dips = envelope(play([modulated(**{lfo: Lfo(gain=0.5)}), note()])) - envelope(play([note()]))
    assert (dips[5:].max(), dips[5:].min()) == pytest.approx((0, -6.02), abs=0.2)


@either_lfo
def test_lfo_cutoff_sweeps_the_brightness(lfo):
    audio = play([modulated(**{lfo: Lfo(cutoff=1800)}), note(SAW)])
    centroids = [brightness(audio, time, time + 0.03) for time in np.arange(0.2, 0.9, 0.02)]
    assert max(centroids) > 2 * min(centroids)


@pytest.mark.parametrize(
    "jump",
    [
        Strip(0, gain=0),
        Strip(0, pan=1),
        Strip(0, reverb=1, chorus=1),
        Strip(0, hertz=12),
        modulated(pitch=2),
        modulated(gain=0),
        modulated(cutoff=-9600),
        modulated(lfo1=Lfo(3, 100, -2400, 1), lfo2=Lfo(3, 100, -2400, 1)),
        *(shaped(**{field: value}) for field in Shape._fields if field != "cutoff" for value in (-1, 1)),
        shaped(cutoff=-1),
        Master(gain=0),
        Master(pan=-1),
    ],
)
def test_a_jump_makes_no_click(jump):
    """A step of a hundredth of the note's amplitude would fail."""
    for time in (0.5, 0.5017):
        audio = play([note(OCARINA, 45), (time, jump)], 0.7, effects=True)
        assert click(audio, 0.45) < peak(audio, 0.3, 0.5) - 44
