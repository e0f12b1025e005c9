"""Checking one input, from its events to its report."""

import os
from collections.abc import Iterable, Mapping
from itertools import islice

from receiver.chart.settings import Setting
from receiver.check.checker import Checker
from receiver.check.config import Config
from receiver.check.findings import Finding, Report
from receiver.check.roll import Roll
from receiver.devices.loader import DEFAULT_DEVICE
from receiver.events import Event
from receiver.files import Stream, read_stream
from receiver.files.read import Input
from receiver.instrument import Receiver
from receiver.run.playback import run
from receiver.run.setup import Setup

_BATCH = 256  # events at a time, so that a flood of findings is never in memory whole


class Inspection:
    """One report in the making."""

    def __init__(self, name: str, receiver: Receiver, config: Config, stream: Stream | None, with_roll: bool) -> None:
        timed = stream is None or stream.timed
        self._report = Report(name, receiver.chart.name, timed=timed, roll=Roll(timed) if with_roll else None)
        self._checker = Checker(receiver, stream)
        self._rules = config.rules

    def feed(self, events: Iterable[Event]) -> list[Finding]:
        roll = self._report.roll
        findings = self._checker.feed(roll.watch(events) if roll else events)
        findings = [finding for finding in findings if finding.rule in self._rules]
        self._report.add(findings)
        return findings

    def report(self) -> Report:
        self._report.messages = self._checker.messages
        self._report.findings.sort(key=lambda finding: (finding.time, finding.number))
        return self._report


def check(
    source: Input,
    device: str | os.PathLike[str] = DEFAULT_DEVICE,
    *,
    settings: Mapping[str, Setting] | None = None,
    via: str | None = None,
    before: Iterable[Input] = (),
    select: Iterable[str] | None = None,
    ignore: Iterable[str] | None = None,
    encoding: str | None = None,
) -> Report:
    """Check a path, the bytes of a file or script, or a `mido.MidiFile`. pyproject.toml is not read."""
    config = Config(Setup.read(device, settings, via, before, encoding)).judging(select, ignore, None)
    return check_stream(read_stream(source, encoding=encoding), config)


def check_stream(stream: Stream, config: Config, with_roll: bool = False) -> Report:
    receiver = config.setup.switch_on().receiver
    inspection = Inspection(stream.name, receiver, config, stream, with_roll)
    events = run(receiver, stream)
    while batch := list(islice(events, _BATCH)):
        inspection.feed(batch)
    report = inspection.report()
    if report.roll and stream.timed:
        report.roll.labels = [(text.time, text.text) for text in stream.texts if text.kind in ("marker", "caption")]
    return report
