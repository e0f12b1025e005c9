from pathlib import Path
from typing import Annotated

import typer

from receiver.cli import common


def render(
    file: common.FileArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="A .wav, .flac, .ogg or .mp3 file.")],
    device: common.SoundDeviceOption = None,
    settings: common.SetOption = None,
    via: common.ViaOption = None,
    before: common.BeforeOption = None,
    memory: common.MemoryOption = None,
    rate: Annotated[int, typer.Option(min=8000, max=192_000, help="Sample rate.")] = 48000,
    dry: common.DryOption = False,
    start: common.StartOption = None,
    end: common.EndOption = None,
    solo: common.SoloOption = None,
    mute: common.MuteOption = None,
    encoding: common.EncodingOption = None,
) -> None:
    """Write what the instrument would play to an audio file."""
    from receiver.audio.rendering import Rendering
    from receiver.cli.render_job import parse_excerpt, save_rendering
    from receiver.cli.setup import read_and_warn, read_setup

    excerpt, stream = parse_excerpt(start, end, solo, mute), read_and_warn(file, encoding)
    setup = read_setup(device, settings, via, before, memory, encoding)
    chosen = setup.choosing_device(stream, common.tell) if device is None else setup
    rendering = Rendering(chosen, stream, excerpt, rate, dry=dry, tell=common.tell)
    with rendering.saving_memory():
        save_rendering(rendering, output)
