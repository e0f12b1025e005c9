from pathlib import Path
from typing import Annotated

import typer

from receiver.cli import common

_FALLBACK = Path("synthrx-demo.wav")


def demo(
    file: Annotated[
        Path | None, typer.Option("-o", "--to", metavar="OUT", help="Write an audio file instead of playing.")
    ] = None,
    output: common.OutputOption = None,
    script: Annotated[bool, typer.Option("--script", help="Print the piece's script, to trace or edit.")] = False,
) -> None:
    """Play a short piece that shows the Casio PL-40R's rules at work."""
    text = Path(__file__).with_name("demo.hex").read_text(encoding="utf-8")
    if script:
        print(text, end="")
        return

    from receiver.audio.excerpt import Excerpt
    from receiver.audio.export import Export
    from receiver.audio.options import DEFAULT_SOUND
    from receiver.audio.output import DEFAULT_RATE, NoAudioError
    from receiver.audio.player import open_player
    from receiver.cli.play_ui import run_play
    from receiver.cli.render_job import save
    from receiver.files import parse_script
    from receiver.run.setup import Setup
    from receiver.run.song import PreparedSong
    from receiver.terminal.play_queue import PlayQueue

    song = PreparedSong(Setup(), parse_script(text, "demo"))
    player = None
    try:
        player = None if file else open_player(output, None)
    except NoAudioError as error:
        common.tell(f"Writing a file instead of playing, because {error}.")
    if player:
        with player as audio:
            run_play(PlayQueue(audio, lambda *_: song, 1, Excerpt(), DEFAULT_SOUND, warn=False))
    else:
        save(Export(song, Excerpt(), DEFAULT_RATE, DEFAULT_SOUND), (file or _FALLBACK).absolute())
    common.tell("To see why, message by message: synthrx demo --script | synthrx trace -")
