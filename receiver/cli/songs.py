"""The songs that `play` and `render` were given, and the part of each that is wanted."""

import os

from receiver.audio.excerpt import Excerpt
from receiver.audio.performer import sound_of
from receiver.cli.common import parse_channels, parse_time, tell
from receiver.cli.setup import read_and_warn
from receiver.errors import InputError
from receiver.files import Stream, read_stream
from receiver.run.loading import Tell
from receiver.run.playlist import is_playlist, read_playlist
from receiver.run.setup import Setup
from receiver.run.song import PreparedSong


class SongList:
    """The songs of the command line, with each folder and playlist replaced by its files.

    A wrong device, or a bad file that was named by itself, is refused before anything is heard or written.
    """

    def __init__(
        self, arguments: list[str], setup: Setup, *, choose_device: bool, encoding: str | None, file_port: int | None
    ) -> None:
        self.paths: list[str] = []
        self._setup, self._choose_device, self._encoding, self._file_port = setup, choose_device, encoding, file_port
        self._kept: dict[str, Stream] = {}  # the only file, or a pipe, which cannot be read again
        for argument in arguments:
            entries = read_playlist(argument) if is_playlist(argument) else [argument]
            paths = [path for entry in entries for path in _files_of(entry)]
            if paths == [argument] and argument not in self._kept:
                if len(arguments) > 1 and argument != "-" and os.path.isfile(argument):  # noqa: PTH113 (never raises)
                    read_stream(argument, encoding=encoding, file_port=file_port)  # not kept, as there may be many
                else:
                    self._kept[argument] = read_and_warn(argument, encoding, file_port)
            self.paths += paths
        self.is_one_file = self.paths == arguments[:1]
        if not self.is_one_file and not choose_device:
            sound_of(setup.switch_on().receiver)

    def open(self, index: int, tell: Tell = tell) -> PreparedSong:
        path = self.paths[index]
        stream = self._kept.get(path) or read_and_warn(path, self._encoding, self._file_port, tell)
        setup = self._setup.choosing_device(stream, tell) if self._choose_device else self._setup
        return PreparedSong.prepare(setup, stream, tell)


def _files_of(entry: str) -> list[str]:
    if entry == "-" or not os.path.isdir(entry):  # noqa: PTH112 (never raises, whatever the name)
        return [entry]
    from receiver.check.batch import expand

    if (paths := expand([entry])) == [entry]:
        raise InputError(f"{entry}: this folder holds no MIDI file")
    return paths


def parse_excerpt(
    start: str | None, end: str | None, solo: list[str] | None, mute: list[str] | None, transpose: int, speed: float
) -> Excerpt:
    def place(option: str, text: str | None) -> float | str | None:
        try:
            return text if text and text.lower().startswith("bar") else parse_time(option, text)
        except InputError as error:
            raise InputError(f"{error}, or a bar, such as bar12") from None

    channels = parse_channels("--solo", solo), parse_channels("--mute", mute)
    return Excerpt(place("--start", start) or 0.0, place("--end", end), *channels, transpose, speed)
