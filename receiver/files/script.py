"""Scripts: lines of hex bytes and gestures, with optional times and comments. A text .syx file is one too."""

import re
import unicodedata

from receiver.errors import InputError
from receiver.events import Gesture
from receiver.files import limits
from receiver.files.stream import Step, Stream, Text

_COMMENT = re.compile(r"#|//")
_TIME = re.compile(
    r"@\s*+(\+?)\s*+([0-9]{1,12}(?:\.[0-9]*)?|\.[0-9]+)(?:\s*(ms|s))?(?=\s|$|:\s|,(?![0-9]+(?:m?s)?\b)):?"
)
_SEPARATORS = str.maketrans(",[]{}()\\\u200b\ufeff", " " * 10)
_HEX = re.compile(r"(?:0?x|\$)([0-9a-f]+)|([0-9a-f]+)h?")
# Bytes joined by dashes or colons. Three that start with a data byte are more likely a date or a time of day.
_JOINED_HEX = re.compile(r"(?:[89a-f][0-9a-f]|[0-7][0-9a-f](?=.{9}|.*f7$))(?:[-:][0-9a-f]{2})++")


def parse_script(text: str, name: str) -> Stream:
    """Read a script. Each step holds one line's bytes as written, which need not be whole messages."""
    limits.check_size(len(text), name)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    stream = Stream(name, "script", [], 0.0, timed=False)
    port = None
    for number, line in limits.numbered_lines(text, name):
        code, *comment = _COMMENT.split(line, maxsplit=1)
        try:
            port = _read_line(stream, unicodedata.normalize("NFKC", code).strip("\ufeff").strip().lower(), number, port)
        except InputError as error:
            raise InputError(f"{name}, line {number}: {error}") from None
        limits.check_duration(stream.duration, f"{name}, line {number}")
        if comment and (caption := comment[0].lstrip("#").strip()):
            stream.texts.append(Text(stream.duration, "caption", caption, line=number))
    return stream


def _read_line(stream: Stream, code: str, number: int, port: int | None) -> int | None:
    """Returns the source of the lines that follow."""
    if code.startswith("@"):
        stream.duration, code = _read_time(code, stream.duration)
        stream.timed = True
    words = code.translate(_SEPARATORS).split()
    if not words:
        return port
    if words[0] == "source":
        if len(words) != 2 or not re.fullmatch("[1-9][0-9]{0,2}", words[1]):
            raise InputError("source takes a number from 1 to 999, as in 'source 2'")
        return None if words[1] == "1" else int(words[1])
    if words == ["close"]:
        stream.steps.append(Step(stream.duration, b"", line=number, port=port, closes=True))
    elif gesture := _read_gesture(words):
        stream.steps.append(Step(stream.duration, b"", line=number, gesture=gesture))
    else:
        stream.steps.append(Step(stream.duration, _read_bytes(words), line=number, port=port))
    return port


def _read_time(code: str, now: float) -> tuple[float, str]:
    match = _TIME.match(code)
    if not match:
        raise InputError(f"{_quote(code.split()[0])} is not a time: write @1.5, @100ms or @+0.4")
    delay, number, unit = match.groups()
    # Rounded, so that delays add up to the time a person expects: 0.1 + 0.2 is 0.3.
    time = round(float(number) / (1000 if unit == "ms" else 1) + (now if delay else 0), 9)
    if time < now:
        raise InputError(f"the time goes back from {now:g} s to {time:g} s: write @+ for a delay")
    return time, code[match.end() :]


def _read_gesture(words: list[str]) -> Gesture | None:
    match words:
        case ["press", control]:
            return Gesture("press", control)
        case ["release", control]:
            return Gesture("release", control)
        case ["move", control, value] if re.fullmatch("[0-9]{1,3}", value) and int(value) < 128:
            return Gesture("move", control, int(value))
        case ["unplug"]:
            return Gesture("unplug")
        case ["plug"]:
            return Gesture("plug")
        case ["press" | "release" as action, *_]:
            raise InputError(f"{action} takes one control, as in '{action} pedal1'")
        case ["move", *_]:
            raise InputError("move takes a control and a decimal value from 0 to 127, as in 'move exp 64'")
        case ["unplug" | "plug" as action, *_]:
            raise InputError(f"{action} stands alone on its line")
    return None


def _read_bytes(words: list[str]) -> bytes:
    try:
        return bytes.fromhex(" ".join(words))
    except ValueError:
        return b"".join(map(_read_word, words))


def _read_word(word: str) -> bytes:
    if _JOINED_HEX.fullmatch(word):
        return bytes.fromhex(re.sub("[-:]", "", word))
    match = _HEX.fullmatch(word)
    if not match and re.match(r"[0-9]{1,2}:[0-9]{2}:[0-9]{2}", word):
        raise InputError(f"{_quote(word)} looks like a time of day, in a log of an unknown kind: write times as @1.5")
    if not match:
        hint = "a time comes first on its line" if word[0] == "@" else "write bytes as 90 3C 64, and comments after #"
        raise InputError(f"{_quote(word)} is not a hex byte: {hint}")
    digits = (match[1] or match[2]).zfill(2)
    if len(digits) == 3 and digits[0] == "0" and word[-1] == "h":  # as assemblers write it: 0F0H
        digits = digits[1:]
    if len(digits) % 2:
        decimal = len(word) == 3 and word.isdigit() and int(word) < 256
        hint = f"decimal {int(word)} is {int(word):02X}" if decimal else "each byte has two digits"
        raise InputError(f"{_quote(word)} is not a hex byte: {hint}")
    return bytes.fromhex(digits)


def _quote(word: str) -> str:
    return repr(word if len(word) <= 24 else word[:21] + "...")
