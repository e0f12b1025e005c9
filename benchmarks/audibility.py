"""How often `check` warns about real songs, and how many audible faults it finds when they are planted in clean ones.

The songs are OpenMSX and those in the folder that SYNTHRX_SONGS names. An argument sets the seed.
"""

import copy
import os
import sys
from pathlib import Path
from random import Random

from benchmarks.planted_faults import FAULTS, Fault, Song, Timed
from receiver.check import check
from tests.support.corpus import SONGS

SONGS_A_FAULT = 20


def heard(source: Path | bytes, device: str = "casio-pl40r") -> set[str]:
    return {finding.rule for finding in check(source, device).findings if finding.severity != "info"}


def try_fault(fault: Fault, songs: dict[Path, Song], random: Random) -> tuple[int, list[str]]:
    """How many songs the fault was planted in, and the names of those in which it was not found."""
    planted, missed = 0, []
    for path in random.sample(sorted(songs), len(songs)):
        song = fresh_copy(songs[path])
        if planted < SONGS_A_FAULT and fault.plant(song):
            planted += 1
            if fault.rule not in heard(song.to_bytes(), fault.device):
                missed.append(path.name)
        if planted == SONGS_A_FAULT:
            break
    return planted, missed


def fresh_copy(song: Song) -> Song:
    twins = {each: Timed(each.time, each.track, each.data) for each in song.messages}
    other = copy.copy(song)
    other.messages = list(twins.values())
    other.notes = [note._replace(on=twins[note.on], off=twins[note.off]) for note in song.notes]
    return other


def main() -> None:
    folder, random = os.environ.get("SYNTHRX_SONGS"), Random(sys.argv[1] if sys.argv[1:] else "1")
    sets = {"OpenMSX": SONGS, "SYNTHRX_SONGS": sorted(Path(folder).rglob("*.mid")) if folder else []}
    clean = []
    for name, paths in sets.items():
        passed = [path for path in paths if not heard(path)]
        if paths:
            warned = len(paths) - len(passed)
            print(f"{name}: {warned} of {len(paths)} songs get a warning or an error ({warned / len(paths):.0%})")
        clean += passed
    songs = {path: song for path in clean if not heard((song := Song(path, random)).to_bytes())}
    if not songs:
        print("skipped: install Debian's openttd-openmsx, or set SYNTHRX_SONGS")
        return
    total = found = 0
    for fault in FAULTS:
        planted, missed = try_fault(fault, songs, random)
        total, found = total + planted, found + planted - len(missed)
        print(f"  {fault.plant.__name__:24} {fault.rule:29} {planted - len(missed):2} of {planted:2}", *missed)
    print(f"{len(FAULTS)} kinds of fault in {len(songs)} clean songs: {found} of {total} found ({found / total:.1%})")


if __name__ == "__main__":
    main()
