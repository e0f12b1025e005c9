"""The DX7s's firmware: passes each message to the code that handles its kind."""

from collections.abc import Iterable
from typing import Any

from receiver.chart import known
from receiver.chart.model import Chart, Fact
from receiver.devices.yamaha_dx7s import dumps
from receiver.devices.yamaha_dx7s.bulk import Bulk
from receiver.devices.yamaha_dx7s.changes import KINDS, RESET, Changes
from receiver.devices.yamaha_dx7s.layouts import SLIDER_TARGETS
from receiver.devices.yamaha_dx7s.memory import Sound, field_named
from receiver.devices.yamaha_dx7s.storage import Storage
from receiver.devices.yamaha_dx7s.system_setup import SystemSetup
from receiver.engine.firmware import Firmware
from receiver.engine.part import Part
from receiver.engine.state import DeviceState, Verdict
from receiver.engine.writing import write, write_all
from receiver.errors import InputError
from receiver.events import Gesture, Source
from receiver.wire.makers import well_known
from receiver.wire.names import KEY_NAMES, controller_name, hex_text

_FOOT, _PORTAMENTO_TIME = 4, 5
_MODE_MESSAGES = range(120, 126)
_MODES = ("voice", "performance")
# What is often sent to a DX7s by mistake, by the kind of message and its format or group.
_OTHERS = {
    (dumps.DUMP, 0x03): "A four-operator voice (DX21, DX27, DX100, TX81Z)",
    (dumps.DUMP, 0x04): "A bank of four-operator voices (DX21, DX27, DX100, TX81Z)",
    (dumps.CHANGE, 0x08): "A function parameter of the original DX7",
}


