"""A real JACK server with a dummy driver, and programs to put on it. Import the `jack` fixture into a test module."""

import fcntl
import itertools
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest

from tests.support.waiting import Running, wait_for

RATE, PERIOD = 48000, 256
OUTPUT_PORTS = ("PortAudio:out_0", "PortAudio:out_1")


def without_jack():
    """An environment in which no JACK server can be found."""
    return os.environ | {"JACK_DEFAULT_SERVER": "synthrx-none", "JACK_NO_START_SERVER": "1"}


class JackServer:
    """Give `env` to any program that is to use it.

    A `patient` server waits for a late client instead of skipping it, so that no audio is lost on a busy machine.
    """

    def __init__(self, rate=RATE, period=PERIOD, channels=2, patient=True):
        if not shutil.which("jackd"):
            pytest.skip("needs jackd2 and libportaudio2")
        self.rate = rate
        self._cleanup = ExitStack()
        self.name = self._claim_name()
        self.env = without_jack() | {"JACK_DEFAULT_SERVER": self.name, "JACK_NO_AUDIO_RESERVATION": "1"}
        mode = ["-S", "-t", "500"] if patient else []
        driver = ["-d", "dummy", "-r", str(rate), "-p", str(period), "-P", str(channels)]
        self.process = subprocess.Popen(
            ["jackd", "-n", self.name, "-r", *mode, *driver],
            env=self.env,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            restore_signals=False,  # SIGPIPE stays ignored; it would end the server when a client is killed
        )

    def __enter__(self):
        try:
            wait_for(lambda: self.process.poll() is not None or self.ports(), "the JACK server")
            assert self.process.poll() is None, "jackd did not start"
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        with self._cleanup:
            self.stop()

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(20)
        finally:
            self.process.kill()

    def ports(self):
        return subprocess.run(["jack_lsp"], env=self.env, capture_output=True, text=True).stdout.splitlines()

    def wait_for_port(self, name):
        wait_for(lambda: name in self.ports(), lambda: f"port {name} among {self.ports()}")

    def connect(self, source, destination):
        command = ["jack_connect", source, destination]
        wait_for(lambda: not subprocess.run(command, env=self.env, capture_output=True).returncode, str(command))

    @contextmanager
    def capture(self, ports=OUTPUT_PORTS):
        """Record two audio ports, from when they appear."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "capture")
            with Running(sys.executable, "-m", "tests.support.jack_capture", path, *ports, env=self.env) as recorder:
                recorder.expect("ready")
                yield Capture(path, recorder, self.rate)

    @contextmanager
    def peer(self, send_to="", receive_from=""):
        """A second process with RtMidi ports: connected to ours by part of their names, or else virtual."""
        with Peer(sys.executable, "-m", "tests.support.midi_peer", send_to, receive_from, env=self.env) as peer:
            peer.expect("ready")
            yield peer

    def _claim_name(self):
        # JACK has room for eight servers, and frees the slot of a killed one only for the same name. So reuse a few.
        for number in itertools.count():
            name = f"synthrx-test-{os.getuid()}-{number}"
            lock = Path(tempfile.gettempdir(), f"{name}.lock").open("w")  # noqa: SIM115
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                lock.close()
                continue
            self._cleanup.enter_context(lock)
            probe = without_jack() | {"JACK_DEFAULT_SERVER": name}
            if subprocess.run(["jack_lsp"], env=probe, capture_output=True).returncode:  # else a killed run left it
                return name
        raise AssertionError


class Capture:
    def __init__(self, path, recorder, rate):
        self._path, self._recorder, self._rate = path, recorder, rate

    def wait_until_connected(self):
        self._recorder.expect("connected")

    def audio(self):
        """All so far, shaped (frames, 2)."""
        data = self._path.read_bytes()
        return np.frombuffer(data[: len(data) // 8 * 8], np.float32).reshape(-1, 2)

    def next(self, seconds):
        """The stretch that begins now."""
        start, frames = len(self.audio()), round(seconds * self._rate)
        wait_for(lambda: self._path.stat().st_size >= (start + frames) * 8, "the capture to grow")
        return self.audio()[start : start + frames]

    def sound(self, seconds, start=0):
        """The stretch that begins with the first sample that is not zero, from frame `start` on."""
        wait_for(lambda: self.audio()[start:].any(), "a sound")
        first, frames = start + int(self.audio()[start:].any(axis=1).argmax()), round(seconds * self._rate)
        wait_for(lambda: len(self.audio()) >= first + frames, "the capture to grow")
        return self.audio()[first : first + frames]


class Peer(Running):
    """`out` has a line of hex for each message that it received."""

    def send(self, *messages):
        """Each is hex, or "sense" or "quiet" to start or stop Active Sensing."""
        self.write("".join(f"{message}\n" for message in messages).encode())


@pytest.fixture
def jack():
    with JackServer() as server:
        yield server
