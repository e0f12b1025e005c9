"""The system setup: parameters 64-83 and the 85-byte dump, most of which are values in the chart."""

from receiver.devices.yamaha_dx7s.layouts import Field, unused
from receiver.devices.yamaha_dx7s.storage import Storage
from receiver.engine.part import Part
from receiver.engine.writing import write
from receiver.wire.names import capitalised

FIRST_NUMBER = 64
RECEIVE_BLOCK, MEMORY_PROTECT = 77, 83
MASTER_TUNING = 20  # its place in the dump

# By place in the dump: a value of the chart, or a field that is only kept.
_PLACES: tuple[str | Field, ...] = (
    "transmit_channel",
    unused("transmit switch", 1, 1),
    "channel",
    unused("receive channel B", 16),
    "omni",
    "control_cc",
    unused("MIDI IN control B", 31, 13),
    *("slider_1_cc", "slider_2_cc", "note_filter", "program_sending", "local", "transmit_block", "receive_block"),
    *("device_id", "exclusive", "voice_bank", "scaling_bank", "tuning_bank"),
    Field("reserved byte", 127, 1),
    "master_tune",
    *(Field(f"outgoing program {number + 1}", 127, number) for number in range(64)),
)
_CHANNELS = ("channel", "transmit_channel")  # in SysEx 0-15, and 16 for off; the chart has 1-16 and 0


class SystemSetup:
    def __init__(self, storage: Storage) -> None:
        self._storage = storage
        self._state = storage.state
        self._kept = {place: field.initial for place, field in enumerate(_PLACES) if isinstance(field, Field)}

    def change(self, number: int, value: int) -> str:
        """Takes a parameter change, and says what it did."""
        if number == MEMORY_PROTECT:
            return self._write("memory_protect", value)
        return self.write(number - FIRST_NUMBER, value)

    def write(self, place: int, value: int) -> str:
        target = _PLACES[place]
        if isinstance(target, str):
            return self._write(target, value)
        self._kept[place] = self._storage.clamp(target, value)
        return f"{capitalised(target.name)} = {self._kept[place]}"

    def load(self, data: bytes) -> list[str]:
        """Takes a dump, and names the settings that it changed. In a file that is loaded, `--set` choices win."""
        changes = []
        for place, (target, before, value) in enumerate(zip(_PLACES, self.dump(), data, strict=True)):
            if value != before and not (self._state.loading and target in self._state.chosen):
                change = self.write(place, value)
                changes += [change] if isinstance(target, str) else []
        return changes

    def dump(self, **instead: int) -> bytes:
        return bytes(
            instead.get(target, self._as_sent(target)) if isinstance(target, str) else self._kept[place]
            for place, target in enumerate(_PLACES)
        )

    def _as_sent(self, name: str) -> int:
        return (self._value(name) - 1) % 17 if name in _CHANNELS else self._value(name) & 0x7F

    def _owner(self, name: str) -> Part | None:
        return None if name in self._state.system else self._storage.part

    def _value(self, name: str) -> int:
        owner = self._owner(name)
        return (owner.values if owner else self._state.system)[name]

    def _write(self, name: str, value: int) -> str:
        state = self._state
        parameter = state.chart.parameters[name]
        if name in _CHANNELS:
            value = (self._storage.clamp(Field(parameter.about, 16), value) + 1) % 17
        elif value == 127 and parameter.labels[-1:] == ("on",):  # the manual's own way to say on
            value = parameter.high
        value = self._storage.clamp(Field(parameter.about, parameter.high, low=parameter.low), value)
        write(state, self._owner(name), name, value)
        return state.describe(name, value)
