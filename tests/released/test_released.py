"""What a release offered still works, and what users stored with it still opens and means the same."""

import json
from pathlib import Path

import pytest

from receiver.check import RULES
from tests.released import describe

FOLDER = Path(__file__).with_name("c86ec4d")
RELEASED = json.loads((FOLDER / "described.json").read_text())


def accepts_the_same_calls(now, before):
    now, before = now.split(), before.split()
    by_place = [word.rstrip("=") for word in before if word[0] != "*"]
    required = {word.lstrip("*") for word in now if word[-1] != "="}
    return (
        [word.rstrip("=") for word in now[: len(by_place)]] == by_place
        and {word.strip("*=") for word in before} <= {word.strip("*=") for word in now}
        and required <= {word.lstrip("*") for word in before}
    )


@pytest.mark.parametrize("now", ["b a= *c=", "a b *c=", "a b=", "a b= *c= *d", "a *b= *c="])
def test_a_broken_call_would_be_noticed(now):
    assert accepts_the_same_calls("a b= d= *c=", "a b= *c=") and not accepts_the_same_calls(now, "a b= *c=")


def test_python_names_and_arguments():
    now, before = describe.python_names(), RELEASED["python"]
    assert before.keys() - now.keys() == set()
    assert {name: now[name] for name in before if not accepts_the_same_calls(now[name], before[name])} == {}


def test_events_can_be_imported_from():
    from receiver import events
    from receiver.events import NoteStarted

    assert NoteStarted is events.NoteStarted


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(command):
    assert set(RELEASED["flags"][command]) - set(describe.flags(command)) == set()


def test_rule_names():
    assert set(RELEASED["rules"]["all"]) - RULES.keys() == set()


@pytest.mark.parametrize("name", RELEASED["json"])
def test_json_fields(name):
    assert set(RELEASED["json"][name]) - set(describe.json_fields(name)) == set()


@pytest.mark.parametrize("name", RELEASED["lessons"])
def test_routes_and_lessons(name):
    now, before = describe.panel_lesson(FOLDER / "lessons" / name), RELEASED["lessons"][name]
    assert now["lesson"] == before["lesson"]
    assert set(before["fields"]) - set(now["fields"]) == set()


def same_meaning(now, before):
    """A later release may keep more values than this one did."""
    return now | {"values": {name: now["values"].get(name) for name in before["values"]}} == before


@pytest.mark.parametrize("path", describe.stored_files(FOLDER), ids=lambda path: path.name)
def test_scripts_and_recordings(path):
    assert same_meaning(describe.file_meaning(path), RELEASED["files"][path.name])


@pytest.mark.parametrize("name", describe.MEMORY_OF)
def test_memory_files_open_whole(name):
    assert describe.memory_after_a_run(FOLDER / name) == (FOLDER / name).read_bytes()


@pytest.mark.parametrize("chart", sorted(path.stem for path in FOLDER.glob("charts/*.toml")))
def test_charts_keep_their_meaning(chart):
    found = {probe: describe.chart_meaning(FOLDER, chart, probe) for probe in RELEASED[chart]}
    assert {probe: now for probe, now in found.items() if not same_meaning(now, RELEASED[chart][probe])} == {}
