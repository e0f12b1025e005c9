"""Each program here is plain mido, and knows nothing of the backend."""

import os
import subprocess
import sys

import pytest

from tests.support.live import FP30_IDENTITY, IDENTITY_REQUEST, tcp_port
from tests.support.waiting import PATIENCE, start_synthrx

HEAD = f"import mido, queue, threading, time\nrequest = mido.Message.from_hex({IDENTITY_REQUEST!r})\n"
PROGRAMS = {
    "default ports": """
with mido.open_input() as ear, mido.open_output() as out:
    out.send(request)
    print(ear.receive().hex())
""",
    "listed names": """
ear, out = mido.open_input(mido.get_input_names()[0]), mido.open_output(mido.get_output_names()[0], autoreset=True)
out.send(request)
print(next(iter(ear)).hex())
""",
    "virtual ports, polled": """
ear, out = mido.open_input("Mine", virtual=True), mido.open_output("Mine", virtual=True, client_name="me")
out.send(request)
while not (replies := list(ear.iter_pending())):
    time.sleep(0.01)
print(replies[0].hex())
""",
    "an ioport and two threads": """
with mido.open_ioport(mido.get_ioport_names()[0]) as port:
    threading.Timer(0.1, port.send, [request]).start()
    print(port.receive().hex())
""",
    "a callback that sends": """
replies, out = queue.Queue(), mido.open_output("Roland Digital Piano")
ear = mido.open_input(callback=lambda message: (replies.put(message), out.send(request)))
out.send(request)
replies.get()
print(replies.get().hex())
""",
    "a callback set later": """
replies, port = queue.Queue(), mido.open_ioport()
port.send(request)
time.sleep(0.1)
port.callback = replies.put
print(replies.get().hex())
""",
}


def run(program, **variables):
    env = (
        os.environ | {"MIDO_BACKEND": "receiver.mido_backend"} | {f"SYNTHRX_{k}": str(v) for k, v in variables.items()}
    )
    command = [sys.executable, "-c", HEAD + program]
    return subprocess.run(command, env=env, capture_output=True, text=True, timeout=PATIENCE)


@pytest.fixture(scope="module")
def listen():
    with start_synthrx("listen", "--device", "roland-fp30", "--tcp", 0, "--no-audio") as running:
        yield running


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_gets_its_reply_from_a_device_in_its_own_process(name):
    done = run(PROGRAMS[name], DEVICE="roland-fp30")
    assert (done.returncode, done.stdout.strip(), done.stderr) == (0, FP30_IDENTITY, "")


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_gets_its_reply_from_listen(listen, name):
    done = run(PROGRAMS[name], TCP=tcp_port(listen))
    assert (done.returncode, done.stdout.strip(), done.stderr) == (0, FP30_IDENTITY, "")


def test_what_a_program_sends_as_it_exits_arrives(listen):
    program = """
import atexit
atexit.register(lambda: out.send(mido.Message("program_change", channel=4, program=0x55)))
out = mido.open_output()
"""
    assert run(program, TCP=f"127.0.0.1:{tcp_port(listen)}").returncode == 0
    listen.expect("C4 55")


def test_settings_apply():
    done = run(PROGRAMS["default ports"], DEVICE="roland-fp30", SET="polyphony=32, device_id=18")
    assert done.stdout.split()[2] == "12", done.stderr


def test_active_sensing_is_left_out_as_mido_does_unless_asked_for():
    program = """
usual, raw = mido.open_input(), mido.open_input(active_sensing=True)
for _ in range(2):
    next(message for message in raw if message.type == "active_sensing")
print([message for message in usual.iter_pending() if message.type != "sysex"])
"""
    assert run(program, DEVICE="roland-fc200").stdout == "[]\n"


@pytest.mark.parametrize(
    ("variables", "cause"),
    [({"DEVICE": "kazoo"}, "kazoo"), ({"SET": "loud"}, "NAME=VALUE"), ({"TCP": "many"}, "a port of this machine")],
)
def test_a_bad_variable_is_an_oserror_as_for_any_port(variables, cause):
    last = run("mido.open_output()", **variables).stderr.splitlines()[-1]
    assert last.startswith("OSError: synthrx: ") and cause in last
