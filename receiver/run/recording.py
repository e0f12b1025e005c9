"""Records a live session."""

from collections.abc import Sequence
from pathlib import Path

from receiver.errors import InputError
from receiver.events import Event, Received, StreamEnded
from receiver.files import Step, limits
from receiver.files.recorder import SONG_SUFFIXES, ScriptRecorder, SongRecorder
from receiver.run.listener import Listener
from receiver.run.session import Session
from receiver.wire.parser import Parser

_FLUSH_SECONDS = 0.25


class Recording(Listener):
    """Writes a script of the raw input, or a song of the channel messages and SysEx that reached the instrument."""

    def __init__(self, path: Path, caption: str) -> None:
        self.path = path
        self.left_out = 0  # messages that a song cannot hold
        self._recorder = SongRecorder(path) if path.suffix.lower() in SONG_SUFFIXES else ScriptRecorder(path, caption)
        self._flushed = 0.0
        self._end: float | None = None
        self._live = False  # set-up files come before the input
        self._failed = False

    @property
    def is_too_long(self) -> bool:
        """Whether the file is too long for our own readers."""
        return self._recorder.size > limits.MAX_BYTES or self._flushed > limits.MAX_SECONDS

    def started(self, session: Session) -> None:
        self._session = session

    def arrived(self, step: Step) -> None:
        self._live = True
        if isinstance(script := self._recorder, ScriptRecorder):
            if step.gesture:
                script.add_gesture(step.time, step.gesture)
            elif step.closes:
                script.add_close(step.time, str(step.port))
            else:
                script.add_bytes(step.time, str(step.port), step.data)

    def heard(self, events: Sequence[Event]) -> None:
        for event in events:
            if type(event) is StreamEnded:
                self._end = event.time
            elif type(event) is Received and self._live and isinstance(self._recorder, SongRecorder):
                is_whole = Parser[None]().feed(event.data, None) == [(event.data, "", None, False)]
                if is_whole and event.data[0] <= 0xF0 and self._session.receiver.plugged:
                    self._recorder.add_message(event.time, event.data)
                else:
                    self.left_out += 1

    def tick(self) -> None:
        now = self._session.receiver.time
        if now >= self._flushed + _FLUSH_SECONDS and not self._failed:
            self._flushed = now
            try:
                self._recorder.flush(now)
            except InputError as error:
                self._failed = True
                self._session.report_loss(error)

    def close(self) -> None:
        self._recorder.close(self._session.receiver.time if self._end is None else self._end)
