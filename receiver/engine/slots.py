"""Stores and fetches the values of an address table's rows, whichever maker's message carried them."""

from collections.abc import Sequence

from receiver.chart import known
from receiver.chart.addresses import Slot
from receiver.chart.source import weakest
from receiver.engine import modes, tones
from receiver.engine.part import Part
from receiver.engine.state import DeviceState, Verdict
from receiver.engine.writing import write, write_all


def store(state: DeviceState, slot: Slot, values: list[int]) -> Verdict:
    entry = slot.entry
    if entry.reset and not values[0]:
        return modes.reset(state, state.chart.resets[entry.reset], entry.source)
    written = {parameter.name: value for parameter, value in zip(entry.parameters, values, strict=True)}
    part = None if slot.part is None else state.parts[slot.part]
    if part and (what := _store_special(state, part, written)):
        return stored(state, slot, what)
    for name, value in written.items():
        if slot.drum:
            state.write_drum(*slot.drum, name, value)
        else:
            write(state, part, name, value)
    if part and known.DRUM in written:
        tones.kind_changed(state, part)
    if title := entry.noted.get(values[0]):
        unknown = entry.source._replace(basis="assumed", note="Its effect is not described")
        return "applied", f"{title} is noted; nothing else changes", unknown
    return stored(state, slot, entry.show(values))


def _store_special(state: DeviceState, part: Part, written: dict[str, int]) -> str:
    """Store the values that do more than hold a number, and say what came of it. "" for all others."""
    if written.keys() == {known.BANK, known.PROGRAM}:
        write(state, part, known.BANK_MSB, written[known.BANK])
        return tones.select_tone(state, part, written[known.BANK], written[known.PROGRAM])
    if written.keys() == {known.PROGRAM} and state.chart.tones.rules:
        return tones.program_change(state, part, written[known.PROGRAM], state.chart.parts_source)[1]
    if written.keys() == {known.PAN} and known.RANDOM_PAN in part.values:
        write_all(state, part, {known.RANDOM_PAN: int(not written[known.PAN])})
        return "" if written[known.PAN] else "Pan = random"
    return ""


def stored(state: DeviceState, slot: Slot, what: str) -> Verdict:
    return "applied", where(state, slot) + what, slot.entry.source


def where(state: DeviceState, slot: Slot) -> str:
    if slot.drum:
        drum_map, row = slot.drum[0], state.chart.parameters.get(known.DRUM)
        name = row.show(drum_map).removeprefix("drum ") if row and len(row.labels) > 2 else f"map {drum_map}"
        return f"Drum {name}" + (f", key {slot.drum[1]}: " if "r" in slot.entry.pattern else ": ")
    return "" if slot.part is None else f"Part {state.parts[slot.part].name}: "


def fetch(state: DeviceState, slot: Slot) -> list[int]:
    if slot.drum:
        values = {known.DRUM_PITCH: slot.drum[1], **state.drums.get(slot.drum, {})}
    else:
        values = state.system if slot.part is None else state.parts[slot.part].values
    if slot.name == known.PAN and values.get(known.RANDOM_PAN):
        values = {**values, known.PAN: 0}
    return [values.get(parameter.name, parameter.defaults[0]) for parameter in slot.entry.parameters]


def refuse_reserves(state: DeviceState, writes: Sequence[tuple[Slot, list[int]]]) -> Verdict | None:
    """The verdict on a message that would take the voice reserves over their total. None if it would not."""
    wanted = {slot.part: values[0] for slot, values in writes if slot.name == known.VOICE_RESERVE}
    limit = state.settings.get(known.VOICE_RESERVE_TOTAL)
    if not wanted or limit is None:
        return None
    total = sum(wanted.get(part.index, part.values[known.VOICE_RESERVE]) for part in state.parts)
    if total <= limit:
        return None
    slot, values = writes[0]
    what = f"{where(state, slot)}Voice reserve {values[0]}" if len(writes) == 1 else "These voice reserves"
    why, fix = f"{what} would make a total of {total}, over {limit}", "Lower another part's first."
    source = weakest(state.chart.parameters[known.VOICE_RESERVE_TOTAL].source, slot.entry.source)
    return state.reject("value-out-of-range", why, source, fix, parameter=known.VOICE_RESERVE)
