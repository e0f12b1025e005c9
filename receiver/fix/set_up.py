"""Repairs of the order of set-up: resets, banks, programs and parameter numbers."""

from itertools import takewhile

from receiver.check.findings import Finding
from receiver.check.repairable import sysex
from receiver.check.repairable.channels import drum_channel
from receiver.check.standards import RESET_TITLES, reset_of
from receiver.check.words import plural
from receiver.files.stream import Step, is_note_on
from receiver.fix.edit import (
    BANK_SELECTS,
    DATA_ENTRIES,
    PARAMETER_SELECTS,
    SongEdit,
    is_controller,
    on_channel,
    selects_tone,
)
from receiver.wire.makers import well_known


def replace_reset(edit: SongEdit, finding: Finding) -> str | None:
    """Replaces another standard's reset, in the set-up, with the instrument's own."""
    step, resets = finding.cause, sysex.own_resets(edit.receiver)
    standard = reset_of(step.data)
    if standard is None or not resets or step not in edit.opening.set_up:
        return None
    name, (title, own) = well_known(step.data) or RESET_TITLES[standard], resets[0]
    # A reset of the instrument's own standard says more than GM System On does, so it is kept beside that.
    enough = [own] if standard == reset_of(own) else [message for _, message in resets]
    if own in edit.done or any(each.data[3:] == message[3:] for each in _resets(edit) for message in enough):
        edit.replace(step, [])
        return f"Left out {name}; the song also has a reset that the instrument takes"
    edit.replace(step, [own])
    edit.done.add(own)
    return f"Replaced {name} with {title}"


def move_behind_reset(edit: SongEdit, finding: Finding) -> str | None:
    song, name = edit.song, well_known(finding.cause.data) or "the reset"
    if finding.cause in edit.opening.set_up:
        steps = edit.stream.steps[: edit.stream.steps.index(finding.cause) + 1]
        start = next(index for index, step in enumerate(steps) if not reset_of(step.data))
        for step in steps[start + 1 :]:
            if reset_of(step.data) or step == finding.cause:
                song.move_next_to(song.find(step), song.find(steps[start]), after=False)
        return f"Put the set-up behind {name}"
    reset, pause = song.find(finding.cause), sysex.longest_reset_pause(edit.receiver.chart)
    lost = _lost_set_up(edit, finding)
    for step in reversed(lost):
        copy = edit.insert_next_to(reset, step.data, after=True)
        if pause:
            song.move(copy, edit.tick_after(reset.tick, pause), first=True)
    return f"Sent {plural(len(lost), 'message')} of the set-up again after {name}"


def _resets(edit: SongEdit) -> list[Step]:
    return [step for step in edit.opening.set_up if reset_of(step.data)]


def _lost_set_up(edit: SongEdit, finding: Finding) -> list[Step]:
    """The wiped messages in order, each after the Bank Select or parameter number that it needs."""
    wiped, lost = set(finding.steps["wiped"]), []
    latest: dict[bytes, Step] = {}  # by status and controller; the latest is last
    for step in takewhile(lambda step: step != finding.cause, edit.stream.steps):
        data = step.data
        if is_controller(data, *BANK_SELECTS, *PARAMETER_SELECTS):
            latest.pop(data[:2], None)
            latest[data[:2]] = step
        elif step in wiped:
            needs = _controllers_needed_by(data)
            lost += [each for key, each in latest.items() if key[0] & 0x0F == data[0] & 0x0F and key[1] in needs]
            lost.append(step)
    return lost


def _controllers_needed_by(data: bytes) -> tuple[int, ...]:
    if data[0] >> 4 == 0xC:
        return BANK_SELECTS
    return PARAMETER_SELECTS if is_controller(data, *DATA_ENTRIES) else ()


def select_before_data(edit: SongEdit, finding: Finding) -> str | None:
    if "late number" not in finding.steps:
        return _add_reset(edit, finding)
    events = edit.messages(finding.channel or 0)
    data, number = edit.song.find(finding.cause), edit.song.find(finding.steps["late number"][0])
    between = events[events.index(data) : events.index(number)]
    for event in reversed([event for event in between if is_controller(event.data, *DATA_ENTRIES)]):
        edit.song.move_next_to(event, number, after=True)
    return f"Put the parameter number on channel {finding.channel} before its data"


def _add_reset(edit: SongEdit, finding: Finding) -> str | None:
    """The instrument's own reset switches on the reception of what the song sends."""
    title, own = sysex.own_resets(edit.receiver)[0]
    if own in edit.done or any(step.data == own for step in _resets(edit)[-1:]):
        return None
    edit.done.add(own)
    resets = _resets(edit)
    edit.insert_next_to(edit.song.find(resets[-1] if resets else edit.stream.steps[0]), own, after=bool(resets))
    return f"Added {title}, after which the instrument takes the song's parameter numbers"


def bank_before_program(edit: SongEdit, finding: Finding) -> str | None:
    channel = finding.channel or 0
    events = edit.messages(channel)
    earlier = events[: events.index(edit.song.find(finding.cause))][::-1]
    bank = next((event for event in earlier if is_controller(event.data, *BANK_SELECTS)), None)
    since_note = takewhile(lambda event: not is_note_on(event.data), earlier)
    change = next((event for event in since_note if event.data[0] >> 4 == 0xC), None)
    if bank is None:
        return None
    if change:
        edit.song.move_next_to(change, bank, after=True)
        return f"Put the Bank Select on channel {channel} before its Program Change"
    edit.insert_next_to(bank, on_channel(bytes([0xC0, finding.details["program"]]), channel), after=True)
    return f"Added a Program Change after the Bank Select on channel {channel}"


def program_before_note(edit: SongEdit, finding: Finding) -> str | None:
    events = edit.messages(finding.channel or 0)
    note, change = edit.song.find(finding.steps["note"][0]), edit.song.find(finding.cause)
    for event in events[events.index(note) : events.index(change) + 1]:
        if event is change or is_controller(event.data, *BANK_SELECTS):
            edit.song.move_next_to(event, note, after=False)
    return f"Put the Program Change on channel {finding.channel} before the first note"


def program_to_its_notes(edit: SongEdit, finding: Finding) -> str | None:
    channel, sent_on = finding.channel or 0, finding.details["sent_on"]
    shift, drums = channel - sent_on, drum_channel(edit.receiver)
    melodic = [each for each in range(1, 17) if each != drums and edit.notes(each)]
    choices = {each: [event for event in edit.messages(each - shift) if selects_tone(event.data)] for each in melodic}
    if abs(shift) == 1 and len(melodic) > 1 and all(choices.values()):
        if "programs shifted" in edit.done:
            return None
        edit.done.add("programs shifted")
        for target, events in choices.items():
            for event in events:
                event.data = on_channel(event.data, target)
        return f"Moved every Program Change one channel {'up' if shift > 0 else 'down'}, to its notes"
    stray = finding.cause
    edit.insert_next_to(edit.song.find(finding.steps["note"][0]), on_channel(stray.data, channel), after=False)
    if edit.has(stray) and all(note.on.track != stray.track for note in edit.notes(sent_on)):
        edit.replace(stray, [])
    return f"Sent the Program Change of channel {sent_on} on channel {channel}, where the notes are"
