"""A song's lyrics as lines of timed syllables, from lyric events or from the text events of a .kar file."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from receiver.files.stream import Stream, Text

_LONG_LINE = 40  # characters; a longer line ends before its next word, where the file marks no line ends
_LONGEST_LINE = 72  # the same, where it does mark them
_PAUSE = 2.5  # seconds between syllables that end a line, where the file marks no line ends
_LEAD = 1.0  # seconds by which a line is shown before it is sung
_FEWEST_MARKS = 3  # text events that begin with a line mark, for a file that does not say that it is a .kar

_LINE_END = re.compile(r"[\r\n]+|^[/\\<]+|[/\\]+$")
_TAG = re.compile(r"\{[@#][^}]*\}?")  # the language and the song's details, in the MIDI Association's RP-026
_FIRST_UNSPACED = "\u2e80"  # Chinese, Japanese and Korean begin here


class Syllable(NamedTuple):
    time: float
    text: str  # with its spaces. It may hold any character, so escape it for output


class Line(NamedTuple):
    syllables: tuple[Syllable, ...]

    @property
    def time(self) -> float:
        return self.syllables[0].time

    @property
    def text(self) -> str:
        return "".join(syllable.text for syllable in self.syllables)


class Singing(NamedTuple):
    """What to show at one moment. The first three make up the present line."""

    sung: str = ""
    syllable: str = ""  # the one being sung
    unsung: str = ""
    next_line: str = ""


class Lyrics:
    """A song's lines. The object is false if the song has none."""

    def __init__(self, stream: Stream) -> None:
        self.lines = list(_lines(_spaced(_words(stream.texts))))

    def __bool__(self) -> bool:
        return bool(self.lines)

    def at(self, time: float) -> Singing:
        lines = self.lines
        if not lines:
            return Singing()
        index = max(bisect_right(lines, time, key=lambda line: line.time) - 1, 0)
        is_finished = time >= lines[index].syllables[-1].time + _LEAD
        if is_finished and index + 1 < len(lines) and time >= lines[index + 1].time - _LEAD:
            index += 1
        texts = [syllable.text for syllable in lines[index].syllables]
        begun = bisect_right(lines[index].syllables, time, key=lambda syllable: syllable.time)
        done = max(begun - 1, 0)
        following = lines[index + 1].text if index + 1 < len(lines) else ""
        return Singing("".join(texts[:done]), "".join(texts[done:begun]), "".join(texts[begun:]), following)


def _words(texts: list[Text]) -> list[Syllable]:
    """The events that hold the words. Of several tracks, as in a choir's score, the one with the most."""
    plain = [text for text in texts if text.kind == "text"]
    marks = sum(text.text.startswith(("/", "\\")) for text in plain)
    is_kar = marks >= _FEWEST_MARKS or any(text.text.upper().startswith("@KMIDI") for text in plain)
    karaoke = _fullest_track([text for text in plain if is_kar and not text.text.startswith("@")])
    lyrics = _fullest_track([text for text in texts if text.kind == "lyric"])
    return [Syllable(text.time, _TAG.sub("", text.text)) for text in max(karaoke, lyrics, key=len)]


def _fullest_track(texts: list[Text]) -> list[Text]:
    fullest = Counter(text.track for text in texts).most_common(1)
    return [text for text in texts if text.track == fullest[0][0]]


def _spaced(syllables: list[Syllable]) -> list[Syllable]:
    """Adds the spaces between words. Some score editors write none, and end the other syllables with a hyphen."""
    if any(text.startswith(" ") or text.endswith(" ") for _, text in syllables):
        return syllables

    def spaced(text: str) -> str:
        if text.endswith("-"):
            return text[:-1]
        return text + " " if text and text[-1] < _FIRST_UNSPACED and not _LINE_END.match(text, len(text) - 1) else text

    return [Syllable(time, spaced(text)) for time, text in syllables]


def _lines(syllables: list[Syllable]) -> Iterator[Line]:
    is_marked = any(_LINE_END.search(text) for _, text in syllables)
    longest = _LONGEST_LINE if is_marked else _LONG_LINE
    line: list[Syllable] = []
    for time, text in syllables:
        for number, piece in enumerate(_LINE_END.split(text)):
            is_long = sum(len(each.text) for each in line) >= longest
            after_pause = bool(line) and not is_marked and time - line[-1].time >= _PAUSE
            if number or ((is_long or after_pause) and _starts_word(line[-1].text, piece)):
                yield from _trimmed(line)
                line = []
            if piece:
                line.append(Syllable(time, piece))
    yield from _trimmed(line)


def _starts_word(before: str, text: str) -> bool:
    return before.endswith(" ") or text.startswith(" ") or text >= _FIRST_UNSPACED


def _trimmed(syllables: Iterable[Syllable]) -> Iterator[Line]:
    """The line without spaces at its ends, or nothing if it is blank."""
    kept = list(syllables)
    for end, strip in ((0, str.lstrip), (-1, str.rstrip)):
        while kept and not kept[end].text.strip():
            del kept[end]
        if kept:
            kept[end] = kept[end]._replace(text=strip(kept[end].text))
    if kept:
        yield Line(tuple(kept))
