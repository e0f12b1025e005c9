"""Channel messages as one part takes them, by the chart's `[messages]` and `[controllers]` tables."""

from collections.abc import Callable

from receiver.chart import known
from receiver.chart.model import Action, Controller, MessageRule
from receiver.chart.source import weakest
from receiver.engine import data_entry, modes, notes, tones
from receiver.engine.part import Part
from receiver.engine.state import DeviceState, Verdict
from receiver.engine.writing import write, write_all
from receiver.events import KeyPressure
from receiver.rule_names import RuleName
from receiver.wire.names import BEND_CENTRE, KEY_NAMES, KINDS, TITLES, bend_semitones, controller_name

_FIRST_MODE_MESSAGE = 120
_MONO_ON = 126
_STANDARD_THRESHOLD = 64
_ASSIGNABLE = ((known.CC1_NUMBER, known.CC1), (known.CC2_NUMBER, known.CC2))


def apply(state: DeviceState, part: Part, data: bytes) -> Verdict:
    status = data[0] & 0xF0
    if status == 0x90 and not data[2]:
        status = 0x80
    rule = state.recognised.get(status)
    if rule is None:
        return not_recognised(state, KINDS[status])
    if rule.switch and not part.values[rule.switch] and not (status == 0xB0 and data[1] >= _FIRST_MODE_MESSAGE):
        if status == 0x90:
            part.dropped.add(data[1])
        finding: RuleName = "silent-note" if status == 0x90 else "not-recognised"
        return _switched_off(state, part, TITLES[KINDS[status]], rule.switch, finding)
    if status == 0x80:
        return notes.note_off(state, part, data[1], rule.source)
    if status == 0x90:
        silence = tones.report_missing(state, part) if part.tone.missing else None
        verdict = silence or notes.note_on(state, part, data[1], data[2], rule.source)
        if verdict[0] != "applied":
            part.dropped.add(data[1])
        return verdict
    return _OTHERS[status](state, part, data, rule)


def not_recognised(state: DeviceState, kind: str) -> Verdict:
    rule = state.chart.messages.get(kind)
    if rule:
        return state.ignore(f"{TITLES[kind]} is not recognised", rule.source)
    return state.not_listed(TITLES[kind])


def _switched_off(state: DeviceState, part: Part, title: str, name: str, rule: RuleName = "not-recognised") -> Verdict:
    switch = state.chart.parameters[name]
    why = f"{title} is not received: {switch.about} is off for part {part.name}"
    return state.ignore(why, switch.source, rule, modes.how_to_switch_on(state, part, name), parameter=name)


def _bend(state: DeviceState, part: Part, data: bytes, rule: MessageRule) -> Verdict:
    value = data[2] << 7 | (0 if rule.msb_only else data[1])
    write(state, part, known.BEND, value)
    if not state.explains:
        return "applied", "", rule.source
    semitones = bend_semitones(value, part.values[known.BEND_RANGE])
    unused = "; the LSB is not used" if rule.msb_only and data[1] else ""
    return "applied", f"Pitch bend = {value - BEND_CENTRE} ({semitones:+z.2f} semitones){unused}", rule.source


def _program_change(state: DeviceState, part: Part, data: bytes, rule: MessageRule) -> Verdict:
    return tones.program_change(state, part, data[1], rule.source)


def _channel_pressure(state: DeviceState, part: Part, data: bytes, rule: MessageRule) -> Verdict:
    write(state, part, known.PRESSURE, data[1])
    return "applied", f"Channel pressure = {data[1]}", rule.source


def _key_pressure(state: DeviceState, part: Part, data: bytes, rule: MessageRule) -> Verdict:
    if data[1] not in rule.keys:
        why = f"Poly Pressure works only on keys {rule.keys.start} to {rule.keys.stop - 1}"
        return state.ignore(why, rule.source)
    (part.pressed.add if data[2] else part.pressed.discard)(data[1])
    state.events.append(KeyPressure(state.time, part.index, data[1], data[2]))
    return "applied", f"Pressure on {KEY_NAMES[data[1]]} = {data[2]}", rule.source


def _control_change(state: DeviceState, part: Part, data: bytes, _: MessageRule) -> Verdict:
    _status, number, value = data
    rule = state.chart.controllers.get(number)
    assigned = _assignable(state, part, number, value) if known.CC1_NUMBER in part.values else None
    if rule is None:
        return assigned or state.not_listed(controller_name(number))
    if rule.switch and not part.values[rule.switch]:
        return _switched_off(state, part, rule.name, rule.switch)
    if rule.only_value >= 0 and rule.only_value != value:
        why = f"{rule.name} is taken only with the value {rule.only_value}"
        kind: RuleName = "mode-not-changed" if number >= _MONO_ON else "not-recognised"
        return state.ignore(why, rule.source, kind, f"Send the value {rule.only_value}.")
    if rule.on_at:
        return _switch(state, part, rule, value)
    if rule.sets:
        return _level(state, part, rule, value)
    if not rule.does:
        return "ignored", f"{rule.name} is received, and its value is discarded", rule.source
    return _DATA_ACTIONS.get(rule.does[0], _mode_message)(state, part, rule, value)


