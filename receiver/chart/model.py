"""A device's implementation chart as data. docs/charts.md describes the TOML that it is read from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from receiver.chart.address_map import AddressMap
from receiver.chart.frames import Head
from receiver.chart.known import Scope
from receiver.chart.parameters import Parameter, names_in
from receiver.chart.source import ASSUMED, Source, weakest
from receiver.chart.tones import ToneList

Action = Literal[
    "all-sound-off",
    "all-notes-off",
    "pedals-up",
    "reset-controllers",
    "mono",
    "poly",
    "forget-glide",
    "rpn-msb",
    "rpn-lsb",
    "nrpn-msb",
    "nrpn-lsb",
    "data-msb",
    "data-lsb",
    "data-increment",
    "data-decrement",
    "glide-from",
]
Synth = Literal["tables", "fm", "none"]
WhenFull = Literal["steal-oldest", "steal-pedalled-or-drop"]
MonoRule = Literal["retrigger", "legato"]
DrumBank = Literal["counts-as-zero", "blocks-program", "used"]
ResetScope = Literal["everything", "receiving-parts"]
UNDESCRIBED = Source("", "assumed", "The chart does not describe it")

# What a mode message or a sensing timeout can do, in the words that the trace uses.
MODE_ACTIONS: Mapping[Action, str] = {
    "all-sound-off": "cuts all sound at once",
    "all-notes-off": "lifts all keys",
    "pedals-up": "lifts the pedals",
    "reset-controllers": "resets the listed controllers",
    "mono": "makes the part monophonic",
    "poly": "makes the part polyphonic",
    "forget-glide": "forgets a waiting Portamento Control",
}
DATA_ACTIONS: Mapping[Action, str] = {
    "rpn-msb": "selects an RPN",
    "rpn-lsb": "selects an RPN",
    "nrpn-msb": "selects an NRPN",
    "nrpn-lsb": "selects an NRPN",
    "data-msb": "writes the selected parameter",
    "data-lsb": "refines the selected parameter, if that has 14 bits",
    "data-increment": "raises the selected RPN by one",
    "data-decrement": "lowers the selected RPN by one",
    "glide-from": "names the key that the next note glides from",
}


class Fact(NamedTuple):
    """A statement about the device: one line of `synthrx chart`."""

    name: str
    about: str
    source: Source


@dataclass(frozen=True, slots=True)
class MessageRule:
    """A row of `[messages]`."""

    recognised: bool
    source: Source
    switch: str = ""  # a receive switch of the part that must be on; `gate` in the TOML
    msb_only: bool = False  # pitch bend
    keys: range = range(128)  # poly pressure


@dataclass(frozen=True, slots=True)
class Controller:
    """A row of `[controllers]`."""

    number: int
    name: str
    source: Source
    sets: str = ""
    on_at: int = 0  # above 0, it is a switch
    does: tuple[Action, ...] = ()
    switch: str = ""
    only_value: int = -1  # if 0 or more, any other value is ignored
    mono_up_to: int = 127  # above this value, the action `mono` is left out


@dataclass(frozen=True, slots=True)
class Numbered:
    """An RPN or NRPN. One that sets a drum parameter takes its key from the number's LSB."""

    sets: str
    bits: int
    low: int
    high: int
    source: Source
    from_key: bool = False  # the data is an offset from that key


@dataclass(frozen=True, slots=True)
class NoteRules:
    """The `[notes]` table."""

    when_full: WhenFull
    mono: MonoRule
    glide_takes_over: bool
    drum_bank: DrumBank
    source: Source


@dataclass(frozen=True, slots=True)
class Sensing:
    """The `[sensing]` table: what a silence after Active Sensing does."""

    timeout: float
    limit_is_in_time: bool  # a gap of exactly the timeout is still allowed
    does: tuple[Action, ...]
    drops_partial: bool
    source: Source


@dataclass(frozen=True, slots=True)
class Reset:
    """A row of `[resets]`, or the `[reset_controllers]` table."""

    title: str
    scope: ResetScope
    values: Mapping[str, int]  # where the result differs from the power-on state
    source: Source
    pause: float = 0
    pause_source: Source | None = None
    keeps: tuple[str, ...] = ()  # the parameters that it leaves alone
    message: Head | None = None  # a maker's message that carries it out, up to its F7


@dataclass(frozen=True, slots=True)
class Universal:
    """A row of `[universal]`."""

    source: Source
    sets: tuple[str, ...] = ()
    reset: str = ""
    reply: bytes = b""
    clamps: bool = True  # a value out of range; otherwise the whole message is dropped
    lowest_controller: int = 1  # that Controller Destination takes


@dataclass
class Chart:
    name: str
    title: str
    manual: str
    sound: Synth
    part_names: tuple[str, ...]
    parts_source: Source
    parameters: Mapping[str, Parameter]
    messages: Mapping[str, MessageRule]
    controllers: Mapping[int, Controller]
    rpn: Mapping[tuple[int, int], Numbered]
    nrpn: Mapping[tuple[int, int], Numbered]
    notes: NoteRules
    controller_reset: Reset
    sensing: Sensing | None
    resets: Mapping[str, Reset]
    universal: Mapping[str, Universal]
    facts: Mapping[str, Fact]
    tones: ToneList
    address_map: AddressMap | None
    unlisted: Source  # for ignoring a message that has no row
    warnings: tuple[str, ...] = ()  # about rows that load, but are unlikely to do what was meant
    firmware_facts: Mapping[str, Fact] = field(default_factory=dict)  # cited where the chart lacks a row
    sysex: Any = None  # a SysEx table in a form that only its firmware reads

    def names(self, *scopes: Scope) -> list[str]:
        return names_in(self.parameters, *scopes)

    def source(self, fact: str, otherwise: Source | None = None) -> Source:
        """The source of a `[facts]` row. With no such row and no `otherwise`, the behaviour is our assumption."""
        row = self.facts.get(fact) or self.firmware_facts.get(fact)
        return row.source if row else otherwise or ASSUMED

    def cite(self, source: Source, fact: str) -> Source:
        """The source of a verdict that a `[facts]` row helped to decide, if the chart has that row."""
        return weakest(source, self.source(fact, source))
