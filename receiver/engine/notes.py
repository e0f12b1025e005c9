"""Keys and pedals: when a note starts, what holds it, and when it ends. Polyphony counts the notes that are held."""

from collections.abc import Mapping

from receiver.chart import known
from receiver.chart.source import ASSUMED, weakest
from receiver.engine.part import Part
from receiver.engine.state import DeviceState, Verdict
from receiver.events import Damped, Ending, Holder, Note, NoteEnded, NoteHeld, NoteStarted, Notice, Source
from receiver.wire.names import KEY_NAMES

_HOLDER_WORDS = {"key": "its key", "hold": "Hold 1", "sostenuto": "sostenuto"}
_KEY_ALONE: tuple[Holder, ...] = ("key",)
_NO_OVERRIDES: Mapping[str, int] = {}


def holders_text(holders: tuple[Holder, ...]) -> str:
    return " and ".join(_HOLDER_WORDS[holder] for holder in holders)


def note_on(state: DeviceState, part: Part, key: int, velocity: int, source: Source) -> Verdict:
    values = part.values
    if not values[known.KEY_LOW] <= key <= values[known.KEY_HIGH]:
        return _outside_key_range(state, part, key, source)
    if part.bank_waiting:
        _report_waiting_bank(state, part, source)
    if values[known.DRUM]:
        return _hit(state, part, key, velocity, source)

    chart, name, remark, takes_over = state.chart, KEY_NAMES[key], "", None
    glide_from = part.glide_from
    if glide_from is not None:
        part.glide_from, source = None, chart.cite(source, "glide")
        takes_over = part.notes.get(glide_from) if chart.notes.glide_takes_over else None
    elif values[known.PORTAMENTO]:
        glide_from = part.last_key
    if key in part.notes and part.notes[key] is not takes_over:
        remark, source = _strike_again(state, part, part.notes[key], source), chart.cite(source, "restrike")
    if not values[known.ASSIGN_MODE] and not takes_over:
        state.events.append(Damped(state.time, part.index, key, at_once=True))
    if values[known.MONO]:
        for other in [note for note in part.notes.values() if note is not takes_over]:
            if chart.notes.mono == "legato" and "key" in other.held_by and not takes_over:
                takes_over = other
            else:
                end(state, part, other, "released", f"Mono mode: {name} took its place", chart.notes.source)
                remark, source = f"; mono mode ends {KEY_NAMES[other.key]}", weakest(source, chart.notes.source)
    if len(state.sounding) >= state.polyphony and not takes_over:
        stolen = _steal(state, part, name)
        if stolen is None:
            why = f"{name} is dropped: all {state.polyphony} voices have their keys down"
            return state.ignore(why, _polyphony_source(state), "polyphony-exceeded")
        remark = f"; it takes the voice of {KEY_NAMES[stolen.key]} on channel {stolen.channel}"
        source = weakest(source, _polyphony_source(state))

    _begin(state, part, _new_note(state, part, key, velocity), glide_from, takes_over)
    if not state.explains:
        return "applied", "", source
    if takes_over:
        remark = f"; it carries on the voice of {KEY_NAMES[takes_over.key]}"
        source = weakest(chart.notes.source, source)
    elif glide_from is not None:
        remark += f"; it glides from {KEY_NAMES[glide_from]}"
    return "applied", f"{name} starts, velocity {velocity}{remark}", source


def note_off(state: DeviceState, part: Part, key: int, source: Source) -> Verdict:
    was_down = part.keys_down.pop(key, None)
    note = part.notes.get(key)
    if note is None or "key" not in note.held_by:
        return _lift_without_note(state, part, key, was_down, source)
    name = KEY_NAMES[key] if note.channel == state.channel else f"{KEY_NAMES[key]} of channel {note.channel}"
    if part.values[known.MONO] and part.keys_down and state.chart.notes.mono == "legato" and len(part.notes) == 1:
        earlier = next(reversed(part.keys_down.values()))
        resumed = _new_note(state, part, earlier.key, earlier.velocity)
        _begin(state, part, resumed, key if part.values[known.PORTAMENTO] else None, note)
        source = weakest(source, state.chart.notes.source)
        return "applied", f"{name} is lifted; the voice returns to {KEY_NAMES[earlier.key]}", source
    if part.caught or part.values[known.HOLD]:
        update_holders(state, part, note, "Its key was lifted", source, key_down=False)
    else:
        end(state, part, note, "released", "Its key was lifted", source)
    if not state.explains:
        return "applied", "", source
    if note.end is None:
        return "applied", f"{name} is lifted, but rings on under {holders_text(note.held_by)}", source
    return "applied", f"{name} ends", source


