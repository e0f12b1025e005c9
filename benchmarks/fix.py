"""`fix` over real songs: what is left, whether the marks of `check` were true, and whether the music survived.

The songs are OpenMSX's and those below SYNTHRX_SONGS. SYNTHRX_MORE_SONGS may name more folders, such as of GS and XG
songs, separated as in PATH. If they are too many for two minutes, a seeded sample of each set is taken;
`--all` takes every song.
"""

import math
import os
import random
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from receiver import InputError
from receiver.check import check
from receiver.fix import fix
from tests.support.corpus import SONGS
from tests.support.fixing import lost_notes, refused_by

DEVICES = ("casio-pl40r", "roland-fp30", "general-midi")
MOST_BYTES = 4_000_000  # of songs, without --all
PROMISES = ("errors left", "false marks", "changed by a second fix", "refused by mido or midicsv", "notes lost")


def song_sets() -> dict[str, list[Path]]:
    folders = [os.environ.get("SYNTHRX_SONGS", ""), *os.environ.get("SYNTHRX_MORE_SONGS", "").split(os.pathsep)]
    sets = {Path(each).name: sorted(Path(each).rglob("*.[mM][iI][dD]")) for each in folders if each}
    return {name: paths for name, paths in {"OpenMSX": SONGS, **sets}.items() if paths}


def faults(report):
    return [finding for finding in report.findings if finding.severity != "info"]


def measure(path: Path) -> dict[str, Counter]:
    """By device: a count of 1 for each thing that is true of the song."""
    original, results = path.read_bytes(), {}
    for device in DEVICES:
        try:
            before = check(original, device)
        except InputError:
            return {}
        facts = results[device] = Counter(songs=1, before=not faults(before))
        fixed = None
        for mode in ("safe", "unsafe"):
            if fixed is None or fixed.report.count_repairs("unsafe"):  # or else --unsafe has nothing more to do
                started = time.process_time()
                fixed = fix(original, device, unsafe=mode == "unsafe")
                facts["seconds"] += (time.process_time() - started) * (mode == "safe")
                for promise in broken_promises(original, fixed, device, mode == "unsafe"):
                    facts[promise] = 1
                    print(f"{path.name}, {device}, {mode}: {promise}", file=sys.stderr)
            facts[mode] = not faults(fixed.report)
            facts.update({f"{mode}: {finding.rule}" for finding in faults(fixed.report)})
    return results


def broken_promises(original, fixed, device, unsafe):
    is_changed = fixed.data != original
    broken = (
        fixed.report.count("error"),
        fixed.left_out,
        is_changed and fix(fixed.data, device, unsafe=unsafe).data != fixed.data,
        (is_changed or device == DEVICES[0]) and refused_by(fixed.data),
        is_changed and lost_notes(original, fixed, device),
    )
    return [promise for promise, is_broken in zip(PROMISES, broken, strict=True) if is_broken]


def show(title: str, results: list[dict[str, Counter]], with_details: bool = False) -> None:
    unusable = sum(not each for each in results)
    print(f"{title}: {len(results) - unusable} songs" + f", and {unusable} unusable" * bool(unusable))
    for device in DEVICES:
        total = sum((each[device] for each in results if each), Counter())
        before, safe, unsafe = (f"{total[name] / max(total['songs'], 1):4.0%}" for name in ("before", "safe", "unsafe"))
        print(f"  {device:13} no warning: {before} before, {safe} after fix, {unsafe} with --unsafe")
        if with_details:
            print("    songs with " + ", ".join(f"{promise}: {total[promise]}" for promise in PROMISES))
            left = [f"{name[6:]} {count}" for name, count in total.most_common() if name.startswith("safe: ")]
            print(f"    left by fix: {', '.join(left) or 'nothing'}; {total['seconds'] / total['songs']:.2f} s a song")


def main() -> None:
    sets, everything = song_sets(), []
    if not sets:
        print("skipped: install Debian's openttd-openmsx, or set SYNTHRX_SONGS")
        return
    size = sum(path.stat().st_size for paths in sets.values() for path in paths)
    share = 1 if "--all" in sys.argv else min(MOST_BYTES / size, 1)
    with ProcessPoolExecutor() as pool:
        for name, paths in sets.items():
            chosen = random.Random(1).sample(paths, math.ceil(share * len(paths)))
            results = list(pool.map(measure, chosen))
            everything += results
            show(name, results)
    show("All", everything, with_details=True)
    print("target: no error left, and 85% with no warning")


if __name__ == "__main__":
    main()
