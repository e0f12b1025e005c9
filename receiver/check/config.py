"""What to check against and what to report: `[tool.synthrx]` in pyproject.toml, with the caller's choices on top."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from receiver.chart.model import Chart
from receiver.chart.settings import Setting
from receiver.chart.toml_table import offer
from receiver.check.rules import RULES, SEVERITIES, Severity, at_or_above, find_rule, rule_names
from receiver.devices.loader import DEFAULT_DEVICE, load_device
from receiver.errors import InputError
from receiver.files.text import decode_text
from receiver.run.loading import Tell
from receiver.run.setup import Setup

_KEYS = {
    "device": (str, "a device's name or the path of a chart"),
    "set": (dict, "a table, such as { polyphony = 32 }"),
    "select": (list, "a list of rule names"),
    "ignore": (list, "a list of rule names"),
    "fail-on": (str, '"error", "warning", "info" or "never"'),
    "severity": (dict, 'a table, such as { overlapping-note = "error" }'),
    "exclude": (list, 'a list of patterns, such as ["old/*.mid"]'),
    "per-file-ignores": (dict, 'a table, such as { "old/*.mid" = ["stuck-note"] }'),
    "baseline": (str, "the path of a baseline file"),
}


class Pattern(NamedTuple):
    """A glob for files. It matches the path from `folder`, a folder on that path, or any one name on it."""

    glob: str
    folder: Path

    def matches(self, path: str) -> bool:
        glob, whole = self.glob.removeprefix("./").rstrip("/"), Path(os.path.abspath(path))  # noqa: PTH100 (keeps links)
        inside = whole.is_relative_to(self.folder) and not Path(glob).is_absolute()
        relative = whole.relative_to(self.folder) if inside else whole
        forms = [each.as_posix() for each in (relative, *relative.parents)] + [*relative.parts, Path(path).as_posix()]
        globs = (glob, glob.replace("**/", ""))  # ** also stands for no folder at all
        return any(fnmatchcase(form, each) for form in forms if form != "." for each in globs)


@dataclass(frozen=True)
class Config:
    """Plain data, so it can go to another process."""

    setup: Setup = field(default_factory=Setup)
    rules: frozenset[str] = frozenset(RULES)
    fail_on: str = "error"
    severities: Mapping[str, Severity] = field(default_factory=dict)  # by rule, for all of its findings
    exclude: tuple[Pattern, ...] = ()  # from folders
    per_file_ignores: tuple[tuple[Pattern, frozenset[str]], ...] = ()
    baseline: Path | None = None
    keeps_all: bool = False  # True: a report has no limit on the findings of one rule
    is_named: bool = field(default=False, compare=False)  # False: nobody chose the device, so a dump may choose it

    def on(self, setup: Setup, *, is_named: bool = True) -> "Config":
        """With the caller's setup on top. `is_named` is False if the caller chose no device.

        Settings belong to a device, so naming another one drops those held so far.
        """
        own = self.setup
        device = setup.device if is_named else own.device
        settings = {**(own.settings if os.fspath(device) == own.device else {}), **setup.settings}
        setup = replace(setup, device=device, settings=settings, via=setup.via or own.via)
        return replace(self, setup=setup, is_named=is_named or self.is_named)

    def on_each(self, setup: Setup, devices: Iterable[str] | None, tell: Tell) -> list["Config"]:
        """One for each device that the caller names, or one if none is named.

        Each is switched on once, so that a wrong device or set-up file is reported now and not for every input.
        """
        named = [self.on(replace(setup, device=device)) for device in devices or ()]
        configs: list[Config] = []
        charts: list[Chart] = []
        for config in named or [self.on(setup, is_named=False)]:
            if (chart := load_device(config.setup.device).chart) not in charts:  # a device may be named twice
                config.setup.switch_on(tell)
                configs.append(config)
                charts.append(chart)
        return configs

    def for_file(self, path: str) -> "Config":
        """Without the rules that `per-file-ignores` lists for this file."""
        ignored = [names for pattern, names in self.per_file_ignores if pattern.matches(path)]
        return replace(self, rules=self.rules.difference(*ignored))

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
        lists = [value] if kind is list else value.values() if key == "per-file-ignores" and type(value) is dict else []
        if not isinstance(value, kind) or not all(map(_is_texts, lists)):
            raise InputError(f"{key} must be {wanted}")
    device = table.get("device")
    if device and device.lower().endswith(".toml"):
        device = str(folder / device)
    settings: dict[str, Setting] = {}
    for name, value in table.get("set", {}).items():  # TOML reads B2.volume as a table in a table
        settings |= {f"{name}.{key}": item for key, item in value.items()} if isinstance(value, dict) else {name: value}
    ignores = table.get("per-file-ignores", {}).items()
    return Config(
        Setup(device or DEFAULT_DEVICE, settings),
        severities=dict(_severity(name, level) for name, level in table.get("severity", {}).items()),
        exclude=tuple(Pattern(glob, folder) for glob in table.get("exclude", ())),
        per_file_ignores=tuple((Pattern(glob, folder), rule_names(names)) for glob, names in ignores),
        baseline=folder / table["baseline"] if "baseline" in table else None,
        is_named=bool(device),
    ).judging(table.get("select"), table.get("ignore"), table.get("fail-on"))


def _is_texts(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _severity(name: str, level: object) -> tuple[str, Severity]:
    severity = next((each for each in SEVERITIES if each == level), None)
    if severity is None:
        raise InputError(f'severity of {name} cannot be {level!r}; give "error", "warning" or "info"')
    return find_rule(name).name, severity
