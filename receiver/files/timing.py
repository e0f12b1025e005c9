"""Converts between a song's ticks, seconds, and bars and beats."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from operator import itemgetter

DEFAULT_TEMPO = 500_000  # microseconds per quarter note
TEMPO, TIME_SIGNATURE = 0x51, 0x58  # the types of their meta events
_NEVER = 2**62


class TempoMap:
    """Ticks to seconds, and back."""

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

    def spans(self) -> Iterator[tuple[int, int, float, float]]:
        """For each tempo: its first tick, the first tick of the next, its time, and the length of a tick."""
        for first, end, span in zip(self._ticks, [*self._ticks[1:], _NEVER], self._spans, strict=True):
            yield first, end, *span

    def ticks(self, seconds: float) -> float:
        """The tick at a time, with its fraction, so that the caller can round up or down."""
        seconds = max(seconds, 0)
        index = bisect_right(self._spans, seconds, key=itemgetter(0)) - 1
        start, tick_length = self._spans[index]
        return round(self._ticks[index] + (seconds - start) / tick_length, 4)  # a tick's own time gives a whole tick


class MeterMap:
    """Ticks to bars and beats, which count from 1, and back."""

    def __init__(self, division: int, meters: Iterable[tuple[int, int, int]]) -> None:
        """`meters` are (tick, beats in a bar, the note value of a beat). One in mid-bar starts a new bar."""
        self._whole_note = 4 * division
        self._meters = [(0, 0, 4, 4)]  # tick, bars before it, beats, note value
        for tick, beats, value in sorted(meters, key=itemgetter(0)):
            start, bars, old_beats, old_value = self._meters[-1]
            if (beats, value) != (old_beats, old_value):
                bars -= (start - tick) * old_value // (self._whole_note * old_beats)  # rounds up
                self._meters.append((tick, bars, beats, value))

    def bar_and_beat(self, tick: int) -> tuple[int, int]:
        start, bars, beats, value = self._meters[bisect_right(self._meters, tick, key=itemgetter(0)) - 1]
        bar, beat = divmod((tick - start) * value // self._whole_note, beats)
        return bars + bar + 1, beat + 1

    def tick(self, bar: int, beat: int = 1) -> int:
        """The first tick of a beat."""
        start, bars, beats, value = self._meter_of(bar)
        return start - ((bar - 1 - bars) * beats + beat - 1) * self._whole_note // -value  # rounds up

    def beats_in(self, bar: int) -> int:
        """Fewer than the time signature says, if the next signature cuts the bar short."""
        return self.bar_and_beat(max(self.tick(bar + 1) - 1, 0))[1]

    def _meter_of(self, bar: int) -> tuple[int, int, int, int]:
        return self._meters[bisect_right(self._meters, bar - 1, key=itemgetter(1)) - 1]


def timing_maps(
    form: int, division: int, tracks: Iterable[tuple[int, Iterable[tuple[int, int, bytes]]]]
) -> tuple[TempoMap, MeterMap | None]:
    """`tracks` has each track's first tick and its meta events as (tick, type, data). SMPTE time has no bars."""
    tempos, meters = [], []
    for start, metas in tracks:
        if form == 2:  # each track is a song of its own
            tempos.append((start, DEFAULT_TEMPO))
            meters.append((start, 4, 4))
        for tick, kind, data in metas:
            if kind == TEMPO:
                tempos.append((tick, int.from_bytes(data[:3])))
            elif kind == TIME_SIGNATURE:
                meters.append((tick, data[0], 2 ** data[1]))
    return TempoMap(division, tempos), None if division & 0x8000 else MeterMap(division, meters)
