"""The real command: who it answers, what it refuses, and how it starts and ends."""

import signal
import socket
from unittest.mock import Mock, call

import pytest

from receiver.panel.ticker import fine_timers
from tests.support.browser import running_panel
from tests.support.cli import synthrx
from tests.support.panel_client import open_socket, own, request, section
from tests.support.smf import smf, track

HANDSHAKE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


@pytest.fixture(scope="module")
def panel():
    with running_panel("--no-audio", "--no-midi") as panel:
        yield panel
    assert "Traceback" not in panel.err


def test_it_answers_under_its_own_names_only(panel):
    assert request(panel, "/")[0] == request(panel, "/", Host=f"localhost:{panel.port}")[0] == 200
    for host in (f"other.example:{panel.port}", "127.0.0.1:1", f"127.0.0.1.other.example:{panel.port}"):
        assert request(panel, "/", Host=host)[0] == 403
        assert request(panel, "/socket", Host=host, Origin=f"http://{host}", **HANDSHAKE)[0] == 403


@pytest.mark.parametrize(
    "origin", [{"Origin": "http://other.example"}, {"Origin": "http://127.0.0.1:1"}, {"Origin": "null"}, {}]
)
def test_only_its_own_page_may_connect_or_upload(panel, origin):
    assert request(panel, "/socket", Origin=own(panel), **HANDSHAKE)[0] == 101
    assert request(panel, "/socket", **origin, **HANDSHAKE)[0] == 403
    assert request(panel, "/file", b"90 3C 64", **origin)[0] == 403


def test_it_serves_the_page_and_nothing_beside_it(panel):
    assert request(panel, "/js/main.js")[0] == 200
    assert request(panel, "/../server.py")[0] == 404


def test_an_upload_is_capped_even_with_no_length_given(panel):
    chunks = iter([b"FE " * 2**18] * 10 + [b" " * (2**19 + 1)])
    assert request(panel, "/file?name=big.hex", chunks, Origin=own(panel)) == (
        413,
        "big.hex: the file is larger than 8 MiB",
    )


def test_a_file_that_is_no_midi_is_refused_by_name(panel):
    status, text = request(panel, "/file?name=a%1B.png", b"\x89PNG....", Origin=own(panel))
    assert status == 400
    assert "this is a picture" in text
    assert "\x1b" not in text


@pytest.mark.parametrize("command", ["{", "[" * 5000, "7", '{"do": "strike", "key": 128, "velocity": 1}', b"\x90"])
def test_a_bad_command_is_answered_and_the_page_goes_on(panel, command):
    with open_socket(panel) as page:
        page.send(command)
        assert "does not know the command" in section(page, "remark")["text"]
        page.send('{"do": "channel", "number": 2}')
        section(page, "parts", lambda parts: parts[1]["chosen"])


def test_bytes_from_a_socket_reach_the_page():
    with running_panel("--no-audio", "--tcp", 0) as panel, open_socket(panel) as page:
        port = int(section(page, "hint").rpartition(":")[2])
        with socket.create_connection(("127.0.0.1", port)) as sender:
            sender.sendall(bytes.fromhex("90 45 64"))
            assert section(page, "story")["title"] == "A4, ch. 1"
        panel.process.send_signal(signal.SIGINT)
        assert panel.wait() == 0
    assert "Traceback" not in panel.err


def test_copied_lessons_can_be_edited_traced_and_taught(tmp_path):
    assert synthrx("panel", "--copy-lessons", tmp_path).returncode == 0
    script = tmp_path / "03-notes-off-and-sound-off.hex"
    assert "C4, E4, G4 ring on under Hold 1" in synthrx("trace", script).stdout
    script.write_text(script.read_text().replace("# lesson: ", "# lesson: My "))
    (tmp_path / "notes.txt").write_text("Prepare the lesson by Monday")
    assert synthrx("panel", "--copy-lessons", tmp_path).returncode == 2
    with running_panel("--no-audio", "--no-midi", tmp_path) as panel, open_socket(panel) as page:
        assert section(page, "lessons")[-1] == "My All Notes Off against All Sound Off"


def test_one_port_of_a_song_is_kept_whether_it_is_named_or_dropped(tmp_path):
    song = tmp_path / "ports.mid"
    song.write_bytes(smf(*(track(f"00 FF 21 01 0{n}  00 9{n} 3C 64  FF 7F 8{n} 3C 40") for n in (0, 1))))
    with running_panel("--no-audio", "--no-midi", "--file-port", 2, song) as panel, open_socket(panel) as page:
        assert [each["number"] for each in section(page, "mixer")] == [2]
        assert request(panel, "/file?name=dropped.mid", song.read_bytes(), Origin=own(panel))[0] == 204
        assert [each["number"] for each in section(page, "mixer", lambda mixer: mixer[0]["notes"])] == [2]


def test_the_page_gives_the_same_word_on_midi_ports_as_the_terminal():
    with running_panel("--no-audio") as panel, open_socket(panel) as page:
        panel.expect(section(page, "hint"))


def test_windows_is_asked_for_a_fine_timer_while_the_panel_runs(monkeypatch):
    windll = Mock()
    with monkeypatch.context() as windows:
        windows.setattr("ctypes.windll", windll, raising=False)
        windows.setattr("sys.platform", "win32")
        with fine_timers():
            during = list(windll.winmm.mock_calls)
    assert (during, windll.winmm.mock_calls[1:]) == ([call.timeBeginPeriod(1)], [call.timeEndPeriod(1)])


def test_unusable_options_are_one_line_errors(panel, tmp_path):
    for options, words in (
        (["--http", panel.port], "cannot serve on"),
        (["--device", "moog"], "unknown device"),
        (["--host", "127.0.0.1"], "--host needs --share"),
        (["--share", "--host", "my laptop"], "give the one IPv4 address"),
        ([tmp_path], "no script in this folder"),
    ):
        result = synthrx("panel", "--no-browser", "--no-audio", "--no-midi", *options)
        assert (result.returncode, result.stderr.count("\n")) == (2, 1)
        assert words in result.stderr
