"""Reads the events inside the tracks of a Standard MIDI File."""

from typing import NamedTuple

from receiver.files import limits
from receiver.files.stream import Effect
from receiver.files.timing import TEMPO, TIME_SIGNATURE
from receiver.wire.names import hex_text
from receiver.wire.parser import LENGTHS

LONGEST_DELTA = 2**28 - 2**20  # a delta time above this is a negative number
KEY_SIGNATURE = 0x59

_MAX_FAULTS = 100


class Meta(NamedTuple):
    """A valid meta event."""

    tick: int
    kind: int
    payload: bytes
    track: int
    offset: int


class Packet(NamedTuple):
    """One F0 or F7 event, which is a whole SysEx message, a piece of one, or an escape."""

    tick: int
    status: int
    payload: bytes


class TrackSpan(NamedTuple):
    """Where a track's events are in the file and in time."""

    start: int
    end: int
    first_tick: int  # 0, except in format 2
    last_tick: int


class _Unreadable(Exception):
    """Nothing after this point of a track can be trusted."""


class TrackReader:
    """Collects the events of one file's tracks, still timed in ticks. Tracks count from 1."""

    def __init__(self, data: bytes, name: str, longest_delta: int) -> None:
        self.track = 0
        self.last_tick = 0
        self.spans: list[TrackSpan] = []
        self.messages: list[tuple[int, bytes, int, int]] = []  # tick, bytes, track, offset
        self.metas: list[Meta] = []
        self.packets: dict[int, list[Packet]] = {}  # by the offset of a message: the events that it was made of
        self.faults: list[tuple[int, int, str, int | None, Effect]] = []  # the fields of a `Damage`, timed in ticks
        self._data, self._name, self._longest_delta = data, name, longest_delta
        self._count = 0
        self._first_tick = self._highest_tick = 0  # of the present track
        # Songs repeat themselves, so equal messages share one object. By status byte, then by each data byte.
        self._shared: list[dict[int, dict[int, bytes]]] = [{} for _ in range(0xF0)]
        self._open_sysex: int | None = None  # the index in `messages` of a SysEx message that has not ended yet

    def fault(
        self, offset: int, message: str, tick: int = 0, track: int | None = None, effect: Effect = "none"
    ) -> None:
        if len(self.faults) == _MAX_FAULTS:
            message = f"more than {_MAX_FAULTS} faults; the rest are not listed"
        if len(self.faults) <= _MAX_FAULTS:
            self.faults.append((tick, offset, message, track, effect))
        elif effect != "none" and self.faults[-1][4] != "refused":  # the last line stands for all the rest
            self.faults[-1] = (*self.faults[-1][:4], effect)

    def read(self, start: int, end: int, tick: int) -> int | None:
        """Read the next track. Return the offset after its End of Track, or None if it has none."""
        self.track = track = self.track + 1
        self._first_tick = self._highest_tick = tick
        data = self._data[start:end]  # a copy, so that IndexError marks the end and the loop needs no bounds check
        append, shared, longest_delta = self.messages.append, self._shared, self._longest_delta
        position = at = running = count = 0
        finish = None
        try:
            for count in range(1, limits.MAX_EVENTS - self._count + 2):  # noqa: B007
                at = position
                if delta := data[position]:
                    if delta > 127:
                        position += 1
                        delta = (delta - 128) * 128 + data[position]
                        if data[position] > 127 or delta > longest_delta:
                            delta, position = self._read_long_delta(data, at, start, tick)
                    status = data[position + 1]
                    tick += delta
                else:
                    status = data[position + 1]
                at = position = position + 1
                if status < 0x80:
                    if not running:
                        problem = f"data byte {status:02X} has no status byte; skipped"
                        self.fault(start + at, problem, tick, track, "refused")
                        position = _skip_data(data, position)
                        continue
                    status = running
                elif status < 0xF0:
                    running = status
                    position += 1
                elif status == 0xFF and data[position + 1] == 0x2F:
                    finish = start + _read_payload(data, position + 2)[1]
                    break
                else:
                    position = self._read_other(data, position, start + at, tick)
                    continue
                first = data[position]
                if 0xC0 <= status < 0xE0:
                    second = -1
                    position += 1
                else:
                    second = data[position + 1]
                    position += 2
                known = shared[status]
                if first in known and second in (known_second := known[first]):
                    append((tick, known_second[second], track, start + at))
                else:
                    append((tick, self._new_message(status, first, second, start + position, tick), track, start + at))
        except IndexError:
            problem = "has no End of Track" if at >= len(data) else "ends in the middle of an event"
            self.fault(start + at, f"the track {problem}", tick, track, "heard" if at < len(data) else "none")
        except _Unreadable as error:
            self.fault(start + at, f"{error}; the rest of the track is skipped", tick, track, "heard")
        self._count += count
        limits.check_events(self._count, self._name)
        self._close_sysex()
        self.spans.append(TrackSpan(start, finish or end, self._first_tick, max(tick, self._highest_tick)))
        self.last_tick = max(self.last_tick, self.spans[-1].last_tick)
        return finish

    def _read_long_delta(self, data: bytes, position: int, start: int, tick: int) -> tuple[int, int]:
        """A delta time, and the offset of its last byte. Some programs write a negative one, in 28 or 32 bits."""
        five_bytes = data.startswith(b"\x8f\xff", position) and data[position + 2] & data[position + 3] > 127
        delta, end = _read_number(data, position + five_bytes)
        if delta > LONGEST_DELTA:
            self._highest_tick = max(self._highest_tick, tick)
            problem = f"a delta time is negative ({delta - 2**28:,}); the event is placed that much earlier"
            delta = max(delta - 2**28, self._first_tick - tick)
            self.fault(start + position, problem, tick + delta, self.track, "heard")
        elif delta > self._longest_delta or five_bytes:
            problem = f"a delta time of {delta:,} ticks is too long to be true; read as 0"
            self.fault(start + position, problem, tick, self.track, "heard")
            delta = 0
        return delta, end - 1

    def _new_message(self, status: int, first: int, second: int, end: int, tick: int) -> bytes:
        message = bytes((status, first) if second < 0 else (status, first, second))
        if first < 128 > second:
            self._shared[status].setdefault(first, {})[second] = message
            return message
        for offset, byte in enumerate(message[1:], end - len(message) + 1):
            if byte > 127:
                problem = f"data byte {byte:02X} in {message.hex(' ').upper()} is above 7F; read as 7F"
                self.fault(offset, problem, tick, self.track, "refused")
        return message[:1] + bytes(min(byte, 127) for byte in message[1:])

    def _read_other(self, data: bytes, position: int, offset: int, tick: int) -> int:
        status = data[position]
        if status == 0xFF:
            payload, end = _read_payload(data, position + 2)
            self._meta(Meta(tick, data[position + 1], payload, self.track, offset))
        elif status in (0xF0, 0xF7):
            payload, end = _read_payload(data, position + 1)
            self._sysex(Packet(tick, status, payload), offset)
        else:
            end = position + LENGTHS[status]
            if end > len(data):
                raise IndexError
            problem = f"system message {status:02X} needs an F7 escape in a file; sent as it is"
            self.fault(offset, problem, tick, self.track)
            self.messages.append((tick, data[position:end], self.track, offset))
        return end

    def _sysex(self, packet: Packet, offset: int) -> None:
        tick, status, data = packet
        if status == 0xF7 and self._open_sysex == len(self.messages) - 1:
            self.packets[self.messages[-1][3]].append(packet)
        else:
            self._close_sysex()
            if status == 0xF0 and data.startswith(b"\xf0"):
                self.fault(offset, "the SysEx event repeats its F0; read once", tick, self.track)
                packet = Packet(tick, *((0xF7, data) if data.startswith(b"\xf0\xf0") else (0xF0, data[1:])))
            elif status == 0xF0:
                data = b"\xf0" + data
            if data:
                self.messages.append((tick, data, self.track, offset))
                self.packets[offset] = [packet]
            if data.startswith(b"\xf0"):
                self._open_sysex = len(self.messages) - 1
        if data.endswith(b"\xf7"):
            self._close_sysex()

    def _close_sysex(self) -> None:
        if self._open_sysex is not None:
            _, data, track, offset = self.messages[self._open_sysex]
            packets = self.packets[offset]
            data += b"".join(packet.payload for packet in packets[1:])
            self.messages[self._open_sysex] = (packets[-1].tick, data, track, offset)  # it counts from its last byte
            self._open_sysex = None

    def _meta(self, meta: Meta) -> None:
        if invalid := _invalid_meta(meta.kind, meta.payload):
            shown = hex_text(meta.payload[:4]) or "no data"
            effect: Effect = "heard" if meta.kind == TEMPO else "none"
            self.fault(meta.offset, f"the {invalid} ({shown}) is not valid; ignored", meta.tick, self.track, effect)
        else:
            self.metas.append(meta)


