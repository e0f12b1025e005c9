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

    from receiver.audio.output import DEFAULT_RATE, NoAudioError
    from receiver.audio.player import open_player
    from receiver.audio.rendering import Excerpt, Rendering
    from receiver.cli.render_job import play_rendering, save_rendering
    from receiver.files import parse_script
    from receiver.run.setup import Setup

    def rendering(rate: int) -> Rendering:
        return Rendering(Setup(), parse_script(text, "demo"), Excerpt(), rate, dry=False)

    player = None
    try:
        player = None if file else open_player(output, None)
    except NoAudioError as error:
        common.tell(f"Writing a file instead of playing, as {error}.")
    if player:
        with player as audio:
            play_rendering(rendering(audio.output.rate), audio)
    else:
        save_rendering(rendering(DEFAULT_RATE), (file or _FALLBACK).absolute())
    common.tell("To see why, message by message: synthrx demo --script | synthrx trace -")
