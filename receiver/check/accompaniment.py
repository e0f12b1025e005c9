"""The other notes that sound while one note has the wrong length, and whether they hide that."""

import math
from collections import deque

from receiver.check import hearing
from receiver.check.context import Context
from receiver.events import Note

_MOST_KEPT, _KEPT_SECONDS = 256, 8.0  # of the notes that have ended
_SAMPLES = 8  # moments at which a stretch of time is examined


class Accompaniment:
    """A wrong length is known only when it is over, so the notes that ended meanwhile are kept."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._ended: deque[tuple[Note, float]] = deque(maxlen=_MOST_KEPT)  # each with its end

    def note_ended(self, note: Note, time: float) -> None:
        self._ended.append((note, time))
        while self._ended[0][1] < time - _KEPT_SECONDS:
            self._ended.popleft()

    def hides_gap(self, note: Note, start: float, end: float) -> bool:
        """Whether nobody would notice that a note is silent from `start` to `end`."""
        others = self._others(note, start, end)
        if not others:
            return False
        ring = self._context.ring_seconds(note)
        needed = hearing.noticed_gap(note.tone.gm_program, start - note.start, end - start, ring)
        return needed == math.inf or self._seconds_unmasked(note, others, start, end) < needed

    def hides_note(self, note: Note, start: float, end: float) -> bool:
        """Whether nobody would notice that a note still sounds from `start` to `end`."""
        return self._seconds_unmasked(note, self._others(note, start, end), start, end) < hearing.BEAT_SECONDS

    def _others(self, note: Note, start: float, end: float) -> list[tuple[Note, float]]:
        notes = [(each, math.inf) for each, _ in self._context.sounding.values() if each.start < end]
        notes += [(each, its_end) for each, its_end in self._ended if its_end > start and each.start < end]
        return [(each, its_end) for each, its_end in notes if (each.part, each.key) != (note.part, note.key)]

    def _seconds_unmasked(self, note: Note, others: list[tuple[Note, float]], start: float, end: float) -> float:
        level, seconds = self._context.level, min(end, note.start + self._context.ring_seconds(note)) - start
        unmasked = 0
        for index in range(_SAMPLES):
            time = start + seconds * (index + 0.5) / _SAMPLES
            levels = [(each.key, level(each, time)) for each, its_end in others if each.start <= time < its_end]
            unmasked += not hearing.is_masked(note.key, level(note, time), levels)
        return seconds * unmasked / _SAMPLES
