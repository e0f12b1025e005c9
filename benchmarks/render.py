"""Renders songs with `synthrx render` and with FluidSynth, and compares whole-process CPU time.

Both write 48 kHz stereo WAV with effects on. FluidSynth plays TimGM6mb's samples; we compute simpler tones. The songs
are two seeded samples: one of all collections on the default device, and one of concert piano on the FP-30, whose 128
voices let every pedalled note ring.
"""

import math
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

from benchmarks.songs import CONCERT_PIANO, collections, excerpt, sample
from benchmarks.tones import SOUNDFONT
from tests.support.corpus import SONGS

SONG_COUNT, PIANO_COUNT = 15, 5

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


class Result(NamedTuple):
    speed: float
    megabytes: float
    peak: float
    offset: float


def cost(*command: str | Path, **variables: str) -> Cost:
    metered = [sys.executable, "-S", "-c", _METER, *command]
    status, seconds, megabytes = subprocess.check_output(metered, env=os.environ | variables).split()
    if int(status):
        raise SystemExit(f"failed: {' '.join(map(os.fspath, command))}")
    return Cost(float(seconds), float(megabytes))


def ours(song: Path, wave: Path, *options: str) -> Cost:
    # An installed package has its bytecode compiled, even where the environment forbids writing it later.
    bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(wave.parent / "bytecode")}
    return cost(sys.executable, "-m", "receiver", "render", song, "-o", wave, *options, **bytecode)


def peak_and_offset(wave: Path) -> tuple[float, float]:
    audio, _ = soundfile.read(wave, dtype="float32")
    return float(np.abs(audio).max()), float(np.abs(audio.mean(axis=0, dtype=np.float64)).max())


def repeated(song: Path, times: int, path: Path) -> Path:
    original = mido.MidiFile(song)
    track = mido.merge_tracks(original.tracks)
    mido.MidiFile(ticks_per_beat=original.ticks_per_beat, tracks=[track * times]).save(path)
    return path


def compare(title: str, songs: list[Path], wave: Path, *options: str) -> list[Result]:
    print(f"{title + ', CPU seconds':40}{'synthrx':>9}{'FluidSynth':>12}{'speed':>8}{'MB':>6}{'peak':>7}")
    results = []
    for song in songs:
        ending = excerpt(song, math.inf, wave.with_suffix(".mid"))  # a stuck note would keep FluidSynth going
        peer = cost("fluidsynth", "-ni", "-r", "48000", "-F", wave, SOUNDFONT, ending).seconds
        seconds, megabytes = ours(song, wave, *options)
        result = Result(peer / seconds, megabytes, *peak_and_offset(wave))
        results.append(result)
        figures = f"{seconds:9.2f}{peer:12.2f}{result.speed:7.2f}x{megabytes:6.0f}{result.peak:7.2f}"
        print(f"  {song.stem[:38]:38}{figures}", flush=True)
    return results


def print_speed(results: list[Result], target: int) -> None:
    speeds = [result.speed for result in results]
    median = f"median of {len(speeds)}: {statistics.median(speeds):.2f}x (target {target}x or more)"
    print(f"  Speed against FluidSynth, {median}; slowest {min(speeds):.2f}x, fastest {max(speeds):.2f}x")


def main() -> None:
    if not (SONGS and shutil.which("fluidsynth") and SOUNDFONT.exists()):
        print("skipped: install Debian's openttd-openmsx, fluidsynth and timgm6mb-soundfont")
        return
    found = collections()
    with tempfile.TemporaryDirectory() as folder:
        wave, song = Path(folder, "song.wav"), SONGS[len(SONGS) // 2]
        ours(song, wave)  # compiles the bytecode
        results = compare("All songs", sample([each for songs in found.values() for each in songs], SONG_COUNT), wave)
        print_speed(results, 3)
        if CONCERT_PIANO in found:
            piano = compare("Concert piano", sample(found[CONCERT_PIANO], PIANO_COUNT), wave, "-d", "roland-fp30")
            print_speed(piano, 2)
            results += piano
        else:
            print(f"Concert piano: skipped; set SYNTHRX_SONGS to a folder that holds {CONCERT_PIANO}/")
        once, tenfold = ours(song, wave), ours(repeated(song, 10, Path(folder, "long.mid")), wave)
    _, memory, peaks, offsets = zip(*results, strict=True)
    print(f"Peak memory: {max(memory):.0f} MB at most (target under 150)")
    print(f"{song.stem} ten times over: {tenfold.seconds / once.seconds:.1f}x the time (target 10x or less)")
    print(f"  memory {once.megabytes:.0f} MB, then {tenfold.megabytes:.0f} MB (target: grows only by its events)")
    print(f"Songs that clip: {sum(peak >= 0.999 for peak in peaks)} (target 0); highest peak {max(peaks):.2f}")
    print(f"Largest DC offset: {20 * np.log10(max(offsets)):.0f} dB (target under -60)")


if __name__ == "__main__":
    main()
