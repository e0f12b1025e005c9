"""The report as SARIF 2.1.0, which code scanning services and editors read."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from receiver.check.baseline import identity
from receiver.check.findings import Finding, Report
from receiver.check.formats import text
from receiver.check.rules import RULES, Rule

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_LEVELS = {"error": "error", "warning": "warning", "info": "note"}


def as_sarif(reports: Sequence[Report], fail_on: str) -> str:
    from importlib.metadata import version  # slow to import, and no other format needs it

    errors = dict.fromkeys(report.error for report in reports if report.error)
    driver = {"name": "synthrx", "version": version("synth-receiver"), "rules": [*map(_rule, RULES.values())]}
    invocation = {
        "executionSuccessful": not errors,
        "toolExecutionNotifications": [{"level": "error", "message": _message(error)} for error in errors],
    }
    results = [result for report in reports for result in _results(report)]
    run = {"tool": {"driver": driver}, "invocations": [invocation], "results": results}
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]})


def _message(words: str) -> dict[str, str]:
    return {"text": words.replace("{", "{{").replace("}", "}}")}  # single braces mark a placeholder


def _rule(rule: Rule) -> dict[str, Any]:
    return {
        "id": rule.name,
        "shortDescription": _message(rule.summary),
        "fullDescription": _message(rule.about),
        "help": _message(rule.fix),
        "defaultConfiguration": {"level": _LEVELS[rule.severity]},
    }


def _results(report: Report) -> Iterator[dict[str, Any]]:
    names, seen = list(RULES), Counter[str]()
    for finding in report.findings:
        key = f"{report.path} {report.device} {identity(finding)}"
        seen[key] += 1
        words = f"{finding.message} ({text.where(finding, report)}; on {report.device}). {finding.fix}"
        fields = finding.as_dict()
        yield {
            "ruleId": finding.rule,
            "ruleIndex": names.index(finding.rule),
            "level": _LEVELS[finding.severity],
            "message": _message(words),
            "locations": [_location(report, finding)],
            "partialFingerprints": {"finding/v1": f"{hashlib.sha256(key.encode()).hexdigest()[:16]}:{seen[key]}"},
            "properties": {"device": report.device}
            | {name: fields[name] for name in ("time", "channel", "bar", "track", "source", "symptoms", "fixable")},
        }


def _location(report: Report, finding: Finding) -> dict[str, Any]:
    if not report.is_file or report.path == "<stdin>":
        return {"logicalLocations": [{"name": report.path}]}
    path = Path(report.path)
    if path.is_relative_to(Path.cwd()):
        path = path.relative_to(Path.cwd())
    place: dict[str, Any] = {
        "artifactLocation": {"uri": path.as_uri() if path.is_absolute() else quote(path.as_posix())}
    }
    if finding.line:
        place["region"] = {"startLine": finding.line}
    elif finding.offset is not None:
        place["region"] = {"byteOffset": finding.offset}
    return {"physicalLocation": place}
