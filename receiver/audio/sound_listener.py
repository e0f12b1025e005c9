"""`SoundListener`: follows a session and turns its events into timed synth commands, live or for a rendering."""

from collections.abc import Collection, Sequence
from typing import Any

from receiver.audio.performer import Performer, Transposed, make_performer
from receiver.chart import known
from receiver.events import Event, NoteEnded, NoteStarted, Silenced, Source
from receiver.run.listener import Listener
from receiver.run.session import Session


class SoundListener(Listener):
    """Makes the commands, and a subclass says where they go. It follows restarts, seeks and changes of device."""

    def __init__(self, muted: Collection[int] = (), transpose: int = 0) -> None:
        self.muted = muted  # channels whose notes are not sounded
        self._transpose = transpose
        self._performer: Performer | None = None
        self._parts = 0

    @property
    def has_failed(self) -> bool:
        """Whether the output has gone."""
        return False

    def waveform(self) -> list[int]:
        """What was just heard, from -100 to 100, for a picture. Empty if it is not known."""
        return []

    def use(self, sound: str) -> None:
        """The next commands are for this kind of synth: a chart's `sound`."""

    def send(self, time: float, commands: Sequence[Any]) -> None:
        """Have the synth carry out commands at a time of the session's clock."""
        raise NotImplementedError

    def mute(self, channels: Collection[int]) -> None:
        """Change the muted channels. Their sound is cut or their held notes are struck; the others play on."""
        before, self.muted = self.muted, channels
        receiver, now = self.session.receivers[self.device_index], self.session.clock.now
        stopped, resumed = set(channels) - set(before), set(before) - set(channels)
        notes = receiver.sounding
        self.heard([NoteEnded(now, note, "cut", "", Source("")) for note in notes if note.channel in stopped])
        for part in receiver.parts:  # for release tails and drums. A part in omni mode has other channels' too
            if part.channel in stopped and not part.values[known.OMNI]:
                self.heard([Silenced(now, part.index)])
        if not self.session.silenced:
            self.heard([NoteStarted(now, note) for note in notes if note.channel in resumed])

    def started(self, session: Session) -> None:
        self.session = session
        self.refresh()

    def refresh(self) -> None:
        self.start_over(with_notes=not self.session.silenced)

    def start_over(self, *, with_notes: bool) -> None:
        """Cut all sound, and take up the receiver's present state. `with_notes` strikes the notes that it holds."""
        receiver, now = self.session.receivers[self.device_index], self.session.clock.now
        self.heard([Silenced(now, part) for part in range(self._parts)])
        self._performer, self._parts = None, len(receiver.parts)
        if receiver.chart.sound != "none" and not self.session.seeking:
            self._performer = make_performer(receiver)
            if self._transpose:
                self._performer = Transposed(self._performer, self._transpose)
            self.use(receiver.chart.sound)
            self.send(now, self._performer.opening())
            if with_notes:
                self.heard([NoteStarted(now, note) for note in receiver.sounding])

    def heard(self, events: Sequence[Event]) -> None:
        if performer := self._performer:
            for event in events:
                is_muted = type(event) is NoteStarted and event.note.channel in self.muted
                if not is_muted and (commands := performer.commands(event)):
                    self.send(event.time, commands)
