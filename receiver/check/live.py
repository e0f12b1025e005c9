"""Checking what arrives live: from whoever sends, or from a program that we start."""

import math
import signal
import time
from collections.abc import Callable, Sequence
from contextlib import closing

from receiver.check.config import Config
from receiver.check.findings import Report
from receiver.check.sender import Sender
from receiver.check.streams import Inspection
from receiver.errors import InputError
from receiver.events import Event, StreamEnded
from receiver.files.text import printable
from receiver.ports.midi import MidiPorts
from receiver.ports.tcp import TcpServer
from receiver.run.listener import Listener
from receiver.run.port import Port
from receiver.run.threaded import ThreadedSession

_DRAIN_SECONDS = 30.0  # a sender may end long before all that it sent has been read
_DRIVER_SECONDS = 0.1  # for its last message to cross the MIDI driver


class LiveCheck(Listener):
    """`tell` gets notes for the person, and the first finding of each rule as it happens."""

    def __init__(self, config: Config, midi_ports: list[Port], with_roll: bool, tell: Callable[[str], None]) -> None:
        self._session = ThreadedSession(config.setup, midi_ports, [self])
        self._session.tell = self._tell = tell  # only now, as the caller has told what the set-up files lack
        self._receiver, self._ports = self._session.receiver, midi_ports
        self._inspection = Inspection("", self._receiver, config, None, with_roll)
        self._announced: set[str] | None = None  # None: findings wait for the report

    def listen(self, duration: float | None) -> Report:
        """Until Ctrl-C, or the end of `duration` or of the input."""
        names, error = ", ".join(each.name for each in self._ports), ""
        self._announced = set()
        session = self._session
        session.duration = duration
        try:
            with session.stopped_by_signals(), session:
                until = "until Ctrl-C" if duration is None else f"for {duration:g} s"
                self._tell(f"Listening as {self._receiver.chart.name} on {names} {until}")
                session.wait()
        except InputError as lost:
            error = str(lost)
        return self._report(names, error, "nothing arrived")

    def run(self, command: str, duration: float | None) -> Report:
        """Until the command ends. Ctrl-C or the end of `duration` interrupts it."""
        tcp = next(each for each in self._ports if isinstance(each, TcpServer))
        midi = next((each for each in self._ports if isinstance(each, MidiPorts)), None)
        port, reply_port = (midi.address, midi.reply_name) if midi else (None, None)
        environment = {
            "MIDO_BACKEND": "receiver.mido_backend",
            "SYNTHRX_TCP": str(tcp.port),
            "SYNTHRX_PORT": port or "",
            "SYNTHRX_REPLY_PORT": reply_port or "",
        }
        signal.signal(signal.SIGINT, signal.default_int_handler)  # if we ignored it, so would the sender
        session = self._session
        session.persistent = True
        with session, closing(Sender(command, environment)) as sender:
            end = time.monotonic() + (math.inf if duration is None else duration)
            try:
                while not sender.wait(0.1) and not session.wait(0):
                    if time.monotonic() >= end:
                        sender.interrupt(f"after {duration:g} s")
                        break
            except KeyboardInterrupt:
                sender.interrupt("by Ctrl-C")
            failure = sender.failure()
            time.sleep(_DRIVER_SECONDS if port else 0)
            session.stop(_DRAIN_SECONDS)
        hint = "" if port else " (there is no MIDI driver, so it must use mido or the socket at SYNTHRX_TCP)"
        return self._report(command, failure, f"the sender sent nothing{hint}")

    def heard(self, events: Sequence[Event]) -> None:
        if isinstance(events[0], StreamEnded):
            self._announced = None
        for finding in self._inspection.feed(events):
            if self._announced is not None and finding.rule not in self._announced:
                self._announced.add(finding.rule)
                self._tell(f"{self._receiver.time:9.3f}  {finding}")

    def _report(self, name: str, error: str, silence: str) -> Report:
        report = self._inspection.report()
        report.path, report.is_file = printable(name), False
        if problem := error or (silence if not report.messages else ""):
            report.error = f"{report.path}: {problem}"
        return report
