"""Repairs that give a part another channel, and the choice of channels and ports to keep."""

from collections.abc import Collection, Iterable

from receiver.chart import known
from receiver.check.findings import Finding
from receiver.check.repairable.channels import displaced_parts
from receiver.check.standards import DRUM_CHANNEL
from receiver.check.words import numbered, plural
from receiver.errors import InputError
from receiver.files.smf import DEVICE_NAME, MIDI_PORT
from receiver.files.song import TrackEvent
from receiver.files.stream import is_note_on
from receiver.fix.edit import (
    DATA_ENTRIES,
    PARAMETER_SELECTS,
    SongEdit,
    is_controller,
    is_note,
    on_channel,
    selects_tone,
)
from receiver.wire.names import channel_of, listed

_PARAMETERS = (*DATA_ENTRIES, 96, 97, *PARAMETER_SELECTS)  # with Data Increment and Decrement; they work only together
_PLAYING = (1, 64, 66, 67, 120, 123)  # modulation, pedals and all-off: meant only for the notes of their own track


def move_melody(edit: SongEdit, finding: Finding) -> str | None:
    """Moves a melodic part from the drum channel to a free one."""
    channel, target = finding.channel or 0, edit.take_free_channel()
    if target is None:
        return None
    notes = edit.notes_of(channel, finding.steps["notes affected"])
    is_whole = len(notes) == len(edit.notes(channel))
    until = max((note.on.tick for note in notes.values()), default=0) + edit.bar_length(0)
    for event in edit.messages(channel):
        if is_whole:
            event.data = on_channel(event.data, target)
        elif not is_note(event.data) and event.tick <= until:
            edit.insert_next_to(event, on_channel(event.data, target), after=True)
    for note in notes.values():
        note.rewrite(channel=target)
    for step in finding.steps.get("choice", ()) if is_whole else ():
        if step.data[0] == 0xF0 and edit.has(step):  # it made the channel melodic
            edit.replace(step, [])
    return f"Moved the melody on channel {channel} to channel {target} ({plural(len(notes), 'note')})"


def move_track(edit: SongEdit, finding: Finding) -> str | None:
    """Moves one of the tracks that share a channel. A level or setting that was for both is sent on both channels."""
    channel, track = finding.channel or 0, finding.details["tracks"][0]
    target = edit.take_free_channel()
    if target is None:
        return None
    events = edit.messages(channel)
    moving, staying = ([event for event in events if (event.track == track) == side] for side in (True, False))
    with_notes = {event.track for event in events if is_note_on(event.data)}
    for event in _lacking(moving, staying, with_notes):
        edit.insert_next_to(event, on_channel(event.data, target), after=True)
    for event in _lacking(staying, moving, with_notes):
        edit.insert_next_to(event, event.data, after=True)
    for event in moving:
        event.data = on_channel(event.data, target)
    return f"Moved track {track} from channel {channel} to channel {target}"


def _lacking(own: list[TrackEvent], others: list[TrackEvent], with_notes: Collection[int]) -> list[TrackEvent]:
    """The levels and settings among `others` that `own` relied on, as it sends none of that kind itself."""
    kinds = {_kind(event.data) for event in own}
    return [
        event
        for event in others
        if _kind(event.data) not in kinds
        and not (is_note(event.data) or selects_tone(event.data))
        and (event.track not in with_notes or (event.data[0] >> 4 == 0xB and event.data[1] not in _PLAYING))
    ]


def _kind(data: bytes) -> object:
    return "parameter" if is_controller(data, *_PARAMETERS) else data[:2] if data[0] >> 4 == 0xB else data[0]


def merge_ports(edit: SongEdit, finding: Finding) -> str | None:
    ports, displaced = edit.stream.ports, displaced_parts(edit.stream)
    if len(displaced) > len(edit.free_channels):
        return None
    targets = {part: edit.take_free_channel() or 0 for part in displaced}
    for channel, events in [(channel, edit.messages(channel)) for channel in ports.shared_channels]:
        owner = min(ports.of_track[event.track] for event in events if is_note_on(event.data))
        for event in events:
            port = ports.of_track[event.track]
            if (port, channel) in targets:
                event.data = on_channel(event.data, targets[port, channel])
            elif port != owner and not (channel == DRUM_CHANNEL and is_note(event.data)):
                edit.song.remove(event)  # it would change the other port's part
    _use_one_port(edit)
    moves = [f"channel {channel} of port {port} to channel {target}" for (port, channel), target in targets.items()]
    return "Put every track on one port" + (f", and moved {listed(moves)}" if moves else "")


def _use_one_port(edit: SongEdit) -> None:
    for kind in (MIDI_PORT, DEVICE_NAME):
        events = [event for track in edit.song.tracks for event in track.events if event.meta == kind]
        for event in events:
            event.data = b"\0" if kind == MIDI_PORT else events[0].data


def keep_port(edit: SongEdit, port: int) -> str:
    kept = {step.offset for step in edit.stream.on_port(port).steps}
    dropped = [edit.song.find(step) for step in edit.stream.steps if step.offset not in kept]
    _remove(edit, dropped)
    return f"Kept only the messages of port {port}" if dropped else ""


def keep_channels(edit: SongEdit, kept: Collection[int]) -> str:
    """For an instrument with one part, the channels are also made one, with the tone and levels of the first."""
    playing = [channel for channel in range(1, 17) if edit.notes(channel)]
    first = next((channel for channel in playing if channel in kept), None)
    if first is None:
        has = f"it has notes on {numbered('channel', playing)}" if playing else "it has no notes"
        raise InputError(f"{edit.stream.name}: nothing would be left of {numbered('channel', kept)}; {has}")
    messages = [edit.song.find(step) for step in edit.stream.steps if channel_of(step.data)]
    _remove(edit, [event for event in messages if channel_of(event.data) not in kept])
    words = f"Kept only {numbered('channel', set(playing) & set(kept))}"
    if len(edit.receiver.parts) == 1:
        (part,) = edit.receiver.parts
        target = first if part.values[known.OMNI] else part.channel or first
        for event in (event for event in messages if channel_of(event.data) in kept):
            if channel_of(event.data) == first or is_note(event.data):
                event.data = on_channel(event.data, target)
            else:
                edit.song.remove(event)
        if set(playing) & set(kept) != {target}:
            words += f", all on channel {target}"
    return words if edit.song.changed else ""


def _remove(edit: SongEdit, events: Iterable[TrackEvent]) -> None:
    for event in events:
        edit.song.remove(event)
