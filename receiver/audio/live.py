"""Makes a live session heard."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from receiver.audio.audio_process import AudioProcess
from receiver.audio.performer import Performer, make_performer
from receiver.errors import InputError
from receiver.events import Event, Silenced
from receiver.instrument import Receiver
from receiver.run.listener import Listener
from receiver.run.port import clock

_COMPLAINT_SECONDS = 5.0


class Stage(Protocol):
    """What `Sound` needs of a `Session`. The panel, whose clock can stop, has its own."""

    @property
    def receiver(self) -> Receiver: ...

    @property
    def epoch(self) -> float: ...

    @property
    def tell(self) -> Callable[[str], None]: ...

    def lose(self, error: InputError) -> None: ...


class Sound(Listener):
    """Follows swaps of the receiver, to a device that makes no sound too. It closes the speaker at the end."""

    def __init__(self, speaker: AudioProcess) -> None:
        self.speaker = speaker
        self._performer: Performer | None = None
        self._parts = 0
        self._complained = -math.inf
        self._waiting: list[tuple[float, Any]] = []

    @property
    def busy(self) -> bool:
        return not self.speaker.idle

    def started(self, session: Stage) -> None:
        self._session = session
        self.silence()

    def silence(self) -> None:
        """Cut all sound, and take the receiver's state afresh. Notes that it holds stay silent. Session thread only."""
        receiver, now = self._session.receiver, clock()
        cuts = [Silenced(0.0, part) for part in range(self._parts)]
        if self._performer:
            self.speaker.send([(now, command) for cut in cuts for command in self._performer.commands(cut)], force=True)
        self._waiting, self._parts = [], len(receiver.parts)
        self._performer = None if receiver.chart.sound == "none" else make_performer(receiver)
        if self._performer:
            self.speaker.use(receiver.chart.sound)
            self.speaker.send([(now, command) for command in self._performer.opening()], force=True)

    def heard(self, events: Sequence[Event]) -> None:
        if performer := self._performer:
            epoch = self._session.epoch
            for event in events:
                for command in performer.commands(event):
                    self._waiting.append((epoch + event.time, command))

    def tick(self) -> None:
        if self.speaker.failure:
            self._waiting.clear()
            return
        commands, self._waiting = self._waiting, []
        if commands and not self.speaker.send(commands):
            if clock() > self._complained + _COMPLAINT_SECONDS:
                self._complained = clock()
                self._session.tell("The sound queue overflowed: the synth cannot keep up, so what was sounding is cut")
            self.speaker.discard()
            self.silence()
        try:
            self.speaker.poll()
        except InputError as error:
            self._session.lose(error)

    def close(self) -> None:
        self.speaker.close()
