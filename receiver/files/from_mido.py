"""A `mido.MidiFile` as the bytes of a file. Its own `save` refuses real-time messages, which matter here."""

from typing import Any

from mido.midifiles.meta import encode_variable_int, meta_charset

from receiver.errors import InputError


def file_bytes(song: Any, name: str) -> bytes:
    fields = (song.type, len(song.tracks), song.ticks_per_beat)
    chunks = [b"MThd\0\0\0\6", *((field & 0xFFFF).to_bytes(2) for field in fields)]
    for number, track in enumerate(song.tracks, 1):
        try:
            with meta_charset(song.charset):
                events = _track_bytes(track)
        except ValueError as error:
            raise InputError(f"{name}, track {number}: {error}") from None
        chunks += [b"MTrk", len(events).to_bytes(4), events]
    return b"".join(chunks)


def _track_bytes(track: Any) -> bytes:
    events, delta = bytearray(), 0
    for message in track:
        if message.time < 0 or message.time % 1:
            raise ValueError(f"a message's time must be a whole number of ticks, not {message.time}")
        delta += int(message.time)
        if message.type == "end_of_track":
            continue
        data = message.bytes()
        if not message.is_meta and data[0] >= 0xF0:
            data = [0xF7, *encode_variable_int(len(data)), *data]
        events.extend([*encode_variable_int(delta), *data])
        delta = 0
    return bytes([*events, *encode_variable_int(delta), 0xFF, 0x2F, 0])
