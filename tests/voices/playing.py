"""Plays timed commands through the table synth."""

import numpy as np

from tests.support.measure import RATE
from voices import TableSynth
from voices.commands import Start

PIANO, ORGAN, VIOLIN, STRINGS, CLARINET, OCARINA, SAW = 0, 16, 40, 48, 71, 79, 81


def play(script, seconds=1.0, rate=RATE, effects=False):
    """`script` holds (seconds, command) pairs, and bare commands for time 0."""
    synth = TableSynth(rate, effects=effects)
    for entry in script:
        time, command = entry if type(entry) is tuple else (0, entry)
        synth.schedule(round(time * rate), command)
    return synth.render(round(seconds * rate))


def play_live(commands, frames, sizes, rate=RATE):
    """Renders blocks of the given sizes, scheduling each (frame, command) just before its block."""
    synth, waiting, blocks, done = TableSynth(rate), sorted(commands, key=lambda entry: entry[0])[::-1], [], 0
    while done < frames:
        size = min(sizes[len(blocks) % len(sizes)], frames - done)
        done += size
        while waiting and waiting[-1][0] < done:
            synth.schedule(*waiting.pop())
        blocks.append(synth.render(size))
    return np.concatenate(blocks)


def note(program=CLARINET, pitch=69, velocity=0.8, name=1, strip=0, **fields):
    """The clarinet is steady: one oscillator, no vibrato, hardly any noise."""
    return Start(name, strip, program, pitch, velocity, **fields)
