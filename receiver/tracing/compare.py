"""One stream through several devices, keeping only the places where they part ways."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from receiver.engine.events import Changed, Event, NoteEnded, NoteStarted, Received, Sent, Source, TimedOut
from receiver.files import Step, Stream
from receiver.instrument import Receiver
from receiver.playback import run
from receiver.wire.names import channel_of

# Values that mean the same on every device.
_COMPARED = (
    *("bank", "program", "volume", "pan", "expression", "modulation", "bend", "bend_range"),
    *("hold", "sostenuto", "soft", "portamento", "mono"),
)
_Key = tuple[int, int]  # channel, key


class Side(NamedTuple):
    device: str
    outcome: str
    why: str
    source: Source


class Difference(NamedTuple):
    time: float
    data: bytes  # empty for a sensing timeout
    step: Step | None
    sides: list[Side]


@dataclass(slots=True)
class _Reaction:
    """One device's response to one message or timeout."""

    cause: Received | TimedOut
    values: dict[str, int]  # afterwards, of the part that listens on the message's channel
    sounding: frozenset[_Key]
    written: set[str] = field(default_factory=set)
    started: set[tuple[_Key, bool, int | None]] = field(default_factory=set)  # whether a drum; where it glides from
    ended: dict[_Key, str] = field(default_factory=dict)
    sent: list[bytes] = field(default_factory=list)


def compare(receivers: Sequence[Receiver], stream: Stream, before: Sequence[Stream] = ()) -> list[Difference]:
    """A message that only brings the devices back together, such as a Note Off for a note that one had already
    ended, is not a difference."""
    runs = [dict(_reactions(receiver, run(receiver, stream, before))) for receiver in receivers]
    found = []
    for key in dict.fromkeys(key for reactions in runs for key in reactions):
        reactions = [each.get(key) for each in runs]
        present = [reaction for reaction in reactions if reaction]
        if len(present) < len(reactions) or _differ(present):
            cause = min((reaction.cause for reaction in present), key=lambda event: event.time)
            sides = [_side(*pair, cause) for pair in zip(receivers, reactions, strict=True)]
            if isinstance(cause, TimedOut):
                found.append(Difference(cause.time, b"", None, sides))
            else:
                step = cause.origin if isinstance(cause.origin, Step) else None
                found.append(Difference(cause.time, cause.data, step, sides))
    return sorted(found, key=lambda difference: difference.time)


def _side(receiver: Receiver, reaction: _Reaction | None, others: Received | TimedOut) -> Side:
    name, sensing = receiver.chart.name, receiver.chart.sensing
    if reaction:
        cause = reaction.cause
        return Side(name, cause.outcome if isinstance(cause, Received) else "timeout", cause.why, cause.source)
    source = sensing.source if sensing else Source("", "assumed")
    if isinstance(others, Received):
        return Side(
            name, "ignored", "These bytes make no such message here: a sensing timeout drops a partial one", source
        )
    why = f"No timeout: it waits {sensing.timeout * 1000:g} ms" if sensing else "It has no sensing timeout"
    return Side(name, "ignored", why, source)


def _differ(reactions: list[_Reaction]) -> bool:
    written = {name for reaction in reactions for name in reaction.written}
    ended = {key for reaction in reactions for key in reaction.ended}
    results = [
        (
            each.cause.outcome if isinstance(each.cause, Received) else each.cause.time,
            [each.values.get(name) for name in written],
            each.started,
            ended & each.sounding,
            each.sent,
        )
        for each in reactions
    ]
    endings = ({each.ended[key] for each in reactions if key in each.ended} for key in ended)
    return any(result != results[0] for result in results) or any(len(kinds) > 1 for kinds in endings)


def _reactions(receiver: Receiver, events: Iterable[Event]) -> Iterator[tuple[Hashable, _Reaction]]:
    """Each reaction is filled in as the events after it pass, so it is complete only when all have been read."""
    parts = [dict(part.values) for part in receiver.parts]
    seen: Counter[Hashable] = Counter()
    sounding: frozenset[_Key] = frozenset()
    current, listener = None, None
    for event in events:
        if isinstance(event, Received | TimedOut):
            channel = channel_of(event.data) if isinstance(event, Received) else None
            hearing = (at for at, part in enumerate(parts) if part["channel"] == channel or part["omni"])
            listener = next(hearing, None) if channel else None
            values = {} if listener is None else {name: parts[listener][name] for name in _COMPARED}
            current = _Reaction(event, values, sounding)
            key = (event.time, event.data) if isinstance(event, Received) else round(event.silent_since, 6)
            seen[key] += 1
            yield (key, seen[key]), current
        elif isinstance(event, Changed) and event.part is not None:
            parts[event.part][event.name] = event.value
            if current and event.part == listener and event.name in _COMPARED:
                current.written.add(event.name)
                current.values[event.name] = event.value
        elif current and isinstance(event, NoteStarted):
            place = (event.note.channel, event.note.key)
            current.started.add((place, event.drum is not None, event.glide_from))
            current.sounding = sounding = sounding if event.drum is not None else sounding | {place}
        elif current and isinstance(event, NoteEnded):
            place = (event.note.channel, event.note.key)
            current.ended[place] = event.ending
            current.sounding = sounding = sounding - {place}
        elif current and isinstance(event, Sent) and event.time == current.cause.time and event.data != b"\xfe":
            current.sent.append(event.data)
