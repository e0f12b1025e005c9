"""What `synthrx fix` prints: the changes by rule and place, and what is left."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from receiver.check.findings import Change
from receiver.check.formats import text
from receiver.check.words import plural
from receiver.files.text import printable
from receiver.fix.fixer import Fixed

_MOST_SHOWN = 5  # changes of one rule


class Result(NamedTuple):
    fixed: Fixed
    output: str | None  # None: nothing was written


def as_text(result: Result, every: bool, colour: bool, is_one_of_many: bool) -> str:
    fixed, report = result.fixed, result.fixed.report
    lines = [*_listed("fixed", fixed.changes, every, colour), *_listed("not-fixed", fixed.left_out, every, colour)]
    if lines:
        lines.append("")
    lines += text.details(replace(report, path=_name_of_checked(result)), every=every, colour=colour, with_info=False)
    if any(finding.rule == "channels-merged" for finding in report.findings):
        lines.append("To choose what this one part plays, give --keep CHANNELS; `synthrx info` lists them.")
    done = plural(len(fixed.changes), "change") if fixed.changes else "no change"
    output = "standard output" if result.output == "-" else result.output
    written = f"written to {output}" if output else "nothing written"
    left = f"{text.tally([report])} left{text.repairable([report])}"
    lines.append(printable(f"{report.path}: {done} for {report.device}, {written}; {left}"))
    if is_one_of_many and len(lines) > 1:
        lines.append("")
    return "\n".join(lines)


def _name_of_checked(result: Result) -> str:
    """The file in which the findings that are left have their places. A repair may have moved its bars and bytes."""
    path = result.fixed.report.path
    if not result.fixed.changes:
        return path
    return result.output if result.output and result.output != "-" else f"{path} after repair"


def _listed(word: str, changes: Sequence[Change], every: bool, colour: bool) -> Iterator[str]:
    for rule in dict.fromkeys(change.rule for change in changes):
        own = [change for change in changes if change.rule == rule]
        title = text.painted(word, f"{word}[{rule}]", colour)
        for change in own if every else own[:_MOST_SHOWN]:
            place = f" {change.place}" if change.place else ""
            guess = ". This is a guess" if change.unsafe and word == "fixed" else ""
            yield f"{title}{place}: {printable(change.message)}{guess}"
        if not every and len(own) > _MOST_SHOWN:
            yield f"{title}: and {len(own) - _MOST_SHOWN:,} more; --all lists them"


def total(results: Sequence[Result]) -> str:
    reports = [result.fixed.report for result in results if not result.fixed.report.error]
    changed, failed = sum(bool(report.changes) for report in reports), len(results) - len(reports)
    counts = f"{changed} changed, {len(reports) - changed} unchanged" + (f", {failed} failed" if failed else "")
    return f"{plural(len(results), 'file')}: {counts}; {text.tally(reports)} left{text.repairable(reports)}"


def as_json(results: Sequence[Result], fail_on: str) -> str:
    files = [
        fixed.report.as_dict()
        | {
            "passed": fixed.report.passes(fail_on),
            "output": output,
            "lead_in": round(fixed.lead_in, 6),
            "changes": [change.as_dict() for change in fixed.changes],
            "left_out": [change.as_dict() for change in fixed.left_out],
        }
        for fixed, output in results
    ]
    return json.dumps({"schema": 1, "files": files})
