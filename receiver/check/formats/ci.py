"""Reports for programs: JSON, JUnit XML and GitHub Actions annotations."""

import json
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

from receiver.check.findings import Report
from receiver.check.formats import text
from receiver.check.rules import at_or_above
from receiver.files.text import printable

_GITHUB_LEVELS = {"error": "error", "warning": "warning", "info": "notice"}
_MOST_ANNOTATIONS = 5  # of one rule in one script; GitHub shows only ten of each level for a step


def as_json(reports: Sequence[Report], fail_on: str, with_statistics: bool = False) -> str:
    files = [report.as_dict() | {"passed": report.passes(fail_on)} for report in reports]
    totals = {"statistics": text.statistics(reports)} if with_statistics else {}
    return json.dumps({"schema": 1, "files": files, **totals})


def as_junit(reports: Sequence[Report], fail_on: str) -> str:
    """One test case for each input."""
    errors = sum(bool(report.error) for report in reports)
    failures = sum(not report.passes(fail_on) for report in reports) - errors
    totals = {"name": "synthrx check", "tests": str(len(reports)), "failures": str(failures), "errors": str(errors)}
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals)
    for report in reports:
        case = ElementTree.SubElement(
            suite, "testcase", classname=printable(report.device), name=printable(report.path)
        )
        if report.error:
            detail = ElementTree.SubElement(case, "error", message=printable(report.error))
        elif not report.passes(fail_on):
            rules = dict.fromkeys(each.rule for each in report.findings if each.severity in at_or_above(fail_on))
            detail = ElementTree.SubElement(case, "failure", message=text.summary(report), type=", ".join(rules))
        else:
            detail = ElementTree.SubElement(case, "system-out")
        detail.text = "\n".join(text.details(report))
    ElementTree.indent(root)
    body = ElementTree.tostring(root, "unicode").encode("ascii", "xmlcharrefreplace").decode()  # safe through any pipe
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}'


def as_github(reports: Sequence[Report], fail_on: str) -> str:
    return "\n".join([*(line for report in reports for line in _annotations(report)), text.total(reports, fail_on)])


def _annotations(report: Report) -> Iterator[str]:
    file = report.path if report.is_file else None
    if report.error:
        yield _command("error", [report.error], file=file, title="synthrx check")
    for group in report.groups():
        for finding in group.findings[: _MOST_ANNOTATIONS if group.findings[0].line else 1]:
            lines = [
                f"{finding.message} ({text.where(finding, report)})",
                *([f"Bytes: {finding.bytes}"] if finding.bytes else []),
                *([f"Effect: {text.symptoms(finding)}"] if text.symptoms(finding) else []),
                f"Fix: {finding.fix}",
                f"Source: {text.basis(finding, report)}",
                *([f"Count: {text.repeats(group)}"] if group.count > 1 else []),
            ]
            level = _GITHUB_LEVELS[finding.severity]
            yield _command(level, lines, file=file, line=finding.line, title=finding.rule)


def _command(level: str, lines: list[str], **properties: str | int | None) -> str:
    def escape(value: object) -> str:
        return printable(str(value)).replace("%", "%25")

    pairs = (
        f"{name}={escape(value).replace(':', '%3A').replace(',', '%2C')}" for name, value in properties.items() if value
    )
    return f"::{level} {','.join(pairs)}::{'%0A'.join(map(escape, lines))}"
