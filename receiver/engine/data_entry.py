"""RPNs and NRPNs: selecting a number, and the data entry that writes it."""

from receiver.engine.chart import Controller
from receiver.engine.machine import Machine, Verdict
from receiver.engine.part import Part


def select(machine: Machine, part: Part, rule: Controller, value: int) -> Verdict:
    kind, half = rule.does[0].split("-")
    part.number_kind = kind
    machine.write(part, f"{kind}_{half}", value)
    if part.selected is None:
        if kind == "rpn":
            machine.write_all(part, {"nrpn_msb": 127, "nrpn_lsb": 127})
        return "applied", f"{kind.upper()} null: nothing is selected, so data entry does nothing", rule.source
    _, msb, lsb = part.selected
    target = getattr(machine.chart, kind).get((msb, lsb))
    number = f"{kind.upper()} {msb:02X} {lsb:02X}"
    if target:
        return "applied", f"{number} is selected: {machine.chart.parameters[target.sets].about}", target.source
    return "applied", f"{rule.name} = {value:02X}H; the selection is now {number}", rule.source


def enter(machine: Machine, part: Part, rule: Controller, value: int) -> Verdict:
    chart = machine.chart
    kind, msb, lsb = part.selected or ("rpn", 127, 127)
    target = (chart.rpn if kind == "rpn" else chart.nrpn).get((msb, lsb))
    number = f"{kind.upper()} {msb:02X} {lsb:02X}"
    if target is None:
        if 127 not in (msb, lsb):
            return machine.ignore(f"{rule.name} for {number}, which this device does not have", rule.source)
        closed = _closed_gate(machine, part, "nrpn")
        state = f"{number} selected, which is half a selection" if part.selected else "no RPN or NRPN selected"
        why = f"{rule.name} with {state}" + (f" ({closed} is off)" if closed else "")
        fix = f"If an NRPN was meant, switch {closed} on first." if closed else ""
        return machine.ignore(why, rule.source, "data-entry-without-parameter", fix)
    if closed := _closed_gate(machine, part, kind):
        return machine.ignore(f"{rule.name} for {number}, but {closed} is off", rule.source)

    parameter = chart.parameters[target.sets]
    if rule.does[0] == "data-lsb":
        if target.bits == 7 or parameter.scope == "drum":
            return "ignored", f"{rule.name} is discarded: {parameter.about} uses the MSB alone", target.source
        value |= part.values[target.sets] & ~0x7F
    elif target.bits == 14:
        value <<= 7
    if target.from_key:
        value += lsb - 64
    value = machine.clamp(target.sets, value, target.source, target.low, target.high)
    if parameter.scope == "part":
        machine.write(part, target.sets, value)
    elif part.values["drum"]:
        machine.write_drum(part.values["drum"], lsb, target.sets, value)
    else:
        return machine.ignore(f"{number} sets a drum's parameter, and part {part.name} is no drum part", target.source)
    return "applied", f"{number}: {machine.describe(target.sets, value)}", target.source


def _closed_gate(machine: Machine, part: Part, kind: str) -> str:
    """The title of the switch that keeps this kind of number out, if one does."""
    for rule in machine.chart.controllers.values():
        if rule.gate and rule.does == (f"{kind}-msb",) and not part.values[rule.gate]:
            return machine.chart.parameters[rule.gate].about
    return ""
