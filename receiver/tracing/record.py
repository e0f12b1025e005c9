"""A whole run, kept as data."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from receiver.chart.settings import Setting
from receiver.devices.loader import DEFAULT_DEVICE
from receiver.events import Event, Note, NoteStarted, Received, Sent, Source, TimedOut, Upstream
from receiver.files import read_stream
from receiver.instrument import Receiver
from receiver.run.playback import run
from receiver.run.setup import Setup
from receiver.wire.names import hex_text

SCHEMA = 1


@dataclass
class Trace:
    """The events in order, and the receiver as they left it."""

    receiver: Receiver
    events: list[Event]

    @property
    def messages(self) -> list[Received]:
        return [event for event in self.events if isinstance(event, Received)]

    @property
    def notes(self) -> list[Note]:
        return [event.note for event in self.events if isinstance(event, NoteStarted)]

    @property
    def sent(self) -> list[Sent]:
        return [event for event in self.events if isinstance(event, Sent)]

    def as_dict(self) -> dict[str, Any]:
        """What `synthrx trace --format json` prints."""
        result = {
            "schema": SCHEMA,
            "device": self.receiver.chart.name,
            **_traffic(self.events),
            "notes": [_note(note) for note in self.notes],
            "parts": [part.summary() for part in self.receiver.parts],
        }
        if upstream := [event for event in self.events if isinstance(event, Upstream)]:
            result["via"] = {"device": upstream[0].device, **_traffic([event.event for event in upstream])}
        return result


def trace(
    source: Any,
    device: str | os.PathLike[str] = DEFAULT_DEVICE,
    *,
    settings: Mapping[str, Setting] | None = None,
    via: str | os.PathLike[str] | None = None,
    before: Iterable[Any] = (),
) -> Trace:
    """Run a path, a file's bytes or a `mido.MidiFile` through a device."""
    receiver, opening = Setup.read(device, settings, via, before).switch_on()
    return Trace(receiver, [*opening, *run(receiver, read_stream(source))])


def reason(why: str, source: Source) -> dict[str, str]:
    return {"why": why, "source": source.page or source.basis, "basis": source.basis}


def _traffic(events: list[Event]) -> dict[str, list[dict[str, Any]]]:
    def entry(event: Received | Sent | TimedOut, **fields: str) -> dict[str, Any]:
        return {"time": _seconds(event.time), **fields, **reason(event.why, event.source)}

    return {
        "messages": [
            entry(event, bytes=hex_text(event.data), outcome=event.outcome)
            for event in events
            if isinstance(event, Received)
        ],
        "sent": [entry(event, bytes=hex_text(event.data)) for event in events if isinstance(event, Sent)],
        "timeouts": [entry(event) for event in events if isinstance(event, TimedOut)],
    }


def _note(note: Note) -> dict[str, Any]:
    return {
        "channel": note.channel,
        "key": note.key,
        "tone": note.tone_name,
        "velocity": note.velocity,
        "start": _seconds(note.start),
        "end": None if note.end is None else _seconds(note.end),
        "ending": note.ending,
    }


def _seconds(time: float) -> float:
    return round(time, 9)
