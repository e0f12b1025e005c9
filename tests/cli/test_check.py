import json
import os
import re

import pytest

from tests.support.cli import assert_refused, synthrx
from tests.support.jack import without_jack


@pytest.fixture
def cli(tmp_path):
    (tmp_path / "stuck.hex").write_text("90 3C 64")
    (tmp_path / "pedal.hex").write_text("B0 40 7F")

    def run(*arguments, stdin="", env=None):
        return synthrx(*arguments, stdin=stdin, env=env or without_jack(), cwd=tmp_path)

    return run


def rules(output):
    return [[finding["rule"] for finding in file["findings"]] for file in json.loads(output)["files"]]


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("stuck.hex", 1),
        ("pedal.hex", 0),
        ("pedal.hex --fail-on warning", 1),
        ("stuck.hex --fail-on never", 0),
        (". --ignore stuck-note", 0),
        (". --select pedal-left-down,bad-sysex", 0),
    ],
)
def test_exit_status(cli, arguments, status):
    result = cli("check", *arguments.split())
    assert (result.returncode, result.stderr) == (status, "")


def test_a_bad_file_is_one_line_and_the_rest_are_checked(cli):
    result = cli("check", "gone.mid", "-", "stuck.hex", "--format", "json", stdin="B0 41 40")
    assert (result.returncode, result.stderr) == (2, "synthrx: gone.mid: No such file or directory\n")
    assert rules(result.stdout) == [[], ["switch-not-on"], ["stuck-note"]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("check", "one kind of input"),
        ("check stuck.hex --listen", "one kind of input"),
        ("check stuck.hex --duration 1", "go with --listen or --run"),
        ("check . --select stuck", "unknown rule 'stuck'"),
        ("check . --device korg", "unknown device"),
        ("check -o stuck.hex pedal.hex", "take the place of a MIDI file"),
        ("check stuck.hex -o nowhere/report.html", "There is no folder"),
        ("rules stuck-notes", "did you mean stuck-note"),
    ],
)
def test_wrong_usage_is_one_line(cli, arguments, cause):
    assert_refused(cli(*arguments.split()), cause)


@pytest.mark.parametrize(("name", "start"), [("r.html", "<!DOCTYPE"), ("r.xml", "<?xml"), ("r.txt", "error[")])
def test_a_report_file_goes_by_its_suffix_and_the_text_is_still_shown(cli, tmp_path, name, start):
    result = cli("check", "stuck.hex", "-o", name)
    assert (result.returncode, result.stdout[:17]) == (1, "error[stuck-note]")
    assert (tmp_path / name).read_text().startswith(start)


def test_rules_are_listed_and_explained(cli):
    assert re.search("^stuck-note +error ", cli("rules").stdout, re.MULTILINE)
    assert re.search(r"(?s)Fails, with `--device roland-fp30`.*3C 01 F7.*Passes", cli("rules", "bad-checksum").stdout)


def test_checking_a_file_loads_no_heavy_library(cli):
    imports = cli("check", "stuck.hex", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "receiver.check" in imports
    assert not re.search(r"\b(numpy|mido|rtmidi|sounddevice)\b", imports)
