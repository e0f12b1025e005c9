"""The SoundFont synth through its commands. The charts' rules are measured on it in tests/audio."""

import numpy as np
import pytest

from tests.support.measure import RATE, cents, click, level, onset, peak, pitch
from tests.support.soundfont import font, needs_fluidsynth, tone, write_font  # noqa: F401
from voices.commands import Cut, Hit, Master, Release, Shape, Silence, Slide, Start, Strip
from voices.soundfont import SoundFontSynth, load_soundfont

# ruff: noqa: F811

pytestmark = needs_fluidsynth
FLUTE = 79
STEADY = Shape(vibrato_depth=-1)


@pytest.fixture
def played(font):
    def play(commands, blocks=(RATE,), effects=False):
        synth = SoundFontSynth(load_soundfont(str(font)), RATE, effects)
        for seconds, command in commands:
            synth.schedule(round(seconds * RATE), command)
        return np.concatenate([synth.render(frames) for frames in blocks])

    return play


def test_the_size_of_the_blocks_does_not_matter(played):
    commands = [
        (0, Strip(0, reverb=0.5, chorus=0.5)),
        (0.011, Start(1, 0, 81, 60, 0.8, glide_from=55, glide_time=0.05)),
        (0.1, Strip(0, gain=0.5, pan=0.5, reverb=0.5)),
        (0.103, Master(gain=0.5)),
        (0.15, Hit(2, 0, 38, 1)),
        (0.17, Slide(1, 64, 0.02)),
        (0.2, Cut(1)),
    ]
    whole, pieces = (played(commands, blocks, effects=True) for blocks in ([12000], [1, 63, 100, 0, 836] * 12))
    assert level(whole) > -50 and np.abs(whole - pieces).max() < 1e-5


@pytest.mark.parametrize("frame", [1, 64, 4801])
def test_a_note_starts_within_64_frames(played, frame):
    first, later = (onset(played([(at / RATE, Start(1, 0, 81, 69, 1))])) for at in (0, frame))
    assert 0 <= round((later - first) * RATE) - frame < 64


def test_a_cut_in_a_long_release_is_quick_and_has_no_click(played):
    long = Strip(0, shape=STEADY._replace(release=1))
    audio = played([(0, long), (0, Start(1, 0, FLUTE, 57, 1)), (0.3, Release(1)), (0.4, Silence(0))])
    assert level(audio, 0.38, 0.4) > -45 and peak(audio, 0.41) < -100
    assert click(audio, 0.39, 0.45) < click(audio, 0.1, 0.3) + 6


def test_a_reused_voice_is_not_taken_for_its_old_note(played):
    first = [(0, Strip(0, shape=STEADY)), (0, Start(1, 0, FLUTE, 60, 1)), (0.02, Release(1))]
    audio = played([*first, (0.4, Start(2, 0, FLUTE, 69, 1)), (0.5, Slide(1, 72, 0)), (0.6, Cut(1))])
    assert cents(pitch(audio, 0.65, 1), 440) == pytest.approx(0, abs=1)


def test_more_routes_than_channels(played):
    hits = [(0.004 * number, Hit(number, 1, 42, 0.1, reverb=number / 100)) for number in range(100)]
    audio = played([(0, Strip(0, pan=-1)), (0, Strip(1, pan=1)), (0, Start(999, 0, FLUTE, 69, 1)), *hits])
    assert level(audio[:, 0], 0.7, 1) > -35 and level(audio[:, 1], 0.7, 1) < -100
    assert level(audio[:, 1], 0.39, 0.41) > -90


def test_thousands_of_notes_at_once_all_end(font):
    synth = SoundFontSynth(load_soundfont(str(font)), RATE, effects=False)
    for number in range(3000):
        synth.schedule(0, Start(number, 0, 81, 30 + number % 60, 0.5))
        synth.schedule(0, Cut(number))
    assert np.abs(synth.render(RATE // 4)).max() <= 1 and synth.idle


def test_a_looped_drum_dies_away_with_no_release(tmp_path):
    applause = write_font(tmp_path / "looped.sf2", {(128, 0): [tone("saw")]})
    synth = SoundFontSynth(load_soundfont(str(applause)), RATE, effects=False)
    synth.schedule(0, Hit(1, 0, 88, 1))
    audio = synth.render(9 * RATE)
    assert level(audio, 1, 1.1) > level(audio, 0.1, 0.2) - 15 and synth.idle
