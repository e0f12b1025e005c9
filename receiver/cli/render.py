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
    from receiver.cli.render_job import parse_excerpt, prepare, save
    from receiver.cli.setup import device_for, read_and_warn, read_setups, switched_on

    excerpt, stream = parse_excerpt(start, end, solo, mute), read_and_warn(file, encoding)
    setups = read_setups(before, encoding)
    chosen = device_for([*setups, stream], memory) if device is None else device
    with switched_on(chosen, settings, via, setups, memory, auditioning=stream.is_dump) as (receiver, opening):
        save(prepare(receiver, opening, stream, excerpt, rate, dry), output)
