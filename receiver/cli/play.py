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
    from receiver.audio.output import NoAudioError, find_output
    from receiver.cli.render_job import parse_excerpt, prepare, sound
    from receiver.cli.setup import device_for, read_and_warn, read_setups, switched_on

    excerpt, setups = parse_excerpt(start, end, solo, mute), read_setups(before, encoding)
    streams = [read_and_warn(file, encoding) for file in files]
    try:
        speaker = find_output(output, rate)
    except NoAudioError as error:
        raise NoAudioError(f"{error}; or write a file with: synthrx render {files[0]} -o out.wav") from error
    for stream in streams:
        chosen = device_for([*setups, stream], memory) if device is None else device
        with switched_on(chosen, settings, via, setups, memory, auditioning=stream.is_dump) as (receiver, opening):
            sound(prepare(receiver, opening, stream, excerpt, speaker.rate, dry), speaker)
