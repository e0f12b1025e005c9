"""Recognises hex text that holds more than MIDI bytes: a column of times or offsets, or messages packed in words."""

import re
from itertools import accumulate

_FIRST_COLUMN = re.compile(r"(?P<first>[0-9a-f]{1,16}(?:\.[0-9]{1,9})?)[:,;]?\s+(?P<rest>[0-9a-f]{2}.*)")
_MESSAGES = re.compile(r"(?:(?:[89abe]\w(?:[ ,]+[0-7]\w){2}|[cd]\w[ ,]+[0-7]\w|f\w(?:[ ,]+[0-7]\w)*+)(?:[ ,]+|$))++")
_SAMPLE_LINES = 200


def misread_hex(text: str) -> str | None:
    """What the text probably is, and how to write it as a script. None if nothing suggests a mistake.

    Each such text starts with bytes that no message can start with, and has the same shape on every line.
    """
    lines = [line.partition("#")[0].strip().lower() for line in text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]]
    lines = [line for line in lines if line]
    return (_packed_words(lines) or _extra_column(lines)) if lines else None


def _packed_words(lines: list[str]) -> str | None:
    words = re.sub(r"0x|[,\[\]]", " ", " ".join(lines)).split()
    if len(words) >= 8 and all(len(word) == 2 for word in words):
        words = ["".join(words[at : at + 4]) for at in range(0, len(words), 4)]
    if not words or not all(re.fullmatch("[0-7][0-9a-f]{7}", word) for word in words):
        return None
    packets = [bytes.fromhex(word) for word in words]
    if all(map(_is_usb_packet, packets)) or all(_is_usb_packet(packet[::-1]) for packet in packets):
        return "they look like 4-byte USB-MIDI packets; write only the MIDI bytes of each, in order, as in 90 3C 64"
    if all(
        packet[0] >> 4 == 1 + (packet[1] < 0xF0) and packet[1] > 0x7F and packet[2:].isascii() for packet in packets
    ):
        return "they look like Universal MIDI Packets; leave out the first byte of each, as in 90 3C 64"
    if all(packet[0] == 0 and packet[1:3].isascii() and packet[3] > 0x7F for packet in packets):
        return "they look like messages packed into 32-bit words, last byte first; write 00643C90 as 90 3C 64"
    return None


def _is_usb_packet(packet: bytes) -> bool:
    """The low half of its first byte repeats the kind of a channel message."""
    return packet[1] >= 0x80 and packet[0] & 0x0F == packet[1] >> 4


def _extra_column(lines: list[str]) -> str | None:
    if len(lines) > 1 and re.fullmatch("[0-9a-f]{6,8}", lines[-1]):
        lines = lines[:-1]  # a hex dump ends with its length
    rows = [row for line in lines if (row := _FIRST_COLUMN.fullmatch(line))]
    if len(rows) < len(lines):
        return None
    firsts = [row["first"] for row in rows]
    if re.fullmatch("0{4,}", firsts[0]) and _are_offsets(firsts, [row["rest"] for row in rows]):
        return "the first column looks like the offsets of a hex dump; remove it, or give the binary file itself"
    starts_with_status = len(firsts[0]) % 2 == 0 and firsts[0][0] in "89" and "." not in firsts[0]
    if (
        all(
            first.replace(".", "").isdigit() and _MESSAGES.fullmatch(row["rest"])
            for first, row in zip(firsts, rows, strict=True)
        )
        and any(len(first) > 2 for first in firsts)
        and not starts_with_status
    ):
        example = f"@{firsts[-1]}{'' if '.' in firsts[-1] else 'ms'} {rows[-1]['rest'][:8].upper()}"
        return f"the first column looks like times; write each with @ and its unit, as in {example}"
    return None


def _are_offsets(firsts: list[str], rests: list[str]) -> bool:
    """Whether each number counts the bytes on the lines before it, in hex, decimal or octal."""
    sizes = [len(re.sub(r"\s", "", re.split(r"\s+\||\s{2,}(?![0-9a-f]{2}\s)", rest)[0])) // 2 for rest in rests]
    offsets = list(accumulate(sizes[:-1], initial=0))
    numbers = [first.lstrip("0") or "0" for first in firsts]
    return any(numbers == [format(offset, base) for offset in offsets] for base in "xdo")
