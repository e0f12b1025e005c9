"""The songs that the benchmarks play: Debian's OpenMSX, and each folder inside the one that SYNTHRX_SONGS names."""

import os
import random
from pathlib import Path

import mido

from tests.support.corpus import SONGS

CONCERT_PIANO = "asap"  # the folder with performances from the ASAP data set
_SHORTEST = 30  # seconds. A jingle would measure little but the start of the process


def collections() -> dict[str, list[Path]]:
    """The songs of each collection that is installed, by its name."""
    found = {"openmsx": SONGS}
    if root := os.environ.get("SYNTHRX_SONGS"):
        found |= {folder.name: sorted(folder.glob("*.mid")) for folder in sorted(Path(root).iterdir())}
    return {name: songs for name, songs in found.items() if songs}


def sample(songs: list[Path], count: int, seed: int = 0) -> list[Path]:
    """The first `count` songs of a seeded shuffle, without the very short ones."""
    chosen: list[Path] = []
    for song in random.Random(seed).sample(songs, len(songs)):
        if len(chosen) < count and mido.MidiFile(song, clip=True).length >= _SHORTEST:
            chosen.append(song)
    return chosen


def excerpt(song: Path, seconds: float, path: Path) -> Path:
    """Writes the first `seconds` of a song to `path`, and silences all notes there."""
    track, now, written = mido.MidiTrack(), 0.0, 0
    for message in mido.MidiFile(song, clip=True):
        now += message.time
        if now > seconds:
            break
        if not message.is_meta:
            track.append(message.copy(time=round(now * 1000) - written))
            written += track[-1].time
    # FluidSynth goes on writing for as long as a note sounds, so all sound is switched off.
    track.append(mido.MetaMessage("marker", time=round(min(now, seconds) * 1000) - written))
    track += [mido.Message("control_change", channel=channel, control=120) for channel in range(16)]
    mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(path)  # a tick is a millisecond
    return path
