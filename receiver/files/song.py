"""`Song`: a Standard MIDI File that can be edited and written back with nothing else changed."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from operator import attrgetter

from receiver.errors import InputError
from receiver.files import limits
from receiver.files.read import Input, check_input, parse_stream, read_bytes
from receiver.files.smf import SmfReader
from receiver.files.smf_writer import TrackEvent, chunk, header_chunk, track_body
from receiver.files.stream import Step, Stream
from receiver.files.timing import MeterMap, TempoMap, timing_maps
from receiver.files.wrappers import Wrapper, find_smf, wrap

__all__ = ["Song", "Track", "TrackEvent", "parse_song", "read_song"]

_TICK = attrgetter("tick")
_MOVES_WITH_MUSIC = (None, 5, 6, 7)  # messages, lyrics, markers and cue points


@dataclass(eq=False)
class Track:
    """`events` are in order of time. Use the methods of `Song` to add, move and remove them."""

    events: list[TrackEvent] = field(default_factory=list)
    end: int = 0  # the tick of End of Track. It is written after the last event, if that is later
    start: int = 0  # 0, except in format 2, whose ticks count on from one track to the next


class Song:
    """Ticks count from the start of the song and tracks count from 1, as in a `Step`."""

    def __init__(self, data: bytes, name: str, wrapper: Wrapper, encoding: str | None = None) -> None:
        reader = SmfReader(data, name, wrapper)
        self.format, self.division = reader.format, reader.division
        self.tracks = _build_tracks(reader, data)
        self.stream: Stream = reader.into_stream(encoding)  # of the file as it was read
        limits.check_runs(self.stream, len(data))
        self._data, self._wrapper = data, wrapper
        self._header_extra, self._other_chunks = reader.header_extra, reader.other_chunks
        self._by_offset = {event.offset: event for track in self.tracks for event in track.events}
        self._as_read = {
            track: (_content(track), data[span.start : span.end])
            for track, span in zip(self.tracks, reader.events.spans, strict=True)
        }

    def find(self, place: Step | int) -> TrackEvent:
        """The event of a step of `stream`, or the one at a byte offset. It is found after any edit but its removal."""
        return self._by_offset[place if isinstance(place, int) else place.offset]

    def insert(self, track: int, tick: int, data: bytes, *, meta: int | None = None, first: bool = False) -> TrackEvent:
        """Add a message, or a meta event, after the track's other events at that tick, or before them if `first`."""
        event = TrackEvent(track, tick, data, meta)
        self._place(event, track, tick, first)
        return event

    def move(self, event: TrackEvent, tick: int, *, track: int | None = None, first: bool = False) -> None:
        """Give an event another tick or track. `first` is as in `insert`."""
        track = event.track if track is None else track
        self._check_place(track, tick)
        self._take_out(event)
        self._place(event, track, tick, first)

    def move_next_to(self, event: TrackEvent, other: TrackEvent, *, after: bool) -> None:
        """Put an event directly before or after another, on its track and at its tick."""
        if event is not other:
            self._index(other)  # fails, with nothing changed, if `other` has been removed
            self._take_out(event)
            self.tracks[other.track - 1].events.insert(self._index(other) + after, event)
            event.track, event.tick = other.track, other.tick

    def remove(self, event: TrackEvent) -> None:
        self._take_out(event)
        self._by_offset.pop(event.offset, None)

    def insert_time(self, tick: int, length: int) -> None:
        """Move all from `tick` on later by `length` ticks. Names, tempos and signatures at `tick` itself stay."""
        if length < 0:
            raise ValueError("time can only be added")
        for track in self.tracks:
            for event in track.events:
                if event.tick > tick or (event.tick == tick and event.meta in _MOVES_WITH_MUSIC):
                    event.tick += length
            track.events.sort(key=_TICK)
            track.end += length * (track.end >= tick)
            track.start += length * (track.start > tick)

    def timing(self) -> tuple[TempoMap, MeterMap | None]:
        """The maps between ticks and seconds, and ticks and bars, for the song as it is now."""
        tracks = (
            (track.start, [(event.tick, event.meta, event.data) for event in track.events if event.meta is not None])
            for track in self.tracks
        )
        return timing_maps(self.format, self.division, tracks)

    @property
    def changed(self) -> bool:
        return any(self._stored_body(track) is None for track in self.tracks)

    def to_bytes(self, *, rewrite: bool = False, unwrap: bool = False) -> bytes:
        """The file. If nothing was changed it is the one that was read, damage included; otherwise it is valid.

        A track that was not changed keeps its bytes, unless the file is damaged. `rewrite` writes every track again
        and puts unknown chunks last, as strict readers need. `unwrap` leaves out a RIFF or MacBinary wrapper.
        """
        if not (rewrite or self.changed or (unwrap and self._wrapper.kind)):
            return self._data
        rewrite = rewrite or bool(self.stream.damage)
        form = self.format if self.format == 2 or (self.format == 0 and len(self.tracks) <= 1) else 1
        chunks = [(len(self.tracks) if rewrite else before, data) for before, data in self._other_chunks]
        for number, track in enumerate(self.tracks):
            body = None if rewrite else self._stored_body(track)
            chunks.append((number, chunk(b"MTrk", body or track_body(track.events, track.start, _last_tick(track)))))
        chunks.sort(key=lambda each: each[0])
        header = header_chunk(form, len(self.tracks), self.division, b"" if rewrite else self._header_extra)
        smf = header + b"".join(data for _, data in chunks)
        return smf if unwrap else wrap(smf, self._data, self._wrapper)

    def _stored_body(self, track: Track) -> bytes | None:
        """The track's bytes as they were read. None if it has been changed."""
        content, body = self._as_read[track]
        return body if content == _content(track) else None

    def _check_place(self, track: int, tick: int) -> None:
        if not 1 <= track <= len(self.tracks) or tick < self.tracks[track - 1].start:
            raise ValueError(f"there is no tick {tick} in track {track}")

    def _place(self, event: TrackEvent, track: int, tick: int, first: bool) -> None:
        self._check_place(track, tick)
        events = self.tracks[track - 1].events
        events.insert((bisect_left if first else bisect_right)(events, tick, key=_TICK), event)
        event.track, event.tick = track, tick

    def _index(self, event: TrackEvent) -> int:
        events = self.tracks[event.track - 1].events
        return events.index(event, bisect_left(events, event.tick, key=_TICK))

    def _take_out(self, event: TrackEvent) -> None:
        del self.tracks[event.track - 1].events[self._index(event)]


