"""Reads a Standard MIDI File: its header and chunks, and the merging of its tracks into one timed stream."""

from functools import partial
from operator import itemgetter
from typing import Any

from receiver.errors import InputError
from receiver.files import limits
from receiver.files.file_ports import find_ports
from receiver.files.stream import Damage, Step, Stream, Text
from receiver.files.text import decode_labels
from receiver.files.timing import MeterMap, TempoMap, timing_maps
from receiver.files.title import find_title
from receiver.files.track import LONGEST_DELTA, Meta, TrackReader
from receiver.files.wrappers import END_OF_TRACK, Wrapper, is_chunk_name

SECOND_FILE = "a second MIDI file starts here; skipped"
MIDI_PORT, DEVICE_NAME = 0x21, 9  # the types of their meta events
_TEXT_KINDS = {
    1: "text",
    2: "copyright",
    3: "track name",
    4: "instrument name",
    5: "lyric",
    6: "marker",
    7: "cue point",
    8: "program name",
    DEVICE_NAME: "device name",
}


class SmfReader:
    """One file's header and chunks, read when it is made. A `Stream` and a `Song` are both built from it."""

    def __init__(self, data: bytes, name: str, wrapper: Wrapper) -> None:
        self._data, self._name, self._wrapper = data[: wrapper.end], name, wrapper
        header = self._data[wrapper.start : wrapper.start + 14]
        if len(header) < 14:
            raise InputError(f"{name}: the file ends at byte {len(self._data)}, inside its MIDI header")
        self._header_length = int.from_bytes(header[4:8])
        self.format, self._track_count, self.division = (int.from_bytes(header[at : at + 2]) for at in (8, 10, 12))
        if not self.division & (0xFF if self.division & 0x8000 else 0x7FFF):
            problem = "the header's time division is zero, so events have no times"
            raise InputError(f"{name}, byte {wrapper.start + 12}: {problem}")
        self._read(LONGEST_DELTA)
        if self._duration > limits.MAX_SECONDS:  # probably a wrong delta time: read again without any of an hour
            self._read(int(self.events.last_tick * 3600 / self._duration))
        limits.check_duration(self._duration, name)

    def _read(self, longest_delta: int) -> None:
        self.events = events = TrackReader(self._data, self._name, longest_delta)
        self.other_chunks: list[tuple[int, bytes]] = []  # how many tracks come before it; the whole chunk
        data, start, length = self._data, self._wrapper.start, self._header_length
        if start and not self._wrapper.kind:
            events.fault(0, f"{start} bytes before the MIDI header; skipped")
        if length < 6 or start + 8 + length > len(data) or b"MTrk" in data[start + 14 : start + 11 + length]:
            events.fault(start + 4, f"the header's length is given as {length}; read as 6")
            length = 6
        self.header_extra = data[start + 14 : start + 8 + length]  # the standard allows a longer header
        self._read_chunks(start + 8 + length)
        if self._track_count and not events.track:
            raise InputError(f"{self._name}: there is a MIDI header but no track after it")
        if events.track != self._track_count:
            problem = f"the header's track count is {self._track_count}, but the file has {events.track}"
            events.fault(start + 10, problem)
        if self.format > 2 or (self.format == 0 and events.track > 1):
            problem = f"there is no format {self.format}" if self.format else "format 0 allows only one track"
            events.fault(start + 8, f"{problem}; read as format 1")
        self._tempo_map, self._meter_map = self._timing_maps()
        self._duration = self._tempo_map.seconds(events.last_tick)

    def _timing_maps(self) -> tuple[TempoMap, MeterMap | None]:
        tracks: list[list[tuple[int, int, bytes]]] = [[] for _ in self.events.spans]
        for meta in self.events.metas:
            tracks[meta.track - 1].append((meta.tick, meta.kind, meta.payload))
        starts = [span.first_tick for span in self.events.spans]
        return timing_maps(self.format, self.division, zip(starts, tracks, strict=True))

    def _read_chunks(self, position: int) -> None:
        data, events = self._data, self.events
        while position < len(data):
            kind, start = data[position : position + 4], position + 8
            end = start + int.from_bytes(data[position + 4 : start])
            if kind == b"MTrk" and start <= len(data):
                position = self._read_track(start, end, events.last_tick if self.format == 2 else 0)
            elif kind == b"MThd" and events.track:
                events.fault(position, SECOND_FILE, events.last_tick, effect="heard")
                return
            elif end <= len(data) and kind != b"MThd" and is_chunk_name(kind):
                self.other_chunks.append((events.track, data[position:end]))  # the standard allows other kinds
                position = end
            else:
                following = _next_track(data, position + 1)
                count = following - position
                problem = f"{count} stray byte{'s' * (count > 1)} outside any track; skipped"
                events.fault(position, problem)
                position = following
            limits.check_chunks(max(events.track, len(self.other_chunks)), self._name)

    def _read_track(self, start: int, declared_end: int, tick: int) -> int:
        """Read one track, whose declared length may be wrong, and return where the next chunk starts."""
        data, events = self._data, self.events
        end = declared_end
        if end > len(data) or not (data.endswith(END_OF_TRACK, start, end) or data.startswith(b"MTrk", end)):
            following = _next_track(data, start)
            end = following if data.find(END_OF_TRACK, start, following) >= 0 else min(end, following)
        finish = events.read(start, end, tick)
        if finish is not None and finish < end == declared_end and _next_track(data, finish) >= end:
            problem = f"the track goes on for {end - finish} bytes after its End of Track"
            events.fault(finish, problem, tick, events.track)
            return end
        end = finish or end
        if end != declared_end and (finish or end < len(data)):  # a file that is cut short has been reported already
            problem = f"the track's length is given as {declared_end - start} bytes, but it has {end - start}"
            events.fault(start - 4, problem, tick, events.track)
        return end

    def into_stream(self, encoding: str | None) -> Stream:
        """Merge the tracks. This uses up `events.messages`, so that a long song is never in memory twice."""
        events, seconds = self.events, self._tempo_map.seconds
        ports = find_ports(
            {track: payload[0] for track, payload in _first_of_each_track(events.metas, MIDI_PORT).items()},
            _first_of_each_track(events.metas, DEVICE_NAME),
            map(itemgetter(2, 1), events.messages),
        )
        stream = Stream(self._name, "smf", self._steps(), self._duration, ports=ports, tempo_map=self._tempo_map)
        texts = sorted((meta for meta in events.metas if meta.kind in _TEXT_KINDS), key=itemgetter(0))
        for meta, label in zip(texts, decode_labels([meta.payload for meta in texts], encoding), strict=True):
            stream.texts.append(Text(seconds(meta.tick), _TEXT_KINDS[meta.kind], label, meta.track))
        for fault in sorted(events.faults, key=itemgetter(0, 1)):
            stream.damage.append(Damage(seconds(fault[0]), *fault[1:]))
        stream.title = find_title(stream, events.track)
        if self._meter_map:
            stream.meter_map, stream.bar_and_beat = self._meter_map, partial(_bar_and_beat, self._meter_map)
        return stream

    def _steps(self) -> list[Step]:
        steps: list[Any] = self.events.messages
        steps.sort(key=itemgetter(0))
        new = tuple.__new__  # twice as fast as Step(...)
        spans = self._tempo_map.spans()
        span_start, span_end, span_time, tick_length = next(spans)
        previous, time = 0, 0.0
        for index, (tick, message, track, offset) in enumerate(steps):
            if tick != previous:
                while tick >= span_end:
                    span_start, span_end, span_time, tick_length = next(spans)
                previous, time = tick, span_time + (tick - span_start) * tick_length
            steps[index] = new(Step, (time, message, track, offset, previous, None, None, None, False))
        return steps


def _next_track(data: bytes, position: int) -> int:
    found = data.find(b"MTrk", position)
    return found if found >= 0 else len(data)


def _first_of_each_track(metas: list[Meta], kind: int) -> dict[int, bytes]:
    found: dict[int, bytes] = {}
    for meta in metas:
        if meta.kind == kind and meta.payload:
            found.setdefault(meta.track, meta.payload)
    return found


def _bar_and_beat(meter_map: MeterMap, step: Step) -> tuple[int, int] | None:
    return None if step.tick is None else meter_map.bar_and_beat(step.tick)
