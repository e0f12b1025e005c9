"""The port behind the `midi_receiver` fixture: a mido port, an instrument, and a clock that only the test moves."""

import inspect
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import mido

from receiver.chart.settings import Setting
from receiver.check.config import Config
from receiver.check.findings import Finding, Report
from receiver.check.formats import text
from receiver.check.streams import check_stream
from receiver.errors import InputError
from receiver.events import Event, Gesture, Note, Sent
from receiver.files import Step, Stream
from receiver.instrument import Message, to_bytes
from receiver.run.playback import dispatch
from receiver.run.setup import Setup

# Code in these folders only passes a message on, so a finding does not point to it.
_LIBRARY_FOLDERS = tuple(f"{folder}{os.sep}" for folder in (Path(__file__).parents[1], Path(mido.__file__).parent))


class ReceiverPort(mido.ports.BaseIOPort):  # type: ignore[misc]
    def __init__(
        self,
        device: str | os.PathLike[str] | None = None,
        *,
        settings: Mapping[str, Setting] | None = None,
        via: str | None = None,
        before: Iterable[str | os.PathLike[str] | bytes] = (),
        config: Config | None = None,
    ) -> None:
        super().__init__()
        setup = Setup.read(device or "", settings, via, before)
        self._config = (config or Config()).on(setup, is_named=bool(device))
        self._receiver = self._config.setup.switch_on().receiver
        self._steps: list[Step] = []  # `line` is an index into `_callers`, from 1
        self._callers: list[str] = []
        self.replies: list[mido.Message] = []
        self.name = self._receiver.chart.name
        self._collect(self._receiver.advance(0))

    @property
    def time(self) -> float:
        return self._receiver.time

    @property
    def sounding(self) -> list[Note]:
        """The notes that a key or a pedal holds, oldest first."""
        return self._receiver.sounding

    @property
    def system(self) -> Mapping[str, int]:
        """The parameters that belong to no part."""
        return self._receiver.system

    @property
    def findings(self) -> list[Finding]:
        """What `check` would find if the sender stopped now."""
        return self._report(self._config).findings

    def state(self, channel: int) -> dict[str, Any]:
        """The part on a channel, 1-16: its chart parameters, with those of `trace --format json` on top."""
        part = self._receiver.part(channel)
        return part.values | part.summary()

    def advance(self, seconds: float) -> None:
        """Move the clock on. Give this to the sender in place of `time.sleep`."""
        if not 0 <= seconds < math.inf:
            raise InputError(f"the clock cannot advance by {seconds} seconds")
        self._collect(self._receiver.advance(self.time + seconds))

    def send_message(self, message: Message) -> None:
        """Send any bytes, whole messages or not, as python-rtmidi's method of this name does. Hex text works too."""
        self._take(Step(self.time, to_bytes(message)))

    def press(self, control: str) -> None:
        """Work a control of the device, or of the one in front."""
        self._operate(Gesture("press", control))

    def release(self, control: str) -> None:
        self._operate(Gesture("release", control))

    def move(self, control: str, value: int) -> None:
        self._operate(Gesture("move", control, value))

    def assert_conforms(
        self, fail_on: str | None = None, *, select: Iterable[str] | None = None, ignore: Iterable[str] | None = None
    ) -> None:
        """Fail if nothing was sent, or if stopping now would leave a finding at or above `fail_on`."""
        __tracebackhide__ = True
        config = self._config.judging(select, ignore, fail_on)
        report = self._report(config)
        if not report.messages:
            raise AssertionError(f"nothing was sent to the {report.device}")
        if not report.passes(config.fail_on):
            raise AssertionError("\n".join([text.summary(report), "", *text.details(report)]).rstrip())

    def _report(self, config: Config) -> Report:
        """The report so far. It comes from a second instrument, because ending the input changes the state."""
        report = check_stream(Stream("midi_receiver", "script", self._steps, self.time), config)
        report.is_file = False
        report.findings = [
            replace(finding, place=self._callers[finding.line - 1], line=None) if finding.line else finding
            for finding in report.findings
        ]
        return report

    def _operate(self, gesture: Gesture) -> None:
        self._take(Step(self.time, b"", gesture=gesture))

    def _take(self, step: Step) -> None:
        events = dispatch(self._receiver, step, step.time)
        self._callers.append(_caller())
        self._steps.append(step._replace(line=len(self._callers)))
        self._collect(events)

    def _collect(self, events: Iterable[Event]) -> None:
        replies = [mido.Message.from_bytes(event.data, time=event.time) for event in events if isinstance(event, Sent)]
        self.replies += replies
        self._messages.extend(replies)

    def _send(self, message: mido.Message) -> None:
        self.send_message(message)

    def _receive(self, block: bool = True) -> None:
        if block:  # mido would wait for ever, since nothing can arrive while the test's clock stands still
            raise AssertionError(f"the {self.name} has sent no reply to receive")


def _caller() -> str:
    """The line of the sender's code that is sending now."""
    frame = inspect.currentframe()
    while frame and frame.f_code.co_filename.startswith(_LIBRARY_FOLDERS):
        frame = frame.f_back
    return f"{Path(frame.f_code.co_filename).name}:{frame.f_lineno}" if frame else ""
