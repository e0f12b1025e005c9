"""`Export`: a song's sound for audio files: the mix, perhaps normalized, and a stem for each channel."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from receiver.audio.excerpt import Excerpt
from receiver.audio.file import write_audio
from receiver.audio.options import SoundOptions
from receiver.audio.rendering import BLOCK_FRAMES, Block, Rendering
from receiver.errors import InputError
from receiver.run.song import PreparedSong

NORMAL_PEAK = -1.0  # dB; it leaves room for the peaks between samples
_MEASURING_GAIN = -30.0  # dB; so low that the limiter never acts


class Export:
    """Renders a song once for each file. `progress` gets the seconds that the present rendering has reached."""

    def __init__(
        self, song: PreparedSong, excerpt: Excerpt, rate: int, options: SoundOptions, *, normalize: bool = False
    ) -> None:
        if normalize:
            check_normalizing(options)
        self._song, self._excerpt, self._rate = song, excerpt, rate
        self.progress: Callable[[float], None] = lambda _: None
        self._peak = 10 ** (NORMAL_PEAK / 20) * options.factor if normalize else None
        self._options = replace(options, gain=_MEASURING_GAIN) if normalize else options
        self._scale = 1.0
        self.rendering = Rendering(song, excerpt, rate, self._options)  # of the mix

    def mix(self) -> Iterator[Block]:
        """Call once. To normalize, the song is rendered twice, so that it need not be kept."""
        if self._peak is None:
            return self._scaled(self.rendering)
        return self._normalized()

    def write_mix(self, path: Path) -> None:
        write_audio(path, self.mix(), self._rate, self.rendering.seconds)

    def write_stems(self, folder: Path, name: str, suffix: str) -> Iterator[Path]:
        """Yields each file once it is written. All have the length and the gain of the mix."""
        make_folder(folder)
        self._measure()
        for channel in sorted(self.rendering.channels):
            stem = Rendering(self._song, replace(self._excerpt, solo=[channel]), self._rate, self._options)
            path = folder / f"{name}-ch{channel:02}{suffix}"
            write_audio(path, _fitted(self._scaled(stem), self.rendering.frames), self._rate, stem.seconds)
            yield path

    def _normalized(self) -> Iterator[Block]:
        self._measure()
        yield from self._scaled(Rendering(self._song, self._excerpt, self._rate, self._options))

    def _measure(self) -> None:
        """Render the mix for its length and its peak, unless that has been done."""
        if not self.rendering.frames:
            for _ in self._scaled(self.rendering):
                pass
        if self._peak and not self.rendering.is_silent:
            self._scale = self._peak / self.rendering.peak

    def _scaled(self, rendering: Rendering) -> Iterator[Block]:
        for block in rendering:
            # A stem can peak above the mix, where other channels cancel it.
            yield block if self._scale == 1 else np.clip(block * np.float32(self._scale), -1, 1)
            self.progress(rendering.frames / self._rate)


def check_normalizing(options: SoundOptions) -> None:
    """Refuses a gain that would take the normalized peak above full scale."""
    if options.gain > -NORMAL_PEAK:
        raise InputError(f"with normalize, the peak is {NORMAL_PEAK:g} dB plus the gain, so the gain is at most 1")


def make_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, and a folder is needed")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from error


def _fitted(blocks: Iterable[Block], frames: int) -> Iterator[Block]:
    """Exactly `frames` frames: cut short, or followed by silence."""
    for block in blocks:
        yield block[:frames]
        frames = max(frames - len(block), 0)
    for done in range(0, frames, BLOCK_FRAMES):
        yield np.zeros((min(frames - done, BLOCK_FRAMES), 2), np.float32)
