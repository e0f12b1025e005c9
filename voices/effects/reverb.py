"""Rooms, halls, a plate and two delays. They run at about 24 kHz, which halves their cost and still passes 10 kHz."""

import math
from typing import NamedTuple

import numpy as np

from voices.arrays import SIXTY_DB, Samples, clamp
from voices.commands import Reverb
from voices.effects.filters import DelayLines, Filter, LowPassBlend, Ramp, low_pass, norm

_RATE = 24000  # Hz. The sample rate is divided by the power of two that comes nearest to it
_RAMP = 0.03  # seconds
_LINES = 8
_HADAMARD = np.array([[(-1) ** (a & b).bit_count() for a in range(_LINES)] for b in range(_LINES)]) / math.sqrt(_LINES)
_MIX = (_HADAMARD[[3, 6, 1, 4, 7, 2, 5, 0]] * [1, -1, 1, 1, -1, 1, -1, -1]).astype(np.float32)
_INPUT, _DIFFUSED, _FED_BACK = slice(0, 1), slice(1, 1 + _LINES), slice(1 + _LINES, 1 + 2 * _LINES)  # a network's rows
_OUTPUT = slice(_FED_BACK.start, _FED_BACK.start + 2)  # the two lines that are least alike are left and right
_OUTPUT_GAIN = 0.5
_LENGTHS = (1.0, 1.137, 1.291, 1.433, 1.619, 1.811, 2.039, 2.273)  # no simple ratios, so echoes do not pile up
_EARLY = (0.0, 0.11, 0.26, 0.37, 0.53, 0.64, 0.83, 1.0)
_DIFFUSION = (0.173, 0.0, 0.293, 0.071, 0.229, 0.037, 0.127, 0.347)
_LONGEST_ECHO = 0.45  # seconds


class _Space(NamedTuple):
    """The dimensions of a room, a hall or a plate."""

    size: float  # the shortest line, in seconds
    decay: float  # seconds to fall by 60 dB when `Reverb.time` is 0.5
    damping: float  # 0..0.5: how much faster the treble dies
    predelay: float


_SPACES = (
    _Space(0.017, 0.55, 0.25, 0.001),
    _Space(0.022, 0.8, 0.12, 0.003),
    _Space(0.028, 1.1, 0.2, 0.005),
    _Space(0.038, 1.7, 0.22, 0.012),
    _Space(0.047, 2.0, 0.15, 0.016),
    _Space(0.025, 1.7, 0.03, 0.0),
)
_DELAY, _PANNING_DELAY = 6, 7


class _Network:
    """Two stages of diffusion into a feedback delay network.

    Every signal is a row of one `DelayLines`. Each stage reads some rows with delays, and mixes them into other rows.
    """

    def __init__(self, space: _Space, rate: float, settings: Reverb) -> None:
        self._space = space
        early = [round((space.predelay + space.size * share) * rate) for share in _EARLY]
        diffusion = np.array([round(space.size * share * rate) for share in _DIFFUSION])
        lengths = np.array([round(space.size * share * rate) | 1 for share in _LENGTHS])
        self._step = int(lengths[0])
        self._delays = delays = DelayLines(_FED_BACK.stop, int(lengths[-1]) + 1, 8 * self._step)
        self._early = delays.taps(_INPUT, np.array(early))
        # Each line is read twice, a frame apart. The blend of the two is the low-pass that damps the treble.
        self._late = np.concatenate(
            [delays.taps(_DIFFUSED, diffusion), delays.taps(_FED_BACK, lengths), delays.taps(_FED_BACK, lengths + 1)]
        )
        damping = min(space.damping * (rate / _RATE) ** 2, 0.5)  # the same loss per hertz at every rate
        self._mix = np.concatenate([_MIX, (1 - damping) * _MIX, damping * _MIX], axis=1)
        seconds = np.concatenate([np.zeros(_LINES), lengths, lengths]) / rate  # for which each late tap has decayed
        self._loss = (-SIXTY_DB * seconds[:, None]).astype(np.float32)
        self._decay = Ramp(self._seconds(settings), _RAMP * rate)
        self.set(settings)

    def set(self, settings: Reverb) -> None:
        self._decay.set(self._seconds(settings))
        self._steady_mix = self._mix * np.exp(self._loss / self._decay.target).T

    def process(self, signal: Samples) -> Samples:
        delays, wet = self._delays, np.empty((2, signal.shape[1]), np.float32)
        for start in range(0, signal.shape[1], self._step):
            part = signal[:, start : start + self._step]
            rows = delays.advance(part.shape[1])
            rows[_INPUT] = part
            np.matmul(_MIX, delays.read(self._early), out=rows[_DIFFUSED])
            late, mix = delays.read(self._late), self._steady_mix
            if not self._decay.steady:
                late, mix = late * np.exp(self._loss / self._decay.take(part.shape[1])), self._mix
            np.matmul(mix, late, out=rows[_FED_BACK])
            np.multiply(rows[_OUTPUT], _OUTPUT_GAIN, out=wet[:, start : start + self._step])
        return wet

    def _seconds(self, settings: Reverb) -> float:
        return self._space.decay * math.pow(4, 2 * clamp(settings.time, 0, 1) - 1)


