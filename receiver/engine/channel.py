"""Channel messages as one part takes them, by the chart's `[messages]` and `[controllers]` tables."""

from receiver.engine import data_entry, modes, notes
from receiver.engine.chart import Controller, MessageRule
from receiver.engine.events import KeyPressure, Source
from receiver.engine.machine import Machine, Verdict
from receiver.engine.part import Part
from receiver.wire.names import KEY_NAMES, KINDS, TITLES, controller_name

_FIRST_MODE_MESSAGE = 120
_MONO_ON = 126
_STANDARD_THRESHOLD = 64


def apply(machine: Machine, part: Part, data: bytes) -> Verdict:
    kind = KINDS[data[0] & 0xF0]
    if kind == "note_on" and not data[2]:
        kind = "note_off"
    rule = machine.chart.messages.get(kind)
    if rule is None or not rule.recognised:
        return not_recognised(machine, kind)
    if rule.gate and not part.values[rule.gate] and not (kind == "control_change" and data[1] >= _FIRST_MODE_MESSAGE):
        return _gated(machine, part, TITLES[kind], rule.gate, "silent-note" if kind == "note_on" else "not-recognised")
    if kind == "note_on":
        return notes.note_on(machine, part, data[1], data[2], rule.source)
    if kind == "note_off":
        return notes.note_off(machine, part, data[1], rule.source)
    if kind == "control_change":
        return _control_change(machine, part, data[1], data[2])
    if kind == "pitchwheel":
        return _bend(machine, part, data, rule)
    if kind == "program_change":
        return _program_change(machine, part, data[1], rule.source)
    if kind == "aftertouch":
        machine.write(part, "pressure", data[1])
        return "applied", f"Channel pressure = {data[1]}", rule.source
    (part.pressed.add if data[2] else part.pressed.discard)(data[1])
    machine.events.append(KeyPressure(machine.time, part.index, data[1], data[2]))
    return "applied", f"Pressure on {KEY_NAMES[data[1]]} = {data[2]}", rule.source


def not_recognised(machine: Machine, kind: str) -> Verdict:
    rule = machine.chart.messages.get(kind)
    if rule:
        return machine.ignore(f"{TITLES[kind]} is not recognised", rule.source)
    return machine.ignore(f"{TITLES[kind]} is not in the chart")


def _gated(machine: Machine, part: Part, title: str, gate: str, rule: str = "not-recognised") -> Verdict:
    switch = machine.chart.parameters[gate]
    why = f"{title} is not received: {switch.about} is off for part {part.name}"
    return machine.ignore(why, switch.source, rule, f"Switch {switch.about} on for part {part.name} first.")


def _bend(machine: Machine, part: Part, data: bytes, rule: MessageRule) -> Verdict:
    value = data[2] << 7 | (0 if rule.msb_only else data[1])
    machine.write(part, "bend", value)
    semitones = (value - 8192) / 8192 * part.values["bend_range"]
    unused = "; the LSB is not used" if rule.msb_only and data[1] else ""
    return "applied", f"Pitch bend = {value - 8192} ({semitones:+z.2f} semitones){unused}", rule.source


def _program_change(machine: Machine, part: Part, program: int, source: Source) -> Verdict:
    bank, remark, drum_bank = part.values["bank_msb"], "", machine.chart.notes.drum_bank
    if part.values["drum"] and bank and drum_bank == "blocks-program":
        why = f"Program Change on a drum part is dropped while the bank MSB is {bank}"
        return machine.ignore(why, machine.chart.source("drum_bank"), fix="Send Bank Select MSB 0 first.")
    if part.values["drum"] and bank and drum_bank == "counts-as-zero":
        bank, remark = 0, f"; on the drum part bank {bank} counts as 0"
    return "applied", select_tone(machine, part, bank, program) + remark, source


