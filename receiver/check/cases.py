"""Findings that are not yet final. One cause is one `Case`, which gathers symptoms until its cause is over."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from receiver.check.rules import Severity
from receiver.events import Notice, Source
from receiver.files.stream import Step
from receiver.rule_names import RuleName

_MOST_OPEN = 500  # on a live stream. A file bounds the number by itself
_MOST_HELD = 2000  # closed cases that wait to be settled


class Cause(NamedTuple):
    """The message that a finding points at."""

    number: int = 0
    time: float = 0.0
    data: bytes = b""
    origin: object = None

    @property
    def track(self) -> int | None:
        return self.origin.track if isinstance(self.origin, Step) else None


@dataclass(slots=True, eq=False)
class Case:
    """The fields are those of `Finding`."""

    rule: RuleName
    severity: Severity
    cause: Cause
    channel: int | None
    message: str
    source: Source
    fix: str = ""
    weight: float = 0.0
    details: dict[str, object] = field(default_factory=dict)
    symptoms: dict[str, int] = field(default_factory=dict)
    steps: dict[str, list[Step]] = field(default_factory=dict)
    time: float | None = None  # if not that of its cause
    presumed: Severity | None = None  # its severity if no music comes to show whether it is heard
    announced: Severity | None = None

    @classmethod
    def of(cls, notice: Notice, cause: Cause, severity: Severity) -> "Case":
        return cls(
            notice.rule, severity, cause, notice.channel, notice.message, notice.source, notice.fix, time=notice.time
        )


Callback = Callable[[Case], None]


class Cases:
    """The cases of one stream. `announce` gets each as soon as it is known, and `settle` gets it in its final form.

    A case is announced again only if it turns out worse than was said.
    """

    def __init__(self, is_live: bool, announce: Callback | None, settle: Callback | None) -> None:
        self._is_live, self._announce, self._settle = is_live, announce, settle
        self._open: dict[Case, None] = {}  # oldest first
        self._closed: list[Case] = []  # held back for a while, as a cause that is found later may explain them
        self._explaining: dict[Case, Callable[[Case], bool]] = {}

    def add(self, case: Case) -> None:
        """A case that is complete."""
        self._open[case] = None
        self.close(case)

    def open(self, case: Case) -> Case:
        """A case that stands, and may gather symptoms."""
        self._keep(case)
        self._announce_if_new(case)
        return case

    def open_undecided(self, case: Case, presumed: Severity = "warning") -> Case:
        """An info that the music to come may turn into a warning.

        In a file it waits for that. A live stream may never say, so there it is announced at once, as `presumed`.
        """
        case.presumed = presumed
        self._keep(case)
        if self._is_live:
            actual, case.severity = case.severity, presumed
            self._announce_if_new(case)
            case.severity = actual
        return case

    def warn(self, case: Case, message: str, weight: float = 0.0) -> None:
        """A listener would hear this. Of several consequences, the weightiest is the message."""
        if case.severity == "info" or weight > case.weight:
            case.message, case.weight = message, weight
        if case.severity == "info":
            case.severity = "warning"
            self.open(case)

    def link(self, case: Case, role: str, cause: Cause) -> None:
        """Keep a step that a repair will need. A live stream cannot be repaired."""
        if not self._is_live and isinstance(cause.origin, Step):
            case.steps.setdefault(role, []).append(cause.origin)

    def count(self, case: Case, symptom: str, cause: Cause) -> None:
        case.symptoms[symptom] = case.symptoms.get(symptom, 0) + 1
        self.link(case, symptom, cause)

    def open_explaining(self, case: Case, explains: Callable[[Case], bool]) -> None:
        """Open a case that explains others. Those are counted under it, and not reported by themselves."""
        self._announce_if_new(case)
        self._explaining[case] = explains

    def drop(self, case: Case) -> None:
        """Another case explains this one."""
        self._open.pop(case, None)

    def close(self, case: Case) -> None:
        if case not in self._open:
            return
        del self._open[case]
        self._announce_if_new(case)
        if self._settle:
            self._closed.append(case)
            if len(self._closed) > _MOST_HELD:
                self._settle_closed()

    def close_all(self, has_notes: bool) -> None:
        """A stream with no notes prepares the instrument for other music, so there a presumed warning stands."""
        for case in list(self._open):
            if case.presumed == "warning" and not has_notes:
                case.severity = "warning"
            self.close(case)
        self._settle_closed()
        self._closed, self._explaining = list(self._explaining), {}
        self._settle_closed()

    def _settle_closed(self) -> None:
        closed, self._closed = self._closed, []
        for case in closed:
            if parent := self._explained_by(case):
                self.count(parent, case.rule, case.cause)
            elif self._settle:
                self._settle(case)

    def _keep(self, case: Case) -> None:
        self._open[case] = None
        if self._is_live and len(self._open) > _MOST_OPEN:
            self.close(next(iter(self._open)))

    def _explained_by(self, case: Case) -> Case | None:
        if not self._explaining:  # as for nearly every song, so be quick
            return None
        return next((parent for parent, explains in self._explaining.items() if explains(case)), None)

    def _announce_if_new(self, case: Case) -> None:
        is_news = case.announced is None or (case.announced == "info" and case.severity != "info")
        if self._announce and is_news and not self._explained_by(case):
            case.announced = case.severity
            self._announce(case)
