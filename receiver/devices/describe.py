"""A chart in words, section by section. Nothing here is written by hand for one device."""

from collections.abc import Iterator, Mapping

from receiver.chart.known import Scope
from receiver.chart.model import DATA_ACTIONS, Chart, Controller, Fact, Numbered
from receiver.chart.parameters import Parameter
from receiver.devices.loader import Device
from receiver.engine.modes import in_words
from receiver.wire.names import TITLES, hex_text
from receiver.wire.universal import UNIVERSAL

_NOTE_RULES = {
    "steal-oldest": "the oldest note is stolen, sparing parts within their voice reserve",
    "steal-pedalled-or-drop": "a note whose key is up gives way; if there is none, the new note is dropped",
    "counts-as-zero": "a bank MSB other than 0 counts as 0",
    "blocks-program": "a Program Change is dropped while the bank MSB is not 0",
}


def sections(device: Device) -> dict[str, list[Fact]]:
    chart = device.chart
    found = {
        "Messages": _messages(chart),
        "Controllers and mode messages": (_controller(chart, rule) for rule in chart.controllers.values()),
        "RPN": _numbered(chart, chart.rpn),
        "NRPN": _numbered(chart, chart.nrpn),
        "Resets": _resets(chart),
        "Universal SysEx": _universal(chart),
        "Maker's SysEx": device.firmware.describe(chart),
        "Behaviour": _behaviour(chart),
        "Settings (--set NAME=VALUE)": _parameters(chart, "settings"),
        "System values at power-on (--set NAME=VALUE)": _parameters(chart, "system"),
        "Part values at power-on (--set NAME=VALUE for all parts, PART.NAME=VALUE for one)": _parameters(chart, "part"),
        "Values of each drum key, until they are written": _parameters(chart, "drum"),
    }
    return {title: facts for title, each in found.items() if (facts := list(each))}


def _switch(chart: Chart, name: str) -> str:
    return f"; switched by {chart.parameters[name].about}" if name else ""


def _messages(chart: Chart) -> Iterator[Fact]:
    for kind, rule in chart.messages.items():
        about = ("Recognised" if rule.recognised else "Not recognised") + ", MSB only" * rule.msb_only
        yield Fact(TITLES[kind], about + _switch(chart, rule.switch), rule.source)
    if sensing := chart.sensing:
        gap = f"{'over ' * sensing.limit_is_in_time}{sensing.timeout * 1000:g} ms"
        effect = in_words(sensing.does) or "ends the watch"
        yield Fact("Active Sensing", f"After FE, a gap of {gap} {effect}", sensing.source)


def _controller(chart: Chart, rule: Controller) -> Fact:
    if rule.on_at:
        about = "on at 127 only" if rule.on_at == 127 else f"on from {rule.on_at}"
    elif rule.sets:
        about = chart.parameters[rule.sets].show_range()
    elif rule.does:
        about = DATA_ACTIONS.get(rule.does[0]) or in_words(rule.does)
    else:
        about = "the value is discarded"
    only = f"; only with the value {rule.only_value}" if rule.only_value >= 0 else ""
    return Fact(f"CC {rule.number}", f"{rule.name}: {about}{only}{_switch(chart, rule.switch)}", rule.source)


def _numbered(chart: Chart, rules: Mapping[tuple[int, int], Numbered]) -> Iterator[Fact]:
    for (msb, lsb), rule in rules.items():
        parameter = chart.parameters[rule.sets]
        per_key = parameter.scope == "drum"
        if not (per_key and lsb):
            span = "an offset of -64 to +63" if rule.from_key else parameter.show_range(rule.low, rule.high)
            yield Fact(f"{msb:02X} {'key' if per_key else f'{lsb:02X}'}", f"{parameter.about}: {span}", rule.source)


def _values(chart: Chart, values: Mapping[str, int]) -> str:
    known = chart.parameters
    return ", ".join(
        f"{name} = {known[name].show(value) if name in known else value}" for name, value in values.items()
    )


def _resets(chart: Chart) -> Iterator[Fact]:
    listed = chart.controller_reset
    if listed.values:
        yield Fact(listed.title, f"Sets these and nothing else: {_values(chart, listed.values)}", listed.source)
    for reset in chart.resets.values():
        what = "everything" if reset.scope == "everything" else "the receiving parts"
        but = f", but {_values(chart, reset.values)}" if reset.values else ""
        yield Fact(reset.title, f"Returns {what} to the power-on state{but}", reset.source)
        if reset.pause:
            about = f"Needs {reset.pause * 1000:g} ms before the next message"
            yield Fact(reset.title, about, reset.pause_source or reset.source)


def _universal(chart: Chart) -> Iterator[Fact]:
    for name, rule in chart.universal.items():
        layout = UNIVERSAL[name]
        frame = f"F0 {layout.head[0]:02X} dd {hex_text(layout.head[1:])}{' ...' * bool(rule.sets)} F7"
        yield Fact(layout.title, frame + (f"; replies {hex_text(rule.reply)}" if rule.reply else ""), rule.source)


def _behaviour(chart: Chart) -> Iterator[Fact]:
    if names := chart.part_names:
        span = f"{len(names)}, named {names[0]} to {names[-1]}" if len(names) > 1 else f"1, named {names[0]}"
        yield Fact("parts", span, chart.parts_source)
        yield Fact("voices full", f"When all are in use, {_NOTE_RULES[chart.notes.when_full]}", chart.notes.source)
    if chart.notes.drum_bank in _NOTE_RULES:
        yield Fact("drum bank", f"On a drum part {_NOTE_RULES[chart.notes.drum_bank]}", chart.source("drum_bank"))
    for name, fact in chart.facts.items():
        if name != "drum_bank":
            yield fact._replace(name=name.replace("_", " "))


def _parameters(chart: Chart, scope: Scope) -> Iterator[Fact]:
    rows: dict[str, list[Parameter]] = {}
    for name in chart.names(scope):
        rows.setdefault(chart.parameters[name].group or name, []).append(chart.parameters[name])
    for name, members in rows.items():
        first = members[0]
        if first.group:
            about = f"{first.about} to {members[-1].about.rpartition(' ')[2]}, {len(members)} values"
            defaults = [member.show(member.defaults[0]) for member in members]
        else:
            about, defaults = first.about, [first.show(value) for value in first.defaults]
        initial = defaults[0] if len(set(defaults)) == 1 else ", ".join(defaults)
        yield Fact(name, f"{about} ({first.show_range()}): {initial}", first.source)
