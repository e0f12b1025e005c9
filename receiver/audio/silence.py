"""`SilenceWatch`: follows a rendering, so that a silent one can be explained."""

from collections.abc import Collection, Sequence

from receiver.events import Event, NoteStarted, Notice, Received
from receiver.files import Stream
from receiver.run.listener import Listener
from receiver.run.mixer import note_channels
from receiver.run.session import Session
from receiver.run.text import name_channels
from receiver.wire.names import channel_of


class SilenceWatch(Listener):
    """Notes which channels sound, and why a note does not, from the end of the seek until `end`, in seconds."""

    def __init__(self, muted: Collection[int], end: float) -> None:
        self.channels: set[int] = set()  # on which a note has sounded, muted or not
        self._muted, self._end = muted, end
        self._refusal = ""  # why the device did not play a note
        self._notice = ""  # why a note that it played cannot be heard

    def started(self, session: Session) -> None:
        self._session = session

    def refresh(self) -> None:
        self.channels |= {note.channel for note in self._session.receiver.sounding}

    def heard(self, events: Sequence[Event]) -> None:
        if self._session.seeking or events[0].time >= self._end:
            return
        for event in events:
            if type(event) is NoteStarted:
                self.channels.add(event.note.channel)
            elif type(event) is Received and event.outcome != "applied" and event.data[0] >> 4 == 9:
                if channel_of(event.data) not in self._muted:
                    self._refusal = self._refusal or event.why
            elif type(event) is Notice and event.rule in ("silent-note", "missing-tone"):
                self._notice = self._notice or ("" if event.channel in self._muted else event.message)

    def cause(self, stream: Stream, soundfont: str | None) -> str:
        written, chart = note_channels(stream), self._session.receiver.chart
        if self.channels - set(self._muted):
            sampled = f"{soundfont} has no samples for its notes, or " if soundfont and chart.sound != "fm" else ""
            return self._notice or f"{sampled}its notes are too quiet to hear; `synthrx check` may say why"
        if self._refusal:
            return f"{chart.name} plays none of its notes ({self._refusal})"
        if self.channels or (written and written <= set(self._muted)):
            return f"--solo or --mute leaves out all its notes, which are on {name_channels(self.channels or written)}"
        return self._notice or ("no note sounds in this part of it" if written else "it has no notes")
