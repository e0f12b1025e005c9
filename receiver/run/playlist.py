"""Reads .m3u playlists, and names the files that are made from a song."""

import os
import re
from pathlib import Path
from urllib.parse import urlsplit

from receiver.errors import InputError
from receiver.files import limits
from receiver.files.text import decode_text

_SUFFIXES = (".m3u", ".m3u8")


def is_playlist(path: str) -> bool:
    return path.lower().endswith(_SUFFIXES)


def read_playlist(path: str) -> list[str]:
    """Its entries as paths. A relative one is taken from the playlist's folder."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    limits.check_size(len(data), path)
    lines = [line.strip() for line in decode_text(data).split("\n")]
    if any("\0" in line for line in lines):
        raise InputError(f"{path}: this is not a playlist; an .m3u file is text, with a path on each line")
    entries = [_entry(line, Path(path).parent) for line in lines if line and not line.startswith("#")]
    if not entries:
        raise InputError(f"{path}: this playlist names no file")
    return entries


def song_name(path: str) -> str:
    """The file's name without its suffix, for the files that are made from it."""
    return "song" if path == "-" or re.fullmatch(r"<\w+>", path) else Path(path).stem


def _entry(line: str, folder: Path) -> str:
    if line.lower().startswith("file:/"):
        from urllib.request import url2pathname

        return url2pathname(urlsplit("file:" + line[5:].removeprefix("//localhost").replace("[", "%5B")).path)
    if "://" in line:
        return line  # it is refused by its whole name when its turn comes
    path = folder / line
    if not os.path.exists(path):  # noqa: PTH110 (never raises, whatever the name)
        path = folder / line.replace("\\", "/")  # written on Windows
    return str(path.absolute() if str(path) == "-" else path)
