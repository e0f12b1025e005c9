"""What to check against and what to report: `[tool.synthrx]` in pyproject.toml, with the caller's choices on top."""

import os
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from receiver.chart.settings import Setting
from receiver.chart.toml_table import offer
from receiver.check.rules import RULES, at_or_above, rule_names
from receiver.devices.loader import DEFAULT_DEVICE
from receiver.errors import InputError
from receiver.files.text import decode_text
from receiver.run.setup import Setup

_KEYS = {
    "device": (str, "a device's name or the path of a chart"),
    "set": (dict, "a table, such as { polyphony = 32 }"),
    "select": (list, "a list of rule names"),
    "ignore": (list, "a list of rule names"),
    "fail-on": (str, '"error", "warning", "info" or "never"'),
}


@dataclass(frozen=True)
class Config:
    setup: Setup = field(default_factory=Setup)
    rules: frozenset[str] = frozenset(RULES)
    fail_on: str = "error"

    def on(self, setup: Setup, *, is_named: bool = True) -> "Config":
        """With the caller's setup on top. `is_named` is False if the caller chose no device.

        Settings belong to a device, so naming another one drops those held so far.
        """
        own = self.setup
        device = setup.device if is_named else own.device
        settings = {**(own.settings if os.fspath(device) == own.device else {}), **setup.settings}
        return replace(self, setup=replace(setup, device=device, settings=settings, via=setup.via or own.via))

    def judging(self, select: Iterable[str] | None, ignore: Iterable[str] | None, fail_on: str | None) -> "Config":
        """`select` replaces the rules chosen so far, and `ignore` takes some away."""
        rules = (rule_names(select or ()) or self.rules) - rule_names(ignore or ())
        fail_on = (fail_on or self.fail_on).lower()
        at_or_above(fail_on)
        return replace(self, rules=rules, fail_on=fail_on)


def read_config(folder: Path) -> Config:
    """From the nearest pyproject.toml that has a `[tool.synthrx]` table, in this folder or above it."""
    for each in (folder, *folder.parents):
        path = each / "pyproject.toml"
        try:
            text = decode_text(path.read_bytes()) if path.is_file() else ""
            tools = tomllib.loads(text).get("tool") if "synthrx" in text else None
            if isinstance(tools, dict) and "synthrx" in tools:
                return _from_table(tools["synthrx"], each)
        except InputError as error:
            raise InputError(f"{path}: [tool.synthrx]: {error}") from None
        except (OSError, ValueError, RecursionError) as error:
            raise InputError(f"{path}: cannot be read: {error}") from None
    return Config()


def _from_table(table: Any, folder: Path) -> Config:
    if not isinstance(table, dict):
        raise InputError("it must be a table")
    table = {key.replace("_", "-"): value for key, value in table.items()}
    for key, value in table.items():
        if key not in _KEYS:
            raise InputError(f"unknown key {key!r}; {offer(key, _KEYS)}")
        kind, wanted = _KEYS[key]
        if not isinstance(value, kind) or (
            isinstance(value, list) and not all(isinstance(item, str) for item in value)
        ):
            raise InputError(f"{key} must be {wanted}")
    device = table.get("device")
    if device and device.lower().endswith(".toml"):
        device = str(folder / device)
    settings: dict[str, Setting] = {}
    for name, value in table.get("set", {}).items():  # TOML reads B2.volume as a table in a table
        settings |= {f"{name}.{key}": item for key, item in value.items()} if isinstance(value, dict) else {name: value}
    return Config(Setup(device or DEFAULT_DEVICE, settings)).judging(
        table.get("select"), table.get("ignore"), table.get("fail-on")
    )
