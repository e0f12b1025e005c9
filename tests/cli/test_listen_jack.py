"""`listen` and `ports` on a real JACK server, with real RtMidi ports and real PortAudio."""

import json
import os
import signal
import subprocess

import numpy as np
import pytest

from receiver import render, trace
from tests.support.jack import JackServer, jack  # noqa: F401
from tests.support.live import FP30_IDENTITY, IDENTITY_REQUEST, connect, tcp_port
from tests.support.measure import cents, hertz, level, pitch
from tests.support.waiting import Running, start_synthrx, wait_for

# ruff: noqa: F811


def listening(server, *arguments):
    listen = start_synthrx("listen", "--api", "jack", *arguments, env=server.env)
    try:
        listen.expect("Listening as")
    except BaseException:
        listen.__exit__()
        raise
    return listen


def test_a_note_has_its_pitch_and_is_cut_when_active_sensing_stops(jack):
    with (
        listening(jack, "--dry", "--output", "system") as listen,
        jack.capture() as capture,
        jack.peer("synthrx") as peer,
    ):
        capture.wait_until_connected()
        peer.send("sense", "C0 13", "90 45 64")  # an organ, which does not die away
        audio = capture.sound(1.0)
        assert abs(cents(pitch(audio, 0.2, near=440), 440)) < 10
        assert level(audio, 0.9) > -50 and "timeout" not in listen.out
        peer.send("quiet")
        listen.expect("timeout")
        wait_for(lambda: not capture.next(0.2).any(), "silence")


def test_jack_midiseq_plays_it(jack):
    with listening(jack, "--dry", "--output", "system") as listen, jack.capture() as capture:
        capture.wait_until_connected()
        with Running("jack_midiseq", "seq", 48000, 0, 64, 24000, env=jack.env):
            jack.connect("seq:out", "synthrx:in")
            assert abs(cents(pitch(capture.sound(0.4), 0.05, near=hertz(64)), hertz(64))) < 10
            listen.expect("E4 ends")


def test_what_comes_out_of_jack_is_what_render_writes(jack):
    with listening(jack, "--dry", "--output", "system", "--tcp", 0) as listen, jack.capture() as capture:
        capture.wait_until_connected()
        with connect(tcp_port(listen)) as client:
            client.sendall(bytes.fromhex("C0 30 90 3C 64 43 50"))
            live = capture.sound(0.5)
    rendered = render(b"@0.1 C0 30 90 3C 64 43 50\n@1", dry=True)
    rendered = rendered[rendered.any(axis=1).argmax() :][: len(live)]
    assert level(live - rendered) < level(rendered) - 60


@pytest.mark.parametrize(
    ("device", "question", "answer"),
    [
        ("roland-fp30", IDENTITY_REQUEST, FP30_IDENTITY),
        ("roland-fc200", "F0 41 00 72 11 04 00 00 01 7B F7", "F0 41 00 72 12 04 00 00 7C F7"),
    ],
)
def test_a_second_process_gets_its_reply(jack, device, question, answer):
    with listening(jack, "--device", device, "--no-audio"), jack.peer("synthrx", "synthrx") as peer:
        peer.send(question)
        peer.expect(answer)
        if device == "roland-fc200":
            peer.expect("FE", 2)


def test_clock_sensing_and_a_long_sysex_arrive_whole(jack, tmp_path):
    messages = ["F8", "FE", "F0 7D " + "55 " * 4101 + "F7"]
    with listening(jack, "--no-audio", "--record", tmp_path / "take.hex") as listen, jack.peer("synthrx") as peer:
        peer.send(*messages)
        listen.expect("F0 7D")
    assert [event.data for event in trace(tmp_path / "take.hex").messages] == list(map(bytes.fromhex, messages))


def test_a_controller_in_front_plays_it_until_the_cable_is_pulled(jack):
    options = ("--via", "roland-fc200", "--lines", "--dry", "--output", "system")
    with listening(jack, *options) as listen, jack.capture() as capture, jack.peer("synthrx") as peer:
        capture.wait_until_connected()
        listen.write(b"tap up\ntap up\ntap pedal1\n")  # program 20, an organ
        listen.expect("C0 14")
        peer.send("90 45 64")  # through the controller's MIDI IN
        assert abs(cents(pitch(capture.sound(0.5), 0.1, near=440), 440)) < 10
        listen.expect("Active Sensing restarts")
        listen.write(b"unplug\n")
        listen.expect("timeout")
        wait_for(lambda: not capture.next(0.2).any(), "silence")


