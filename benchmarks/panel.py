"""The audio callback while the panel plays a dense song, on a real JACK server at 48 kHz.

Each song is measured twice in one run: with no page, and with the page open in Chromium at 1920x1080. Chromium draws
without a graphics card here, so it takes more of the processor than it would in a classroom.
"""

import os
import shutil
import threading
import time
from contextlib import ExitStack, closing
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.live import SUSTAINED
from receiver.audio.audio_process import AudioProcess
from receiver.audio.live import LiveSound
from receiver.files import Stream, parse_script, read_stream
from receiver.panel.address import HOST, listen
from receiver.panel.catalog import Catalog
from receiver.panel.server import Server
from receiver.panel.workspace import Workspace, key_range
from receiver.run.clock import Clock
from receiver.run.setup import Setup
from tests.support.browser import CHROMIUM, chromium, open_page
from tests.support.jack import PERIOD, RATE, JackServer

SECONDS = 6
PANEL_BLOCK = 512  # the default of `synthrx panel`
REAL_SONG = Path("/usr/share/games/openttd/baseset/openmsx/keep_on_rolling.mid")


def full_song() -> Stream:
    """64 notes at all times, on eight channels with reverb and chorus; 20 are replaced each second under a bend."""
    notes = [(number % 8, 36 + number * 7 % 61) for number in range(64)]
    lines = [f"C{channel} {program:02X} B{channel} 5B 50 5D 3C" for channel, program in enumerate(SUSTAINED)]
    lines += [f"9{channel} {key:02X} 50" for channel, key in notes]
    for step in range(20 * 120):
        channel, key = notes[step % 64]
        lines.append(f"@+50ms 9{channel} {key:02X} 00 {key:02X} 50 E0 00 {60 + step % 8:02X}")
    return parse_script("\n".join(lines), "64 voices")


def measure(stream: Stream, start: float, block: int, *, with_page: bool) -> str:
    with closing(AudioProcess(rate=RATE, block=block)) as speaker, listen(0) as listener:
        clock, ready = Clock(), threading.Event()
        address = f"http://{HOST}:{listener.getsockname()[1]}/"
        workspace = Workspace(Catalog(Setup("roland-fp30")), clock, LiveSound(speaker))
        workspace.open(stream, key_range(stream))
        song = workspace.song
        assert song
        song.seek(start)
        server = Server(workspace, [listener], ready.set)
        thread = threading.Thread(target=server.run)
        thread.start()
        with ExitStack() as stack:
            stack.callback(thread.join)
            stack.callback(server.stop)
            ready.wait()
            if with_page:
                page = stack.enter_context(open_page(stack.enter_context(chromium()), address, 1920, 1080))
                page.evaluate("import('./js/link.js').then(({ watch }) => watch('now', () => globalThis.shown++))")
            time.sleep(1)
            if with_page:
                page.evaluate("globalThis.shown = 0")
            first, xruns, cpu_time = len(speaker.loads), speaker.xruns, time.process_time()
            time.sleep(SECONDS)
            last, xruns, cpu_time = len(speaker.loads), speaker.xruns - xruns, time.process_time() - cpu_time
            frames = page.evaluate("globalThis.shown") if with_page else 0
            assert song.playing
    wall, cpu = np.array(speaker.loads)[first:last], np.array(speaker.cpu_loads)[first:last]
    return (
        f"median {np.median(wall):.0%}, 99th percentile {np.percentile(wall, 99):.0%}"
        f" ({np.percentile(cpu, 99):.0%} in CPU time); xruns in {xruns / len(wall):.1%} of blocks;"
        f" server {cpu_time / SECONDS:.0%} of a core" + (f"; {frames / SECONDS:.0f} frames/s" if with_page else "")
    )


def main() -> None:
    if not (shutil.which("jackd") and CHROMIUM):
        print("skipped: needs jackd2, libportaudio2 and chromium")
        return
    songs = [(full_song(), 0.0)] + ([(read_stream(REAL_SONG), 60.0)] if REAL_SONG.exists() else [])
    print("Callback time as a share of the block (target: 99th percentile under 35% with the page open, at 256)")
    for block in (PERIOD, PANEL_BLOCK):
        with JackServer(period=block, patient=False) as server, patch.dict(os.environ, server.env):
            for stream, start in songs:
                print(f"  {Path(stream.name).name}, blocks of {block}")
                print(f"    no page:   {measure(stream, start, block, with_page=False)}")
                print(f"    page open: {measure(stream, start, block, with_page=True)}")


if __name__ == "__main__":
    main()
