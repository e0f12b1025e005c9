"""`check --run`, `listen --run` and `check --listen`: how a sender starts and ends. It uses the raw socket here."""

import json
import os
import shlex
import shutil
import signal
import socket
import sys
from functools import partial

import pytest

from receiver.ports.standins.hooks import interrupt_on_break
from tests.support import waiting
from tests.support.cli import assert_refused, synthrx
from tests.support.jack import jack, without_jack  # noqa: F401
from tests.support.senders import WAIT_FOR_JACK

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
SOCKET = "import os, socket, sys, time\nout = socket.create_connection(('127.0.0.1', os.environ['SYNTHRX_TCP']))\n"
HOLDS_A_NOTE = SOCKET + "out.send(bytes.fromhex('90 3C 64')); print('holding', flush=True); time.sleep(600)"

AT_INTERRUPT = "import signal; signal.signal(signal.SIGINT, lambda *_: {})\n"


@pytest.fixture
def cli(tmp_path):
    return partial(synthrx, env=without_jack(), cwd=tmp_path)


def python(code):
    return shlex.join([sys.executable, "-c", code])


def rules(output):
    return [[finding["rule"] for finding in file["findings"]] for file in json.loads(output)["files"]]


def test_run_reads_all_that_a_quick_sender_left_and_keeps_its_output_apart(cli):
    sender = python(SOCKET + "print('hello'); out.sendall(bytes.fromhex('B0 07 64' * 20000 + 'E0 00 00'))")
    result = cli("check", "--run", sender, "--format", "json")
    assert (result.returncode, result.stderr, rules(result.stdout)) == (0, "hello\n", [["bend-left-off-centre"]])
    assert json.loads(result.stdout)["files"][0]["messages"] == 20001


def test_run_answers_a_mido_program(cli):
    code = """
import mido
port = mido.open_ioport()
port.send(mido.Message.from_hex("F0 7E 7F 06 01 F7"))
print(port.receive().hex())
"""
    result = cli("check", "--run", python(code), "--device", "roland-fp30")
    assert (result.returncode, result.stderr[:17]) == (0, "F0 7E 10 06 02 41")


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


def test_a_sender_that_dies_of_our_interrupt_has_not_failed_and_its_note_is_reported(cli):
    for duration in ("0.5", "15"):  # the second is for a machine so busy that Python had not started by the first
        result = cli("check", "--run", python(HOLDS_A_NOTE), "--duration", duration, "--format", "json")
        if json.loads(result.stdout)["files"][0]["messages"]:
            break
    assert (result.returncode, rules(result.stdout)) == (1, [["stuck-note"]])


def test_duration_ends_a_sender_that_sends_nothing(cli):
    result = cli("check", "--run", "sleep 600", "--duration", "0.2")
    assert result.returncode == 2 and "sent nothing. No stand-in was loaded" in result.stderr


@pytest.mark.parametrize(
    ("first", "status", "error"),
    [
        ("", 1, ""),
        (AT_INTERRUPT.format("sys.exit(1)"), 1, ""),
        (AT_INTERRUPT.format("sys.exit(3)"), 2, "by SIGTERM, and failed with status 3"),
        (AT_INTERRUPT.format("1 / 0"), 2, "by SIGTERM, and failed with status 1"),
    ],
    ids=["dies of it", "aborts as click does", "fails in its clean-up", "crashes in its clean-up"],
)
def test_sigterm_gives_the_report_so_far(first, status, error):
    arguments = ("check", "--run", python(first + HOLDS_A_NOTE), "--format", "json")
    with waiting.start_synthrx(*arguments, env=without_jack()) as check:
        check.expect("holding")
        check.process.terminate()
        assert (check.wait(), rules(check.out)) == (status, [["stuck-note"]])
    assert error in json.loads(check.out)["files"][0].get("error", "")


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node")
@pytest.mark.parametrize(("clean_up", "status"), [("process.exit(1)", 1), ("null.close()", 2)])
def test_status_1_after_the_interrupt_fails_a_node_sender_only_if_it_crashed(clean_up, status):
    code = f"""
process.on("SIGINT", () => {clean_up});
setInterval(() => 0, 1000);
navigator.requestMIDIAccess().then(({{ outputs }}) => {{
  outputs.forEach((output) => output.send([0x90, 60, 100]));
  console.log("holding");
}});
"""
    with waiting.start_synthrx("check", "--run", shlex.join(["node", "-e", code]), env=without_jack()) as check:
        check.expect("holding")
        check.process.terminate()
        assert check.wait() == status


def test_the_interrupt_ends_a_shell_loop_too():
    arguments = ("check", "--run", f"for song in 1 2; do {python(HOLDS_A_NOTE)}; done", "--format", "json")
    with waiting.start_synthrx(*arguments, env=without_jack()) as check:
        check.expect("holding")
        check.process.terminate()
        assert (check.wait(), json.loads(check.out)["files"][0]["messages"]) == (1, 1)


def test_ctrl_break_becomes_ctrl_c_and_other_console_events_are_passed_on():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            interrupt_on_break(1)
        assert not interrupt_on_break(2)
    finally:
        signal.signal(signal.SIGINT, before)


def test_listen_shows_a_senders_messages_as_they_come_and_ctrl_c_ends_both():
    with waiting.start_synthrx("listen", "--no-audio", "--run", python(HOLDS_A_NOTE), env=without_jack()) as listen:
        listen.expect("C4 starts")
        listen.process.send_signal(signal.SIGINT)
        assert listen.wait() == 0


def test_listen_goes_on_after_its_sender_until_the_sensing_timeout_has_cut_the_note(cli):
    result = cli("listen", "--no-audio", "--run", python(SOCKET + "out.send(bytes.fromhex('FE 90 3C 64'))"))
    assert result.returncode == 0 and "timeout" in result.stdout


def test_each_device_gets_the_senders_messages_and_its_own_report(cli):
    sender = python(SOCKET + "out.send(bytes.fromhex('90 3C 64 B0 7B 00'))")  # the DX7s ignores All Notes Off
    result = cli("check", "--run", sender, "-d", "casio-pl40r", "-d", "yamaha-dx7s", "--format", "json")
    assert ["stuck-note" in found for found in rules(result.stdout)] == [False, True]


def test_listen_leaves_stdin_to_the_sender_and_reports_its_failure(cli):
    sender = python(SOCKET + "out.send(bytes.fromhex(input())); sys.exit(3)")
    result = cli("listen", "--no-audio", "--run", sender, stdin="C0 05")
    assert result.returncode == 2 and "C0 05" in result.stdout and "failed with status 3" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("listen --port-name Piano", "go with --run"),
        ("check --run=", "needs a command"),
        ("check --listen --no-stand-ins", "go with --run"),
        ("check --run true --no-stand-ins --port-name Piano", "use --name"),
        ("check --run true --name Piano", "use --port-name"),
        ("listen --run true --lines", "the sender reads stdin"),
    ],
)
def test_wrong_usage_is_one_line(cli, arguments, cause):
    assert_refused(cli(*arguments.split()), cause)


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


def test_run_offers_a_real_port_where_a_driver_works(cli, jack):  # noqa: F811
    code = f"""
import os
from receiver.ports.driver import Client
out = Client("jack", "sender", is_input=False)
out.connect(os.environ["SYNTHRX_PORT"], "out")
{WAIT_FOR_JACK}
out.send(bytes.fromhex("90 3C 64"))
out.close()
"""
    result = cli("check", "--run", python(code), "--api", "jack", "--no-stand-ins", "--format", "json", env=jack.env)
    assert (result.returncode, rules(result.stdout)) == (1, [["stuck-note"]])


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
