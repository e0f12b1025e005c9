"""One finding, and the report that collects them for one input."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

from receiver.check.roll import Roll
from receiver.check.rules import RULES, SEVERITIES, Severity, at_or_above
from receiver.events import Source

MOST_KEPT = 1000  # of each rule. Beyond it findings are counted, so an endless stream takes bounded memory
_MOST_WORDINGS = 5000


@dataclass(frozen=True, slots=True)
class Finding:
    """A field that does not apply is None or empty. `label` comes from the file, so escape it for output."""

    rule: str
    severity: Severity
    time: float
    channel: int | None
    message: str
    fix: str
    source: Source
    bytes: str = ""  # in hex; the middle of a long message is left out
    number: int = 0  # of the message in the stream, from 1
    key: int | None = None
    place: str = ""  # for people: "bar 3:2, track 4, byte 1207" or "line 12"
    bar: int | None = None
    beat: int | None = None
    track: int | None = None
    offset: int | None = None
    line: int | None = None
    label: str = ""  # the track's name, or the comment on the script's line

    @property
    def assumed(self) -> bool:
        """Whether it rests on a value that no manual gives. Such a finding is never an error."""
        return self.source.basis == "assumed"

    def as_dict(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return values | {"time": round(self.time, 6), "source": str(self.source), "basis": self.source.basis}

    def __str__(self) -> str:
        return f"{self.severity}[{self.rule}]: {self.message} [{self.source}]"


@dataclass
class Group:
    """The findings of one rule at one severity. `count` includes those that were not kept."""

    findings: list[Finding]
    count: int
    channels: list[int]


@dataclass
class Report:
    path: str
    device: str
    findings: list[Finding] = field(default_factory=list)
    messages: int = 0
    error: str = ""  # why the input could not be checked, or why its sender failed
    timed: bool = True
    is_file: bool = True  # False: `path` names a port or a command
    roll: Roll | None = field(default=None, repr=False)
    _counts: Counter[tuple[Severity, str]] = field(default_factory=Counter, repr=False)
    _channels: set[tuple[Severity, str, int | None]] = field(default_factory=set, repr=False)
    _wordings: set[str] = field(default_factory=set, repr=False)

    def add(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            kind = (finding.severity, finding.rule)
            self._counts[kind] += 1
            self._channels.add((*kind, finding.channel))
            # A flood of clock bytes must not hide the one other message that is not recognised.
            is_new = finding.message not in self._wordings and len(self._wordings) < _MOST_WORDINGS
            if is_new:
                self._wordings.add(finding.message)
            if is_new or self._counts[kind] <= MOST_KEPT:
                self.findings.append(finding)

    def count(self, severity: Severity) -> int:
        return sum(count for (level, _), count in self._counts.items() if level == severity)

    def passes(self, fail_on: str = "error") -> bool:
        return not any(self.count(severity) for severity in at_or_above(fail_on)) and not self.error

    def groups(self) -> list[Group]:
        """Worst first, and within a severity in the order of the catalogue."""
        names, groups = list(RULES), []
        for kind in sorted(self._counts, key=lambda kind: (SEVERITIES.index(kind[0]), names.index(kind[1]))):
            findings = [finding for finding in self.findings if (finding.severity, finding.rule) == kind]
            channels = [channel for channel in range(1, 17) if (*kind, channel) in self._channels]
            groups.append(Group(findings, self._counts[kind], channels))
        return groups

    def as_dict(self) -> dict[str, Any]:
        """One entry of `files` in `check --format json`."""
        omitted = Counter[str]()
        for group in self.groups():
            omitted[group.findings[0].rule] += group.count - len(group.findings)
        return {
            "path": self.path,
            "device": self.device,
            "messages": self.messages,
            "counts": {severity: self.count(severity) for severity in SEVERITIES},
            "findings": [finding.as_dict() for finding in self.findings],
            **({"omitted": dict(+omitted)} if omitted.total() else {}),
            **({"error": self.error} if self.error else {}),
        }
