"""Each program here is written for its real library, and runs unchanged under `check --run` with no MIDI driver."""

import json
import shlex
import sys

import pytest

from receiver import trace
from tests.support.cli import synthrx
from tests.support.jack import without_jack
from tests.support.live import FP30_IDENTITY
from tests.support.senders import PYTHON, check_run, needs_senders, write_sender

pytestmark = needs_senders

# Each strikes middle C, and releases it on the line that ends in "release".
PLAYERS = {
    "python_rtmidi.py": """
import rtmidi
out = rtmidi.MidiOut()
out.open_port(0) if out.get_ports() else out.open_virtual_port("Mine")
with out:
    out.send_message([0x90, 60, 100])
    out.send_message([0x80, 60, 0])  # release
del out
""",
    "mido_portmidi.py": """
import mido
mido.set_backend("mido.backends.portmidi")
with mido.open_output("IAC Driver Bus 1") as out:
    out.send(mido.Message("note_on", note=60))
    out.send(mido.Message("note_off", note=60))  # release
""",
    "pygame_midi.py": """
import pygame.midi
pygame.midi.init()
out = pygame.midi.Output(pygame.midi.get_default_output_id())
out.note_on(60, 100)
out.note_off(60)  # release
del out
pygame.midi.quit()
""",
    "easymidi.js": """
const easymidi = require("easymidi");
const out = new easymidi.Output(easymidi.getOutputs()[0]);
out.send("noteon", { note: 60, velocity: 100, channel: 0 });
out.send("noteoff", { note: 60, velocity: 0, channel: 0 }); // release
process.exit();
""",
    "webmidi.mjs": """
import { WebMidi } from "webmidi";
await WebMidi.enable();
WebMidi.outputs[0].channels[1].playNote("C4");
WebMidi.outputs[0].channels[1].stopNote("C4", { time: "+50" }); // release
setTimeout(() => WebMidi.disable(), 500);
""",
}

# Each asks for the instrument's identity, and prints the reply as a list of numbers.
ASKERS = {
    "rtmidi_callback.py": """
import queue
from rtmidi.midiutil import open_midiinput, open_midioutput
replies = queue.Queue()
ear, _ = open_midiinput("synthrx")
ear.ignore_types(sysex=False)
ear.set_callback(lambda event, data: data.put(event[0]), replies)
open_midioutput(0)[0].send_message(REQUEST)
print(replies.get())
""",
    "mido_object.py": """
import mido
with mido.Backend("mido.backends.rtmidi/UNIX_JACK").open_ioport() as port:
    port.send(mido.Message.from_bytes(REQUEST))
    print(port.receive().bytes())
""",
    "pygame_midi.py": """
from pygame import midi
midi.init()
ear, out, reply = midi.Input(midi.get_default_input_id()), midi.Output(0), []
out.write([[REQUEST[:4], 0], [REQUEST[4:], 0]])
while 0xF7 not in reply:
    reply += ear.read(1)[0][0] if ear.poll() else []
print(reply[: reply.index(0xF7) + 1])
""",
    "midi.js": """
const midi = require("midi");
const [ear, out] = [new midi.Input(), new midi.Output()];
ear.ignoreTypes(false, true, true);
ear.on("message", (seconds, reply) => (console.log(JSON.stringify(reply)), ear.closePort()));
ear.openPort(0);
out.openVirtualPort("Mine");
midi.createWriteStream(out).write(Buffer.from(REQUEST));
""",
    "julusian.mjs": """
import { Input, Output } from "@julusian/midi";
const [ear, out] = [new Input(), new Output()];
ear.ignoreTypes(false, true, true);
ear.on("sysex", (reply) => (console.log(JSON.stringify([...reply])), ear.destroy()));
ear.openPortByName(Input.getPortNames()[0]);
out.openPort(0);
out.send(REQUEST);
""",
    "jzz.js": """
const JZZ = require("jzz");
JZZ().openMidiIn(0).connect((reply) => (console.log(JSON.stringify([...reply])), JZZ().close()));
JZZ().openMidiOut(0).send(REQUEST);
""",
    "navigator.mjs": """
const access = await navigator.requestMIDIAccess({ sysex: true });
const [[ear], [out]] = [access.inputs.values(), access.outputs.values()];
ear.onmidimessage = ({ data }) => (console.log(JSON.stringify([...data])), ear.close());
out.send(REQUEST);
""",
}

