"""Adds to the reports of `check` what `fix` would do, for the piano roll of its page."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import product

from receiver.check.config import Config
from receiver.check.findings import Report
from receiver.errors import InputError
from receiver.files.read import read_bytes
from receiver.fix.fixer import Choices, fix_bytes


def with_repairs(
    reports: Iterable[Report], paths: list[str], configs: Sequence[Config], encoding: str | None, file_port: int | None
) -> Iterator[Report]:
    """The reports are those of `check_files` for these paths and configurations."""
    choices = Choices(file_port=file_port, encoding=encoding, with_roll=True)
    for report, (path, config) in zip(reports, product(paths, configs), strict=True):
        if report.roll and report.count_repairs("safe") and os.path.isfile(path):  # noqa: PTH113 (a pipe is read once)
            with suppress(InputError):
                fixed = fix_bytes(*read_bytes(path), config, choices)
                report.changes = fixed.changes
                report.roll.compare(fixed.report.roll or report.roll, -fixed.lead_in)
        yield report