def _invalid_meta(kind: int, payload: bytes) -> str | None:
    """The name of a meta event whose data is impossible."""
    if kind == TEMPO and (len(payload) < 3 or not any(payload[:3])):
        return "tempo"
    if kind == TIME_SIGNATURE and (len(payload) < 2 or not payload[0] or payload[1] > 8):
        return "time signature"
    if kind == KEY_SIGNATURE and (len(payload) < 2 or 7 < payload[0] < 249 or payload[1] > 1):
        return "key signature"
    if kind == 0 and len(payload) == 1:
        return "sequence number"
    if kind == 0x20 and not payload:
        return "channel prefix"
    if kind == 0x54 and (len(payload) < 5 or payload[0] > 127 or max(payload[1:3]) > 59 or payload[4] > 99):
        return "SMPTE offset"
    return None


def _read_number(data: bytes, start: int) -> tuple[int, int]:
    value = 0
    for position in range(start, start + 4):
        byte = data[position]
        value = value << 7 | byte & 0x7F
        if byte < 0x80:
            return value, position + 1
    raise _Unreadable("a time or length is longer than four bytes")


def _read_payload(data: bytes, position: int) -> tuple[bytes, int]:
    length, start = _read_number(data, position)
    if start + length > len(data):
        raise IndexError
    return data[start : start + length], start + length


def _skip_data(data: bytes, position: int) -> int:
    """Find the next status byte, and return the offset of the byte before it, which is taken as its delta time."""
    while data[position] < 0x80:
        position += 1
    return position - 1
