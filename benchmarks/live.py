"""The live path on a real JACK server with a dummy driver, at 48 kHz in blocks of 256.

Callback: the time of each audio callback while 64 or 128 notes sound with reverb and chorus, ten are replaced each
second and a wheel moves. Latency: from the JACK frame at which a sender calls RtMidi to the first frame of the note at
the synth's output port, for `synthrx listen` and FluidSynth. Flood: ten cables' worth of bytes into `synthrx listen`.
"""

import itertools
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.tones import SOUNDFONT
from receiver import Receiver
from receiver.audio.audio_process import AudioProcess
from receiver.audio.live import LiveSound
from receiver.files import read_stream
from receiver.run.setup import Setup
from receiver.run.threaded import ThreadedSession
from tests.support.jack import OUTPUT_PORTS, PERIOD, RATE, JackServer
from tests.support.jack_capture import Tap
from tests.support.midi_peer import open_ports
from tests.support.waiting import Running, start_synthrx, wait_for

CALLBACK_SECONDS, FULL_LOAD_SECONDS = 10, 60
NOTES = 40
FLOOD_RATE, FLOOD_SECONDS = 31_250, 30
SUSTAINED = (16, 19, 48, 52, 56, 61, 73, 89)  # programs that do not die away

_EMPTY_CALLBACK = f"""
import time, sounddevice
xruns = []
def callback(out, frames, _, status):
    out.fill(0)
    xruns.append(status.output_underflow)
with sounddevice.OutputStream({RATE}, {PERIOD}, channels=2, latency="low", callback=callback):
    time.sleep({FULL_LOAD_SECONDS})
print(sum(xruns))
"""


