from typing import Annotated

import typer

from receiver.cli import common


def play(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="MIDI files, .syx or scripts; - is stdin.")],
    device: common.SoundDeviceOption = None,
    settings: common.SetOption = None,
    via: common.ViaOption = None,
    before: common.BeforeOption = None,
    memory: common.MemoryOption = None,
    output: common.OutputOption = None,
    rate: common.DeviceRateOption = None,
    dry: common.DryOption = False,
    start: common.StartOption = None,
    end: common.EndOption = None,
    solo: common.SoloOption = None,
    mute: common.MuteOption = None,
    encoding: common.EncodingOption = None,
) -> None:
    """Hear files as the instrument would play them.

    Each file begins from power-on. A bank of voices (.syx) is auditioned voice by voice. Ctrl-C stops.
    """
    from receiver.audio.output import NoAudioError
    from receiver.audio.player import open_player
    from receiver.audio.rendering import Rendering
    from receiver.cli.render_job import parse_excerpt, play_rendering
    from receiver.cli.setup import read_and_warn, read_setup

    excerpt, setup = parse_excerpt(start, end, solo, mute), read_setup(device, settings, via, before, memory, encoding)
    streams = [read_and_warn(file, encoding) for file in files]
    try:
        player = open_player(output, rate)
    except NoAudioError as error:
        raise NoAudioError(f"{error}; or write a file with: synthrx render {files[0]} -o out.wav") from error
    with player as audio:
        for stream in streams:
            chosen = setup.choosing_device(stream, common.tell) if device is None else setup
            rendering = Rendering(chosen, stream, excerpt, audio.output.rate, dry=dry, tell=common.tell)
            with rendering.saving_memory():
                play_rendering(rendering, audio)
