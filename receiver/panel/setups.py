"""The setups that the panel offers: each device alone, and each instrument behind each controller."""

import os
from dataclasses import replace

from receiver.chart.model import Chart
from receiver.chart.toml_table import fold, offer
from receiver.devices.loader import DEVICES, load_device
from receiver.errors import InputError
from receiver.panel.lesson import Lesson
from receiver.run.setup import Setup


def model_name(chart: Chart) -> str:
    """Its title without the maker, such as FC-200."""
    return chart.title.rpartition(" ")[2]


def setup_id(setup: Setup) -> str:
    return ">".join(load_device(name).chart.name for name in (setup.via, setup.device) if name)


def setup_title(setup: Setup) -> str:
    title = load_device(setup.device).chart.title
    return f"{model_name(load_device(setup.via).chart)} → {title}" if setup.via else title


def all_setups(first: Setup) -> dict[str, Setup]:
    """The built-in ones and `first`, by id."""
    instruments = [name for name in DEVICES if load_device(name).chart.part_names]
    behind = [Setup(name, via=via) for via in DEVICES if via not in instruments for name in instruments]
    return {setup_id(setup): setup for setup in (*map(Setup, DEVICES), *behind, first)}


def setups_for(lesson: Lesson, present: Setup, own: Setup) -> list[Setup]:
    """The setups that a lesson runs on. `present` is the one in use, and the panel was started with `own`.

    A lesson names devices, never paths, so that a dropped file cannot make the panel read another file.
    """
    known = {load_device(name).chart.name: os.fspath(name) for name in (*DEVICES, own.device, own.via) if name}

    def find(name: str) -> str:
        for candidate, device in known.items():
            if fold(candidate) == fold(name):
                return device
        raise InputError(f"{lesson.stream.name}: unknown device {name!r}; {offer(name, list(known))}")

    via, beside = (find(name) if name else None for name in (lesson.via, lesson.beside))
    main = Setup(find(lesson.device), via=via) if lesson.device else replace(present, via=via or present.via)
    return [main, Setup(beside, via=main.via)] if beside else [main]
