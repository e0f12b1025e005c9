"""Universal SysEx. The layouts are the standard's; the chart says which a device takes and what each one writes."""

from collections.abc import Callable
from dataclasses import replace

from receiver.chart import known
from receiver.chart.model import Universal
from receiver.chart.source import weakest
from receiver.engine import modes
from receiver.engine.part import Part
from receiver.engine.state import BROADCAST, DeviceState, Verdict
from receiver.engine.writing import write
from receiver.wire.names import hex_text
from receiver.wire.universal import UNIVERSAL

_DRUM_CONTROLS = (0x07, 0x0A, 0x5B, 0x5D)  # level, pan, reverb, chorus: the order of the row's `sets`


def receive(state: DeviceState, data: bytes) -> Verdict | None:
    """None if the message is none of the universal ones that we know."""
    if len(data) < 6:
        return None
    content = data[1:2] + data[3:-1]
    name = next((name for name, layout in UNIVERSAL.items() if content.startswith(layout.head)), None)
    if name is None:
        return None
    layout, rule = UNIVERSAL[name], state.chart.universal.get(name)
    if rule is None:
        return state.not_listed(layout.title)
    if data[2] != BROADCAST:
        if layout.needs != "reply":  # manuals print the others with device ID 7F alone
            rule = replace(rule, source=weakest(rule.source, state.chart.source("universal_device_id")))
        if not state.is_addressed(data[2], state.device_id):
            return state.wrong_device(data[2], state.device_id, rule.source)
    body = content[len(layout.head) :]
    extra = len(body) - layout.size
    if (extra < 2 or extra % 2) if layout.pairs else extra:
        wanted = f"{layout.size + 2}, or more in pairs" if layout.pairs else str(layout.size)
        return state.reject("bad-sysex", f"{layout.title} has {len(body)} data bytes; it takes {wanted}", rule.source)
    return _ACTIONS[name](state, rule, body)


def _reset(state: DeviceState, rule: Universal, body: bytes) -> Verdict:
    return modes.reset(state, state.chart.resets[rule.reset], rule.source)


def _identify(state: DeviceState, rule: Universal, body: bytes) -> Verdict:
    state.send(bytes([0xF0, 0x7E, state.device_id, 0x06, 0x02, *rule.reply, 0xF7]), "Identity Reply", rule.source)
    return "applied", f"Identity Request: the reply is {hex_text(rule.reply)}", rule.source


def _write(state: DeviceState, rule: Universal, parts: list[Part] | None, values: dict[str, int]) -> Verdict:
    """Write to some parts, or with None to the system."""
    if not values:
        return state.ignore("It names no parameter that this device has", rule.source)
    if parts == []:
        return state.ignore("No part receives the channel that it names", rule.source)
    for name, value in () if rule.clamps else values.items():
        parameter = state.chart.parameters[name]
        if not parameter.low <= value <= parameter.high:
            why = f"{parameter.about} {parameter.show(value)} is outside {parameter.show_range()}"
            return state.reject("value-out-of-range", why, rule.source, parameter=name, wanted=value)
    values = {name: state.clamp(name, value, rule.source) for name, value in values.items()}
    targets: list[Part | None] = [None] if parts is None else [*parts]
    for part in targets:
        for name, value in values.items():
            write(state, part, name, value)
    where = f"Part {', '.join(part.name for part in parts)}: " if parts else ""
    if parts and len(parts) == len(state.parts) > 1:
        where = "All parts: "
    return "applied", where + state.describe_all(values), rule.source


def _numbered(names: tuple[str, ...], pairs: bytes) -> dict[str, int]:
    return {names[number]: value for number, value in zip(pairs[::2], pairs[1::2], strict=True) if number < len(names)}


def _master(state: DeviceState, rule: Universal, body: bytes) -> Verdict:
    name = rule.sets[0]
    uses_lsb = state.chart.parameters[name].high > 127
    return _write(state, rule, None, {name: body[1] << 7 | body[0] if uses_lsb else body[1]})


def _effect(state: DeviceState, rule: Universal, body: bytes) -> Verdict:
    return _write(state, rule, None, _numbered(rule.sets, body))


def _parts_on(state: DeviceState, channel: int) -> list[Part]:
    return state.parts_by_channel[channel] if channel < 16 else []


def _pressure_destination(state: DeviceState, rule: Universal, body: bytes) -> Verdict:
    return _write(state, rule, _parts_on(state, body[0]), _numbered(rule.sets, body[1:]))


def _controller_destination(state: DeviceState, rule: Universal, body: bytes) -> Verdict:
    """The first of the row's `sets` takes the controller's number."""
    if not (rule.lowest_controller <= body[1] < 0x20 or 0x40 <= body[1] < 0x60):
        why = f"Controller {body[1]} cannot be given a destination; {rule.lowest_controller}-31 and 64-95 can"
        return state.reject("value-out-of-range", why, rule.source)
    values = _numbered(rule.sets[1:], body[2:])
    return _write(state, rule, _parts_on(state, body[0]), {rule.sets[0]: body[1], **values} if values else {})


def _scale_tuning(state: DeviceState, rule: Universal, body: bytes) -> Verdict:
    mask = body[0] << 14 | body[1] << 7 | body[2]
    parts = [part for part in state.parts if part.channel and mask >> (part.channel - 1) & 1]
    return _write(state, rule, parts, dict(zip(rule.sets, body[3:], strict=False)))


def _key_controller(state: DeviceState, rule: Universal, body: bytes) -> Verdict:
    maps = {part.values[known.DRUM] for part in _parts_on(state, body[0])} - {0}
    names = dict(zip(_DRUM_CONTROLS, rule.sets, strict=False))
    values = {names[number]: value for number, value in zip(body[2::2], body[3::2], strict=True) if number in names}
    if not maps:
        return state.ignore("Key-Based Controller is for drum parts, and none receives that channel", rule.source)
    if not values:
        return state.ignore("It names no parameter that this device has", rule.source)
    for drum_map in maps:
        for name, value in values.items():
            state.write_drum(drum_map, body[1], name, value)
    return "applied", f"Drum {body[1]}: {state.describe_all(values)}", rule.source


_ACTIONS: dict[str, Callable[[DeviceState, Universal, bytes], Verdict]] = {
    "gm1_on": _reset,
    "gm_off": _reset,
    "gm2_on": _reset,
    "identity_request": _identify,
    "master_volume": _master,
    "master_fine_tuning": _master,
    "master_coarse_tuning": _master,
    "reverb": _effect,
    "chorus": _effect,
    "pressure_destination": _pressure_destination,
    "controller_destination": _controller_destination,
    "scale_tuning": _scale_tuning,
    "key_controller": _key_controller,
}
