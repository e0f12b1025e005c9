"""Repairs of timing: the pauses that a manual asks for, and bursts that a cable cannot carry in time."""

import math
from dataclasses import dataclass, field

from receiver.chart.model import Chart
from receiver.check.bandwidth import BYTE_SECONDS
from receiver.check.findings import Finding
from receiver.check.repairable import sysex
from receiver.check.repairable.timing import redundant_steps, steps_without_pause
from receiver.check.standards import is_reset
from receiver.check.words import length, plural
from receiver.files.song import TrackEvent
from receiver.fix.edit import SongEdit

_BATCH_BYTES = 48  # 15 ms on a cable


@dataclass(slots=True)
class _Batch:
    """Messages that are sent at one tick."""

    tick: int
    events: list[TrackEvent] = field(default_factory=list)
    size: int = 0
    pause: float = 0.0

    @property
    def seconds(self) -> float:
        return self.size * BYTE_SECONDS + self.pause


def leave_pause(edit: SongEdit, finding: Finding) -> str | None:
    """Spreads the set-up. Within the music, it sends each early SysEx message later."""
    early = steps_without_pause(finding)
    if set(edit.opening.set_up).issuperset(early):
        return _spread_set_up(edit)
    layout, steps = edit.receiver.chart.address_map, edit.stream.steps
    assert layout
    writes = [edit.song.find(step) for step in steps if sysex.write_frame(edit.receiver.chart, step.data)]
    moved = 0
    for index in range(writes.index(edit.song.find(early[0])), len(writes)):
        earliest = edit.tick_after(writes[index - 1].tick, layout.gap.seconds)
        if writes[index].tick < earliest:
            edit.song.move(writes[index], earliest, first=True)
            moved += 1
        elif writes[index].tick >= (early[-1].tick or 0):
            break
    return f"Sent {plural(moved, 'SysEx message')} later, {length(layout.gap.seconds)} apart" if moved else None


def shorten_burst(edit: SongEdit, finding: Finding) -> str | None:
    late, words = finding.steps["late notes"], []
    at_start = edit.opening.includes(late[0].time)
    set_up = set(edit.opening.set_up)
    redundant = redundant_steps(edit.stream.steps, late[-1].time)
    if redundant := [step for step in redundant if not (at_start and step in set_up) and edit.has(step)]:
        for step in redundant:
            edit.replace(step, [])
        words.append(f"Left out {plural(len(redundant), 'controller or bend message')} that changed nothing")
    if at_start and (spread := _spread_set_up(edit)):
        words.append(spread)
    return ". ".join(words) or None


def _spread_set_up(edit: SongEdit) -> str | None:
    """Sends the set-up in its order, with every pause, and with the cable free again by the first note."""
    if "set-up spread" in edit.done or not edit.opening.set_up:
        return None
    edit.done.add("set-up spread")
    batches, first = _batches(edit), edit.opening.first_note
    latest = _latest_ticks(edit, batches, edit.song.find(first).tick) if first else [math.inf] * len(batches)
    bars = 0
    while first and latest[0] < 0:
        bar = edit.bar_length(0)
        edit.song.insert_time(0, bar)
        edit.tempo_map, edit.meter_map = edit.song.timing()
        edit.lead_in, bars = edit.lead_in + bar, bars + 1
        latest = _latest_ticks(edit, batches, edit.song.find(first).tick)
    earliest = 0
    for batch, limit in zip(batches, latest, strict=True):
        tick = int(min(max(batch.tick, earliest), limit))
        for event in batch.events:
            edit.song.move(event, tick)
        earliest = edit.tick_after(tick, batch.seconds)
    words = f"Spread the set-up ({plural(len(edit.opening.set_up), 'message')}), with the pauses that it needs"
    added = plural(bars, "bar") if edit.meter_map else length(edit.seconds(edit.lead_in))
    return f"{words}; added {added} before the music" if bars else words


def _batches(edit: SongEdit) -> list[_Batch]:
    batches: list[_Batch] = []
    for event in map(edit.song.find, edit.opening.set_up):
        last = batches[-1] if batches else None
        # At one tick the tracks are sent in their order, so an earlier track needs a later tick.
        if (
            not last
            or last.pause
            or last.size >= _BATCH_BYTES
            or event.tick != last.tick
            or event.track < last.events[-1].track
        ):
            batches.append(last := _Batch(event.tick))
        last.events.append(event)
        last.size += len(event.data)
        last.pause = _pause_after(edit.receiver.chart, event.data)
    return batches


def _pause_after(chart: Chart, data: bytes) -> float:
    pauses = [sysex.longest_reset_pause(chart)] if is_reset(data) else []
    if chart.address_map and sysex.write_frame(chart, data):
        pauses.append(chart.address_map.gap.seconds)
    return max(pauses, default=0.0)


def _latest_ticks(edit: SongEdit, batches: list[_Batch], first_note: int) -> list[float]:
    """For each batch, the last tick at which it and the rest are in time. Negative if there is none."""
    ticks: list[float] = []
    tick = first_note
    for batch in reversed(batches):
        start = edit.seconds(tick) - batch.seconds if tick > 0 else -1
        tick = min(math.floor(edit.tempo_map.ticks(start)), tick - 1) if start >= 0 else -1
        ticks.append(tick)
    return ticks[::-1]