class Dx7s(Firmware):
    controls = _MODES
    sounds = ("fm", "tables", "none")
    changes_channel_messages = True

    def __init__(self, state: DeviceState) -> None:
        super().__init__(state)
        self._storage = Storage(state)
        setup = SystemSetup(self._storage)
        self._changes = Changes(self._storage, setup)
        self._bulk = Bulk(self._storage, setup)

    @classmethod
    def describe(cls, chart: Chart) -> Iterable[Fact]:
        for kind in KINDS:
            first, last = min(kind.numbers), max(kind.numbers)
            number, span = (f"{first:02X}", "") if first == last else ("pp", f", pp {first}-{last}")
            frame = f"F0 43 1n {kind.group:02X} {number}{' dd' * kind.size} F7{span}"
            yield Fact(kind.title, frame, chart.source(kind.fact))
        for form in dumps.FORMATS:
            request = hex_text(bytes([form.number, *form.name]))
            about = f"{form.title}, {form.length(form.blocks[0]):,} bytes; request F0 43 2n {request} F7"
            yield Fact(
                f"Dump {form.code}", about + "; memory protect applies" * bool(form.protected_by), chart.source("dumps")
            )

    @classmethod
    def claims(cls, message: bytes) -> bool:
        return dumps.format_of(message) is not None

    @property
    def sound(self) -> Sound:
        return self._storage.sound

    def power_on(self) -> None:
        state, storage = self.state, self._storage
        chosen, parameters = dict(storage.part.values), state.chart.parameters
        if storage.select(chosen[known.PROGRAM], state.chart.parts_source)[0] != "applied":
            raise InputError(f"setting program: {chosen['program']} is on the cartridge, which holds no sounds")
        for name, field in ((known.MONO, "key mode"), (known.BEND_RANGE, "pitch bend range")):
            if chosen[name] != parameters[name].defaults[0]:
                self._set(field, chosen[name])
        storage.update_silence()
        state.events.clear()  # this is the state at power-on, not a change to it

    def operate(self, gesture: Gesture) -> tuple[str, Source]:
        if gesture.control not in _MODES or gesture.action == "move":
            raise InputError(f"{self.state.chart.name} cannot {gesture}; give press voice or press performance")
        if gesture.action == "release":
            return f"The {gesture.control.title()} button is released", self._storage.source("play_modes")
        write_all(self.state, None, {"mode": _MODES.index(gesture.control), "editing": 0})
        return f"Program Change now selects {gesture.control}s", self._storage.source("play_modes")

    def performer(self) -> Any:
        from receiver.devices.yamaha_dx7s.performer import FmPerformer  # only now, since it loads numpy

        return FmPerformer(self.sound, {**self.state.system, **self._storage.part.values})

    def memory(self) -> list[bytes]:
        return self._bulk.memory()

    def forgets(self, message: bytes) -> bool:
        form = dumps.format_of(message)
        return form is not None and not form.protected_by and form != dumps.SETUP

    def recover(self, message: bytes) -> tuple[bytes, str] | None:
        return self._bulk.recover(message)

    def remarks(self) -> list[str]:
        remarks, self._bulk.remarks = self._bulk.remarks, []
        return remarks

    def auditions(self) -> list[tuple[str, bytes]]:
        return [(title, self._bulk.selection(sound)) for title, sound in self._bulk.loaded]

    def message(self, data: bytes) -> Verdict:
        verdict = super().message(data)
        if data[0] >= 0xB0:
            self._storage.update_silence()
        return verdict

    def channel_message(self, part: Part, data: bytes) -> Verdict:
        state, kind = self.state, data[0] >> 4
        if kind in (0x8, 0x9) and self._filtered(part, data):
            parameter = state.chart.parameters["note_filter"]
            why = f"{KEY_NAMES[data[1]]} is not received: {state.describe(parameter.name, 1 + data[1] % 2)}"
            if kind == 0x9 and data[2]:
                return state.ignore(
                    why, parameter.source, "silent-note", "Set note reception to all.", parameter="note_filter"
                )
            return "ignored", why, parameter.source
        rule = state.chart.messages.get("program_change" if kind == 0xC else "control_change")
        if rule and rule.recognised and kind == 0xC:
            return self._storage.select(data[1], rule.source)
        if rule and rule.recognised and kind == 0xB:
            return self._control_change(part, data)
        return super().channel_message(part, data)

    def _filtered(self, part: Part, data: bytes) -> bool:
        lifts_a_key = data[1] in part.keys_down and not (data[0] >> 4 == 0x9 and data[2])
        return self.state.system["note_filter"] == 1 + data[1] % 2 and not lifts_a_key

    def _control_change(self, part: Part, data: bytes) -> Verdict:
        state, (_, number, value) = self.state, data
        results, source = [], self._storage.source("assignable")
        if number in state.chart.controllers:
            outcome, why, source = super().channel_message(part, data)
            if outcome != "applied":
                return outcome, why, source
            results.append(why)
            self._set("key mode", self.sound.value("key mode") & 2 | part.values[known.MONO])
        elif number in _MODE_MESSAGES:
            why, fix = f"{controller_name(number)} is not recognised", "Send Note Offs, or CC 127 to lift all keys."
            return state.ignore(why, self._storage.source("mode_messages"), fix=fix)
        if number == _PORTAMENTO_TIME:
            results = [f"Portamento time = {self._sweep('portamento time', value)} of 99"]
        if number == state.system["control_cc"]:
            write(state, part, "midi_control", value)
            results.append(state.describe("midi_control", value))
        by_foot = number == _FOOT and self.sound.value("foot 1 as slider 1")
        for slider in (1, 2):
            if number == state.system[f"slider_{slider}_cc"] or (by_foot and slider == 1):
                results.append(self._slide(slider, value))
        return ("applied", "; ".join(results), source) if results else super().channel_message(part, data)

    def _slide(self, slider: int, position: int) -> str:
        if not (target := self.sound.value(f"slider {slider}")):
            return f"Slider {slider} = {position}; the performance assigns it to nothing"
        return f"Slider {slider}: {SLIDER_TARGETS[target]} = {self._sweep(SLIDER_TARGETS[target], position)}"

    def _sweep(self, name: str, position: int) -> str:
        """Spreads a controller's 128 positions over a field's range."""
        field = field_named(name)
        self._set(name, value := position * (field.high + 1) // 128)
        return field.show(value)

    def _set(self, name: str, value: int) -> None:
        if value != self.sound.value(name):
            self._storage.set_buffers(self.sound.with_value(name, field_named(name).clamp(value)))

    def exclusive(self, data: bytes) -> Verdict:
        state, bulk = self.state, self._bulk
        follows, bulk.last = bulk.last, None
        if data[1] != dumps.YAMAHA:
            return super().exclusive(data)
        if len(data) < 5:
            return state.reject("bad-sysex", "Yamaha SysEx ends before its format", self._storage.source("dumps"))
        action, group = data[2] & 0xF0, data[3]
        if action in (dumps.DUMP, dumps.REQUEST) and (form := dumps.format_of(data, action)):
            if refusal := self._refusal(data):
                return refusal
            if action == dumps.DUMP:
                return bulk.take(form, data, follows)
            if len(data) != (length := 5 + len(form.name)):
                why = f"The request for the {form} has {len(data)} bytes; it takes {length}"
                return state.reject("bad-sysex", why, self._storage.source("requests"))
            return bulk.answer(form)
        if action == dumps.CHANGE and (kinds := [kind for kind in KINDS if kind.group == group]):
            kind = next((kind for kind in kinds if data[4] in kind.numbers), None)
            if refusal := self._refusal(data, any_device=kind is RESET):
                return refusal
            if len(data) == 5:
                why = "The parameter change ends before its parameter number"
                return state.reject("bad-sysex", why, self._storage.source(kinds[0].fact))
            if kind is None:
                why = f"Group {group:02X}H has no known parameter {data[4]}"
                return state.ignore(why, self._storage.source("unknown_numbers"))
            return self._changes.take(kind, data[4], data[5:-1])
        unknown = f"Yamaha SysEx that begins {hex_text(data[: min(len(data) - 1, 16)])}"
        what = _OTHERS.get((action, group)) or well_known(data) or unknown
        return state.ignore(f"{what} is not in the chart")

    def _refusal(self, data: bytes, any_device: bool = False) -> Verdict | None:
        """The verdict on SysEx that the settings keep out, or None. A set-up file is taken with any device number."""
        state, got, own = self.state, data[2] & 0x0F, self._storage.device
        if state.loading:
            return None
        if not state.system["exclusive"]:
            source = state.chart.parameters["exclusive"].source
            return state.ignore("Exclusive is off, so no SysEx is taken", source, fix="Leave Exclusive on.")
        if got != own and not any_device:
            why = f"Addressed to device number {got}; this one is {own}"
            fix = f"Send device number {own}, or start with --set device_id={got}."
            return state.ignore(why, self._storage.source("device_number"), "wrong-device-id", fix)
        return None
