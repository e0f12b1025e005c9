"""Follows a device's parameters, in a form that means the same on any device."""

from receiver.chart import known
from receiver.events import Changed
from receiver.instrument import Receiver
from receiver.wire.names import bend_semitones

# These are compared whether the chart has a row for them or not.
_ON_EVERY_PART = (known.MONO, known.BANK, known.PROGRAM, known.HOLD, known.SOSTENUTO, known.PORTAMENTO)
Values = dict[tuple[int, str], float]  # by channel (0 for the system) and name


class ParameterTracker:
    """A copy of a receiver's parameters, which its `Changed` events keep up to date."""

    def __init__(self, receiver: Receiver) -> None:
        self._parameters = receiver.chart.parameters
        self._tones = receiver.chart.tones
        self._system = dict(receiver.system)
        self._parts = [dict(part.values) for part in receiver.parts]

    def everything(self) -> Values:
        stores = [(None, self._system), *enumerate(self._parts)]
        return {key: value for part, store in stores for name in store for key, value in self._read(part, name).items()}

    def follow(self, event: Changed) -> Values:
        (self._system if event.part is None else self._parts[event.part])[event.name] = event.value
        return self._read(event.part, event.name)

    def selects_missing_tone(self, event: Changed) -> bool:
        """Call after `follow`. The program is the last value that a selection writes."""
        if event.part is None or event.name != known.PROGRAM:
            return False
        return self._tones.of_part(self._parts[event.part]).missing

    def _read(self, index: int | None, name: str) -> Values:
        if name not in self._parameters and name not in _ON_EVERY_PART:
            return {}
        if index is None:
            return {(0, name): self._in_units(self._system, name)}
        part, name = self._parts[index], name.removeprefix("cc_")
        channels = range(1, 17) if part[known.OMNI] else [part[known.CHANNEL]] if part[known.CHANNEL] else []
        return dict.fromkeys(((channel, name) for channel in channels), self._in_units(part, name))

    def _in_units(self, store: dict[str, int], name: str) -> float:
        if name == known.BEND:
            return round(bend_semitones(store[known.BEND], store[known.BEND_RANGE]), 1)
        if name == known.MASTER_VOLUME:  # 7 bits on some devices, 14 on others
            return store[name] * 128 // (self._parameters[name].high + 1)
        shares = [each for each in (name, f"cc_{name}") if each in self._parameters]
        return sum(self._parameters[each].in_units(store[each]) for each in shares) if shares else store[name]