def read_song(source: Input, *, encoding: str | None = None) -> Song:
    """Read a path, "-" for standard input, the bytes of a file, or a `mido.MidiFile`."""
    return parse_song(*read_bytes(source), encoding)


def parse_song(data: bytes, name: str, encoding: str | None) -> Song:
    check_input(data, name, encoding)
    if wrapper := find_smf(data):
        return Song(data, name, wrapper, encoding)
    parse_stream(data, name, encoding=encoding)  # its error says more, if it has one
    raise InputError(f"{name}: not a Standard MIDI File")


def _build_tracks(reader: SmfReader, data: bytes) -> list[Track]:
    read = reader.events
    events = [TrackEvent(meta.track, meta.tick, meta.payload, meta.kind, meta.offset) for meta in read.metas]
    for tick, message, track, offset in read.messages:
        packets = tuple(packet._replace(tick=packet.tick - tick) for packet in read.packets.get(offset, ()))
        not_allowed = message[0] > 0xF0 and not packets
        events.append(TrackEvent(track, tick, message, None, offset, data[offset] < 0x80, packets, not_allowed))
    tracks = [Track([], span.last_tick, span.first_tick) for span in read.spans]
    for event in sorted(events, key=attrgetter("tick", "offset")):
        tracks[event.track - 1].events.append(event)
    return tracks


def _content(track: Track) -> object:
    return track.start, track.end, [(event.tick, event.data, event.meta) for event in track.events]


def _last_tick(track: Track) -> int:
    return max(track.end, track.events[-1].tick if track.events else track.start)
