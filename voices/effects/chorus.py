"""A stereo chorus: two taps that sweep one delay line. With a short delay and feedback it is a flanger."""

import numpy as np

from voices.arrays import Ints, Samples, clamp, unit_ramp
from voices.commands import Chorus
from voices.effects.filters import LowPassBlend, Ramp, norm

_LONGEST = 0.1  # seconds of delay
_SWEEP = 0.02  # seconds added at full depth
_RAMP, _DELAY_RAMP = 0.03, 0.25
_PHASES = np.array([[0.0], [0.25]])  # of the left and right taps, in turns


class ChorusEffect:
    """The chorus processor."""

    longest_gap = _DELAY_RAMP + _RAMP
    """The longest that it can be silent, in seconds, with sound or a change of settings still to come."""

    def __init__(self, rate: int, cell: int) -> None:
        self._rate, self._cell = rate, cell
        self._ramp = unit_ramp(cell)
        self._past = np.zeros(round((_LONGEST + _SWEEP) * rate) + 3 * cell, np.float32)
        self._low_pass = LowPassBlend(rate, cell)
        self._level, self._feedback, self.to_reverb = (Ramp(0.0, _RAMP * rate) for _ in range(3))
        self._delay, self._depth = (Ramp(0.0, _DELAY_RAMP * rate / cell) for _ in range(2))
        self._speed = 0.0  # turns per cell
        self._phase, self._since = 0.0, 0
        self._knot: Samples | None = None  # the taps' delays at the end of the last cell
        self.set(Chorus(), 0)
        self.finish()

    def set(self, settings: Chorus, cell: int) -> None:
        self._level.set(0.7 * clamp(settings.level, 0, 2))
        self._feedback.set(0.9 * clamp(settings.feedback, 0, 1))
        self.to_reverb.set(clamp(settings.to_reverb, 0, 1))
        self._low_pass.amount.set(clamp(settings.dullness, 0, 1))
        # The rack returns everything one cell late, which is part of the delay.
        self._delay.set(max(clamp(settings.delay, 0, _LONGEST) * self._rate - self._cell, 0))
        self._depth.set(clamp(settings.depth, 0, 1) * _SWEEP * self._rate)
        self._phase, self._since = (self._phase + self._speed * (cell - self._since)) % 1, cell
        self._speed = clamp(settings.rate, 0, 20) * self._cell / self._rate

    def finish(self) -> None:
        """Completes every change of settings."""
        for ramp in (self._level, self._feedback, self.to_reverb, self._low_pass.amount, self._delay, self._depth):
            ramp.finish()

    def skip(self) -> None:
        """Stands in for `process` while there is no sound and no change of settings."""
        self._knot = None

    def process(self, send: Samples, first: int) -> tuple[Samples, float]:
        """The stereo return for whole cells of `send` from cell `first`, and its norm before the return level."""
        frames, kept = len(send), len(self._past)
        delays = self._delays(first, frames // self._cell)
        whole = np.floor(delays)
        between = delays - whole
        older = np.arange(kept - 1, kept - 1 + frames) - whole.astype(np.int32)
        line = np.concatenate([self._past, self._low_pass.process(send[None])[0]])
        if not self._feedback.off:
            feedback = self._feedback.take(frames)
            self._feed_back(
                line, int(whole[0].min()), older[0] - self._cell, between[0] * feedback, (1 - between[0]) * feedback
            )
        self._past = line[frames:]
        wet = line[1:].take(older, mode="wrap")
        wet += (line.take(older, mode="wrap") - wet) * between
        wet *= self._level.take(frames)
        return wet, norm(line[kept:])

    def _delays(self, first: int, cells: int) -> Samples:
        """The delay of both taps, in frames, at every frame."""
        turns = self._phase + self._speed * (np.arange(first + 1, first + cells + 1) - self._since) + _PHASES
        knots = self._delay.take(cells) + self._depth.take(cells) * (1 - np.cos(2 * np.pi * turns)) / 2
        if self._knot is None:
            before = 2 * np.pi * (turns[:, :1] - self._speed)
            self._knot = self._delay.target + self._depth.target * (1 - np.cos(before)) / 2
        knots = np.concatenate([self._knot, knots], axis=1, dtype=np.float32)
        self._knot = knots[:, -1:]
        # Not a matrix product, whose rounding depends on the size of the block: in a long delay, that would show.
        delays: Samples = (knots[:, 1:] - knots[:, :-1])[..., None] * self._ramp
        delays += knots[:, :-1, None]
        return delays.reshape(2, -1)

    def _feed_back(self, line: Samples, shortest: int, older: Ints, older_gain: Samples, newer_gain: Samples) -> None:
        kept, frames = len(self._past), len(older)
        fresh, newer = line[kept:], line[1:]
        step = shortest + self._cell
        for start in range(0, frames, step):
            part = slice(start, start + step)
            at = older[part]
            fresh[part] += line[at] * older_gain[part] + newer[at] * newer_gain[part]
