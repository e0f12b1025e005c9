"""Ticks to seconds, and ticks to bars and beats."""

from bisect import bisect_right
from collections.abc import Iterable
from operator import itemgetter

from receiver.files.stream import Step

DEFAULT_TEMPO = 500_000  # microseconds per quarter note


class TempoMap:
    def __init__(self, division: int, tempos: Iterable[tuple[int, int]]) -> None:
        """`division` is the header's; `tempos` are (tick, microseconds per quarter note)."""
        if division & 0x8000:  # SMPTE: frames a second, negated, and ticks a frame. The tempo does not count.
            frames = 256 - (division >> 8)
            tick_length, tempos = 1 / ((30000 / 1001 if frames == 29 else frames) * (division & 0xFF)), ()
        else:
            tick_length = DEFAULT_TEMPO / 1e6 / division
        self._ticks = [0]
        self._spans = [(0.0, tick_length)]
        for tick, tempo in sorted(tempos, key=itemgetter(0)):
            self._spans.append((self.seconds(tick), tempo / 1e6 / division))
            self._ticks.append(tick)

    def seconds(self, tick: int) -> float:
        index = bisect_right(self._ticks, tick) - 1
        start, tick_length = self._spans[index]
        return start + (tick - self._ticks[index]) * tick_length


class MeterMap:
    def __init__(self, division: int, meters: Iterable[tuple[int, int, int]]) -> None:
        """`meters` are (tick, beats in a bar, the note value of a beat). One in mid-bar starts a new bar."""
        self._whole_note = 4 * division
        self._meters = [(0, 0, 4, 4)]
        for tick, beats, value in sorted(meters, key=itemgetter(0)):
            start, bars, old_beats, old_value = self._meters[-1]
            if (beats, value) != (old_beats, old_value):
                bars -= (start - tick) * old_value // (self._whole_note * old_beats)  # rounds up
                self._meters.append((tick, bars, beats, value))

    def bar_and_beat(self, step: Step) -> tuple[int, int] | None:
        if step.tick is None:
            return None
        start, bars, beats, value = self._meters[bisect_right(self._meters, step.tick, key=itemgetter(0)) - 1]
        bar, beat = divmod((step.tick - start) * value // self._whole_note, beats)
        return bars + bar + 1, beat + 1
