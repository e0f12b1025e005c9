"""Follows docs/checking.md as a reader would, in an empty folder."""

import os
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from tests.support import browser
from tests.support.jack import without_jack

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (DOCS / page).read_text("utf-8"), re.MULTILINE | re.DOTALL)


def without_times(text):
    return re.sub(r"\d+\.\d{3} s", "", text)


@pytest.fixture
def shell(tmp_path):
    if os.name != "posix":
        pytest.skip("needs a POSIX shell")
    env = without_jack() | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return partial(subprocess.run, shell=True, cwd=tmp_path, env=env, capture_output=True, text=True)


def test_the_job_fails_and_then_passes(tmp_path, shell):
    player, jobs = tmp_path / "player.py", []
    for language, body in blocks("checking.md"):
        if language == "console":
            commands = re.findall(r"^\$ (.*)", body, re.MULTILINE)
            expected = re.sub(r"^\$ .*\n", "", body, flags=re.MULTILINE)
            assert without_times(shell("\n".join(commands)).stdout) == without_times(expected)
        elif language == "yaml":
            job = re.search("run: (synthrx .*)", body)[1]
            jobs.append(shell(job))
        elif language == "diff":
            buggy, (context, added) = player.read_text(), (line[1:] for line in body.splitlines(keepends=True))
            player.write_text(buggy.replace(context, context + added))
            jobs.append(shell(job))
        elif body.startswith("# "):
            (tmp_path / body.split()[1]).write_text(body)
    assert [each.returncode for each in jobs] == [1, 0]
    assert jobs[0].stdout.startswith("::warning title=pedal-left-down::")

    assert "2 passed" in shell("python -B -m pytest").stdout
    player.write_text(buggy)
    assert re.search(r"(?s)pedal-left-down.*--> player\.py:8, .*1 failed, 1 passed", shell("python -m pytest").stdout)


@pytest.mark.skipif(not browser.CHROMIUM, reason="needs Chromium")
def test_the_page_passes_and_fails_without_its_note_off(tmp_path, shell):
    page, script, command = (body for _, body in blocks("checking.md")[-3:])
    launch = f"launch(executable_path={browser.CHROMIUM!r}, args={browser._FLAGS})"
    (tmp_path / "play_page.py").write_text(script.replace("launch()", launch))
    (tmp_path / "index.html").write_text(page)
    right = shell(command)
    assert right.returncode == 0 and "no findings in 2 messages" in right.stdout, right.stderr
    (tmp_path / "index.html").write_text(re.sub(r".*0x80.*", "", page))
    wrong = shell(command)
    assert wrong.returncode == 1 and "stuck-note" in wrong.stdout, wrong.stderr


@pytest.mark.parametrize("page", ["reports.md", "files.md"])
def test_the_python_example_runs(page):
    (example,) = (body for language, body in blocks(page) if language == "python" and body.startswith("from "))
    exec(example, {})
