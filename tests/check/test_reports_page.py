"""The examples in docs/reports.md."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs/reports.md").read_text("utf-8")


def test_the_python_example_runs():
    (example,) = re.findall(r"```python\n(.*?)```", PAGE, re.S)
    exec(example, {})


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
def test_the_command_prints_what_is_shown():
    ((command, shown),) = re.findall(r"```text\n\$ (.*?)\n(.*?)```", PAGE, re.S)
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    assert subprocess.run(command, shell=True, env=os.environ | path, capture_output=True, text=True).stdout == shown
