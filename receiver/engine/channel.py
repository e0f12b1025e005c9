"""Channel messages as one part takes them, by the chart's `[messages]` and `[controllers]` tables."""

from receiver.chart.model import Controller, MessageRule
from receiver.engine import data_entry, modes, notes, tones
from receiver.engine.part import Part
from receiver.engine.state import DeviceState, Verdict
from receiver.events import KeyPressure
from receiver.rule_names import RuleName
from receiver.wire.names import KEY_NAMES, KINDS, TITLES, controller_name

_FIRST_MODE_MESSAGE = 120
_MONO_ON = 126
_STANDARD_THRESHOLD = 64


def apply(state: DeviceState, part: Part, data: bytes) -> Verdict:
    kind = KINDS[data[0] & 0xF0]
    if kind == "note_on" and not data[2]:
        kind = "note_off"
    rule = state.chart.messages.get(kind)
    if rule is None or not rule.recognised:
        return not_recognised(state, kind)
    if rule.gate and not part.values[rule.gate] and not (kind == "control_change" and data[1] >= _FIRST_MODE_MESSAGE):
        return _gated(state, part, TITLES[kind], rule.gate, "silent-note" if kind == "note_on" else "not-recognised")
    if kind == "note_on":
        silence = tones.report_missing(state, part) if part.tone.missing else None
        return silence or notes.note_on(state, part, data[1], data[2], rule.source)
    if kind == "note_off":
        return notes.note_off(state, part, data[1], rule.source)
    if kind == "control_change":
        return _control_change(state, part, data[1], data[2])
    if kind == "pitchwheel":
        return _bend(state, part, data, rule)
    if kind == "program_change":
        return tones.program_change(state, part, data[1], rule.source)
    if kind == "aftertouch":
        state.write(part, "pressure", data[1])
        return "applied", f"Channel pressure = {data[1]}", rule.source
    (part.pressed.add if data[2] else part.pressed.discard)(data[1])
    state.events.append(KeyPressure(state.time, part.index, data[1], data[2]))
    return "applied", f"Pressure on {KEY_NAMES[data[1]]} = {data[2]}", rule.source


def not_recognised(state: DeviceState, kind: str) -> Verdict:
    rule = state.chart.messages.get(kind)
    if rule:
        return state.ignore(f"{TITLES[kind]} is not recognised", rule.source)
    return state.ignore(f"{TITLES[kind]} is not in the chart")


def _gated(state: DeviceState, part: Part, title: str, gate: str, rule: RuleName = "not-recognised") -> Verdict:
    switch = state.chart.parameters[gate]
    why = f"{title} is not received: {switch.about} is off for part {part.name}"
    return state.ignore(
        why, switch.source, rule, f"Switch {switch.about} on for part {part.name} first.", parameter=gate
    )


def _bend(state: DeviceState, part: Part, data: bytes, rule: MessageRule) -> Verdict:
    value = data[2] << 7 | (0 if rule.msb_only else data[1])
    state.write(part, "bend", value)
    semitones = (value - 8192) / 8192 * part.values["bend_range"]
    unused = "; the LSB is not used" if rule.msb_only and data[1] else ""
    return "applied", f"Pitch bend = {value - 8192} ({semitones:+z.2f} semitones){unused}", rule.source


def _control_change(state: DeviceState, part: Part, number: int, value: int) -> Verdict:
    rule = state.chart.controllers.get(number)
    if rule is None:
        return state.ignore(f"{controller_name(number)} is not in the chart")
    if rule.gate and not part.values[rule.gate]:
        return _gated(state, part, rule.name, rule.gate)
    if rule.only_value not in (-1, value):
        why = f"{rule.name} is taken only with the value {rule.only_value}"
        kind: RuleName = "mode-not-changed" if number >= _MONO_ON else "not-recognised"
        return state.ignore(why, rule.source, kind, f"Send the value {rule.only_value}.")
    if rule.on_at:
        return _switch(state, part, rule, value)
    if rule.sets:
        return _level(state, part, rule, value)
    if not rule.does:
        return "ignored", f"{rule.name} is received, and its value is discarded", rule.source
    if rule.does[0] == "glide-from":
        part.glide_from = value
        return "applied", f"The next note glides from {KEY_NAMES[value]}", state.chart.source("glide", rule.source)
    if rule.does[0] in ("data-msb", "data-lsb"):
        return data_entry.enter(state, part, rule, value)
    if rule.does[0].endswith("sb"):
        return data_entry.select(state, part, rule, value)
    return _mode_message(state, part, rule)


def _level(state: DeviceState, part: Part, rule: Controller, value: int) -> Verdict:
    value = state.clamp(rule.sets, value, rule.source)
    state.write(part, rule.sets, value)
    if rule.sets == "bank_msb":
        part.bank_waiting = value != part.values["bank"]
        return "applied", f"Bank {value} waits for the next Program Change", rule.source
    return "applied", f"{rule.name} = {state.chart.parameters[rule.sets].show(value)}", rule.source


def _switch(state: DeviceState, part: Part, rule: Controller, value: int) -> Verdict:
    on, playing, caught = value >= rule.on_at, len(part.notes), part.caught
    why = f"{rule.name} {'on' if on else 'off'}" + (f" (value {value})" if on and value < 127 else "")
    if rule.sets == "hold" and "sustain" not in rule.name.lower():
        why += f" (sustain pedal {'down' if on else 'up'})"
    state.write(part, rule.sets, int(on), (f"{rule.name} went {'down' if on else 'up'}", rule.source))
    if not on and value >= _STANDARD_THRESHOLD:
        why += f": {value} is below {rule.on_at}, where this device switches it on"
        message = f"{rule.name} {value} means on to most devices, but this one needs {rule.on_at}"
        state.notice(
            "switch-not-on", message, rule.source, "Send 127 for on and 0 for off.", parameter=rule.sets, wanted=1
        )
    elif on and rule.sets == "sostenuto":
        names = ", ".join(KEY_NAMES[key] for key in sorted(part.caught)) or "nothing, as no key is down"
        why += ", as it was; it catches no more keys" if part.caught is caught else f"; it catches {names}"
    elif ended := playing - len(part.notes):
        why += f"; {ended} note{'s end' if ended > 1 else ' ends'}"
    return "applied", why, rule.source


def _mode_message(state: DeviceState, part: Part, rule: Controller) -> Verdict:
    modes.carry_out(state, part, rule.does, rule.name, rule.source)
    why = f"{rule.name} {modes.in_words(rule.does)}"
    if "all-notes-off" in rule.does and part.notes:
        names = ", ".join(KEY_NAMES[key] for key in sorted(part.notes))
        pedals = notes.holders_text(tuple(sorted({holder for note in part.notes.values() for holder in note.held_by})))
        why += f"; {names} {'ring' if len(part.notes) > 1 else 'rings'} on under {pedals}"
    if rule.number == _MONO_ON and "mono" not in rule.does:
        why += "; the part stays polyphonic"
        state.notice("mode-not-changed", why, rule.source)
    return "applied", why, rule.source
