"""Short ways to send hex to a receiver and look at what came of it."""

from receiver import Receiver
from receiver.events import Notice, Received, Sent


def after(text, device="casio-pl40r", **settings):
    receiver = Receiver(device, settings=settings)
    receiver.receive(text)
    return receiver


def keys(receiver):
    return sorted(note.key for note in receiver.sounding)


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


def last(events):
    return of(Received, events)[-1]


def rules(events):
    return [notice.rule for notice in of(Notice, events)]


def sent(events):
    """Without Active Sensing."""
    return [event.data.hex(" ").upper() for event in of(Sent, events) if event.data != b"\xfe"]


def rpn(number, data, status="B0", controllers=("65", "64")):
    """`number` is "MSB LSB"; `data` is "MSB" or "MSB LSB"."""
    pairs = [*zip(controllers, number.split(), strict=True), *zip(("06", "26"), data.split(), strict=False)]
    return " ".join(f"{status} {controller} {value}" for controller, value in pairs) + " "


def nrpn(number, data, status="B0"):
    return rpn(number, data, status, ("63", "62"))


def casio(category, tail, device="10"):
    header = {"01": "01 00 00", "05": "05 0D 00"}[category]
    return f"F0 44 7E 02 00 {device} 40 20 {header} 00 2F 00 00 00 00 {tail} F7 "


def roland(body, head="10 42 12"):
    """The checksum is worked out as the FP-30's p. 18 does it, apart from the product's own code."""
    remainder = sum(bytes.fromhex(body)) % 128
    return f"F0 41 {head} {body} {128 - remainder if remainder else 0:02X} F7 "


def select(msb, lsb, program, channel=1):
    return f"B{channel - 1:X} 00 {msb:02X} 20 {lsb:02X} C{channel - 1:X} {program:02X} "
