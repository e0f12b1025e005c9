from typing import Annotated

import typer

from receiver.cli import common, song_options
from receiver.errors import InputError


def play(
    files: song_options.FilesArgument,
    device: common.SoundDeviceOption = None,
    settings: common.SetOption = None,
    via: common.ViaOption = None,
    before: common.BeforeOption = None,
    memory: common.MemoryOption = None,
    soundfont: common.SoundfontOption = None,
    output: common.OutputOption = None,
    rate: common.DeviceRateOption = None,
    dry: common.DryOption = False,
    gain: common.GainOption = 0.0,
    start: song_options.StartOption = None,
    end: song_options.EndOption = None,
    solo: common.SoloOption = None,
    mute: common.MuteOption = None,
    transpose: song_options.TransposeOption = 0,
    speed: song_options.SpeedOption = 1.0,
    loop: Annotated[bool, typer.Option("--loop", help="Repeat the song, or the part from --start to --end.")] = False,
    file_port: common.FilePortOption = None,
    encoding: common.EncodingOption = None,
) -> None:
    """Hear files as the instrument would play them.

    Each file begins from power-on. A bank of voices (.syx) is auditioned voice by voice. In a terminal, keys pause,
    seek, mute, and change the device; q or Ctrl-C stops.
    """
    from receiver.audio.options import SoundOptions
    from receiver.audio.output import NoAudioError
    from receiver.audio.player import open_player
    from receiver.cli.play_ui import run_play
    from receiver.cli.setup import read_setup
    from receiver.cli.songs import SongList, parse_excerpt
    from receiver.terminal.play_queue import PlayQueue

    excerpt = parse_excerpt(start, end, solo, mute, transpose, speed)
    options = SoundOptions.read(dry, gain, soundfont, common.tell)
    setup = read_setup(device, settings, via, before, memory, encoding)
    songs = SongList(files, setup, choose_device=device is None, encoding=encoding, file_port=file_port)
    try:
        player = open_player(output, rate)
    except NoAudioError as error:
        raise NoAudioError(f"{error}; or write a file with: synthrx render {songs.paths[0]} -o out.wav") from error
    with player as audio:
        queue = PlayQueue(audio, songs.open, len(songs.paths), excerpt, options, loop=loop)
        run_play(queue)
    if queue.skipped:
        raise InputError(f"{len(queue.skipped)} of {len(songs.paths)} files could not be played")