def select_tone(machine: Machine, part: Part, bank: int, program: int) -> str:
    part.bank_waiting = False
    machine.write(part, "bank", bank)
    machine.write(part, "program", program)
    if not part.values["drum"]:
        return f"Program {program} of bank {bank}, from the next note on"
    machine.drums = {place: own for place, own in machine.drums.items() if place[0] != part.values["drum"]}
    return f"Drum kit {program}"


def _control_change(machine: Machine, part: Part, number: int, value: int) -> Verdict:
    rule = machine.chart.controllers.get(number)
    if rule is None:
        return machine.ignore(f"{controller_name(number)} is not in the chart")
    if rule.gate and not part.values[rule.gate]:
        return _gated(machine, part, rule.name, rule.gate)
    if rule.only_value not in (-1, value):
        why = f"{rule.name} is taken only with the value {rule.only_value}"
        kind = "mode-not-changed" if number >= _MONO_ON else "not-recognised"
        return machine.ignore(why, rule.source, kind, f"Send the value {rule.only_value}.")
    if rule.on_at:
        return _switch(machine, part, rule, value)
    if rule.sets:
        return _level(machine, part, rule, value)
    if not rule.does:
        return "ignored", f"{rule.name} is received, and its value is discarded", rule.source
    if rule.does[0] == "glide-from":
        part.glide_from = value
        return "applied", f"The next note glides from {KEY_NAMES[value]}", machine.chart.source("glide", rule.source)
    if rule.does[0] in ("data-msb", "data-lsb"):
        return data_entry.enter(machine, part, rule, value)
    if rule.does[0].endswith("sb"):
        return data_entry.select(machine, part, rule, value)
    return _mode_message(machine, part, rule)


def _level(machine: Machine, part: Part, rule: Controller, value: int) -> Verdict:
    value = machine.clamp(rule.sets, value, rule.source)
    machine.write(part, rule.sets, value)
    if rule.sets == "bank_msb":
        part.bank_waiting = value != part.values["bank"]
        return "applied", f"Bank {value} waits for the next Program Change", rule.source
    return "applied", f"{rule.name} = {machine.chart.parameters[rule.sets].show(value)}", rule.source


def _switch(machine: Machine, part: Part, rule: Controller, value: int) -> Verdict:
    on, playing, caught = value >= rule.on_at, len(part.notes), part.caught
    why = f"{rule.name} {'on' if on else 'off'}" + (f" (value {value})" if on and value < 127 else "")
    machine.write(part, rule.sets, int(on), (f"{rule.name} went {'down' if on else 'up'}", rule.source))
    if not on and value >= _STANDARD_THRESHOLD:
        why += f": {value} is below {rule.on_at}, where this device switches it on"
        message = f"{rule.name} {value} means on to most devices, but this one needs {rule.on_at}"
        machine.notice("switch-not-on", message, rule.source, "Send 127 for on and 0 for off.")
    elif on and rule.sets == "sostenuto":
        names = ", ".join(KEY_NAMES[key] for key in sorted(part.caught)) or "nothing, as no key is down"
        why += ", as it was; it catches no more keys" if part.caught is caught else f"; it catches {names}"
    elif ended := playing - len(part.notes):
        why += f"; {ended} note{'s end' if ended > 1 else ' ends'}"
    return "applied", why, rule.source


def _mode_message(machine: Machine, part: Part, rule: Controller) -> Verdict:
    modes.carry_out(machine, part, rule.does, rule.name, rule.source)
    why = f"{rule.name} {modes.in_words(rule.does)}"
    if "all-notes-off" in rule.does and part.notes:
        names = ", ".join(KEY_NAMES[key] for key in sorted(part.notes))
        pedals = notes.holders_text(tuple(sorted({holder for note in part.notes.values() for holder in note.held_by})))
        why += f"; {names} {'ring' if len(part.notes) > 1 else 'rings'} on under {pedals}"
    if rule.number == _MONO_ON and "mono" not in rule.does:
        why += "; the part stays polyphonic"
        machine.notice("mode-not-changed", why, rule.source)
    return "applied", why, rule.source
