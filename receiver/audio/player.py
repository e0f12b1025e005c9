"""Plays rendered blocks. They are made ahead of time in this process, and the audio process only copies them."""

from collections.abc import Callable, Iterable
from contextlib import closing

from receiver.audio.audio_process import AudioProcess
from receiver.audio.ipc import SAMPLES
from receiver.audio.rendering import Block

_AHEAD_SECONDS = 2.0
_POLL_SECONDS = 0.05


def open_player(output: str | None, rate: int | None) -> "closing[AudioProcess]":
    """One process chooses the output and plays every file.

    A second list of the outputs could differ: PortAudio leaves out a busy card, and listing wakes a sound server.
    """
    return closing(AudioProcess(SAMPLES, output, rate, block=0))


def play_blocks(blocks: Iterable[Block], audio: AudioProcess, progress: Callable[[float], None]) -> None:
    """Returns when the last block has been heard. `progress` gets the seconds played."""
    rate, first = audio.output.rate, audio.played

    def wait_until(ahead: float) -> None:
        while queued - audio.played > ahead * rate or audio.backlog:
            audio.poll(_POLL_SECONDS)
            progress((audio.played - first) / rate)

    queued = first
    held: list[tuple[float, bytes]] = []
    for block in blocks:
        held.append((0.0, block.tobytes()))
        queued += len(block)
        if queued - first >= rate * _AHEAD_SECONDS / 2:  # nothing starts until there is some in hand
            audio.send(held, force=True)
            held = []
            wait_until(_AHEAD_SECONDS)
    audio.send(held, force=True)
    wait_until(0)
