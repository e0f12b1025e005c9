import numpy as np
import pytest

from tests.support.measure import (
    RATE,
    band_level,
    cents,
    click,
    decibels,
    envelope,
    level,
    onset,
    peak,
    pitch_track,
    spectrum,
)
from tests.voices.playing import OCARINA, SAW, note, play
from voices.commands import Chorus, Cut, Hit, Master, Reverb, Strip

STICK = Hit(1, 0, 37, 1)
STILL = Chorus(depth=0, feedback=0)


def wet(script, seconds=1.5, rate=RATE):
    return play(script, seconds, rate, effects=True) - play(script, seconds, rate)


def reverberated(source=STICK, seconds=1.5, rate=RATE, **fields):
    return wet([Master(reverb=Reverb(**fields)), Strip(0, reverb=1), source], seconds, rate)


def chorused(settings, source=STICK, seconds=1.5):
    return wet([Master(chorus=settings), Strip(0, chorus=1), source], seconds)


def decay_time(audio):
    """Seconds per 60 dB, from Schroeder's backward integral between -5 and -25 dB."""
    energy = np.cumsum((audio[::-1].astype(float) ** 2).sum(axis=1))[::-1]
    return 3 * (np.argmax(energy < energy[0] * 10**-2.5) - np.argmax(energy < energy[0] * 10**-0.5)) / RATE


def test_nothing_is_added_without_a_send_or_with_effects_off():
    assert not wet([STICK]).any()
    assert np.array_equal(play([Strip(0, reverb=1, chorus=1), STICK]), play([STICK]))


def test_rooms_are_shorter_than_halls_and_time_stretches_them():
    times = [decay_time(reverberated(character=character, seconds=3)) for character in range(6)]
    assert 0.3 < times[0] < times[1] < times[2] < min(times[3:]) and max(times) < 2.5
    short, long = (decay_time(reverberated(time=time, seconds=5)) for time in (0.25, 0.75))
    assert 3 < long / short < 5


@pytest.mark.parametrize("character", range(6))
def test_a_tail_is_wide_balanced_and_dense(character):
    tail = reverberated(Hit(1, 0, 38, 1), character=character)
    assert abs(np.corrcoef(tail.T)[0, 1]) < 0.4
    assert level(tail[:, 0]) == pytest.approx(level(tail[:, 1]), abs=3)
    assert np.abs(np.diff(envelope(tail, 0.02)[6:22])).max() < 7


def test_the_reverb_keeps_the_highs():
    def tilt(audio):
        frequencies, amplitudes = spectrum(audio, 0, 1)
        high, low = (
            np.linalg.norm(amplitudes[(frequencies > edge) & (frequencies < 1.5 * edge)]) for edge in (6e3, 1e3)
        )
        return decibels(high / low)

    sea = note(122, 72)  # steady noise
    assert tilt(reverberated(sea)) > tilt(play([sea], 1.5)) - 6


@pytest.mark.parametrize("rate", [8000, 22050, 44100, 96000, 192000])
def test_the_reverb_is_alike_at_every_rate(rate):
    tom = Hit(1, 0, 39, 1, pitch=-12)
    assert level(reverberated(tom, rate=rate), 0.4, 1, rate) == pytest.approx(level(reverberated(tom), 0.4, 1), abs=3)


def test_levels_and_sends_are_linear():
    assert level(reverberated(level=2)) - level(reverberated()) == pytest.approx(6.02, abs=0.01)
    assert level(chorused(Chorus(level=2))) - level(chorused(Chorus())) == pytest.approx(6.02, abs=0.01)
    assert level(wet([Strip(0, reverb=0.5), STICK])) - level(reverberated()) == pytest.approx(-6.02, abs=0.01)
    assert level(wet([Strip(0, chorus=0.5), STICK])) - level(chorused(Chorus())) == pytest.approx(-6.02, abs=0.01)


