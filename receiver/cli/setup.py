"""Switches a device on as the command line describes it, and keeps its memory file."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from receiver.cli.common import parse_settings, tell
from receiver.devices.loader import DEFAULT_DEVICE, DEVICES, load_device
from receiver.errors import InputError
from receiver.events import Event, Received, Upstream
from receiver.files import Stream, read_stream
from receiver.instrument import Receiver
from receiver.run.playback import load

_MOST_WARNINGS = 5


def device_for_dump(messages: Iterable[bytes]) -> str | None:
    """The built-in device whose sounds these messages carry, if any. A message's first bytes are enough."""
    dumps = [data for data in messages if data[:1] == b"\xf0"]  # without any, no chart need be read
    return next((name for name in DEVICES if dumps and any(map(load_device(name).firmware.claims, dumps))), None)


def device_for(streams: Iterable[Stream], memory: Path | None) -> str:
    """The device when none is named: one whose sounds a dump holds, or else the default."""
    for stream in [*streams, *([read_stream(memory)] if memory and memory.is_file() else [])]:
        if stream.kind == "syx" and (name := device_for_dump(step.data for step in stream.steps)):
            tell(f"{stream.name}: holds data for {name}, so that is the device")
            return name
    return DEFAULT_DEVICE


@contextmanager
def switched_on(
    device: str,
    settings: Iterable[str] | None = None,
    via: str | None = None,
    before: Iterable[Stream] = (),
    memory: Path | None = None,
    *,
    auditioning: bool = False,
) -> Iterator[tuple[Receiver, list[Event]]]:
    """Yields the receiver, and the events of loading its memory and set-up files. Memory is saved however it ends.

    A bank that is only auditioned is left out of it.
    """
    receiver = Receiver(device, settings=parse_settings(settings), via=via)
    opening = _restore(receiver, memory) if memory else []
    for setup in before:
        opening += load_and_warn(receiver, setup)
    untouched = receiver.memory() if memory and auditioning else None
    try:
        yield receiver, opening
    finally:
        if memory:
            from receiver.files.atomic import atomic_path

            with atomic_path(memory) as draft:
                draft.write_bytes(b"".join(untouched or receiver.memory() or ()))


def read_and_warn(path: str, encoding: str | None = None) -> Stream:
    stream = read_stream(path, encoding=encoding)
    _warn(stream, [f"byte {damage.offset}: {damage.message}" for damage in stream.damage])
    return stream


def read_setups(paths: Iterable[str] | None, encoding: str | None = None) -> list[Stream]:
    return [read_and_warn(path, encoding) for path in paths or ()]


def load_and_warn(receiver: Receiver, setup: Stream) -> list[Event]:
    loaded = load_or_refuse(receiver, setup)
    _warn(setup, receiver._firmware.remarks())
    return loaded


def load_or_refuse(receiver: Receiver, setup: Stream) -> list[Event]:
    """Says what was not loaded. A faulty file of which nothing loads is an error."""
    loaded = load(receiver, setup)
    refused = _refused(loaded)
    stray = [message for message in refused if message.data[0] < 0x80]
    warnings = [f"not loaded by {receiver.chart.name}: {each.why}" for each in refused if each.data[0] >= 0x80]
    if stray:
        warnings.append(f"{len(stray):,} stray byte{'s are' if len(stray) > 1 else ' is'} skipped")
    if (owner := device_for_dump(each.data for each in refused)) not in (None, receiver.chart.name):
        warnings.insert(0, f"holds data for {owner}; to load that, give --device {owner}")
    outcomes = {message.outcome for message in _messages(loaded)}
    if "rejected" in outcomes and "applied" not in outcomes:
        raise InputError(f"{setup.name}: {warnings[0]}")
    _warn(setup, warnings)
    return loaded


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


def _warn(stream: Stream, warnings: list[str]) -> None:
    for warning in warnings[:_MOST_WARNINGS]:
        tell(f"{stream.name}: {warning}")
    if len(warnings) > _MOST_WARNINGS:
        tell(f"{stream.name}: and {len(warnings) - _MOST_WARNINGS} more; `synthrx check` lists them")


def _restore(receiver: Receiver, path: Path) -> list[Event]:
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
    problems += receiver._firmware.remarks()
    if any(receiver._firmware.forgets(step.data) for step in stream.steps):
        problems.append("it holds an edit buffer, which the memory does not keep; load it with --before")
    if problems:
        raise InputError(f"{path}: cannot be the memory of {name}, and is left as it is: {problems[0]}")
    return events
