"""Recovers the sounds from a dump that the instrument would refuse. Many banks on the internet are such dumps."""

from receiver.devices.yamaha_dx7s import dumps
from receiver.devices.yamaha_dx7s.changes import SETUP_GROUP
from receiver.devices.yamaha_dx7s.dumps import BadDump
from receiver.devices.yamaha_dx7s.layouts import VOICE, VOICE_NAME
from receiver.devices.yamaha_dx7s.memory import BLOCK
from receiver.devices.yamaha_dx7s.system_setup import RECEIVE_BLOCK
from receiver.files.framing import REAL_TIME

EMPTY_SLOT = VOICE.pack(VOICE.initial[: VOICE_NAME.start] + b"(no voice)")  # fills a bank that is too short

_HEADER = 6
_NAME_SIZE = 10
_SEVEN_BITS = bytes(range(128)) * 2
_MOST_ODD_BYTES = 2  # in a voice of a bank that has lost bytes. One that is read from the wrong offset has many more


def recover(message: bytes) -> tuple[bytes, str] | None:
    """Valid messages with the same sounds, and what was odd. None if the dump is valid, or nothing can be saved."""
    form = dumps.format_of(message)
    if form is None:
        return None
    if len(message) not in map(form.length, form.blocks) and (len(message) - _HEADER - 2) % VOICE.packed_size:
        message = message.translate(None, REAL_TIME)  # as in a capture. In a dump of the right size they are data
    closed = message.endswith(b"\xf7")
    body = message[1 : len(message) - closed]
    frame = b"\xf0" + body.translate(_SEVEN_BITS) + b"\xf7"
    faults = _high_bytes(body) + ["has no closing F7"] * (not closed)
    if len(frame) == form.length(1) - 1 and form != dumps.VMEM:
        frame, faults = frame[:-1] + b"\0\xf7", [*faults, "has no checksum"]
    data: bytes | None
    try:
        data = dumps.read(form, frame)
    except BadDump as fault:
        data = fault.data
        if data is None and not closed:
            faults[-1] = f"ends after {len(message):,} bytes, with no F7"
        elif fault.rule != "bad-checksum" or not faults:  # any other fault spoils the checksum too
            faults.append(str(fault))
    if not faults:
        return None
    why = f"the {form} {', and '.join(faults)}"
    if data is not None:
        return dumps.build(form, message[2], data), f"{why}; loaded anyway"
    if form == dumps.VMEM and (voices := _voices(frame[_HEADER:-1])):
        count = len(voices)
        return _banks(voices, message[2]), f"{why}; loaded {count} voice{'s' * (count > 1)}"
    return None


def _high_bytes(body: bytes) -> list[str]:
    count = sum(byte > 0x7F for byte in body)
    if count == 1 and body[-1] > 0x7F:
        return [f"has the checksum {body[-1]:02X}H, which is above 7FH"]
    return [f"has {count:,} byte{'s' * (count > 1)} above 7FH"] * (count > 0)


def _voices(data: bytes) -> list[bytes]:
    """The packed voices of a bank that has the wrong length. `data` may end with a checksum."""
    size = len(VOICE.fields)
    if len(data) % size == 1:
        unpacked = dumps.pieces(data[:-1], size)
        if sum(map(_has_name, unpacked)) > len(unpacked) / 2:
            return [VOICE.pack(VOICE.clamp(voice)) for voice in unpacked]
    voices = dumps.pieces(data[: len(data) - len(data) % VOICE.packed_size], VOICE.packed_size)
    while voices and not _is_aligned(voices[-1]):
        voices.pop()
    return voices


def _has_name(voice: bytes) -> bool:
    return min(voice[-_NAME_SIZE:]) >= 0x20


def _is_aligned(packed: bytes) -> bool:
    valid = VOICE.pack(VOICE.unpack(packed))
    return _has_name(packed) and sum(a != b for a, b in zip(packed, valid, strict=True)) <= _MOST_ODD_BYTES


def _banks(voices: list[bytes], device: int) -> bytes:
    """One bank goes to the receive block. Several go to voices 1-32 and 33-64 in turn."""
    data = b"".join(voices) + EMPTY_SLOT * (-len(voices) % BLOCK)
    banks = [dumps.build(dumps.VMEM, device, bank) for bank in dumps.pieces(data, dumps.VMEM.size)]
    if len(banks) == 1:
        return banks[0]
    blocks = [dumps.change(device, SETUP_GROUP, RECEIVE_BLOCK, block) for block in (0, 1)]
    return b"".join(blocks[number % 2] + bank for number, bank in enumerate(banks)) + blocks[0]
