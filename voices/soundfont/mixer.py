"""Mixes FluidSynth's channels into four buses: left, right, reverb send and chorus send.

Each channel has a stereo output of its own, so a strip's gain, pan and sends are ours and not the font's.
"""

import ctypes
import math
from typing import NamedTuple

import numpy as np

from voices.arrays import Samples, clamp
from voices.commands import Master, Strip
from voices.gains import MAX_GAIN, side_gains
from voices.soundfont.library import Instance, load_library

BUSES = 4
CHANNELS = 48
MOST_FRAMES = 2048  # in one call of `mix`
_RAMP_SECONDS = 0.008


class Route(NamedTuple):
    """Notes with the same route share a channel."""

    strip: int
    reverb: float = 1.0  # factors on the strip's sends
    chorus: float = 1.0


class _Levels(NamedTuple):
    gain: float
    pan: float
    reverb: float
    chorus: float


class Gains:
    """A matrix from inputs to outputs, which moves to new values without a click."""

    def __init__(self, matrix: Samples, rate: int) -> None:
        self._matrix = matrix
        self._excess = np.zeros_like(matrix)  # what it was above its new values, as the ramp began
        self._ramp = np.cos(np.linspace(0, np.pi / 2, round(_RAMP_SECONDS * rate), dtype=np.float32)) ** 2
        self._ramped = len(self._ramp)  # frames of it that have passed

    def set(self, inputs: slice, values: Samples, *, at_once: bool) -> None:
        if not at_once and (values != self._matrix[:, inputs]).any():
            self._excess *= self._ramp[self._ramped] if self._ramped < len(self._ramp) else 0
            self._excess[:, inputs] += self._matrix[:, inputs] - values
            self._ramped = 0
        self._matrix[:, inputs] = values

    def apply(self, samples: Samples) -> Samples:
        """`samples` has a row for each of the first inputs."""
        rows, frames = samples.shape
        result: Samples = self._matrix[:, :rows] @ samples
        if count := len(ramp := self._ramp[self._ramped : self._ramped + frames]):
            result[:, :count] += self._excess[:, :rows] @ samples[:, :count] * ramp
            self._ramped += count
        return result


class Mixer:
    """Runs FluidSynth, and applies each channel's gains."""

    def __init__(self, fluid: Instance, rate: int, gain: float) -> None:
        self._library, self._fluid, self._gain = load_library(), fluid, gain
        self._samples = np.zeros((2 * CHANNELS, MOST_FRAMES), np.float32)
        self._outputs = (ctypes.c_void_p * len(self._samples))()  # FluidSynth skips those that are null
        self._rows = 0  # of `_samples`, in use
        self._last = np.zeros(len(self._samples), np.float32)  # the latest sample of each row
        self._levels: dict[int, _Levels] = {}  # by channel
        self._gains = Gains(np.zeros((BUSES, len(self._samples)), np.float32), rate)

    def set(self, channel: int, route: Route, strip: Strip) -> None:
        """A silent channel changes at once, so that its next note starts with the new gains."""
        rows = slice(2 * channel, 2 * channel + 2)
        while self._rows < rows.stop:
            self._outputs[self._rows] = self._samples[self._rows].ctypes.data
            self._rows += 1
        gain = clamp(strip.gain * strip.modulation.gain, 0, MAX_GAIN) * self._gain
        levels = _Levels(gain, clamp(strip.pan, -1, 1), strip.reverb * route.reverb, strip.chorus * route.chorus)
        if levels != self._levels.get(channel):  # most changes of a strip are bends
            self._levels[channel] = levels
            self._gains.set(rows, _bus_gains(levels), at_once=not self._last[rows].any())

    def mix(self, frames: int) -> Samples:
        """FluidSynth's next frames, shaped (bus, frame)."""
        samples = self._samples[: self._rows, :frames]
        samples.fill(0)
        # Changes to single voices are passed on only when a call such as this one returns.
        self._library.fluid_synth_get_active_voice_count(self._fluid.pointer)
        self._library.fluid_synth_process(self._fluid.pointer, frames, 0, None, len(self._outputs), self._outputs)
        self._last[: self._rows] = samples[:, -1]
        return self._gains.apply(samples)


def master_gains(master: Master) -> Samples:
    return np.diag(np.array(side_gains(master), np.float32))


def _bus_gains(levels: _Levels) -> Samples:
    """From a channel's two sides to each bus.

    Panning moves the far side across to the near one, so a stereo sound loses nothing. A centred sound keeps its power.
    """
    gain, pan, reverb, chorus = levels
    moved, kept = math.sin(abs(pan) * math.pi / 2), math.cos(pan * math.pi / 2)
    sides = [(1, moved), (0, kept)] if pan < 0 else [(kept, 0), (moved, 1)]
    sends = [(clamp(send, 0, 1),) * 2 for send in (reverb, chorus)]
    gains = np.concatenate([np.array(sides) / math.sqrt(1 + moved), np.array(sends) * math.sqrt(0.5)])
    return np.asarray(gain * gains, np.float32)
