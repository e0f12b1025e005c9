"""`damaged-file`: the faults that the reader worked around, and the stray events that come of them."""

from itertools import pairwise

from receiver.check.cases import Case, Cause
from receiver.check.context import MIDI_STANDARD, Context
from receiver.check.rules import Severity
from receiver.events import Source
from receiver.files.stream import LONG_SILENCE, Step

_SEVERITIES: dict[str, Severity] = {"refused": "error", "heard": "warning", "none": "info"}


class FileDamage:
    def __init__(self, context: Context) -> None:
        self._cases, stream = context.cases, context.stream
        self._found: list[Case] = []
        if stream is None or not stream.damage:
            return
        source = Source("Standard MIDI Files 1.0") if stream.kind == "smf" else MIDI_STANDARD
        for damage in stream.damage:
            cause = Cause(0, damage.time, b"", Step(damage.time, b"", damage.track, damage.offset))
            self._found.append(Case("damaged-file", _SEVERITIES[damage.effect], cause, None, damage.message, source))
        self._explain_strays(stream.steps)

    def end(self) -> None:
        for case in self._found:
            self._cases.add(case)

    def _explain_strays(self, steps: list[Step]) -> None:
        """Bytes that are no MIDI decode into events with random, mostly huge, times. They are no part of the music."""
        serious = [case for case in self._found if case.severity != "info"]
        tracks = {case.cause.track for case in serious}
        strays = (after for before, after in pairwise(steps) if after.time - before.time > LONG_SILENCE)
        first = next((step for step in strays if step.track in tracks), None)
        if first is None or any(step.time >= first.time and step.track not in tracks for step in steps):
            return
        case = next(case for case in serious if case.cause.track == first.track)
        self._found.remove(case)
        case.details = {"strays_from": round(first.time, 6)}
        self._cases.open_explaining(case, lambda other: other.cause.time >= first.time)
