"""`Transport`: plays a file in a session, with pause and seek. A seek replays the file from power-on."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from receiver.files import Stream
from receiver.run.session import Session
from receiver.run.setup import Setup

_STEPS_PER_TICK = 1000  # so that a long seek does not hold up the session's owner


class Transport:
    """A place in a file. It becomes the session's transport when it is made. Begin with a `seek`."""

    def __init__(self, session: Session, stream: Stream) -> None:
        self.stream = stream
        self.playing = False
        self.ended = False  # the whole file has been played
        self._session = session
        self._captions = [text for text in stream.texts if text.kind in ("caption", "marker")]
        self._next = 0  # the index of the next step
        self._position = 0.0  # while it is not playing
        self._shift = 0.0  # the session's time minus the file's; time passes when someone plays during a pause
        self._until: tuple[float, int] | None = None  # where `play_to` stops
        self._seek_index = 0
        self._silently = False
        session.transport = self

    @property
    def position(self) -> float:
        moving = self.playing and not self._session.seeking
        return min(self._session.clock.now - self._shift, self._stop[0]) if moving else self._position

    @property
    def caption(self) -> str:
        """The latest caption or marker."""
        index = bisect_right(self._captions, self.position, key=lambda text: text.time)
        return self._captions[index - 1].text if index else ""

    @property
    def seconds_to_next(self) -> float:
        """Seconds until `tick` has something to do."""
        if self._session.seeking:
            return 0.0
        if not self.playing:
            return math.inf
        end, stop = self._stop
        return (self.stream.steps[self._next].time if self._next < stop else end) - self.position

    @property
    def _stop(self) -> tuple[float, int]:
        """The time and the step's index at which playing stops."""
        return self._until or (self.stream.duration, len(self.stream.steps))

    def seek(
        self, time: float, index: int | None = None, *, setups: Sequence[Setup] | None = None, silently: bool = True
    ) -> None:
        """Go to a place, perhaps on other devices. If it was playing the whole file, it plays on from there.

        `index` counts the steps that have been played there; by default, those before `time`. Unless `silently`, the
        notes that are held there sound while it is paused.
        """
        time = min(max(time, 0), self.stream.duration)
        self._session.restart(setups, seeking=True)
        self._seek_index = bisect_left(self.stream.steps, time, key=lambda step: step.time) if index is None else index
        self._next, self._position, self._shift, self._silently = 0, time, 0.0, silently
        self.playing, self.ended = self.playing and self._until is None, False

    def play(self) -> None:
        """Play to the end of the file, and end the session's input there."""
        if self.ended:
            self.seek(0)
        self._start(None)

    def play_to(self, time: float, index: int) -> None:
        """Play until `time`, where the steps before `index` have been played. The notes held there go on sounding."""
        self._start((time, index))

    def pause(self) -> None:
        if self.playing and not self._session.seeking:
            self._halt()
            self._session.silence(True)
        self.playing = False

    def tick(self) -> None:
        """Play what is due."""
        if self._session.seeking:
            self._continue_seek()
        if self._session.seeking or not self.playing:
            return
        position, (end, stop) = self.position, self._stop
        if not self._play_steps(stop, position):
            return
        self._session.advance(position + self._shift)
        if position >= end:
            self._halt()
            if self._until is None:
                self.ended = True
                self._session.finish(position + self._shift)

    def _start(self, until: tuple[float, int] | None) -> None:
        self._position, self._until, self.playing = self.position, until, True
        if not self._session.seeking:
            self._shift = self._session.clock.now - self._position
            self._session.silence(False)
            self._session.clock.start()

    def _halt(self) -> None:
        """Stop playing. The clock stops too, so that no timeout changes the notes."""
        self._position, self.playing = self.position, False
        self._session.clock.stop(max(self._position + self._shift, self._session.receiver.time))

    def _continue_seek(self) -> None:
        session = self._session
        if self._play_steps(self._seek_index, math.inf):
            session.advance(self._position)
            session.clock.stop(self._position)
            session.silence(self._silently and not self.playing)
            if self.playing:
                session.clock.start()

    def _play_steps(self, stop: int, time: float) -> bool:
        """Play the steps before index `stop` that are due by `time`. False if some must wait for the next tick."""
        steps, limit = self.stream.steps, self._next + _STEPS_PER_TICK
        while self._next < stop and (step := steps[self._next]).time <= time:
            if self._next == limit:
                return False
            self._next += 1
            self._session.take(step, step.time + self._shift, self.stream)
        return True
