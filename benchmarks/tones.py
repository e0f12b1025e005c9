"""Compares the built-in tones with FluidSynth playing FluidR3, a font to which they were not fitted.

Songs: the first minute of ten songs, on the FP-30 and with effects. The figures are the level in each octave band, and
the ratio of side to mid. Single notes: each program and drum key, dry. Programs are held for a second at three keys,
and a figure is the mean over them. Run this module with `--table` for every figure.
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

from benchmarks.songs import collections, excerpt, sample
from receiver.audio.offline import render
from voices import TableSynth
from voices.arrays import Samples
from voices.commands import Command, Cut, Hit, Release, Start, Strip
from voices.tones.drums import DRUMS
from voices.tones.programs import PROGRAMS

REFERENCE = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")
SOUNDFONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")  # small, and so the quickest for the peers in other benchmarks
SONG_COUNT, SONG_SECONDS = 10, 60
SEED = 29  # the first that picks no song used in setting the tones
ALL_USED = "easyrpg"  # every song of 30 seconds or more in this collection was used, so it is left out
OCTAVES = 125 * 2 ** np.arange(7)  # Hz
RATE = 48000
VELOCITY = 100
HELD, SLOT = 1.0, 1.5  # seconds
DRUM_KEYS = range(35, 82)
_WINDOW = RATE // 200
_FFT = 8192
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
        song = Path(folder, "notes.mid")
        mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(song)
        return fluidsynth(song, "-R", "0", "-C", "0", frames=round(len(notes) * SLOT * RATE)).reshape(len(notes), -1, 2)


def fluidsynth(song: Path, *options: str, frames: int = -1) -> Samples:
    """Plays a song with the reference font. It writes a WAV file beside the song."""
    wave = song.with_suffix(".wav")
    command = ["fluidsynth", "-ni", "-r", str(RATE), "-O", "float", *options, "-F", str(wave)]
    subprocess.run([*command, REFERENCE, song], check=True, capture_output=True, timeout=300)
    return np.asarray(soundfile.read(wave, frames, dtype="float32", fill_value=0)[0])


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


def report(title: str, names: list[str], ours: np.ndarray, reference: np.ndarray, gain: float) -> None:
    differences = ours - reference - [gain, 0, 0, 0]
    differences[:, 1] = np.log2((ours[:, 1] + 20) / (reference[:, 1] + 20))
    bounds = [
        ("loudness within 4 dB", 4),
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


def compare_notes() -> None:
    ours, reference = survey([[Note(program, key) for key in keys_of(program)] for program in range(128)])
    gain = float(np.median(ours[:, 0] - reference[:, 0]))
    print(f"One overall gain of {gain:+.1f} dB is taken out of every loudness.")
    names = [f"{number} {program.name}" for number, program in enumerate(PROGRAMS)]
    report("Programs", names, ours, reference, gain)
    names = [f"{key} {DRUMS[key].name}" for key in DRUM_KEYS]
    report("Drums", names, *survey([[Note(None, key)] for key in DRUM_KEYS]), gain)


def octave_levels(audio: Samples) -> np.ndarray:
    """The power in each of `OCTAVES` in dB, summed over both channels and over half-overlapping Hann windows."""
    stretches = np.lib.stride_tricks.sliding_window_view(audio, _FFT, axis=0)[:: _FFT // 2]
    power = (np.abs(np.fft.rfft(stretches * np.hanning(_FFT).astype(np.float32))) ** 2).sum(axis=(0, 1), dtype=float)
    edges = np.append(OCTAVES, 2 * OCTAVES[-1]) / np.sqrt(2)
    return 10 * np.log10(np.histogram(np.fft.rfftfreq(_FFT, 1 / RATE), edges, weights=power)[0] + 1e-30)


def side_to_mid(audio: Samples) -> float:
    """The RMS of left minus right, over that of left plus right: 0 for mono, and 1 for unrelated channels."""
    left, right = audio.T.astype(float)
    return float(np.linalg.norm(left - right) / np.linalg.norm(left + right))


def compare_songs() -> None:
    found = {name: songs for name, songs in collections().items() if name != ALL_USED}
    songs = [song for each in found.values() for song in sample(each, -(-SONG_COUNT // len(found)), SEED)][:SONG_COUNT]
    differences, widths = [], []
    with tempfile.TemporaryDirectory() as folder:
        for song in songs:
            start = excerpt(song, SONG_SECONDS, Path(folder, "song.mid"))
            ours, reference = render(start, "roland-fp30", rate=RATE), fluidsynth(start)
            differences.append(octave_levels(ours) - octave_levels(reference))
            widths.append((side_to_mid(ours), side_to_mid(reference)))
    gain = np.median(differences)
    bands, ratios = np.array(differences) - gain, [ours / reference for ours, reference in widths]

    def row(title: str, values: np.ndarray, form: str) -> str:
        return f"  {title[:30]:30}" + "".join(format(value, form) for value in values)

    print(f"Songs: ours minus FluidR3 in dB, after one overall gain of {gain:+.1f} dB is taken out")
    print(row("Octave band, Hz", OCTAVES, "7d") + "   side to mid: ours, FluidR3")
    for song, difference, (mine, theirs) in zip(songs, bands, widths, strict=True):
        print(row(song.stem, difference, "+7.1f") + f"{mine:21.2f}{theirs:9.2f}")
    print(row("Median (target within 4)", np.median(bands, axis=0), "+7.1f"))
    print(row("Median of the absolute values", np.median(np.abs(bands), axis=0), "7.1f"))
    print(f"  Our side-to-mid ratio is {np.median(ratios):.2f} of FluidR3's in the median song (target 0.5 or more)")


def main() -> None:
    if not (collections() and shutil.which("fluidsynth") and REFERENCE.exists()):
        print("skipped: install Debian's openttd-openmsx, fluidsynth and fluid-soundfont-gm")
        return
    compare_songs()
    compare_notes()


if __name__ == "__main__":
    main()
