"""The callback on a clock of the test's own, so that its timing can be checked to the frame."""

import random
import socket

import numpy as np
import pytest

from receiver import Receiver, render
from receiver.audio.callback import MARGIN, Callback, FrameClock
from receiver.audio.ipc import Connection
from receiver.audio.performer import make_performer, make_synth
from receiver.files import parse_script
from receiver.run.playback import run

RATE, BLOCK = 48000, 256
PIECE = """
@0.1    C0 30 B0 5B 60 5D 40 90 3C 64
@0.1335 90 43 50 99 26 70
@0.2    E0 00 50 B0 01 40 B0 40 7F
@0.3071 80 3C 00 80 43 00 C0 18 90 30 70
@0.5    80 30 00 B0 40 00
@0.8
"""


@pytest.fixture
def ends():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        yield Connection(ours), Callback(Connection(theirs), RATE)


def played(ends, device, channels=2):
    """The piece as the callback plays it, each message arriving a millisecond late and each callback up to three."""
    connection, callback = ends
    receiver, chance = Receiver(device), random.Random(0)
    performer, synth = make_performer(receiver), make_synth(receiver.chart.sound, RATE)
    connection.send([(-1.0, command) for command in performer.opening()])
    events = run(receiver, parse_script(PIECE, "piece"))
    waiting = [(event.time, command) for event in events for command in performer.commands(event)]
    out = np.full((150, BLOCK, channels), np.nan, np.float32)
    for number, block in enumerate(out):
        now = number * BLOCK / RATE + (chance.uniform(0, 0.003) if number % 5 else 0)
        connection.send([item for item in waiting if item[0] + 0.001 <= now])
        waiting = [item for item in waiting if item[0] + 0.001 > now]
        callback.fill(synth, block, now)
    return out.reshape(-1, channels)


@pytest.mark.parametrize("device", ["casio-pl40r", "roland-fp30", "yamaha-dx7s"])
def test_live_sound_is_the_rendered_sound_a_fixed_delay_later(ends, device):
    delay, live = BLOCK + round(MARGIN * RATE), played(ends, device)
    lines = [line.split(maxsplit=1) for line in PIECE.strip().splitlines()]
    later = "\n".join(f"@{float(time[1:]) + delay / RATE:.9f} {''.join(rest)}" for time, *rest in lines)
    rendered = render(later.encode(), device)[: len(live)]
    assert np.abs(rendered).max() > 0.01
    assert np.abs(live - rendered).max() < 1e-4


def test_a_mono_output_gets_both_sides(ends):
    live = played(ends, "casio-pl40r", channels=1)
    ours, theirs = socket.socketpair()
    with ours, theirs:
        stereo = played((Connection(ours), Callback(Connection(theirs), RATE)), "casio-pl40r")
    assert np.allclose(live[:, 0], stereo.mean(axis=1))


@pytest.mark.parametrize(("burst", "drift"), [(1, 1.0), (1, 1.0005), (1, 0.9995), (8, 1.0)])
def test_the_delay_holds_against_drift_and_bursts(burst, drift):
    clock, delays = FrameClock(RATE), []
    for number in range(5000):
        now = number // burst * burst * BLOCK / RATE * drift
        clock.begin_block(now, number * BLOCK, BLOCK)
        if number > 50 and number % burst == 0:
            reading = now - MARGIN - burst * BLOCK / RATE / 2
            frame = clock.frame(reading)
            assert number * BLOCK <= frame < (number + burst) * BLOCK
            delays.append(frame - reading / drift * RATE)
    assert np.ptp(delays) < 4


def test_commands_keep_their_order_when_the_stream_slips():
    clock = FrameClock(RATE)
    clock.begin_block(0.0, 0, BLOCK)
    first = clock.frame(0.05)
    clock.reset()
    clock.begin_block(0.06, BLOCK, BLOCK)
    assert clock.frame(0.051) >= first


def test_the_end_is_a_fade_and_then_a_request(ends):
    class Steady:
        idle = False

        def render(self, frames):
            return np.ones((frames, 2), np.float32)

    connection, callback = ends
    connection.socket.close()
    blocks = []
    while callback.requests.empty():
        blocks.append(np.empty((BLOCK, 2), np.float32))
        callback.fill(Steady(), blocks[-1], 0.0)
    audio = np.concatenate(blocks)[:, 0]
    assert audio[0] == 1 and audio[-1] == 0 and np.abs(np.diff(audio)).max() < 0.002
    assert callback.requests.get() is None
