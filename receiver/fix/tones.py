"""Repairs that adapt a part to the instrument's tones, drums, transposition and bend range."""

from collections.abc import Iterable, Iterator

from receiver.chart.tones import Tone
from receiver.check.findings import Finding
from receiver.check.repairable import channels, tones
from receiver.check.standards import Meaning, reset_of
from receiver.check.words import plural
from receiver.files.song import TrackEvent
from receiver.files.stream import Step, is_note_on
from receiver.fix.edit import BANK_SELECTS, NRPN_SELECTS, RPN_SELECTS, SongEdit, is_controller, on_channel, selects_tone

_VOLUME, _EXPRESSION = 7, 11
_RESET_CONTROLLERS = 121
_NULL = 127  # as both bytes of an RPN, it selects none
_USUAL_LEVELS = {_VOLUME: 100, _EXPRESSION: 127}


def choose_nearest_tone(edit: SongEdit, finding: Finding) -> str | None:
    channel = finding.channel or 0
    names: dict[str, None] = {}
    notes = [finding.cause, *finding.steps.get("notes affected", ())]
    changes = _program_changes(edit.messages(channel))
    # Every Program Change that asks for one of these tones is changed, not only the first.
    asked = {_meant_number(meaning, channel) for _, meaning in tones.meanings(edit.stream.steps, notes)}
    first_notes = set({change: offset for offset, change in reversed(changes.items())}.values())
    steps = [step for step in edit.stream.steps if step.offset in first_notes]
    for step, meaning in tones.meanings(edit.stream.steps, steps):
        meant, change = tones.meant_tone(meaning, channel), changes[step.offset]
        if meant and _meant_number(meaning, channel) in asked and (channel, change) not in edit.done:
            nearest = edit.nearest_tone(meant)
            edit.done.add((channel, change))
            _select(edit, channel, change or edit.insert_next_to(edit.song.find(step), b"\xc0\0", after=False), nearest)
            names[f"{nearest.name} in place of {meant.name if meant.name != nearest.name else meant.asked}"] = None
    return f"Chose {', and '.join(names)} on channel {channel}" if names else None


def _meant_number(meaning: Meaning, channel: int) -> object:
    part = meaning.part(channel)
    return part and (part.bank, part.program, part.drum)


def _program_changes(events: Iterable[TrackEvent]) -> dict[int | None, TrackEvent | None]:
    """The Program Change that each Note On follows, by the offset of the Note On."""
    changes, latest = {}, None
    for event in events:
        if event.data[0] >> 4 == 0xC:
            latest = event
        elif is_note_on(event.data):
            changes[event.offset] = latest
    return changes


def _select(edit: SongEdit, channel: int, change: TrackEvent, tone: Tone) -> None:
    """Makes a Program Change choose this tone. The next one keeps the bank that it had."""
    change.data = on_channel(bytes((0xC0, tone.number.program)), channel)
    if tone.is_kit and BANK_SELECTS[0] not in edit.receiver.chart.controllers:
        return  # the bank does nothing here, and in XG it is what makes the part drums
    events = edit.messages(channel)
    at = events.index(change)
    programs = [index for index, event in enumerate(events) if event.data[0] >> 4 == 0xC]
    start = max((index for index in programs if index < at), default=0)
    following = min((index for index in programs if index > at), default=len(events))
    end = max(index for index in range(at, following) if index == at or is_note_on(events[index].data))
    for number, value in zip(BANK_SELECTS, tone.number[:2], strict=True):
        old, later = (_controller_value(events[:until], number) for until in (at, following))
        if old == value:
            continue
        for event in events[start:end]:  # the song may send the bank more than once
            if is_controller(event.data, number):
                event.data = event.data[:2] + bytes([value])
        if _controller_value(events[:at], number) != value:
            edit.insert_next_to(change, on_channel(bytes((0xB0, number, value)), channel), after=False)
        if following < len(events) and not any(is_controller(event.data, number) for event in events[end:following]):
            edit.insert_next_to(events[following], on_channel(bytes((0xB0, number, later)), channel), after=False)


def _controller_value(events: list[TrackEvent], number: int) -> int:
    return next((event.data[2] for event in reversed(events) if is_controller(event.data, number)), 0)


def make_audible(edit: SongEdit, finding: Finding) -> str | None:
    return (_substitute_drum if finding.details["parameter"] == "kit" else _send_volume)(edit, finding)


def _send_volume(edit: SongEdit, finding: Finding) -> str | None:
    """The song raises the part's volume with another standard's SysEx."""
    channel, count = finding.channel or 0, 0
    for step in edit.stream.steps:
        if (volume := channels.volume_by_sysex(step.data, channel)) is not None and edit.has(step):
            edit.replace(step, [on_channel(bytes((0xB0, _VOLUME, volume)), channel)])
            count += 1
    return f"Sent the volume of channel {channel} as CC {_VOLUME}, in place of SysEx" if count else None


