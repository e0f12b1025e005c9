"""The report as a compiler would print it, and the wording that the other formats share."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from receiver.check.findings import Finding, Group, Report
from receiver.check.rules import RULES, SEVERITIES, Repair
from receiver.check.words import plural
from receiver.files.text import printable

_MOST_REPEATS = {"error": 8, "warning": 3, "info": 3}
_STYLES = {"error": "1;31", "warning": "1;33", "info": "1;36", "strong": "1", "frame": "34"}
_STYLES |= {"fixed": "1;32", "not-fixed": "1;33"}
_REPAIRS: Mapping[Repair, str] = {"safe": "by `synthrx fix`", "unsafe": "by `synthrx fix --unsafe`, with a guess"}


def painted(style: str, text: str, colour: bool) -> str:
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if colour else text


def tally(reports: Sequence[Report]) -> str:
    counts = {severity: sum(report.count(severity) for report in reports) for severity in SEVERITIES}
    found = ", ".join(plural(count, severity) for severity, count in counts.items() if count)
    if known := sum(report.known for report in reports):
        return f"{found or 'no new findings'} (and {known:,} in the baseline)"
    return found or "no findings"


def repairable(reports: Sequence[Report]) -> str:
    """Such as "; 3 fixable with `synthrx fix`, 1 more with --unsafe". Empty if there is none."""
    safe, unsafe = (sum(report.count_repairs(repair) for report in reports) for repair in ("safe", "unsafe"))
    if safe:
        return f"; {safe:,} fixable with `synthrx fix`" + f", {unsafe:,} more with --unsafe" * bool(unsafe)
    return f"; {unsafe:,} fixable with `synthrx fix --unsafe`" * bool(unsafe)


def summary(report: Report) -> str:
    sent = f"{plural(report.messages, 'message')} to {report.device}"
    return printable(f"{report.path}: {tally([report])} in {sent}{repairable([report])}")


def repair(group: Group) -> str:
    """Such as "by `synthrx fix`" or "2 by `synthrx fix`". Empty if there is none."""
    counts = Counter(finding.repair for finding in group.findings)
    some = [(counts[mark], words) for mark, words in _REPAIRS.items() if counts[mark]]
    return "; ".join(words if count == counts.total() else f"{count:,} {words}" for count, words in some)


def total(reports: Sequence[Report], fail_on: str) -> str:
    unread = sum(report.is_file and bool(report.error) for report in reports)
    failed = sum(not report.passes(fail_on) for report in reports) - unread
    outcome = f"{len(reports) - failed - unread} passed, {failed} failed" + (f", {unread} not checked" * bool(unread))
    kind = "file" if all(report.is_file for report in reports) else "sender"
    inputs = len({report.path for report in reports})
    devices = f" on {len(reports) // inputs} devices" if 0 < 2 * inputs <= len(reports) else ""
    found = tally(reports) + repairable(reports)
    return f"{plural(inputs if devices else len(reports), kind)}{devices}: {outcome}; {found}"


def statistics(reports: Sequence[Report]) -> list[dict[str, str | int]]:
    """Totals for each rule and severity: the worst severity first, then the rule that most files break."""
    counts, files = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    seen = set()
    for report in reports:
        for group in report.groups():
            kind = (group.findings[0].severity, group.findings[0].rule)
            counts[kind] += group.count
            files[kind] += (kind, report.path) not in seen
            seen.add((kind, report.path))
    order = sorted(counts, key=lambda kind: (SEVERITIES.index(kind[0]), -files[kind], -counts[kind], kind[1]))
    return [{"rule": kind[1], "severity": kind[0], "count": counts[kind], "files": files[kind]} for kind in order]


def as_statistics(reports: Sequence[Report], fail_on: str) -> str:
    rows, width = statistics(reports), max(map(len, RULES))
    lines = [f"{'count':>7}  {'files':>5}  {'severity':8}  rule"] if rows else []
    for row in rows:
        summary = RULES[str(row["rule"])].summary
        lines.append(f"{row['count']:7,}  {row['files']:5,}  {row['severity']:8}  {row['rule']:{width}}  {summary}")
    return "\n".join([*lines, *[""] * bool(rows), total(reports, fail_on)])


def symptoms(finding: Finding) -> str:
    """Such as "settings lost: 2, notes affected: 412". Empty if the message says it all."""
    if sum(finding.symptoms.values()) < 2:
        return ""
    return ", ".join(f"{name}: {count:,}" for name, count in finding.symptoms.items())


def where(finding: Finding, report: Report) -> str:
    time = f"{finding.time:.3f} s" if report.timed else ""
    channel = f"channel {finding.channel}" if finding.channel else ""
    return ", ".join(filter(None, [finding.place, time, channel]))


def basis(finding: Finding, report: Report) -> str:
    """The page, and how well it is known."""
    page, kind, note = finding.source
    if kind == "assumed":
        return "assumed" + (f", from {page}" if page else "") + (f". {note}" if note else "")
    if kind == "related":
        return f"{page}, for a related model"
    return page if "MIDI" in page else f"{report.device}, {page}"


def repeats(group: Group) -> str:
    """Such as "12 times, on channels 1, 3"."""
    channels = f", on channel{'s' * (len(group.channels) > 1)} {', '.join(map(str, group.channels))}"
    return f"{group.count:,} times{channels if group.channels else ''}"


def details(report: Report, *, every: bool = False, colour: bool = False, with_info: bool = True) -> Iterator[str]:
    """Each rule's worst finding in full, and the next few that are worded differently. With `every`, all of them."""

    paint = partial(painted, colour=colour)

    def row(mark: str, text: str) -> str:
        return f"{paint('frame', f'{mark:>8}')} {printable(text)}"

    name = report.path if report.is_file else ""
    for group in report.groups():
        first, *others = group.findings
        if first.severity == "info" and not with_info:
            continue
        title = paint(first.severity, f"{first.severity}[{first.rule}]")
        yield f"{title}: {paint('strong', printable(first.message))}"
        yield row("-->", ", ".join(filter(None, [name, where(first, report)])))
        if first.bytes:
            yield row("bytes:", first.bytes + (f"  # {first.label}" if first.label else ""))
        if effects := symptoms(first):
            yield row("effect:", effects)
        yield row("fix:", first.fix)
        if repairs := repair(group):
            yield row("fixable:", repairs)
        yield row("source:", basis(first, report))
        shown = others if every else _varied(first, others)
        for other in shown:
            yield row("also:", f"{other.message} ({where(other, report)})")
        if group.count > 1:
            yield row("count:", repeats(group))
        yield ""


def whole(report: Report, every: bool = False, colour: bool = False, with_info: bool = True) -> str:
    return "\n".join([*details(report, every=every, colour=colour, with_info=with_info), summary(report)])


def as_text(reports: Sequence[Report], fail_on: str, every: bool, with_info: bool = True) -> str:
    blocks = []
    for report in reports:
        blocks += [whole(report, every, with_info=with_info)] if report.messages or not report.error else []
        blocks += [printable(report.error)] if report.error else []
    return "\n\n".join([*blocks, total(reports, fail_on)])


def _varied(first: Finding, others: list[Finding]) -> list[Finding]:
    if first.severity != "error":
        by_wording = {finding.message: finding for finding in reversed(others) if finding.message != first.message}
        others = sorted(by_wording.values(), key=lambda finding: (-finding.weight, finding.time, finding.number))
    return others[: _MOST_REPEATS[first.severity]]
