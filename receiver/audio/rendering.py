"""`Rendering`: a file played through a device, as blocks of samples for an audio file or for playback."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from receiver.audio.options import SoundOptions
from receiver.audio.performer import make_synth, sound_of
from receiver.audio.sound_listener import SoundListener
from receiver.errors import InputError
from receiver.events import NoteEnded, Source
from receiver.files import Stream
from receiver.run.audition import audition
from receiver.run.clock import Clock
from receiver.run.loading import Tell, say_nothing
from receiver.run.session import Session
from receiver.run.setup import Setup
from receiver.run.transport import Transport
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

    @property
    def muted(self) -> set[int]:
        return {channel for channel in range(1, 17) if channel in self.mute or (self.solo and channel not in self.solo)}


class Rendering(SoundListener):
    """A file's sound. Iterate once for the blocks; the session's clock follows the frames that have been asked for.

    All that can be refused is refused when it is made, before any output exists. A bank of sounds has no notes of its
    own, so each of its sounds is played in turn.
    """

    def __init__(
        self, setup: Setup, stream: Stream, excerpt: Excerpt, rate: int, *, dry: bool, tell: Tell = say_nothing
    ) -> None:
        super().__init__(excerpt.muted)
        self.rate = rate
        self._setup, self._excerpt = setup, excerpt
        self._done = self._due = 0  # frames rendered, and frames for which the commands have been made
        session = Session([setup], [], [self], clock=Clock(lambda: self._due / rate), tell=tell)
        self._synth = make_synth(sound_of(session.receiver), rate, SoundOptions(dry))
        self._is_audition = stream.is_dump
        self.stream = audition(session, stream) if stream.is_dump else stream
        try:
            excerpt.check(self.stream.duration)
        except InputError as error:
            raise InputError(f"{stream.name}: {error}") from error
        self.seconds = excerpt.length(self.stream.duration)
        captions = ((text.time - excerpt.start, text.text) for text in self.stream.texts if text.kind == "caption")
        self.captions = [(time, text) for time, text in captions if 0 <= time <= self.seconds]  # from the first block
        self.transport = Transport(session, self.stream)
        self.transport.seek(excerpt.start)

    def saving_memory(self) -> AbstractContextManager[None]:
        """A bank that is only auditioned is left out of the memory."""
        setup = self._setup
        return setup.saving_memory(lambda: setup.switch_on().receiver if self._is_audition else self.session.receiver)

    def started(self, session: Session) -> None:
        session.receiver.leave_out(self.muted)
        super().started(session)

    def send(self, time: float, commands: Sequence[Any]) -> None:
        frame = self._frame(time)
        for command in commands:
            self._synth.schedule(frame, command)

    def __iter__(self) -> Iterator[Block]:
        if self._excerpt.end is None:
            return self._whole()
        return _faded_at(self._frame(self._excerpt.end), round(_FADE_SECONDS * self.rate), self._whole())

    def _frame(self, time: float) -> int:
        return max(0, round((time - self._excerpt.start) * self.rate))

    def _whole(self) -> Iterator[Block]:
        self.transport.play()
        self._run_until(0)
        while self._run_until(self._done + BLOCK_FRAMES):
            yield self._render(BLOCK_FRAMES)
        stuck = self.session.receiver.sounding
        time = self.session.receiver.time + (STUCK_NOTE_SECONDS if stuck else 0)
        self.heard([NoteEnded(time, note, "released", "", Source("")) for note in stuck])
        while (left := self._frame(time) - self._done) > 0:
            yield self._render(min(BLOCK_FRAMES, left))
        yield from _faded_at(round(LONGEST_TAIL * self.rate), self.rate // 2, self._tail())

    def _run_until(self, frame: int) -> bool:
        """Make the commands up to a frame. False once the file has ended."""
        self._due = frame
        self.session.tick()
        while self.transport.rest <= 0:
            self.session.tick()
        return not self.transport.ended

    def _tail(self) -> Iterator[Block]:
        while not self._synth.idle:
            yield self._render(self.rate // 10)

    def _render(self, frames: int) -> Block:
        self._done += frames
        return self._synth.render(frames)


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
