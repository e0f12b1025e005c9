"""`check` over real songs on one core, beside mido only loading and iterating them. CPU time, whole process."""

import os
import resource
import subprocess
import sys
from pathlib import Path

from tests.support.corpus import SONGS

MIDO = "import sys, mido\nfor path in sys.argv[1:]:\n    for message in mido.MidiFile(path): pass"
CHECK = ("-m", "receiver", "check", "--jobs", "1", "--fail-on", "never")
ROUNDS = 3


def cpu_seconds(*arguments: str | Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    # An installed package has its bytecode, so let the first round write ours.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL, env=environment)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare(name: str, songs: list[Path], how_to_get: str) -> None:
    if not songs:
        print(f"{name} skipped: {how_to_get}")
        return
    rounds = [(cpu_seconds(*CHECK, *songs), cpu_seconds("-c", MIDO, *songs)) for _ in range(ROUNDS)]
    ours, theirs = map(min, zip(*rounds, strict=True))
    print(f"{name}, {len(songs)} songs, best of {ROUNDS}: check {ours:.2f} s, mido load and iterate {theirs:.2f} s")
    print(f"check / mido: {ours / theirs:.2f} (target: at most 0.5)")


def main() -> None:
    folder = os.environ.get("SYNTHRX_SONGS")
    compare("OpenMSX", SONGS, "install Debian's openttd-openmsx")
    compare("SYNTHRX_SONGS", sorted(Path(folder).rglob("*.mid")) if folder else [], "set it to a folder of songs")


if __name__ == "__main__":
    main()
