"""The instrument's whole state, and the ways to report on a message. writing.py changes parameters."""

from collections.abc import Collection, Mapping
from typing import NamedTuple, TypedDict, Unpack

from receiver.chart import known
from receiver.chart.model import UNDESCRIBED, Chart, Reset
from receiver.chart.parameters import show_values
from receiver.chart.settings import Setting, power_on_values
from receiver.chart.toml_table import fold
from receiver.engine.part import Part
from receiver.events import Event, Note, Notice, Outcome, Sent, Source, Tone
from receiver.rule_names import RuleName
from receiver.wire.names import KINDS

Verdict = tuple[Outcome, str, Source]
TIME_SLACK = 1e-9  # so that 0.1 + 0.3 seconds is neither more nor less than 400 ms
BROADCAST = 0x7F  # the device ID that addresses every device


class Cause(TypedDict, total=False):
    """The fields of a `Notice` that name its cause."""

    tone: Tone
    parameter: str
    wanted: int


class Pause(NamedTuple):
    """The wait that a reset needs before the next message."""

    since: float
    reset: Reset


class DeviceState:
    """All that a device remembers, and the events that it has not yet handed out."""

    def __init__(self, chart: Chart, settings: Mapping[str, Setting]) -> None:
        self.chart = chart
        self._power_on = power_on_values(chart, settings)
        rules = {status: chart.messages.get(kind) for status, kind in KINDS.items()}
        self.recognised = {status: rule for status, rule in rules.items() if rule and rule.recognised}
        self.macros = {name: parameter for name, parameter in chart.parameters.items() if parameter.loads}
        self.chosen = {fold(name).rpartition(".")[2] for name in settings}  # what the user set, even to its default
        self.settings = {name: self._power_on[name][0] for name in chart.names("settings")}
        self.system = self.power_on_state(None)
        self.parts = [
            Part(index, name, self.power_on_state(index), chart.tones) for index, name in enumerate(chart.part_names)
        ]
        self.drums: dict[tuple[int, int], Mapping[str, int]] = {}  # by (map, key); replaced, never updated in place
        self._drum_defaults = {name: known.value({}, name) for name in known.REGISTRY} | {
            name: chart.parameters[name].defaults[0] for name in chart.names("drum")
        }
        self.polyphony = known.value(self.settings, known.POLYPHONY)
        self.sounding: dict[int, Note] = {}  # by id, so oldest first
        self.note_count = 0
        self.parts_by_channel: list[list[Part]] = []  # by channel, from 0
        self.pause: Pause | None = None
        self.events: list[Event] = []
        self.cautions: list[tuple[str, Source]] = []  # about the present message
        self.explains = True  # False: the commonest verdicts have no words, for a reader that shows none
        self.time = 0.0
        self.began = 0.0  # when the first byte of the present message came
        self.origin: object = None
        self.channel: int | None = None  # of the present message
        self.timed = True  # False: the input has no real times, so no rule on gaps applies
        self.loading = False  # True: a set-up file is being read, so memory protect is lifted
        self.in_front = False  # True: it passes its input on to an instrument, which reports the input's faults
        self.restarted = False  # set by a message that acts like switching on, to end the sensing watch
        self.leave_out(())
        for part in self.parts:
            part.muted_by = self.muted_by(part)

    def power_on_state(self, part: int | None) -> dict[str, int]:
        if part is None:
            return {name: self._power_on[name][0] for name in self.chart.names("system")}
        return known.NEUTRAL_PART | {name: self._power_on[name][part] for name in self.chart.names("part")}

    def route(self) -> None:
        """Work out which parts receive each channel."""
        self.parts_by_channel = [
            [part for part in self.parts if self._receives(part, channel)] for channel in range(1, 17)
        ]

    def _receives(self, part: Part, channel: int) -> bool:
        return channel not in self._left_out if part.channel and part.values[known.OMNI] else part.channel == channel

    def leave_out(self, channels: Collection[int]) -> None:
        """Keep these channels from the parts that are in omni mode."""
        self._left_out = channels
        self.route()

    def muted_by(self, part: Part) -> str:
        """The parameter that keeps a part from being heard, or ""."""
        if not part.values[known.VOLUME]:
            return known.VOLUME
        if not part.values[known.EXPRESSION]:
            return known.EXPRESSION
        return part.silenced_by if self.system.get(known.MASTER_VOLUME, 1) else known.MASTER_VOLUME

    def write_drum(self, drum_map: int, key: int, name: str, value: int) -> None:
        self.drums[drum_map, key] = {**self.drums.get((drum_map, key), {}), name: value}

    def drum_value(self, part: Part, key: int, name: str) -> int:
        written = self.drums.get((part.values[known.DRUM], key))
        return written[name] if written and name in written else self._drum_defaults[name]

    def clamp(self, name: str, value: int, source: Source, low: int | None = None, high: int | None = None) -> int:
        """The nearest value that the parameter allows, with a notice if that is not `value`."""
        parameter, source = self.chart.parameters[name], self.chart.cite(source, f"{name}_limits")
        low, high = parameter.low if low is None else low, parameter.high if high is None else high
        allowed = min(max(value, low), high)
        if allowed != value:
            span = parameter.show_range(low, high)
            message = f"{parameter.about} {parameter.show(value)} is outside {span}; {parameter.show(allowed)} is used"
            fix = f"Send {span}: a data value from {low} to {high}." if parameter.unit else f"Send {low} to {high}."
            # The notice rests on the range alone. The verdict also rests on what the device does outside it.
            self.notice("value-out-of-range", message, source, fix, parameter=name, wanted=value)
            self.cautions.append((message, self.chart.cite(source, "out_of_range")))
        elif not parameter.is_usual(value):
            message = f"{parameter.about} {value} is none of {parameter.show_range()}"
            self.caution("value-out-of-range", message, self.chart.cite(source, "out_of_range"), parameter=name)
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
        """Add a notice, and append its words to the verdict on the present message."""
        self.notice(rule, message, source, fix, **cause)
        self.cautions.append((message, source))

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

    def not_listed(self, title: str) -> Verdict:
        """The verdict on a message that has no row. Only a manual that lists all can say that it is not received."""
        source = self.chart.unlisted
        return self.ignore(f"{title} is not {'received' if source.basis == 'manual' else 'in the chart'}", source)

    def reject(self, rule: RuleName, why: str, source: Source, fix: str = "", **cause: Unpack[Cause]) -> Verdict:
        """The verdict on a faulty message."""
        self.notice(rule, why, source, fix, **cause)
        return "rejected", why, source

    @property
    def device_id(self) -> int:
        return known.value(self.settings, known.DEVICE_ID)

    def is_addressed(self, got: int, own: int) -> bool:
        """Whether a message with the device ID `got` is for the device whose ID is `own`."""
        return got == own or bool(known.value(self.settings, known.ANY_DEVICE_ID))

    def too_early(self, rule: RuleName, why: str, source: Source, fix: str) -> Verdict | None:
        """Report a message that breaks a pause. None if the device takes it all the same."""
        if known.value(self.settings, known.DROP_EARLY_MESSAGES):
            return self.reject(rule, why, source, fix)
        self.caution(rule, why, source, fix)
        return None

    def wrong_device(self, got: int, own: int, source: Source) -> Verdict:
        why = f"Addressed to device ID {got:02X}H; this one is {own:02X}H"
        return self.ignore(why, source, "wrong-device-id", f"Send device ID {own:02X}H.")

    def too_soon(self, since: float, gap: float) -> bool:
        """Whether the present message began less than `gap` seconds after `since`."""
        return self.timed and self.began - since < gap - TIME_SLACK
