"""What to check against and what to report: `[tool.synthrx]` in pyproject.toml, with the caller's choices on top."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from receiver.chart.settings import Setting
from receiver.chart.toml_table import offer
from receiver.check.rules import RULES, at_or_above, rule_names
from receiver.devices.loader import DEFAULT_DEVICE
from receiver.errors import InputError
from receiver.files import Stream
from receiver.files.text import decode_text
from receiver.instrument import Receiver
from receiver.run.playback import load

_KEYS = {
    "device": (str, "a device's name or the path of a chart"),
    "set": (dict, "a table, such as { polyphony = 32 }"),
    "select": (list, "a list of rule names"),
    "ignore": (list, "a list of rule names"),
    "fail-on": (str, '"error", "warning", "info" or "never"'),
}


@dataclass(frozen=True)
class Config:
    device: str = DEFAULT_DEVICE
    settings: Mapping[str, Setting] = field(default_factory=dict)
    via: str | None = None
    before: tuple[Stream, ...] = ()
    rules: frozenset[str] = frozenset(RULES)
    fail_on: str = "error"

    def on(self, device: str | None, settings: Mapping[str, Setting] | None, via: str | None) -> "Config":
        """Settings belong to a device, so naming another one drops those held so far."""
        kept = self.settings if device in (None, self.device) else {}
        return replace(self, device=device or self.device, settings={**kept, **(settings or {})}, via=via or self.via)

    def judging(self, select: Iterable[str] | None, ignore: Iterable[str] | None, fail_on: str | None) -> "Config":
        """`select` replaces the rules chosen so far, and `ignore` takes some away."""
        rules = (rule_names(select or ()) or self.rules) - rule_names(ignore or ())
        fail_on = (fail_on or self.fail_on).lower()
        at_or_above(fail_on)
        return replace(self, rules=rules, fail_on=fail_on)

    def switch_on(self) -> Receiver:
        receiver = Receiver(self.device, settings=self.settings, via=self.via)
        for setup in self.before:
            load(receiver, setup)
        return receiver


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
    return Config().on(device, settings, None).judging(table.get("select"), table.get("ignore"), table.get("fail-on"))
