"""What each well-known chart parameter means for the table synth. docs/charts.md lists the names."""

from collections.abc import Mapping

from receiver.chart.model import Chart
from voices.commands import Chorus, Lfo, Master, Modulation, Reverb, Shape, Strip

Values = Mapping[str, int]

PITCH_CLASSES = ("c", "c_sharp", "d", "d_sharp", "e", "f", "f_sharp", "g", "g_sharp", "a", "a_sharp", "b")
_DESTINATIONS = (
    *("pitch", "cutoff", "amplitude"),
    *(f"lfo{number}_{what}" for number in (1, 2) for what in ("rate", "pitch", "cutoff", "amplitude")),
)
_CONTROLS = ("modulation", "pressure", "cc1", "cc2")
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
            control: [
                (index, f"{control}_to_{destination}")
                for index, destination in enumerate(_DESTINATIONS)
                if f"{control}_to_{destination}" in chart.parameters
            ]
            for control in (*_CONTROLS, "bend", "key_pressure")
        }

    def units(self, values: Values, name: str) -> float:
        """A parameter in its chart's units; 0 on a device that lacks it."""
        parameter = self._parameters.get(name)
        return parameter.in_units(values[name]) if parameter and name in values else 0.0

    def transposition(self, system: Values, part: Values) -> float:
        """Semitones by which new notes move. Sounding notes stay, as they do when a keyboard is transposed."""
        master = self.units(system, "master_key_shift") + self.units(system, "master_coarse_tune")
        return master + self.units(part, "key_shift") + self.units(part, "coarse_tune")

    def tuning(self, system: Values, part: Values) -> float:
        """Semitones by which all notes move, sounding or not."""
        cents = self.units(system, "master_tune") + self.units(system, "master_fine_tune")
        return (cents + self.units(part, "fine_tune")) / 100

    def modulation(self, system: Values, part: Values) -> Modulation:
        bend = (part["bend"] - 8192) / 8192
        sums = [0.0] * len(_DESTINATIONS)
        sums[0] = bend * part["bend_range"] + self.tuning(system, part)
        if not self._routes["modulation"]:
            sums[4] = part["modulation"] / 127 * _WHEEL_VIBRATO
        self._add(sums, part, "bend", bend)
        for control in _CONTROLS:
            self._add(sums, part, control, part.get(control, 0) / 127)
        return _modulation(sums)

    def key_modulation(self, part: Values, pressure: int) -> Modulation:
        sums = [0.0] * len(_DESTINATIONS)
        self._add(sums, part, "key_pressure", pressure / 127)
        return _modulation(sums)

    def _add(self, sums: list[float], part: Values, control: str, amount: float) -> None:
        for index, name in self._routes[control] if amount else ():
            depth = self.units(part, name)
            if name == "modulation_to_lfo1_pitch" and "modulation_range" in part:
                # RPN 5 gives the depth at the routing's initial value, and the routing scales that.
                depth = self.units(part, "modulation_range") * part[name] / (self._parameters[name].defaults[0] or 1)
            sums[index] += depth * amount

    def strip(self, index: int, system: Values, part: Values) -> Strip:
        reverb, chorus = part.get("reverb_send", 0) / 127, part.get("chorus_send", 0) / 127
        if part.get("dsp"):
            reverb, chorus = system.get("dsp_reverb_send", 0) / 127, max(chorus, _DSP_CHORUS)
        offsets = (part.get(name, 64) + part.get(f"cc_{name}", 64) - 128 for name in Shape._fields)
        return Strip(
            index,
            gain=level(part["volume"]) * level(part["expression"]),
            pan=0.0 if part.get("random_pan") else centred(part["pan"]),
            reverb=reverb,
            chorus=chorus,
            hertz=self.units(part, "pitch_offset"),
            modulation=self.modulation(system, part),
            shape=Shape(*(min(max(offset / 64, -1.0), 1.0) for offset in offsets)),
        )

    def master(self, system: Values) -> Master:
        gain = 1.0
        for name in ("master_volume", "song_volume"):
            if name in system:
                gain *= level(system[name], self._parameters[name].high or 1)
        get = system.get
        return Master(
            gain,
            centred(get("master_pan", 64)),
            Reverb(
                character=min(get("reverb_character", 4), 7),
                level=get("reverb_level", 64) / 64,
                time=get("reverb_time", 64) / 127,
                feedback=get("reverb_feedback", 0) / 127,
                dullness=get("reverb_pre_lpf", 0) / 7,
            ),
            # The delay and rate scales are those of Casio's MZ-2000 (p. 19), whose chorus has GS's parameters.
            Chorus(
                level=get("chorus_level", 64) / 64,
                feedback=get("chorus_feedback", 8) / 127 * 0.969,
                delay=get("chorus_delay", 80) / 127 * 0.0238,
                rate=get("chorus_rate", 3) / 127 * 15.5,
                depth=get("chorus_depth", 19) / 127,
                dullness=get("chorus_pre_lpf", 0) / 7,
                to_reverb=get("chorus_to_reverb", 0) / 127,
            ),
        )


def _modulation(sums: list[float]) -> Modulation:
    """From semitones, cents, Hz and per cent."""
    lfos = (Lfo(sums[at], sums[at + 1], sums[at + 2], min(abs(sums[at + 3]) / 100, 1.0)) for at in (3, 7))
    return Modulation(sums[0], sums[1], max(0.0, 1 + sums[2] / 100), *lfos)
