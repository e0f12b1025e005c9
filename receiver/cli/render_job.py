"""What `demo`, `play` and `render` share: playing or saving a rendering, with a progress bar."""

import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from receiver.audio.audio_process import AudioProcess
from receiver.audio.rendering import Block, Excerpt, Rendering
from receiver.cli.common import parse_channels, parse_time, tell
from receiver.files.text import printable


def parse_excerpt(start: str | None, end: str | None, solo: list[str] | None, mute: list[str] | None) -> Excerpt:
    times = (parse_time("--start", start) or 0.0, parse_time("--end", end))
    return Excerpt(*times, parse_channels("--solo", solo), parse_channels("--mute", mute))


def play_rendering(rendering: Rendering, audio: AudioProcess) -> None:
    from receiver.audio.player import play_blocks

    with _progress(rendering) as show:
        play_blocks(rendering, audio, show)
        show(rendering.seconds)


def save_rendering(rendering: Rendering, path: Path) -> None:
    from receiver.audio.file import write_audio

    def counted(show: Callable[[float], None]) -> Iterator[Block]:
        frames = 0
        for block in rendering:
            yield block
            frames += len(block)
            show(frames / rendering.rate)

    with _progress(rendering) as show:
        frames = write_audio(path, counted(show), rendering.rate, rendering.seconds)
    tell(f"Wrote {path} ({_clock(frames / rendering.rate)}, {rendering.rate} Hz)")


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


@contextmanager
def _progress(rendering: Rendering) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with the seconds reached. It prints each caption as its time comes."""
    waiting = deque(rendering.captions)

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
        task = bar.add_task(printable(Path(rendering.stream.name).name), total=rendering.seconds or 1, clock="")

        def show(seconds: float) -> None:
            caption(seconds)
            seconds = min(seconds, rendering.seconds)
            bar.update(task, completed=seconds, clock=f"{_clock(seconds)} / {_clock(rendering.seconds)}")

        yield show