# Each sends C0 02 for 300 ms from now, then C0 01 for now, and C0 03 for a time that it does not wait for.
SCHEDULERS = {
    "pygame_midi.py": """
import time
from pygame import midi
midi.init()
out, now = midi.Output(0, latency=1), midi.time()
out.write([[[0xC0, 2], now + 300], [[0xC0, 1], now], [[0xC0, 3], now + 600_000]])
time.sleep(0.4)
out.close()
""",
    "navigator.mjs": """
const [out] = (await navigator.requestMIDIAccess()).outputs.values();
out.send([0xc0, 2], performance.now() + 300);
out.send([0xc0, 1]);
out.send([0xc0, 3], performance.now() + 600000);
setTimeout(() => out.close(), 400);
""",
}


def without_release(code):
    return "\n".join(line for line in code.splitlines() if not line.endswith("release"))


@pytest.mark.parametrize("name", PLAYERS)
def test_a_correct_sender_passes_and_one_that_forgets_a_note_off_fails(tmp_path, name):
    right = check_run(write_sender(tmp_path, name, PLAYERS[name]), cwd=tmp_path)
    assert (right.status, right.messages, right.printed) == (0, 2, "")
    wrong = check_run(write_sender(tmp_path, name, without_release(PLAYERS[name])), cwd=tmp_path)
    assert (wrong.status, wrong.rules) == (1, ["stuck-note"])


@pytest.mark.parametrize("name", ASKERS)
def test_a_sender_gets_its_reply(tmp_path, name):
    code = ASKERS[name].replace("REQUEST", "[0xF0, 0x7E, 0x7F, 0x06, 0x01, 0xF7]")
    result = check_run(write_sender(tmp_path, name, code), "-d", "roland-fp30", cwd=tmp_path)
    assert result.status == 0, result.printed
    assert bytes(json.loads(result.printed)) == bytes.fromhex(FP30_IDENTITY)


@pytest.mark.parametrize("name", SCHEDULERS)
def test_listen_plays_timestamped_messages_in_the_order_of_their_times(tmp_path, name):
    command = write_sender(tmp_path, name, SCHEDULERS[name])
    result = synthrx("listen", "--run", command, "--no-audio", "--record", "take.hex", env=without_jack(), cwd=tmp_path)
    assert result.returncode == 0 and "C0 02" in result.stdout, result.stderr
    first, second = trace(tmp_path / "take.hex").messages
    assert (first.data, second.data) == (b"\xc0\1", b"\xc0\2") and second.time >= 0.3


@pytest.mark.parametrize(
    ("name", "code"),
    [
        (
            "late.py",
            "import atexit\natexit.register(lambda: out.send(mido.Message('control_change', control=64, value=0)))\n"
            "import mido\nout = mido.open_output()\nout.send(mido.Message('control_change', control=64, value=127))",
        ),
        (
            "late.js",
            "const out = new (require('midi').Output)(); out.openPort(0); out.send([0xb0, 64, 127]);"
            "process.on('exit', () => out.send([0xb0, 64, 0]));",
        ),
    ],
    ids=["Python", "Node"],
)
def test_what_an_exit_handler_sends_counts(tmp_path, name, code):
    result = check_run(write_sender(tmp_path, name, code), cwd=tmp_path)
    assert (result.status, result.messages, result.rules, result.printed) == (0, 2, [], "")


def test_rtmidi_and_midi_need_not_be_installed(tmp_path):
    (tmp_path / "bare.py").write_text(PLAYERS["python_rtmidi.py"])
    (tmp_path / "bare.js").write_text("const o = new (require('midi').output)(); o.openPort(0); o.send([0xc0, 1]);")
    command = f"{shlex.quote(str(PYTHON.resolve()))} -s bare.py && node bare.js"
    result = check_run(command, cwd=tmp_path)
    assert (result.status, result.messages) == (0, 3), result.printed


