"""`Setup`: which device to switch on, and with what settings, files and memory. Every front end starts here."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Self

from receiver.chart.settings import Setting
from receiver.devices.loader import DEFAULT_DEVICE
from receiver.errors import InputError
from receiver.events import Event
from receiver.files import Stream, read_stream
from receiver.files.read import Input
from receiver.instrument import Receiver
from receiver.run.loading import Tell, device_for_dump, is_receiving, load_file, load_memory, say_nothing


class SwitchedOn(NamedTuple):
    receiver: Receiver
    events: list[Event]  # of loading its memory and its `before` files


@dataclass(frozen=True)
class Setup:
    """A device's description. It can go to another process, and can switch the device on any number of times."""

    device: str | os.PathLike[str] = DEFAULT_DEVICE
    settings: Mapping[str, Setting] = field(default_factory=dict)
    via: str | os.PathLike[str] | None = None
    before: tuple[Stream, ...] = ()
    memory: Path | None = None

    @classmethod
    def read(
        cls,
        device: str | os.PathLike[str],
        settings: Mapping[str, Setting] | None,
        via: str | os.PathLike[str] | None,
        before: Iterable[Input],
        encoding: str | None = None,
    ) -> Self:
        """From the arguments of the Python API."""
        return cls(device, settings or {}, via, tuple(read_stream(each, encoding=encoding) for each in before))

    def also_loading(self, stream: Stream) -> Self:
        return replace(self, before=(*self.before, stream))

    def choosing_device(self, stream: Stream, tell: Tell = say_nothing) -> Self:
        """The setup with the device whose sounds a file holds, if any. Use it when the user has named no device."""
        memory = [read_stream(self.memory)] if self.memory and self.memory.is_file() else []
        for each in (*self.before, stream, *memory):
            if (each.kind == "syx" or each.is_dump) and (name := device_for_dump(step.data for step in each.steps)):
                tell(f"{each.name}: holds data for {name}, so that is the device")
                return replace(self, device=name)
        return self

    def switch_on(self, tell: Tell = say_nothing) -> SwitchedOn:
        """A new receiver, with its memory and files loaded. `tell` gets what could not be loaded."""
        receiver = Receiver(self.device, settings=self.settings, via=self.via)
        for warning in receiver.chart.warnings:
            tell(warning)
        events = load_memory(receiver, self.memory) if self.memory else []
        for stream in self.before:
            was_receiving = is_receiving(receiver)
            events += load_file(receiver, stream, tell)
            if was_receiving and not is_receiving(receiver):
                tell(f"{stream.name}: turns the receive channel off, so no note sounds; give --set channel=1")
        return SwitchedOn(receiver, events)

    @contextmanager
    def saving_memory(self, receiver: Callable[[], Receiver]) -> Iterator[None]:
        """Writes the memory file at the end, however the run ends."""
        try:
            yield
        finally:
            if self.memory:
                from receiver.files.atomic import atomic_path

                with atomic_path(self.memory) as draft:
                    draft.write_bytes(b"".join(receiver().memory() or ()))


def parse_settings(pairs: Iterable[str] | None, option: str = "--set") -> dict[str, str]:
    """From NAME=VALUE texts. `option` says where they came from, for the error."""
    settings = {}
    for pair in pairs or ():
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{option} {pair}: give NAME=VALUE, such as polyphony=32")
        settings[name] = value
    return settings
