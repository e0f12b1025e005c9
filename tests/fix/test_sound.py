"""A repair as it is heard."""

import numpy as np

from receiver import render
from receiver.fix import fix
from tests.support.checking import XG_ON
from tests.support.fixing import BEAT, note, song
from tests.support.measure import level, stretch


def test_both_drum_parts_of_an_xg_song_sound_as_drums():
    kick, snare = note(BEAT, 100, 36, 10), note(3 * BEAT, 100, 38, 11)
    written = song([(0, XG_ON), *kick], [(0, "BA 00 7F"), (0, "CA 00"), *snare])
    by_hand = song(kick + note(3 * BEAT, 100, 38, 10))
    before, after, wanted = (render(each, dry=True, end=2) for each in (written, fix(written).data, by_hand))

    def likeness(audio, start):
        ours, theirs = (stretch(each, start, start + 0.2).ravel() for each in (audio, wanted))
        return np.dot(ours, theirs) / np.linalg.norm(ours) / np.linalg.norm(theirs)

    assert likeness(before, 1.5) < 0.3
    assert min(likeness(after, 0.5), likeness(after, 1.5)) > 0.99
    assert abs(level(after, 1.5, 1.7) - level(wanted, 1.5, 1.7)) < 0.5
