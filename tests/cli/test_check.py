import json
import os
import re
import shlex
import signal
import socket
import sys

import pytest

from tests.support import waiting
from tests.support.cli import assert_refused, synthrx
from tests.support.jack import jack, without_jack  # noqa: F401

posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
SOCKET = "import os, socket, sys, time\nout = socket.create_connection(('127.0.0.1', os.environ['SYNTHRX_TCP']))\n"


@pytest.fixture
def cli(tmp_path):
    (tmp_path / "stuck.hex").write_text("90 3C 64")
    (tmp_path / "pedal.hex").write_text("B0 40 7F")

    def run(*arguments, stdin="", env=None):
        return synthrx(*arguments, stdin=stdin, env=env or without_jack(), cwd=tmp_path)

    return run


def python(code):
    return shlex.join([sys.executable, "-c", code])


def rules(output):
    return [[finding["rule"] for finding in file["findings"]] for file in json.loads(output)["files"]]


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("stuck.hex", 1),
        ("pedal.hex", 0),
        ("pedal.hex --fail-on warning", 1),
        ("stuck.hex --fail-on never", 0),
        (". --ignore stuck-note", 0),
        (". --select pedal-left-down,bad-sysex", 0),
    ],
)
def test_exit_status(cli, arguments, status):
    result = cli("check", *arguments.split())
    assert (result.returncode, result.stderr) == (status, "")


def test_a_bad_file_is_one_line_and_the_rest_are_checked(cli):
    result = cli("check", "gone.mid", "-", "stuck.hex", "--format", "json", stdin="B0 41 40")
    assert (result.returncode, result.stderr) == (2, "synthrx: gone.mid: No such file or directory\n")
    assert rules(result.stdout) == [[], ["switch-not-on"], ["stuck-note"]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("check", "one kind of input"),
        ("check stuck.hex --listen", "one kind of input"),
        ("check stuck.hex --duration 1", "go with --listen or --run"),
        ("check . --select stuck", "unknown rule 'stuck'"),
        ("check . --device casio", "unknown device"),
        ("check -o stuck.hex pedal.hex", "take the place of a MIDI file"),
        ("check stuck.hex -o nowhere/report.html", "There is no folder"),
        ("rules stuck-notes", "did you mean stuck-note"),
    ],
)
def test_wrong_usage_is_one_line(cli, arguments, cause):
    assert_refused(cli(*arguments.split()), cause)


@pytest.mark.parametrize(("name", "start"), [("r.html", "<!DOCTYPE"), ("r.xml", "<?xml"), ("r.txt", "error[")])
def test_a_report_file_goes_by_its_suffix_and_the_text_is_still_shown(cli, tmp_path, name, start):
    result = cli("check", "stuck.hex", "-o", name)
    assert (result.returncode, result.stdout[:17]) == (1, "error[stuck-note]")
    assert (tmp_path / name).read_text().startswith(start)


def test_rules_are_listed_and_explained(cli):
    assert re.search("^stuck-note +error ", cli("rules").stdout, re.MULTILINE)
    assert re.search(r"(?s)Fails, with `--device roland-fp30`.*3C 01 F7.*Passes", cli("rules", "bad-checksum").stdout)


def test_checking_a_file_loads_no_heavy_library(cli):
    imports = cli("check", "stuck.hex", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "receiver.check" in imports
    assert not re.search(r"\b(numpy|mido|rtmidi|sounddevice)\b", imports)


@posix
def test_run_reads_all_that_a_quick_sender_left_and_keeps_its_output_apart(cli):
    sender = python(SOCKET + "print('hello'); out.sendall(bytes.fromhex('B0 07 64' * 20000 + 'E0 00 00'))")
    result = cli("check", "--run", sender, "--format", "json")
    assert (result.returncode, result.stderr, rules(result.stdout)) == (0, "hello\n", [["bend-left-off-centre"]])
    assert json.loads(result.stdout)["files"][0]["messages"] == 20001


@posix
def test_run_answers_a_mido_program(cli):
    code = """
import mido
port = mido.open_ioport()
port.send(mido.Message.from_hex("F0 7E 7F 06 01 F7"))
print(port.receive().hex())
"""
    result = cli("check", "--run", python(code), "--device", "roland-fp30")
    assert (result.returncode, result.stderr[:17]) == (0, "F0 7E 10 06 02 41")


@posix
@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("true", "sent nothing"),
        ("no-such-sender", "failed with status 127"),
        (python(SOCKET + "out.sendall(b'\\xc0\\0'); sys.exit(3)"), "failed with status 3"),
    ],
    ids=["silent", "missing", "failing"],
)
def test_a_sender_that_fails_or_sends_nothing_does_not_pass(cli, command, cause):
    result = cli("check", "--run", command, "--fail-on", "never", "--format", "json")
    assert (result.returncode, json.loads(result.stdout)["files"][0]["passed"]) == (2, False)
    assert cause in result.stderr


