"""The run of `listen`: the session has its own thread, and this one prints."""

from __future__ import annotations

import math
import sys
from concurrent.futures import CancelledError
from functools import partial
from typing import TYPE_CHECKING

from receiver.audio.options import SoundOptions
from receiver.audio.output import NoAudioError
from receiver.cli.common import tell, wants_colour
from receiver.errors import InputError
from receiver.instrument import Receiver
from receiver.ports.midi import MidiPorts
from receiver.ports.sender import DRAIN_SECONDS, Sender
from receiver.run.port import Port
from receiver.run.recording import Recording
from receiver.run.threaded import ThreadedSession
from receiver.terminal import prompt
from receiver.terminal.log import Log
from receiver.terminal.status import status_lines
from receiver.terminal.tty import can_draw, can_read_keys
from receiver.tracing.rows import HEADER, Row

if TYPE_CHECKING:
    from receiver.audio.audio_process import AudioProcess

_REFRESH_SECONDS = 0.05
_SUM_SECONDS = 10.0
_SWITCH_SECONDS = 0.0003  # how long printing may keep the session waiting for Python's lock; the default is 5 ms


def open_audio(
    receiver: Receiver, output: str | None, rate: int | None, block: int, options: SoundOptions
) -> AudioProcess | None:
    """None if the device makes no sound, or the machine has none and no output was named."""
    if receiver.chart.sound == "none":
        return None
    from receiver.audio.audio_process import AudioProcess

    try:
        return AudioProcess(receiver.chart.sound, output, rate, block, options)
    except NoAudioError as error:
        if output is not None:
            raise
        tell(f"Going on without sound, because {error}.")
        return None


def run_listen(
    session: ThreadedSession,
    audio: AudioProcess | None,
    recording: Recording | None,
    sender: Sender | None,
    *,
    via: str | None,
    every: bool,
    lines: bool,
) -> None:
    has_screen = not sender and can_draw()  # a sender prints to the terminal, and may read from it
    log = Log(None if every else math.inf if has_screen else _SUM_SECONDS)
    session.listeners = [log, recording] if recording else [log]
    if audio:
        from receiver.audio.live import LiveSound

        session.listeners.insert(0, LiveSound(audio))
    if sender:
        session.listeners.append(sender)
    session.tell, ports = log.tell, list(session.ports)
    typing = not (lines or sender) and can_read_keys()
    places = ", ".join(each.name for each in ports if each.name)
    title = f"{session.receiver.chart.title}{f' via {via}' if via else ''} on {places}"
    sys.setswitchinterval(_SWITCH_SECONDS)
    try:
        with session.stopped_by_signals(), session:
            if lines or (typing and not has_screen):
                prompt.read_lines(session)
            _greet(title, ports, audio, typing=typing)
            print(HEADER, flush=True)
            if has_screen:
                _draw(session, log, audio, title, typing=typing)
            if sender:
                sender.run(session, partial(_print, log))
                session.stop_when_quiet(DRAIN_SECONDS)
            while not session.wait(_REFRESH_SECONDS):
                _print(log)
            _print(log)
    finally:
        _print_totals(log, audio, recording)
    if sender and (problem := sender.problem()):
        raise InputError(f"{sender.command.line}: {problem}")


def _greet(title: str, ports: list[Port], audio: AudioProcess | None, *, typing: bool) -> None:
    if audio:
        tell(f"Sound goes to {audio.output.name!r} at {audio.output.rate} Hz")
    for each in ports:
        if isinstance(each, MidiPorts) and each.reply_name:
            tell(f"Replies go out on {each.reply_name!r}")
    if typing:
        tell(prompt.HELP)
    tell(f"Listening as {title} (Ctrl-C stops)")


def _print(log: Log) -> None:
    """Rows go to stdout, and messages to stderr."""
    for line in log.take():
        if isinstance(line, Row):
            sys.stdout.write(line.text() + "\n")
        else:
            sys.stdout.flush()
            tell(line)
    sys.stdout.flush()


def _draw(session: ThreadedSession, log: Log, audio: AudioProcess | None, title: str, *, typing: bool) -> None:
    from receiver.terminal.screen import Screen

    def refresh() -> tuple[list[Row | str], list[str] | None]:
        try:
            status = session.call(lambda: status_lines(session.receiver, log, audio)).result()
        except CancelledError:
            status = None
        return log.take(), status

    Screen(title, session.stop, partial(prompt.enter, session) if typing else None, colour=wants_colour()).run(refresh)


def _print_totals(log: Log, audio: AudioProcess | None, recording: Recording | None) -> None:
    tell(log.totals() + (f"; {audio.xruns_text}" if audio else ""))
    if recording:
        left_out = f", without {recording.left_out:,} that only a .hex script can hold" if recording.left_out else ""
        tell(f"Recorded to {recording.path}{left_out}")
        if recording.is_too_long:
            tell(f"{recording.path} is whole, but too long for synthrx to read back in one piece")
