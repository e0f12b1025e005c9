"""The program that `check --run` starts: its environment, its end, and whether it failed."""

import os
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress

_GRACE_SECONDS = 5.0  # for an interrupted sender to release its notes
_STDERR = 2


class Sender:
    """A shell command in a process group of its own, so that nothing it starts outlives the check."""

    def __init__(self, command: str, environment: Mapping[str, str]) -> None:
        self._stopped = ""
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP
        else:
            command = f"trap : INT; {command}"  # the shell survives an interrupt, to pass on the sender's own status
        self._process = subprocess.Popen(
            command,
            shell=True,
            env={**os.environ, **environment},
            stdout=_STDERR,  # stdout is the report
            start_new_session=True,
            creationflags=flags,
        )

    def wait(self, seconds: float) -> bool:
        """Whether it has ended."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        return self._process.returncode is not None

    def interrupt(self, when: str) -> None:
        """Ask it to end, as Ctrl-C does."""
        self._stopped = when
        if sys.platform == "win32":
            self._process.send_signal(signal.CTRL_BREAK_EVENT)
        else:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGINT)
        self.wait(_GRACE_SECONDS)

    def failure(self) -> str:
        status = self._process.returncode
        if status == 0:
            return ""
        if self._stopped:
            outcome = "did not end" if status is None else f"ended with status {status}"
            return f"the sender was interrupted {self._stopped}, and {outcome}"
        return f"the sender was killed by signal {-status}" if status < 0 else f"the sender failed with status {status}"

    def close(self) -> None:
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):  # macOS refuses a group that has only zombies
                os.killpg(self._process.pid, signal.SIGKILL)
        elif self._process.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(self._process.pid)], capture_output=True)
        self._process.wait()
