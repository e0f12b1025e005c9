"""Starts the panel with whatever this machine has. It does without an audio output and MIDI ports, and says why."""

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
from receiver.audio.options import SoundOptions
from receiver.audio.output import NoAudioError
from receiver.audio.sound_listener import SoundListener
from receiver.errors import InputError
from receiver.files import Stream, read_stream
from receiver.files.text import decode_text
from receiver.panel.address import HOST, listen, listen_for_students
from receiver.panel.browser_sound import BrowserSound
from receiver.panel.catalog import Catalog
from receiver.panel.classroom import Classroom
from receiver.panel.lesson import as_lesson, built_in_paths
from receiver.panel.server import Server
from receiver.panel.ticker import fine_timers
from receiver.panel.workspace import Workspace, key_range
from receiver.ports.driver import NoMidiError
from receiver.run.clock import Clock
from receiver.run.loading import Tell
from receiver.run.port import Port
from receiver.run.setup import Setup

_SCRIPT_SUFFIXES = (".hex", ".txt")
_HEADING = re.compile(r"(#|//)\s*lesson\s*:", re.I)  # so that a folder's other text files are left alone


class Audio(NamedTuple):
    output: str | None
    rate: int | None
    block: int
    options: SoundOptions


def serve(
    setup: Setup,
    files: list[str],
    port: int | None,
    *,
    file_port: int | None,
    addresses: list[str],
    browser: bool,
    audio: Audio | None,
    open_ports: Callable[[], list[Port]],
    needs_midi: bool,
    tell: Tell,
) -> None:
    """Runs the panel until Ctrl-C. With `addresses`, students join at the first of them."""
    kind = setup.switch_on().receiver.chart.sound  # refuses a bad device first of all
    named = [(Path(name).is_dir(), stream) for name in files for stream in _read(name, file_port)]
    with ExitStack() as closing:
        listeners = [closing.enter_context(listen(port))]
        port = listeners[0].getsockname()[1]
        listeners += [closing.enter_context(listen_for_students(host, port)) for host in addresses[:1]]
        sound, about_sound = _open_sound(kind, audio, closing)
        ports, no_driver = _open_ports(open_ports, closing, needed=needs_midi)
        silent = "" if sound else "the panel was started with --no-audio"
        workspace = Workspace(Catalog(setup), Clock(), sound, silent, ports, tell)
        workspace.no_ports = no_driver or workspace.no_ports
        _take_files(workspace, named)
        classroom = Classroom(workspace, *listeners[1].getsockname()) if addresses else None

        def ready() -> None:
            for line in filter(None, (about_sound or (silent and f"No sound: {silent}"), no_driver or workspace.hint)):
                tell(line)
            if addresses[1:]:
                tell(f"If students cannot join, try --host with another of its addresses: {', '.join(addresses[1:])}")
            _announce(f"http://{HOST}:{port}/", classroom, browser=browser and _has_screen())

        with suppress(KeyboardInterrupt), fine_timers():
            Server(workspace, listeners, ready, classroom, file_port).run()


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


def _announce(address: str, classroom: Classroom | None, *, browser: bool) -> None:
    """The terminal may be on the projector, so the teacher's secret is printed only if no browser takes it."""
    link = f"{address}#secret={classroom.secret}" if classroom else address

    def open_link() -> None:
        if not (browser and webbrowser.open(link)) and classroom:
            print(f"The teacher's link, to keep off the projector: {link}", flush=True)

    if classroom:
        print(f"Students join at {classroom.address}", flush=True)
    if not browser:
        open_link()
    print(f"The panel is at {address} (Ctrl-C ends it)", flush=True)
    if browser:
        threading.Thread(target=open_link, daemon=True).start()


def _read(name: str, file_port: int | None) -> Iterator[Stream]:
    if not Path(name).is_dir():
        stream = read_stream(name)
        yield stream.on_port(file_port) if file_port and not as_lesson(stream) else stream
        return
    scripts = sorted(path for path in Path(name).iterdir() if path.suffix.lower() in _SCRIPT_SUFFIXES)
    lessons = [read_stream(path) for path in scripts if _HEADING.search(decode_text(path.read_bytes()))]
    if not any(map(as_lesson, lessons)):
        raise InputError(f"{name}: no script in this folder has a '# lesson:' line")
    yield from filter(as_lesson, lessons)


def _take_files(workspace: Workspace, named: list[tuple[bool, Stream]]) -> None:
    """All lessons join the list. The first file that was named by itself is opened."""
    alone = [stream for in_folder, stream in named if not in_folder]
    for _, stream in named:
        if lesson := as_lesson(stream):
            workspace.catalog.add_lesson(lesson)
        elif stream is not alone[0]:
            raise InputError(f"{stream.name}: has no '# lesson:' line, and only the first file can be a song")
    if alone:
        workspace.open(alone[0], key_range(alone[0]), play=False)


def _open_sound(kind: str, audio: Audio | None, closing: ExitStack) -> tuple[SoundListener | None, str]:
    """The sound, and what there is to say about it."""
    if audio is None:
        return None, ""
    try:
        process = AudioProcess(kind, audio.output, audio.rate, audio.block, audio.options)
    except InputError as error:
        if audio.output is not None or (audio.rate and not isinstance(error, NoAudioError)):
            raise  # what was asked for by name cannot be had
        tones = ", with the built-in tones" if audio.options.soundfont else ""
        return BrowserSound(audio.options.factor), f"The sound comes from the browser{tones}: {error}"
    closing.callback(process.close)
    return LiveSound(process), ""


def _open_ports(open_ports: Callable[[], list[Port]], closing: ExitStack, *, needed: bool) -> tuple[list[Port], str]:
    """The ports, or else why there are none."""
    try:
        ports = open_ports()
    except NoMidiError as error:
        reason = str(error).removesuffix(" or --stdin")  # an option that the panel does not have
        if needed:
            raise InputError(reason) from error
        return [], f"No MIDI port: {reason}"
    for port in ports:
        closing.callback(port.close)
    return ports, ""


def _has_screen() -> bool:
    """Without one, `webbrowser` would start a text browser over the terminal."""
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
