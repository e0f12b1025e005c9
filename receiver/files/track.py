"""The events inside the tracks of a Standard MIDI File."""

from receiver.files import limits

_MAX_FAULTS = 100
_MOST_TICKS_BACK = 2**20
LONGEST_DELTA = 2**28 - _MOST_TICKS_BACK
_SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}
_TEXT_KINDS = {
    1: "text",
    2: "copyright",
    3: "track name",
    4: "instrument name",
    5: "lyric",
    6: "marker",
    7: "cue point",
    8: "program name",
    9: "device name",
}


class _Unreadable(Exception):
    """Nothing after this point of a track can be trusted."""


class TrackReader:
    """Collects the events of one file's tracks, still timed in ticks. Tracks count from 1."""

    def __init__(self, data: bytes, name: str, longest_delta: int = LONGEST_DELTA) -> None:
        self.data = data
        self.name = name
        self.track = 0
        self.last_tick = 0
        self.messages: list[tuple[int, bytes, int, int]] = []  # tick, bytes, track, offset
        self.texts: list[tuple[int, str, bytes, int]] = []  # tick, kind, bytes, track
        self.tempos: list[tuple[int, int]] = []
        self.meters: list[tuple[int, int, int]] = []
        self.port_numbers: dict[int, int] = {}  # by track
        self.port_names: dict[int, bytes] = {}
        self.faults: list[tuple[int, int, str, int | None, bool]] = []  # the fields of a `Damage`, timed in ticks
        self._longest_delta = longest_delta
        self._events = 0
        self._shared: dict[int, bytes] = {}  # songs repeat themselves, so equal messages share one object
        self._packets: list[bytes] = []  # of a SysEx message that has not ended yet
        self._packets_at = 0  # its index in `messages`

    def fault(self, offset: int, message: str, tick: int = 0, track: int | None = None, serious: bool = False) -> None:
        if len(self.faults) == _MAX_FAULTS:
            message = f"more than {_MAX_FAULTS} faults; the rest are not listed"
        if len(self.faults) <= _MAX_FAULTS:
            self.faults.append((tick, offset, message, track, serious))
        elif serious:
            self.faults[-1] = (*self.faults[-1][:4], True)

    def read(self, start: int, end: int, tick: int) -> int | None:
        """Read the next track. Return the offset after its End of Track, or None if it has none."""
        self.track = track = self.track + 1
        data = self.data[start:end]  # a copy, so that IndexError marks the end and the loop needs no bounds check
        append, shared = self.messages.append, self._shared
        position = at = running = count = 0
        finish = None
        try:
            for count in range(1, limits.MAX_EVENTS - self._events + 2):  # noqa: B007
                at = position
                delta = data[position]
                position += 1
                if delta > 127:
                    delta, position = self._read_delta(data, at, start, tick)
                status = data[position]
                if delta:
                    tick += delta
                at = position
                if status < 0x80:
                    if not running:
                        problem = f"data byte {status:02X} has no status byte; skipped"
                        self.fault(start + at, problem, tick, track, serious=True)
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
                if 0xC0 <= status < 0xE0:
                    code = status << 8 | data[position]
                    position += 1
                else:
                    code = status << 16 | data[position] << 8 | data[position + 1]
                    position += 2
                message = shared.get(code) or self._new_message(code, start + position, tick)
                append((tick, message, track, start + at))
        except IndexError:
            problem = "has no End of Track" if at >= len(data) else "ends in the middle of an event"
            self.fault(start + at, f"the track {problem}", tick, track, serious=at < len(data))
        except _Unreadable as error:
            self.fault(start + at, f"{error}; the rest of the track is skipped", tick, track, serious=True)
        self._events += count
        limits.check_events(self._events, self.name)
        self._close_sysex()
        self.last_tick = max(self.last_tick, tick)
        return finish

    def _read_delta(self, data: bytes, position: int, start: int, tick: int) -> tuple[int, int]:
        """A delta time of several bytes. Some programs write a negative one, as a 28-bit or 32-bit number."""
        negative_32 = data.startswith(b"\x8f\xff", position) and data[position + 2] & data[position + 3] > 127
        delta, end = _read_number(data, position + negative_32)
        if delta > LONGEST_DELTA:
            back = min(2**28 - delta, tick)
            problem = f"a delta time is negative ({delta - 2**28:,}); the event is placed that much earlier"
            self.fault(start + position, problem, tick - back, self.track)
            self.last_tick = max(self.last_tick, tick)
            return -back, end
        if delta > self._longest_delta:
            self.fault(
                start + position, f"a delta time of {delta:,} ticks lasts for hours; read as 0", tick, self.track
            )
            return 0, end
        return delta, end

    def _new_message(self, code: int, end: int, tick: int) -> bytes:
        message = code.to_bytes(3 if code > 0xFFFF else 2)
        if message[1:].isascii():
            self._shared[code] = message
            return message
        for offset, byte in enumerate(message[1:], end - len(message) + 1):
            if byte > 127:
                problem = f"data byte {byte:02X} in {message.hex(' ').upper()} is above 7F; read as 7F"
                self.fault(offset, problem, tick, self.track, serious=True)
        return message[:1] + bytes(min(byte, 127) for byte in message[1:])

    def _read_other(self, data: bytes, position: int, offset: int, tick: int) -> int:
        status = data[position]
        if status == 0xFF:
            payload, end = _read_payload(data, position + 2)
            self._meta(data[position + 1], payload, offset, tick)
        elif status in (0xF0, 0xF7):
            payload, end = _read_payload(data, position + 1)
            self._sysex(status, payload, offset, tick)
        else:
            end = position + 1 + _SYSTEM_DATA_BYTES.get(status, 0)
            if end > len(data):
                raise IndexError
            self.fault(
                offset, f"system message {status:02X} needs an F7 escape in a file; sent as it is", tick, self.track
            )
            self.messages.append((tick, data[position:end], self.track, offset))
        return end

    def _sysex(self, status: int, payload: bytes, offset: int, tick: int) -> None:
        if status == 0xF7 and self._packets and self._packets_at == len(self.messages) - 1:
            self._packets.append(payload)
            self.messages[-1] = (tick, *self.messages[-1][1:])  # a message counts from its last byte
        else:
            self._close_sysex()
            if status == 0xF0 and payload.startswith(b"\xf0"):
                self.fault(offset, "the SysEx event repeats its F0; read once", tick, self.track)
            elif status == 0xF0:
                payload = b"\xf0" + payload
            if payload:
                self.messages.append((tick, payload, self.track, offset))
            if payload.startswith(b"\xf0"):
                self._packets, self._packets_at = [payload], len(self.messages) - 1
        if payload.endswith(b"\xf7"):
            self._close_sysex()

    def _close_sysex(self) -> None:
        if self._packets:
            tick, _, track, offset = self.messages[self._packets_at]
            self.messages[self._packets_at] = (tick, b"".join(self._packets), track, offset)
            self._packets = []

    def _meta(self, kind: int, payload: bytes, offset: int, tick: int) -> None:
        invalid = ""
        if kind in _TEXT_KINDS:
            self.texts.append((tick, _TEXT_KINDS[kind], payload, self.track))
            if kind == 9 and payload.strip():
                self.port_names.setdefault(self.track, payload.strip())
        elif kind == 0x21 and payload:
            self.port_numbers.setdefault(self.track, payload[0])
        elif kind == 0x51:
            if len(payload) >= 3 and any(payload[:3]):
                self.tempos.append((tick, int.from_bytes(payload[:3])))
            else:
                invalid = "tempo"
        elif kind == 0x58:
            if len(payload) >= 2 and payload[0] and payload[1] <= 8:
                self.meters.append((tick, payload[0], 2 ** payload[1]))
            else:
                invalid = "time signature"
        elif kind == 0x59 and (len(payload) < 2 or 7 < payload[0] < 249 or payload[1] > 1):
            invalid = "key signature"
        if invalid:
            shown = payload[:4].hex(" ").upper() or "no data"
            self.fault(offset, f"the {invalid} ({shown}) is not valid; ignored", tick, self.track)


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
