"""The right form of a faulty message, and the resets that an instrument takes."""

from collections.abc import Iterator
from typing import NamedTuple

from receiver.chart import known
from receiver.chart.address_map import AddressMap
from receiver.chart.frames import Frame, to_digits, to_number
from receiver.chart.model import Chart
from receiver.check.rules import Repair
from receiver.files.framing import MESSAGE, is_bulk_dump
from receiver.instrument import Receiver
from receiver.wire.makers import roland_checksum
from receiver.wire.names import hex_text
from receiver.wire.parser import Parser

_UNIVERSAL_RESETS = {"gm1_on": "F0 7E 7F 09 01 F7", "gm2_on": "F0 7E 7F 09 03 F7"}
_MOST_SHOWN = 16  # bytes


class Mended(NamedTuple):
    messages: list[bytes]  # to send in its place
    words: str
    repair: Repair = "safe"


def _device_id(receiver: Receiver) -> int:
    return known.value(receiver.settings, known.DEVICE_ID)


def own_resets(receiver: Receiver) -> list[tuple[str, bytes]]:
    """The title and message of each reset in the chart. The first is the instrument's own."""
    chart, device = receiver.chart, _device_id(receiver)
    messages = {
        chart.universal[name].reset: bytes.fromhex(text)
        for name, text in _UNIVERSAL_RESETS.items()
        if name in chart.universal
    }
    messages |= {name: each.message.for_device(device) + b"\xf7" for name, each in chart.resets.items() if each.message}
    if layout := chart.address_map:
        for address, slot in layout.slots.items():
            if slot.entry.reset:
                message = layout.reply_frame.build(device, to_digits(address, layout.width), b"\0")
                messages.setdefault(slot.entry.reset, message)
    # A reset that switches something off, as GM System On does with Bank Select, comes last.
    resets = sorted(chart.resets.items(), key=lambda item: 0 in item[1].values.values())
    return [(each.title, messages[name]) for name, each in resets if name in messages]


def longest_reset_pause(chart: Chart) -> float:
    """In seconds."""
    return max((reset.pause for reset in chart.resets.values()), default=0.0)


def write_frame(chart: Chart, data: bytes) -> Frame | None:
    """The frame of a message that writes to the instrument's address map."""
    frames = chart.address_map.frames if chart.address_map else ()
    return next((frame for frame in frames if frame.purpose == "write" and frame.head.begins(data)), None)


def readdressed(receiver: Receiver, data: bytes) -> bytes | None:
    """The message with the instrument's device ID. None if the place of the ID in this message is not known."""
    if data[1] >= 0x7E:
        return data[:2] + b"\x7f" + data[3:]
    chart = receiver.chart
    heads = [frame.head for frame in chart.address_map.frames] if chart.address_map else []
    heads += [reset.message for reset in chart.resets.values() if reset.message]
    head = next((head for head in heads if head.begins(data)), None)
    return head.for_device(_device_id(receiver)) + data[len(head.fixed) :] if head else None


def mend(receiver: Receiver, rule: str, data: bytes, *, in_music: bool) -> Mended | None:
    """For `malformed-message`, `bad-checksum` and `bad-sysex`.

    A message that cannot be mended is left out of a song, where it did nothing. A dump keeps it, as it is the content.
    """
    is_sysex = data[0] == 0xF0
    if is_sysex and (recovered := receiver.firmware.recover(data)):
        valid, description = recovered
        is_whole = data[1:-2].isascii() and abs(len(valid) - len(data)) <= 1
        words = f"Rebuilt a dump: {description.removesuffix('; loaded anyway').replace('; loaded', '; kept')}"
        return Mended(MESSAGE.findall(valid), words, "safe" if is_whole else "unsafe")
    if is_sysex and (mended := _mend_sysex(receiver.chart, rule, data)):
        return mended
    if rule == "bad-checksum" or (is_sysex and not in_music):
        return None
    whole = [] if is_sysex else [message for message, fault in split_messages(data) if not fault]
    what = f"the broken part of {hex_text(data, _MOST_SHOWN)}" if whole else hex_text(data, _MOST_SHOWN)
    return Mended(whole, f"Left out {what}, which the instrument refuses", "unsafe" if is_bulk_dump(data) else "safe")


def split_messages(data: bytes) -> list[tuple[bytes, str]]:
    """Each message in an event of a file, with its fault if it has one. An F7 escape may hold any bytes."""
    parser = Parser[None]()
    return [(message, fault) for message, fault, _, _ in (*parser.feed(data, None), *parser.flush("its end"))]


def _mend_sysex(chart: Chart, rule: str, data: bytes) -> Mended | None:
    if rule == "bad-sysex":
        frame = write_frame(chart, data)
        return _whole_parameters(chart.address_map, frame, data) if chart.address_map and frame else None
    if data[-1] != 0xF7:
        closed = data + b"\xf7"
        is_whole = len(data) > 2 and data[1:].isascii() and _right_checksum(chart, closed) in (None, data[-1])
        return Mended([closed], "Closed the SysEx message with F7") if is_whole else None
    right = _right_checksum(chart, data) if data[1:-2].isascii() else None
    if right is None or right == data[-2]:
        return None
    return Mended([data[:-2] + bytes([right, 0xF7])], f"Corrected the checksum from {data[-2]:02X} to {right:02X}")


def _right_checksum(chart: Chart, data: bytes) -> int | None:
    layout = chart.address_map
    for frame in layout.frames if layout else ():
        if layout and frame.head.begins(data) and (content := frame.split(data, layout.width)):
            return content.right_sum
    return roland_checksum(data)


def _whole_parameters(layout: AddressMap, frame: Frame, data: bytes) -> Mended | None:
    content, device = frame.split(data, layout.width), frame.head.device(data) or 0
    if content is None:
        return None
    start, values = to_number(content.address), content.rest
    if (slot := layout.slots.get(start)) and slot.entry.or_size == len(values):
        defaults = slot.entry.encode([parameter.defaults[0] for parameter in slot.entry.parameters])
        message = frame.build(device, content.address, values + defaults[len(values) :])
        return Mended([message], f"Filled up {slot.entry.title()} with its default values", "unsafe")
    pieces = [frame.build(device, to_digits(at, layout.width), own) for at, own in _parameters(layout, start, values)]
    if pieces in ([], [data]):
        return None
    return Mended(pieces, f"Sent each parameter of {hex_text(data, _MOST_SHOWN)} in a message of its own")


def _parameters(layout: AddressMap, start: int, values: bytes) -> Iterator[tuple[int, bytes]]:
    """The address and data of each whole parameter that the instrument has."""
    at = 0
    while at < len(values):
        slot = layout.slots.get(start + at)
        size = slot.entry.size if slot else 1
        if slot and at + size <= len(values):
            yield start + at, values[at : at + size]
        at += size
