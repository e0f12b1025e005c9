"""Starts the panel with whatever this machine has. It does without sound and MIDI ports, and says why."""

import os
import re
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from receiver.audio.audio_process import AudioProcess
from receiver.audio.live import LiveSound
from receiver.audio.output import NoAudioError
from receiver.errors import InputError
from receiver.files import Stream, read_stream
from receiver.files.text import decode_text
from receiver.panel.classroom import Classroom, key_range
from receiver.panel.lesson import as_lesson, built_in_paths
from receiver.panel.server import HOST, Server, listen
from receiver.ports.driver import NoMidiError
from receiver.run.clock import Clock
from receiver.run.port import Port
from receiver.run.setup import Setup

_SCRIPT_SUFFIXES = (".hex", ".txt")
_HEADING = re.compile(r"(#|//)\s*lesson\s*:", re.I)  # so that a folder's other text files are left alone


class Audio(NamedTuple):
    output: str | None
    rate: int | None
    block: int
    dry: bool


def serve(
    setup: Setup,
    files: list[str],
    port: int | None,
    *,
    browser: bool,
    audio: Audio | None,
    open_ports: Callable[[], list[Port]],
    needs_midi: bool,
    tell: Callable[[str], None],
) -> None:
    kind = setup.switch_on().receiver.chart.sound  # refuses a bad device first of all
    named = [(Path(name).is_dir(), stream) for name in files for stream in _read(name)]
    with ExitStack() as closing:
        listener = closing.enter_context(listen(port))
        sound, silent = _open_sound(kind, audio, closing)
        no_driver = ""
        try:
            ports = open_ports()
        except NoMidiError as error:
            reason = str(error).removesuffix(" or --stdin")  # an option that the panel does not have
            if needs_midi:
                raise InputError(reason) from error
            ports, no_driver = [], f"No MIDI port: {reason}"
        for midi in ports:
            closing.callback(midi.close)
        room = Classroom(setup, Clock(), sound, silent, ports, tell)
        if no_driver:
            room.no_ports = "No MIDI port: this machine has no working driver"
        _take_files(room, named)
        address = f"http://{HOST}:{listener.getsockname()[1]}/"

        def ready() -> None:
            if silent:
                tell(f"No sound: {silent}")
            tell(no_driver or room.hint)
            print(f"The panel is at {address} (Ctrl-C ends it)", flush=True)
            if browser and _has_screen():
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

        with suppress(KeyboardInterrupt):
            Server(room, listener, ready).run()


def copy_lessons(folder: Path) -> list[Path]:
    """Never writes over a file that differs: it may be a teacher's edit."""
    copies = {folder / path.name: path.read_bytes() for path in built_in_paths()}
    for path, content in copies.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(f"{path}: differs from the built-in lesson, so nothing was copied; give another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in copies.items():
        path.write_bytes(content)
    return list(copies)


def _read(name: str) -> Iterator[Stream]:
    if not Path(name).is_dir():
        yield read_stream(name)
        return
    scripts = sorted(path for path in Path(name).iterdir() if path.suffix.lower() in _SCRIPT_SUFFIXES)
    lessons = [read_stream(path) for path in scripts if _HEADING.search(decode_text(path.read_bytes()))]
    if not any(map(as_lesson, lessons)):
        raise InputError(f"{name}: no script in this folder has a '# lesson:' line")
    yield from filter(as_lesson, lessons)


def _take_files(room: Classroom, named: list[tuple[bool, Stream]]) -> None:
    """All lessons join the list. The first file that was named by itself is opened."""
    alone = [stream for in_folder, stream in named if not in_folder]
    for _, stream in named:
        if lesson := as_lesson(stream):
            room.add_lesson(lesson)
        elif stream is not alone[0]:
            raise InputError(f"{stream.name}: has no '# lesson:' line, and only the first file can be a song")
    if alone:
        room.open(alone[0], key_range(alone[0]), play=False)


def _open_sound(kind: str, audio: Audio | None, closing: ExitStack) -> tuple[LiveSound | None, str]:
    """The sound, or else why there is none."""
    if audio is None:
        return None, "the panel was started with --no-audio"
    try:
        process = AudioProcess(kind, audio.output, audio.rate, audio.block, dry=audio.dry)
    except InputError as error:
        if audio.output is not None or (audio.rate and not isinstance(error, NoAudioError)):
            raise  # what was asked for by name cannot be had
        return None, str(error)
    closing.callback(process.close)
    return LiveSound(process), ""


def _has_screen() -> bool:
    """Without one, `webbrowser` would start a text browser over the terminal."""
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
