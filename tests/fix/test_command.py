"""`synthrx fix` and the marks of `synthrx check`, through the real command."""

import json
import re
import subprocess
import sys

import pytest

from tests.support.checking import GS_RESET
from tests.support.cli import assert_refused, synthrx
from tests.support.fixing import BAR, BEAT, note, song
from tests.support.smf import smf

CLEAN = smf("00 90 3C 64 60 90 3C 00")  # with a status byte that a writer would leave out
STUCK = song([(BAR, "90 3C 64"), *note(BAR + BEAT, BEAT, 62)])
GUESS = song([(0, "C1 28"), *note(0, BEAT)])


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in/deep").mkdir(parents=True)
    for name, data in {"clean.mid": CLEAN, "deep/stuck.mid": STUCK, "guess.mid": GUESS}.items():
        (tmp_path / "in" / name).write_bytes(data)
    return tmp_path


def files(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_says_what_it_changed_and_loads_no_audio(folder):
    result = synthrx("fix", "in/deep/stuck.mid", "-o", "out.mid", cwd=folder, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert (result.returncode, result.stdout.splitlines()[0]) == (
        0,
        "fixed[stuck-note] bar 2:1, track 1: Released C4 on channel 1 after 500 ms, at the next note",
    )
    assert result.stdout.endswith("1 change for casio-pl40r, written to out.mid; no findings left\n")
    assert not re.search(r"\b(numpy|mido|rtmidi|sounddevice)\b", result.stderr)
    assert synthrx("check", "out.mid", "--fail-on", "info", cwd=folder).returncode == 0


def test_a_folder_keeps_its_layout_and_a_bad_file_stops_nothing(folder):
    (folder / "in/bad.mid").write_bytes(b"MThd")
    inputs = files(folder / "in")
    result = synthrx("fix", "in", "-o", "out", cwd=folder)
    assert_refused(result, "bad.mid")
    assert "4 files: 1 changed, 2 unchanged, 1 failed; 1 warning left; 1 fixable with" in result.stdout
    copies = files(folder / "out")
    assert copies.pop("deep/stuck.mid") != STUCK and copies == {"clean.mid": CLEAN, "guess.mid": GUESS}
    assert files(folder / "in") == inputs


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "-o OUT"),
        (["-o", "in/../in/guess.mid"], "--in-place"),
        (["-o", "in"], "--in-place"),
        (["-o", "x.mid", "--in-place"], "not both"),
        (["in/clean.mid", "-o", "-"], "need a folder"),
        (["-o", "nowhere/x.mid"], "no folder"),
        (["-o", "x.mid", "--keep", "5"], "notes on channel 1"),
        (["-o", "x.mid", "--select", "stuk-note"], "stuck-note"),
    ],
)
def test_a_wrong_request_changes_nothing(folder, options, words):
    before = files(folder)
    assert_refused(synthrx("fix", "in/guess.mid", *options, cwd=folder), words)
    assert files(folder) == before


def test_an_input_is_known_under_its_other_names(folder):
    (folder / "link.mid").hardlink_to(folder / "in/deep/stuck.mid")
    assert_refused(synthrx("fix", "in/deep/stuck.mid", "-o", "link.mid", cwd=folder), "is an input")
    with (folder / "link.mid").open("rb") as stdin:
        command = [sys.executable, "-m", "receiver", "fix", "-", "-o", folder / "link.mid"]
        result = subprocess.run(command, stdin=stdin, capture_output=True, text=True, timeout=60)
    assert_refused(result, "is an input")
    assert (folder / "link.mid").read_bytes() == STUCK


def test_a_folder_that_cannot_be_made_stops_nothing(folder):
    result = synthrx("fix", "in", "-o", "x" * 300, cwd=folder)
    assert (result.returncode, result.stderr.count("cannot write")) == (2, 3) and "3 failed" in result.stdout


@pytest.mark.parametrize(("options", "name"), [(["-o", "out.mid"], "out.mid"), (["--dry-run"], "a.mid after repair")])
def test_what_is_left_has_its_place_in_the_copy(tmp_path, options, name):
    (tmp_path / "a.mid").write_bytes(song([(0, GS_RESET), (0, "C1 28"), *note(0, BEAT)]))
    assert f"--> {name}, bar " in synthrx("fix", "a.mid", "-d", "fp30", *options, cwd=tmp_path).stdout


def test_dry_run_writes_nothing_and_in_place_only_what_changes(folder):
    before, stamp = files(folder), (folder / "in/clean.mid").stat().st_mtime_ns
    assert "2 changed" in synthrx("fix", "in", "-o", "out", "--unsafe", "--dry-run", cwd=folder).stdout
    assert files(folder) == before and not (folder / "out").exists()
    synthrx("fix", "in", "--in-place", cwd=folder)
    assert [name for name, data in files(folder).items() if data != before[name]] == ["in/deep/stuck.mid"]
    assert (folder / "in/clean.mid").stat().st_mtime_ns == stamp


def test_the_exit_status_is_that_of_check_on_the_result(folder):
    def status(*options):
        return synthrx("fix", "in/guess.mid", "--dry-run", "--fail-on", "warning", *options, cwd=folder).returncode

    assert (status(), status("--unsafe"), status("--ignore", "program-on-wrong-channel")) == (1, 0, 0)


@pytest.mark.parametrize("output", ["-", "/dev/stdout"])
def test_a_pipe_carries_only_the_song(output):
    result = synthrx("fix", "-", "-o", output, stdin=CLEAN)
    assert result.stdout == CLEAN and b"no change" in result.stderr


def test_json_has_the_changes_and_the_lead_in():
    data = song([(0, GS_RESET), *note(0, BEAT)])
    (entry,) = json.loads(synthrx("fix", "-", "--dry-run", "-d", "fp30", "--format", "json", stdin=data).stdout)[
        "files"
    ]
    assert (entry["lead_in"], entry["output"], entry["findings"], entry["passed"]) == (2, None, [], True)
    assert [change["rule"] for change in entry["changes"]] == ["too-soon-after-reset"]


def test_check_says_in_its_last_line_what_can_be_fixed(folder):
    lines = synthrx("check", "in", cwd=folder).stdout.splitlines()
    assert lines[-1].endswith("1 error, 1 warning; 1 fixable with `synthrx fix`, 1 more with --unsafe")
    assert "fixable: by `synthrx fix`" in lines and any(line.endswith("messages to casio-pl40r") for line in lines)


@pytest.mark.parametrize(("command", "when"), [(["fix", "--dry-run"], "before"), (["check"], "after")])
def test_the_page_shows_the_repair_on_the_piano_roll(folder, command, when):
    page = synthrx(*command, "in/deep/stuck.mid", "--format", "html", cwd=folder).stdout
    picture = page[page.index('aria-label="Piano roll"') : page.index('class="legend"')]
    assert "<title>stuck-note: Released C4" in picture and picture.count('class="other"') == 1
    assert f"the note {when} its repair" in page
