"""Tests of live parts wait for conditions, never for a length of time."""

import subprocess
import threading
import time
from pathlib import Path

from tests.support.cli import COMMAND

PATIENCE = 40.0
ROOT = Path(__file__).parents[2]


def wait_for(condition, what="the condition", patience=PATIENCE):
    """The first true result of `condition()`. `what` may be a function, which is called on failure."""
    deadline = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what() if callable(what) else what}"
        time.sleep(0.02)
    return result


class Running:
    """A program in the background, whose output so far is in `out` and `err`. Use it as a context manager."""

    def __init__(self, *command, env=None, **options):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        self.process = subprocess.Popen([str(word) for word in command], env=env, **({"cwd": ROOT} | pipes | options))
        self._text = {"out": [], "err": []}
        streams = {"out": self.process.stdout, "err": self.process.stderr}
        self._readers = [threading.Thread(target=self._read, args=item, daemon=True) for item in streams.items()]
        for reader in self._readers:
            reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.wait(10)
        finally:
            self.process.kill()
            if self.process.stdin:
                self.process.stdin.close()

    @property
    def out(self):
        return "".join(self._text["out"])

    @property
    def err(self):
        return "".join(self._text["err"])

    def expect(self, text, count=1):
        """Wait until it has printed `text`, on either stream."""

        def seen():
            ended = not any(reader.is_alive() for reader in self._readers)
            found = (self.out + self.err).count(text) >= count
            assert found or not ended, f"it ended without {text!r}:\n{self.out[-2000:]}\n{self.err[-2000:]}"
            return found

        wait_for(seen, lambda: f"{text!r} in:\n{self.out[-2000:]}\n{self.err[-2000:]}")

    def write(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def wait(self, patience=PATIENCE):
        """Its exit status, once all its output has been read."""
        status = self.process.wait(patience)
        for reader in self._readers:
            reader.join(patience)
        return status

    def _read(self, name, stream):
        if stream:
            with stream:
                for line in stream:
                    self._text[name].append(line.decode(errors="replace"))


def start_synthrx(*arguments, **options):
    return Running(*COMMAND, *arguments, **options)
