"""Finds the parameters of a chart that load and do nothing, because their name or their table is slightly wrong."""

from difflib import get_close_matches

from receiver.chart.known import REGISTRY
from receiver.chart.parameters import Parameter

_LIKENESS = 0.8


def near_miss(parameter: Parameter) -> str | None:
    """What to tell the chart's author about a parameter. None if nothing suggests a mistake."""
    name, scope = parameter.name, parameter.scope
    if name in REGISTRY:
        meant = REGISTRY[name].scope
        return None if meant == scope else f"{scope}.{name} is stored, but has no effect here; it belongs in [{meant}]"
    close = get_close_matches(name, REGISTRY, n=1, cutoff=_LIKENESS)
    if not close:
        return None
    meaning = REGISTRY[close[0]]
    written = meaning.family if parameter.group and meaning.family else close[0]
    return f"{scope}.{parameter.group or name} is stored, but has no effect; did you mean {meaning.scope}.{written}?"
