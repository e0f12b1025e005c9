"""A chart in words, section by section. Nothing here is written by hand for one device."""

import re
from collections.abc import Iterator, Mapping
from itertools import chain, groupby

from receiver.chart import known
from receiver.chart.address_map import AddressMap
from receiver.chart.frames import to_digits
from receiver.chart.known import Scope
from receiver.chart.model import DATA_ACTIONS, Chart, Controller, Fact, Numbered
from receiver.chart.parameters import Parameter
from receiver.chart.tones import MISSING_TONE, UNLISTED, BankRule
from receiver.devices.loader import Device
from receiver.engine.modes import in_words
from receiver.wire.names import TITLES, capitalised, hex_text
from receiver.wire.universal import UNIVERSAL

_NOTE_RULES = {
    "steal-oldest": "the oldest note is stolen",
    "steal-pedalled-or-drop": "a note whose key is up gives way; if there is none, the new note is dropped",
    "counts-as-zero": "a bank MSB other than 0 counts as 0",
    "blocks-program": "a Program Change is dropped while the bank MSB is not 0",
}
_PART_KINDS = {
    "drums": "makes the part a drum part",
    "melodic": "makes the part melodic",
    "melodic-if-listed": "a listed tone makes the part melodic",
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
        "Maker's SysEx": chain(_address_map(chart.address_map), device.firmware.describe(chart)),
        "Banks and tones": _tones(chart),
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
        about += f", on keys {rule.keys.start} to {rule.keys.stop - 1}" * (len(rule.keys) < 128)
        yield Fact(TITLES[kind], about + _switch(chart, rule.switch), rule.source)
    if sensing := chart.sensing:
        gap = f"{'over ' * sensing.limit_is_in_time}{sensing.timeout * 1000:g} ms"
        effect = in_words(sensing.does) or "ends the watch"
        yield Fact("Active Sensing", f"After FE, a gap of {gap} {effect}", sensing.source)
    yield Fact("Anything else", "A message with no row in this chart is ignored", chart.unlisted)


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
    only += f"; monophonic only for values up to {rule.mono_up_to}" * (rule.mono_up_to < 127)
    return Fact(f"CC {rule.number}", f"{rule.name}: {about}{only}{_switch(chart, rule.switch)}", rule.source)


def _numbered(chart: Chart, rules: Mapping[tuple[int, int], Numbered]) -> Iterator[Fact]:
    for (msb, lsb), rule in rules.items():
        parameter = chart.parameters[rule.sets]
        per_key = parameter.scope == "drum"
        if not (per_key and lsb):
            span = "an offset of -64 to +63" if rule.from_key else parameter.show_range(rule.low, rule.high)
            yield Fact(f"{msb:02X} {'key' if per_key else f'{lsb:02X}'}", f"{parameter.about}: {span}", rule.source)


def _values(chart: Chart, values: Mapping[str, int]) -> str:
    rows = chart.parameters
    return ", ".join(f"{name} = {rows[name].show(value) if name in rows else value}" for name, value in values.items())


def _resets(chart: Chart) -> Iterator[Fact]:
    listed = chart.controller_reset
    if listed.values:
        yield Fact(listed.title, f"Sets these and nothing else: {_values(chart, listed.values)}", listed.source)
    for reset in chart.resets.values():
        what = "everything" if reset.scope == "everything" else "the receiving parts"
        but = f", but {_values(chart, reset.values)}" if reset.values else ""
        but += f"; keeps {', '.join(reset.keeps)}" * bool(reset.keeps)
        yield Fact(reset.title, f"Returns {what} to the power-on state{but}", reset.source)
        if reset.pause:
            about = f"Needs {reset.pause * 1000:g} ms before the next message"
            yield Fact(reset.title, about, reset.pause_source or reset.source)


def _universal(chart: Chart) -> Iterator[Fact]:
    for name, rule in chart.universal.items():
        layout = UNIVERSAL[name]
        frame = f"F0 {layout.head[0]:02X} dd {hex_text(layout.head[1:])}{' ...' * bool(rule.sets)} F7"
        yield Fact(layout.title, frame + (f"; replies {hex_text(rule.reply)}" if rule.reply else ""), rule.source)


def _address_map(layout: AddressMap | None) -> Iterator[Fact]:
    if layout is None:
        return
    for frame in layout.frames:
        about = (
            frame.text + "; may span parameters" * frame.spans + "; not modelled" * (frame.purpose == "not-modelled")
        )
        yield Fact(frame.title, about + f"; only with {frame.only_if} on" * bool(frame.only_if), frame.source)
    if layout.gap.seconds:
        to = f" to area {hex_text(layout.gap.area)}" if layout.gap.area else ""
        about = f"At least {layout.gap.seconds * 1000:g} ms between {layout.reply_frame.title} messages{to}"
        yield Fact("Gap", about, layout.gap.source)
    for entry in {slot.entry.pattern: slot.entry for slot in layout.slots.values()}.values():
        first = entry.parameters[0]
        size = f", {entry.size} {'nibbles' if entry.in_nibbles else 'bytes'}" if entry.size > 1 else ""
        has_meaning = (first.unit or first.labels) and entry.coding == "plain" and not entry.spans
        meaning = f" ({first.show_range()})" if has_meaning else ""
        access = "" if entry.access == "both" else f"; {entry.access} only"
        address = re.sub("[a-f]", lambda letter: letter[0].upper(), entry.pattern)
        yield Fact(address, f"{entry.title()}{size}: {entry.allowed_text()}{meaning}{access}", entry.source)
    for area in layout.areas:
        fate = "Recognised, but not modelled" if area.kind == "not-modelled" else "For other models"
        yield Fact(", ".join(area.texts), f"{fate}: {area.about}", area.source)
    if layout.bulk:
        for span in layout.bulk.areas:
            start, end = (hex_text(to_digits(address, layout.width)) for address in (span.start, span.stop - 1))
            yield Fact(start, f"Bulk area up to {end}, in nibbles", layout.bulk.source)


def _tones(chart: Chart) -> Iterator[Fact]:
    """The lists in short; `tone_list` has every tone."""
    yield from map(_bank, chart.tones.rules)
    for (kit, source), tones in groupby(chart.tones, lambda tone: (tone.is_kit, tone.source)):
        names = [tone.name for tone in tones]
        span = f"{len(names)}, from {names[0]} to {names[-1]}" if len(names) > 3 else ", ".join(names)
        yield Fact("Kits" if kit else "Tones", span, source)
    if chart.sound == "tables" and not chart.tones.is_complete:
        yield Fact("Unlisted tones", "Named as the General MIDI program, or as General MIDI 2's kit", UNLISTED)


def _bank(rule: BankRule) -> Fact:
    first, last = rule.msbs[0], rule.msbs[-1]
    words = [_PART_KINDS[rule.part]] if rule.part in _PART_KINDS else []
    words += ["the LSB counts as 0"] * (not rule.uses_lsb)
    if rule.part != "drums" and rule.missing != "variation":
        words.append(f"a missing tone {MISSING_TONE[rule.missing]}")
    if rule.part != "melodic" and rule.missing_kit != "variation":
        words.append(f"a missing kit {MISSING_TONE[rule.missing_kit]}")
    about = "; ".join(words) or "is taken"
    return Fact(f"MSB {first}" + f"-{last}" * (last > first), capitalised(about), rule.source)


def tone_list(chart: Chart) -> dict[str, list[Fact]]:
    """Every listed tone and kit, by "MSB LSB program", and each kit's keys."""
    found: dict[str, list[Fact]] = {}
    for tone in chart.tones:
        title = f"{'Kits' if tone.is_kit else 'Tones'} (MSB, LSB, program from 0)"
        found.setdefault(title, []).append(Fact(" ".join(map(str, tone.number)), tone.name, tone.source))
    for kit in (tone for tone in chart.tones if tone.drums):
        found[f"Keys of {kit.name}"] = [Fact(str(key), drum.name, kit.source) for key, drum in kit.drums.items()]
    return found


def _behaviour(chart: Chart) -> Iterator[Fact]:
    if names := chart.part_names:
        span = f"{len(names)}, named {names[0]} to {names[-1]}" if len(names) > 1 else f"1, named {names[0]}"
        yield Fact("parts", span, chart.parts_source)
        spared = chart.notes.when_full == "steal-oldest" and known.VOICE_RESERVE in chart.parameters
        about = _NOTE_RULES[chart.notes.when_full] + ", sparing parts within their voice reserve" * spared
        yield Fact("voices full", f"When all are in use, {about}", chart.notes.source)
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
