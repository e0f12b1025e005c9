"""Where soundfile and libsndfile do not behave as one would assume."""

import os
import resource
import signal
import sys

import numpy as np
import pytest
import soundfile

from receiver import InputError
from receiver.audio.file import write_audio

NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, (48000, 2)).astype(np.float32)


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".mp3"])
def test_a_disk_that_fills_at_the_very_end_leaves_the_good_file(tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    write_audio(path, [NOISE], 48000, 1)
    good = path.read_bytes()
    limit, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(good) - 20, limit[1]))
    try:
        with pytest.raises(InputError, match="cannot write"):
            write_audio(path, [NOISE], 48000, 1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limit)
        signal.signal(signal.SIGXFSZ, handler)
    assert path.read_bytes() == good


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_name_need_not_be_utf_8(tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.wav")
    write_audio(path, [NOISE], 48000, 1)
    assert soundfile.info(os.fsencode(path)).frames == 48000


def test_a_rate_that_flac_lacks_is_named(tmp_path):
    with pytest.raises(InputError, match="FLAC has no rate 70001"):
        write_audio(tmp_path / "out.flac", [NOISE], 70001, 1)
