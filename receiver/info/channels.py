"""What each channel plays, and how many voices the song needs, counted from the events."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from receiver.events import Event, NoteEnded, NoteStarted, Received
from receiver.files.stream import is_note_on


@dataclass
class ChannelInfo:
    channel: int
    notes: int = 0  # sent, whether or not they sound
    tones: list[str] = field(default_factory=list)  # as this instrument plays them, in order of first use
    drum: bool = False
    lowest: int = 127
    highest: int = 0


class NoteCounter:
    """Voices are counted as the engine counts them: notes that a key or a pedal holds."""

    def __init__(self) -> None:
        self.channels: dict[int, ChannelInfo] = {}
        self.most_voices, self.busiest_time = 0, 0.0
        self.taken_sysex: set[bytes] = set()  # the short ones, which include every reset

    def watch(self, events: Iterable[Event]) -> Iterator[Event]:
        """Pass the events on, and count them."""
        voices, time = 0, 0.0
        for event in events:
            if event.time != time:  # a note that starts just before another ends needs no voice of its own
                self._record_peak(voices, time)
                time = event.time
            if type(event) is Received:
                self._message(event)
            elif type(event) is NoteStarted:
                voices += event.drum is None
                if channel := self.channels.get(event.note.channel):
                    channel.drum |= event.note.tone.is_kit
                    if event.note.tone.name not in channel.tones:
                        channel.tones.append(event.note.tone.name)
            elif type(event) is NoteEnded:
                if event.note.start == time:  # as in a stream with no times
                    self._record_peak(voices, time)
                voices -= 1
            yield event
        self._record_peak(voices, time)

    def _record_peak(self, voices: int, time: float) -> None:
        if voices > self.most_voices:
            self.most_voices, self.busiest_time = voices, time

    def _message(self, event: Received) -> None:
        data = event.data
        if is_note_on(data):
            number = (data[0] & 0x0F) + 1
            channel = self.channels.get(number) or self.channels.setdefault(number, ChannelInfo(number))
            channel.notes += 1
            channel.lowest, channel.highest = min(channel.lowest, data[1]), max(channel.highest, data[1])
        elif data[0] == 0xF0 and len(data) < 12 and event.outcome == "applied":
            self.taken_sysex.add(data)
