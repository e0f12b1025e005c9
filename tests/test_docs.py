"""The examples in the docs are run, and their links are followed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(pattern, *names):
    found = [(name, re.findall(pattern, (ROOT / name).read_text(encoding="utf-8"), re.S)) for name in names]
    assert all(examples for _, examples in found)
    return [
        pytest.param(each, id=f"{name} {number}") for name, examples in found for number, each in enumerate(examples)
    ]


@pytest.mark.parametrize("code", blocks(r"```python\n(.*?)```", "docs/python.md"))
def test_python_example(code, tmp_path):
    result = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize(
    "example", blocks(r"```text\n\$ (.*?)\n(.*?)```", "README.md", "docs/commands.md", "docs/devices.md")
)
def test_command_prints_what_is_shown(example):
    command, shown = example
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    assert subprocess.run(command, shell=True, env=os.environ | path, capture_output=True, text=True).stdout == shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
