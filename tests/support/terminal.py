"""A real terminal, in a private tmux server."""

import shlex
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.cli import COMMAND
from tests.support.waiting import ROOT, wait_for


class Terminal:
    def __init__(self, folder, env):
        self._folder, self._env = folder, env

    def tmux(self, *words):
        command = ["tmux", "-u", "-f", "/dev/null", "-S", self._folder / "socket", *map(str, words)]
        return subprocess.run(command, env=self._env, capture_output=True, text=True, timeout=60).stdout

    @property
    def screen(self):
        return self.tmux("capture-pane", "-p", "-J")

    @property
    def pid(self):
        """The command's process id."""
        return int((self._folder / "pid").read_text())

    def press(self, *keys):
        self.tmux("send-keys", *keys)

    def expect(self, condition):
        """Wait until the screen has a text, or until a function of the screen is true. Returns that screen."""
        test = condition if callable(condition) else lambda screen: condition in screen
        return wait_for(lambda: test(screen := self.screen) and screen, lambda: f"{condition!r} in:\n{self.screen}")

    def status(self):
        """The command's exit status, once it has ended and has left the terminal as it found it."""
        self.expect("exit status")
        assert (self._folder / "before").read_text() == (self._folder / "after").read_text()
        assert self.tmux("display", "-p", "#{cursor_flag} #{alternate_on} #{wrap_flag}").split() == ["1", "0", "1"]
        return int(self.screen.split("exit status")[1].split()[0])


@contextmanager
def synthrx_in_terminal(*arguments, env, size=(80, 24)):
    if not shutil.which("tmux"):
        pytest.skip("needs tmux")
    with tempfile.TemporaryDirectory() as folder:
        terminal, command = Terminal(Path(folder), env), shlex.join(map(str, [*COMMAND, *arguments]))
        command = "sh -c " + shlex.quote(f"echo $$ >{folder}/pid; exec {command}")
        script = f"stty -g >{folder}/before; {command}; s=$?; stty -g >{folder}/after; echo exit status $s; read _"
        terminal.tmux("new-session", "-d", "-c", ROOT, "-x", size[0], "-y", size[1], "sh", "-c", script)
        try:
            yield terminal
        finally:
            terminal.tmux("kill-server")
