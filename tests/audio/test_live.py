import os
import signal

import pytest

from receiver import render
from receiver.audio.audio_process import AudioProcess
from receiver.audio.live import LiveSound
from receiver.audio.options import SoundOptions
from receiver.run.setup import Setup
from receiver.run.threaded import ThreadedSession
from tests.support.jack import jack  # noqa: F401
from tests.support.measure import level, pitch
from tests.support.soundfont import needs_fluidsynth, tone, write_font
from tests.support.waiting import wait_for


@pytest.fixture
def speaker(jack, monkeypatch):  # noqa: F811
    for name, value in jack.env.items():
        monkeypatch.setenv(name, value)
    speaker = AudioProcess(options=SoundOptions(dry=True))
    with jack.capture() as speaker.capture:
        speaker.capture.wait_until_connected()
        yield speaker
    speaker.close()


def sounds_a4(session, capture):
    start = len(capture.audio())
    session.feed(bytes.fromhex("C0 49 90 45 64" if session.receiver.chart.sound == "tables" else "90 45 64"))
    return pitch(capture.sound(0.4, start), 0.1, near=440) == pytest.approx(440, rel=0.01)


def test_a_restart_cuts_the_sound_and_the_next_device_plays(speaker):
    capture = speaker.capture
    with ThreadedSession(Setup(), listeners=[LiveSound(speaker)]) as session:
        for device in ("roland-fp30", "yamaha-dx7s", "roland-fc200", "casio-pl40r"):
            if session.receiver.chart.sound != "none":
                assert sounds_a4(session, capture)
                wait_for(lambda: level(speaker.waveform) > -60)
            session.call(lambda device=device: session.restart([Setup(device)])).result()
            wait_for(lambda: speaker.idle and not capture.next(0.05).any())
        assert sounds_a4(session, capture)
    assert speaker.load > 0 and len(speaker.loads) > 100


def test_a_stalled_synth_overflows_with_a_message_and_recovers(speaker):
    told = []
    with ThreadedSession(Setup(), listeners=[LiveSound(speaker)], tell=told.append) as session:
        assert sounds_a4(session, speaker.capture)
        os.kill(speaker.pid, signal.SIGSTOP)
        try:
            wait_for(
                lambda: (session.feed(bytes.fromhex("E1 00 10 00 70") * 1000) and session.call(list).result()) or told
            )
        finally:
            os.kill(speaker.pid, signal.SIGCONT)
        assert "sound queue overflowed" in told[0]
        wait_for(lambda: speaker.idle and not speaker.capture.next(0.05).any())
        assert sounds_a4(session, speaker.capture)


@needs_fluidsynth
def test_a_soundfont_and_the_gain_reach_the_audio_process(jack, monkeypatch, tmp_path):  # noqa: F811
    for name, value in jack.env.items():
        monkeypatch.setenv(name, value)
    font, note = write_font(tmp_path / "high.sf2", {(0, 0): [tone("flute", coarse_tune=12)]}), "90 45 64"
    audio = AudioProcess(options=SoundOptions.read(True, -6, font))
    with jack.capture() as capture, ThreadedSession(Setup(), listeners=[LiveSound(audio)]) as session:
        capture.wait_until_connected()
        session.feed(bytes.fromhex(note))
        heard = capture.sound(0.5)
    assert pitch(heard, 0.1) == pytest.approx(880, rel=0.001)
    rendered = render(note.encode(), soundfont=font, dry=True)
    assert level(heard, 0.1) == pytest.approx(level(rendered, 0.1, 0.5) - 6, abs=0.1)
