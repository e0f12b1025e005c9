"""How a message finds its rule. A device whose chart cannot say everything subclasses this and overrides a step."""

import math
from collections.abc import Iterable
from typing import Any

from receiver.chart import known
from receiver.chart.model import Chart, Fact, Synth
from receiver.chart.toml_table import TomlTable
from receiver.engine import channel, modes, universal
from receiver.engine.part import Part
from receiver.engine.state import DeviceState, Verdict
from receiver.errors import InputError
from receiver.events import Gesture, Source
from receiver.rule_names import RuleName
from receiver.wire.makers import roland_checksum, sysex_title
from receiver.wire.names import kind_of

_ROLAND_SUM = Source("Roland FP-30 p. 18", "related")


def checksum_fix(right: int) -> str:
    return f"Send checksum {right:02X}: address, data and checksum must add up to a multiple of 128."


class Firmware:
    """A device's code. This base class serves a device that takes no maker's SysEx."""

    due = math.inf  # when `tick` is next wanted
    is_replying = False  # packets of a reply wait for `tick`
    controls: tuple[str, ...] = ()  # what `operate` can work
    sounds: tuple[Synth, ...] = ("tables", "none")  # what a chart with this firmware may give as its `sound`
    changes_channel_messages = False  # must be True while `message` or `channel_message` does more than here

    # The parameters that the code reads by name. None: it relies on every row of its own chart, and on their ranges.
    reads: tuple[str, ...] | None = None

    def __init__(self, state: DeviceState) -> None:
        self.state = state

    @classmethod
    def read_map(cls, table: TomlTable, chart: Chart) -> Any:
        """Check a `[sysex]` table of a form that is this firmware's own. The result is kept as `chart.sysex`."""
        return None

    @classmethod
    def describe(cls, chart: Chart) -> Iterable[Fact]:
        """The SysEx that is in this firmware's code, for `synthrx chart`."""
        return ()

    @classmethod
    def claims(cls, message: bytes) -> bool:
        """Whether a SysEx message carries sounds for this device, so that a file of them can choose it."""
        return False

    def power_on(self) -> None:
        """Runs once, at time 0."""

    def message(self, data: bytes) -> Verdict:
        """Any well-formed message but Active Sensing."""
        state = self.state
        if data[0] == 0xF0:
            return self.exclusive(data)
        if data[0] > 0xF0:
            return channel.not_recognised(state, kind_of(data))
        parts = state.parts_by_channel[data[0] & 0x0F]
        if len(parts) == 1:
            return self.channel_message(parts[0], data)
        if not parts:
            rule: RuleName = "silent-note" if data[0] >> 4 == 9 and data[2] else "not-recognised"
            source = state.chart.source("receive_channel", state.chart.parts_source)
            return state.ignore(f"No part receives channel {state.channel}", source, rule, parameter=known.CHANNEL)
        verdicts = [self.channel_message(part, data) for part in parts]
        outcome, _, source = next((verdict for verdict in verdicts if verdict[0] == "applied"), verdicts[0])
        names: dict[str, list[str]] = {}
        for part, (_, why, _) in zip(parts, verdicts, strict=True):
            names.setdefault(why, []).append(part.name)
        return outcome, ". ".join(f"{why} (part {', '.join(each)})" for why, each in names.items()), source

    def channel_message(self, part: Part, data: bytes) -> Verdict:
        return channel.apply(self.state, part, data)

    def exclusive(self, data: bytes) -> Verdict:
        """A whole SysEx message, F0 and F7 included."""
        return (
            universal.receive(self.state, data)
            or modes.reset_by_message(self.state, data)
            or self.makers_exclusive(data)
        )

    def makers_exclusive(self, data: bytes) -> Verdict:
        """SysEx that is neither universal nor a reset's `message`."""
        self.check_foreign_sum(data)
        return self.state.ignore(
            f"Not in the chart: {sysex_title(data)}",
            self.state.chart.source("sysex_received", self.state.chart.unlisted),
        )

    def check_foreign_sum(self, data: bytes) -> None:
        """Report a wrong Roland checksum in a message that this device does not take. It needs no chart."""
        right = roland_checksum(data)
        if right is not None and right != data[-2] and not self.state.in_front:
            why = f"Its checksum is {data[-2]:02X} and should be {right:02X}, so a Roland device would refuse it too"
            self.state.caution("bad-checksum", why, _ROLAND_SUM, checksum_fix(right))

    def performer(self) -> Any:
        """What turns events into synth commands, for a device whose sounds are in its own memory. Else None."""
        return None

    def timed_out(self) -> None:
        """Runs after the chart's sensing actions."""

    def tick(self) -> None:
        """Runs when `due` comes, and must move `due` on."""

    def operate(self, gesture: Gesture) -> tuple[str, Source]:
        """Work one of `controls`, and say what came of it."""
        raise InputError(f"{self.state.chart.name} has no controls to work; a controller can go in front with --via")

    def memory(self) -> list[bytes] | None:
        """SysEx messages that restore what the device keeps while switched off. None if it keeps nothing."""
        return None

    def forgets(self, message: bytes) -> bool:
        """Whether a message loads something that `memory` would not give back."""
        return False

    def recover(self, message: bytes) -> tuple[bytes, str] | None:
        """For a damaged dump in a set-up file: valid messages with what it holds, and what was odd about it."""
        return None

    def remarks(self) -> list[str]:
        """What set-up files have lost since the last call, though every message was taken."""
        return []

    def auditions(self) -> list[tuple[str, bytes]]:
        """For each sound that the input has loaded so far: its name, and the bytes that select it."""
        return []
