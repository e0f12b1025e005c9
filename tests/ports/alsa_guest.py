"""`listen` on a real ALSA sequencer, with ALSA's own tools as its peers. scripts/check-alsa runs this in a guest."""

import os
import re
import signal
import subprocess

import mido
import pytest

from tests.support import dx7s
from tests.support.senders import PYTHON, write_sender
from tests.support.waiting import Running, start_synthrx, wait_for

BANK = dx7s.dump(dx7s.VMEM, dx7s.bank())
SLOW_START = 300  # seconds; the guest is emulated


def wait_for_start(program, text):
    wait_for(lambda: text in program.out + program.err or program.process.poll() is not None, text, SLOW_START)
    assert program.process.poll() is None, program.err


def aconnect(*options):
    return subprocess.check_output(["aconnect", *options], text=True)


def address(client, direction):
    """Of a client's first port, from the list of inputs (-i) or of outputs (-o)."""
    found = wait_for(lambda: re.search(rf"client (\d+): '{client}'.*\n +(\d+) ", aconnect(direction)), client)
    return f"{found[1]}:{found[2]}"


def play(path, port, *messages):
    track = mido.MidiTrack(mido.Message.from_bytes(message) for message in messages)
    mido.MidiFile(tracks=[track]).save(path / "song.mid")
    subprocess.run(["aplaymidi", "--delay=0", "--port", port, path / "song.mid"], check=True)


def dumped(monitor):
    """The SysEx bytes that `aseqdump` has printed."""
    return bytes.fromhex("".join(re.findall(r"System exclusive +([0-9A-F ]+)", monitor.out)))


def start_monitor(*options):
    monitor = Running("stdbuf", "-oL", "aseqdump", *options)
    monitor.expect("Waiting for data")
    return monitor


@pytest.fixture(scope="module")
def listen():
    with start_synthrx("listen", "-d", "yamaha-dx7s", "--set", "memory_protect=off", "--no-audio") as running:
        wait_for_start(running, "Listening as")
        assert "ALSA port" in running.err, running.err
        yield running


def test_aconnect_sees_its_ports(listen):
    assert re.search(r"'synthrx'.*\n +0 'in ", aconnect("-o"))
    assert re.search(r"'synthrx'.*\n +0 'out ", aconnect("-i"))


def test_aplaymidi_plays_it(listen, tmp_path):
    play(tmp_path, address("synthrx", "-o"), b"\x90\x3c\x64", b"\x80\x3c\0")
    listen.expect("C4 starts")
    listen.expect("C4 ends")


def test_a_dx7_bank_goes_there_and_back(listen, tmp_path):
    with start_monitor("--port", address("synthrx", "-i")) as monitor:
        play(tmp_path, address("synthrx", "-o"), BANK, dx7s.request(dx7s.VMEM))
        assert wait_for(lambda: dumped(monitor).endswith(b"\xf7") and dumped(monitor), lambda: listen.out) == BANK


def test_a_reply_over_16_kb_arrives_and_so_does_the_next(listen, tmp_path):
    tunings = [bytes([key // 2, 0][half] for key in range(128) for half in (0, 1))] * 63
    cartridge = dx7s.dump(b"MCRYC ", *tunings)
    with start_monitor("--port", address("synthrx", "-i")) as monitor:
        play(tmp_path, address("synthrx", "-o"), cartridge, dx7s.request(b"MCRYC "), dx7s.request(dx7s.VCED))
        wait_for(lambda: dumped(monitor).count(0xF7) == 2, lambda: listen.out + listen.err)
    assert len(cartridge) > 16_384 and dumped(monitor)[:-163] == cartridge


def test_input_waits_while_the_program_is_held_up_and_an_overrun_is_reported(listen, tmp_path):
    def send_while_stopped(*messages):
        os.kill(listen.process.pid, signal.SIGSTOP)
        try:
            play(tmp_path, address("synthrx", "-o"), *messages)
        finally:
            os.kill(listen.process.pid, signal.SIGCONT)

    send_while_stopped(*[b"\xb0\x07\x11"] * 1000)  # five times what ALSA holds by default
    listen.expect("B0 07 11", 1000)
    assert "overflowed" not in listen.err
    send_while_stopped(*[b"\xb0\x07\x12"] * 2100)
    listen.expect("ALSA's buffer for MIDI port")


def test_an_unplugged_port_is_noticed():
    code = "from rtmidi import *; o = MidiOut(API_LINUX_ALSA, 'Keyboard').open_virtual_port('keys'); input('ready\\n')"
    with Running(PYTHON, "-uc", code) as keyboard:
        wait_for_start(keyboard, "ready")
        with start_synthrx("listen", "--port", "keyboard", "--no-audio") as listen:
            wait_for_start(listen, "Listening as")
            keyboard.process.terminate()
            assert listen.wait() == 2
    assert re.search("MIDI port 'Keyboard:keys.*' has gone", listen.err)


PYGAME_CALLS = """
import time
from pygame import midi
midi.init()
devices = [midi.get_device_info(number) for number in range(midi.get_count())]
ours = [number for number, (_, name, *_) in enumerate(devices) if name in (b"in", b"out") or b"synthrx" in name]
out = midi.Output(next(number for number in ours if devices[number][3]), latency=1)
ear = midi.Input(next(number for number in ours if devices[number][2]))
out.set_instrument(5)
out.write([[[0xC0, 2], midi.time() + 3000], [[0xC0, 1], 0], [[0xC0, 3], midi.time() + 600_000]])
out.write_sys_ex(0, [0xF0, 0x7E, 0x7F, 0x06, 0x01, 0xF7])
for wrong in ([[[60, 100], 0]], [[[], 0]], [[[1] * 5, 0]]):
    try:
        out.write(wrong)
    except Exception as error:
        print(type(error).__name__, "Invalid MIDI message Data" in str(error) or error)
time.sleep(5)
while not ear.poll():
    time.sleep(0.1)
print([data for data, _ in ear.read(10)])
out.close()
midi.quit()
"""


def test_the_pygame_stand_in_does_what_the_real_library_does(tmp_path):
    (tmp_path / "alsa.conf").write_text("seq.default { type hw }")  # the ALSA in pygame's wheel cannot use Debian's
    command = f"ALSA_CONFIG_PATH=$PWD/alsa.conf {write_sender(tmp_path, 'calls.py', PYGAME_CALLS)} >printed"

    def run(*options):
        with start_synthrx(
            "listen", "-d", "roland-fp30", "--no-audio", "--run", command, *options, cwd=tmp_path
        ) as ran:
            assert ran.wait(SLOW_START) == 0, ran.err
        return (tmp_path / "printed").read_text(), [row.split()[1:] for row in ran.out.splitlines()[1:]]

    real = run("--no-stand-ins")
    assert run() == real and sum("C0" in row for row in real[1]) == 3
