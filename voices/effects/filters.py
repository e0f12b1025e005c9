"""Filters, delays and ramps for the effects. None depends on how the signal is cut into blocks."""

import math

import numpy as np

from voices.arrays import Ints, Samples, windows


class Ramp:
    """A parameter that moves to each new value in a straight line, so that a jump makes no click."""

    def __init__(self, value: float, frames: float) -> None:
        self.target = self._origin = value
        self._frames = self._done = max(round(frames), 1)

    @property
    def steady(self) -> bool:
        return self._done >= self._frames

    @property
    def off(self) -> bool:
        return self.steady and not self.target

    def set(self, value: float) -> None:
        if value != self.target:
            self._origin += (self.target - self._origin) * min(self._done / self._frames, 1)
            self.target, self._done = value, 0

    def finish(self) -> None:
        self._done = self._frames

    def take(self, frames: int) -> Samples | float:
        """The next values: one number while they are all the same."""
        if self.steady:
            return self.target
        progress = np.minimum(np.arange(self._done + 1, self._done + frames + 1) / self._frames, 1)
        self._done += frames
        return (self._origin + (self.target - self._origin) * progress).astype(np.float32)


class History:
    """Remembers the end of a signal, shaped (channel, frame)."""

    def __init__(self, channels: int, frames: int) -> None:
        self.frames = frames
        self.past = np.zeros((channels, frames), np.float32)

    def extend(self, signal: Samples) -> Samples:
        """`signal` with the remembered frames in front."""
        whole = np.concatenate([self.past, signal], axis=1)
        self.past = whole[:, signal.shape[1] :]
        return whole


class Filter:
    """A finite impulse response that may also change the rate: `take` frames in give `give` frames out."""

    def __init__(self, response: Samples, channels: int, take: int, give: int) -> None:
        fine = max(take, give)
        self._take = take
        self._history = History(channels, -(-(len(response) - 1) * take // fine))
        inputs = np.arange(-self._history.frames, take)[:, None] * (fine // take)
        lags = np.arange(give) * (fine // give) - inputs
        inside = (lags >= 0) & (lags < len(response))
        self._matrix = (np.where(inside, response[lags * inside], 0) * (fine // take)).astype(np.float32)

    def skip(self, signal: Samples) -> None:
        """Takes in `signal` when its output is not wanted."""
        self._history.extend(signal[:, -self._history.frames :])

    def process(self, signal: Samples) -> Samples:
        whole = self._history.extend(signal)
        shape = len(whole), signal.shape[1] // self._take, len(self._matrix)
        stretches = np.ndarray(shape, np.float32, whole.data, strides=(whole.strides[0], 4 * self._take, 4))
        filtered: Samples = stretches.copy() @ self._matrix
        return filtered.reshape(len(whole), -1)


def norm(signal: Samples) -> float:
    """The root of the sum of squares. It is at least the peak, and several times quicker to find."""
    return math.sqrt(np.vdot(signal, signal))


def low_pass(cutoff: float, taps: int) -> Samples:
    """A windowed sinc. `cutoff` is a share of the sample rate."""
    lags = np.arange(taps) - (taps - 1) / 2
    response = np.sinc(2 * cutoff * lags) * np.blackman(taps + 2)[1:-1]
    return np.asarray(response / response.sum(), np.float32)


class LowPassBlend:
    """Blends a mono signal with a copy low-passed at about 600 Hz."""

    def __init__(self, rate: float, cell: int) -> None:
        response = np.exp(-2 * np.pi * 600 / rate * np.arange(round(rate / 600)))
        self._filter = Filter((response / response.sum()).astype(np.float32), 1, cell, cell)
        self.amount = Ramp(0.0, 0.02 * rate)

    def process(self, signal: Samples) -> Samples:
        if self.amount.off:
            self._filter.skip(signal)
            return signal
        return signal + (self._filter.process(signal) - signal) * self.amount.take(signal.shape[1])


class DelayLines:
    """Rows of signals that are written a stretch at a time, and read up to `longest` frames later.

    A stretch is at most `room` frames. The past is moved only when that room is used up, not for every stretch.
    """

    def __init__(self, rows: int, longest: int, room: int) -> None:
        self._longest = self._start = self._stop = longest
        self._rows = np.zeros((rows, longest + room), np.float32)
        self._stretches = windows(self._rows, 0)

    def taps(self, rows: slice, delays: Ints) -> Ints:
        """What `read` needs to delay each of `rows`, or a single row several times."""
        taps: Ints = np.arange(rows.start, rows.stop) * self._rows.shape[1] + self._longest - delays
        return taps

    def advance(self, frames: int) -> Samples:
        """The next stretch of every row, for the caller to fill."""
        if self._stop + frames > self._rows.shape[1]:
            self._rows[:, : self._longest] = self._rows[:, self._stop - self._longest : self._stop]
            self._stop = self._longest
        self._start, self._stop = self._stop, self._stop + frames
        if frames != self._stretches.shape[1]:
            self._stretches = windows(self._rows, frames)
        return self._rows[:, self._start : self._stop]

    def read(self, taps: Ints) -> Samples:
        """A copy of the present stretch as each tap delays it."""
        return self._stretches[self._start - self._longest :][taps]
