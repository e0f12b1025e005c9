"""Wall time of the commands that should feel instant, beside a Python that does nothing."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUNS = 15


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "small.hex")
        script.write_text("@0 90 3C 64\n@1 80 3C 00\n")
        # An installed package has its bytecode compiled, even where the environment forbids writing it later.
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}

        def seconds(*arguments: str | Path) -> float:
            times = []
            for _ in range(RUNS + 1):
                start = time.perf_counter()
                subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)
                times.append(time.perf_counter() - start)
            return statistics.median(times[1:])

        bare = seconds("-c", "pass")
        print(f"Python doing nothing: {bare:.3f} s (medians of {RUNS})")
        for title, arguments in (("--help", ["--help"]), ("check of a small file", ["check", script])):
            taken = seconds("-m", "receiver", *arguments)
            print(f"synthrx {title}: {taken:.3f} s, {taken / bare:.1f}x that (target under 0.3 s)")


if __name__ == "__main__":
    main()
