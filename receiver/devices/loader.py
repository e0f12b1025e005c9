"""Finds and reads a chart, by name or path. A chart is data and never runs code."""

import os
import tomllib
from collections.abc import Collection, Iterator
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from receiver.chart.extending import Data, extend
from receiver.chart.model import Chart
from receiver.chart.near_misses import near_miss
from receiver.chart.reader import read_chart
from receiver.chart.toml_table import TomlTable, fold, offer
from receiver.devices.catalog import DEFAULT_DEVICE, DEVICES, FIRMWARES, FOLDER, folder_of, full_name
from receiver.devices.older_charts import completed
from receiver.engine.firmware import Firmware
from receiver.engine.mapped import MappedFirmware
from receiver.errors import InputError
from receiver.files.text import decode_text

__all__ = ["DEFAULT_DEVICE", "DEVICES", "Device", "device_claiming", "load_device"]

SCHEMA = 1
_LARGEST_CHART = 1 << 20
LONGEST_CHAIN = 9  # chart files that extend each other; a built-in chart does not count
_DEEPEST = 8


class Device(NamedTuple):
    chart: Chart
    firmware: type[Firmware]
    data: Data  # the merged TOML, for a chart that extends this one


def load_device(device: str | os.PathLike[str]) -> Device:
    """A built-in device by its name, or a user's chart by its path."""
    found = _find(os.fspath(device), Path(), ())
    return _load(found, ()) if isinstance(found, Path) else _built_in(found)


def _inherited(name: str, folder: Path, descendants: tuple[Path, ...]) -> Data:
    """The TOML of the chart that another extends. Only a user's chart needs to be checked on its own."""
    found = _find(name, folder, descendants)
    return _load(found, descendants).data if isinstance(found, Path) else _built_in_data(found)


def _find(name: str, folder: Path, descendants: tuple[Path, ...]) -> str | Path:
    """The full name of a built-in device, or the path of a user's chart."""
    for known in DEVICES:
        if fold(name) == fold(known):
            return known
    path = folder / name
    if path.suffix.lower() != ".toml" and not os.path.isfile(path):  # noqa: PTH113 (never raises, whatever the name)
        if shortened := full_name(name):
            return shortened
        where = f"{descendants[-1]}: extends: " if descendants else ""
        raise InputError(f"{where}unknown device {name!r}; {offer(name, DEVICES)}, or the path of a .toml chart")
    if len(descendants) >= LONGEST_CHAIN:
        problem = f"charts extend each other in a circle, or in a chain of more than {LONGEST_CHAIN} files"
        raise InputError(f"{descendants[0]}: extends: {problem}")
    return path


@cache
def _built_in(name: str) -> Device:
    return _build(_built_in_data(name), folder_of(name) / "chart.toml")


@cache
def _built_in_data(name: str) -> Data:
    return _merged(folder_of(name) / "chart.toml", ())


def device_claiming(messages: Collection[bytes]) -> str | None:
    """The built-in device whose sounds these SysEx messages carry, if any."""
    return next((name for name in FIRMWARES if any(map(_firmware(name).claims, messages))), None)


def _firmware(name: str) -> type[Firmware]:
    firmware: type[Firmware] = import_module(f"receiver.devices.{fold(name)}").FIRMWARE
    return firmware


def _load(path: Path, descendants: tuple[Path, ...]) -> Device:
    return _build(_merged(path, descendants), path)


