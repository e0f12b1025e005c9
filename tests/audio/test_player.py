"""`play` and `demo` through real PortAudio, on a real JACK server."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from receiver import render
from tests.support.jack import jack, without_jack  # noqa: F401
from tests.support.measure import level
from tests.support.waiting import Running, start_synthrx, wait_for

# ruff: noqa: F811

# The rest at the start gives the capture time to connect.
PIECE = "@1 C0 13 90 3C 64 40 64\n@1.5 80 3C 00 80 40 00 99 26 70\n"
NO_PORTAUDIO = "import ctypes.util; ctypes.util.find_library = lambda _: None"


@pytest.fixture
def piece(tmp_path):
    (path := tmp_path / "piece.hex").write_text(PIECE)
    return path


def test_play_gives_the_very_samples_that_render_does(jack, piece):
    with jack.capture() as capture, start_synthrx("play", piece, "--dry", "--output", "system", env=jack.env) as play:
        assert (play.wait(), play.err) == (0, "")
        heard = np.trim_zeros(capture.audio()[:, 0])
    assert np.array_equal(heard, np.trim_zeros(render(piece, dry=True)[:, 0]))


def test_the_demo_plays_to_its_end(jack):
    with start_synthrx("demo", "--output", "system", env=jack.env) as demo:
        with jack.capture() as capture:
            assert level(capture.sound(0.5)) > -60
        subprocess.run(["jack_freewheel", "y"], env=jack.env, check=True)  # the rest as fast as it will go
        assert demo.wait(200) == 0 and "To see why" in demo.err


@pytest.mark.parametrize("command", ["play", "demo"])
def test_ctrl_c_stops_it_cleanly(jack, piece, command):
    piece.write_text("@0 C0 13 90 3C 64\n@600")
    arguments = [command, piece] if command == "play" else [command]
    with (
        jack.capture() as capture,
        start_synthrx(*arguments, "--output", "system", env=jack.env, start_new_session=True) as running,
    ):
        capture.sound(0.2)
        os.killpg(running.process.pid, signal.SIGINT)
        assert running.wait() == 130 and "Traceback" not in running.err
        wait_for(lambda: not capture.next(0.05).any())
        assert np.abs(np.trim_zeros(capture.audio()[:, 0])[-5:]).max() < 0.002  # it fades, and does not click
    assert "PortAudio:out_0" not in jack.ports()


def test_an_output_that_goes_is_one_line(jack, piece):
    piece.write_text("@0 C0 13 90 3C 64\n@600")
    with start_synthrx("play", piece, "--output", "system", env=jack.env) as play:
        jack.wait_for_port("PortAudio:out_1")
        jack.stop()
        assert play.wait() == 2
    assert play.err.count("\n") == 1 and "audio output" in play.err


@pytest.mark.skipif(sys.platform != "linux" or os.access("/dev/snd", os.F_OK), reason="needs no sound hardware")
@pytest.mark.parametrize(("customize", "cause"), [("", "no audio output was found"), (NO_PORTAUDIO, "libportaudio2")])
def test_with_no_sound_they_say_what_to_do(piece, tmp_path, customize, cause):
    (tmp_path / "sitecustomize.py").write_text(customize)
    options = {"env": without_jack() | {"PYTHONPATH": str(tmp_path)}, "cwd": tmp_path, "stdin": subprocess.DEVNULL}
    with Running(sys.executable, "-m", "receiver", "play", piece, **options) as play:
        assert play.wait() == 2
    assert play.err.count("\n") == 1 and cause in play.err and "synthrx render" in play.err
    with Running(sys.executable, "-m", "receiver", "demo", **options) as demo:
        assert demo.wait() == 0
    assert cause in demo.err and (tmp_path / "synthrx-demo.wav").stat().st_size > 100_000