def test_it_connects_by_part_of_a_name_and_says_when_the_port_goes(jack, tmp_path):
    path = tmp_path / "take.hex"
    with jack.peer() as peer:
        options = ("-d", "roland-fp30", "--port", "PEER", "--reply-to", "ear", "--no-audio", "--record", path)
        with listening(jack, *options) as listen:
            wait_for(lambda: peer.send(IDENTITY_REQUEST) or FP30_IDENTITY in peer.out)
            peer.process.terminate()
            assert listen.wait() == 2
    assert "MIDI port 'peer:out' has gone" in listen.err.splitlines()[-1]
    assert trace(path, "roland-fp30").sent


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--no-audio", "--name", "synthrx"], "JACK server has stopped"), (["--output", "system"], "audio output")],
)
def test_a_server_that_stops_gives_a_message_and_the_recording_is_kept(jack, tmp_path, options, message):
    with start_synthrx("listen", "--tcp", 0, "--record", tmp_path / "take.mid", *options, env=jack.env) as listen:
        with connect(tcp_port(listen)) as client:
            client.sendall(b"\x90\x3c\x64")
        listen.expect("C4 starts")
        jack.stop()
        listen.expect(message)
        if "--no-audio" in options:  # without its MIDI port it still has TCP, and goes on
            listen.process.terminate()
        assert listen.wait() == (0 if "--no-audio" in options else 2)
    assert "Traceback" not in listen.err and len(trace(tmp_path / "take.mid").notes) == 1


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_no_audio_process_is_left_behind(jack, stop):
    with start_synthrx("listen", "--tcp", 0, "--output", "system", env=jack.env, start_new_session=True) as listen:
        listen.expect("Listening as")
        assert "PortAudio:out_0" in jack.ports()
        (os.killpg if stop == signal.SIGINT else os.kill)(listen.process.pid, stop)  # Ctrl-C reaches the whole group
        assert listen.wait() == (0 if stop == signal.SIGINT else -stop)
        wait_for(lambda: "PortAudio:out_0" not in jack.ports())


def test_a_mono_output_that_refuses_48_khz():
    with JackServer(rate=44100, period=1024, channels=1) as server:
        with start_synthrx("listen", "--tcp", 0, "--rate", 48000, "--output", "system", env=server.env) as listen:
            assert listen.wait() == 2 and "refuses 48000 Hz" in listen.err and "44100" in listen.err
        with listening(server, "--tcp", 0, "--output", "system") as listen:
            with server.capture(["PortAudio:out_0"] * 2) as capture, connect(tcp_port(listen)) as client:
                capture.wait_until_connected()
                client.sendall(bytes.fromhex("C0 49 90 45 64"))
                audio = capture.sound(0.5)
            assert "PortAudio:out_1" not in server.ports()
    assert np.isclose(pitch(audio, 0.1, rate=44100), 440, rtol=0.006)


def test_ports_lists_what_there_is_and_a_wrong_name_does_too(jack):
    def run(*arguments):
        with start_synthrx(*arguments, env=jack.env, stdin=subprocess.DEVNULL) as running:
            return running.wait(), running.out, running.err

    with jack.peer():
        found = json.loads(run("ports", "--api", "jack", "--format", "json")[1])
        assert found["midi"] == [{"api": "jack", "inputs": ["peer:out"], "outputs": ["peer-ear:in"], "problem": ""}]
        assert "system" in [output["name"] for output in found["audio"]["outputs"]]
        assert "JACK MIDI inputs (for --port):\n  peer:out\n" in run("ports")[1]
        wrong = run("listen", "--api", "jack", "--no-audio", "--port", "kazoo")
        assert wrong == (2, "", "synthrx: no MIDI input matches 'kazoo'; there are: peer:out\n")
        status, _, err = run("listen", "--output", "kazoo")
        assert status == 2 and "no audio output matches 'kazoo'" in err and "system" in err
