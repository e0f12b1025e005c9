"""Real MIDI libraries in an environment without synth-receiver, which scripts/install-senders makes."""

import json
import shlex
from types import SimpleNamespace

import pytest

from tests.support.cli import synthrx
from tests.support.jack import without_jack
from tests.support.waiting import ROOT

SENDERS = ROOT / ".venv" / "senders"
PYTHON = SENDERS / "bin" / "python"

# For a sender on JACK: a connection takes effect in a later cycle, and what is sent before then is lost.
WAIT_FOR_JACK = """
import subprocess
while b"   synthrx:in" not in subprocess.run(["jack_lsp", "-c"], capture_output=True).stdout:
    pass
"""

needs_senders = pytest.mark.skipif(not (SENDERS / "installed").exists(), reason="needs scripts/install-senders")


def write_sender(folder, name, code):
    """Returns the command that runs it. The suffix of `name` tells the language."""
    (folder / name).write_text(code)
    if name.endswith(".py"):
        return shlex.join([str(PYTHON), name])
    if not (folder / "node_modules").exists():
        (folder / "node_modules").symlink_to(SENDERS / "node_modules")
    return f"node {name}"


def check_run(command, *options, env=None, **more):
    """`check --run` on a machine with no MIDI driver. `printed` is the sender's own output, with our errors."""
    env = without_jack() | {"PYGAME_HIDE_SUPPORT_PROMPT": "1"} | (env or {})
    result = synthrx("check", "--run", command, "--format", "json", *options, env=env, **more)
    assert result.stdout, result.stderr
    report = json.loads(result.stdout)["files"][0]
    rules = [finding["rule"] for finding in report["findings"]]
    return SimpleNamespace(status=result.returncode, printed=result.stderr, rules=rules, **report)
