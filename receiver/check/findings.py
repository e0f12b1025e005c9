"""One finding, and the report that collects them for one input."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from receiver.check.roll import Roll
from receiver.check.rules import RULES, SEVERITIES, Repair, Severity, at_or_above
from receiver.events import Source
from receiver.files.stream import Step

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
    repair: Repair = "none"
    weight: float = 0.0  # orders the findings of one rule: seconds lost, notes affected, cents, and so on
    details: Mapping[str, Any] = field(default_factory=dict, hash=False)  # the message's figures, by name
    symptoms: Mapping[str, int] = field(default_factory=dict, hash=False)  # what else its cause led to, and how often
    # For a repair: the file's steps at the cause ("cause"), at each symptom, and in other roles that the rule has.
    steps: Mapping[str, Sequence[Step]] = field(default_factory=dict, hash=False, repr=False)

    @property
    def fixable(self) -> bool:
        """Whether `synthrx fix` repairs it without `--unsafe`."""
        return self.repair == "safe"

    @property
    def cause(self) -> Step:
        """The file's step that it points at."""
        return self.steps["cause"][0] if "cause" in self.steps else Step(self.time, b"")

    @property
    def assumed(self) -> bool:
        """Whether it rests on a value that no manual gives. Such a finding is never an error."""
        return self.source.basis == "assumed"

    def as_dict(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "steps"}
        rounded = {"time": round(self.time, 6), "weight": round(self.weight, 3)}
        return values | rounded | {"source": str(self.source), "basis": self.source.basis, "fixable": self.fixable}

    def __str__(self) -> str:
        return f"{self.severity}[{self.rule}]: {self.message} [{self.source}]"


@dataclass(frozen=True, slots=True)
class Change:
    """One repair by `synthrx fix`. Its time and place are those in the original file."""

    rule: str
    message: str
    time: float = 0.0
    channel: int | None = None
    key: int | None = None
    place: str = ""
    unsafe: bool = False  # it is a guess at what the author meant

    def as_dict(self) -> dict[str, Any]:
        return asdict(self) | {"time": round(self.time, 6)}


@dataclass
class Group:
    """The findings of one rule at one severity, the weightiest first. `count` includes those that were not kept."""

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
    keeps_all: bool = False  # True: there is no limit on the findings of one rule
    known: int = 0  # findings that a baseline has taken out
    remarks: list[str] = field(default_factory=list)  # for the person: what was assumed in reading the file
    changes: Sequence[Change] = ()  # those that `fix` has made, or for a page of `check` those that it would make
    is_repaired: bool = False  # the findings are of the file after the changes
    _repairs: Counter[Repair] = field(default_factory=Counter, repr=False)

    def add(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            kind = (finding.severity, finding.rule)
            self._counts[kind] += 1
            self._repairs[finding.repair] += 1
            self._channels.add((*kind, finding.channel))
            # A flood of clock bytes must not hide the one other message that is not recognised.
            is_new = finding.message not in self._wordings and len(self._wordings) < _MOST_WORDINGS
            if is_new:
                self._wordings.add(finding.message)
            if is_new or self.keeps_all or self._counts[kind] <= MOST_KEPT:
                self.findings.append(finding)

    def with_only(self, findings: Sequence[Finding]) -> "Report":
        """A copy without the other findings, which count as known."""
        known = self.known + len(self.findings) - len(findings)
        empty: dict[str, Any] = {"_counts": Counter(), "_channels": set(), "_wordings": set(), "_repairs": Counter()}
        copy = replace(self, findings=[], known=known, **empty)
        copy.add(findings)
        return copy

    def count(self, severity: Severity) -> int:
        return sum(count for (level, _), count in self._counts.items() if level == severity)

    def count_repairs(self, repair: Repair) -> int:
        return self._repairs[repair]

    def passes(self, fail_on: str = "error") -> bool:
        return not any(self.count(severity) for severity in at_or_above(fail_on)) and not self.error

    def groups(self) -> list[Group]:
        """Worst first, and within a severity in the order of the catalogue."""
        names, groups = list(RULES), []
        for kind in sorted(self._counts, key=lambda kind: (SEVERITIES.index(kind[0]), names.index(kind[1]))):
            findings = [finding for finding in self.findings if (finding.severity, finding.rule) == kind]
            findings.sort(key=lambda finding: -finding.weight)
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
            **({"remarks": self.remarks} if self.remarks else {}),
            **({"known": self.known} if self.known else {}),
            **({"error": self.error} if self.error else {}),
        }
