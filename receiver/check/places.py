"""Turns what the engine noticed into a finding, with its severity, its fix and its place in the file."""

from typing import Any, NamedTuple

from receiver.check.findings import Finding
from receiver.check.rules import RULES
from receiver.events import Notice, Source
from receiver.files.stream import Damage, Step, Stream
from receiver.wire.names import hex_text

_MOST_BYTES = 40
_FILE_FORMATS = {"smf": Source("Standard MIDI Files 1.0"), "syx": Source("MIDI 1.0")}


class Cause(NamedTuple):
    """The message that a finding points at."""

    number: int = 0
    time: float = 0.0
    data: bytes = b""
    origin: object = None


class Locator:
    def __init__(self, stream: Stream | None) -> None:
        self._stream = stream
        texts = stream.texts[::-1] if stream else []  # reversed, so that a track's first name wins
        self._captions = {text.line: text.text for text in texts if text.line}
        self._track_names = {text.track: text.text.strip() for text in texts if text.kind == "track name"}

    def finding(self, notice: Notice, cause: Cause) -> Finding:
        rule, data = RULES[notice.rule], cause.data
        return Finding(
            rule.name,
            "warning" if rule.severity == "error" and notice.source.basis == "assumed" else rule.severity,
            notice.time,
            notice.channel,
            notice.message[:1].upper() + notice.message[1:],
            notice.fix or rule.fix,
            notice.source,
            hex_text(data, _MOST_BYTES),
            cause.number,
            data[1] if len(data) == 3 and 0x80 <= data[0] < 0xB0 else None,
            **self._place(cause),
        )

    def damage(self, damage: Damage, kind: str) -> Finding:
        notice = Notice(damage.time, "damaged-file", damage.message, _FILE_FORMATS[kind])
        return self.finding(notice, Cause(origin=Step(damage.time, b"", damage.track, damage.offset)))

    def _place(self, cause: Cause) -> dict[str, Any]:
        step, stream = cause.origin, self._stream
        if stream is None or not isinstance(step, Step):
            return {"place": f"message {cause.number}" if cause.number else ""}
        bar, beat = stream.bar_and_beat(step) or (None, None)
        label = self._captions.get(step.line or 0) or self._track_names.get(step.track, "")
        numbers = {"bar": bar, "beat": beat, "track": step.track, "offset": step.offset, "line": step.line}
        return {"place": stream.place(step), "label": label[:80], **numbers}