def _assignable(state: DeviceState, part: Part, number: int, value: int) -> Verdict | None:
    """Write the assignable controllers that have this number. None if there is none."""
    values = part.values
    if number != values[known.CC1_NUMBER] and number != values.get(known.CC2_NUMBER):
        return None
    assigned = {name: chooser for chooser, name in _ASSIGNABLE if values.get(chooser) == number and name in values}
    if not assigned:
        return None
    for name in assigned:
        write(state, part, name, value)
    source = state.chart.parameters[next(iter(assigned.values()))].source
    return "applied", state.describe_all(dict.fromkeys(assigned, value)), source


def _level(state: DeviceState, part: Part, rule: Controller, value: int) -> Verdict:
    name = rule.sets
    parameter = state.chart.parameters[name]
    if not parameter.low <= value <= parameter.high:
        value = state.clamp(name, value, rule.source)
    write(state, part, name, value)
    if name in (known.BANK_MSB, known.BANK_LSB_WAITING):
        return tones.bank_selected(state, part, rule, value)
    if name == known.PAN and known.RANDOM_PAN in part.values:
        write_all(state, part, {known.RANDOM_PAN: 0})
    return "applied", f"{rule.name} = {parameter.show(value)}" if state.explains else "", rule.source


def _switch(state: DeviceState, part: Part, rule: Controller, value: int) -> Verdict:
    on, playing, caught, source = value >= rule.on_at, len(part.notes), part.caught, rule.source
    if on != part.values[rule.sets]:
        write(state, part, rule.sets, int(on), (f"{rule.name} went {'down' if on else 'up'}", source))
    else:
        write(state, part, rule.sets, int(on))
    falls_short = not on and value >= _STANDARD_THRESHOLD
    if falls_short:
        message = f"{rule.name} {value} means on to most devices, but this one needs {rule.on_at}"
        state.notice("switch-not-on", message, source, "Send 127 for on and 0 for off.", parameter=rule.sets, wanted=1)
    if not state.explains:
        return "applied", "", source
    why = f"{rule.name} {'on' if on else 'off'}" + (f" (value {value})" if on and value < 127 else "")
    if rule.sets == known.HOLD and "sustain" not in rule.name.lower():
        why += f" (sustain pedal {'down' if on else 'up'})"
    if 0 < value < 127:
        source = state.chart.cite(source, "threshold")
    if falls_short:
        why += f": {value} is below {rule.on_at}, where this device switches it on"
    elif on and rule.sets == known.SOSTENUTO:
        names = ", ".join(KEY_NAMES[key] for key in sorted(part.caught)) or "nothing, as no key is down"
        why += ", as it was; it catches no more keys" if part.caught is caught else f"; it catches {names}"
        source = state.chart.cite(source, "sostenuto")
    elif ended := playing - len(part.notes):
        why += f"; {ended} note{'s end' if ended > 1 else ' ends'}"
    return "applied", why, source


def _glide_from(state: DeviceState, part: Part, rule: Controller, value: int) -> Verdict:
    part.glide_from = value
    return "applied", f"The next note glides from {KEY_NAMES[value]}", state.chart.cite(rule.source, "glide")


def _mode_message(state: DeviceState, part: Part, rule: Controller, value: int) -> Verdict:
    does = tuple(action for action in rule.does if action != "mono" or value <= rule.mono_up_to)
    modes.carry_out(state, part, does, rule.name, rule.source)
    why, source = f"{rule.name} {modes.in_words(does)}".rstrip(), rule.source
    if "all-notes-off" in rule.does and part.notes:
        names = ", ".join(KEY_NAMES[key] for key in sorted(part.notes))
        pedals = notes.holders_text(tuple(sorted({holder for note in part.notes.values() for holder in note.held_by})))
        why += f"; {names} {'ring' if len(part.notes) > 1 else 'rings'} on under {pedals}"
    if "reset-controllers" in rule.does:
        source = weakest(source, state.chart.controller_reset.source)
    if rule.number == _MONO_ON and value != 1:
        source = state.chart.cite(source, "mono_count")
    if rule.number == _MONO_ON and "mono" not in does:
        why += f"; the part stays {'monophonic' if part.values[known.MONO] else 'polyphonic'}"
        state.notice("mode-not-changed", why, source)
    return "applied", why, source


_OTHERS: dict[int, Callable[[DeviceState, Part, bytes, MessageRule], Verdict]] = {
    0xA0: _key_pressure,
    0xB0: _control_change,
    0xC0: _program_change,
    0xD0: _channel_pressure,
    0xE0: _bend,
}
_DATA_ACTIONS: dict[Action, Callable[[DeviceState, Part, Controller, int], Verdict]] = {
    **dict.fromkeys(data_entry.SELECTORS, data_entry.select),
    "data-msb": data_entry.enter,
    "data-lsb": data_entry.enter,
    "data-increment": data_entry.enter,
    "data-decrement": data_entry.enter,
    "glide-from": _glide_from,
}
