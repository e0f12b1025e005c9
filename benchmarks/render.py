"""Renders the OpenMSX songs with `synthrx render`, FluidSynth and TiMidity++, and compares whole-process CPU time.

All three write 48 kHz stereo WAV with effects on. The peers play TimGM6mb's samples; we compute simpler tones.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import mido
import numpy as np
import soundfile

from benchmarks.tones import SOUNDFONT
from tests.support.corpus import SONGS

TIMIDITY_CONFIG = Path("/etc/timidity/timgm6mb.cfg")

# A child's peak memory starts from its parent's, so a small process of its own starts each command.
_METER = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(status, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost(*command: str | Path, **variables: str) -> Cost:
    metered = [sys.executable, "-S", "-c", _METER, *command]
    status, seconds, megabytes = subprocess.check_output(metered, env=os.environ | variables).split()
    if int(status):
        raise SystemExit(f"failed: {' '.join(map(os.fspath, command))}")
    return Cost(float(seconds), float(megabytes))


def ours(song: Path, wave: Path) -> Cost:
    # An installed package has its bytecode compiled, even where the environment forbids writing it later.
    bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(wave.parent / "bytecode")}
    return cost(sys.executable, "-m", "receiver", "render", song, "-o", wave, **bytecode)


def peak_and_offset(wave: Path) -> tuple[float, float]:
    audio, _ = soundfile.read(wave, dtype="float32")
    return float(np.abs(audio).max()), float(np.abs(audio.mean(axis=0, dtype=np.float64)).max())


def repeated(song: Path, times: int, path: Path) -> Path:
    original = mido.MidiFile(song)
    track = mido.merge_tracks(original.tracks)
    mido.MidiFile(ticks_per_beat=original.ticks_per_beat, tracks=[track * times]).save(path)
    return path


def main() -> None:
    if not (SONGS and shutil.which("fluidsynth") and shutil.which("timidity") and TIMIDITY_CONFIG.exists()):
        print("skipped: install Debian's openttd-openmsx, fluidsynth, timidity and timgm6mb-soundfont")
        return
    with tempfile.TemporaryDirectory() as folder:
        wave = Path(folder, "song.wav")
        ours(SONGS[0], wave)  # compiles the bytecode
        print(f"{'CPU seconds':32}{'synthrx':>9}{'FluidSynth':>12}{'TiMidity++':>12}{'speed':>8}{'MB':>6}{'peak':>7}")
        rows = []
        for song in SONGS:
            fluidsynth = cost("fluidsynth", "-ni", "-r", "48000", "-F", wave, SOUNDFONT, song).seconds
            timidity = cost("timidity", "-c", TIMIDITY_CONFIG, "-Ow", "-s", "48000", "-o", wave, song).seconds
            seconds, megabytes = ours(song, wave)
            speed, (peak, offset) = min(fluidsynth, timidity) / seconds, peak_and_offset(wave)
            rows.append((speed, megabytes, peak, offset))
            times = f"{seconds:9.2f}{fluidsynth:12.2f}{timidity:12.2f}"
            print(f"{song.stem:32}{times}{speed:7.2f}x{megabytes:6.0f}{peak:7.2f}", flush=True)
        song = SONGS[len(SONGS) // 2]
        once, tenfold = ours(song, wave), ours(repeated(song, 10, Path(folder, "long.mid")), wave)
    speeds, memory, peaks, offsets = zip(*rows, strict=True)
    print(f"Speed against the faster peer, median of {len(rows)}: {statistics.median(speeds):.2f}x (target 2x or more)")
    print(f"  slowest {min(speeds):.2f}x, fastest {max(speeds):.2f}x")
    print(f"Peak memory: {max(memory):.0f} MB at most (target under 150)")
    print(f"{song.stem} ten times over: {tenfold.seconds / once.seconds:.1f}x the time (target 10x or less)")
    print(f"  memory {once.megabytes:.0f} MB, then {tenfold.megabytes:.0f} MB (target: grows only by its events)")
    print(f"Songs that clip: {sum(peak >= 0.999 for peak in peaks)} (target 0); highest peak {max(peaks):.2f}")
    print(f"Largest DC offset: {20 * np.log10(max(offsets)):.0f} dB (target under -60)")


if __name__ == "__main__":
    main()
