"""Checking what arrives live: from whoever sends, or from a program that we start."""

from collections.abc import Callable, Sequence

from receiver.check.config import Config
from receiver.check.findings import Report
from receiver.check.streams import Inspection
from receiver.errors import InputError
from receiver.events import Event, StreamEnded
from receiver.files.text import printable
from receiver.instrument import Receiver
from receiver.ports.sender import DRAIN_SECONDS, Command, Sender
from receiver.run.listener import Listener
from receiver.run.port import Port
from receiver.run.threaded import ThreadedSession


class LiveCheck:
    """Gives a report for each config's device. All get the same input, and the first one's replies go out.

    `tell` gets messages for the person, and while listening, the first finding of each rule as it happens.
    """

    def __init__(
        self, configs: Sequence[Config], ports: list[Port], with_roll: bool, tell: Callable[[str], None]
    ) -> None:
        self._session = session = ThreadedSession([config.setup for config in configs], ports)
        session.tell = self._tell = tell  # only now, as the caller has told what the set-up files lack
        self._ports = ports
        self._devices = [
            _CheckedDevice(index, receiver, config, with_roll)
            for index, (receiver, config) in enumerate(zip(session.receivers, configs, strict=True))
        ]
        session.listeners += self._devices

    def listen(self, duration: float | None) -> list[Report]:
        """Until Ctrl-C, or the end of `duration` or of the input."""
        session, error = self._session, ""
        names = ", ".join(port.name for port in self._ports)
        devices = " and ".join(receiver.chart.name for receiver in session.receivers)
        for device in self._devices:
            device.announce_to(self._tell, with_name=len(self._devices) > 1)
        session.duration = duration
        try:
            with session.stopped_by_signals(), session:
                until = "until Ctrl-C" if duration is None else f"for {duration:g} s"
                self._tell(f"Listening as {devices} on {names} {until}")
                session.wait()
        except InputError as lost:
            error = str(lost)
        return [device.report(names, error) for device in self._devices]

    def run(self, command: Command, duration: float | None) -> list[Report]:
        """Until the command ends. A signal or the end of `duration` interrupts it."""
        session, sender = self._session, Sender(command, self._ports, duration)
        session.listeners.append(sender)
        session.persistent = True
        with session.stopped_by_signals(), session:
            sender.run(session)
            session.stop(DRAIN_SECONDS)
        return [device.report(command.line, sender.problem()) for device in self._devices]


class _CheckedDevice(Listener):
    """Turns one device's events into findings."""

    def __init__(self, index: int, receiver: Receiver, config: Config, with_roll: bool) -> None:
        self.device_index = index
        self._receiver = receiver
        self._inspection = Inspection("", receiver, config, None, with_roll)
        self._tell: Callable[[str], None] | None = None
        self._prefix = ""
        self._announced: set[tuple[str, str]] = set()

    def announce_to(self, tell: Callable[[str], None], *, with_name: bool) -> None:
        self._tell = tell
        self._prefix = f"{self._receiver.chart.name}: " if with_name else ""

    def heard(self, events: Sequence[Event]) -> None:
        if isinstance(events[0], StreamEnded):
            self._tell = None  # the report follows at once
        for finding in self._inspection.feed(events):
            kind = (finding.rule, finding.severity)
            if self._tell and kind not in self._announced:
                self._announced.add(kind)
                self._tell(f"{self._receiver.time:9.3f}  {self._prefix}{finding}")

    def report(self, name: str, error: str) -> Report:
        report = self._inspection.report()
        report.path, report.is_file = printable(name), False
        if problem := error or ("" if report.messages else "nothing arrived"):
            report.error = f"{report.path}: {printable(problem)}"
        return report
