"""Writes blocks of samples to an audio file as they come. The file appears whole or not at all."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from receiver.audio.rendering import LONGEST_TAIL, STUCK_NOTE_SECONDS, Block
from receiver.errors import InputError
from receiver.files.atomic import atomic_path

_FORMATS = {
    ".wav": ("WAV", "PCM_16"),
    ".flac": ("FLAC", "PCM_16"),
    ".ogg": ("OGG", "VORBIS"),
    ".mp3": ("MP3", "MPEG_LAYER_III"),
}
_MP3_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
_WAV_FRAMES = (2**32 - 1024) // 4  # its header counts bytes in 32 bits


def check_format(path: Path, rate: int) -> None:
    """Refuses a name with no audio suffix, and a rate that its format does not have."""
    suffix = path.suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"{path}: cannot tell the audio format; end the name with {', '.join(_FORMATS)}")
    if suffix == ".mp3" and rate not in _MP3_RATES:
        raise InputError(f"{path}: MP3 has no rate {rate}; it has {', '.join(map(str, _MP3_RATES))}")
    if suffix == ".flac" and rate > 65535 and rate % 10:
        raise InputError(f"{path}: FLAC has no rate {rate}; above 65535 it must be a multiple of 10")


def write_audio(path: Path, blocks: Iterable[Block], rate: int, seconds: float) -> None:
    """Writes the file. `seconds` is the length of the piece, without its tail."""
    check_format(path, rate)
    kind, coding = _FORMATS[path.suffix.lower()]
    if kind == "WAV" and (seconds + STUCK_NOTE_SECONDS + LONGEST_TAIL) * rate > _WAV_FRAMES:
        raise InputError(f"{path}: {seconds / 3600:.1f} hours do not fit in a WAV file; use .flac, or --end")
    try:
        import soundfile
    except OSError as error:
        raise InputError("libsndfile is missing: install libsndfile1 (Debian, Ubuntu) or libsndfile") from error
    try:
        with atomic_path(path) as draft:
            name = str(draft) if sys.platform == "win32" else os.fsencode(draft)  # it takes text as strict UTF-8
            with soundfile.SoundFile(name, "w", rate, 2, coding, format=kind) as file:
                for block in blocks:
                    file.write(_pcm(block) if coding == "PCM_16" else block)
            _check_room(draft)
    except (soundfile.LibsndfileError, AssertionError) as error:  # soundfile asserts when a write falls short
        raise InputError(f"{path}: cannot write the audio (is the disk full?): {error}") from error


def _pcm(block: Block) -> NDArray[np.int16]:
    """16-bit samples. numpy converts several times faster than libsndfile does."""
    scaled = block * np.float32(32767)
    np.rint(scaled, out=scaled)
    return np.asarray(scaled, np.int16)


def _check_room(draft: Path) -> None:
    """Raises `OSError` if the disk is full. libsndfile does not report that at the end of an Ogg or MP3 file."""
    with draft.open("ab", buffering=0) as file:
        size = file.tell()
        file.write(b"\0")
        file.truncate(size)
