"""Writes the chunks and events of a Standard MIDI File."""

from collections.abc import Iterable
from dataclasses import dataclass

from receiver.files.timing import TIME_SIGNATURE
from receiver.files.track import LONGEST_DELTA, Packet
from receiver.files.wrappers import END_OF_TRACK
from receiver.wire.parser import LENGTHS

_USUAL_CLICKS = bytes([24, 8])  # the last two bytes of a time signature, which some programs leave out


@dataclass(eq=False, slots=True)
class TrackEvent:
    """A message or a meta event. Assign to `data` to change it; `Song.move` changes `track` and `tick`."""

    track: int
    tick: int
    data: bytes  # a whole message, as in a `Step`; or the data of a meta event, in its own encoding
    meta: int | None = None  # the type of a meta event, such as 0x51 for a tempo
    offset: int | None = None  # in the file as it was read. None for a new event
    running_status: bool = True  # its status byte is left out where that is allowed
    packets: tuple[Packet, ...] = ()  # the F0 and F7 events that it was stored as, with ticks counted from `tick`
    not_allowed: bool = False  # a system message stored with no escape, which is left out of a new file


def chunk(kind: bytes, body: bytes) -> bytes:
    return kind + len(body).to_bytes(4) + body


def header_chunk(form: int, tracks: int, division: int, extra: bytes = b"") -> bytes:
    return chunk(b"MThd", form.to_bytes(2) + tracks.to_bytes(2) + division.to_bytes(2) + extra)


def variable_length(value: int) -> bytes:
    """Seven bits to a byte, with the top bit set on all but the last."""
    if not 0 <= value <= LONGEST_DELTA:
        raise ValueError(f"a MIDI file cannot hold a delta time or length of {value}")
    shifts = range(7 * ((value.bit_length() - 1) // 7), 0, -7)
    return bytes([*(value >> shift & 0x7F | 0x80 for shift in shifts), value & 0x7F])


def message_event(data: bytes) -> bytes:
    """Any bytes for the cable as one event, without its delta time."""
    if _is_channel_message(data):
        return data
    if data[0] == 0xF0 and data[1:2] != b"\xf0":
        return _with_length(0xF0, data[1:])
    return _with_length(0xF7, data)


def track_body(events: Iterable[TrackEvent], start: int, end: int) -> bytes:
    """The events from tick `start`, and an End of Track at tick `end`."""
    body, now, running = bytearray(), start, 0
    for event in events:
        data = event.data
        if event.not_allowed:
            continue
        if event.meta is not None:
            if event.meta == TIME_SIGNATURE:
                data += _USUAL_CLICKS[len(data) - 2 :]
            pieces, running = [(event.tick, b"\xff" + _with_length(event.meta, data))], 0
        elif event.packets and _joined(event.packets) == data:
            pieces = [
                (event.tick + min(each.tick, 0), _with_length(each.status, each.payload)) for each in event.packets
            ]
            running = 0
        elif _is_channel_message(data):
            pieces, running = [(event.tick, data[event.running_status and data[0] == running :])], data[0]
        else:
            pieces, running = [(event.tick, message_event(data))], 0
        for tick, piece in pieces:
            delta = max(tick - now, 0)  # an early packet of a SysEx message waits for the event before it
            body += variable_length(delta) + piece
            now += delta
    return bytes(body) + variable_length(end - now) + END_OF_TRACK


def _is_channel_message(data: bytes) -> bool:
    return 0x80 <= data[0] < 0xF0 and len(data) == LENGTHS[data[0]] and data[1:].isascii()


def _with_length(first: int, payload: bytes) -> bytes:
    return bytes([first]) + variable_length(len(payload)) + payload


def _joined(packets: tuple[Packet, ...]) -> bytes:
    return b"\xf0" * (packets[0].status == 0xF0) + b"".join(packet.payload for packet in packets)