@posix
def test_duration_ends_a_sender_that_hangs(cli):
    result = cli("check", "--run", "sleep 600", "--duration", "0.2")
    assert result.returncode == 2
    assert "interrupted after 0.2 s" in result.stderr


@posix
def test_ctrl_c_reaches_the_sender_and_its_clean_up_counts():
    code = """
try:
    out.send(bytes.fromhex("90 3C 64"))
    print("on", flush=True)
    time.sleep(600)
except KeyboardInterrupt:
    out.send(bytes.fromhex("80 3C 00"))
"""
    with waiting.start_synthrx("check", "--run", python(SOCKET + code), env=without_jack()) as check:
        check.expect("on")
        check.process.send_signal(signal.SIGINT)
        assert check.wait() == 0
    assert "no findings in 2 messages" in check.out


@posix
def test_the_sender_does_not_outlive_a_check_that_is_terminated():
    with socket.create_server(("127.0.0.1", 0)) as lifeline:
        code = f"import socket, time; held = socket.create_connection({lifeline.getsockname()}); time.sleep(600)"
        lifeline.settimeout(40)
        with (
            waiting.start_synthrx("check", "--run", python(code), env=without_jack()) as check,
            lifeline.accept()[0] as held,
        ):
            check.process.terminate()
            held.settimeout(40)
            assert held.recv(1) == b""


@posix
def test_run_offers_a_real_port_where_a_driver_works(cli, jack):  # noqa: F811
    code = """
import os, time
from receiver.ports.driver import Client
out = Client("jack", "sender", is_input=False)
out.connect(os.environ["SYNTHRX_PORT"], "out")
time.sleep(0.2)
out.send(bytes.fromhex("90 3C 64"))
out.close()
"""
    result = cli("check", "--run", python(code), "--api", "jack", "--format", "json", env=jack.env)
    assert (result.returncode, rules(result.stdout)) == (1, [["stuck-note"]])


@posix
def test_listen_shows_findings_as_they_happen_and_reports_at_ctrl_c(jack):  # noqa: F811
    with waiting.start_synthrx("check", "--listen", "--api", "jack", "--format", "json", env=jack.env) as check:
        check.expect("Listening")
        with jack.peer("synthrx") as peer:
            peer.send("90 3C 64", "B0 41 40")
            check.expect("warning[switch-not-on]")
        check.process.send_signal(signal.SIGINT)
        assert (check.wait(), rules(check.out)) == (1, [["stuck-note", "switch-not-on"]])


def test_listening_to_silence_does_not_pass(cli):
    result = cli("check", "--listen", "--tcp", "0", "--duration", "0.2")
    assert result.returncode == 2
    assert "nothing arrived" in result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems cannot hurry their acknowledgements")
def test_a_socket_sender_that_leaves_a_reply_unread_loses_nothing():
    code = (
        "import mido.sockets, os, select; port = mido.sockets.connect('127.0.0.1', int(os.environ['SYNTHRX_TCP']));"
        "port.send(mido.Message('sysex', data=[0x7E, 0x7F, 6, 1])); select.select([port._socket], [], []);"
        "import time; time.sleep(0.2); [port.send(mido.Message('note_' + kind)) for kind in ['on', 'off'] * 5]"
    )
    result = synthrx(
        "check", "-d", "roland-fp30", "--run", python(code), "--format", "json", "-o", "-", env=without_jack()
    )
    assert json.loads(result.stdout)["files"][0]["messages"] == 11
