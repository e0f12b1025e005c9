"""`Rendering`: a file played through a device, as blocks of samples for an audio file or for playback."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from receiver.audio.excerpt import Excerpt
from receiver.audio.options import SoundOptions
from receiver.audio.performer import make_synth, sound_of
from receiver.audio.silence import SilenceWatch
from receiver.audio.sound_listener import SoundListener
from receiver.events import NoteEnded, Source
from receiver.run.clock import Clock
from receiver.run.session import Session
from receiver.run.song import PreparedSong
from receiver.run.transport import Transport
from voices import OFFLINE_BLOCK

Block = NDArray[np.float32]

STUCK_NOTE_SECONDS = 2.0  # how long a note that never ends is heard after the input
LONGEST_TAIL = 10.0
BLOCK_FRAMES = OFFLINE_BLOCK
_FADE_SECONDS = 0.01
_SILENT = 1e-4  # a peak of -80 dB


class Rendering(SoundListener):
    """A song's sound. Iterate once for the blocks; the session's clock follows the frames that have been asked for.

    Whatever cannot be rendered is refused when this is made, before any output exists. The device always gets the
    song at its own speed, so its timing rules act as they would; only the sound is stretched.
    """

    def __init__(self, song: PreparedSong, excerpt: Excerpt, rate: int, options: SoundOptions) -> None:
        super().__init__(excerpt.mixer().silent, excerpt.transpose)
        self.rate, self.stream = rate, song.stream
        self.frames = 0  # that have been given out
        self.peak = 0.0  # of those frames
        self._start, self._end = excerpt.times(song.stream)
        self._options, self._frames_a_second = options, rate / excerpt.speed  # of the song
        self.seconds = (min(song.stream.duration, self._end or math.inf) - self._start) / excerpt.speed  # with no tail
        self._done = self._due = 0  # frames rendered, and frames for which the commands have been made
        self._watch = SilenceWatch(self.muted, self._end or math.inf)
        clock = Clock(lambda: self._due / self._frames_a_second)
        session = Session([song.setup], [], [self, self._watch], clock=clock)
        self._synth = make_synth(sound_of(session.receiver), rate, options)
        self.transport = Transport(session, song.stream)
        self.transport.seek(self._start)

    @property
    def channels(self) -> set[int]:
        """Those that have been heard so far."""
        return self._watch.channels - set(self.muted)

    @property
    def is_silent(self) -> bool:
        return self.peak < _SILENT * self._options.factor

    def captions(self) -> list[tuple[float, str]]:
        """A script's comments or an audition's names, each with its time in this sound."""
        found = ((text.time - self._start, text.text) for text in self.stream.texts if text.kind == "caption")
        timed = ((time * self._frames_a_second / self.rate, text) for time, text in found)
        return [(time, text) for time, text in timed if 0 <= time <= self.seconds]

    def silence_message(self) -> str:
        """Says that nothing could be heard, and why."""
        return f"{self.stream.name}: the sound is silent: {self._watch.cause(self.stream, self._options.soundfont)}"

    def started(self, session: Session) -> None:
        session.receiver.leave_out(self.muted)
        super().started(session)

    def send(self, time: float, commands: Sequence[Any]) -> None:
        frame = self._frame(time)
        for command in commands:
            self._synth.schedule(frame, command)

    def __iter__(self) -> Iterator[Block]:
        blocks = self._all_blocks()
        if self._end is not None:
            blocks = _faded_at(self._frame(self._end), round(_FADE_SECONDS * self.rate), blocks)
        for block in blocks:
            self.frames += len(block)
            self.peak = max(self.peak, float(block.max(initial=0)), -float(block.min(initial=0)))
            yield block

    def _frame(self, time: float) -> int:
        return max(0, round((time - self._start) * self._frames_a_second))

    def _all_blocks(self) -> Iterator[Block]:
        self.transport.play()
        self._run_until(0)
        while self._run_until(self._done + BLOCK_FRAMES):
            yield self._render(BLOCK_FRAMES)
        stuck = self.session.receiver.sounding
        time = self.session.receiver.time + (STUCK_NOTE_SECONDS * self.rate / self._frames_a_second if stuck else 0)
        self.heard([NoteEnded(time, note, "released", "", Source("")) for note in stuck])
        while (left := self._frame(time) - self._done) > 0:
            yield self._render(min(BLOCK_FRAMES, left))
        yield from _faded_at(round(LONGEST_TAIL * self.rate), self.rate // 2, self._tail())

    def _run_until(self, frame: int) -> bool:
        """Make the commands up to a frame. False once the file has ended."""
        self._due = frame
        self.session.catch_up()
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
