"""One stream through several devices, keeping only the places where they differ."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from receiver.chart.source import ASSUMED
from receiver.events import Changed, Event, NoteEnded, NoteStarted, Received, Sent, Source, TimedOut
from receiver.files import Step, Stream
from receiver.instrument import Receiver
from receiver.run.playback import run
from receiver.run.setup import Setup
from receiver.tracing.parameters import ParameterTracker, Values
from receiver.wire.names import channel_of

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
    sounding: frozenset[_Key]
    written: Values = field(default_factory=dict)
    started: set[tuple[_Key, bool, int | None]] = field(default_factory=set)  # whether a drum; where it glides from
    ended: dict[_Key, str] = field(default_factory=dict)
    sent: list[bytes] = field(default_factory=list)
    lacks_tone: bool = False  # it selected a tone, or struck a drum, that the device does not have


def compare(setups: Sequence[Setup], stream: Stream) -> list[Difference]:
    """The places where the devices differ.

    A message that only brings the devices back together, such as a Note Off for a note that one had already
    ended, is not a difference.
    """
    receivers = [setup.switch_on().receiver for setup in setups]
    trackers = [ParameterTracker(receiver) for receiver in receivers]
    states = [tracker.everything() for tracker in trackers]
    runs = [
        dict(_reactions(tracker, run(receiver, stream))) for tracker, receiver in zip(trackers, receivers, strict=True)
    ]
    causes = {key: reaction.cause for reactions in runs for key, reaction in reactions.items()}
    found = []
    # A timeout comes before a message of the same time.
    for key in sorted(causes, key=lambda key: (causes[key].time, isinstance(causes[key], Received))):
        reactions = [each.get(key) for each in runs]
        present = [reaction for reaction in reactions if reaction]
        for state, reaction in zip(states, reactions, strict=True):
            state.update(reaction.written if reaction else {})
        if len(present) < len(reactions) or _differ(present, states):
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
    source = sensing.source if sensing else ASSUMED
    if isinstance(others, Received):
        return Side(
            name, "ignored", "These bytes make no such message here: a sensing timeout drops a partial one", source
        )
    why = (
        "No timeout here: the gap is within its limit, or its watch has already ended"
        if sensing
        else "It has no sensing timeout"
    )
    return Side(name, "ignored", why, source)


def _differ(reactions: list[_Reaction], states: list[Values]) -> bool:
    ended = {key for reaction in reactions for key in reaction.ended}
    results = [
        (_outcome(each.cause), each.started, ended & each.sounding, each.sent, each.lacks_tone) for each in reactions
    ]
    if any(result != results[0] for result in results):
        return True
    if any(len({each.ended[key] for each in reactions if key in each.ended}) > 1 for key in ended):
        return True
    # An omni part changes for every channel at once; only the message's own channel is compared.
    cause = reactions[0].cause
    channel = channel_of(cause.data) if isinstance(cause, Received) else None
    written = {name for each in reactions for name in each.written if channel is None or name[0] in (0, channel)}
    return any(len({state[name] for state in states if name in state}) > 1 for name in written)


def _outcome(cause: Received | TimedOut) -> object:
    if isinstance(cause, TimedOut):
        return cause.time
    is_note_off = cause.data[0] >> 4 == 8 or (cause.data[0] >> 4 == 9 and cause.data[2:] == b"\0")
    return None if is_note_off else cause.outcome  # a Note Off is judged by what it ends


def _reactions(tracker: ParameterTracker, events: Iterable[Event]) -> Iterator[tuple[Hashable, _Reaction]]:
    """Each reaction is filled in as the events after it pass, so it is complete only when all have been read."""
    seen: Counter[Hashable] = Counter()
    sounding: frozenset[_Key] = frozenset()
    current = None
    for event in events:
        if isinstance(event, Received | TimedOut):
            current = _Reaction(event, sounding)
            key = (event.time, event.data) if isinstance(event, Received) else round(event.silent_since, 6)
            seen[key] += 1
            yield (key, seen[key]), current
        elif isinstance(event, Changed):
            written = tracker.follow(event)
            if current:
                current.written.update(written)
                current.lacks_tone |= tracker.selects_missing_tone(event)
        elif current and isinstance(event, NoteStarted):
            place = (event.note.channel, event.note.key)
            current.started.add((place, event.drum is not None, event.glide_from))
            current.lacks_tone |= event.note.tone.is_kit and not event.note.drum
            current.sounding = sounding = sounding if event.drum is not None else sounding | {place}
        elif current and isinstance(event, NoteEnded):
            place = (event.note.channel, event.note.key)
            current.ended[place] = event.ending
            current.sounding = sounding = sounding - {place}
        elif current and isinstance(event, Sent) and event.time == current.cause.time and event.data != b"\xfe":
            current.sent.append(event.data)
