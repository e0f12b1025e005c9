"""The Python API for sound: a file in, samples or an audio file out."""

import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from receiver.audio.rendering import Block, Excerpt, Rendering
from receiver.chart.settings import Setting
from receiver.devices.loader import DEFAULT_DEVICE
from receiver.files import read_stream
from receiver.run.setup import Setup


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
    start: float = 0.0,
    end: float | None = None,
    solo: Collection[int] = (),
    mute: Collection[int] = (),
) -> Block:
    """The sound of a path, a file's bytes or a `mido.MidiFile`, as float32 shaped (frames, 2).

    With `output`, the sound is streamed to that file instead, and the array is empty.
    """
    setup = Setup.read(device, settings, via, before)
    blocks = Rendering(setup, read_stream(source), Excerpt(start, end, solo, mute), rate, dry=dry)
    nothing = np.zeros((0, 2), np.float32)
    if output is None:
        return np.concatenate([nothing, *(block.copy() for block in blocks)])
    from receiver.audio.file import write_audio

    write_audio(Path(output), blocks, rate, blocks.seconds)
    return nothing
