"""`SampleQueue`: takes the place of a synth in the audio process when the samples are rendered ahead of time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_FADE_SECONDS = 0.02


class Samples(NamedTuple):
    """If the queue already has samples for these frames, it fades over to the new ones and drops the rest."""

    frame: int  # of the song
    data: bytes  # stereo float32


class Jump(NamedTuple):
    """Fades out what is queued. The next samples are for this frame."""

    frame: int


class Pause(NamedTuple):
    paused: bool


class SampleQueue:
    """A `Synth` whose commands act at once. Samples are changed only where they fade in or out."""

    def __init__(self, rate: int) -> None:
        self.played = 0  # the song's next frame
        self._rising = np.linspace(0, 1, round(_FADE_SECONDS * rate), dtype=np.float32)[:, None]
        self._queued = self._fading = np.zeros((0, 2), np.float32)  # `_fading` is the end of what was stopped
        self._risen = len(self._rising)  # frames of the fade-in that have been played
        self._paused = False

    def schedule(self, frame: int, command: Samples | Jump | Pause) -> None:
        if isinstance(command, Samples):
            self._add(command)
        elif isinstance(command, Jump):
            self._fade_over()
            self.played, self._queued = command.frame, self._queued[:0]
            if not command.frame:  # a song's first note keeps its attack
                self._risen = len(self._rising)
        elif command.paused != self._paused:
            self._fade_over()
            self._paused = command.paused

    def render(self, frames: int) -> NDArray[np.float32]:
        out = np.zeros((frames, 2), np.float32)
        if not self._paused:
            samples = self._next(frames)
            out[: len(samples)] = samples
            self._queued = self._queued[len(samples) :]
            self.played += len(samples)
            self._risen += len(samples)
        fading, self._fading = self._fading[:frames], self._fading[frames:]
        out[: len(fading)] += fading
        return out

    def warm_up(self) -> None:
        """There is nothing to build."""

    @property
    def idle(self) -> bool:
        return not len(self._queued)

    def _add(self, samples: Samples) -> None:
        past = max(self.played - samples.frame, 0)
        new = np.frombuffer(samples.data, np.float32).reshape(-1, 2)[past:]
        if len(new) and samples.frame + past < self.played + len(self._queued):
            kept = samples.frame + past - self.played
            old = self._queued[kept : kept + min(len(self._rising), len(new))]
            rising = self._rising[: len(old)]
            self._queued = np.concatenate([self._queued[:kept], old + (new[: len(old)] - old) * rising])
            new = new[len(old) :]
        self._queued = np.concatenate([self._queued, new])

    def _next(self, frames: int) -> NDArray[np.float32]:
        """A copy of the next frames that are queued, with the fade-in."""
        samples = self._queued[:frames].copy()
        rising = self._rising[self._risen : self._risen + len(samples)]
        samples[: len(rising)] *= rising
        return samples

    def _fade_over(self) -> None:
        """What is being heard fades out, and what is played next fades in."""
        fading = np.zeros((len(self._rising), 2), np.float32)
        fading[: len(self._fading)] = self._fading
        if not self._paused:
            last = self._next(len(fading))
            fading[: len(last)] += last * self._rising[::-1][: len(last)]
        self._fading, self._risen = fading, 0
