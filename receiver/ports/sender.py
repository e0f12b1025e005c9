"""The program that `--run` starts: its environment, its end, and whether it failed."""

import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from receiver.files import Step
from receiver.ports.hints import find_hint, has_crashed, other_ways
from receiver.ports.midi import DEFAULT_NAME, MidiPorts
from receiver.ports.tcp import TcpServer
from receiver.ports.websocket import WebSocketServer
from receiver.run.listener import Listener
from receiver.run.port import Port
from receiver.run.threaded import ThreadedSession
from receiver.signals import handling_first_signal

DRAIN_SECONDS = 30.0  # a sender may end long before all that it sent has been read

_STAND_INS = Path(__file__).with_name("standins")
_POLL_SECONDS = 0.05
_GRACE_SECONDS = 5.0  # for an interrupted sender to release its notes
_DRIVER_SECONDS = 0.1  # for its last message to cross the MIDI driver
_STDERR = 2
_DIED_OF_INTERRUPT = (-signal.SIGINT, 128 + signal.SIGINT, 0xC000013A)  # as Python, a shell and Windows report it
_ABORTED = 1  # as click programs and `go run` report it. It is also the status of an uncaught exception
_NOT_STARTED = (126, 127, 9009)  # as a POSIX shell and cmd.exe report it


class Command(NamedTuple):
    line: str  # for the system's shell
    stand_ins: bool = True
    port_names: tuple[str, ...] = ()  # what the stand-ins list, in place of our own port's name


class Sender(Listener):
    """One run of a command against a session's ports. Add it to the session's listeners."""

    def __init__(self, command: Command, ports: Sequence[Port], duration: float | None) -> None:
        self.command = command
        self._duration = duration
        self._tcp = next(port for port in ports if type(port) is TcpServer)
        self._web = next((port for port in ports if isinstance(port, WebSocketServer)), None)
        midi = next((port for port in ports if isinstance(port, MidiPorts)), None)
        self._real_port, self._real_reply_port = (midi.address, midi.reply_name) if midi else (None, None)
        self._outputs = command.port_names or (self._real_port or DEFAULT_NAME,)
        self._inputs = command.port_names or (self._real_reply_port or DEFAULT_NAME,)
        self._has_sent = False
        self._interrupted = ""  # when or by what
        self._status: int | None = None
        self._log: list[str] = []

    def arrived(self, step: Step) -> None:
        self._has_sent = self._has_sent or bool(step.data)

    def run(self, session: ThreadedSession, meanwhile: Callable[[], None] = lambda: None) -> None:
        """Returns when the command has ended. A signal to us, or the end of the duration, interrupts it."""
        signals: list[signal.Signals] = []
        with (
            TemporaryDirectory(prefix="synthrx-", ignore_cleanup_errors=True) as folder,
            handling_first_signal(signals.append),  # also, if we ignored Ctrl-C, so would the sender
        ):
            log = Path(folder, "log")
            log.touch()
            with closing(_Process(self.command.line, self._environment(log))) as process:
                end = time.monotonic() + (math.inf if self._duration is None else self._duration)
                while not process.wait(_POLL_SECONDS) and not session.wait(0):
                    meanwhile()
                    if self._interrupted:
                        if time.monotonic() >= end:
                            break
                    elif signals or time.monotonic() >= end:
                        self._interrupted = f"by {_name(signals[0])}" if signals else f"after {self._duration:g} s"
                        process.interrupt()
                        end = time.monotonic() + _GRACE_SECONDS
                self._status = process.status
            self._log = log.read_text("utf-8", "replace").splitlines()
        if self._real_port:
            time.sleep(_DRIVER_SECONDS)

    def problem(self) -> str:
        """How it failed or that it sent nothing, with a hint; or "". Ask once the session has ended."""
        problem = self._failure() or ("" if self._has_sent else "the sender sent nothing")
        hint = self._hint() if problem else ""
        return f"{problem}. {hint}" if hint else problem

    def _environment(self, log: Path) -> dict[str, str]:
        variables = {
            "SYNTHRX_TCP": str(self._tcp.port),
            "SYNTHRX_PORT": self._real_port or "",
            "SYNTHRX_REPLY_PORT": self._real_reply_port or "",
        }
        if not self._web:
            defaults = {"MIDO_DEFAULT_OUTPUT": self._real_port, "MIDO_DEFAULT_INPUT": self._real_reply_port}
            return variables | {name: port for name, port in defaults.items() if port}
        script = log.with_name("web-midi.js")
        script.write_text(self._web.script({"inputs": self._inputs, "outputs": self._outputs}), "utf-8")
        preload = str(_STAND_INS / "js" / "preload.cjs").replace("\\", "\\\\").replace('"', '\\"')
        return variables | {
            "PYTHONPATH": os.pathsep.join(filter(None, [str(_STAND_INS / "startup"), os.environ.get("PYTHONPATH")])),
            "NODE_OPTIONS": f'--require "{preload}" {os.environ.get("NODE_OPTIONS", "")}'.strip(),
            "MIDO_BACKEND": "receiver.mido_backend",  # for a command that replaces PYTHONPATH
            "SYNTHRX_WEB_MIDI": str(script),
            "SYNTHRX_INPUTS": "\n".join(self._inputs),
            "SYNTHRX_OUTPUTS": "\n".join(self._outputs),
            "SYNTHRX_LOG": str(log),
        }

    def _failure(self) -> str:
        status = self._status
        if status == 0:
            return ""
        if self._interrupted:
            if status in _DIED_OF_INTERRUPT or (status == _ABORTED and not has_crashed(self._log)):
                return ""
            outcome = "did not end" if status is None else f"failed with status {status}"
            return f"the sender was interrupted {self._interrupted}, and {outcome}"
        if status is None:
            return "the sender was stopped, because the instrument had stopped"
        return f"the sender was killed by signal {-status}" if status < 0 else f"the sender failed with status {status}"

    def _hint(self) -> str:
        if self._status in _NOT_STARTED:
            return "The shell could not find or start a program"
        if not self._web:
            return "" if self._has_sent else f"The stand-ins are off; {other_ways(self._real_port)}"
        return find_hint(self._log + self._web.log, self._outputs, self._real_port, has_sent=self._has_sent)


def _name(number: signal.Signals) -> str:
    return "Ctrl-C" if number == signal.SIGINT else number.name


class _Process:
    """A shell command in a process group of its own, so that nothing that it starts outlives the run."""

    def __init__(self, line: str, variables: Mapping[str, str]) -> None:
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP
        else:
            # At an interrupt, the shell waits for the sender, passes on its status, and starts no further command.
            line = f"trap 'exit $?' INT; {line}"
        self._process = subprocess.Popen(
            line,
            shell=True,
            env={**os.environ, **variables},
            stdout=_STDERR,  # stdout is ours
            start_new_session=True,
            creationflags=flags,
        )

    @property
    def status(self) -> int | None:
        return self._process.returncode

    def wait(self, seconds: float) -> bool:
        """Whether it has ended."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        return self.status is not None

    def interrupt(self) -> None:
        """Asks it to end, as Ctrl-C does."""
        if sys.platform == "win32":
            self._process.send_signal(signal.CTRL_BREAK_EVENT)  # the stand-ins turn this into Ctrl-C
        else:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGINT)

    def close(self) -> None:
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):  # macOS refuses a group that has only zombies
                os.killpg(self._process.pid, signal.SIGKILL)
        elif self._process.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(self._process.pid)], capture_output=True)
        self._process.wait()
