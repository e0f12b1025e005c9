"""The `synthrx` command: one small module for each subcommand, each importing its machinery only when run."""

import os
import sys


def main() -> None:
    # Our matrix products are small: extra BLAS threads only spin, and would compete with the audio callback.
    for variable in ("OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a lyric must not crash a terminal with a narrow encoding
            stream.reconfigure(errors="backslashreplace")

    from receiver.cli.app import run

    run()
