"""Builds a `Chart` from parsed TOML, checking every key, value and cross-reference."""

from collections.abc import Mapping
from typing import get_args

from receiver.chart import known, model
from receiver.chart.address_map import read_address_map
from receiver.chart.frames import Head, read_head
from receiver.chart.known import NEUTRAL_PART, Scope, bounds
from receiver.chart.parameters import Parameter, names_in, read_parameters
from receiver.chart.toml_table import TomlTable
from receiver.chart.tone_reader import read_tones
from receiver.wire.names import CONTROLLERS, KINDS
from receiver.wire.universal import UNIVERSAL

Parameters = Mapping[str, Parameter]
_MOST_PARTS = 64
_CHANNEL_KINDS = [kind for status, kind in KINDS.items() if status < 0xF0]


def read_chart(top: TomlTable, sysex: TomlTable) -> model.Chart:
    parts, notes = top.table("parts"), top.table("notes")
    part_names = parts.texts("names")
    if len(part_names) > _MOST_PARTS:
        parts.fail("names", f"{len(part_names)} parts are too many; the limit is {_MOST_PARTS}")
    parameters = read_parameters(top, len(part_names))
    if part_names and known.CHANNEL not in names_in(parameters, "part"):
        top.fail("part", "a device with parts needs part.channel")
    resets = {name: _reset(row, parameters) for name, row, _ in top.rows("resets")}
    most_maps = max(1, parameters[known.DRUM].high) if known.DRUM in parameters else 1
    controller_reset = top.table("reset_controllers")
    return model.Chart(
        name=top.text("name"),
        title=top.text("title"),
        manual=top.text("manual", ""),
        sound=top.choice("sound", get_args(model.Synth), "tables"),
        part_names=part_names,
        parts_source=parts.source(),
        parameters=parameters,
        messages=_messages(top, parameters),
        controllers=_controllers(top, parameters),
        rpn=_numbered(top, "rpn", parameters),
        nrpn=_numbered(top, "nrpn", parameters),
        notes=model.NoteRules(
            notes.choice("when_full", get_args(model.WhenFull), "steal-oldest"),
            notes.choice("mono", get_args(model.MonoRule), "retrigger"),
            notes.flag("glide_takes_over"),
            notes.choice("drum_bank", get_args(model.DrumBank), "used"),
            notes.source(),
        ),
        controller_reset=model.Reset(
            "Reset All Controllers",
            "receiving-parts",
            _values(controller_reset, parameters, "part"),
            controller_reset.source(),
        ),
        sensing=_sensing(top.table("sensing")) if "sensing" in top else None,
        resets=resets,
        universal=_universal(top, parameters, resets),
        facts={name: model.Fact(name, row.text("about"), row.source()) for name, row, _ in top.rows("facts")},
        tones=read_tones(top, names_in(parameters, "system"), most_maps, len(part_names)),
        address_map=read_address_map(sysex, parameters, len(part_names), resets) if "frames" in sysex else None,
        unlisted=top.table("unlisted").source(model.UNDESCRIBED),
    )


def _messages(top: TomlTable, parameters: Parameters) -> dict[str, model.MessageRule]:
    rules = {}
    for key, row, holder in top.rows("messages"):
        kind = holder.match(key, key, [kind for kind in KINDS.values() if kind not in ("sysex", "active_sensing")])
        if kind not in _CHANNEL_KINDS:
            if row.flag("recognised"):
                row.fail("recognised", "clock and system common messages cannot be acted on; give false")
            rules[kind] = model.MessageRule(False, row.source())
            continue
        recognised = row.flag("recognised") if "recognised" in row else True
        switch = row.choice("gate", names_in(parameters, "part"), "")
        msb_only, keys = kind == "pitchwheel" and row.flag("msb_only"), range(128)
        if kind == "polytouch":
            keys = range(row.integer("lowest_key", 0, 127, 0), row.integer("highest_key", 0, 127, 127) + 1)
        rules[kind] = model.MessageRule(recognised, row.source(), switch, msb_only, keys)
    return rules


