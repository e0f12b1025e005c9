"""Saves a song's audio files for `render` and `demo`, with a progress bar."""

import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from receiver.audio.export import Export, make_folder
from receiver.cli.common import tell
from receiver.files.text import printable
from receiver.run.text import minutes_and_seconds, timed_text


def save(export: Export, path: Path | None, stems: Path | None = None, name: str = "", suffix: str = "") -> None:
    """Write the mix, the stems or both. A stem's file begins with `name` and ends with `suffix`."""
    rendering = export.rendering

    def report(written: Path) -> None:
        tell(f"Wrote {written} ({minutes_and_seconds(rendering.frames / rendering.rate)}, {rendering.rate} Hz)")

    with _progress(export):
        if stems:
            make_folder(stems)
        if path:
            export.write_mix(path)
            report(path)
        for stem in export.write_stems(stems, name, suffix) if stems else ():
            report(stem)
    if rendering.is_silent:
        tell(rendering.silence_message())


@contextmanager
def _progress(export: Export) -> Iterator[None]:
    """Prints each caption as its time comes, and shows a bar in a terminal."""
    rendering = export.rendering
    waiting, total = deque(rendering.captions()), rendering.seconds

    def caption(seconds: float) -> None:
        while waiting and waiting[0][0] <= seconds:
            tell(timed_text(*waiting.popleft()))

    if not sys.stderr.isatty():
        export.progress = caption
        yield
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TextColumn("{task.fields[clock]}"))
    with Progress(*columns, console=Console(stderr=True, highlight=False), transient=True) as bar:
        task = bar.add_task(printable(Path(rendering.stream.name).name), total=total or 1, clock="")

        def show(seconds: float) -> None:
            caption(seconds)
            seconds = min(seconds, total)
            bar.update(task, completed=seconds, clock=f"{minutes_and_seconds(seconds)} / {minutes_and_seconds(total)}")

        export.progress = show
        yield
