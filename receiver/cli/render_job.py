"""What `demo`, `play` and `render` share: from a stream to blocks of sound, with a progress bar."""

import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from receiver.audio.blocks import Block, Excerpt, Rendering
from receiver.audio.output import Output
from receiver.cli.common import parse_channels, parse_time, tell
from receiver.cli.setup import load_or_refuse
from receiver.errors import InputError
from receiver.events import Event
from receiver.files import Stream
from receiver.files.text import printable
from receiver.instrument import Receiver
from receiver.run.audition import audition
from receiver.run.playback import run


class Piece(NamedTuple):
    name: str
    blocks: Rendering
    rate: int
    seconds: float
    captions: list[tuple[float, str]]  # timed from the first block


def parse_excerpt(start: str | None, end: str | None, solo: list[str] | None, mute: list[str] | None) -> Excerpt:
    times = (parse_time("--start", start) or 0.0, parse_time("--end", end))
    return Excerpt(*times, parse_channels("--solo", solo), parse_channels("--mute", mute))


def prepare(receiver: Receiver, opening: list[Event], stream: Stream, excerpt: Excerpt, rate: int, dry: bool) -> Piece:
    """A bank of sounds has no notes of its own, so each of its sounds is played in turn."""
    if stream.is_dump:
        earlier = len(receiver._firmware.auditions())
        opening = opening + load_or_refuse(receiver, stream)
        sounds = audition(receiver, stream.name, earlier)
        if sounds is None:
            tell(f"{stream.name}: has no notes, and no sounds that {receiver.chart.name} loads; see --device, --before")
        stream = sounds or Stream(stream.name, "syx", [], 0.0)
    try:
        excerpt.check(stream.duration)
    except InputError as error:
        raise InputError(f"{stream.name}: {error}") from error
    seconds = excerpt.length(stream.duration)
    captions = [(text.time - excerpt.start, text.text) for text in stream.texts if text.kind == "caption"]
    blocks = Rendering(receiver, chain(opening, run(receiver, stream)), excerpt, rate, dry=dry)
    return Piece(stream.name, blocks, rate, seconds, [caption for caption in captions if 0 <= caption[0] <= seconds])


def sound(piece: Piece, output: Output) -> None:
    from receiver.audio.player import play_blocks

    with _progress(piece) as show:
        play_blocks(piece.blocks, output, show)
        show(piece.seconds)


def save(piece: Piece, path: Path) -> None:
    from receiver.audio.file import write_audio

    def counted(show: Callable[[float], None]) -> Iterator[Block]:
        frames = 0
        for block in piece.blocks:
            yield block
            frames += len(block)
            show(frames / piece.rate)

    with _progress(piece) as show:
        frames = write_audio(path, counted(show), piece.rate, piece.seconds)
    tell(f"Wrote {path} ({_clock(frames / piece.rate)}, {piece.rate} Hz)")


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


@contextmanager
def _progress(piece: Piece) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with the seconds reached. It prints each caption as its time comes."""
    waiting = deque(piece.captions)

    def caption(seconds: float) -> None:
        while waiting and waiting[0][0] <= seconds:
            time, text = waiting.popleft()
            tell(f"{_clock(time):>6}  {text}")

    if not sys.stderr.isatty():
        yield caption
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TextColumn("{task.fields[clock]}"))
    with Progress(*columns, console=Console(stderr=True, highlight=False), transient=True) as bar:
        task = bar.add_task(printable(Path(piece.name).name), total=piece.seconds or 1, clock="")

        def show(seconds: float) -> None:
            caption(seconds)
            seconds = min(seconds, piece.seconds)
            bar.update(task, completed=seconds, clock=f"{_clock(seconds)} / {_clock(piece.seconds)}")

        yield show
