"""Lays a chart's TOML over that of the chart it extends."""

from typing import Any

from receiver.chart.known import SCOPES
from receiver.chart.toml_table import PROVENANCE

Data = dict[str, Any]

_MEANING = ("sets", "does", "on_at", "only_value")


def extend(inherited: Data, own: Data) -> Data:
    if inherited and own.get("manual", inherited.get("manual")) != inherited.get("manual"):
        inherited = _as_related(inherited, inherited["title"])
    spelt_out = {
        scope: {name: _parameter_row(row, inherited.get(scope, {}).get(name, {})) for name, row in own[scope].items()}
        for scope in SCOPES
        if isinstance(own.get(scope), dict)
    }
    return _merge(inherited, own | spelt_out)


def _as_related(table: Data, title: str) -> Data:
    """The table with each `source` made `related`, for an instrument that has a manual of its own."""
    moved = {key: _as_related(value, title) if isinstance(value, dict) else value for key, value in table.items()}
    if isinstance(moved.get("source"), str):
        moved["related"] = f"{title} {moved.pop('source')}"
    return moved


def _parameter_row(row: Any, inherited: Data) -> Any:
    """`polyphony = 32` is short for `polyphony = { default = 32 }`. For a switch, false is a value: off."""
    if row is False and inherited.get("labels") != ["off", "on"]:
        return row
    row = row if isinstance(row, dict) else {"default": row}
    return {**row, "default": int(row["default"])} if isinstance(row.get("default"), bool) else row


def _merge(inherited: Data, own: Data) -> Data:
    """Tables merge key by key, and `false` removes an inherited entry that is not itself true or false."""
    merged = dict(inherited)
    for key, value in own.items():
        before = inherited.get(key)
        if isinstance(value, dict) and isinstance(before, dict):
            merged[key] = _merge(before, value)
        elif value is False and key in inherited and not isinstance(before, bool):
            del merged[key]
        else:
            merged[key] = value
    # The other manual's page says nothing about a changed row, nor the old threshold about a new meaning.
    new_meaning = any(key in own and own[key] != inherited.get(key) for key in ("sets", "does"))
    for key in (*(PROVENANCE if own else ()), *(_MEANING if new_meaning else ())):
        if key not in own:
            merged.pop(key, None)
    return merged
