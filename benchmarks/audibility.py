"""How often `check` warns about real songs, and how many audible faults it finds when they are planted in clean ones.

The songs are OpenMSX and those in the folder that SYNTHRX_SONGS names. With `--draw FOLDER` it draws warnings at random
from the songs in that folder instead, and prints each with the evidence from which to judge whether it can be heard.
"""

import argparse
import copy
import os
from pathlib import Path
from random import Random

from benchmarks.evidence import evidence
from benchmarks.planted_faults import FAULTS, Fault, Song, Timed
from receiver.check import check
from receiver.check.batch import expand
from receiver.files import read_stream
from tests.support.corpus import SONGS

SONGS_A_FAULT = 20
DRAWN = 50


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


def print_share(name: str, warned: int, songs: int) -> None:
    print(f"{name}: {warned} of {songs} songs get a warning or an error ({warned / songs:.0%})")


def draw(folder: str, random: Random, by_song: bool) -> None:
    """Each warning has the same chance. With `by_song` each song has, so one with hundreds cannot fill the draw."""
    reports = [check(path) for path in expand([folder])]
    print_share(folder, sum(not report.passes("warning") for report in reports), len(reports))
    left = {report.path: [each for each in report.findings if each.severity == "warning"] for report in reports}
    for number in range(1, min(DRAWN, sum(map(len, left.values()))) + 1):
        chances = [min(len(warnings), 1) if by_song else len(warnings) for warnings in left.values()]
        (path,) = random.choices(list(left), chances)
        finding = left[path].pop(random.randrange(len(left[path])))
        print(f"{number:2}. {Path(path).name}, {finding.time:.2f} s: {finding.message}")
        print(f"    {evidence(finding, read_stream(path).steps)}", flush=True)


def plant(random: Random) -> None:
    folder = os.environ.get("SYNTHRX_SONGS")
    sets = {"OpenMSX": SONGS, "SYNTHRX_SONGS": sorted(Path(folder).rglob("*.mid")) if folder else []}
    clean = []
    for name, paths in sets.items():
        passed = [path for path in paths if not heard(path)]
        if paths:
            print_share(name, len(paths) - len(passed), len(paths))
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seed", nargs="?", default="1")
    parser.add_argument("--draw", metavar="FOLDER")
    parser.add_argument("--by-song", action="store_true", help="give each song the same chance, not each warning")
    arguments = parser.parse_args()
    if arguments.draw:
        draw(arguments.draw, Random(arguments.seed), arguments.by_song)
    else:
        plant(Random(arguments.seed))


if __name__ == "__main__":
    main()