def _outside_key_range(state: DeviceState, part: Part, key: int, source: Source) -> Verdict:
    low, high = part.values[known.KEY_LOW], part.values[known.KEY_HIGH]
    name = known.KEY_LOW if key < low else known.KEY_HIGH
    limit = state.chart.parameters.get(name)
    why = f"{KEY_NAMES[key]} is outside part {part.name}'s key range, {KEY_NAMES[low]} to {KEY_NAMES[high]}"
    return state.ignore(why, limit.source if limit else source, "silent-note", "Widen the key range.", parameter=name)


def _lift_without_note(state: DeviceState, part: Part, key: int, was_down: Note | None, source: Source) -> Verdict:
    if part.values[known.DRUM]:
        part.dropped.discard(key)
        if state.drum_value(part, key, known.DRUM_RX_NOTE_OFF):
            state.events.append(Damped(state.time, part.index, key, at_once=False))
            return "applied", f"Drum {key} is damped", state.chart.parameters[known.DRUM_RX_NOTE_OFF].source
        why = f"Drum {key} rings out; a hit needs no Note Off" if state.explains else ""
        return "ignored", why, state.chart.source("drum_note_off")
    name = KEY_NAMES[key]
    if was_down:
        return "applied", f"{name} is lifted; its note was already {was_down.ending}", source
    if key in part.dropped:
        part.dropped.remove(key)
        return "ignored", f"{name} is lifted; its Note On had started nothing", source
    return state.ignore(f"Note Off for {name}, whose key is not down", source, "orphan-note-off")


def update_holders(state: DeviceState, part: Part, note: Note, why: str, source: Source, *, key_down: bool) -> None:
    """Work out what holds a note now, and end it if nothing does."""
    holders: tuple[Holder, ...] = _KEY_ALONE if key_down else ("hold",) if part.values[known.HOLD] else ()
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
    if pedal == known.SOSTENUTO:
        part.caught = {key for key, note in part.notes.items() if down and "key" in note.held_by}
    parameter = state.chart.parameters.get(pedal)
    title = _HOLDER_WORDS[pedal].capitalize()
    source = parameter.source if parameter else state.chart.notes.source
    why, source = cause or (f"{title} went {'down' if down else 'up'}", source)
    for note in list(part.notes.values()):
        update_holders(state, part, note, why, source, key_down="key" in note.held_by)


def level_changed(state: DeviceState, part: Part) -> None:
    """Update `Part.muted_by`. Call it after any change to a level."""
    part.muted_by = state.muted_by(part)
    if not part.muted_by:
        part.unheard.clear()


def report_unheard(state: DeviceState, part: Part, note: Note) -> None:
    """Report a note that was never heard. Call it when the note is over, since one at volume 0 may still fade in."""
    if note.key not in part.unheard:
        return
    part.unheard.remove(note.key)
    name = part.muted_by
    parameter = state.chart.parameters.get(name)
    about, source = (parameter.about, parameter.source) if parameter else ("Level", state.chart.notes.source)
    cause = f"{about} is 0"
    if name == part.silenced_by:
        cause = f"the voice {part.tone.name} needs {about}, which is {part.values[name]}"
    message, fix = f"{KEY_NAMES[note.key]} is never heard: {cause}", f"Raise {about} before the note."
    state.events.append(Notice(note.start, "silent-note", message, source, note.channel, fix, note, parameter=name))


