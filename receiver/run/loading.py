"""Loads set-up files and memory files into a receiver, and says what it did not take."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from receiver.devices.loader import device_claiming
from receiver.errors import InputError
from receiver.events import Event, Received, Upstream
from receiver.files import Step, Stream, read_stream
from receiver.files.framing import MESSAGE, up_to_first_status
from receiver.instrument import Receiver
from receiver.run.playback import load

Tell = Callable[[str], None]  # takes a message for the person
_MOST_WARNINGS = 5


def say_nothing(message: str) -> None:
    """A `Tell` for a caller that shows no messages."""


def device_for_dump(messages: Iterable[bytes]) -> str | None:
    """The built-in device whose sounds these messages carry, if any. A message's first bytes are enough."""
    dumps = [data for data in messages if data[:1] == b"\xf0"]  # without any, no device's code need be loaded
    return device_claiming(dumps) if dumps else None


def load_file(receiver: Receiver, setup: Stream, tell: Tell) -> list[Event]:
    """Loads a set-up file, and says what was damaged or not loaded. A faulty file that loads nothing is an error."""
    steps, faults = _recovered_steps(receiver, setup)
    loaded = load(receiver, replace(setup, steps=steps))
    refused = _refused(loaded)
    stray = [message for message in refused if message.data[0] < 0x80]
    warnings = [f"not loaded by {receiver.chart.name}: {each.why}" for each in refused if each.data[0] >= 0x80]
    if stray:
        warnings.append(f"{len(stray):,} stray byte{'s are' if len(stray) > 1 else ' is'} skipped")
    if (device := device_for_dump(each.data for each in refused)) not in (None, receiver.chart.name):
        warnings.insert(0, f"holds data for {device}; to load that, give --device {device}")
    outcomes = {message.outcome for message in _messages(loaded)}
    if "rejected" in outcomes and "applied" not in outcomes:
        raise InputError(f"{setup.name}: {warnings[0]}")
    warn(setup, faults + warnings + receiver.firmware.remarks(), tell)
    return loaded


def is_receiving(receiver: Receiver) -> bool:
    return any(part.channel for part in receiver.parts)


def _recovered_steps(receiver: Receiver, setup: Stream) -> tuple[list[Step], list[str]]:
    """The steps to load, with damaged dumps made valid where the device can do that, and a line for each fault."""
    if setup.kind == "script" and not setup.is_dump:
        return setup.steps, []
    reported = {damage.offset for damage in setup.damage}  # such as voices with no header, which the reader has named
    steps, faults = [], []
    for step in _one_for_each_message(setup.steps) if setup.kind == "script" else setup.steps:
        data = step.data
        if data[:1] == b"\xf0" and (recovered := receiver.firmware.recover(data)):
            data, fault = recovered
            faults += [fault] * (step.offset not in reported)
        elif data[:1] == b"\xf0":  # one event of a MIDI file may hold several messages
            data = b"".join(up_to_first_status(each) if each[0] == 0xF0 else each for each in MESSAGE.findall(data))
        steps.append(step._replace(data=data))
    if len(faults) > 1:
        faults = [f"{faults[0]}. {len(faults) - 1} more of its dumps had faults and were loaded too"]
    if setup.is_dump and any(step.data[0] >> 4 == 9 for step in steps):  # padding that would pass for notes
        count = sum(len(step.data) for step in steps if step.data[0] != 0xF0)
        steps = [step for step in steps if step.data[0] == 0xF0]
        faults.append(f"{count:,} bytes outside SysEx are skipped")
    return steps, faults


def _one_for_each_message(lines: list[Step]) -> list[Step]:
    """A script's bytes as one step for each message. Each has the place of the line on which it starts."""
    ends = list(accumulate(len(line.data) for line in lines))
    messages = MESSAGE.finditer(b"".join(line.data for line in lines))
    return [lines[bisect_right(ends, found.start())]._replace(data=found[0], closes=False) for found in messages]


def load_memory(receiver: Receiver, path: Path) -> list[Event]:
    """Loads a memory file, if it exists yet."""
    name = receiver.chart.name
    if receiver.memory() is None:
        raise InputError(f"--memory: {name} keeps nothing while it is off")
    if not path.exists():
        if not path.absolute().parent.is_dir():
            raise InputError(f"{path}: there is no such folder to keep the memory in")
        return []
    stream = read_stream(path)
    events = load(receiver, stream)
    # Saving would replace whatever could not be loaded, so such a file is not used at all.
    problems = [event.why for event in _refused(events)] if stream.kind == "syx" else ["it is not a .syx file"]
    problems += receiver.firmware.remarks()
    if any(receiver.firmware.forgets(step.data) for step in stream.steps):
        problems.append("it holds an edit buffer, which the memory does not keep; load it with --before")
    if problems:
        raise InputError(f"{path}: cannot be the memory of {name}, and is left as it is: {problems[0]}")
    return events


def warn(stream: Stream, warnings: list[str], tell: Tell) -> None:
    """Tells the first few warnings about a file, and counts the rest."""
    for warning in warnings[:_MOST_WARNINGS]:
        tell(f"{stream.name}: {warning}")
    if len(warnings) > _MOST_WARNINGS:
        tell(f"{stream.name}: and {len(warnings) - _MOST_WARNINGS} more; `synthrx check` lists them")


def _messages(events: list[Event]) -> list[Received]:
    unwrapped = (event.event if isinstance(event, Upstream) else event for event in events)
    return [event for event in unwrapped if isinstance(event, Received)]


def _refused(events: list[Event]) -> list[Received]:
    """The faulty messages, and the SysEx that no device in the chain acted on."""
    messages = _messages(events)
    in_front = [event.event for event in events if isinstance(event, Upstream) and isinstance(event.event, Received)]
    offered = {message.data for message in in_front or messages if message.data[0] == 0xF0}
    unused = offered - {message.data for message in messages if message.outcome == "applied"}
    return [message for message in messages if message.outcome == "rejected" or message.data in unused]
