"""Private PulseAudio and PipeWire servers, each with a null sink that ALSA's default output leads to."""

import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest

from tests.support.jack import without_jack
from tests.support.waiting import Running, wait_for

RATE = 48000
_CARD = "pcm.card { type null }\n"
_SINK = """context.objects = [{ factory = adapter, args = {
    factory.name = support.null-audio-sink, node.name = sink, media.class = Audio/Sink, audio.position = "FL,FR"
} }]"""


class SoundServer:
    """Give `env` to any program that is to use it. ALSA lists a stand-in card ahead of the server."""

    def __init__(self, home, running):
        self.home, self._running = home, running
        self.env = {name: value for name, value in without_jack().items() if not name.startswith(("XDG_", "PULSE_"))}
        self.env |= {"HOME": str(home), "XDG_RUNTIME_DIR": str(home), "DBUS_SESSION_BUS_ADDRESS": "disabled:"}

    def start(self, *command, **options):
        return self._running.enter_context(Running(*command, env=self.env, **options))

    def output_of(self, *command):
        return subprocess.run(command, env=self.env, capture_output=True, text=True, timeout=30).stdout

    def write(self, name, text):
        (self.home / name).parent.mkdir(parents=True, exist_ok=True)
        (self.home / name).write_text(text)

    def record(self, *command):
        self.start(*command, stdout=self._running.enter_context((self.home / "capture").open("wb")))

    def make_card_busy(self):
        """PortAudio leaves out a card that the server has taken, so the outputs after it get other numbers."""
        self.write(".asoundrc", (self.home / ".asoundrc").read_text().replace(_CARD, ""))

    def audio(self):
        """All that the sink has played, in mono."""
        data = (self.home / "capture").read_bytes()
        return np.frombuffer(data[: len(data) // 4 * 4], np.float32)


def _start_pulseaudio(server):
    modules = ("native-protocol-unix", f"null-sink rate={RATE} norewinds=1", "suspend-on-idle")
    server.start("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", *(f"-Lmodule-{m}" for m in modules))
    wait_for(lambda: "null" in server.output_of("pactl", "list", "short", "sinks"), "PulseAudio's sink")
    server.write(".asoundrc", _CARD + "pcm.!default { type pulse }\n")
    server.record("parec", "-d", "null.monitor", "--format=float32le", f"--rate={RATE}", "--channels=1")


def _start_pipewire(server):
    name = "alsa-lib/libasound_module_pcm_pipewire.so"
    plugins = [*Path("/usr/lib").glob(f"*/{name}"), *Path(sys.prefix).glob(f"pipewire-alsa/usr/lib/*/{name}")]
    if not plugins:
        pytest.skip("needs pipewire-alsa")
    server.write(".config/pipewire/pipewire.conf.d/sink.conf", _SINK)
    server.write(".config/wireplumber/bluetooth.lua.d/90-enable-all.lua", "")
    server.write(
        ".config/wireplumber/main.lua.d/90-enable-all.lua", 'load_module("metadata")\ndevice_defaults.enable()'
    )
    server.start("pipewire")
    wait_for((server.home / "pipewire-0").exists, "PipeWire's socket")
    server.start("wireplumber")
    wait_for(lambda: "default.audio.sink" in server.output_of("pw-metadata"), "PipeWire's default sink")
    server.write(".asoundrc", f'{_CARD}pcm_type.pipewire {{ lib "{plugins[0]}" }}\npcm.!default {{ type pipewire }}\n')
    server.record("pw-record", "-P", "{ stream.capture.sink = true }", "--format=f32", "--channels=1", "-")


@contextmanager
def sound_server(program):
    """`program` is "pulseaudio" or "pipewire"."""
    if not shutil.which(program):
        pytest.skip(f"needs {program}")
    with tempfile.TemporaryDirectory() as home, ExitStack() as running:
        server = SoundServer(Path(home), running)
        {"pulseaudio": _start_pulseaudio, "pipewire": _start_pipewire}[program](server)
        yield server
