"""DX7s messages written out from the manual's formats, independently of the device's own code."""

from receiver.events import Notice, Received, Sent
from receiver.instrument import Receiver

UNPROTECT = "F0 43 10 19 53 00 F7"
VCED, ACED, AMEM, VMEM = 0, 5, 6, 9

_OPERATOR = [99, 99, 99, 99, 99, 99, 99, 0, 39, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 7]
_OP1 = [*_OPERATOR[:16], 99, *_OPERATOR[17:]]
INIT_VOICE = bytes(_OPERATOR * 5 + _OP1 + [99] * 4 + [50] * 4 + [0, 0, 1, 35, 0, 0, 0, 1, 0, 3, 24]) + b"INIT VOICE"
_PACKED = [99, 99, 99, 99, 99, 99, 99, 0, 39, 0, 0, 0, 56, 0, 0, 2, 0]
INIT_PACKED = bytes(_PACKED * 5 + _PACKED[:14] + [99, 2, 0] + [99] * 4 + [50] * 4 + [0, 8, 35, 0, 0, 0, 49, 24])


def dx7s(**settings):
    return Receiver("yamaha-dx7s", settings=settings)


def edited(data, changes):
    return bytes(changes.get(index, value) for index, value in enumerate(data))


def bank(name="TONE"):
    """Voice n is a sine at n % 4 + 1 times the key's frequency."""
    voices = (edited(INIT_PACKED, {100: 2 * (n % 4 + 1)}) + f"{name} {n + 1}".ljust(10).encode() for n in range(32))
    return b"".join(voices)


def dump(kind, *blocks, device=0):
    """`kind` is a format number, or the six letters of a named dump."""
    number, name = (0x7E, b"LM  " + kind) if isinstance(kind, bytes) else (kind, b"")
    message = bytes([0xF0, 0x43, device, number])
    for block in blocks:
        counted = name + bytes(block)
        message += bytes([len(counted) // 128, len(counted) % 128, *counted, (128 - sum(counted) % 128) % 128])
    return message + b"\xf7"


def request(kind, device=0):
    return bytes([0xF0, 0x43, 0x20 | device, *(b"\x7eLM  " + kind if isinstance(kind, bytes) else [kind]), 0xF7])


def change(group, number, *data, device=0):
    return bytes([0xF0, 0x43, 0x10 | device, group, number, *data, 0xF7])


def take(receiver, *messages):
    """The last message's `Received`, and the rules of all notices."""
    events = [event for message in messages for event in receiver.receive(message)]
    received = [event for event in events if isinstance(event, Received)]
    return received[-1], [event.rule for event in events if isinstance(event, Notice)]


def reply(receiver, kind, device=0):
    return b"".join(event.data for event in receiver.receive(request(kind, device)) if isinstance(event, Sent))


def contents(receiver, kind):
    return reply(receiver, kind)[16 if isinstance(kind, bytes) else 6 : -2]