class _Echo:
    """A delay with feedback. The panning one sends its repeats left and right in turn."""

    def __init__(self, panning: bool, rate: float, settings: Reverb) -> None:
        self._panning = panning
        self._length = round(_echo_time(settings) * rate)
        self._past = np.zeros((2, self._length), np.float32)
        self._feedback = Ramp(self._amount(settings), _RAMP * rate)

    def set(self, settings: Reverb) -> None:
        self._feedback.set(self._amount(settings))

    def process(self, signal: Samples) -> Samples:
        frames, length = signal.shape[1], self._length
        feedback = np.broadcast_to(np.float32(self._feedback.take(frames)), frames)
        lines = np.concatenate([self._past, np.empty((2, frames), np.float32)], axis=1)
        for start in range(0, frames, length):
            now = slice(start, min(start + length, frames))
            later = slice(now.start + length, now.stop + length)
            lines[0, later] = signal[0, now] + feedback[now] * lines[1, now]
            lines[1, later] = lines[0, now if self._panning else later]
        self._past = lines[:, frames:]
        wet: Samples = 0.6 * lines[:, :frames]
        return wet

    @staticmethod
    def _amount(settings: Reverb) -> float:
        return 0.9 * clamp(settings.feedback, 0, 1)


def _echo_time(settings: Reverb) -> float:
    return max(_LONGEST_ECHO * clamp(settings.time, 0, 1), 0.01)


class _Character:
    """A reverb or delay of one character, with a fade at its input and one at its output."""

    def __init__(self, rate: float, settings: Reverb, fade_in: bool) -> None:
        self.kind = _kind(settings)
        character = self.kind[0]
        self.processor = (
            _Network(_SPACES[character], rate, settings)
            if character < _DELAY
            else _Echo(character == _PANNING_DELAY, rate, settings)
        )
        self.input_gain, self.output_gain = Ramp(0.0 if fade_in else 1.0, _RAMP * rate), Ramp(1.0, _RAMP * rate)
        self.input_gain.set(1.0)

    def process(self, signal: Samples) -> Samples:
        wet = self.processor.process(signal * self.input_gain.take(signal.shape[1]))
        return wet if self.output_gain.target else wet * self.output_gain.take(signal.shape[1])


def _kind(settings: Reverb) -> tuple[int, float]:
    """The settings whose change needs a new `_Character`."""
    character = int(clamp(settings.character, 0, _PANNING_DELAY))
    return character, _echo_time(settings) if character >= _DELAY else 0.0


class ReverbEffect:
    """The reverb processor. After a change of character, the old one fades out while the new one fades in."""

    longest_gap = 2 * _LONGEST_ECHO
    """The longest that it can be silent, in seconds, with sound still to come."""

    def __init__(self, rate: int, cell: int) -> None:
        factor = 1 << max(round(math.log2(rate / _RATE)), 0)
        low_cell = cell // factor
        self._rate = rate / factor
        response = low_pass(0.43 / factor, 16 * factor - 1)
        step = min(low_cell, 16)
        self._down, self._up = Filter(response, 1, step * factor, step), Filter(response, 2, step, step * factor)
        self._low_pass = LowPassBlend(self._rate, low_cell)
        self._level = Ramp(1.0, _RAMP * self._rate)
        self._settings = Reverb()
        self.clear()

    def set(self, settings: Reverb) -> None:
        self._settings = settings
        self._level.set(clamp(settings.level, 0, 2))
        self._low_pass.amount.set(clamp(settings.dullness, 0, 1))
        if _kind(settings) == self._characters[-1].kind:
            self._characters[-1].processor.set(settings)
        else:
            self._characters[-1].output_gain.set(0.0)
            self._characters.append(_Character(self._rate, settings, fade_in=True))

    def clear(self) -> None:
        """Forgets the tail, and completes every change of settings."""
        self._level.finish()
        self._low_pass.amount.finish()
        self._characters = [_Character(self._rate, self._settings, fade_in=False)]

    def process(self, send: Samples) -> tuple[Samples, float]:
        """The stereo return for whole cells of `send`, and its norm before the return level."""
        signal = self._low_pass.process(self._down.process(send[None]))
        wet = self._characters[-1].process(signal)
        for character in self._characters[:-1]:
            wet += character.process(signal)
        self._characters = [character for character in self._characters if not character.output_gain.off]
        return self._up.process(wet * self._level.take(wet.shape[1])), norm(wet)
