"""Stores a parameter, with all that follows from it."""

from collections.abc import Mapping

from receiver.chart import known
from receiver.engine import notes
from receiver.engine.part import Part
from receiver.engine.state import DeviceState
from receiver.events import Changed, KeyPressure, Source

_TONE = (known.BANK, known.BANK_LSB, known.PROGRAM, known.DRUM)


def write(
    state: DeviceState, part: Part | None, name: str, value: int, cause: tuple[str, Source] | None = None
) -> None:
    """Store a part's parameter, or with None the system's. `cause` is for the notes that it ends."""
    values = state.system if part is None else part.values
    before, values[name] = values[name], value
    state.events.append(Changed(state.time, None if part is None else part.index, name, value))
    if macro := state.macros.get(name):
        for other, column in macro.loads.items():
            write(state, part, other, column[value - macro.low])
    if part is None:
        if name == known.MASTER_VOLUME:
            for each in state.parts:
                notes.level_changed(state, each)
    elif name == known.BEND:  # the commonest, and nothing follows from it
        return
    elif name in (known.VOLUME, known.EXPRESSION):
        notes.level_changed(state, part)
    elif name in (known.HOLD, known.SOSTENUTO):
        if bool(before) != bool(value):
            notes.pedal_moved(state, part, name, cause)
    elif name in _TONE:
        part.tone = state.chart.tones.of_part(values, part.tone)
    elif name in (known.CHANNEL, known.OMNI):
        state.route()
    elif name == known.KEY_PRESSURE:
        state.events += [KeyPressure(state.time, part.index, key, value) for key in sorted(part.pressed)]
        part.pressed.clear()


def write_all(
    state: DeviceState, part: Part | None, wanted: Mapping[str, int], cause: tuple[str, Source] | None = None
) -> None:
    """Write the values that differ. Poly pressure has no one value to compare, so it is always written."""
    values = state.system if part is None else part.values
    for name, value in wanted.items():
        if values[name] != value or (name == known.KEY_PRESSURE and part and part.pressed):
            write(state, part, name, value, cause)
