"""A baseline: the findings that a project has accepted, so that only new ones are reported.

A finding is known by what it is and not by where it is, so an edit elsewhere in the file does not make it new.
"""

import json
import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from receiver.check.findings import Finding, Report
from receiver.errors import InputError
from receiver.files.atomic import atomic_path

Entries = dict[str, list[float]]  # by identity: the times at which it was found


def identity(finding: Finding) -> str:
    """What a finding is, with nothing of its place: severity, rule, channel, and its key or else its bytes."""
    what = finding.bytes if finding.key is None else f"key {finding.key}"
    if finding.rule == "damaged-file":
        what = "".join(letter for letter in finding.message if not letter.isdigit())  # lengths change with any edit
    return f"{finding.severity} {finding.rule} channel {finding.channel or '-'} {what}".rstrip()


class Baseline:
    """The file's paths are relative to its own folder, so it can be used from anywhere in a checkout."""

    def __init__(self, path: Path, must_exist: bool = True) -> None:
        self._path = path
        self._inputs: dict[str, dict[str, Entries]] = {}  # by path and device
        if path.exists():
            self._inputs = _read(path)
        elif must_exist:
            raise InputError(f"{path}: there is no such baseline; make it with --write-baseline")

    def filter(self, report: Report) -> Report:
        """The report without the findings that are known."""
        known = self._inputs.get(self._name(report), {}).get(report.device, {})
        alike: dict[str, list[Finding]] = defaultdict(list)
        for finding in report.findings:
            alike[identity(finding)].append(finding)
        new = {id(each) for key, some in alike.items() for each in _surplus(some, known.get(key, []))}
        return report.with_only([finding for finding in report.findings if id(finding) in new])

    def write(self, reports: Iterable[Report]) -> None:
        """Replace the entries of these inputs, and keep those of the others."""
        for report in reports:
            if not report.error:
                entries: Entries = defaultdict(list)
                for finding in report.findings:
                    entries[identity(finding)].append(round(finding.time, 3))
                self._inputs.setdefault(self._name(report), {})[report.device] = entries
        lines = [  # one entry a line, in a fixed order, for readable diffs
            json.dumps({"path": name, "device": device, "finding": key, "times": times})
            for name, devices in sorted(self._inputs.items())
            for device, entries in sorted(devices.items())
            for key, times in sorted(entries.items())
        ]
        with atomic_path(self._path) as draft:
            draft.write_text('{"schema": 1, "known": [\n' + ",\n".join(lines) + "\n]}\n", "utf-8")

    def _name(self, report: Report) -> str:
        if not report.is_file or report.path == "<stdin>":
            return report.path
        try:
            return Path(os.path.relpath(report.path, self._path.absolute().parent)).as_posix()
        except ValueError:  # on another drive
            return Path(report.path).absolute().as_posix()


def _surplus(found: list[Finding], times: list[float]) -> list[Finding]:
    """Of findings that are alike, those beyond the known number. Those at a known time are taken as the old ones."""
    extra, known = len(found) - len(times), set(times)
    return sorted(found, key=lambda finding: round(finding.time, 3) in known)[:extra] if extra > 0 else []


def _read(path: Path) -> dict[str, dict[str, Entries]]:
    inputs: dict[str, dict[str, Entries]] = {}
    try:
        document: Any = json.loads(path.read_bytes())
        for entry in document["known"]:
            times = [float(time) for time in entry["times"]]
            inputs.setdefault(str(entry["path"]), {}).setdefault(str(entry["device"]), {})[entry["finding"]] = times
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path}: this is not a baseline of synthrx check, and is left as it is") from None
    return inputs
