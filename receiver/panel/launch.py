"""Starts the panel with whatever this machine has. It does without an audio output and MIDI ports, and says why."""

import os
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import NamedTuple

from receiver.audio.audio_process import AudioProcess
from receiver.audio.live import LiveSound
from receiver.audio.options import SoundOptions
from receiver.audio.output import NoAudioError
from receiver.audio.sound_listener import SoundListener
from receiver.errors import InputError
from receiver.panel.address import HOST, listen, listen_for_students
from receiver.panel.browser_sound import BrowserSound
from receiver.panel.catalog import Catalog
from receiver.panel.classroom import Classroom
from receiver.panel.named_files import read_named
from receiver.panel.server import Server
from receiver.panel.ticker import fine_timers
from receiver.panel.workspace import NO_AUDIO, Workspace, key_range
from receiver.ports.driver import NoMidiError
from receiver.run.clock import Clock
from receiver.run.loading import Tell
from receiver.run.port import Port
from receiver.run.setup import Setup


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
    named = read_named(files, file_port)
    with ExitStack() as closing:
        listeners = [closing.enter_context(listen(port))]
        port = listeners[0].getsockname()[1]
        listeners += [closing.enter_context(listen_for_students(host, port)) for host in addresses[:1]]
        sound, about_sound = _open_sound(kind, audio, closing)
        ports, no_driver = _open_ports(open_ports, closing, needed=needs_midi)
        workspace = Workspace(Catalog(setup), Clock(), sound, ports, tell)
        workspace.no_ports = no_driver or workspace.no_ports
        for lesson in named.lessons:
            workspace.catalog.add_lesson(lesson)
        if named.first:
            workspace.open(named.first, key_range(named.first), play=False)
        classroom = Classroom(workspace, *listeners[1].getsockname()) if addresses else None

        def ready() -> None:
            for line in filter(None, (about_sound, no_driver or workspace.hint)):
                tell(line)
            if addresses[1:]:
                tell(f"If students cannot join, try --host with another of its addresses: {', '.join(addresses[1:])}")
            _announce(f"http://{HOST}:{port}/", classroom, browser=browser and _has_screen())

        with suppress(KeyboardInterrupt), fine_timers():
            Server(workspace, listeners, ready, classroom, file_port).run()


def _announce(address: str, classroom: Classroom | None, *, browser: bool) -> None:
    """Print the addresses, and open the page.

    The terminal may be on the projector, so the teacher's secret is printed only if no browser takes it.
    """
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


def _open_sound(kind: str, audio: Audio | None, closing: ExitStack) -> tuple[SoundListener | None, str]:
    """The sound, and what there is to say about it."""
    if audio is None:
        return None, f"No sound: {NO_AUDIO}"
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
    """Whether a browser can be shown. If not, `webbrowser` would start a text browser over the terminal."""
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
