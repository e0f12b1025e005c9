"""A project that has its own `receiver` and `voices`, beside the installed `synthrx` command and pytest plugin."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.jack import jack, without_jack  # noqa: F401

BIN = Path(sys.executable).parent
SENDER = """
import mido, receiver
def play(port):
    port.send(mido.Message("note_on", note=receiver.KEY))
if __name__ == "__main__":
    play(mido.open_output())
"""
TESTS = """
import pytest, receiver, sender

def test_theirs():
    assert receiver.KEY == 60

@pytest.mark.midi_receiver("yamaha-dx7s")
def test_with_the_fixture(midi_receiver):
    sender.play(midi_receiver)
    midi_receiver.advance(1)
    with pytest.raises(AssertionError, match=r"(?s)stuck-note.*sender.py:4"):
        midi_receiver.assert_conforms()
    import receiver as again
    assert again is receiver and midi_receiver.sounding[0].key == 60
    if hasattr(receiver, "__path__"):
        from receiver.events import WHOSE

def test_with_it_again(midi_receiver):
    midi_receiver.reset()
    midi_receiver.assert_conforms()
"""


@pytest.fixture
def project(tmp_path):
    files = {"receiver.py": "KEY = 60", "voices.py": "", "sender.py": SENDER, "test_it.py": TESTS}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def run(project, program, *arguments, env=None):
    env = (env or without_jack()) | {"PYTHONPATH": str(project)}
    return subprocess.run([BIN / program, *arguments], cwd=project, env=env, capture_output=True, text=True)


@pytest.mark.parametrize("command", ["pytest", "python -m pytest"])
def test_pytest_imports_theirs_and_the_fixture_works(project, command):
    if command == "pytest":  # a package, with a module that has a namesake in ours
        (project / "receiver").mkdir()
        (project / "receiver.py").rename(project / "receiver" / "__init__.py")
        (project / "receiver" / "events.py").write_text("WHOSE = 'theirs'")
    result = run(project, *command.split(), "-W", "error")
    assert "3 passed" in result.stdout, result.stdout + result.stderr


def test_check_runs_their_sender(project):
    result = run(project, "synthrx", "check", "--run", f"{BIN / 'python'} sender.py")
    assert (result.returncode, result.stdout[:17]) == (1, "error[stuck-note]"), result.stderr


def test_a_worker_process_that_starts_afresh_finds_ours(project):
    (project / "sitecustomize.py").write_text("import multiprocessing; multiprocessing.set_start_method('spawn')")
    for name in ("a.hex", "b.hex"):
        (project / name).write_text("C0 00\n" + "# long enough to be worth a worker\n" * 3000)
    result = run(project, "synthrx", "check", "a.hex", "b.hex", "--jobs", "2")
    assert (result.returncode, result.stderr) == (0, "")


def test_the_audio_process_finds_ours(project, jack):  # noqa: F811
    arguments = ("listen", "--output", "system", "--run", f"{BIN / 'python'} sender.py")
    result = run(project, "python", "-m", "_synthrx", *arguments, env=jack.env)
    assert result.returncode == 0 and "Sound goes to" in result.stderr and "C4 starts" in result.stdout, result.stderr
