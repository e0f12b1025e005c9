"""The `synthrx` command: one small module for each subcommand, each importing its machinery only when run."""

import os
import sys


def main() -> None:
    # Our matrix products are small: extra BLAS threads only spin, and would compete with the audio callback.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a lyric must not crash a terminal with a narrow encoding
            stream.reconfigure(errors="backslashreplace")

    from receiver.cli.app import run

    run()