def callback_time(device: str, voices: int, channels: int, seconds: int = CALLBACK_SECONDS) -> int:
    """Prints the callback's times, and returns the number of xruns."""
    receiver = Receiver(device)
    speaker = AudioProcess(receiver.chart.sound, rate=RATE, block=PERIOD)
    notes = [(number % channels, 40 + number * 7 % 48 + number // 48) for number in range(voices)]
    with ThreadedSession(Setup(device), listeners=[LiveSound(speaker)]) as session:
        for channel in range(channels if channels > 1 else 0):
            session.feed(bytes([0xC0 | channel, SUSTAINED[channel], 0xB0 | channel, 91, 80, 93, 60]))
        for channel, key in notes:
            session.feed(bytes([0x90 | channel, key, 80]))
        time.sleep(1)
        first, xruns = len(speaker.loads), speaker.xruns
        for step in range(seconds * 50):
            session.feed(bytes([0xE0, 0, 60 + step % 8]))
            if step % 5 == 0:
                channel, key = notes[step // 5 % voices]
                session.feed(bytes([0x90 | channel, key, 0, key, 80]))
            time.sleep(0.02)
        sounding = session.call(lambda: len(session.receiver.sounding)).result()
        xruns = speaker.xruns - xruns
    assert sounding == voices, sounding
    wall, cpu = np.array(speaker.loads)[first:], np.array(speaker.cpu_loads)[first:]
    print(
        f"  {device}, {voices} voices: median {np.median(wall):.0%}, 99th percentile {np.percentile(wall, 99):.0%}"
        f" ({np.percentile(cpu, 99):.0%} in CPU time); {xruns} xruns in {seconds} s"
    )
    return xruns


def first_notes() -> None:
    speaker = AudioProcess(rate=RATE, block=PERIOD)
    with ThreadedSession(Setup(), listeners=[LiveSound(speaker)]) as session:
        for program in range(128):
            session.feed(bytes([0xB0, 120, 0, 0xC0, program, 0x90, 60, 100, 0x99, 35 + program % 47, 100]))
            time.sleep(0.03)
    print(f"  the first note of every program and drum: slowest callback {max(speaker.cpu_loads):.0%} in CPU time")


def latency(name: str, midi_port: str, audio_ports: tuple[str, str]) -> None:
    reader, writer = open_ports(midi_port, "")
    blocks: list[tuple[int, np.ndarray]] = []
    tap = Tap(lambda frame, block: blocks.append((frame, block)))
    tap.connect(audio_ports)
    chance, delays = random.Random(0), []
    try:
        for _ in range(NOTES):
            wait_for(lambda: len(blocks) > 8 and max(np.abs(block).max() for _, block in blocks[-8:]) < 1e-6, "silence")
            time.sleep(chance.uniform(0, PERIOD / RATE))
            blocks.clear()
            sent = tap.now()
            writer.send_message([0x99, 37, 127])  # a side stick, for its sharp attack
            time.sleep(0.1)
            frame, block = wait_for(lambda: next((each for each in blocks if np.abs(each[1]).max() > 1e-5), None))
            delays.append((frame + int((np.abs(block).max(axis=1) > 1e-5).argmax()) - sent) / PERIOD)
            writer.send_message([0xB9, 120, 0])
    finally:
        tap.close()
        reader.delete()
        writer.delete()
    low, median, high = np.percentile(delays, [10, 50, 90])
    print(
        f"  {name}: median {median:.2f} blocks ({median * PERIOD / RATE * 1000:.1f} ms); 10-90%: {low:.2f}-{high:.2f}"
    )


def flood_messages() -> Iterator[bytes]:
    """Three bytes each: notes, controllers and bends on eight channels, as a dense song has them."""
    for step in itertools.count():
        channel, key, value = step % 8, 40 + step % 47, step % 128
        yield bytes([0x90 | channel, key, 90])
        for turn in range(3):
            yield bytes([0xB0 | channel, 11, 127 - (value + turn) % 32])
            yield bytes([0xE0 | channel, (value + turn) % 128, 64])
        yield bytes([0x80 | (step - 24) % 8, 40 + (step - 24) % 47, 0])


def megabytes(pid: int) -> list[float]:
    """Private memory of a process, then of its child. JACK's shared memory is left out."""
    child = subprocess.run(["ps", "-o", "pid=", "--ppid", str(pid)], capture_output=True, text=True).stdout.strip()
    texts = [Path(f"/proc/{each}/status").read_text() for each in (pid, child)]
    return [int(text.partition("RssAnon:")[2].split()[0]) / 1024 for text in texts]


def flood(server: JackServer, folder: Path) -> None:
    script, sent, memory = folder / "flood.hex", [], []
    with start_synthrx("listen", "--record", script, env=server.env, stdout=subprocess.DEVNULL) as listen:
        listen.expect("Listening")
        reader, writer = open_ports("synthrx:in", "")
        messages, began = flood_messages(), time.perf_counter()
        for until in (FLOOD_SECONDS / 4, FLOOD_SECONDS):
            while (now := time.perf_counter() - began) < until:
                due = int(now * FLOOD_RATE / 3) - len(sent)
                for message in itertools.islice(messages, min(due, 100)):
                    writer.send_message(message)
                    sent.append(message)
                time.sleep(0.002)
            memory.append(megabytes(listen.process.pid))
        time.sleep(1)
        reader.delete()
        writer.delete()
    recorded = [step.data for step in read_stream(script).steps]
    counted = re.search(r"([\d,]+) messages", listen.err)
    assert counted, listen.err
    print(
        f"  sent {len(sent):,}, handled {counted[1]}, recorded {len(recorded):,}; the same in order: {recorded == sent}"
    )
    for name, early, late in zip(("listen", "audio process"), *memory, strict=True):
        print(f"  {name}: {early:.1f} MB after {FLOOD_SECONDS / 4:g} s, {late:.1f} MB after {FLOOD_SECONDS} s")
    print(f"  the synth kept up too: {'sound queue overflowed' not in listen.err}")


def main() -> None:
    if not shutil.which("jackd"):
        print("skipped: needs jackd2 and libportaudio2")
        return
    with JackServer(patient=False) as server, patch.dict(os.environ, server.env):
        print("Callback time as a share of the block (target: 99th percentile under 35% for 64 voices)")
        callback_time("roland-fp30", 64, 8)
        callback_time("yamaha-dx7s", 16, 1)
        first_notes()
        print("The FP-30 at its full polyphony (target: no more xruns than an empty callback)")
        if callback_time("roland-fp30", 128, 8, FULL_LOAD_SECONDS):
            empty = subprocess.check_output([sys.executable, "-c", _EMPTY_CALLBACK], text=True)
            print(f"  an empty callback: {int(empty)} xruns in {FULL_LOAD_SECONDS} s")

        print("MIDI in to audio out (target: median at most 3 blocks)")
        with start_synthrx("listen", "--dry", env=server.env) as listen:
            listen.expect("Listening")
            latency("synthrx", "synthrx:in", OUTPUT_PORTS)
        if shutil.which("fluidsynth") and SOUNDFONT.exists():
            with Running("fluidsynth", "-a", "jack", "-m", "jack", "-r", RATE, "-R", 0, "-C", 0, SOUNDFONT):
                right = wait_for(lambda: next((port for port in server.ports() if port.endswith(":right")), None))
                latency("FluidSynth", "fluidsynth", (right.replace(":right", ":left"), right))
        else:
            print("  FluidSynth: skipped; needs fluidsynth and timgm6mb-soundfont")

    print(f"{FLOOD_RATE:,} bytes/s for {FLOOD_SECONDS} s, with sound (target: no message lost, flat memory)")
    print(
        "  (JACK in synchronous mode: in its default mode an xrun can drop a cycle's MIDI before any client reads it)"
    )
    with JackServer() as server, patch.dict(os.environ, server.env), tempfile.TemporaryDirectory() as folder:
        flood(server, Path(folder))


if __name__ == "__main__":
    main()