def _new_note(state: DeviceState, part: Part, key: int, velocity: int) -> Note:
    state.note_count = number = state.note_count + 1
    if part.muted_by:
        part.unheard.add(key)
    channel = state.channel or 0
    return Note(number, part.index, channel, key, velocity, state.time, state.origin, None, None, _KEY_ALONE, part.tone)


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
        update_holders(state, part, note, why, state.chart.source("sostenuto"), key_down=True)


def _hit(state: DeviceState, part: Part, key: int, velocity: int, source: Source) -> Verdict:
    overrides = state.drums.get((part.values[known.DRUM], key), _NO_OVERRIDES)
    if not state.drum_value(part, key, known.DRUM_RX_NOTE_ON):
        why = f"Drum {key} has its Note On reception switched off"
        return state.ignore(
            why, state.chart.parameters[known.DRUM_RX_NOTE_ON].source, "silent-note", parameter=known.DRUM_RX_NOTE_ON
        )
    if not part.values[known.ASSIGN_MODE]:
        state.events.append(Damped(state.time, part.index, key, at_once=True))
    note = _new_note(state, part, key, velocity)
    note.end, note.ending, note.held_by = note.start, "one-shot", ()
    state.events.append(NoteStarted(state.time, note, overrides))
    if part.unheard:
        report_unheard(state, part, note)
    if drum := part.tone.drums.get(key):
        return "applied", f"Drum {key} is struck, velocity {velocity}: {drum.name}" if state.explains else "", source
    why, source = f"Drum {key} makes no sound: {part.tone.name} has no drum on that key", part.tone.source
    keys = f", from {min(part.tone.drums)} to {max(part.tone.drums)}" if part.tone.drums else ""
    state.notice("silent-note", why, source, f"Use a key that the kit has{keys}.", tone=part.tone, parameter="kit")
    return "applied", why, source


def _strike_again(state: DeviceState, part: Part, earlier: Note, source: Source) -> str:
    if "key" in earlier.held_by:
        state.notice("overlapping-note", f"{KEY_NAMES[earlier.key]} is struck again with no Note Off between", source)
    ending: Ending = "released" if part.values[known.ASSIGN_MODE] else "cut"
    end(state, part, earlier, ending, "Its key was struck again", state.chart.source("restrike"))
    return f"; the earlier note on this key is {ending}"


def _polyphony_source(state: DeviceState) -> Source:
    parameter = state.chart.parameters.get(known.POLYPHONY)
    return weakest(parameter.source, state.chart.notes.source) if parameter else ASSUMED


def _steal(state: DeviceState, part: Part, name: str) -> Note | None:
    parts, playing = state.parts, state.sounding.values()
    if state.chart.notes.when_full == "steal-pedalled-or-drop":
        victim = next((note for note in playing if "key" not in note.held_by), None)
        if victim is None:
            return None
    else:
        # The new note counts toward its own part, which may thus be the one that gives way.
        over = {each.index for each in parts if len(each.notes) + (each is part) > each.values[known.VOICE_RESERVE]}
        victim = next((note for note in playing if note.part in over), next(iter(playing)))
    source = _polyphony_source(state)
    why = f"All {state.polyphony} voices were in use when {name} started"
    state.notice("polyphony-exceeded", f"{why}: {KEY_NAMES[victim.key]} on channel {victim.channel} is stolen", source)
    end(state, parts[victim.part], victim, "stolen", why, source)
    return victim


def _report_waiting_bank(state: DeviceState, part: Part, source: Source) -> None:
    part.bank_waiting = False
    bank = state.chart.tones.bank(part.values[known.BANK_MSB])
    if part.values[known.DRUM] and state.chart.notes.drum_bank != "used" and bank.part == "unchanged":
        return
    lsb = part.values.get(known.BANK_LSB_WAITING)
    number = f"{part.values[known.BANK_MSB]}/{lsb}" if lsb else part.values[known.BANK_MSB]
    message = f"Bank {number} was selected with no Program Change after it, so the old tone plays"
    fix = f"Send Program Change {part.values[known.PROGRAM]} after the Bank Select."
    state.caution("bank-without-program", message, state.chart.source("bank_select", source), fix)
