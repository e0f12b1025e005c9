"""Plays rendered blocks. They are made ahead of time in this process, and the audio process only copies them."""

from collections.abc import Callable, Iterable
from contextlib import closing

from receiver.audio.audio_process import AudioProcess
from receiver.audio.blocks import Block
from receiver.audio.output import Output

_AHEAD_SECONDS = 2.0
_POLL_SECONDS = 0.05


def play_blocks(blocks: Iterable[Block], output: Output, progress: Callable[[float], None]) -> None:
    """Returns when the last block has been heard. `progress` gets the seconds played."""
    with closing(AudioProcess("tape", str(output.index), output.rate, block=0)) as speaker:

        def wait_until(ahead: float) -> None:
            while queued - speaker.played > ahead * output.rate or speaker.backlog:
                speaker.poll(_POLL_SECONDS)
                progress(speaker.played / output.rate)

        queued = 0
        held: list[tuple[float, bytes]] = []
        for block in blocks:
            held.append((0.0, block.tobytes()))
            queued += len(block)
            if queued >= output.rate * _AHEAD_SECONDS / 2:  # nothing starts until there is some in hand
                speaker.send(held, force=True)
                held = []
                wait_until(_AHEAD_SECONDS)
        speaker.send(held, force=True)
        wait_until(0)
