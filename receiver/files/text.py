"""Bytes to text, for scripts, charts, and the names and lyrics in songs; and text made safe to show."""

import codecs
import re
from collections.abc import Sequence

from receiver.errors import InputError

_MARKS = (  # UTF-32 first: its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Western text often decodes as Shift-JIS too ("é" and the next letter make a rare kanji), so look for what only
# Japanese gives: kana, a run of half-width kana, or common characters (lead byte 81-98) that follow one another.
_JAPANESE = rb"[\x82\x83][\x40-\xfc]|[\xa6-\xdf]{4}|(?:[\x81-\x98][\x40-\xfc]){2}|^[\x88-\x98][\x80-\xfc]$"


def decode_text(data: bytes, encoding: str | None = None) -> str:
    """Decode a text file, with every line end as "\\n". Only an unknown `encoding` fails.

    Without `encoding`: what a byte-order mark says, else UTF-16, UTF-8, Shift-JIS or Windows-1252, by content.
    """
    check_encoding(encoding)
    text = data.decode(encoding or unicode_form(data) or _guess(data), "replace")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def decode_labels(labels: Sequence[bytes], encoding: str | None = None) -> list[str]:
    """Decode one song's names and lyrics. A syllable is too short to guess from, so they are judged together."""
    labels = [label.rstrip(b"\0") for label in labels]
    if encoding:
        return [label.decode(encoding, "replace") for label in labels]
    legacy = _guess(b"\n".join(label for label in labels if not _is_utf8(label)))
    return [label.decode("utf-8" if _is_utf8(label) else legacy, "replace") for label in labels]


def check_encoding(encoding: str | None) -> None:
    try:
        b"a\xff".decode(encoding or "utf-8", "replace")
    except (LookupError, ValueError):
        raise InputError(f"unknown text encoding {encoding!r}: try utf-8, shift-jis or latin-1") from None


def unicode_form(data: bytes) -> str | None:
    """The encoding that is shown by a byte-order mark, or by the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:256:2], data[1:256:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        letters = sum(h == 0 and (32 <= c < 127 or c in b"\t\r\n") for h, c in zip(high, low, strict=False))
        if letters > len(high) / 2 and low.count(0) <= len(low) / 16:
            return encoding
    return None


def printable(text: str) -> str:
    """One line that cannot drive a terminal or break XML: control characters are spelled out, as in "\\x1b"."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in "\xa0\u3000" else ascii(c)[1:-1] for c in text)


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _guess(data: bytes) -> str:
    if _is_utf8(data):
        return "utf-8"
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:65536]
    faults = sample.decode("cp932", "replace").count("\ufffd")
    return "cp932" if len(re.findall(_JAPANESE, sample, re.MULTILINE)) > faults else "cp1252"
