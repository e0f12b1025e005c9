"""What the audio process does with samples that were rendered ahead: no key may cause a click."""

import numpy as np
import pytest

from receiver.audio.sample_queue import Jump, Pause, SampleQueue, Samples
from tests.support.measure import RATE, click


def wave(hertz):
    return np.repeat(0.5 * np.sin(2 * np.pi * hertz / RATE * np.arange(RATE, dtype=np.float64))[:, None], 2, 1).astype(
        "f"
    )


LOW, HIGH = wave(110), wave(173)


def played(*commands):
    """The first second of LOW, with each list of commands 256 frames after the last, from frame 2560."""
    queue = SampleQueue(RATE)
    queue.schedule(0, Samples(0, LOW.tobytes()))
    blocks = []
    for due in [[]] * 10 + [*commands] + [[]] * 20:
        for command in due:
            queue.schedule(0, command)
        blocks.append(queue.render(256))
    return np.concatenate(blocks), queue


@pytest.mark.parametrize(
    ("commands", "source", "reached"),
    [
        ([[Samples(1000, HIGH[1000:].tobytes())]], HIGH, 31 * 256),
        ([[Samples(4000, HIGH[4000:].tobytes())]], HIGH, 31 * 256),
        ([[Samples(0, HIGH[:100].tobytes())]], LOW, 31 * 256),
        ([[Jump(9000)], [Samples(9000, HIGH[9000:].tobytes())]], HIGH, 9000 + 21 * 256),
        ([[Pause(True)], [], [Pause(False)]], LOW, 31 * 256),
        ([[Pause(True)], [Jump(70), Samples(70, HIGH[70:].tobytes())], [Pause(False)]], HIGH, 70 + 21 * 256),
    ],
)
def test_each_change_is_smooth_and_then_exact(commands, source, reached):
    audio, queue = played(*commands)
    assert click(audio) < click(HIGH) + 12  # a step would be 60 dB above it
    assert queue.played == reached and np.array_equal(audio[-2000:], source[reached - 2000 : reached])


def test_a_pause_is_silent_and_keeps_its_place():
    audio, queue = played([Pause(True)])
    assert not audio[4000:].any() and queue.played == 2560 and not queue.idle


@pytest.mark.parametrize("before", [[], [Pause(True)]])
def test_a_songs_first_samples_are_untouched(before):
    queue = SampleQueue(RATE)
    for command in (*before, Pause(False), Jump(0), Samples(0, LOW.tobytes())):
        queue.schedule(0, command)
    assert np.array_equal(queue.render(2000), LOW[:2000])
