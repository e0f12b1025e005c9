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

    from receiver.audio.blocks import Excerpt
    from receiver.audio.output import DEFAULT_RATE, NoAudioError, find_output
    from receiver.cli.render_job import prepare, save, sound
    from receiver.files import parse_script
    from receiver.instrument import Receiver

    speaker = None
    try:
        speaker = None if file else find_output(output, None)
    except NoAudioError as error:
        common.tell(f"Writing a file instead of playing, as {error}.")
    rate = speaker.rate if speaker else DEFAULT_RATE
    piece = prepare(Receiver(), [], parse_script(text, "demo"), Excerpt(), rate, dry=False)
    if speaker:
        sound(piece, speaker)
    else:
        save(piece, (file or _FALLBACK).absolute())
    common.tell("To see why, message by message: synthrx demo --script | synthrx trace -")
