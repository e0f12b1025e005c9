"""The Python API for sound: a file in, samples or an audio file out."""

import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from receiver.audio.excerpt import Excerpt
from receiver.audio.export import Export
from receiver.audio.options import SoundOptions
from receiver.audio.rendering import Block
from receiver.chart.settings import Setting
from receiver.devices.loader import DEFAULT_DEVICE
from receiver.files import read_stream
from receiver.run.playlist import song_name
from receiver.run.setup import Setup
from receiver.run.song import PreparedSong


def render(
    source: Any,
    device: str | os.PathLike[str] = DEFAULT_DEVICE,
    *,
    output: str | os.PathLike[str] | None = None,
    settings: Mapping[str, Setting] | None = None,
    via: str | os.PathLike[str] | None = None,
    before: Iterable[Any] = (),
    rate: int = 48000,
    dry: bool = False,
    start: float | str = 0.0,
    end: float | str | None = None,
    solo: Collection[int] = (),
    mute: Collection[int] = (),
    soundfont: str | os.PathLike[str] | None = None,
    gain: float = 0.0,
    normalize: bool = False,
    transpose: int = 0,
    speed: float = 1.0,
    file_port: int | None = None,
    stems: str | os.PathLike[str] | None = None,
) -> Block:
    """The sound of a path, a file's bytes or a `mido.MidiFile`, as float32 shaped (frames, 2).

    With `output`, the sound is streamed to that file instead, and the array is empty. `start` and `end` are seconds,
    or texts such as "bar12:3". `stems` is a folder that gets a file for each channel as well.
    """
    excerpt, options = Excerpt(start, end, solo, mute, transpose, speed), SoundOptions.read(dry, gain, soundfont)
    song = PreparedSong.prepare(Setup.read(device, settings, via, before), read_stream(source, file_port=file_port))
    export = Export(song, excerpt, rate, options, normalize=normalize)
    samples = np.zeros((0, 2), np.float32)
    if output is None:
        samples = np.concatenate([samples, *(block.copy() for block in export.mix())])
    else:
        export.write_mix(Path(output))
    if stems is not None:
        list(export.write_stems(Path(stems), song_name(song.stream.name), Path(output or "mix.wav").suffix))
    return samples
