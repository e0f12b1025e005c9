"""A history's entries in the words and shapes that the page shows."""

from typing import Any

from receiver.check import Finding
from receiver.engine.notes import holders_text
from receiver.events import NoteHeld, Operated, Received, Sent, Source, TimedOut
from receiver.files import Step
from receiver.panel.anatomy import take_apart, title_of
from receiver.panel.event_history import Logged, Row, Story
from receiver.panel.monitored_device import MonitoredDevice
from receiver.wire.names import KEY_NAMES, hex_text

Data = dict[str, Any]

_ENDINGS = {"released": "ended", "cut": "cut off", "stolen": "stolen", "one-shot": "one-shot"}
_CABLE = {"unplug": "Cable pulled", "plug": "Cable plugged in"}


def citation(source: Source) -> str:
    return f"[{source}]" if str(source) else ""


def log_row(row: Row) -> Data:
    event = row.event
    what = hex_text(event.data[:3]) + "…" * (len(event.data) > 3) if isinstance(event, Received | Sent) else ""
    what = event.gesture.control if isinstance(event, Operated) else what
    return {"id": row.id, "outcome": _outcome(row), "what": what, "why": event.why, "count": row.count}


def message(row: Row, devices: list[MonitoredDevice]) -> Data:
    event = row.event
    origin = event.origin if isinstance(event, Received | Operated) and isinstance(event.origin, Step) else None
    running = isinstance(event, Received) and event.running_status and 0x80 <= event.data[0] < 0xF0
    fields = take_apart(event.data, running=running) if isinstance(event, Received | Sent) else []
    return {
        "id": row.id,
        "title": _title(event),
        "about": "running status" if running else _sender(event, origin),
        "time": event.time,
        "fields": [field._asdict() | {"bits": [bits._asdict() for bits in field.bits]} for field in fields],
        "verdicts": _verdicts(row, devices),
    }


def roll_note(story: Story) -> Data:
    note = story.note
    held = [(change.time, change.held_by) for change in story.changes if isinstance(change, NoteHeld)]
    return {
        "id": note.id,
        "key": note.key,
        "channel": note.channel,
        "drum": note.drum.name if note.drum else "",
        "spans": [(note.start, ("key",)), *held],
        "end": note.end,
        "ending": note.ending,
    }


def note_story(story: Story) -> Data:
    note = story.note
    is_hit = note.ending == "one-shot"
    result = "a drum hit, which needs no Note Off" if is_hit else f"started as {note.tone_name}"
    lines = [(note.start, f"Note On, velocity {note.velocity}", result, story.source)]
    for change in story.changes:
        result = f"held by {holders_text(change.held_by)}" if isinstance(change, NoteHeld) else _ENDINGS[change.ending]
        lines.append((change.time, change.why, result, change.source))
    name = note.drum.name if note.drum else f"Drum {note.key}" if is_hit else KEY_NAMES[note.key]
    holding = " + ".join(note.held_by) if len(note.held_by) > 1 else f"held by {holders_text(note.held_by)}"
    return {
        "id": note.id,
        "title": f"{name}, ch. {note.channel}",
        "holders": note.held_by,
        "state": _ENDINGS[note.ending] if note.ending else holding,
        "lines": [
            {"time": time, "cause": why, "result": what, "page": citation(src)} for time, why, what, src in lines
        ],
    }


def finding(found: Finding, count: int, device: str) -> Data:
    text = f"{device}: {found.message}." if device else f"{found.message}."
    words = {"rule": found.rule, "severity": found.severity, "message": text, "fix": found.fix}
    return words | {"page": citation(found.source), "count": count}


def _outcome(row: Row) -> str:
    if isinstance(row.event, Received):
        return row.event.outcome
    return {Sent: "sent", Operated: "control", TimedOut: "timeout"}[type(row.event)]


def _title(event: Logged) -> str:
    if isinstance(event, Operated):
        return _CABLE.get(event.gesture.action) or str(event.gesture).capitalize()
    return "Sensing timeout" if isinstance(event, TimedOut) else title_of(event.data)


def _sender(event: Logged, origin: Step | None) -> str:
    if origin is None:
        return "to MIDI OUT" if isinstance(event, Sent) else ""
    if origin.line or origin.track:
        return f"line {origin.line}" if origin.line else f"track {origin.track}"
    return f"from {origin.port or 'the file'}"


def _verdicts(row: Row, devices: list[MonitoredDevice]) -> list[Data]:
    """With a second instrument, its verdict on the same message follows."""
    first, *others = devices
    named = [(first.front_title if row.device else first.receiver.chart.title if others else "", row)]
    for device in others if isinstance(row.event, Received) and not row.device else ():
        twins = (twin for twin in device.history.rows if twin.number == row.number and not twin.device)
        if twin := next((twin for twin in twins if isinstance(twin.event, Received)), None):
            named.append((device.receiver.chart.title, twin))
    return [
        {"device": device, "outcome": _outcome(each), "why": each.event.why, "page": citation(each.event.source)}
        for device, each in named
    ]
