"""The report as one HTML file, with no script and nothing fetched."""

from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from receiver.check.findings import Change, Finding, Group, Report
from receiver.check.formats import text
from receiver.check.formats.piano_roll import PianoRoll, channel_colour, mark_shape
from receiver.check.rules import RULES, SEVERITIES
from receiver.check.words import plural
from receiver.files.text import printable

_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>synthrx check</title>"""


def as_html(reports: Sequence[Report], fail_on: str) -> str:
    style = Path(__file__).with_suffix(".css").read_text("utf-8")
    parts = [_HEAD, f"<style>\n{style}</style>", "<h1>MIDI conformance report</h1>"]
    parts.append(f'<p class="dim">{text.total(reports, fail_on).replace("`", "")}. Fails on: {fail_on}.</p>')
    if len(reports) > 1:
        parts.append("<table>")
        for number, report in enumerate(reports, 1):
            link = f'<a href="#file{number}">{_safe(report.path)}</a> <span class="dim">{_safe(report.device)}</span>'
            outcome = "not checked" if report.error else text.tally([report])
            parts.append(f"<tr><td>{_badge(report, fail_on)}<td>{link}<td>{outcome}")
        parts.append("</table>")
    for number, report in enumerate(reports, 1):
        parts += _section(report, f"file{number}", fail_on)
    return "\n".join([*parts, "</html>"]).encode("ascii", "xmlcharrefreplace").decode()  # safe through any pipe


def _safe(words: str) -> str:
    return escape(printable(words))


def _badge(report: Report, fail_on: str) -> str:
    verdict = "passed" if report.passes(fail_on) else "failed"
    return f'<span class="badge {verdict}">{verdict}</span>'


def _section(report: Report, section_id: str, fail_on: str) -> Iterator[str]:
    yield f'<h2 id="{section_id}">{_safe(report.path)} {_badge(report, fail_on)}</h2>'
    if report.error:
        yield f"<p>{_safe(report.error)}</p>"
    if report.messages or not report.error:
        sent = f"{plural(report.messages, 'message')} to {_safe(report.device)}"
        yield f'<p class="dim">{sent}: {text.tally([report])}</p>'
    groups = report.groups()
    rows = [
        [(f"{section_id}-{index}-{number}", finding) for number, finding in enumerate(group.findings, 1)]
        for index, group in enumerate(groups, 1)
    ]
    changes = [(f"{section_id}-repair-{number}", change) for number, change in enumerate(report.changes, 1)]
    if report.roll and (report.roll.spans or report.findings):
        picture = PianoRoll(report.roll, [row for some in rows for row in some], changes)
        yield f'<div class="roll">{picture.keys()}<div tabindex="0">{picture.picture()}</div></div>'
        yield f'<div class="legend">{"".join(f"<span>{item}</span>" for item in _legend(report))}</div>'
    if changes:
        yield from _changes(report, changes)
    for group, some in zip(groups, rows, strict=True):
        yield from _group(report, group, some)


def _legend(report: Report) -> Iterator[str]:
    roll = report.roll
    assert roll
    yield "<i></i>key down"
    yield '<i class="tail"></i>held by a pedal'
    if roll.others:
        yield f'<i class="other"></i>the note {"before" if report.is_repaired else "after"} its repair'
    for severity in (*SEVERITIES, *["repair"] * bool(report.changes)):
        yield f'<svg width="20" height="16">{mark_shape(severity, 8, 15)}</svg>{severity}'
    for channel in sorted({span.channel for span in roll.spans.values()}):
        yield f'<i style="background:{channel_colour(channel)}"></i>ch {channel}'
    if not roll.timed:
        yield "The input has no times, so the ruler counts messages."
    if roll.left_out:
        yield f"The last {plural(roll.left_out, 'note')} are not drawn."


def _changes(report: Report, rows: list[tuple[str, Change]]) -> Iterator[str]:
    title = (
        f"{plural(len(rows), 'change')} that <code>synthrx fix</code> {'made' if report.is_repaired else 'would make'}"
    )
    yield f'<details class="repair" open><summary><span class="badge">repair</span> {title}</summary>'
    yield "<div><table><tr><th>Where<th>Rule<th>What"
    for row_id, change in rows:
        guess = ' <span class="dim">(a guess)</span>' * change.unsafe
        yield (
            f'<tr id="{row_id}"><td><a href="#at-{row_id}">{_safe(change.place) or "the whole file"}</a>'
            f"<td>{change.rule}<td>{_safe(change.message)}{guess}"
        )
    yield "</table></div></details>"


def _group(report: Report, group: Group, rows: list[tuple[str, Finding]]) -> Iterator[str]:
    first = group.findings[0]
    count = f' <span class="dim">({text.repeats(group)})</span>' if group.count > 1 else ""
    yield f'<details class="{first.severity}"{" open" * (first.severity != "info")}>'
    yield f'<summary><span class="badge">{first.severity}</span> <b>{first.rule}</b>:'
    repair = f' <span class="dim">Fixable: {text.repair(group).replace("`", "")}</span>' * bool(text.repair(group))
    yield RULES[first.rule].summary + count + repair
    yield "</summary><div><table><tr><th>Where<th>What<th>Bytes<th>Fix<th>Source"
    for row_id, finding in rows:
        label = f' <span class="dim">{_safe(finding.label)}</span>' if finding.label else ""
        effects = f' <span class="dim">({text.symptoms(finding)})</span>' if text.symptoms(finding) else ""
        yield (
            f'<tr id="{row_id}"><td><a href="#at-{row_id}">{_safe(text.where(finding, report))}</a>{label}'
            f"<td>{_safe(finding.message)}{effects}<td><code>{finding.bytes}</code><td>{_safe(finding.fix)}"
            f'<td title="{_safe(text.basis(finding, report))}">{_safe(str(finding.source))}'
        )
    more = group.count - len(rows)
    yield "</table></div>" + (f'<p class="dim">{more:,} more are not listed.</p>' if more else "") + "</details>"
