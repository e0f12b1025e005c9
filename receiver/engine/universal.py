"""Universal SysEx. The layouts are the standard's; the chart says which a device takes and what each one writes."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from receiver.engine import modes
from receiver.engine.chart import Universal
from receiver.engine.machine import Machine, Verdict
from receiver.engine.part import Part
from receiver.wire.names import hex_text

BROADCAST = 0x7F
_DRUM_CONTROLS = (0x07, 0x0A, 0x5B, 0x5D)  # level, pan, reverb, chorus: the order of the row's `sets`
_ASSIGNABLE = (*range(0x01, 0x20), *range(0x40, 0x60))


class Layout(NamedTuple):
    title: str
    head: bytes  # 7E or 7F, then what follows the device ID
    size: int  # data bytes after the head
    pairs: bool  # then one or more (number, value) pairs
    needs: Literal["reset", "reply", "system", "part", "drum"]
    act: Callable[[Machine, Universal, bytes], Verdict]


def receive(machine: Machine, data: bytes) -> Verdict | None:
    """None if the message is none of the universal ones that we know."""
    if len(data) < 6:
        return None
    content = data[1:2] + data[3:-1]
    name = next((name for name, layout in UNIVERSAL.items() if content.startswith(layout.head)), None)
    if name is None:
        return None
    layout, rule = UNIVERSAL[name], machine.chart.universal.get(name)
    if rule is None:
        return machine.ignore(f"{layout.title} is not in the chart")
    own = machine.settings.get("device_id", BROADCAST)
    if data[2] not in (own, BROADCAST):
        return machine.wrong_device(data[2], own, rule.source)
    body = content[len(layout.head) :]
    extra = len(body) - layout.size
    if (extra < 2 or extra % 2) if layout.pairs else extra:
        wanted = f"{layout.size + 2}, or more in pairs" if layout.pairs else str(layout.size)
        return machine.reject("bad-sysex", f"{layout.title} has {len(body)} data bytes; it takes {wanted}", rule.source)
    return layout.act(machine, rule, body)


def _reset(machine: Machine, rule: Universal, body: bytes) -> Verdict:
    return modes.reset(machine, machine.chart.resets[rule.reset], rule.source)


def _identify(machine: Machine, rule: Universal, body: bytes) -> Verdict:
    own = machine.settings.get("device_id", BROADCAST)
    machine.send(bytes([0xF0, 0x7E, own, 0x06, 0x02, *rule.reply, 0xF7]), "Identity Reply", rule.source)
    return "applied", f"Identity Request: the reply is {hex_text(rule.reply)}", rule.source


def _write(machine: Machine, rule: Universal, parts: list[Part] | None, values: dict[str, int]) -> Verdict:
    """Write to some parts, or with None to the system."""
    if not values:
        return machine.ignore("It names no parameter that this device has", rule.source)
    if parts == []:
        return machine.ignore("No part receives the channel that it names", rule.source)
    for name, value in () if rule.clamps else values.items():
        parameter = machine.chart.parameters[name]
        if not parameter.low <= value <= parameter.high:
            why = f"{parameter.about} {parameter.show(value)} is outside {parameter.show_range()}"
            return machine.reject("value-out-of-range", why, rule.source)
    values = {name: machine.clamp(name, value, rule.source) for name, value in values.items()}
    targets: list[Part | None] = [None] if parts is None else [*parts]
    for part in targets:
        for name, value in values.items():
            machine.write(part, name, value)
    where = f"Part {', '.join(part.name for part in parts)}: " if parts else ""
    if parts and len(parts) == len(machine.parts) > 1:
        where = "All parts: "
    return "applied", where + machine.describe_all(values), rule.source


def _numbered(names: tuple[str, ...], pairs: bytes) -> dict[str, int]:
    return {names[number]: value for number, value in zip(pairs[::2], pairs[1::2], strict=True) if number < len(names)}


def _master(machine: Machine, rule: Universal, body: bytes) -> Verdict:
    name = rule.sets[0]
    uses_lsb = machine.chart.parameters[name].high > 127
    return _write(machine, rule, None, {name: body[1] << 7 | body[0] if uses_lsb else body[1]})


def _effect(machine: Machine, rule: Universal, body: bytes) -> Verdict:
    return _write(machine, rule, None, _numbered(rule.sets, body))


def _listeners(machine: Machine, channel: int) -> list[Part]:
    return machine.listeners[channel] if channel < 16 else []


def _pressure_destination(machine: Machine, rule: Universal, body: bytes) -> Verdict:
    return _write(machine, rule, _listeners(machine, body[0]), _numbered(rule.sets, body[1:]))


def _controller_destination(machine: Machine, rule: Universal, body: bytes) -> Verdict:
    """The first of the row's `sets` takes the controller's number."""
    if body[1] not in _ASSIGNABLE:
        why = f"Controller {body[1]} cannot be given a destination; 1-31 and 64-95 can"
        return machine.reject("value-out-of-range", why, rule.source)
    values = _numbered(rule.sets[1:], body[2:])
    return _write(machine, rule, _listeners(machine, body[0]), {rule.sets[0]: body[1], **values} if values else {})


def _scale_tuning(machine: Machine, rule: Universal, body: bytes) -> Verdict:
    mask = body[0] << 14 | body[1] << 7 | body[2]
    parts = [part for part in machine.parts if part.channel and mask >> (part.channel - 1) & 1]
    return _write(machine, rule, parts, dict(zip(rule.sets, body[3:], strict=False)))


def _key_controller(machine: Machine, rule: Universal, body: bytes) -> Verdict:
    maps = {part.values["drum"] for part in _listeners(machine, body[0])} - {0}
    names = dict(zip(_DRUM_CONTROLS, rule.sets, strict=False))
    values = {names[number]: value for number, value in zip(body[2::2], body[3::2], strict=True) if number in names}
    if not maps:
        return machine.ignore("Key-Based Controller is for drum parts, and none receives that channel", rule.source)
    if not values:
        return machine.ignore("It names no parameter that this device has", rule.source)
    for drum_map in maps:
        for name, value in values.items():
            machine.write_drum(drum_map, body[1], name, value)
    return "applied", f"Drum {body[1]}: {machine.describe_all(values)}", rule.source


_hex = bytes.fromhex
UNIVERSAL = {
    "gm1_on": Layout("GM System On", _hex("7E 09 01"), 0, False, "reset", _reset),
    "gm_off": Layout("GM System Off", _hex("7E 09 02"), 0, False, "reset", _reset),
    "gm2_on": Layout("GM2 System On", _hex("7E 09 03"), 0, False, "reset", _reset),
    "identity_request": Layout("Identity Request", _hex("7E 06 01"), 0, False, "reply", _identify),
    "master_volume": Layout("Master Volume", _hex("7F 04 01"), 2, False, "system", _master),
    "master_fine_tuning": Layout("Master Fine Tuning", _hex("7F 04 03"), 2, False, "system", _master),
    "master_coarse_tuning": Layout("Master Coarse Tuning", _hex("7F 04 04"), 2, False, "system", _master),
    "reverb": Layout("Reverb Parameter", _hex("7F 04 05 01 01 01 01 01"), 0, True, "system", _effect),
    "chorus": Layout("Chorus Parameter", _hex("7F 04 05 01 01 01 01 02"), 0, True, "system", _effect),
    "pressure_destination": Layout("Pressure Destination", _hex("7F 09 01"), 1, True, "part", _pressure_destination),
    "controller_destination": Layout(
        "Controller Destination", _hex("7F 09 03"), 2, True, "part", _controller_destination
    ),
    "scale_tuning": Layout("Scale/Octave Tuning", _hex("7E 08 08"), 15, False, "part", _scale_tuning),
    "key_controller": Layout("Key-Based Controller", _hex("7F 0A 01"), 2, True, "drum", _key_controller),
}
