"""What the parts of the checker share: the instrument's state as the events have told it, and the open cases.

The receiver itself is read only once, at the start. Later it may be ahead of the events that are being checked.
"""

import math
from collections.abc import Iterator

from receiver.chart import known
from receiver.check import hearing
from receiver.check.cases import Cases, Cause
from receiver.check.standards import Meaning
from receiver.check.words import clock
from receiver.events import Note, Source
from receiver.files.stream import Stream
from receiver.instrument import Receiver

SYSTEM = -1  # in place of a part's index
MIDI_STANDARD = Source("MIDI 1.0")

Played = tuple[Note, Cause]  # a note and its Note On


class Context:
    def __init__(self, receiver: Receiver, stream: Stream | None, cases: Cases) -> None:
        self.chart, self.stream, self.cases = receiver.chart, stream, cases
        self.settings = dict(receiver.settings)
        self.timed = stream is None or stream.timed
        self.is_song_file = stream is not None and stream.kind == "smf"
        self.meaning = Meaning()
        self.values = [*(dict(part.values) for part in receiver.parts), dict(receiver.system)]  # by part, then SYSTEM
        self.set_by: list[dict[str, Cause]] = [{} for _ in self.values]  # the message behind each value
        self.sounding: dict[int, Played] = {}  # by note id. Drum hits are not among them
        self.holders: dict[int, tuple[str, ...]] = {}  # by note id, once more or less than its key holds a note
        self.first_notes: dict[int, Played] = {}  # by channel
        self.last_notes = [Cause()] * len(self.values)  # the latest Note On, by part

    def parts_on(self, channel: int | None) -> Iterator[int]:
        for part, values in enumerate(self.values[:SYSTEM]):
            if values[known.CHANNEL] == channel or (values[known.CHANNEL] and values[known.OMNI]):
                yield part

    def last_note(self, part: int) -> Cause:
        """The latest Note On of a part. For SYSTEM, of any part."""
        return max(self.last_notes, key=lambda cause: cause.number) if part == SYSTEM else self.last_notes[part]

    def key_is_down(self, note: Note) -> bool:
        return "key" in self.holders.get(note.id, ("key",))

    def ring_seconds(self, note: Note) -> float:
        """How long a held note can be heard. An FM voice has no General MIDI program to go by."""
        return math.inf if self.chart.sound == "fm" else hearing.ring_seconds(note.tone.gm_program, note.key)

    def is_missed(self, note: Note, ended: float, meant_end: float) -> bool:
        """Whether a note that ends before its time is audibly short, if nothing covers it."""
        is_damped = self.chart.sound == "fm" or hearing.is_damped(note.tone.gm_program, note.key)
        return is_damped and hearing.is_missed(ended - note.start, meant_end - ended, self.ring_seconds(note))

    def level(self, note: Note, time: float) -> float:
        """In dB, as its velocity, its part's volume and its age make it."""
        return hearing.level(note.velocity, self.values[note.part], time - note.start, self.ring_seconds(note))

    def source(self, parameter: str) -> Source:
        row = self.chart.parameters.get(parameter)
        return row.source if row else MIDI_STANDARD

    def moment(self, time: float) -> str:
        """Such as "bar 12" or "1:23". Empty where a musician would have no use for it."""
        if self.stream is None or not self.timed:
            return ""
        place = self.stream.bar_at(time)
        return f"bar {place[0]}" if place else clock(time) if time >= 1 else ""

    def since(self, time: float) -> str:
        """Such as ", from bar 12"."""
        moment = self.moment(time)
        return f", from {moment}" if moment else ""
