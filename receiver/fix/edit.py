"""`DumpEdit` and `SongEdit`: a file that is being repaired, with the operations that several repairs share."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from operator import attrgetter

from receiver.check.repairable.channels import free_channels
from receiver.check.repairable.timing import Opening, find_opening
from receiver.files.song import Song, TrackEvent
from receiver.files.stream import Step, Stream, is_note_on
from receiver.instrument import Receiver
from receiver.wire.names import channel_of

BANK_SELECTS, DATA_ENTRIES = (0, 32), (6, 38)
RPN_SELECTS, NRPN_SELECTS = (101, 100), (99, 98)
PARAMETER_SELECTS = (*RPN_SELECTS, *NRPN_SELECTS)
_BAR_WITHOUT_METER = 2.0  # seconds


@dataclass(slots=True, eq=False)
class SongNote:
    """A Note On, with its Note Off if it has one."""

    on: TrackEvent
    off: TrackEvent | None = None

    def rewrite(self, *, channel: int | None = None, key: int | None = None) -> None:
        for event in filter(None, (self.on, self.off)):
            if channel is not None:
                event.data = on_channel(event.data, channel)
            if key is not None:
                event.data = bytes((event.data[0], key, event.data[2]))


def on_channel(data: bytes, channel: int) -> bytes:
    return bytes([data[0] & 0xF0 | channel - 1]) + data[1:]


def is_note(data: bytes) -> bool:
    """Whether it is a Note On or a Note Off."""
    return len(data) == 3 and 0x80 <= data[0] < 0xA0


def is_controller(data: bytes, *numbers: int) -> bool:
    return len(data) == 3 and data[0] >> 4 == 0xB and data[1] in numbers


def selects_tone(data: bytes) -> bool:
    return data[0] >> 4 == 0xC or is_controller(data, *BANK_SELECTS)


class DumpEdit:
    """A .syx file that is being repaired. Its messages have no times."""

    def __init__(self, stream: Stream, receiver: Receiver) -> None:
        self.stream, self.receiver = stream, receiver
        self._replaced: dict[int | None, bytes] = {}

    def has(self, step: Step) -> bool:
        """False once a repair has replaced the step."""
        return step.offset not in self._replaced

    def replace(self, step: Step, messages: Sequence[bytes]) -> None:
        self._replaced[step.offset] = b"".join(messages)

    def to_bytes(self) -> bytes:
        return b"".join(self._replaced.get(step.offset, step.data) for step in self.stream.steps)


class SongEdit:
    """A Standard MIDI File that is being repaired.

    `stream` and the findings show the song before the edit. `receiver` is the instrument before the song.
    """

    def __init__(self, song: Song, receiver: Receiver) -> None:
        self.song, self.stream, self.receiver = song, song.stream, receiver
        self.tempo_map, self.meter_map = song.timing()
        self.lead_in = 0  # the ticks that were added before the music
        self.done: set[object] = set()  # for a repair that covers several findings at once
        self.nearest_tone = cache(receiver.chart.tones.nearest)
        self.notes, self.key_events = cache(self._notes), cache(self._key_events)  # as they were at the first call

    @cached_property
    def opening(self) -> Opening:
        return find_opening(self.stream.steps)

    @cached_property
    def free_channels(self) -> list[int]:
        return free_channels(self.stream, self.receiver)

    def has(self, step: Step) -> bool:
        """False once a repair has replaced the step."""
        try:
            return self.song.find(step).data == step.data
        except KeyError:
            return False

    def replace(self, step: Step, messages: Sequence[bytes]) -> None:
        """Several messages get the pause between them that the instrument needs."""
        event, layout = self.song.find(step), self.receiver.chart.address_map
        gap = layout.gap.seconds if layout and step not in self.opening.set_up else 0
        latest = event
        for message in messages:
            latest = self.insert_next_to(latest, message, after=True)
            if gap and message is not messages[0]:
                self.song.move(latest, self.tick_after(latest.tick, gap))
        self.song.remove(event)

    def to_bytes(self) -> bytes:
        return self.song.to_bytes(rewrite=True)

    def messages(self, channel: int) -> list[TrackEvent]:
        """A channel's messages as they are now, in the order in which they are sent."""
        events = (event for track in self.song.tracks for event in track.events if event.meta is None)
        return sorted((event for event in events if channel_of(event.data) == channel), key=attrgetter("tick"))

    def _key_events(self, channel: int) -> dict[int, list[TrackEvent]]:
        """A channel's Note Ons and Note Offs, by key."""
        events = defaultdict(list)
        for event in self.messages(channel):
            if is_note(event.data):
                events[event.data[1]].append(event)
        return events

    def _notes(self, channel: int) -> list[SongNote]:
        """A channel's notes in order. A Note Off is for its key's latest Note On, in its own track if possible."""
        notes = []
        open_notes: dict[int, list[SongNote]] = defaultdict(list)
        for event in self.messages(channel):
            if is_note_on(event.data):
                notes.append(SongNote(event))
                open_notes[event.data[1]].append(notes[-1])
            elif is_note(event.data) and (waiting := open_notes[event.data[1]]):
                note = next((each for each in reversed(waiting) if each.on.track == event.track), waiting[-1])
                note.off = event
                waiting.remove(note)
        return notes

    def notes_of(self, channel: int, steps: Iterable[Step]) -> dict[int | None, SongNote]:
        """The notes of these Note Ons, by offset."""
        offsets = {step.offset for step in steps}
        return {note.on.offset: note for note in self.notes(channel) if note.on.offset in offsets}

    def insert_next_to(self, other: TrackEvent, data: bytes, *, after: bool) -> TrackEvent:
        event = self.song.insert(other.track, other.tick, data)
        self.song.move_next_to(event, other, after=after)
        return event

    def take_free_channel(self) -> int | None:
        """A channel with no notes. Its set-up is removed, as no note used it."""
        if not self.free_channels:
            return None
        channel = self.free_channels.pop(0)
        for event in self.messages(channel):
            self.song.remove(event)
        return channel

    def seconds(self, tick: int) -> float:
        return self.tempo_map.seconds(tick)

    def tick_after(self, tick: int, seconds: float) -> int:
        """The first tick that is at least so much later."""
        return math.ceil(self.tempo_map.ticks(self.seconds(tick) + seconds))

    def bar_length(self, tick: int) -> int:
        """In ticks."""
        if self.meter_map is None:
            return self.tick_after(tick, _BAR_WITHOUT_METER) - tick
        bar = self.meter_map.bar_and_beat(tick)[0]
        return self.meter_map.tick(bar + 1) - self.meter_map.tick(bar)

    def next_bar(self, tick: int) -> int:
        if self.meter_map is None:
            return tick + self.bar_length(tick)
        return self.meter_map.tick(self.meter_map.bar_and_beat(tick)[0] + 1)

    def last_tick(self, track: int) -> int:
        """Where the music ends. In format 2, each track is a song of its own."""
        if self.song.format == 2:
            return self.song.tracks[track - 1].end
        return round(self.tempo_map.ticks(self.stream.music_end))