def test_a_loader_that_asks_only_for_the_compiled_file_as_jest_does_gets_the_stand_in(tmp_path):
    code = """
const { Output } = require("./node_modules/@julusian/midi/prebuilds/midi-linux-x64/node-napi-v7.node");
const out = new Output();
out.openPort(0);
out.sendMessage(Buffer.from([0xc0, 1]));
"""
    assert check_run(write_sender(tmp_path, "a.js", code), cwd=tmp_path).status == 0


def test_the_users_own_start_up_code_and_receiver_module_stay_theirs(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text("WHOSE = 'mine'")
    (tmp_path / "receiver.py").write_text("WHOSE = 'also mine'")
    (tmp_path / "mine.cjs").write_text("globalThis.whose = 'mine too';")
    code = PLAYERS["mido_portmidi.py"] + "import sitecustomize, receiver\nprint(sitecustomize.WHOSE, receiver.WHOSE)"
    command = f"cd {shlex.quote(str(tmp_path))}; {write_sender(tmp_path, 'sender.py', code)}; node -p whose"
    env = {"PYTHONPATH": str(tmp_path / "site"), "NODE_OPTIONS": f"--require {tmp_path / 'mine.cjs'}"}
    result = check_run(command, env=env)
    assert (result.status, result.messages, result.printed) == (0, 2, "mine also mine\nmine too\n")


def test_a_mido_program_whose_command_replaces_pythonpath_uses_the_installed_backend(tmp_path):
    code = "import mido; mido.open_output().send(mido.Message('program_change'))"
    assert check_run(f"PYTHONPATH=src {shlex.join([sys.executable, '-c', code])}", cwd=tmp_path).status == 0


def test_port_names_are_listed_as_given(tmp_path):
    code = "import rtmidi\nout = rtmidi.MidiOut().open_port(1)\nprint(out.get_ports())\nout.send_message([0xC0, 1])"
    script = "const o = new (require('easymidi').Output)('Piano: Grün'); o.send('program', {number: 1, channel: 0});"
    command = f"{write_sender(tmp_path, 'a.py', code)} && {write_sender(tmp_path, 'a.js', script)}"
    result = check_run(command, "--port-name", "Through", "--port-name", "Piano: Grün", cwd=tmp_path)
    assert (result.status, result.messages, result.printed) == (0, 2, "['Through', 'Piano: Grün']\n")


@pytest.mark.parametrize(
    ("name", "code", "hint"),
    [
        ("a.py", "import rtmidi; rtmidi.MidiOut().open_port(2)", "status 1. It asked for port number 2"),
        ("a.py", "from pygame import midi; midi.init(); midi.Output(3)", "status 1. It asked for port number 3"),
        ("a.js", "new (require('easymidi').Output)('IAC')", "another name than 'synthrx', give that with --port-name"),
        ("a.py", "import rtmidi; rtmidi.MidiOut().send_message([0xF8])", "to an output that was not open"),
        ("a.py", "import mido; mido.open_output()", "sent nothing. It opened an output with mido"),
        ("a.py", "import mido; mido.open_input()", "only an input"),
        ("a.py", "import mido", "loaded mido, and opened no port"),
        ("a.py", "import alsa_midi", "alsa_midi, which has no stand-in; there is no MIDI driver"),
        ("a.js", "", "Node loaded no MIDI library"),
    ],
)
def test_the_hint_fits_what_the_sender_tried(tmp_path, name, code, hint):
    result = check_run(write_sender(tmp_path, name, code), cwd=tmp_path)
    assert result.status == 2 and hint in result.error


def test_a_sender_that_waits_for_sysex_which_it_filters_out_is_told_so(tmp_path):
    code = """
import mido, rtmidi
deaf, port = rtmidi.MidiIn().open_port(0), mido.open_ioport()
port.send(mido.Message.from_hex("F0 7E 7F 06 01 F7"))
port.receive()
assert deaf.get_message()
"""
    result = check_run(write_sender(tmp_path, "a.py", code), "-d", "roland-fp30", cwd=tmp_path)
    assert "not set to accept SysEx" in result.error
