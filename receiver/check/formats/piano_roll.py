"""A report's notes, findings and repairs as SVG."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape

from receiver.check.findings import Change, Finding
from receiver.check.roll import Roll
from receiver.files.text import printable
from receiver.wire.names import KEY_NAMES

_FULL_WIDTH = 1060  # pixels: a short stream fills the page, and a long one scrolls
_WIDEST = 30_000
_PIXELS_A_SECOND = 24
_MARGIN = 16
_TOP = 58  # the ruler, the labels and the marks
_REPAIR_ROW = 16
_MARK_SHAPES = {"error": "h7v-14h-14v14z", "warning": "l8 -14h-16z", "info": "a6 6 0 1 0 -.1 0z"}
_MARK_SHAPES["repair"] = "l7 -7l-7 -7l-7 7z"


def channel_colour(channel: int) -> str:
    """Red and amber are kept for findings, and grey for the usual drum channel."""
    if channel == 10:
        return "hsl(220 8% 55%)"
    return f"hsl({70 + (145 + (channel - 1) * 155) % 250} 60% {(45, 36, 58)[(channel - 1) % 3]}%)"


def mark_shape(severity: str, x: float, y: float) -> str:
    """Shape as well as colour tells the severities apart."""
    return f'<path class="mark {severity}" d="M{x:.1f} {y}{_MARK_SHAPES[severity]}"/>'


class PianoRoll:
    def __init__(self, roll: Roll, marks: Sequence[tuple[str, Finding]], changes: Sequence[tuple[str, Change]]) -> None:
        """Each finding and change comes with the id of its row in the page."""
        self._roll, self._marks, self._changes = roll, marks, changes
        keys = {span.key for span in (*roll.spans.values(), *roll.others)}
        keys |= {mark.key for _, mark in marks if mark.key is not None}
        self._top = _TOP + _REPAIR_ROW * bool(changes)
        self._low, self._high = max(0, min(keys, default=60) - 4), min(127, max(keys, default=60) + 4)
        self._row = min(12, max(4, 380 // (self._high - self._low + 1)))
        self._length = roll.length or 1.0
        self._width = min(_WIDEST, max(_FULL_WIDTH, round(self._length * _PIXELS_A_SECOND)))
        self._scale = (self._width - 3 * _MARGIN) / self._length
        self._height = self._top + (self._high - self._low + 1) * self._row

    def keys(self) -> str:
        """The names at the left, which do not scroll."""
        every = 12 if self._row < 12 else 1
        names = "".join(
            f'<text x="34" y="{self._y(key) + self._row / 2 + 4}" text-anchor="end">{KEY_NAMES[key]}</text>'
            for key in range(self._low, self._high + 1)
            if key % every == 0
        )
        return f'<svg class="keys" width="38" height="{self._height + 4}" aria-hidden="true">{names}</svg>'

    def picture(self) -> str:
        body = "".join([*self._grid(), *self._labels(), *self._notes(), *self._repairs(), *self._findings()])
        return f'<svg width="{self._width}" height="{self._height + 4}" aria-label="Piano roll">{body}</svg>'

    def _x(self, position: float) -> float:
        return _MARGIN + position * self._scale

    def _y(self, key: int) -> int:
        return self._top + (self._high - key) * self._row

    def _grid(self) -> Iterator[str]:
        for key in range(self._low, self._high + 1):
            if key % 12 in (1, 3, 6, 8, 10):
                yield f'<rect class="black" y="{self._y(key)}" width="{self._width}" height="{self._row}"/>'
        least = max(80 / self._scale, 0.001 if self._roll.timed else 1)
        power = 10 ** math.floor(math.log10(least))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
        for index in range(int(self._length / step + 1e-9) + 1):
            at = index * step
            label = f"{at:g} s" if self._roll.timed else f"{at:.0f}" if 0 < at < self._length else ""
            yield f'<path class="grid" d="M{self._x(at):.1f} 16V{self._height}"/>'
            yield f'<text x="{self._x(at):.1f}" y="12" text-anchor="middle">{label}</text>'

    def _labels(self) -> Iterator[str]:
        free = 0.0
        for time, label in self._roll.labels:
            if (x := self._x(time)) >= free:
                shown = printable(label)[:40]
                free = x + 7 * len(shown) + 12
                yield f'<text class="label" x="{x + 3:.1f}" y="30">{escape(shown)}</text>'

    def _notes(self) -> Iterator[str]:
        strokes: dict[tuple[str, int], list[str]] = defaultdict(list)  # one path each keeps a long song's page small
        for span in self._roll.spans.values():
            y = self._y(span.key) + self._row / 2
            start = self._x(span.start)
            lifted, end = (self._width if at is None else self._x(at) for at in (span.lifted, span.end))
            strokes["down", span.channel].append(f"M{start:.1f} {y:g}h{max(2, lifted - start - 0.5):.1f}")
            if end > lifted:
                strokes["tail", span.channel].append(f"M{lifted:.1f} {y:g}H{end:.1f}")
        for (kind, channel), parts in sorted(strokes.items(), reverse=True):
            style = f'stroke="{channel_colour(channel)}" stroke-width="{self._row - 1}"'
            yield f'<path class="{kind}" {style} d="{"".join(parts)}"/>'

    def _repairs(self) -> Iterator[str]:
        outlines = []
        for span in self._roll.others:
            start, end = self._x(span.start), self._width if span.end is None else self._x(span.end)
            outlines.append(f"M{start:.1f} {self._y(span.key)}v{self._row}h{max(3, end - start):.1f}v{-self._row}z")
        if outlines:
            yield f'<path class="other" d="{"".join(outlines)}"/>'
        for row_id, change in self._changes:
            x = self._x(change.time + self._roll.lead_in)
            yield f'<a id="at-{row_id}" href="#{row_id}" class="repair">'
            yield f"<title>{change.rule}: {escape(printable(change.message))}</title>"
            yield f'<path class="line" d="M{x:.1f} {self._top - 4}V{self._height}"/>'
            yield mark_shape("repair", x, self._top - 4) + "</a>"

    def _findings(self) -> Iterator[str]:
        for row_id, finding in reversed(self._marks):  # the worst are listed first, and so drawn on top
            x = self._x(finding.time if self._roll.timed else finding.number)
            yield f'<a id="at-{row_id}" href="#{row_id}" class="{finding.severity}">'
            yield f"<title>{escape(printable(str(finding)))}</title>"
            yield f'<path class="line" d="M{x:.1f} {_TOP - 4}V{self._height}"/>'
            if finding.key is not None:
                yield f'<circle cx="{x:.1f}" cy="{self._y(finding.key) + self._row / 2:g}" r="{self._row / 2 + 4:g}"/>'
            yield mark_shape(finding.severity, x, _TOP - 4) + "</a>"
