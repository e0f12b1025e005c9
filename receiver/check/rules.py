"""The catalogue of rules, read from rules.toml."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from receiver.chart.toml_table import offer
from receiver.devices.loader import DEFAULT_DEVICE
from receiver.errors import InputError

Severity = Literal["error", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")
Repair = Literal["safe", "unsafe", "none"]  # an unsafe repair needs a guess at what the author meant


@dataclass(frozen=True)
class Rule:
    """One row of rules.toml."""

    name: str
    severity: Severity  # of its example. Each finding has its own, by what a listener would hear
    summary: str
    about: str
    fix: str
    fails: str  # a script that breaks the rule
    passes: str  # its corrected twin
    device: str = DEFAULT_DEVICE  # for the examples, as is `settings`
    settings: Mapping[str, int] = field(default_factory=dict)
    binary: bool = False  # the examples are a file's bytes in hex, not scripts
    repair: Repair = "none"  # the most that `synthrx fix` does about it. Each finding has its own


RULES: Mapping[str, Rule] = {
    name: Rule(name, **row)
    for name, row in tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8")).items()
}


def find_rule(name: str) -> Rule:
    rule = RULES.get(name.strip().lower().replace("_", "-").replace("center", "centre").replace("ized", "ised"))
    if rule is None:
        raise InputError(f"unknown rule {name!r}; {offer(name, RULES)}")
    return rule


def rule_names(texts: str | Iterable[str]) -> frozenset[str]:
    """Names as a person gives them: one by one, or separated by commas."""
    names = (texts if isinstance(texts, str) else ",".join(texts)).split(",")
    return frozenset(find_rule(name).name for name in names if name.strip())


def at_or_above(fail_on: str) -> tuple[Severity, ...]:
    levels = ("never", *SEVERITIES)
    if fail_on not in levels:
        raise InputError(f"fail-on cannot be {fail_on!r}; give error, warning, info or never")
    return SEVERITIES[: levels.index(fail_on)]
