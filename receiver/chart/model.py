"""A device's implementation chart as data. docs/charts.md describes the TOML that it is read from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from receiver.chart.parameters import Parameter, Scope
from receiver.chart.source import Source
from receiver.chart.tones import ToneList

# What a mode message or a sensing timeout can do, in the words that the trace uses.
MODE_ACTIONS = {
    "all-sound-off": "cuts all sound at once",
    "all-notes-off": "lifts all keys",
    "pedals-up": "lifts the pedals",
    "reset-controllers": "resets the listed controllers",
    "mono": "makes the part monophonic",
    "poly": "makes the part polyphonic",
}
DATA_ACTIONS = {
    "rpn-msb": "selects an RPN",
    "rpn-lsb": "selects an RPN",
    "nrpn-msb": "selects an NRPN",
    "nrpn-lsb": "selects an NRPN",
    "data-msb": "writes the selected parameter",
    "data-lsb": "refines the selected parameter, if that has 14 bits",
    "glide-from": "names the key that the next note glides from",
}


class Fact(NamedTuple):
    """A statement about the device: one line of `synthrx chart`."""

    name: str
    about: str
    source: Source


@dataclass(frozen=True, slots=True)
class MessageRule:
    recognised: bool
    source: Source
    gate: str = ""  # a part switch that must be on
    msb_only: bool = False  # pitch bend


@dataclass(frozen=True, slots=True)
class Controller:
    number: int
    name: str
    source: Source
    sets: str = ""
    on_at: int = 0  # above 0, it is a switch
    does: tuple[str, ...] = ()
    gate: str = ""
    only_value: int = -1  # if 0 or more, any other value is ignored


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
    when_full: str
    mono: str
    glide_takes_over: bool
    drum_bank: str
    source: Source


@dataclass(frozen=True, slots=True)
class Sensing:
    timeout: float
    limit_is_in_time: bool  # a gap of exactly the timeout is still allowed
    does: tuple[str, ...]
    drops_partial: bool
    source: Source


@dataclass(frozen=True, slots=True)
class Reset:
    title: str
    scope: str
    values: Mapping[str, int]  # where the result differs from the power-on state
    source: Source
    pause: float = 0
    pause_source: Source | None = None


@dataclass(frozen=True, slots=True)
class Universal:
    source: Source
    sets: tuple[str, ...] = ()
    reset: str = ""
    reply: bytes = b""
    clamps: bool = True  # a value out of range; otherwise the whole message is dropped


@dataclass
class Chart:
    name: str
    title: str
    manual: str
    sound: str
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
    sysex: Any = None  # the maker's own SysEx map, in the form that its firmware reads

    def names(self, *scopes: Scope) -> list[str]:
        return [name for name, parameter in self.parameters.items() if parameter.scope in scopes]

    def source(self, fact: str, otherwise: Source | None = None) -> Source:
        """The source of a `[facts]` row. With no such row and no `otherwise`, the behaviour is our assumption."""
        return self.facts[fact].source if fact in self.facts else otherwise or Source("", "assumed")
