"""A SoundFont live, on a real JACK server with a dummy driver, at 48 kHz in blocks of 256.

The time of each audio callback while the FP-30 holds 128 notes with reverb and chorus, ten are replaced each second
and a wheel moves. The peer is FluidSynth alone, with its own effects, given the same MIDI messages block by block.
"""

import ctypes
import os
import time
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np

from receiver.audio.audio_process import AudioProcess
from receiver.audio.live import LiveSound
from receiver.audio.options import SoundOptions
from receiver.run.setup import Setup
from receiver.run.threaded import ThreadedSession
from tests.support.jack import PERIOD, RATE, JackServer
from voices.soundfont.library import Instance, load_library

FONTS = [Path("/usr/share/sounds/sf2", name) for name in ("TimGM6mb.sf2", "FluidR3_GM.sf2")]
SECONDS, STEPS_A_SECOND = 10, 50
SUSTAINED = (16, 19, 48, 52, 56, 61, 73, 89)  # programs that do not die away
NOTES = [(channel, 48 + channel + 2 * number) for channel in range(8) for number in range(16)]


def steps() -> Iterator[list[tuple[int, ...]]]:
    """The messages of each step. The first second starts the notes, and is not measured."""
    for channel, program in enumerate(SUSTAINED):
        yield [(0xC0 | channel, program), (0xB0 | channel, 91, 80), (0xB0 | channel, 93, 60)]
    yield [(0x90 | channel, key, 80) for channel, key in NOTES]
    for step in range((SECONDS + 1) * STEPS_A_SECOND):
        channel, key = NOTES[step // 5 * 17 % len(NOTES)]
        yield [(0xE0, 0, 60 + step % 8), *[(0x90 | channel, key, 0), (0x90 | channel, key, 80)] * (step % 5 == 0)]


def ours(font: Path) -> tuple[np.ndarray, np.ndarray, int]:
    audio = AudioProcess(rate=RATE, block=PERIOD, options=SoundOptions.read(soundfont=font))
    with ThreadedSession(Setup("roland-fp30"), listeners=[LiveSound(audio)]) as session:
        for messages in steps():
            session.feed(b"".join(map(bytes, messages)))
            time.sleep(1 / STEPS_A_SECOND)
        sounding = session.call(lambda: len(session.receiver.sounding)).result()
    assert sounding == len(NOTES), sounding
    measured = slice(-SECONDS * RATE // PERIOD, None)
    return np.array(audio.loads)[measured], np.array(audio.cpu_loads)[measured], audio.xruns


def peer(font: Path) -> np.ndarray:
    library = load_library()
    fluid = Instance({"sample-rate": float(RATE), "polyphony": 1024, "reverb.active": 1, "chorus.active": 1})
    synth, out, loads = ctypes.c_void_p(fluid.pointer), (ctypes.c_float * (2 * PERIOD))(), []
    library.fluid_synth_sfload(synth, bytes(font), 1)
    for messages in steps():
        began = time.thread_time()
        for status, *data in messages:
            name = {9: "noteon", 11: "cc", 12: "program_change", 14: "pitch_bend"}[status >> 4]
            getattr(library, f"fluid_synth_{name}")(synth, status & 15, *([data[1] << 7] if status == 0xE0 else data))
        for _ in range(round(RATE / PERIOD / STEPS_A_SECOND)):
            library.fluid_synth_write_float(synth, PERIOD, out, 0, 2, out, 1, 2)
            loads.append((time.thread_time() - began) * RATE / PERIOD)
            began = time.thread_time()
    return np.array(loads[-SECONDS * RATE // PERIOD :])


def main() -> None:
    with JackServer(patient=False) as jack, patch.dict(os.environ, jack.env):
        for font in FONTS:
            (wall, cpu, xruns), alone = ours(font), peer(font)
            print(
                f"  {font.name}, {len(NOTES)} notes: median {np.median(wall):.0%} of a block, 99th percentile"
                f" {np.percentile(wall, 99):.0%} ({np.percentile(cpu, 99):.0%} in CPU time), {xruns} xruns;"
                f" FluidSynth alone {np.median(alone):.0%} and {np.percentile(alone, 99):.0%} in CPU time;"
                f" ratio of the medians in CPU time {np.median(cpu) / np.median(alone):.2f}"
            )


if __name__ == "__main__":
    main()
