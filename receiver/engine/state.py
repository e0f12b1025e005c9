"""The instrument's whole state, and the few ways to change it and report the change."""

from collections.abc import Collection, Mapping
from typing import NamedTuple, TypedDict, Unpack

from receiver.chart.model import Chart, Reset
from receiver.chart.parameters import NEUTRAL_PART, show_values
from receiver.chart.settings import Setting, power_on_values
from receiver.chart.toml_table import fold
from receiver.engine import notes
from receiver.engine.part import Part
from receiver.events import Changed, Event, KeyPressure, Note, Notice, Outcome, Sent, Source, Tone
from receiver.rule_names import RuleName

Verdict = tuple[Outcome, str, Source]
TIME_SLACK = 1e-9  # so that 0.1 + 0.3 seconds is neither more nor less than 400 ms
UNDESCRIBED = Source("", "assumed", "The chart does not describe it")


class Cause(TypedDict, total=False):
    """The fields of a `Notice` that name its cause."""

    tone: Tone
    parameter: str
    wanted: int


class Pause(NamedTuple):
    since: float
    reset: Reset


class DeviceState:
    def __init__(self, chart: Chart, settings: Mapping[str, Setting]) -> None:
        self.chart = chart
        self._power_on = power_on_values(chart, settings)
        self.chosen = {fold(name).rpartition(".")[2] for name in settings}  # what the user set, even to its default
        self.settings = {name: self._power_on[name][0] for name in chart.names("settings")}
        self.system = self.power_on_state(None)
        self.parts = [
            Part(index, name, self.power_on_state(index), chart.tones) for index, name in enumerate(chart.part_names)
        ]
        self.drums: dict[tuple[int, int], Mapping[str, int]] = {}  # by (map, key); replaced, never updated in place
        self.polyphony = self.settings.get("polyphony", 64)
        self.sounding: dict[int, Note] = {}  # by id, so oldest first
        self.note_count = 0
        self.listeners: list[list[Part]] = []  # by channel, from 0
        self.pause: Pause | None = None
        self.events: list[Event] = []
        self.cautions: list[str] = []  # about the present message
        self.time = 0.0
        self.began = 0.0  # when the first byte of the present message came
        self.origin: object = None
        self.channel: int | None = None  # of the present message
        self.timed = True  # False: the input has no real times, so no rule on gaps applies
        self.loading = False  # True: a set-up file is being read, so memory protect is lifted
        self.restarted = False  # set by a message that acts like switching on, to end the sensing watch
        self.leave_out(())

    def power_on_state(self, part: int | None) -> dict[str, int]:
        if part is None:
            return {name: self._power_on[name][0] for name in self.chart.names("system")}
        return NEUTRAL_PART | {name: self._power_on[name][part] for name in self.chart.names("part")}

    def _route(self) -> None:
        self.listeners = [[part for part in self.parts if self._receives(part, channel)] for channel in range(1, 17)]

    def _receives(self, part: Part, channel: int) -> bool:
        return channel not in self._left_out if part.channel and part.values["omni"] else part.channel == channel

    def leave_out(self, channels: Collection[int]) -> None:
        """Keep these channels from the parts that are in omni mode."""
        self._left_out = channels
        self._route()

    def write(self, part: Part | None, name: str, value: int, cause: tuple[str, Source] | None = None) -> None:
        """Store a part's or the system's parameter, with all that follows from it. `cause` is for notes it ends."""
        values = self.system if part is None else part.values
        before, values[name] = values[name], value
        self.events.append(Changed(self.time, None if part is None else part.index, name, value))
        parameter = self.chart.parameters.get(name)
        if parameter and parameter.loads:
            for other, column in parameter.loads.items():
                self.write(part, other, column[value - parameter.low])
        if part is None:
            if name == "master_volume" and value:
                for each in self.parts:
                    notes.level_changed(self, each)
        elif name in ("volume", "expression"):
            notes.level_changed(self, part)
        elif name in ("hold", "sostenuto") and bool(before) != bool(value):
            notes.pedal_moved(self, part, name, cause)
        elif name in ("bank", "bank_lsb", "program", "drum"):
            part.tone = self.chart.tones.of_part(values, part.tone)
        elif name in ("channel", "omni"):
            self._route()
        elif name == "key_pressure":
            self.events += [KeyPressure(self.time, part.index, key, value) for key in sorted(part.pressed)]
            part.pressed.clear()

    def write_all(self, part: Part | None, wanted: Mapping[str, int], cause: tuple[str, Source] | None = None) -> None:
        """Write the values that differ. Poly pressure has no one value to compare, so it is always written."""
        values = self.system if part is None else part.values
        for name, value in wanted.items():
            if values[name] != value or (name == "key_pressure" and part and part.pressed):
                self.write(part, name, value, cause)

    def write_drum(self, drum_map: int, key: int, name: str, value: int) -> None:
        self.drums[drum_map, key] = {**self.drums.get((drum_map, key), {}), name: value}

    def drum_switch(self, part: Part, key: int, name: str, otherwise: int) -> int:
        parameter = self.chart.parameters.get(name)
        default = parameter.defaults[0] if parameter else otherwise
        return self.drums.get((part.values["drum"], key), {}).get(name, default)

    def clamp(self, name: str, value: int, source: Source, low: int | None = None, high: int | None = None) -> int:
        """The nearest value that the parameter allows, with a notice if that is not `value`."""
        parameter = self.chart.parameters[name]
        low, high = parameter.low if low is None else low, parameter.high if high is None else high
        allowed = min(max(value, low), high)
        if allowed != value:
            span = parameter.show_range(low, high)
            message = f"{parameter.about} {parameter.show(value)} is outside {span}; {parameter.show(allowed)} is used"
            fix = f"Send {span}: a data value from {low} to {high}." if parameter.unit else f"Send {low} to {high}."
            self.caution("value-out-of-range", message, source, fix, parameter=name, wanted=value)
        return allowed

    def describe(self, name: str, value: int) -> str:
        return self.describe_all({name: value})

    def describe_all(self, values: Mapping[str, int]) -> str:
        return show_values([self.chart.parameters[name] for name in values], values.values())

    def send(self, data: bytes, why: str, source: Source) -> None:
        self.events.append(Sent(self.time, data, why, source))

    def notice(self, rule: RuleName, message: str, source: Source, fix: str = "", **cause: Unpack[Cause]) -> None:
        self.events.append(Notice(self.time, rule, message, source, self.channel, fix, **cause))

    def caution(self, rule: RuleName, message: str, source: Source, fix: str = "", **cause: Unpack[Cause]) -> None:
        """A notice that the verdict will not mention, so the trace adds it."""
        self.notice(rule, message, source, fix, **cause)
        self.cautions.append(message)

    def ignore(
        self,
        why: str,
        source: Source = UNDESCRIBED,
        rule: RuleName = "not-recognised",
        fix: str = "",
        **cause: Unpack[Cause],
    ) -> Verdict:
        """The verdict on a well-formed message that this device does not act on."""
        self.notice(rule, why, source, fix, **cause)
        return "ignored", why, source

    def reject(self, rule: RuleName, why: str, source: Source, fix: str = "", **cause: Unpack[Cause]) -> Verdict:
        """The verdict on a faulty message."""
        self.notice(rule, why, source, fix, **cause)
        return "rejected", why, source

    def wrong_device(self, got: int, own: int, source: Source) -> Verdict:
        why = f"Addressed to device ID {got:02X}H; this one is {own:02X}H"
        return self.ignore(why, source, "wrong-device-id", f"Send device ID {own:02X}H.")

    def too_soon(self, since: float, gap: float) -> bool:
        """Whether the present message began less than `gap` seconds after `since`."""
        return self.timed and self.began - since < gap - TIME_SLACK
