"""The present state of a live session, as the lines at the foot of the terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from receiver.chart import known
from receiver.engine.part import Part
from receiver.files.text import printable
from receiver.instrument import Receiver
from receiver.run.text import minutes_and_seconds
from receiver.terminal.log import Log
from receiver.wire.names import KEY_NAMES

if TYPE_CHECKING:
    from receiver.audio.audio_process import AudioProcess

_PEDALS = (known.HOLD, known.SOSTENUTO, known.SOFT)


def status_lines(receiver: Receiver, log: Log, audio: AudioProcess | None) -> list[str]:
    """The totals, the state of the device, and a line for each part in use. Call it on the session's thread."""
    clocks = f" ({log.clocks:,} clock)" if log.clocks else ""
    sound = f"load {audio.load:.0%}, {audio.xruns_text}" if audio else "off"
    cable = "" if receiver.plugged else "CABLE PULLED   "
    parts = [line for part in receiver.parts if (line := _part_line(part))]
    return [
        f"{minutes_and_seconds(receiver.time)}   {log.totals()}{clocks}",
        f"{cable}Notes: {len(receiver.sounding)}   Sensing: {_sensing(receiver, log)}   Sound: {sound}",
        *parts,
    ]


def _sensing(receiver: Receiver, log: Log) -> str:
    if receiver.chart.sensing is None:
        return "none"
    if receiver.sensing_deadline is None:
        return "off" if log.timed_out is None else f"timed out at {log.timed_out:.3f}"
    return f"on, {max(receiver.sensing_deadline - receiver.time, 0) * 1000:3.0f} ms left"


def _part_line(part: Part) -> str:
    """Such as "ch  1  [hold down]  key: C4 E4  hold: G3  (Violin)"."""
    pedals = [pedal for pedal in _PEDALS if part.values[pedal]]
    groups: dict[str, list[str]] = {}
    for key, note in sorted(part.notes.items()):
        groups.setdefault("+".join(note.held_by), []).append(KEY_NAMES[key])
    fields = [f"[{', '.join(pedals)} down]"] if pedals else []
    fields += [f"{holders}: {' '.join(keys)}" for holders, keys in groups.items()]
    return f"ch {part.channel or '-':>2}  {'  '.join(fields)}  ({printable(part.tone.name)})" if fields else ""
