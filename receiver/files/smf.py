"""Standard MIDI Files: wrappers, chunks, and the merging of tracks into one timed stream."""

from functools import partial
from operator import itemgetter
from typing import Any

from receiver.errors import InputError
from receiver.files import limits
from receiver.files.file_ports import find_ports
from receiver.files.stream import Damage, Step, Stream, Text
from receiver.files.text import decode_labels
from receiver.files.timing import DEFAULT_TEMPO, MeterMap, TempoMap
from receiver.files.title import find_title
from receiver.files.track import LONGEST_DELTA, TrackReader

_END_OF_TRACK = b"\xff\x2f\x00"
_MAX_CHUNKS = 65_535  # the header cannot declare more tracks


def find_smf(data: bytes) -> tuple[int, int, bool] | None:
    """Where the MIDI file starts and ends, and whether what stands before it is a known wrapper."""
    if data.startswith(b"MThd"):
        return 0, len(data), True
    riff = data.startswith(b"RIFF") and data[8:12] == b"RMID"
    start = data.find(b"MThd\0\0\0\6", 0, None if riff else 4096)
    if start < 0:
        return None
    if riff and data[start - 8 : start - 4] == b"data":
        size = int.from_bytes(data[start - 4 : start], "little")
    elif start == 128 and data[0] == 0:  # MacBinary: the length of the data fork
        size = int.from_bytes(data[83:87])
    else:
        return start, len(data), False
    # What follows the declared size is the wrapper's (padding, a sound bank), unless that size cuts a track short.
    return start, start + size if data.endswith(_END_OF_TRACK, start, start + size) else len(data), True


def parse_smf(data: bytes, name: str, start: int, end: int, wrapped: bool, encoding: str | None) -> Stream:
    reader, division = _read_file(data[:end], name, start, wrapped, LONGEST_DELTA)
    duration = TempoMap(division, reader.tempos).seconds(reader.last_tick)
    if duration > limits.MAX_SECONDS:  # probably one wrong delta time, so read again without any that lasts an hour
        reader, division = _read_file(data[:end], name, start, wrapped, int(reader.last_tick * 3600 / duration))
    return _merge(reader, division, encoding)


def _read_file(data: bytes, name: str, start: int, wrapped: bool, longest_delta: int) -> tuple[TrackReader, int]:
    header = data[start : start + 14]
    if len(header) < 14:
        raise InputError(f"{name}: the file ends at byte {len(data)}, inside its MIDI header")
    form, declared, division = (int.from_bytes(header[at : at + 2]) for at in (8, 10, 12))
    if not division & (0xFF if division & 0x8000 else 0x7FFF):
        raise InputError(f"{name}, byte {start + 12}: the header's time division is zero, so events have no times")

    reader = TrackReader(data, name, longest_delta)
    if not wrapped:
        reader.fault(0, f"{start} bytes before the MIDI header; skipped", serious=True)
    length = int.from_bytes(header[4:8])
    if length < 6 or start + 8 + length > len(data) or b"MTrk" in data[start + 14 : start + 11 + length]:
        reader.fault(start + 4, f"the header's length is given as {length}; read as 6", serious=True)
        length = 6
    _read_chunks(reader, start + 8 + length, one_after_another=form == 2)
    if declared and not reader.track:
        raise InputError(f"{name}: there is a MIDI header but no track after it")
    if reader.track != declared:
        problem = f"the header's track count is {declared}, but the file has {reader.track}"
        reader.fault(start + 10, problem, serious=True)
    if form > 2 or (form == 0 and reader.track > 1):
        problem = "format 0 allows only one track" if form == 0 else f"there is no format {form}"
        reader.fault(start + 8, f"{problem}; read as format 1")
    return reader, division


