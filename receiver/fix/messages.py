"""Repairs of single messages and of the file's form."""

from receiver.check.findings import Finding
from receiver.check.repairable import sysex
from receiver.check.words import length, plural
from receiver.events import Received
from receiver.files.song import Song
from receiver.files.stream import Step, Stream
from receiver.fix import set_up
from receiver.fix.edit import DumpEdit, SongEdit
from receiver.run.setup import Setup

_ACTIVE_SENSING = b"\xfe"
_RING_OUT = 2.0  # seconds that are kept after the music


def mend_message(edit: DumpEdit | SongEdit, finding: Finding) -> str | None:
    step = finding.cause
    if not edit.has(step):
        return None
    if isinstance(edit, SongEdit) and finding.rule == "bad-sysex" and (words := set_up.replace_reset(edit, finding)):
        return words
    in_music = isinstance(edit, SongEdit) and edit.opening.first_note is not None
    mended = sysex.mend(edit.receiver, finding.rule, step.data, in_music=in_music)
    if mended is None:
        return None
    edit.replace(step, mended.messages)
    return mended.words


def readdress(edit: DumpEdit | SongEdit, finding: Finding) -> str | None:
    steps = finding.steps["ignored messages"]
    for step in filter(edit.has, steps):
        edit.replace(step, [sysex.readdressed(edit.receiver, step.data) or step.data])
    return f"Gave {plural(len(steps), 'message')} the instrument's device ID"


def remove_active_sensing(edit: SongEdit, finding: Finding) -> str | None:
    steps = [step for step in edit.stream.steps if step.data == _ACTIVE_SENSING and edit.has(step)]
    for step in steps:
        edit.replace(step, [])
    return f"Left out Active Sensing ({plural(len(steps), 'message')}), so no rest times out" if steps else None


def switch_on(edit: SongEdit, finding: Finding) -> str | None:
    event = edit.song.find(finding.cause)
    _, number, value = event.data
    event.data = event.data[:2] + b"\x7f"
    return f"Sent {edit.receiver.chart.controllers[number].name} as 127 in place of {value}"


def trim_end(edit: SongEdit, finding: Finding) -> str | None:
    end = edit.tick_after(round(edit.tempo_map.ticks(edit.stream.music_end)), _RING_OUT)
    for track in edit.song.tracks:
        track.start, track.end = min(track.start, end), min(track.end, end)
        for event in track.events:
            event.tick = min(event.tick, end)
    return f"Cut {length(edit.stream.duration - edit.seconds(end))} of silence after the music"


def ignored_system_messages(stream: Stream, setup: Setup) -> list[Step]:
    """A song's Timing Clock, Start and the like. A file can hold them only in F7 escapes, which mido refuses.

    Empty unless the instrument ignores them all: after Active Sensing, even a clock prevents a timeout.
    """
    steps = [step for step in stream.steps if step.data[0] > 0xF0]
    if stream.kind != "smf" or not steps:
        return []
    receiver = setup.switch_on().receiver
    events = (event for data in dict.fromkeys(step.data for step in steps) for event in receiver.receive(data))
    return steps if all(event.outcome == "ignored" for event in events if isinstance(event, Received)) else []


def unescape(song: Song) -> int:
    """Store the messages inside F7 escapes as events of their own, so that each can be edited. Returns their count."""
    count = 0
    for event in [event for track in song.tracks for event in track.events if event.packets]:
        frames = sysex.split_messages(event.data)
        is_plain = len(frames) == 1 and (event.packets[0].status == 0xF0 or event.data[0] >= 0xF0)
        if is_plain or any(fault for _, fault in frames):
            continue
        for data, _ in frames:
            song.move_next_to(song.insert(event.track, event.tick, data), event, after=False)
        song.remove(event)
        count += len(frames)
    return count
