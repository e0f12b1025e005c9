"""Compares the file before and after a repair, and says what is wrong with the repair, if anything."""

from collections import Counter
from collections.abc import Sequence

from receiver.check.findings import Finding, Report
from receiver.files.stream import Stream, is_note_on
from receiver.wire.names import listed

# No repair can cause these, only uncover them: memory protect once a dump is valid, a rest once no note hangs in it.
_ONLY_UNCOVERED = ("memory-protected", "long-silence")
_POLYPHONY = "polyphony-exceeded"
# `check` finds these only while it knows the song's standard, which a new reset or bank can change.
KNOWN_BY_STANDARD = ("drums-play-pitched", "melody-plays-as-drums", "missing-tone")


def objection(findings: Sequence[Finding], before: Report, after: Report) -> str:
    """Completes "Its repair would ...". Empty if the repair of these findings, of one rule, is good."""
    if new := new_faults(before, after):
        return f"bring {listed(new)}"
    # Without the song's own reset, `check` no longer knows what was meant. A warning that goes so is not cured.
    gone = faults(before) - faults(after)
    if findings[0].rule == "not-recognised" and (hidden := [each for each in KNOWN_BY_STANDARD if each in gone]):
        return f"hide {listed(hidden)}"
    return "" if has_helped(findings, before, after) else "not cure it"


def faults(report: Report) -> Counter[str]:
    """The errors and warnings, by rule."""
    return Counter(finding.rule for finding in report.findings if finding.severity != "info")


def new_faults(before: Report, after: Report) -> list[str]:
    """The rules that have more errors, more warnings or more silent notes than before."""
    allowed = faults(before)
    for finding in before.findings:
        allowed.update(finding.symptoms)  # one finding may stand for those of other rules
    errors = [Counter(each.rule for each in report.findings if each.severity == "error") for report in (before, after)]
    new = [*(faults(after) - allowed), *(errors[1] - errors[0])]
    if _silent_notes(after) > _silent_notes(before) and allowed["silent-note"] == faults(before)["silent-note"]:
        new.append("silent-note")
    if allowed[_POLYPHONY] and _voices_lost(after) <= _voices_lost(before):  # one passage now counts as two
        new = [rule for rule in new if rule != _POLYPHONY]
    return [rule for rule in dict.fromkeys(new) if rule not in _ONLY_UNCOVERED]


def _silent_notes(report: Report) -> int:
    return sum(finding.symptoms.get("silent notes", 0) for finding in report.findings if finding.severity != "info")


def _voices_lost(report: Report) -> int:
    return sum(sum(finding.symptoms.values()) for finding in report.findings if finding.rule == _POLYPHONY)


def has_helped(findings: Sequence[Finding], before: Report, after: Report) -> bool:
    rule = findings[0].rule
    if any(finding.severity != "info" for finding in findings):
        return faults(after)[rule] < faults(before)[rule]
    old, new = (sum(each.rule == rule and each.repair != "none" for each in it.findings) for it in (before, after))
    return new < old


def keeps_notes(before: Stream, after: Stream, lead_in: int) -> bool:
    """Whether every Note On is still there, at its tick."""
    old, new = (
        Counter((step.tick or 0) + shift for step in stream.steps if is_note_on(step.data) and step.data[1:].isascii())
        for stream, shift in ((before, lead_in), (after, 0))
    )
    return before.kind != "smf" or old <= new
