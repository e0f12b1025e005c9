"""What each parameter of the registry (chart/known.py) means for the table synth."""

from collections.abc import Mapping
from functools import partial

from receiver.chart import known
from receiver.chart.model import Chart
from receiver.wire.names import BEND_CENTRE
from voices.commands import Chorus, Lfo, Master, Modulation, Reverb, Shape, Strip

Values = Mapping[str, int]

_CONTROLS = (known.MODULATION, known.PRESSURE, known.CC1, known.CC2)
_DESTINATIONS = len(known.ROUTES[known.MODULATION])
_WHEEL_VIBRATO = 50  # cents at full modulation, where a chart has no routing: General MIDI 2's figure
_DSP_CHORUS = 0.7


def centred(value: int) -> float:
    """0-127 with its middle at 64, as -1..1."""
    return (value - 64) / (63 if value > 64 else 64)


def level(value: float, full: int = 127) -> float:
    """General MIDI's curve: 40 log10(value / full) dB."""
    return (value / full) ** 2


def glide_seconds(value: int) -> float:
    return float(0.005 * 1000 ** (value / 127))


class SoundMap:
    def __init__(self, chart: Chart) -> None:
        self._parameters = chart.parameters
        self._routes = {
            control: [(index, name) for index, name in enumerate(names) if name in chart.parameters]
            for control, names in known.ROUTES.items()
        }

    def units(self, values: Values, name: str) -> float:
        """A parameter in its chart's units; 0 on a device that lacks it."""
        parameter = self._parameters.get(name)
        return parameter.in_units(values[name]) if parameter and name in values else 0.0

    def transposition(self, system: Values, part: Values) -> float:
        """Semitones by which new notes move. Sounding notes stay, as they do when a keyboard is transposed."""
        master = self.units(system, known.MASTER_KEY_SHIFT) + self.units(system, known.MASTER_COARSE_TUNE)
        return master + self.units(part, known.KEY_SHIFT) + self.units(part, known.COARSE_TUNE)

    def tuning(self, system: Values, part: Values) -> float:
        """Semitones by which all notes move, sounding or not."""
        cents = self.units(system, known.MASTER_TUNE) + self.units(system, known.MASTER_FINE_TUNE)
        return (cents + self.units(part, known.FINE_TUNE)) / 100

    def modulation(self, system: Values, part: Values) -> Modulation:
        bend = (part[known.BEND] - BEND_CENTRE) / BEND_CENTRE
        sums = [0.0] * _DESTINATIONS
        sums[0] = bend * part[known.BEND_RANGE] + self.tuning(system, part)
        if not self._routes[known.MODULATION]:
            depth = self.units(part, known.MODULATION_RANGE) if known.MODULATION_RANGE in part else _WHEEL_VIBRATO
            sums[4] = part[known.MODULATION] / 127 * depth
        self._add(sums, part, known.BEND, bend)
        for control in _CONTROLS:
            self._add(sums, part, control, known.value(part, control) / 127)
        return _modulation(sums)

    def key_modulation(self, part: Values, pressure: int) -> Modulation:
        sums = [0.0] * _DESTINATIONS
        self._add(sums, part, known.KEY_PRESSURE, pressure / 127)
        return _modulation(sums)

    def _add(self, sums: list[float], part: Values, control: str, amount: float) -> None:
        for index, name in self._routes[control] if amount else ():
            depth = self.units(part, name)
            if name == known.MODULATION_TO_VIBRATO and known.MODULATION_RANGE in part:
                # RPN 5 gives the depth at the routing's initial value, and the routing scales that.
                depth = (
                    self.units(part, known.MODULATION_RANGE) * part[name] / (self._parameters[name].defaults[0] or 1)
                )
            sums[index] += depth * amount

    def strip(self, index: int, system: Values, part: Values) -> Strip:
        reverb, chorus = known.value(part, known.REVERB_SEND) / 127, known.value(part, known.CHORUS_SEND) / 127
        if part.get(known.DSP):
            reverb, chorus = known.value(system, known.DSP_REVERB_SEND) / 127, max(chorus, _DSP_CHORUS)
        offsets = (sum(known.value(part, name) - 64 for name in known.SHAPES[field]) for field in Shape._fields)
        return Strip(
            index,
            gain=level(part[known.VOLUME]) * level(part[known.EXPRESSION]),
            pan=0.0 if part.get(known.RANDOM_PAN) else centred(part[known.PAN]),
            reverb=reverb,
            chorus=chorus,
            hertz=self.units(part, known.PITCH_OFFSET),
            modulation=self.modulation(system, part),
            shape=Shape(*(min(max(offset / 64, -1.0), 1.0) for offset in offsets)),
        )

    def master(self, system: Values) -> Master:
        gain = 1.0
        for name in (known.MASTER_VOLUME, known.SONG_VOLUME):
            if name in system:
                gain *= level(system[name], self._parameters[name].high or 1)
        get = partial(known.value, system)
        return Master(
            gain,
            centred(get(known.MASTER_PAN)),
            Reverb(
                character=min(get(known.REVERB_CHARACTER), 7),
                level=get(known.REVERB_LEVEL) / 64,
                time=get(known.REVERB_TIME) / 127,
                feedback=get(known.REVERB_FEEDBACK) / 127,
                dullness=get(known.REVERB_PRE_LPF) / 7,
            ),
            # The delay and rate scales are those of Casio's MZ-2000 (p. 19), whose chorus has GS's parameters.
            Chorus(
                level=get(known.CHORUS_LEVEL) / 64,
                feedback=get(known.CHORUS_FEEDBACK) / 127 * 0.969,
                delay=get(known.CHORUS_DELAY) / 127 * 0.0238,
                rate=get(known.CHORUS_RATE) / 127 * 15.5,
                depth=get(known.CHORUS_DEPTH) / 127,
                dullness=get(known.CHORUS_PRE_LPF) / 7,
                to_reverb=get(known.CHORUS_TO_REVERB) / 127,
            ),
        )


def _modulation(sums: list[float]) -> Modulation:
    """From semitones, cents, Hz and per cent."""
    lfos = (Lfo(sums[at], sums[at + 1], sums[at + 2], min(abs(sums[at + 3]) / 100, 1.0)) for at in (3, 7))
    return Modulation(sums[0], sums[1], max(0.0, 1 + sums[2] / 100), *lfos)
