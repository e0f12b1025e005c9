"""`listen` and `ports` with no MIDI driver."""

import os
import pty
import resource
import signal
import subprocess
import sys
import threading

import mido
import pytest

from receiver import trace
from tests.support.jack import without_jack
from tests.support.live import connect, tcp_port
from tests.support.waiting import PATIENCE, start_synthrx, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="written for Linux")
no_hardware = pytest.mark.skipif(os.access("/dev/snd", os.F_OK), reason="needs a machine with no sound hardware")


def run(*arguments, data=b""):
    command = [sys.executable, "-m", "receiver", *map(str, arguments)]
    done = subprocess.run(command, input=data, capture_output=True, env=without_jack(), timeout=PATIENCE)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def rows(text):
    return [line for line in text.splitlines() if line[:9].strip().replace(".", "").isdigit() and " # " not in line]


@pytest.mark.parametrize("option", ["-", "--stdin"])
def test_stdin_is_read_to_its_end_and_the_timeout_fires(option):
    status, out, err = run("listen", option, "--no-audio", data=bytes.fromhex("FE 90 3C 64 3E 64 B0 40"))
    assert [row[26:34].strip() for row in rows(out)] == ["applied"] * 3 + ["rejected", "timeout"]
    assert status == 0 and "\x1b" not in out and "4 messages: 3 applied, 0 ignored, 1 rejected" in err


def test_text_on_stdin_gets_a_hint():
    assert "stdin takes raw MIDI bytes" in run("listen", "-", "--no-audio", data=b"90 3C 64\n")[2]


def test_a_burst_far_beyond_every_queue_loses_nothing(tmp_path):
    data = b"\xb0" + bytes(value for n in range(60_000) for value in (11, n % 128))
    status, _, err = run("listen", "-", "--no-audio", "--record", tmp_path / "take.mid", data=data)
    assert status == 0 and "60,000 messages: 60,000 applied" in err
    values = [message.value for message in mido.MidiFile(tmp_path / "take.mid").tracks[0] if not message.is_meta]
    assert values == [n % 128 for n in range(60_000)]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_script_replays_to_the_same_trace_after_a_signal(tmp_path, stop):
    path = tmp_path / "take.hex"
    with start_synthrx("listen", "--tcp", 0, "--no-audio", "--all", "--record", path) as listen:
        with connect(tcp_port(listen)) as one, connect(tcp_port(listen)) as two:
            one.sendall(bytes.fromhex("3C F8 90 3C 64 3E"))
            listen.expect("C4 starts")
            two.sendall(bytes.fromhex("FE B1 07 50 F0 7D 01"))
            listen.expect("timeout")
            one.sendall(bytes.fromhex("64"))
            listen.expect("D4 starts")
        listen.expect("F0 7D 01")
        listen.process.send_signal(stop)
        assert listen.wait() == 0
    assert len(rows(listen.out)) == 8
    assert rows(run("trace", path)[1]) == rows(listen.out)


@pytest.mark.parametrize("name", ["take.hex", "take.mid"])
def test_a_recording_survives_a_kill(tmp_path, name):
    path = tmp_path / name
    with (
        start_synthrx("listen", "--tcp", 0, "--no-audio", "--record", path) as listen,
        connect(tcp_port(listen)) as client,
    ):
        size = path.stat().st_size
        client.sendall(bytes.fromhex("90 3C 64 3E 64"))
        wait_for(lambda: path.stat().st_size > size + 7)
        listen.process.kill()
        listen.wait()
    assert [note.key for note in trace(path).notes] == [60, 62]


def test_a_song_holds_only_what_a_song_can(tmp_path):
    (setup := tmp_path / "setup.hex").write_text("C0 05")
    data = bytes.fromhex("3C F8 90 3C 64 3C 00 F0 7D 01 F7 F0 7D")
    _, _, err = run("listen", "-", "--no-audio", "--before", setup, "--record", tmp_path / "take.mid", data=data)
    kept = [message.hex() for message in mido.MidiFile(tmp_path / "take.mid") if not message.is_meta]
    assert kept == ["90 3C 64", "90 3C 00", "F0 7D 01 F7"]
    assert "without 3 that only a .hex script can hold" in err


