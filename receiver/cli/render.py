import os
from collections.abc import Iterator
from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from receiver.cli import common, song_options
from receiver.errors import InputError


class AudioFormat(StrEnum):
    WAV = "wav"
    FLAC = "flac"
    OGG = "ogg"
    MP3 = "mp3"


def render(
    files: song_options.FilesArgument,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="OUT", help="A .wav, .flac, .ogg or .mp3 file; for several, a folder."),
    ] = None,
    stems: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write a file for each channel here, all of one length.")
    ] = None,
    form: Annotated[
        AudioFormat | None,
        typer.Option("--format", case_sensitive=False, help="Of the files in a folder. Default: as OUT, or wav."),
    ] = None,
    device: common.SoundDeviceOption = None,
    settings: common.SetOption = None,
    via: common.ViaOption = None,
    before: common.BeforeOption = None,
    memory: common.MemoryOption = None,
    soundfont: common.SoundfontOption = None,
    rate: Annotated[int, typer.Option(min=8000, max=192_000, help="Sample rate.")] = 48000,
    dry: common.DryOption = False,
    gain: common.GainOption = 0.0,
    normalize: Annotated[bool, typer.Option("--normalize", help="Bring the peak to -1 dB, with no limiter.")] = False,
    start: song_options.StartOption = None,
    end: song_options.EndOption = None,
    solo: common.SoloOption = None,
    mute: common.MuteOption = None,
    transpose: song_options.TransposeOption = 0,
    speed: song_options.SpeedOption = 1.0,
    file_port: common.FilePortOption = None,
    encoding: common.EncodingOption = None,
) -> None:
    """Write what the instrument would play to audio files."""
    from receiver.audio.export import Export, check_normalizing, make_folder
    from receiver.audio.file import check_format
    from receiver.audio.options import SoundOptions
    from receiver.cli.render_job import save
    from receiver.cli.setup import read_setup
    from receiver.cli.songs import SongList, parse_excerpt

    if output is None and stems is None:
        raise InputError("say where to write: -o OUT, or --stems FOLDER")
    excerpt = parse_excerpt(start, end, solo, mute, transpose, speed)
    options = SoundOptions.read(dry, gain, soundfont, common.tell)
    setup = read_setup(device, settings, via, before, memory, encoding)
    songs = SongList(files, setup, choose_device=device is None, encoding=encoding, file_port=file_port)
    file, folder = _destination(output, is_one_file=songs.is_one_file, has_format=form is not None)
    suffix = f".{form}" if form else file.suffix if file else ".wav"
    if file and form and not stems and suffix != file.suffix.lower():
        raise InputError(f"--format {form} is for a folder; the format of {file} follows from its name")
    # Refused here, so that a wrong option is not repeated for each song.
    check_format(file or Path(output or stems or "", f"*{suffix}"), rate)
    if normalize:
        check_normalizing(options)

    def write(index: int, name: str) -> None:
        song = songs.open(index)
        export = Export(song, excerpt, rate, options, normalize=normalize)
        with song.saving_memory(lambda: export.rendering.session.receiver):
            save(export, folder / (name + suffix) if folder else file, stems, name, suffix)

    if folder:
        make_folder(folder)
    failures = 0
    for index, name in enumerate(_names(songs.paths)):
        try:
            write(index, name)
        except InputError as error:
            if songs.is_one_file:
                raise
            common.tell(f"Skipped: {error}")
            failures += 1
    if failures:
        raise InputError(f"{failures} of {len(songs.paths)} files could not be rendered")


def _destination(output: str | None, *, is_one_file: bool, has_format: bool) -> tuple[Path | None, Path | None]:
    """What `-o` names: a file, or else a folder."""
    if output is None:
        return None, None
    path = Path(output)
    if output.endswith(("/", os.sep)):
        return None, path
    if path.suffix.lower()[1:] in tuple(AudioFormat):
        if not is_one_file:
            raise InputError(f"-o {output}: for several songs, give a folder")
        return path, None
    return (None, path) if not is_one_file or has_format or path.is_dir() else (path, None)


def _names(paths: list[str]) -> Iterator[str]:
    """A name for each song's files. Songs of one name are numbered, so that none replaces another."""
    from receiver.run.playlist import song_name

    taken = set()
    for name in map(song_name, paths):
        candidates = (f"{name}-{number}" if number > 1 else name for number in count(1))
        free = next(each for each in candidates if each.casefold() not in taken)
        taken.add(free.casefold())
        yield free
