"""Keys and pedals: when a note starts, what holds it, and when it ends. Polyphony is counted by these gates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from receiver.events import Damped, Ending, Holder, Note, NoteEnded, NoteHeld, NoteStarted, Notice, Source
from receiver.wire.names import KEY_NAMES

if TYPE_CHECKING:
    from receiver.engine.part import Part
    from receiver.engine.state import DeviceState, Verdict

_HOLDER_WORDS = {"key": "its key", "hold": "Hold 1", "sostenuto": "sostenuto"}
_NO_OVERRIDES: Mapping[str, int] = {}


def holders_text(holders: tuple[Holder, ...]) -> str:
    return " and ".join(_HOLDER_WORDS[holder] for holder in holders)


def note_on(state: DeviceState, part: Part, key: int, velocity: int, source: Source) -> Verdict:
    values, name = part.values, KEY_NAMES[key]
    if not values["key_low"] <= key <= values["key_high"]:
        limit = state.chart.parameters.get("key_low")
        span = f"{KEY_NAMES[values['key_low']]} to {KEY_NAMES[values['key_high']]}"
        why = f"{name} is outside part {part.name}'s key range, {span}"
        return state.ignore(
            why,
            limit.source if limit else source,
            "silent-note",
            "Widen the key range.",
            parameter="key_low" if key < values["key_low"] else "key_high",
        )
    if part.bank_waiting:
        _report_waiting_bank(state, part, source)
    if values["drum"]:
        return _hit(state, part, key, velocity, source)

    rules, remark = state.chart.notes, ""
    glide_from, part.glide_from = part.glide_from, None
    takes_over = part.notes.get(glide_from) if glide_from is not None and rules.glide_takes_over else None
    if glide_from is None and values["portamento"]:
        glide_from = part.last_key
    if key in part.notes and part.notes[key] is not takes_over:
        remark = _strike_again(state, part, part.notes[key], source)
    if not values["assign_mode"] and not takes_over:
        state.events.append(Damped(state.time, part.index, key, at_once=True))
    if values["mono"]:
        for other in [note for note in part.notes.values() if note is not takes_over]:
            if rules.mono == "legato" and "key" in other.held_by and not takes_over:
                takes_over = other
            else:
                end(state, part, other, "released", f"Mono mode: {name} took its place", rules.source)
                remark = f"; mono mode ends {KEY_NAMES[other.key]}"
    if not takes_over and len(state.sounding) >= state.polyphony:
        stolen = _steal(state, part, name)
        if stolen is None:
            why = f"{name} is dropped: all {state.polyphony} voices have their keys down"
            return state.ignore(why, _polyphony_source(state), "polyphony-exceeded")
        remark = f"; it takes the voice of {KEY_NAMES[stolen.key]} on channel {stolen.channel}"

    _begin(state, part, _new_note(state, part, key, velocity), glide_from, takes_over)
    if takes_over:
        remark, source = f"; it carries on the voice of {KEY_NAMES[takes_over.key]}", rules.source
    elif glide_from is not None:
        remark += f"; it glides from {KEY_NAMES[glide_from]}"
    return "applied", f"{name} starts, velocity {velocity}{remark}", source


def note_off(state: DeviceState, part: Part, key: int, source: Source) -> Verdict:
    name = KEY_NAMES[key]
    was_down = part.keys_down.pop(key, None)
    note = part.notes.get(key)
    if note and "key" in note.held_by:
        if note.channel != state.channel:
            name += f" of channel {note.channel}"
        if part.values["mono"] and part.keys_down and state.chart.notes.mono == "legato" and len(part.notes) == 1:
            earlier = next(reversed(part.keys_down.values()))
            resumed = _new_note(state, part, earlier.key, earlier.velocity)
            _begin(state, part, resumed, key if part.values["portamento"] else None, note)
            return "applied", f"{name} is lifted; the voice returns to {KEY_NAMES[earlier.key]}", source
        regate(state, part, note, "Its key was lifted", source, key_down=False)
        if note.end is None:
            return "applied", f"{name} is lifted, but rings on under {holders_text(note.held_by)}", source
        return "applied", f"{name} ends", source
    if part.values["drum"]:
        if state.drum_switch(part, key, "drum_rx_note_off", 0):
            state.events.append(Damped(state.time, part.index, key, at_once=False))
            return "applied", f"Drum {key} is damped", state.chart.parameters["drum_rx_note_off"].source
        return "ignored", f"Drum {key} rings out; a hit needs no Note Off", state.chart.source("drum_note_off")
    if was_down:
        return "applied", f"{name} is lifted; its note was already {was_down.ending}", source
    return state.ignore(f"Note Off for {name}, whose key is not down", source, "orphan-note-off")


def regate(state: DeviceState, part: Part, note: Note, why: str, source: Source, *, key_down: bool) -> None:
    """Work out what holds a note now, and end it if nothing does."""
    holders: tuple[Holder, ...] = ("key",) if key_down else ("hold",) if part.values["hold"] else ()
    if note.key in part.caught:
        holders += ("sostenuto",)
    if not holders:
        end(state, part, note, "released", why, source)
    elif holders != note.held_by:
        note.held_by = holders
        state.events.append(NoteHeld(state.time, note, holders, why, source))


def end(state: DeviceState, part: Part, note: Note, ending: Ending, why: str, source: Source) -> None:
    note.end, note.ending, note.held_by = state.time, ending, ()
    del state.sounding[note.id]
    state.events.append(NoteEnded(state.time, note, ending, why, source))
    if part.notes[note.key] is note:
        del part.notes[note.key]
        if part.unheard:
            report_unheard(state, part, note)


def pedal_moved(state: DeviceState, part: Part, pedal: str, cause: tuple[str, Source] | None) -> None:
    down = part.values[pedal]
    if pedal == "sostenuto":
        part.caught = {key for key, note in part.notes.items() if down and "key" in note.held_by}
    parameter = state.chart.parameters.get(pedal)
    title = _HOLDER_WORDS[pedal].capitalize()
    source = parameter.source if parameter else state.chart.notes.source
    why, source = cause or (f"{title} went {'down' if down else 'up'}", source)
    for note in list(part.notes.values()):
        regate(state, part, note, why, source, key_down="key" in note.held_by)


def level_changed(state: DeviceState, part: Part) -> None:
    if part.unheard and not _muted_by(state, part):
        part.unheard.clear()


def report_unheard(state: DeviceState, part: Part, note: Note) -> None:
    """A note that begins at volume 0 may be fading in, so it is judged only when it is over."""
    if note.key in part.unheard:
        part.unheard.remove(note.key)
        name = _muted_by(state, part)
        parameter = state.chart.parameters.get(name)
        about, source = (parameter.about, parameter.source) if parameter else ("Level", state.chart.notes.source)
        message = f"{KEY_NAMES[note.key]} is never heard: {about} is 0"
        fix = f"Raise {about} before the note."
        state.events.append(Notice(note.start, "silent-note", message, source, note.channel, fix, note, parameter=name))


def _muted_by(state: DeviceState, part: Part) -> str:
    if not part.values["volume"]:
        return "volume"
    if not part.values["expression"]:
        return "expression"
    return "" if state.system.get("master_volume", 1) else "master_volume"


def _new_note(state: DeviceState, part: Part, key: int, velocity: int) -> Note:
    state.note_count += 1
    if _muted_by(state, part):
        part.unheard.add(key)
    channel, origin = state.channel or 0, state.origin
    return Note(state.note_count, part.index, channel, key, velocity, state.time, origin, tone=part.tone)


def _begin(state: DeviceState, part: Part, note: Note, glide_from: int | None, takes_over: Note | None) -> None:
    part.keys_down.pop(note.key, None)  # so that it counts as the latest
    part.keys_down[note.key] = part.notes[note.key] = state.sounding[note.id] = note
    part.last_key = note.key
    state.events.append(NoteStarted(state.time, note, None, glide_from, takes_over))
    if takes_over:
        why = f"{KEY_NAMES[note.key]} took over its voice"
        end(state, part, takes_over, "released", why, state.chart.notes.source)
    if note.key in part.caught:  # as on a piano, where that key's damper is still raised
        why = "Sostenuto still holds this key"
        regate(state, part, note, why, state.chart.source("sostenuto"), key_down=True)


def _hit(state: DeviceState, part: Part, key: int, velocity: int, source: Source) -> Verdict:
    overrides = state.drums.get((part.values["drum"], key), _NO_OVERRIDES)
    if not state.drum_switch(part, key, "drum_rx_note_on", 1):
        why = f"Drum {key} has its Note On reception switched off"
        return state.ignore(
            why, state.chart.parameters["drum_rx_note_on"].source, "silent-note", parameter="drum_rx_note_on"
        )
    if not part.values["assign_mode"]:
        state.events.append(Damped(state.time, part.index, key, at_once=True))
    note = _new_note(state, part, key, velocity)
    note.end, note.ending, note.held_by = note.start, "one-shot", ()
    state.events.append(NoteStarted(state.time, note, overrides))
    report_unheard(state, part, note)
    if drum := note.drum:
        return "applied", f"Drum {key} is struck, velocity {velocity}: {drum.name}", source
    why, source = f"Drum {key} makes no sound: {part.tone.name} has no drum on that key", part.tone.source
    keys = f", from {min(part.tone.drums)} to {max(part.tone.drums)}" if part.tone.drums else ""
    state.notice("silent-note", why, source, f"Use a key that the kit has{keys}.", tone=part.tone, parameter="kit")
    return "applied", why, source


def _strike_again(state: DeviceState, part: Part, earlier: Note, source: Source) -> str:
    if "key" in earlier.held_by:
        state.notice("overlapping-note", f"{KEY_NAMES[earlier.key]} is struck again with no Note Off between", source)
    ending: Ending = "released" if part.values["assign_mode"] else "cut"
    end(state, part, earlier, ending, "Its key was struck again", state.chart.source("restrike"))
    return f"; the earlier note on this key is {ending}"


def _polyphony_source(state: DeviceState) -> Source:
    parameter = state.chart.parameters.get("polyphony")
    return parameter.source if parameter else Source("", "assumed")


def _steal(state: DeviceState, part: Part, name: str) -> Note | None:
    parts, playing = state.parts, state.sounding.values()
    if state.chart.notes.when_full == "steal-pedalled-or-drop":
        victim = next((note for note in playing if "key" not in note.held_by), None)
        if victim is None:
            return None
    else:
        # The new note counts toward its own part, which may thus be the one that gives way.
        over = {each.index for each in parts if len(each.notes) + (each is part) > each.values["voice_reserve"]}
        victim = next((note for note in playing if note.part in over), next(iter(playing)))
    source = _polyphony_source(state)
    why = f"All {state.polyphony} voices were in use when {name} started"
    state.notice("polyphony-exceeded", f"{why}: {KEY_NAMES[victim.key]} on channel {victim.channel} is stolen", source)
    end(state, parts[victim.part], victim, "stolen", why, source)
    return victim


def _report_waiting_bank(state: DeviceState, part: Part, source: Source) -> None:
    part.bank_waiting = False
    if part.values["drum"] and state.chart.notes.drum_bank != "used":
        return
    message = f"Bank {part.values['bank_msb']} was selected with no Program Change after it, so the old tone plays"
    fix = f"Send Program Change {part.values['program']} after the Bank Select."
    state.caution("bank-without-program", message, state.chart.source("bank_select", source), fix)
