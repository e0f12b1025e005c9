"""Parameter changes: F0 43 1n gg pp data F7."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from receiver.chart import known
from receiver.devices.yamaha_dx7s import system_setup, tunings
from receiver.devices.yamaha_dx7s.layouts import (
    ADDITIONAL,
    ADDITIONAL_NUMBERS,
    PERFORMANCE,
    SCALING_GROUPS,
    SWITCHES,
    VOICE,
    Field,
    scaling_group,
    scaling_offset,
)
from receiver.devices.yamaha_dx7s.memory import BLOCK
from receiver.devices.yamaha_dx7s.storage import Storage
from receiver.devices.yamaha_dx7s.system_setup import SystemSetup
from receiver.engine import modes
from receiver.engine.state import Verdict
from receiver.engine.writing import write, write_all
from receiver.wire.names import KEY_NAMES, capitalised

SETUP_GROUP = 0x19
_VOICE_SWITCH = 32
_KEPT_BY_RESET = (known.CHANNEL, known.OMNI, known.PROGRAM, known.MONO, known.BEND_RANGE)


class Kind(NamedTuple):
    title: str
    group: int
    numbers: Collection[int]
    size: int  # data bytes
    fact: str  # the chart's row for it
    act: Callable[["Changes", int, bytes], str | Verdict]
    edits: bool = True  # it puts the instrument into edit mode


class Changes:
    """The actions of `KINDS`. Each takes a parameter's number and data, and returns what it did, or a whole verdict."""

    def __init__(self, storage: Storage, setup: SystemSetup) -> None:
        self._storage, self._setup, self._state = storage, setup, storage.state

    def take(self, kind: Kind, number: int, data: bytes) -> Verdict:
        state, source = self._state, self._storage.source(kind.fact)
        if len(data) != kind.size:
            return state.reject("bad-sysex", f"{kind.title} has {len(data)} data bytes; it takes {kind.size}", source)
        result = kind.act(self, number, data)
        if not isinstance(result, str):
            return result
        if kind.edits and not state.system["editing"]:
            write(state, None, "editing", 1)
            result += "; edit mode begins"
        return "applied", result, source

    def _field(self, field: Field, data: bytes) -> tuple[int, str]:
        value = self._storage.clamp(field, data[0])
        return value, f"{capitalised(field.name)} = {field.show(value)}"

    def voice(self, number: int, data: bytes) -> str:
        field = (VOICE.fields + SWITCHES.fields)[number]
        value, why = self._field(field, data)
        sound = self._storage.sound.with_value(field.name, value)  # a sensitivity goes to the additional data too
        self._storage.set_buffers(sound.with_bytes("voice", number, value) if field.name in VOICE.index else sound)
        return why

    def voice_from_128(self, number: int, data: bytes) -> str:
        return self.voice(128 + number, data)

    def additional(self, number: int, data: bytes) -> str:
        field = ADDITIONAL.fields[ADDITIONAL_NUMBERS.index(number)]
        value, why = self._field(field, data)
        self._storage.set_buffers(self._storage.sound.with_value(field.name, value))
        return why

    def performance(self, number: int, data: bytes) -> str:
        storage, field = self._storage, PERFORMANCE.fields[number]
        value = storage.clamp(field, data[0])
        storage.change_performance(storage.sound.with_bytes("performance", number, value).performance)
        more = storage.follow_performance() if field.name == "voice" else ""
        return f"Performance {field.name} = {field.show(value)}{more}"

    def master_tuning(self, number: int, data: bytes) -> str:
        return self._setup.write(system_setup.MASTER_TUNING, data[0])

    def micro_tuning(self, number: int, data: bytes) -> str:
        key, storage = data[0], self._storage
        value = storage.clamp(Field("micro tuning", tunings.HIGHEST), data[1] << 7 | data[2])
        storage.set_buffers(storage.sound.with_bytes("tuning", 2 * key, *divmod(value, 128)))
        return f"Micro tuning of {KEY_NAMES[key]} = {value} ({(tunings.semitones(value) - key) * 100:+.1f} cents)"

    def scaling(self, number: int, data: bytes) -> str | Verdict:
        storage, (place, group), source = self._storage, data[:2], self._storage.source("scaling_change")
        if place > 5 or group >= SCALING_GROUPS:
            why = f"Fractional scaling has operators 0-5 and key groups 0-40, not operator {place}, group {group}"
            return self._state.ignore(why, source, "value-out-of-range")
        operator = f"OP{6 - place}"
        if not storage.sound.value(f"{operator} scaling mode"):
            fix = f"Set additional voice parameter {place} to 1 first."
            return self._state.ignore(f"Fractional scaling is not taken: {operator} is in normal mode", source, fix=fix)
        value = storage.clamp(Field("fractional scaling", 255), data[2] << 7 | data[3])
        storage.set_buffers(storage.sound.with_bytes("scaling", place * SCALING_GROUPS + group, value))
        if not group:
            return f"{operator} fractional scaling offset = {scaling_offset(value):+}"
        first = next(key for key in range(128) if scaling_group(key) == group)
        return f"{operator} fractional scaling level of the keys from {KEY_NAMES[first]} = {255 - value}"

    def system(self, number: int, data: bytes) -> str:
        return self._setup.change(number, data[0])

    def switch(self, number: int, data: bytes) -> str | Verdict:
        state, storage = self._state, self._storage
        if number > _VOICE_SWITCH:
            why = f"Switch {number} is {'pressed' if data[0] else 'released'}, but its button is not known"
            return "ignored", why, storage.source("switches")
        name = "The Voice button" if number == _VOICE_SWITCH else f"Button {number + 1}"
        if not data[0]:
            return f"{name} is released"
        if number == _VOICE_SWITCH:
            write_all(state, None, {"mode": 0, "editing": 0})
            return f"{name} is pressed: voice mode"
        if state.system["editing"]:
            return f"{name} is pressed: in edit mode it only changes the display"
        program = number + (0 if state.system["mode"] else storage.voice_number // BLOCK * BLOCK)
        outcome, why, source = storage.select(program, storage.source("switches"))
        return outcome, f"{name} is pressed: {why}", source

    def reset(self, number: int, data: bytes) -> str:
        state, part = self._state, self._storage.part
        modes.carry_out(state, part, ("all-sound-off", "all-notes-off"), "System reset", self._storage.source("reset"))
        part.last_key, state.restarted = None, True
        initial = state.power_on_state(part.index)
        write_all(state, part, {name: value for name, value in initial.items() if name not in _KEPT_BY_RESET})
        protect = state.power_on_state(None)["memory_protect"]
        write_all(state, None, {"editing": 0, "memory_protect": protect})
        return f"System reset: sound stops, controllers return to rest, {state.describe('memory_protect', protect)}"


RESET = Kind("System reset", 0x1B, range(46, 47), 1, "reset", Changes.reset, edits=False)
KINDS = (
    Kind("Voice parameter", 0x00, range(128), 1, "voice_change", Changes.voice),
    Kind("Voice parameter from 128", 0x01, range(29), 1, "voice_change", Changes.voice_from_128),
    Kind("Additional voice parameter", 0x18, ADDITIONAL_NUMBERS, 1, "additional_change", Changes.additional),
    Kind("Performance parameter", 0x19, range(51), 1, "performance_change", Changes.performance),
    Kind("Master tuning", 0x04, range(64, 65), 1, "master_tuning_change", Changes.master_tuning),
    Kind("Micro tuning", 0x18, range(126, 127), 3, "tuning_change", Changes.micro_tuning),
    Kind("Fractional scaling", 0x18, range(127, 128), 4, "scaling_change", Changes.scaling),
    Kind("System setup", SETUP_GROUP, range(64, 84), 1, "setup_change", Changes.system, edits=False),
    Kind("Switch remote", 0x1B, range(46), 1, "switches", Changes.switch, edits=False),
    RESET,
)
