"""The FC-200 as a whole: soft thru, its own Active Sensing, its modes, and the addresses that do more than store."""

from receiver.chart.addresses import Slot
from receiver.chart.toml_table import fold, offer
from receiver.devices.roland_fc200.pedals import FIRST_COMMAND, JACKS, LATCH_BITS, SWITCHES, Pedals, assignment_name
from receiver.engine import slots
from receiver.engine.mapped import MappedFirmware
from receiver.engine.state import DeviceState, Verdict
from receiver.engine.writing import write, write_all
from receiver.errors import InputError
from receiver.events import Gesture, Source
from receiver.wire.makers import well_known
from receiver.wire.names import TITLES, kind_of

_MODE_CYCLES = ((0, 1), (0, 1, 2), (0, 1, 3), (0, 1, 2, 3))  # by `mode_jack_cycle`
_MODE_SWITCHES = ("mode", "mode_jack")
_EDIT_AREA = 5


class FC200(MappedFirmware):
    controls = (*SWITCHES, "exp", *JACKS, *_MODE_SWITCHES)
    changes_channel_messages = True

    def __init__(self, state: DeviceState) -> None:
        super().__init__(state)
        self._pedals = Pedals(state, self._report)
        self._interval = state.settings["sensing_interval"] / 1000

    @property
    def device_id(self) -> int:
        return self.state.settings["midi_channel"] - 1

    def power_on(self) -> None:
        system = self.state.system
        for slot in self.layout.slots.values():
            if slot.entry.decode(slot.entry.encode(slots.fetch(self.state, slot))) is None:
                raise InputError(f"setting {slot.name}: the device takes only hex {slot.entry.allowed_text()}")
        if "current_note_range" not in self.state.chosen:
            write_all(self.state, None, {"current_note_range": system["note_range"]})
        write_all(self.state, None, {"latch_lower": system["latch_lower"] | system["ctl_latch"]})
        self._make_consistent()
        self._report("mode")
        self.due = self._interval

    def tick(self) -> None:
        self.state.send(b"\xfe", "Active Sensing", self.state.chart.parameters["sensing_interval"].source)
        self.due = round(self.due + self._interval, 9)

    def timed_out(self) -> None:
        self.due = round(self.state.time + self.state.settings["sensing_pause"] / 1000, 9)

    def memory(self) -> list[bytes]:
        edits = {address: slot for address, slot in self.layout.slots.items() if address >> 7 == _EDIT_AREA}
        return [
            self.packet(address, slot.entry.encode(slots.fetch(self.state, slot)))
            for address, slot in sorted(edits.items())
        ]

    def message(self, data: bytes) -> Verdict:
        source = self.state.chart.source("soft_thru")
        if self.is_ours(data):
            self.state.send(data, "Soft thru", self.state.chart.cite(source, "own_sysex_thru"))
            return self.exclusive(data)
        self.state.send(data, "Soft thru", source)
        self.check_foreign_sum(data)
        title = (data[0] == 0xF0 and well_known(data)) or TITLES[kind_of(data)]
        return "ignored", f"{title} is only passed on to MIDI OUT", source

    def store(self, slot: Slot, values: list[int]) -> Verdict:
        state, system, name, value = self.state, self.state.system, slot.name, values[0]
        if name == "mode":
            return slots.stored(state, slot, self._enter(value))
        if name.startswith("flip_flop_") and not self._pedals.latches(name.removeprefix("flip_flop_")):
            return state.ignore(f"{slot.entry.title()} is ignored: that pedal is momentary", slot.entry.source)
        super().store(slot, values)
        if name == "ctl_latch":
            write(state, None, "latch_lower", system["latch_lower"] & ~1 | value)
        if name == "note_range" and state.loading:  # stored memory is there before power-on
            write(state, None, "current_note_range", value)
        self._make_consistent()
        if name.startswith("assign_"):
            return slots.stored(state, slot, f"{slot.entry.title()} = {assignment_name(value)}")
        why = slot.entry.show(slots.fetch(self.state, slot))
        if system[name] != value:
            cause = "is above the bank limit" if name == "current_bank" else "latches a pedal that sends no controller"
            why += f", as {value} {cause}"
            state.notice("value-out-of-range", why, slot.entry.source)
        return slots.stored(state, slot, why)

    def operate(self, gesture: Gesture) -> tuple[str, Source]:
        state, control = self.state, self._check(gesture)
        if control in _MODE_SWITCHES:
            source = state.chart.source(f"{control}_steps")
            if gesture.action == "release":
                return "Nothing is sent", source
            cycle = _MODE_CYCLES[-1 if control == "mode" else state.system["mode_jack_cycle"] % len(_MODE_CYCLES)]
            return self._enter(next((mode for mode in cycle if mode > state.system["mode"]), 0)), source
        if gesture.action == "move":
            result = self._pedals.set(control, gesture.value or 0, sweeping=True)
        else:
            if gesture.action == "press" and state.system[f"status_{control}"] == 127:
                self._pedals.set(control, 0, sweeping=False)  # a foot cannot press twice without lifting
            result = self._pedals.set(control, 127 * (gesture.action == "press"), sweeping=False)
        self._pedals.show()
        return result

    def _check(self, gesture: Gesture) -> str:
        control = fold(gesture.control)
        if control not in self.controls:
            name = self.state.chart.name
            raise InputError(f"{name} has no control {gesture.control!r}; {offer(control, self.controls)}")
        if gesture.action != "move" and control == "exp":
            raise InputError("exp is an expression pedal; move it, as in: move exp 64")
        if gesture.action == "move" and control not in ("exp", *JACKS):
            raise InputError(f"{control} is a switch; press or release it")
        if gesture.action == "move" and not (isinstance(gesture.value, int) and 0 <= gesture.value <= 127):
            raise InputError(f"{control} moves from 0 to 127, not to {gesture.value}")
        return control

    def _enter(self, mode: int) -> str:
        if mode != self.state.system["mode"]:
            self._pedals.release_all()
            write(self.state, None, "mode", mode)
            self._pedals.show()
            self._report("mode")
        return self.state.describe("mode", mode)

    def _report(self, name: str) -> tuple[str, Source]:
        """Send a value unasked, from its read-only address."""
        why = self.state.describe(name, self.state.system[name])
        for address, slot in self.layout.slots.items():
            if slot.name == name and slot.entry.access == "read":
                self.state.send(
                    self.packet(address, slot.entry.encode(slots.fetch(self.state, slot))), why, slot.entry.source
                )
                return f"Reports {why}", slot.entry.source
        return f"{why}; the chart has no address to report it from", self.layout.source

    def _make_consistent(self) -> None:
        """Correct the parameters that depend on each other, whichever of them was written last."""
        system = self.state.system
        wanted = {name: system[name] for name in ("latch_upper", "latch_lower")}
        for control, (name, bit) in LATCH_BITS.items():
            if system[f"assign_{control}"] >= FIRST_COMMAND:
                wanted[name] &= ~bit
            if not wanted[name] & bit:
                wanted[f"flip_flop_{control}"] = 0
        wanted["ctl_latch"] = wanted["latch_lower"] & 1
        wanted["current_bank"] = min(system["current_bank"], system["bank_limit"])
        write_all(self.state, None, wanted)
        self._pedals.show()