def _controllers(top: TomlTable, parameters: Parameters) -> dict[int, model.Controller]:
    rules, part_values = {}, names_in(parameters, "part")
    for key, row, holder in top.rows("controllers"):
        if not (key.isdecimal() and len(key) < 4 and int(key) < 128):
            holder.fail(key, "not a controller number; give 0 to 127, in decimal")
        number = int(key)
        rule = rules[number] = model.Controller(
            number,
            row.text("name", CONTROLLERS.get(number, f"CC {number}")),
            row.source(),
            sets=row.choice("sets", part_values, ""),
            on_at=row.integer("on_at", 1, 127, 0),
            does=row.choices("does", get_args(model.Action)),
            switch=row.choice("gate", part_values, ""),
            only_value=row.integer("only_value", 0, 127, -1),
            mono_up_to=row.integer("mono_up_to", 0, 127, 127),
        )
        if rule.sets and rule.does:
            row.fail("does", "give `sets` or `does`, not both")
        is_switch = bool(rule.sets) and parameters[rule.sets].high == 1
        if is_switch != bool(rule.on_at):
            row.fail("on_at", "missing; give 1 to 127" if is_switch else "only for a row that sets an off/on parameter")
        if len(rule.does) > 1 and any(action in model.DATA_ACTIONS for action in rule.does):
            row.fail("does", f"only these can be combined: {', '.join(model.MODE_ACTIONS)}")
    return dict(sorted(rules.items()))


def _numbered(top: TomlTable, kind: str, parameters: Parameters) -> dict[tuple[int, int], model.Numbered]:
    rules = {}
    for key, row, holder in top.rows(kind):
        per_key = key.endswith("rr")
        msb, lsb = holder.parse_hex(key, key.replace("rr", "00"), 2)
        target = parameters[row.choice("sets", names_in(parameters, "drum" if per_key else "part"))]
        low = row.integer("min", target.low, target.high, target.low)
        high = row.integer("max", low, target.high, target.high)
        bits = 14 if target.high > 127 else 7
        rule = model.Numbered(target.name, bits, low, high, row.source(), per_key and row.flag("from_key"))
        rules.update({(msb, number): rule for number in (range(128) if per_key else [lsb])})
    return rules


def _values(row: TomlTable, parameters: Parameters, *scopes: Scope) -> dict[str, int]:
    table, values = row.table("values"), {}
    for key in table.data:
        name = table.match(key, key, dict.fromkeys([*names_in(parameters, *scopes), *NEUTRAL_PART]))
        parameter = parameters.get(name)
        low, high = (parameter.low, parameter.high) if parameter else bounds(name)
        values[name] = table.integer(key, low, high)
    return values


def _reset(row: TomlTable, parameters: Parameters) -> model.Reset:
    pause = row.table("pause")
    return model.Reset(
        row.text("title"),
        row.choice("scope", get_args(model.ResetScope), "everything"),
        _values(row, parameters, "system", "part"),
        row.source(),
        pause.number("ms", 0, 10_000, 0) / 1000,
        pause.source(row.source()),
        row.choices("keeps", names_in(parameters, "system", "part")),
        _reset_message(row) if "message" in row else None,
    )


def _reset_message(row: TomlTable) -> Head:
    head, rest = read_head(row, "message")
    if rest:
        row.fail("message", f"{rest[0]!r} is not valid; give hex bytes up to 7F, with dd or 1n for the device number")
    return head


def _sensing(row: TomlTable) -> model.Sensing:
    return model.Sensing(
        row.number("timeout_ms", 1, 60_000) / 1000,
        row.flag("limit_is_in_time"),
        row.choices("does", model.MODE_ACTIONS),
        row.flag("drops_partial"),
        row.source(),
    )


def _universal(top: TomlTable, parameters: Parameters, resets: Mapping[str, model.Reset]) -> dict[str, model.Universal]:
    rules = {}
    clamps = top.choice("universal_out_of_range", ("clamp", "drop"), "clamp") == "clamp"
    for key, row, holder in top.rows("universal"):
        name = holder.match(key, key, UNIVERSAL)
        needs = UNIVERSAL[name].needs
        if needs == "reset":
            rules[name] = model.Universal(row.source(), reset=row.choice("reset", resets))
        elif needs == "reply":
            rules[name] = model.Universal(row.source(), reply=row.hex("reply"))
        else:
            sets = row.choices("sets", names_in(parameters, needs))
            if not sets:
                row.fail("sets", f"missing; give the {needs} parameters that it writes")
            lowest = row.integer("lowest_controller", 0, 1, 1) if name == "controller_destination" else 1
            rules[name] = model.Universal(row.source(), sets=sets, clamps=clamps, lowest_controller=lowest)
    return rules
