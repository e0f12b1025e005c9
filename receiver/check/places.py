"""Turns a case into a finding, with its place in the file."""

from typing import Any

from receiver.check.cases import Case, Cause
from receiver.check.findings import Finding
from receiver.check.rules import RULES
from receiver.files.stream import Step, Stream
from receiver.wire.names import capitalised, hex_text

_MOST_BYTES = 40


class Locator:
    """Knows the bars, track names and captions of one stream. With no stream, messages only have numbers."""

    def __init__(self, stream: Stream | None) -> None:
        self._stream = stream
        texts = stream.texts[::-1] if stream else []  # reversed, so that a track's first name wins
        self._captions = {text.line: text.text for text in texts if text.line}
        self._track_names = {text.track: text.text.strip() for text in texts if text.kind == "track name"}

    def finding(self, case: Case) -> Finding:
        rule, cause = RULES[case.rule], case.cause
        data = cause.data
        steps = {"cause": (cause.origin,)} if self._stream and isinstance(cause.origin, Step) else {}
        return Finding(
            rule.name,
            "warning" if case.severity == "error" and case.source.basis == "assumed" else case.severity,
            cause.time if case.time is None else case.time,
            case.channel,
            capitalised(case.message),
            case.fix or rule.fix,
            case.source,
            hex_text(data, _MOST_BYTES),
            cause.number,
            data[1] if len(data) == 3 and 0x80 <= data[0] < 0xB0 else None,
            **self._place(cause),
            weight=case.weight,
            details=dict(case.details),
            symptoms=dict(case.symptoms),
            steps=steps | {role: tuple(some) for role, some in case.steps.items()},
        )

    def _place(self, cause: Cause) -> dict[str, Any]:
        step, stream = cause.origin, self._stream
        if stream is None or not isinstance(step, Step):
            return {"place": f"message {cause.number}" if cause.number else ""}
        bar, beat = stream.bar_and_beat(step) or (None, None)
        label = self._captions.get(step.line or 0) or self._track_names.get(step.track, "")
        numbers = {"bar": bar, "beat": beat, "track": step.track, "offset": step.offset, "line": step.line}
        return {"place": stream.place(step), "label": label[:80], **numbers}