def test_a_controller_is_worked_by_lines_and_its_gestures_are_recorded(tmp_path):
    path = tmp_path / "take.hex"
    with start_synthrx(
        "listen", "-d", "roland-fc200", "--tcp", 0, "--lines", "--record", path, env=without_jack()
    ) as listen:
        with connect(tcp_port(listen)) as client, client.makefile("rb") as replies:
            wait_for(lambda: replies.read(1) == b"\xfe")
            listen.write(b"press kazoo\ntap pedal3\nMOVE exp 99\nquit\n")
            assert replies.read().replace(b"\xfe", b"").hex(" ") == "c0 02 b0 07 63"
        assert listen.wait() == 0
    assert "no control 'kazoo'" in listen.err and "sound" not in listen.err
    replayed = [event.data for event in trace(path, "roland-fc200").sent]
    assert [data for data in replayed if data[0] < 0xF0] == [b"\xc0\x02", b"\xb0\x07\x63"]


def test_memory_is_kept_between_runs(tmp_path):
    options = ("listen", "-", "-d", "roland-fc200", "--memory", tmp_path / "memory.syx")
    request = bytes.fromhex("F0 41 00 72 11 04 00 00 01 7B F7")
    assert run(*options, data=request)[0] == 0
    assert (tmp_path / "memory.syx").read_bytes().startswith(b"\xf0\x41")
    assert "F0 41 00 72 12 04 00 00 7C F7" in run(*options, data=request)[1]


def test_the_terminal_shows_the_state_and_takes_typed_lines():
    import termios

    ours, theirs = pty.openpty()
    shown, mode = [], termios.tcgetattr(theirs)

    def read():
        try:
            while True:
                shown.append(os.read(ours, 4096).decode())
        except OSError:
            pass

    threading.Thread(target=read, daemon=True).start()
    env = os.environ | {"TERM": "xterm", "COLUMNS": "100", "LINES": "30"}
    with start_synthrx("listen", "--tcp", 0, "--no-audio", stdin=theirs, stdout=theirs, env=env) as listen:
        listen.expect("Listening")
        os.write(ours, b"b0 40 7f 90 3c 64 40 64 40 0x\x7f0\x1b[A\n")
        wait_for(lambda: "[hold down]  key: C4  hold: E4" in "".join(shown), lambda: "".join(shown))
        os.write(ours, b"quit\n")
        assert listen.wait() == 0
    assert termios.tcgetattr(theirs) == mode
    os.close(theirs)
    os.close(ours)


def test_a_closed_pipe_is_quiet_and_the_recording_is_kept(tmp_path):
    reader, writer = os.pipe()
    with start_synthrx("listen", "--tcp", 0, "--no-audio", "--record", tmp_path / "take.hex", stdout=writer) as listen:
        os.close(writer)
        wait_for(lambda: b"\n" in os.read(reader, 100))
        os.close(reader)
        with connect(tcp_port(listen)) as client:
            client.sendall(b"\x90\x3c\x64")
        assert listen.wait() in (1, 141)
    assert "Traceback" not in listen.err and len(trace(tmp_path / "take.hex").notes) == 1


def test_it_stops_after_its_duration():
    assert run("listen", "--tcp", 0, "--no-audio", "--duration", 0.2)[0] == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["song.mid"], "listen takes no file"),
        (["--stdin", "--lines"], "stdin has one use"),
        (["--api", "winmm"], "WinMM is not available on this system"),
        (["--api", "jack"], "JACK: no server is running"),
        (["--name", "a:b"], "no colon"),
        (["-", "--duration", "soon"], "give seconds"),
        (["-", "--record", "take.wav"], ".hex for a script"),
    ],
)
def test_what_cannot_be_used_gets_one_line(arguments, cause):
    status, out, err = run("listen", "--no-audio", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err


def test_a_failed_start_leaves_an_earlier_take_alone(tmp_path):
    (path := tmp_path / "take.hex").write_text("90 3C 64")
    assert run("listen", "--no-audio", "--api", "jack", "--record", path)[0] == 2
    assert path.read_text() == "90 3C 64"


@no_hardware
def test_with_nothing_at_all_it_says_what_to_do():
    status, _, err = run("listen")
    assert status == 2 and "Going on without sound" in err and "use --tcp PORT or --stdin" in err
    status, out, err = run("ports")
    assert (status, err) == (0, "") and "synthrx listen --tcp" in out and "no audio output" in out


def test_a_recording_that_cannot_begin_keeps_the_earlier_take(tmp_path):
    path = tmp_path / "take.hex"
    path.write_text("@0 F8")

    def full():
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    with start_synthrx("listen", "--tcp", 0, "--no-audio", "--record", path, preexec_fn=full) as listen:
        assert listen.wait() == 2
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "@0 F8"
