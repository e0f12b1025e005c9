"""Takes a message apart, byte by byte and bit by bit. It says what the bytes are; the engine says what they did."""

from typing import NamedTuple

from receiver.wire.names import CONTROLLERS, KEY_NAMES, MAKERS, TITLES, hex_text, kind_of

_FIRST_MODE_MESSAGE = 120
_LONGEST_FIELD = 6
_DATA_NAMES = {
    "note_off": ("key", "velocity"),
    "note_on": ("key", "velocity"),
    "polytouch": ("key", "pressure"),
    "control_change": ("controller", "value"),
    "program_change": ("program",),
    "aftertouch": ("pressure",),
    "pitchwheel": ("low 7 bits", "high 7 bits"),
    "songpos": ("low 7 bits", "high 7 bits"),
    "song_select": ("song",),
}
_ROLAND, _CASIO, _YAMAHA = 0x41, 0x44, 0x43
_ROLAND_ADDRESS_BYTES = {0x42: 3, 0x72: 2}  # by model: GS, FC-200
_ROLAND_COMMANDS = {0x11: ("request", "size"), 0x12: ("write", "data")}
_UNIVERSAL = {0x7E: "universal", 0x7F: "universal"}


class Bits(NamedTuple):
    bits: str
    role: str  # "flag", "kind", "channel" or "data"
    meaning: str


class Field(NamedTuple):
    hex: str
    name: str
    bits: tuple[Bits, ...] = ()
    implied: bool = False  # left out on the cable, by running status


def title_of(data: bytes) -> str:
    if data[0] < 0x80:
        return "Stray data"
    if data[0] == 0xF7:
        return "End of SysEx"
    kind = kind_of(data)
    if kind == "control_change" and len(data) > 1 and data[1] >= _FIRST_MODE_MESSAGE:
        return CONTROLLERS.get(data[1], TITLES[kind])
    return TITLES[kind]


def take_apart(data: bytes, *, running: bool = False) -> list[Field]:
    if data[0] == 0xF0:
        return _exclusive(data)
    if data[0] < 0x80 or len(data) > 3 or not data[1:].isascii():  # no one message: stray, or lost on a pulled cable
        return [_data(data[0], "data")] if len(data) == 1 else [_run(data, "bytes")]
    names = _DATA_NAMES.get(kind_of(data), ())
    rest = [_data(byte, names[index] if index < len(names) else "data") for index, byte in enumerate(data[1:])]
    return [_status(data, running), *rest]


def _status(data: bytes, running: bool) -> Field:
    bits = f"{data[0]:08b}"
    if data[0] >= 0xF0:
        return Field(hex_text(data[:1]), "status", (Bits("1", "flag", ""), Bits(bits[1:], "kind", title_of(data))))
    kind, channel = TITLES[kind_of(data)], f"channel {(data[0] & 0x0F) + 1}"
    groups = (Bits("1", "flag", ""), Bits(bits[1:4], "kind", kind), Bits(bits[4:], "channel", channel))
    return Field(hex_text(data[:1]), "not sent" if running else "status", groups, running)


def _data(byte: int, name: str) -> Field:
    known = {"key": KEY_NAMES[byte], "controller": CONTROLLERS.get(byte)}.get(name)
    meaning = f"{byte}: {known}" if known else str(byte)
    return Field(f"{byte:02X}", name, (Bits("0", "flag", ""), Bits(f"{byte:07b}", "data", meaning)))


def _run(data: bytes, name: str) -> Field:
    if len(data) == 1:
        bits = f"{data[0]:08b}"
        return Field(hex_text(data), name, (Bits(bits[0], "flag", ""), Bits(bits[1:], "data", "")))
    return Field(hex_text(data, _LONGEST_FIELD), f"{name}, {len(data):,} bytes" if len(data) > _LONGEST_FIELD else name)


def _exclusive(data: bytes) -> list[Field]:
    closed = data[-1] == 0xF7
    body = data[1:-1] if closed else data[1:]
    fields, at = [_run(data[:1], "start")], 0
    for name, size in [*_layout(body, closed), ("data", len(body))]:
        if size > 0 and at < len(body):
            fields.append(_run(body[at : at + size], name))
            at += size
    return [*fields, _run(data[-1:], "end")] if closed else fields


def _layout(body: bytes, closed: bool) -> list[tuple[str, int]]:
    """The names and sizes of the fields between F0 and F7, as far as the maker's framing is known."""
    if not body:
        return []
    maker = body[0]
    head = [(_UNIVERSAL.get(maker) or MAKERS.get(maker, "maker"), 1 if maker else 3)]
    if maker in _UNIVERSAL:
        return [*head, ("device", 1), ("kind", 2)]
    if maker == _CASIO:
        return [*head, ("model", 3), ("device", 1), ("action", 1)]
    if maker == _YAMAHA and len(body) > 6 and body[1] < 0x10 and closed:
        dump = [("device", 1), ("format", 1), ("count", 2), ("data", len(body) - 6), ("checksum", 1)]
        return head + dump
    if maker == _YAMAHA:
        return [*head, ("kind, device", 1)]
    if maker == _ROLAND and len(body) > 3 and body[2] in _ROLAND_ADDRESS_BYTES and body[3] in _ROLAND_COMMANDS:
        (command, payload), address = _ROLAND_COMMANDS[body[3]], _ROLAND_ADDRESS_BYTES[body[2]]
        tail = [(payload, len(body) - 5 - address), ("checksum", 1)] if closed else []
        return [*head, ("device", 1), ("model", 1), (command, 1), ("address", address), *tail]
    return head
