"""Compares each program and drum key with FluidSynth playing TimGM6mb: loudness, attack, decay and brightness.

Both play dry. Programs are held for a second at three keys; a figure is the mean over them. Run this module with
`--table` for every figure.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import mido
import numpy as np
import soundfile

from voices import TableSynth
from voices.arrays import Samples
from voices.commands import Command, Cut, Hit, Release, Start, Strip
from voices.tones.drums import DRUMS
from voices.tones.programs import PROGRAMS

SOUNDFONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")
RATE = 48000
VELOCITY = 100
HELD, SLOT = 1.0, 1.5  # seconds
DRUM_KEYS = range(35, 82)
_WINDOW = RATE // 200
_SILENT = -80  # dB


class Note(NamedTuple):
    program: int | None  # None for a drum
    key: int


class Figures(NamedTuple):
    loudness: float  # dB: K-weighted power over the first half second
    attack: float  # ms until the level is within 6 dB of its peak
    decay: float  # dB from the peak to the end of the held second (for a drum, to 150-250 ms), at most 50
    brightness: float  # octaves above 1 kHz: the centroid of the spectrum over the first half second


def keys_of(program: int) -> tuple[int, int, int]:
    """Three keys within the instrument's usual range."""
    if program in range(32, 40) or program in (43, 47, 58, 67, 70):
        return 36, 43, 52
    return (67, 76, 84) if program in (8, 9, 10, 13, 72, 73, 74, 78, 79, 112) else (48, 60, 72)


def play_ours(notes: list[Note]) -> Samples:
    synth = TableSynth(RATE, effects=False)
    synth.schedule(0, Strip(0, gain=(100 / 127) ** 2))
    for number, (program, key) in enumerate(notes):
        start = round(number * SLOT * RATE)
        command: Command = Hit(number, 0, key, VELOCITY / 127)
        if program is not None:
            command = Start(number, 0, program, key, VELOCITY / 127)
            synth.schedule(start + round(HELD * RATE), Release(number))
        synth.schedule(start, command)
        synth.schedule(start + round((SLOT - 0.1) * RATE), Cut(number))
    return synth.render(round(len(notes) * SLOT * RATE)).reshape(len(notes), -1, 2)


def play_reference(notes: list[Note]) -> Samples:
    track = mido.MidiTrack()
    for program, key in notes:  # a tick is a millisecond
        channel = 9 if program is None else 0
        track += [
            mido.Message("program_change", channel=channel, program=program or 0),
            mido.Message("note_on", channel=channel, note=key, velocity=VELOCITY),
            mido.Message("note_off", channel=channel, note=key, time=round(HELD * 1000)),
            mido.Message("control_change", channel=channel, control=120, time=round((SLOT - HELD) * 1000) - 100),
            mido.MetaMessage("marker", time=100),
        ]
    with tempfile.TemporaryDirectory() as folder:
        song, wave = Path(folder, "notes.mid"), Path(folder, "notes.wav")
        mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(song)
        options = ["-ni", "-R", "0", "-C", "0", "-r", str(RATE), "-O", "float"]
        subprocess.run(["fluidsynth", *options, "-F", wave, SOUNDFONT, song], check=True, capture_output=True)
        audio, _ = soundfile.read(wave, round(len(notes) * SLOT * RATE), dtype="float32", fill_value=0)
    return np.asarray(audio).reshape(len(notes), -1, 2)


def measure(audio: Samples, drum: bool) -> Figures:
    half = audio[: RATE // 2]
    hertz = np.fft.rfftfreq(len(half), 1 / RATE)
    power = (np.abs(np.fft.rfft(half, axis=0)) ** 2).sum(axis=1) / len(half) ** 2 + 1e-30
    weighting = hertz**4 / (hertz**2 + 38**2) ** 2 * (1 + 1.5 * hertz**4 / (hertz**4 + 1680**4))
    windows = (audio[: round(HELD * RATE)] ** 2).reshape(-1, 2 * _WINDOW).mean(axis=1) + 1e-30
    late = windows[30:50] if drum else windows[-40:]
    # The ear follows the amplitude of a band more nearly than its power, so that is what weighs each third-octave.
    edges = 40 * 2 ** (np.arange(27) / 3)
    bands = np.sqrt(np.histogram(hertz, edges, weights=power)[0])
    return Figures(
        float(10 * np.log10(power @ weighting)),
        float(np.argmax(windows > windows.max() / 4)) * 1000 * _WINDOW / RATE,
        min(float(10 * np.log10(np.convolve(windows, np.ones(4) / 4).max() / late.mean())), 50),
        float(bands @ np.log2(edges[:-1] * 2 ** (1 / 6) / 1000) / bands.sum()),
    )


def survey(groups: list[list[Note]]) -> tuple[np.ndarray, np.ndarray]:
    """Our `Figures` and the reference's, a row for each group of notes."""
    notes = [note for group in groups for note in group]
    ours, reference = (
        np.array(
            [measure(audio, note.program is None) for audio, note in zip(play(notes), notes, strict=True)]
        ).reshape(len(groups), -1, len(Figures._fields))
        for play in (play_ours, play_reference)
    )
    played = reference[:, :, :1] > _SILENT  # the sound font leaves some keys out
    return ours.mean(axis=1, where=played), reference.mean(axis=1, where=played)


def report(title: str, names: list[str], ours: np.ndarray, reference: np.ndarray, gain: float, target: str) -> None:
    differences = ours - reference - [gain, 0, 0, 0]
    differences[:, 1] = np.log2((ours[:, 1] + 20) / (reference[:, 1] + 20))
    bounds = [
        ("loudness within 4 dB" + target, 4),
        ("attack time + 20 ms within a factor of 2", 1),
        ("decay within 10 dB", 10),
        ("brightness within 0.75 octave", 0.75),
    ]
    print(f"{title} ({len(names)})")
    for column, (label, bound) in zip(differences.T, bounds, strict=True):
        outliers = [f"{names[row]} {column[row]:+.1f}" for row in np.flatnonzero(np.abs(column) > bound)]
        print(
            f"  {1 - len(outliers) / len(names):4.0%} {label}" + (f"; not: {', '.join(outliers)}" if outliers else "")
        )
    if "--table" in sys.argv:
        print(" " * 28 + "".join(f"{field + ': ours, theirs':>26}" for field in Figures._fields))
        for name, mine, theirs in zip(names, ours - [gain, 0, 0, 0], reference, strict=True):
            print(f"  {name:26}" + "".join(f"{a:18.1f}{b:8.1f}" for a, b in zip(mine, theirs, strict=True)))


def main() -> None:
    if not shutil.which("fluidsynth") or not SOUNDFONT.exists():
        print("skipped: install Debian's fluidsynth and timgm6mb-soundfont")
        return
    ours, reference = survey([[Note(program, key) for key in keys_of(program)] for program in range(128)])
    gain = float(np.median(ours[:, 0] - reference[:, 0]))
    print(f"One overall gain of {gain:+.1f} dB is taken out of every loudness.")
    names = [f"{number} {program.name}" for number, program in enumerate(PROGRAMS)]
    report("Programs", names, ours, reference, gain, " (target 90%)")
    names = [f"{key} {DRUMS[key].name}" for key in DRUM_KEYS]
    report("Drums", names, *survey([[Note(None, key)] for key in DRUM_KEYS]), gain, "")


if __name__ == "__main__":
    main()
