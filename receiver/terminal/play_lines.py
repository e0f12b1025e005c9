"""The lines that `play` prints as a song goes on: captions, lyrics and warnings."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from operator import itemgetter
from typing import Literal, NamedTuple

from receiver.check.config import Config
from receiver.check.streams import check_stream
from receiver.run.lyrics import Lyrics
from receiver.run.song import PreparedSong
from receiver.run.text import timed_text

_ALREADY_TOLD = ("damaged-file", "several-ports")  # when the song was opened
_MOST_OF_A_RULE = 3  # warnings; `check` lists them all


class PrintedLine(NamedTuple):
    """One line of output. A message is for stderr. A detail is left out in a terminal, where the display shows it."""

    kind: Literal["message", "result", "detail"]
    text: str


class TimedLines:
    """Gives each line when its time is reached."""

    def __init__(self, song: PreparedSong, lyrics: Lyrics, start: float, end: float, *, warn: bool) -> None:
        lines = [(text.time, PrintedLine("message", text.text)) for text in song.stream.texts if text.kind == "caption"]
        lines += [(line.time, PrintedLine("detail", line.text)) for line in lyrics.lines]
        if warn and not song.without_bank:
            lines += _warnings(song, start, end)
        self._lines = sorted((each for each in lines if start <= each[0] <= end), key=itemgetter(0))
        self._next = 0

    def go_to(self, time: float) -> None:
        self._next = bisect_left(self._lines, time, key=itemgetter(0))

    def reached(self, time: float) -> list[PrintedLine]:
        first, self._next = self._next, max(bisect_right(self._lines, time, key=itemgetter(0)), self._next)
        return [line._replace(text=timed_text(at, line.text)) for at, line in self._lines[first : self._next]]


def _warnings(song: PreparedSong, start: float, end: float) -> Iterator[tuple[float, PrintedLine]]:
    """The findings, with their times. The whole song is checked first: a stuck note is known only at its end."""
    report = check_stream(song.stream, Config(song.setup))
    for group in report.groups():
        found = [each for each in group.findings if each.severity != "info" and each.rule not in _ALREADY_TOLD]
        found = [each for each in found if start <= min(each.time, song.stream.duration) <= end]
        for number, finding in enumerate(found[:_MOST_OF_A_RULE], 1):
            more = len(found) - number if number == _MOST_OF_A_RULE else 0
            text = f"{finding} (more follow; `synthrx check` lists them)" if more else str(finding)
            yield min(finding.time, end), PrintedLine("result", text)