def test_the_delay_repeats_at_its_time_and_feedback_adds_repeats():
    once, again = (reverberated(character=6, time=2 / 3, feedback=feedback) for feedback in (0, 0.5))
    assert onset(once) == pytest.approx(0.3, abs=0.005)
    assert peak(once, 0.55) < -100
    assert level(again, 0.6, 0.9) - level(again, 0.3, 0.6) == pytest.approx(-7, abs=0.2)


def test_the_panning_delay_alternates():
    left, right = reverberated(character=7, time=2 / 3, feedback=0.5).T
    assert level(left, 0.3, 0.5) > level(right, 0.3, 0.5) + 40
    assert level(right, 0.6, 0.8) > level(left, 0.6, 0.8) + 40
    assert level(left, 0.9, 1.1) > level(right, 0.9, 1.1) + 40


@pytest.mark.parametrize(
    "effect",
    [lambda x: reverberated(note(SAW, 45), dullness=x), lambda x: chorused(STILL._replace(dullness=x), note(SAW, 45))],
    ids=["reverb", "chorus"],
)
def test_dullness_takes_off_the_treble(effect):
    plain, dull = effect(0), effect(1)
    assert band_level(dull, 2500, 4000) < band_level(plain, 2500, 4000) - 9
    assert band_level(dull, 100, 120) == pytest.approx(band_level(plain, 100, 120), abs=1)


@pytest.mark.parametrize("delay", [0.005, 0.03, 0.1])
def test_chorus_delay(delay):
    assert onset(chorused(STILL._replace(delay=delay))) == pytest.approx(delay, abs=0.0001)


@pytest.mark.parametrize(("rate", "depth"), [(1, 0.1), (1, 0.3), (3, 0.1)])
def test_chorus_bends_the_pitch_as_a_moving_delay_must(rate, depth):
    audio = chorused(Chorus(rate=rate, depth=depth, feedback=0), note(), 2.4)
    left, right = (cents(pitch_track(side, 440)[RATE // 5 : -RATE // 5], 440) for side in audio.T)
    assert np.std(left) * np.sqrt(2) == pytest.approx(cents(1 + np.pi * rate * depth * 0.02, 1), rel=0.05)
    assert np.abs(np.fft.rfft(left)).argmax() == 2 * rate
    assert abs(np.corrcoef(left, right)[0, 1]) < 0.2


def test_chorus_feedback_and_its_send_to_the_reverb():
    assert peak(chorused(STILL), 0.2) < -120
    assert level(chorused(STILL._replace(delay=0.1, feedback=1)), 0.5, 0.7) > -60
    assert level(chorused(STILL._replace(to_reverb=1)), 0.3, 0.5) > -70


@pytest.mark.parametrize(
    "jump",
    [
        *(Master(reverb=Reverb(character)) for character in (0, 5, 6, 7)),
        *(Master(reverb=Reverb(**{field: value})) for field in ("level", "time", "dullness") for value in (0, 1)),
        *(Master(chorus=Chorus(**{field: value})) for field in Chorus._fields for value in (0, 1)),
    ],
)
@pytest.mark.parametrize("before", [Reverb(), Reverb(6, time=0.1, feedback=0.6)], ids=["hall", "delay"])
def test_a_change_of_effect_makes_no_click(before, jump):
    script = [Master(reverb=before), Strip(0, reverb=1, chorus=1), note(OCARINA, 45), (0.5013, jump)]
    audio = play(script, 1.1, effects=True)
    assert click(audio, 0.45) < peak(audio, 0.3) - 44


def test_the_longest_settings_still_die_away():
    master = Master(reverb=Reverb(4, 2, 1), chorus=Chorus(2, 1, 0, 10, 1, 0, 1))
    audio = play([master, Strip(0, reverb=1, chorus=1), note(SAW), (1, Cut(1))], 10, 8000, effects=True)
    assert level(audio, 9, rate=8000) < level(audio, 0, 1, 8000) - 40