def _substitute_drum(edit: SongEdit, finding: Finding) -> str | None:
    channel, steps = finding.channel or 0, finding.steps["silent notes"]
    notes, words = edit.notes_of(channel, steps), None
    for step, meaning in tones.meanings(edit.stream.steps, steps):
        if (meant := tones.meant_tone(meaning, channel)) and meant.is_kit:
            kit = edit.nearest_tone(meant)
            if substitute := tones.substitute_drum(meaning, meant, step.data[1], kit):
                notes[step.offset].rewrite(key=substitute.key)
                old, new = meant.drums[step.data[1]], kit.drums[substitute.key]
                words = words or f"{old.name} on channel {channel} as {new.name}"
    return words and f"Played the {words} ({plural(len(steps), 'note')})"


def move_drums(edit: SongEdit, finding: Finding) -> str | None:
    """Merges a drum part into the instrument's own. Its volume becomes velocity, so the balance stays."""
    channel, target, steps = finding.channel or 0, channels.drum_channel(edit.receiver), finding.steps["notes affected"]
    assert target
    notes, kit = edit.notes_of(channel, steps), edit.receiver.part(target).tone
    gains = dict(_gains(edit.stream.steps, channel, target))
    for step, meaning in tones.meanings(edit.stream.steps, steps):
        meant = tones.meant_tone(meaning, channel)
        substitute = meant and tones.substitute_drum(meaning, meant, step.data[1], kit)
        note = notes[step.offset]
        note.rewrite(channel=target, key=substitute.key if substitute else None)
        note.on.data = note.on.data[:2] + bytes([min(max(round(step.data[2] * gains[step.offset]), 1), 127)])
    if len(notes) == len(edit.notes(channel)):  # with no notes left, its Program Change would look like a mistake
        for event in edit.messages(channel):
            if selects_tone(event.data):
                edit.song.remove(event)
    return f"Moved the drums of channel {channel} to channel {target} ({plural(len(steps), 'note')})"


def _gains(steps: Iterable[Step], channel: int, target: int) -> Iterator[tuple[int | None, float]]:
    """For each Note On of a channel, its level against the target's. Velocity follows the same curve as these."""
    levels = {each: dict(_USUAL_LEVELS) for each in (channel, target)}
    for step in steps:
        data, own = step.data, levels.get((step.data[0] & 0x0F) + 1)
        if reset_of(data):
            levels = {each: dict(_USUAL_LEVELS) for each in levels}
        elif data[0] == 0xF0:
            volume = channels.volume_by_sysex(data, channel)
            levels[channel] |= {} if volume is None else {_VOLUME: volume}
        elif own and is_controller(data, *_USUAL_LEVELS):
            own[data[1]] = data[2]
        elif own and is_controller(data, _RESET_CONTROLLERS):
            own[_EXPRESSION] = _USUAL_LEVELS[_EXPRESSION]
        elif own is levels[channel] and is_note_on(data):
            here, there = (each[_VOLUME] * each[_EXPRESSION] for each in levels.values())
            yield step.offset, here / max(there, 1)


def transpose(edit: SongEdit, finding: Finding) -> str | None:
    channel, steps = finding.channel or 0, finding.steps["notes affected"]
    notes = edit.notes_of(channel, steps)
    for step, meaning in tones.meanings(edit.stream.steps, steps):
        part = meaning.part(channel)
        notes[step.offset].rewrite(key=min(max(step.data[1] + (part.key_shift if part else 0), 0), 127))
    meaning = Meaning()
    for step in edit.stream.steps:  # an instrument that takes these messages would transpose the part twice
        if step.data[0] == 0xF0:
            before = (part := meaning.part(channel)) and part.key_shift
            meaning.read(step.data)
            after = (part := meaning.part(channel)) and part.key_shift
            if after != before and not reset_of(step.data) and edit.has(step):
                edit.replace(step, [])
    count, semitones = plural(len(steps), "note"), finding.details["semitones"]
    return f"Transposed {count} on channel {channel} by {semitones:+} semitones, in place of the SysEx"


def rescale_bends(edit: SongEdit, finding: Finding) -> str | None:
    channel = finding.channel or 0
    if channel in edit.done:
        return None
    edit.done.add(channel)
    if channels.is_for_nrpn(edit.stream.steps, finding.cause):
        return _deselect_rpn(edit, channel)
    for step, meant in channels.meant_ranges(edit.stream.steps, channel):
        event, actual = edit.song.find(step), channels.possible_range(edit.receiver, channel, meant)
        if step.data[0] >> 4 == 0xB:
            event.data = event.data[:2] + bytes([actual])
        elif (value := channels.rescaled_bend(step.data, meant, actual)) is not None:
            event.data = bytes((event.data[0], value & 0x7F, value >> 7))
    wanted = finding.details["wanted"]
    actual = channels.possible_range(edit.receiver, channel, wanted)
    return f"Rescaled the bends on channel {channel} from a range of {wanted} semitones to {actual}"


def _deselect_rpn(edit: SongEdit, channel: int) -> str:
    """An instrument with no NRPNs gives their data to the RPN that is still selected."""
    is_selected = False
    for event in edit.messages(channel):
        if is_controller(event.data, *RPN_SELECTS):
            is_selected = event.data[2] != _NULL
        elif is_selected and is_controller(event.data, *NRPN_SELECTS):
            for number in RPN_SELECTS:
                edit.insert_next_to(event, on_channel(bytes((0xB0, number, _NULL)), channel), after=False)
            is_selected = False
    return f"Sent RPN null on channel {channel} before its NRPNs, whose data changed the bend range"
