"""The display of `play`: the place in the song, the channels, the lyrics and the keys."""

import shutil
from pathlib import Path

from prompt_toolkit.utils import get_cwidth

from receiver.audio.player import Player
from receiver.run.lyrics import Singing
from receiver.run.mixer import Channel
from receiver.run.text import minutes_and_seconds
from receiver.terminal.play_queue import PlayQueue
from receiver.terminal.screen import Span, StatusLine

_KEYS = (
    "space pause  left/right seek  ,/. bar  n/p song  l loop  d/D device  q quit",
    "up/down channel  m mute  s solo  a all  1-9,0 mute channel 1-10",
)
_METER = 8  # characters
_TONE = len("Acoustic Grand Piano")
_COLUMN = _TONE + _METER + 12
_SHORTEST_BAR = 10


def footer(queue: PlayQueue, *, has_keys: bool) -> list[StatusLine]:
    if not (player := queue.player):
        return []
    width, height = shutil.get_terminal_size()
    lyrics = _lyrics(queue.lyrics.at(player.position)) if queue.lyrics else []
    keys: list[StatusLine] = [[Span(line, "dim")] for line in _KEYS if has_keys]
    cells = [_channel(each, has_keys and each.number == queue.selected) for each in player.mixer.channels()]
    columns = max(min(width // _COLUMN, -(-len(cells) // max(height // 3, 1))), 1)
    count = -(-len(cells) // columns)
    rows: list[StatusLine] = [[span for cell in cells[row::count] for span in cell] for row in range(count)]
    return [_place(queue, player, width), *lyrics, *rows, *keys]


def _place(queue: PlayQueue, player: Player, width: int) -> StatusLine:
    stream, excerpt, position = player.song.stream, player.excerpt, min(player.position, player.end)
    bar, soundfont = stream.bar_at(position), queue.options.soundfont
    fields = (
        "Paused " if player.paused else "Playing",
        f"{minutes_and_seconds(position)} / {minutes_and_seconds(player.end)}",
        f"bar {bar[0]}:{bar[1]}".ljust(9) if bar else "",
        "loop" if queue.loop else "",
        f"speed {excerpt.speed:g}" if excerpt.speed != 1 else "",
        f"transpose {excerpt.transpose:+}" if excerpt.transpose else "",
    )
    text = "  ".join(filter(None, fields)) + "  "
    if soundfont and player.session.receiver.chart.sound != "fm":
        room = max(width - len(text) - _SHORTEST_BAR - 3, 0)  # a long name must not push the bar off the screen
        text += Path(soundfont).name[:room] + "  "
    length = max(width - 1 - len(text), _SHORTEST_BAR)
    done = round(length * (position - player.start) / ((player.end - player.start) or 1))
    return [Span(text), Span("=" * done, "green"), Span("." * (length - done), "dim")]


def _lyrics(singing: Singing) -> list[StatusLine]:
    now = [Span("  "), Span(singing.sung, "green"), Span(singing.syllable, "reverse"), Span(singing.unsung, "bold")]
    return [now, [Span(f"  {singing.next_line}", "dim")]]


def _channel(channel: Channel, is_selected: bool) -> list[Span]:
    """Such as ">  3 Violin              M  ###....."."""
    tone = (channel.tone or "(no part)")[:_TONE]
    flags = "M" * channel.muted + "S" * channel.solo
    filled = round(channel.activity**0.5 * _METER)
    text = f"{'>' if is_selected else ' '} {channel.number:>2} {tone}{' ' * (_TONE - get_cwidth(tone))} {flags:<2} "
    return [
        Span(text, "" if channel.audible else "dim"),
        Span("#" * filled, "green" if channel.audible else "dim"),
        Span("." * (_METER - filled) + "   ", "dim"),
    ]
