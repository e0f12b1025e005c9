"""The registry of parameter names is the one place that spells them."""

import ast
from pathlib import Path

from receiver import Receiver
from receiver.chart import known
from receiver.devices.loader import DEVICES

ROOT = Path(__file__).parents[2]
STORES = {"values", "part", "system", "settings", "drum", "store", "written"}


def test_the_guides_table_is_the_registry():
    guide = (ROOT / "docs" / "charts.md").read_text(encoding="utf-8")
    assert guide.partition("| Range | Neutral |")[2].splitlines()[2:] == known.table()


def test_every_name_is_in_some_built_in_chart_or_on_every_part():
    charts = [Receiver(device).chart for device in DEVICES]
    used = {(name, parameter.scope) for chart in charts for name, parameter in chart.parameters.items()}
    unused = {name for name, meaning in known.REGISTRY.items() if (name, meaning.scope) not in used}
    families = {name for name in unused if known.REGISTRY[name].family}
    assert unused - families - known.NEUTRAL_PART.keys() == set()


def looked_up_by_text(node):
    if isinstance(node, ast.Subscript):
        store, key = node.value, node.slice
    elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "get" and node.args:
        store, key = node.func.value, node.args[0]
    else:
        return False
    is_text = isinstance(key, ast.JoinedStr) or (isinstance(key, ast.Constant) and isinstance(key.value, str))
    return is_text and getattr(store, "attr", getattr(store, "id", "")) in STORES


def test_the_engine_and_the_sound_look_no_parameter_up_by_its_text():
    assert looked_up_by_text(ast.parse('part.values["volme"]', mode="eval").body)
    paths = [
        *ROOT.glob("receiver/engine/*.py"),
        ROOT / "receiver/audio/mapping.py",
        ROOT / "receiver/audio/wavetable.py",
    ]
    found = [
        f"{path.name}:{node.lineno}"
        for path in paths
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if looked_up_by_text(node)
    ]
    assert found == []
