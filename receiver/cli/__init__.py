"""The `synthrx` command: one small module for each subcommand, each importing its machinery only when run."""

import atexit
import gc
import os
import sys


def main() -> None:
    # Our matrix products are small: extra BLAS threads only spin, and would compete with the audio callback.
    for variable in ("OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Events and imports make many objects but almost no cycles, so frequent collections would find nothing.
    gc.set_threshold(200_000, 20, 50)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a lyric must not crash a terminal with a narrow encoding
            stream.reconfigure(errors="backslashreplace")

    from receiver.cli.app import run

    run()
