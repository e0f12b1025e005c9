"""Real files that are not ours. A test that needs a missing set is skipped, and the skip says how to get it."""

import os
from pathlib import Path

import pytest

SONGS = sorted(Path("/usr/share/games/openttd/baseset/openmsx").glob("*.mid"))
needs_songs = pytest.mark.skipif(not SONGS, reason="install Debian's openttd-openmsx")

_folder = os.environ.get("SYNTHRX_TEST_FILES")
TEST_FILES = Path(_folder) if _folder else None
needs_test_files = pytest.mark.skipif(
    TEST_FILES is None, reason="set SYNTHRX_TEST_FILES to a copy of jazz-soft/test-midi-files"
)
