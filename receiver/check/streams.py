"""Checking one input, from its events to its report."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import replace
from itertools import chain

from receiver.chart.settings import Setting
from receiver.check.checker import Checker
from receiver.check.config import Config
from receiver.check.findings import Finding, Report
from receiver.check.repairable.marks import Marker
from receiver.check.roll import Roll
from receiver.check.standards import Standard
from receiver.devices.loader import DEFAULT_DEVICE
from receiver.events import Event
from receiver.files import Stream, read_stream
from receiver.files.read import Input
from receiver.instrument import Receiver
from receiver.run.playback import dispatch
from receiver.run.setup import Setup

_BATCH = 200  # steps at a time


class Inspection:
    """One report in the making. With no stream, `feed` returns the findings as they come to light."""

    def __init__(self, name: str, receiver: Receiver, config: Config, stream: Stream | None, with_roll: bool) -> None:
        timed = stream is None or stream.timed
        roll = Roll(timed) if with_roll else None
        self._report = Report(name, receiver.chart.name, timed=timed, roll=roll, keeps_all=config.keeps_all)
        self._report.remarks += stream.assumptions if stream else ()
        self._config = config
        # `fix` takes a file as it goes straight to the instrument.
        self._marker = Marker(stream, config.setup) if stream and not config.setup.via else None
        self._checker = Checker(receiver, stream, settled=self._add, announces=stream is None)

    @property
    def written_for(self) -> Standard | None:
        return self._checker.written_for

    def feed(self, events: Iterable[Event]) -> list[Finding]:
        roll = self._report.roll
        return self._chosen(self._checker.feed(roll.watch(events) if roll else events))

    def report(self) -> Report:
        self._checker.settle()
        self._report.messages = self._checker.messages
        self._report.findings.sort(key=lambda finding: (finding.time, finding.number))
        return self._report

    def _add(self, finding: Finding) -> None:
        self._report.add(self._chosen([self._marker.marked(finding) if self._marker else finding]))

    def _chosen(self, findings: list[Finding]) -> list[Finding]:
        """Those of the chosen rules, at the severity that the configuration gives them."""
        rules, severities = self._config.rules, self._config.severities
        return [
            replace(finding, severity=severities[finding.rule]) if finding.rule in severities else finding
            for finding in findings
            if finding.rule in rules
        ]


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
    file_port: int | None = None,
) -> Report:
    """Check a path, the bytes of a file or script, or a `mido.MidiFile`. pyproject.toml is not read."""
    config = Config(Setup.read(device, settings, via, before, encoding)).judging(select, ignore, None)
    return check_stream(read_stream(source, encoding=encoding, file_port=file_port), config)


def run_quickly(receiver: Receiver, stream: Stream) -> Iterator[Event]:
    """The events of `playback.run`, but with the commonest verdicts not worded, and with the receiver ahead of them."""

    def batches() -> Iterator[Iterable[Event]]:
        with nullcontext() if stream.timed else receiver.untimed():
            for start in range(0, len(stream.steps), _BATCH):
                steps = stream.steps[start : start + _BATCH]
                yield receiver.receive_steps(steps, lambda step: dispatch(receiver, step, step.time, stream))
        yield receiver.finish(stream.duration)

    receiver.omit_explanations()
    return chain.from_iterable(batches())


def check_stream(stream: Stream, config: Config, with_roll: bool = False) -> Report:
    receiver = config.setup.switch_on().receiver
    inspection = Inspection(stream.name, receiver, config, stream, with_roll)
    inspection.feed(run_quickly(receiver, stream))
    report = inspection.report()
    if report.roll and stream.timed:
        report.roll.labels = [(text.time, text.text) for text in stream.texts if text.kind in ("marker", "caption")]
    return report