def _read_chunks(reader: TrackReader, position: int, one_after_another: bool) -> None:
    data = reader.data
    for _ in range(_MAX_CHUNKS + 1):
        if position >= len(data):
            return
        kind, start = data[position : position + 4], position + 8
        end = start + int.from_bytes(data[position + 4 : start])
        if kind == b"MTrk" and start <= len(data):
            tick = reader.last_tick if one_after_another else 0
            if one_after_another:  # each is a song of its own
                reader.tempos.append((tick, DEFAULT_TEMPO))
                reader.meters.append((tick, 4, 4))
            position = _read_track(reader, start, end, tick)
        elif kind == b"MThd" and reader.track:
            reader.fault(position, "a second MIDI file starts here; skipped", reader.last_tick)
            return
        elif end <= len(data) and all(32 <= byte < 127 for byte in kind):
            position = end  # the standard allows chunks of other kinds
        else:
            following = _next_track(data, position + 1)
            count = following - position
            problem = f"{count} stray byte{'s' * (count > 1)} outside any track; skipped"
            reader.fault(position, problem, serious=following < len(data))
            position = following
    raise InputError(f"{reader.name}: more tracks than the limit of {_MAX_CHUNKS:,}")


def _read_track(reader: TrackReader, start: int, declared_end: int, tick: int) -> int:
    """Read one track, whose declared length may be wrong, and return where the next chunk starts."""
    data = reader.data
    end = declared_end
    if end > len(data) or not (data.endswith(_END_OF_TRACK, start, end) or data.startswith(b"MTrk", end)):
        following = _next_track(data, start)
        end = following if data.find(_END_OF_TRACK, start, following) >= 0 else min(end, following)
    finish = reader.read(start, end, tick)
    if finish is not None and finish < end == declared_end and _next_track(data, finish) >= end:
        reader.fault(finish, f"the track goes on for {end - finish} bytes after its End of Track", tick, reader.track)
        return end
    end = finish or end
    if end != declared_end and (finish or end < len(data)):  # a file that is cut short has been reported already
        problem = f"the track's length is given as {declared_end - start} bytes, but it has {end - start}"
        reader.fault(start - 4, problem, tick, reader.track, serious=True)
    return end


def _next_track(data: bytes, position: int) -> int:
    found = data.find(b"MTrk", position)
    return found if found >= 0 else len(data)


def _merge(reader: TrackReader, division: int, encoding: str | None) -> Stream:
    tempo_map = TempoMap(division, reader.tempos)
    seconds = tempo_map.seconds
    duration = seconds(reader.last_tick)
    limits.check_duration(duration, reader.name)

    ports = find_ports(reader.port_numbers, reader.port_names, map(itemgetter(2, 1), reader.messages))
    steps: list[Any] = reader.messages  # converted in place, so that a long song is never in memory twice
    steps.sort(key=itemgetter(0))
    new = tuple.__new__  # twice as fast as Step(...)
    previous, time = 0, 0.0
    for index, (tick, message, track, offset) in enumerate(steps):
        if tick != previous:
            previous, time = tick, seconds(tick)
        steps[index] = new(Step, (time, message, track, offset, previous, None, None, None, False))

    stream = Stream(reader.name, "smf", steps, duration, ports=ports, tempo_map=tempo_map)
    texts = sorted(reader.texts, key=itemgetter(0))
    labels = decode_labels([text[2] for text in texts], encoding)
    for (tick, kind, _, track), label in zip(texts, labels, strict=True):
        stream.texts.append(Text(seconds(tick), kind, label, track))
    for fault in sorted(reader.faults, key=itemgetter(0, 1)):
        stream.damage.append(Damage(seconds(fault[0]), *fault[1:]))
    stream.title = find_title(stream, reader.track)
    if not division & 0x8000:
        stream.meter_map = MeterMap(division, reader.meters)
        stream.bar_and_beat = partial(_bar_and_beat, stream.meter_map)
    return stream


def _bar_and_beat(meter_map: MeterMap, step: Step) -> tuple[int, int] | None:
    return None if step.tick is None else meter_map.bar_and_beat(step.tick)
