"""What `synthrx check` prints: the text report as it grows, a progress bar, and the whole report in each format."""

import io
import os
import sys
import textwrap
from collections.abc import Iterable, Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from receiver.cli import common

if TYPE_CHECKING:
    from receiver.check import Report

_WORTH_A_BAR = 20  # reports
_INDENT = " " * 9  # where the text of a finding's rows begins


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    JUNIT = "junit"
    GITHUB = "github"
    HTML = "html"
    SARIF = "sarif"


_BY_SUFFIX = {
    ".sarif": Format.SARIF,
    ".sarif.json": Format.SARIF,
    ".json": Format.JSON,
    ".xml": Format.JUNIT,
    ".html": Format.HTML,
    ".htm": Format.HTML,
}


class View(NamedTuple):
    """What the reader has asked to see."""

    fail_on: str
    every: bool
    with_info: bool
    statistics: bool


def format_for(output: Path | None) -> Format:
    name = output.name.lower() if output else ""
    return next((format for suffix, format in _BY_SUFFIX.items() if name.endswith(suffix)), Format.TEXT)


def with_progress(reports: Iterable["Report"], count: int) -> Iterator["Report"]:
    """Pass the reports on. On a terminal, a bar stands below the text while the next one is awaited."""
    if count < _WORTH_A_BAR or not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield from reports
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = ("Checking", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    # No thread draws it, since the worker processes are forked while it is up.
    bar = Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False)
    task, waiting = bar.add_task("", total=count), iter(reports)
    while True:
        with bar:
            report = next(waiting, None)
        if report is None:
            return
        bar.advance(task)
        yield report


def show(arriving: Iterable["Report"], view: View, as_text: bool) -> list["Report"]:
    """Print each report as soon as it is ready, and the totals at the end."""
    from receiver.check.formats import text

    reports: list[Report] = []
    was_long = False
    for report in arriving:
        if report.error and not (reports and reports[-1].error == report.error):  # once, however many devices
            common.tell(f"synthrx: {report.error}")
        for remark in report.remarks if not reports or reports[-1].path != report.path else ():
            common.tell(f"{report.path}: {remark}")
        _suggest_device(report)
        if as_text and not view.statistics and (report.messages or not report.error):
            block = text.whole(report, view.every, common.wants_colour(), view.with_info)
            is_long = "\n" in block
            print(("\n" if reports and (is_long or was_long) else "") + _wrapped(block), flush=True)
            was_long = is_long
        reports.append(report)
    if as_text and view.statistics:
        print(text.as_statistics(reports, view.fail_on))
    elif as_text and len(reports) > 1:
        print(f"\n{_wrapped(text.total(reports, view.fail_on))}")
    return reports


def _suggest_device(report: "Report") -> None:
    """Say so if the file holds a dump that another device would take."""
    from receiver.run.loading import device_for_dump

    heads = (finding.bytes.partition("..")[0] for finding in report.findings if finding.rule == "not-recognised")
    device = device_for_dump(bytes.fromhex(head) for head in heads if head[:2] == "F0")
    if device not in (None, report.device):
        common.tell(f"{report.path}: holds data for {device}; to check that, give --device {device}")


def _wrapped(block: str) -> str:
    """On a terminal, lines break between words, and go on under the text of their row."""
    width = common.terminal_width()
    if width is None or width <= 2 * len(_INDENT):
        return block
    wrapper = textwrap.TextWrapper(width, subsequent_indent=_INDENT, break_long_words=False, break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, block.split("\n")))


def print_document(reports: list["Report"], format: Format, view: View) -> None:
    if format == Format.GITHUB and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # as the runner reads it, also on Windows
    print(document(reports, format, view))


def document(reports: list["Report"], format: Format, view: View) -> str:
    from receiver.check.formats import ci, page, sarif, text

    if format == Format.TEXT:
        if view.statistics:
            return text.as_statistics(reports, view.fail_on)
        return text.as_text(reports, view.fail_on, view.every, view.with_info)
    if format == Format.JSON:
        return ci.as_json(reports, view.fail_on, view.statistics)
    writers = {
        Format.JUNIT: ci.as_junit,
        Format.GITHUB: ci.as_github,
        Format.HTML: page.as_html,
        Format.SARIF: sarif.as_sarif,
    }
    return writers[format](reports, view.fail_on)