def _build(data: Data, path: Path) -> Device:
    top = TomlTable(data, str(path))
    top.integer("schema", SCHEMA, SCHEMA)
    top.text("extends", "")
    sysex = top.table("sysex")
    chart = read_chart(top, sysex)
    code = top.choice("firmware", ("none", *FIRMWARES), "none")
    firmware = _firmware(code) if code != "none" else MappedFirmware if chart.address_map else Firmware
    if issubclass(firmware, MappedFirmware) and not chart.address_map:
        top.fail("sysex", f"an address map is needed by the firmware of {code}; keep that table")
    if chart.sound not in firmware.sounds:
        able = " or ".join(f'"{name}"' for name in FIRMWARES if chart.sound in _firmware(name).sounds)
        top.fail("sound", f'these voices come from the memory of firmware = {able}; give "tables" or "none"')
    if path.parent.parent != FOLDER:
        if code != "none":
            _keep_firmware_rows(top, chart, _built_in(code).chart, firmware.reads)
        chart.warnings = tuple(dict.fromkeys(f"{path}: {warning}" for warning in _near_misses(chart)))
    chart.sysex = firmware.read_map(sysex, chart)
    top.close()
    return Device(chart, firmware, data)


def _merged(path: Path, descendants: tuple[Path, ...]) -> Data:
    """A chart's TOML, laid over that of the chart it extends, with the file that it includes."""
    own = _read(path)
    head = TomlTable(own, str(path))
    if "schema" not in head:
        head.fail("schema", f"missing; begin the chart with the line schema = {SCHEMA}")
    if own["schema"] != SCHEMA:
        is_newer = type(own["schema"]) is int and own["schema"] > SCHEMA
        advice = "a newer chart needs a newer synth-receiver" if is_newer else f"give schema = {SCHEMA}"
        head.fail("schema", f"this release reads schema {SCHEMA}; {advice}")
    extends = head.text("extends", "")
    inherited = _inherited(extends, path.parent, (*descendants, path)) if extends else {}
    name = own.get("name", path.stem)
    data = extend(inherited, {"name": name, "title": name, **own})
    if "include" in head:
        data = extend(data, _read(path.parent / head.text("include")))
        data.pop("include", None)
    return completed(data, fold(str(data.get("firmware"))))


def _near_misses(chart: Chart) -> Iterator[str]:
    """The warnings on misspelt names. A name that a built-in chart has in the same table is no mistake."""
    for name, parameter in chart.parameters.items():
        if warning := near_miss(parameter):
            twins = (_built_in(device).chart.parameters.get(name) for device in DEVICES)
            if not any(twin and twin.scope == parameter.scope for twin in twins):
                yield warning


def _keep_firmware_rows(top: TomlTable, chart: Chart, original: Chart, reads: tuple[str, ...] | None) -> None:
    """Refuse a chart that uses a firmware and lacks a row which that firmware reads by name."""
    needed = f"is needed by the firmware of {original.name}"
    for name in original.parameters if reads is None else reads:
        was, kept = original.parameters[name], chart.parameters.get(name)
        if kept is None or kept.scope != was.scope:
            top.fail(was.scope, f"{name} {needed}; keep that row")
        if reads is None and not was.low <= kept.low <= kept.high <= was.high:
            top.fail(was.scope, f"{name} {needed}; keep it within {was.low} to {was.high}")
    chart.firmware_facts = original.facts
    if original.part_names and not chart.part_names:
        top.fail("parts", f"at least one part {needed}")


def _read(path: Path) -> Data:
    try:
        with path.open("rb") as file:
            raw = file.read(_LARGEST_CHART + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read this chart: {getattr(error, 'strerror', error)}") from error
    if len(raw) > _LARGEST_CHART:
        raise InputError(f"{path}: too large for a chart; the limit is {_LARGEST_CHART:,} bytes")
    try:
        data = _fold_keys(tomllib.loads(decode_text(raw)), path, 0)
    except RecursionError:
        raise InputError(f"{path}: nested over {_DEEPEST} deep") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from error
    return data


def _fold_keys(table: Data, path: Path, depth: int) -> Data:
    if depth > _DEEPEST:
        raise InputError(f"{path}: nested over {_DEEPEST} deep")
    return {
        fold(key): _fold_keys(value, path, depth + 1) if isinstance(value, dict) else value
        for key, value in table.items()
    }
