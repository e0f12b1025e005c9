"""RPNs and NRPNs: selecting a number, and the data entry that writes it."""

from receiver.chart.model import Controller
from receiver.engine.part import Part
from receiver.engine.state import DeviceState, Verdict


def select(state: DeviceState, part: Part, rule: Controller, value: int) -> Verdict:
    kind, half = rule.does[0].split("-")
    part.number_kind = kind
    state.write(part, f"{kind}_{half}", value)
    if part.selected is None:
        if kind == "rpn":
            state.write_all(part, {"nrpn_msb": 127, "nrpn_lsb": 127})
        return "applied", f"{kind.upper()} null: nothing is selected, so data entry does nothing", rule.source
    _, msb, lsb = part.selected
    target = getattr(state.chart, kind).get((msb, lsb))
    number = f"{kind.upper()} {msb:02X} {lsb:02X}"
    if target:
        return "applied", f"{number} is selected: {state.chart.parameters[target.sets].about}", target.source
    return "applied", f"{rule.name} = {value:02X}H; the selection is now {number}", rule.source


def enter(state: DeviceState, part: Part, rule: Controller, value: int) -> Verdict:
    chart = state.chart
    kind, msb, lsb = part.selected or ("rpn", 127, 127)
    target = (chart.rpn if kind == "rpn" else chart.nrpn).get((msb, lsb))
    number = f"{kind.upper()} {msb:02X} {lsb:02X}"
    if target is None:
        if 127 not in (msb, lsb):
            return state.ignore(f"{rule.name} for {number}, which this device does not have", rule.source)
        closed = _closed_gate(state, part, "nrpn")
        selection = f"{number} selected, which is half a selection" if part.selected else "no RPN or NRPN selected"
        why = f"{rule.name} with {selection}" + (f" ({closed} is off)" if closed else "")
        fix = f"If an NRPN was meant, switch {closed} on first." if closed else ""
        return state.ignore(why, rule.source, "data-entry-without-parameter", fix)
    if closed := _closed_gate(state, part, kind):
        return state.ignore(f"{rule.name} for {number}, but {closed} is off", rule.source)

    parameter = chart.parameters[target.sets]
    if rule.does[0] == "data-lsb":
        if target.bits == 7 or parameter.scope == "drum":
            return "ignored", f"{rule.name} is discarded: {parameter.about} uses the MSB alone", target.source
        value |= part.values[target.sets] & ~0x7F
    elif target.bits == 14:
        value <<= 7
    if target.from_key:
        value += lsb - 64
    value = state.clamp(target.sets, value, target.source, target.low, target.high)
    if parameter.scope == "part":
        state.write(part, target.sets, value)
    elif part.values["drum"]:
        state.write_drum(part.values["drum"], lsb, target.sets, value)
    else:
        return state.ignore(f"{number} sets a drum's parameter, and part {part.name} is no drum part", target.source)
    return "applied", f"{number}: {state.describe(target.sets, value)}", target.source


def _closed_gate(state: DeviceState, part: Part, kind: str) -> str:
    """The title of the switch that keeps this kind of number out, if one does."""
    for rule in state.chart.controllers.values():
        if rule.gate and rule.does == (f"{kind}-msb",) and not part.values[rule.gate]:
            return state.chart.parameters[rule.gate].about
    return ""
