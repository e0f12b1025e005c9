"""Turns a finite run of events into blocks of samples, for a file or for playback."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from receiver.audio.performer import make_performer, make_synth
from receiver.errors import InputError
from receiver.events import Event, Note, NoteEnded, NoteStarted, Source
from receiver.instrument import Receiver
from voices import OFFLINE_BLOCK

Block = NDArray[np.float32]

STUCK_NOTE_SECONDS = 2.0  # how long a note that never ends is heard after the input
LONGEST_TAIL = 10.0
BLOCK_FRAMES = OFFLINE_BLOCK
_FADE_SECONDS = 0.01


@dataclass(frozen=True)
class Excerpt:
    """Which stretch of time and which channels to hear."""

    start: float = 0.0
    end: float | None = None
    solo: Collection[int] = ()
    mute: Collection[int] = ()

    def check(self, duration: float) -> None:
        if not 0 <= self.start <= duration:
            raise InputError(f"start {self.start:g} s is outside the piece, which lasts {duration:.3f} s")
        if self.end is not None and not self.start < self.end < math.inf:
            raise InputError(f"end {self.end:g} s must be a time after start {self.start:g} s")
        for channel in (*self.solo, *self.mute):
            if not 1 <= channel <= 16:
                raise InputError(f"there is no channel {channel}; channels are 1 to 16")

    def length(self, duration: float) -> float:
        return min(duration, self.end or duration) - self.start

    def hears(self, note: Note) -> bool:
        return note.channel not in self.mute and (not self.solo or note.channel in self.solo)


class Rendering:
    """Iterate once for the blocks. All that can be refused is refused when it is made, before any output exists."""

    def __init__(self, receiver: Receiver, events: Iterable[Event], excerpt: Excerpt, rate: int, *, dry: bool) -> None:
        self._receiver = receiver
        self._events = _from(excerpt.start, events)
        self._excerpt = excerpt
        self._rate = rate
        self._performer = make_performer(receiver)
        self._synth = make_synth(receiver.chart.sound, rate, effects=not dry)
        self._done = 0

    def __iter__(self) -> Iterator[Block]:
        if self._excerpt.end is None:
            return self._whole()
        return _faded_at(self._frame(self._excerpt.end), round(_FADE_SECONDS * self._rate), self._whole())

    def _frame(self, time: float) -> int:
        return max(0, round((time - self._excerpt.start) * self._rate))

    def _whole(self) -> Iterator[Block]:
        synth, performer, excerpt = self._synth, self._performer, self._excerpt
        for command in performer.opening():
            synth.schedule(0, command)
        for event in self._events:
            if type(event) is NoteStarted and not excerpt.hears(event.note):
                continue
            if commands := performer.commands(event):
                frame = self._frame(event.time)
                while frame >= self._done + BLOCK_FRAMES:
                    yield self._render(BLOCK_FRAMES)
                for command in commands:
                    synth.schedule(frame, command)
        stuck = self._receiver.sounding
        time = self._receiver.time + (STUCK_NOTE_SECONDS if stuck else 0)
        last = self._frame(time)
        for note in stuck:
            for command in performer.commands(NoteEnded(time, note, "released", "", Source(""))):
                synth.schedule(last, command)
        while self._done < last:
            yield self._render(min(BLOCK_FRAMES, last - self._done))
        yield from _faded_at(round(LONGEST_TAIL * self._rate), self._rate // 2, self._tail())

    def _tail(self) -> Iterator[Block]:
        while not self._synth.idle:
            yield self._render(self._rate // 10)

    def _render(self, frames: int) -> Block:
        self._done += frames
        return self._synth.render(frames)


def _from(start: float, events: Iterable[Event]) -> Iterator[Event]:
    """Keeps every change of state before `start`, but of the notes only those that are still held then."""
    rest, earlier = iter(events), []
    for event in rest:
        earlier.append(event)
        if event.time >= start:
            break
    for event in earlier:
        over = type(event) is NoteStarted and event.note.end is not None and event.note.end <= start
        if not over or event.time >= start:
            yield event
    yield from rest


def _faded_at(limit: int, fade: int, blocks: Iterable[Block]) -> Iterator[Block]:
    """At most `limit` frames, reaching silence with the last of them."""
    for block in blocks:
        kept = block[:limit]
        if limit - len(kept) < fade:
            left = np.arange(limit, limit - len(kept), -1, dtype=np.float32)
            kept = kept * np.minimum((left - 1) / fade, 1)[:, None]
        yield kept
        limit -= len(kept)
        if not limit:
            return
