"""`play` and `demo` on the sound servers of an ordinary Linux desktop, through real PortAudio and ALSA."""

import pytest

from tests.support.measure import band_level, envelope
from tests.support.sound_servers import RATE, sound_server
from tests.support.waiting import start_synthrx, wait_for


@pytest.fixture(params=["pulseaudio", "pipewire"])
def server(request):
    with sound_server(request.param) as running:
        yield running


def heard(server, low, high):
    """Whether any quarter of a second had a tone between two frequencies as its strongest part."""
    audio = server.audio()
    pieces = [audio[at : at + RATE // 4] for at in range(0, len(audio) - RATE // 4, RATE // 4)]
    return any(band_level(piece, low, high) >= max(band_level(piece, 100, 4000) - 1, -60) for piece in pieces)


def test_play_reaches_the_second_file_though_the_outputs_change(server, tmp_path):
    (tmp_path / "a.hex").write_text("@0 C0 49 90 45 64\n@2 80 45 00")  # a flute's A4, 440 Hz
    (tmp_path / "b.hex").write_text("@0 C0 49 90 4C 64\n@2 80 4C 00")  # E5, 659 Hz
    with start_synthrx("play", tmp_path / "a.hex", tmp_path / "b.hex", "--dry", env=server.env) as play:
        wait_for(lambda: server.audio().any(), lambda: f"a sound: {play.err}")
        server.make_card_busy()
        assert play.wait() == 0, play.err
    assert heard(server, 430, 450)
    wait_for(lambda: heard(server, 645, 675), "the second file's note")


def test_the_demo_plays_to_its_end(server, tmp_path):
    with start_synthrx("demo", env=server.env, cwd=tmp_path) as demo:
        assert demo.wait(200) == 0, demo.err
    assert "To see why" in demo.err and not list(tmp_path.iterdir())
    assert (envelope(server.audio(), 1.0) > -60).sum() > 10
