"""Repairs of where notes end, and of the pedals and bends that a song leaves behind. No Note On is moved."""

from bisect import bisect_left
from itertools import pairwise
from statistics import median_low

from receiver.check import hearing
from receiver.check.findings import Finding
from receiver.check.standards import POLY_ON
from receiver.check.words import length, plural
from receiver.files.song import TrackEvent
from receiver.files.stream import is_note_on
from receiver.fix.edit import SongEdit, SongNote, is_controller, on_channel
from receiver.wire.names import KEY_NAMES

_SHORTEST = 0.06  # seconds, for a note that was written with no length: its attack is heard, and no more
_CLOSING_BARS = 2
_PEDAL_CHANGE = 0.08  # seconds for which a pianist's pedal is up


def release_note(edit: SongEdit, finding: Finding) -> str | None:
    """For `stuck-note`, and for an `overlapping-note` whose first note has no Note Off after it."""
    channel, on = finding.channel or 0, edit.song.find(finding.steps.get("first on", [finding.cause])[0])
    events = edit.key_events(channel)[on.data[1]]
    following = next((event for event in events[events.index(on) + 1 :] if is_note_on(event.data)), None)
    name = f"{KEY_NAMES[on.data[1]]} on channel {channel}"
    if early := finding.steps.get("early off"):
        _end_note(edit, on, edit.song.find(early[0]), edit.tick_after(on.tick, _SHORTEST), following)
        return f"Put the Note Off of {name} after its Note On"
    tick, reason = _musical_end(edit, on, edit.notes(channel))
    off = _end_note(edit, on, None, tick, following)
    return f"Released {name} after {length(edit.seconds(off.tick) - edit.seconds(on.tick))}, {reason}"


def _musical_end(edit: SongEdit, on: TrackEvent, notes: list[SongNote]) -> tuple[int, str]:
    start, bar = edit.seconds(on.tick), edit.bar_length(on.tick)
    first, last = (bisect_left(notes, on.tick + reach, key=lambda note: note.on.tick) for reach in (-bar, bar + 1))
    near = [note for note in notes[first:last] if note.on is not on]
    near = [note for note in near if note.on.track == on.track] or near
    chord = [note for note in near if abs(edit.seconds(note.on.tick) - start) <= hearing.LATE_SECONDS]
    if ends := [note.off.tick for note in chord if note.off and note.off.tick > on.tick]:
        return median_low(ends), "with its chord"
    if later := [note.on.tick for note in near if note.on.tick > on.tick and note not in chord]:
        return later[0], "at the next note"
    end = edit.last_tick(on.track)
    if edit.tick_after(on.tick, _SHORTEST) <= end <= on.tick + _CLOSING_BARS * bar:
        return end, "at the end of the song"
    return on.tick + bar, "which is one bar"


def _end_note(
    edit: SongEdit, on: TrackEvent, off: TrackEvent | None, tick: int, following: TrackEvent | None
) -> TrackEvent:
    """Puts the Note Off in the track of its Note On, and before the key's next Note On in any track."""
    song = edit.song
    off = off or song.insert(on.track, on.tick, bytes((0x80 | on.data[0] & 0x0F, on.data[1], 0)))
    if following and tick >= following.tick:
        if following.track == on.track:
            song.move_next_to(off, following, after=False)
            return off
        tick = following.tick - (following.track < on.track)
    if tick <= on.tick:
        song.move_next_to(off, on, after=True)
    elif (off.tick, off.track) != (tick, on.track):
        song.move(off, tick, track=on.track, first=True)
    return off


def separate_notes(edit: SongEdit, finding: Finding) -> str | None:
    """Each note of a run of overlaps ends as the next begins, and the last lasts until the run's last Note Off."""
    if "last off" not in finding.steps:
        return release_note(edit, finding)
    channel, key = finding.channel or 0, finding.key or 0
    first, last = (edit.song.find(finding.steps[role][0]) for role in ("first on", "last off"))
    if first in edit.done or last in edit.done:
        return None
    events = edit.key_events(channel)[key]
    start, end = events.index(first), events.index(last) + 1
    while start and is_note_on(events[start - 1].data):
        start -= 1
    while end < len(events) and not is_note_on(events[end].data):
        end += 1
    ons = [event for event in events[start:end] if is_note_on(event.data)]
    offs = [event for event in events[start:end] if not is_note_on(event.data)]
    del offs[max(len(ons), offs.index(last) + 1) :]  # any more are strays
    edit.done.update(ons, offs)
    end_tick = offs[-1].tick
    for on, following in zip(ons, [*ons[1:], events[end] if end < len(events) else None], strict=True):
        off = next((each for each in offs if each.track == on.track), None)
        if off:
            offs.remove(off)
        _end_note(edit, on, off, end_tick, following)
    words = f"Gave {KEY_NAMES[key]} on channel {channel} its length back ({length(finding.details['lost'])})"
    return words + (f", in a run of {len(ons)} notes" if len(ons) > 2 else "")


def make_monophonic(edit: SongEdit, finding: Finding) -> str | None:
    channel = finding.channel or 0
    events, mono_on = edit.messages(channel), edit.song.find(finding.cause)
    later = events[events.index(mono_on) :]
    until = next((event.tick for event in later if is_controller(event.data, POLY_ON)), later[-1].tick + 1)
    notes = [note for note in edit.notes(channel) if mono_on.tick <= note.on.tick < until]
    cut = 0
    for note, following in pairwise(notes):
        end = max(following.on.tick, edit.tick_after(note.on.tick, _SHORTEST))
        if note.off and note.off.tick > end:
            _end_note(edit, note.on, note.off, end, following.on if end == following.on.tick else None)
            cut += 1
    return f"Ended {plural(cut, 'note')} on channel {channel} at the next note, as mono mode would" if cut else None


def lift_pedal(edit: SongEdit, finding: Finding) -> str | None:
    channel, number = finding.channel or 0, finding.details["controller"]
    up, name = on_channel(bytes((0xB0, number, 0)), channel), edit.receiver.chart.controllers[number].name
    _send_last(edit, channel, up)
    if not finding.details["blurs"]:
        return f"Lifted {name} on channel {channel} at the end"
    down = edit.song.find(finding.cause)
    bar_end = 0
    for on in (note.on for note in edit.notes(channel) if note.on.tick >= down.tick):
        if on.tick >= bar_end:
            again = edit.tick_after(on.tick, _PEDAL_CHANGE)
            if bar_end and again < edit.last_tick(on.track):
                edit.insert_next_to(on, up, after=False)
                edit.song.insert(on.track, again, down.data)
            bar_end = edit.next_bar(on.tick)
    return f"Changed {name} on channel {channel} at each bar, and lifted it at the end"


def centre_bend(edit: SongEdit, finding: Finding) -> str | None:
    channel = finding.channel or 0
    _send_last(edit, channel, on_channel(b"\xe0\x00\x40", channel))
    return f"Centred the pitch bend on channel {channel} at the end"


def _send_last(edit: SongEdit, channel: int, data: bytes) -> None:
    last = edit.messages(channel)[-1]
    edit.song.insert(last.track, max(last.tick, edit.last_tick(last.track)), data)
