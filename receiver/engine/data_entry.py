"""RPNs and NRPNs: selecting a number, and the data entry that writes it."""

from receiver.chart import known
from receiver.chart.model import Action, Controller
from receiver.chart.parameters import Parameter
from receiver.chart.source import Source, weakest
from receiver.engine import modes
from receiver.engine.part import NUMBER_NAMES, NumberKind, Part
from receiver.engine.state import DeviceState, Verdict
from receiver.engine.writing import write, write_all

# The kind of number that each action selects, and whether it gives the MSB (0) or the LSB (1).
SELECTORS: dict[Action, tuple[NumberKind, int]] = {
    "rpn-msb": ("rpn", 0),
    "rpn-lsb": ("rpn", 1),
    "nrpn-msb": ("nrpn", 0),
    "nrpn-lsb": ("nrpn", 1),
}
_STEPS: dict[Action, int] = {"data-increment": 1, "data-decrement": -1}
_NULL: tuple[NumberKind, int, int] = ("rpn", 127, 127)


def select(state: DeviceState, part: Part, rule: Controller, value: int) -> Verdict:
    kind, half = SELECTORS[rule.does[0]]
    part.number_kind = kind
    write(state, part, NUMBER_NAMES[kind][half], value)
    if part.selected is None:
        if kind == "rpn":
            write_all(state, part, {known.NRPN_MSB: 127, known.NRPN_LSB: 127})
        return "applied", f"{kind.upper()} null: nothing is selected, so data entry does nothing", rule.source
    _, msb, lsb = part.selected
    target = (state.chart.rpn if kind == "rpn" else state.chart.nrpn).get((msb, lsb))
    number = f"{kind.upper()} {msb:02X} {lsb:02X}"
    if target:
        return "applied", f"{number} is selected: {state.chart.parameters[target.sets].about}", target.source
    return "applied", f"{rule.name} = {value:02X}H; the selection is now {number}", rule.source


def enter(state: DeviceState, part: Part, rule: Controller, value: int) -> Verdict:
    chart = state.chart
    kind, msb, lsb = part.selected or _NULL
    target = (chart.rpn if kind == "rpn" else chart.nrpn).get((msb, lsb))
    number = f"{kind.upper()} {msb:02X} {lsb:02X}"
    if target is None:
        source = _selection_source(state, kind, rule.source)
        if 127 not in (msb, lsb):
            return state.ignore(f"{rule.name} for {number}, which this device does not have", source)
        return _without_selection(state, part, rule, number, source)
    if closed := _closed_switch(state, part, kind):
        why = f"{rule.name} for {number}, but {closed.about} is off"
        fix = modes.how_to_switch_on(state, part, closed.name)
        return state.ignore(why, weakest(rule.source, closed.source), fix=fix, parameter=closed.name)

    parameter, source = chart.parameters[target.sets], target.source
    if step := _STEPS.get(rule.does[0]):
        if kind != "rpn" or parameter.scope == "drum":
            return state.ignore(f"{rule.name} works only on a part's RPNs", chart.source("increment"))
        value = part.values[target.sets] + step * (128 if target.bits == 14 else 1)
        value, source = min(max(value, target.low), target.high), chart.cite(source, "increment")
    elif rule.does[0] == "data-lsb":
        if target.bits == 7 or parameter.scope == "drum":
            return "ignored", f"{rule.name} is discarded: {parameter.about} uses the MSB alone", target.source
        value |= part.values[target.sets] & ~0x7F
        source = chart.cite(source, "data_lsb")
    elif target.bits == 14:
        value <<= 7
    if target.from_key:
        value += lsb - 64
    value = state.clamp(target.sets, value, target.source, target.low, target.high)
    if parameter.scope == "part":
        write(state, part, target.sets, value)
    elif part.values[known.DRUM]:
        state.write_drum(part.values[known.DRUM], lsb, target.sets, value)
    else:
        return state.ignore(f"{number} sets a drum's parameter, and part {part.name} is no drum part", target.source)
    return "applied", f"{number}: {state.describe(target.sets, value)}", source


def _without_selection(state: DeviceState, part: Part, rule: Controller, number: str, source: Source) -> Verdict:
    selection = f"{number} selected, which is half a selection" if part.selected else "no RPN or NRPN selected"
    why, fix = f"{rule.name} with {selection}", ""
    if closed := _closed_switch(state, part, "nrpn"):
        advice = modes.how_to_switch_on(state, part, closed.name)
        why, fix = f"{why} ({closed.about} is off)", f"If an NRPN was meant, {advice[0].lower()}{advice[1:]}"
    return state.ignore(why, source, "data-entry-without-parameter", fix)


def _selector(state: DeviceState, kind: NumberKind) -> Controller | None:
    """The controller that gives the MSB of this kind of number."""
    rules = state.chart.controllers.values()
    return next((rule for rule in rules if rule.does and SELECTORS.get(rule.does[0]) == (kind, 0)), None)


def _selection_source(state: DeviceState, kind: NumberKind, otherwise: Source) -> Source:
    """The page of the controller that selects this kind of number, which also says what an unknown number does."""
    rule = _selector(state, kind)
    return rule.source if rule else otherwise


def _closed_switch(state: DeviceState, part: Part, kind: NumberKind) -> Parameter | None:
    """The receive switch that keeps this kind of number out, if one does."""
    rule = _selector(state, kind)
    return state.chart.parameters[rule.switch] if rule and rule.switch and not part.values[rule.switch] else None
