"""Runs the real command in its own process."""

import os
import subprocess
import sys

COMMAND = [sys.executable, "-m", "receiver"]


def synthrx(*arguments, stdin="", env=None, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        text=isinstance(stdin, str),
        env=os.environ | (env or {}),
        timeout=120,
        **options,
    )


def assert_refused(result, *words):
    """Exit status 2, and one line that has the words."""
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1), result.stderr
    assert all(word in result.stderr for word in words), result.stderr
