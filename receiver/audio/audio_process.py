"""An open audio output. The synth and PortAudio run in a process of their own, and this is the handle on it."""

import os
import pickle
import select
import socket
import subprocess
import sys
import time
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from receiver.audio.ipc import Connection, OpenRequest, Report
from receiver.audio.options import DEFAULT_SOUND, SoundOptions
from receiver.audio.output import Output
from receiver.errors import InputError

DEFAULT_BLOCK = 256
MOST_BACKLOG = 1 << 18  # bytes of commands, beyond what the system buffers

_KEPT_LOADS = 1 << 14
_RECENT_BLOCKS = 200
_START_SECONDS = 60.0
_CLOSE_SECONDS = 5.0


class AudioProcess:
    """The handle on the audio process. Making one starts the process and waits for its first block.

    That raises `NoAudioError` if this machine has no audio output, and `InputError` for any other failure.

    `sound` is a chart's, or `SAMPLES` for samples rendered ahead. Use it from one thread; any may read its figures.
    """

    output: Output

    def __init__(
        self,
        sound: str = "tables",
        output: str | None = None,
        rate: int | None = None,
        block: int = DEFAULT_BLOCK,
        options: SoundOptions = DEFAULT_SOUND,
    ) -> None:
        self.failure: InputError | None = None
        self.loads: deque[float] = deque(maxlen=_KEPT_LOADS)  # callback times, as shares of a block
        self.cpu_loads: deque[float] = deque(maxlen=_KEPT_LOADS)
        self.load = 0.0  # the mean of the recent ones
        self._sound = "tables" if sound == "none" else sound
        self._report = Report([], [], 0, 0, 0, True, b"")
        self.sent = 0  # messages
        self._process, self._connection = _start(OpenRequest(self._sound, output, rate, block, options))
        try:
            deadline = time.monotonic() + _START_SECONDS
            while not self._report.samples:
                if time.monotonic() > deadline:
                    raise InputError(f"the audio output did not start within {_START_SECONDS:g} s")
                self.poll(0.1)
        except BaseException:
            self.close()
            raise

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def xruns(self) -> int:
        return self._report.xruns

    @property
    def xruns_text(self) -> str:
        """Such as "2 xruns". PortAudio's WASAPI driver never reports one, so a count of 0 would mislead."""
        return "xruns unknown" if "WASAPI" in self.output.driver else f"{self.xruns:,} xrun{'s' * (self.xruns != 1)}"

    @property
    def played(self) -> int:
        """The frame that has been reached in the samples that were rendered ahead."""
        return self._report.played

    @property
    def taken(self) -> int:
        """How many of the messages that were sent the other figures account for."""
        return self._report.messages

    @property
    def backlog(self) -> int:
        """Bytes that `poll` has yet to pass on."""
        return self._connection.backlog

    @property
    def idle(self) -> bool:
        """All that was sent has been heard to its end."""
        return bool(self.failure) or (self._report.idle and self._report.messages == self.sent)

    @property
    def waveform(self) -> NDArray[np.float32]:
        """The last 40 ms or so that were played, shaped (frames, 2)."""
        return np.frombuffer(self._report.samples, np.float32).reshape(-1, 2)

    def send(self, commands: list[tuple[float, Any]], *, force: bool = False) -> bool:
        """Queue commands, each to sound a fixed delay after its `time.perf_counter` reading. False if it is full."""
        if self._connection.backlog > MOST_BACKLOG and not force:
            return False
        self._post(commands)
        return True

    def use(self, sound: str) -> None:
        """Change to another kind of synth, unless it is the present one."""
        if sound != self._sound:
            self._sound = sound
            self._post(sound)

    def discard(self) -> None:
        """Drop what is queued."""
        self.sent -= self._connection.discard()

    def poll(self, wait: float = 0.0) -> None:
        """Send what waits, and read the reports. Call it often. Raises `InputError` if the output has gone."""
        connection = self._connection
        if wait:
            select.select([connection.socket], [connection.socket] if connection.backlog else [], [], wait)
        connection.flush()
        for message in connection.receive(1 << 17):
            if isinstance(message, Report):
                self._take_report(message)
            elif isinstance(message, Output):
                self.output = message
            else:
                self.failure = message
        if connection.ended and not self.failure:
            self.failure = InputError("the audio output has gone: the process that played to it has ended")
        if self.failure:
            raise self.failure

    def close(self) -> None:
        """Fades out what is sounding. May be called more than once."""
        self._connection.socket.close()
        try:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_CLOSE_SECONDS)
        finally:
            self._process.kill()
            self._process.wait()

    def _post(self, message: object) -> None:
        self.sent += 1
        self._connection.send(message)

    def _take_report(self, report: Report) -> None:
        self._report = report
        self.loads += report.loads
        self.cpu_loads += report.cpu_loads
        for load in report.loads:
            self.load += (load - self.load) / min(len(self.loads), _RECENT_BLOCKS)


def _start(request: OpenRequest) -> tuple[subprocess.Popen[bytes], Connection]:
    ours, theirs = socket.socketpair()
    # The child must find this very package, and nothing in the user's folder that shares a name with it.
    home = str(Path(__file__).parents[2])
    path = [*filter(None, sys.path), home]
    code = f"import sys; sys.path[:] = {path!r}; import receiver.audio.process_main as p; p.main()"
    # In a virtual environment on Windows, `executable` is only a launcher, and a socket cannot be shared through it.
    python = getattr(sys, "_base_executable", sys.executable) if sys.platform == "win32" else sys.executable
    with theirs:
        process = subprocess.Popen(
            [python, "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,  # ALSA and JACK print over the display; ours come through the connection
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            pass_fds=() if sys.platform == "win32" else [theirs.fileno()],
        )
        if sys.platform == "win32":
            handle = theirs.share(process.pid)
        else:
            handle = theirs.fileno()
        assert process.stdin
        with process.stdin:
            pickle.dump((request, handle), process.stdin)
    return process, Connection(ours)
