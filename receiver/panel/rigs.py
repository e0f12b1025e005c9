"""What can be switched on: a device, perhaps with a pedalboard in front or a second instrument beside it."""

from dataclasses import dataclass, field
from functools import cached_property

from receiver.chart.toml_table import fold, offer
from receiver.devices.loader import DEVICES, load_device
from receiver.errors import InputError
from receiver.files import Stream
from receiver.panel.lesson import Lesson


@dataclass
class Rig:
    device: str
    via: str | None = None
    beside: str | None = None
    settings: dict[str, str] = field(default_factory=dict)
    setups: list[Stream] = field(default_factory=list)  # loaded at every power-on

    @cached_property
    def id(self) -> str:
        return ">".join(load_device(name).chart.name for name in (self.via, self.device) if name)

    @cached_property
    def title(self) -> str:
        title = load_device(self.device).chart.title
        return f"{load_device(self.via).chart.title.rpartition(' ')[2]} → {title}" if self.via else title


def all_rigs(first: Rig) -> dict[str, Rig]:
    """The built-in devices and `first`, by id. Each instrument comes alone, and behind each controller."""
    instruments = [name for name in DEVICES if load_device(name).chart.part_names]
    behind = [Rig(name, via) for via in DEVICES if via not in instruments for name in instruments]
    return {rig.id: rig for rig in (*map(Rig, DEVICES), *behind, first)}


def rig_for(lesson: Lesson, present: Rig, own: Rig) -> Rig:
    """A lesson names devices, never paths, so that a dropped file cannot make the panel read another file."""
    known = {load_device(name).chart.name: name for name in (*DEVICES, own.device, own.via) if name}

    def find(name: str) -> str:
        for candidate, device in known.items():
            if fold(candidate) == fold(name):
                return device
        raise InputError(f"{lesson.stream.name}: unknown device {name!r}; {offer(name, list(known))}")

    via, beside = (find(name) if name else None for name in (lesson.via, lesson.beside))
    if lesson.device:
        return Rig(find(lesson.device), via, beside)
    return Rig(present.device, via or present.via, beside, present.settings, present.setups)
