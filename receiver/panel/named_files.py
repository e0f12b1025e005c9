"""The files and folders that are named on the command line, and `--copy-lessons`."""

import re
from pathlib import Path
from typing import NamedTuple

from receiver.errors import InputError
from receiver.files import Stream, read_stream
from receiver.files.text import decode_text
from receiver.panel.lesson import Lesson, as_lesson, built_in_paths

_SCRIPT_SUFFIXES = (".hex", ".txt")
_HEADING = re.compile(r"(#|//)\s*lesson\s*:", re.I)  # so that a folder's other text files are left alone


class NamedFiles(NamedTuple):
    lessons: list[Lesson]
    first: Stream | None  # the first file that was named by itself, which is opened


def read_named(names: list[str], file_port: int | None) -> NamedFiles:
    """Read lessons, folders of lessons, and at most one song. `file_port` is the one port of the song to keep."""
    lessons: list[Lesson] = []
    first = None
    for name in names:
        if Path(name).is_dir():
            lessons += _read_folder(name)
            continue
        stream = read_stream(name)
        if lesson := as_lesson(stream):
            lessons.append(lesson)
        elif first:
            raise InputError(f"{stream.name}: has no '# lesson:' line, and only the first file can be a song")
        elif file_port:
            stream = stream.on_port(file_port)
        first = first or stream
    return NamedFiles(lessons, first)


def copy_lessons(folder: Path) -> list[Path]:
    """Copy the built-in lessons. It never writes over a file that differs, which may be a teacher's edit."""
    copies = {folder / path.name: path.read_bytes() for path in built_in_paths()}
    for path, content in copies.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(f"{path}: differs from the built-in lesson, so nothing was copied; give another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in copies.items():
        path.write_bytes(content)
    return list(copies)


def _read_folder(name: str) -> list[Lesson]:
    scripts = sorted(path for path in Path(name).iterdir() if path.suffix.lower() in _SCRIPT_SUFFIXES)
    streams = [read_stream(path) for path in scripts if _HEADING.search(decode_text(path.read_bytes()))]
    if lessons := [lesson for stream in streams if (lesson := as_lesson(stream))]:
        return lessons
    raise InputError(f"{name}: no script in this folder has a '# lesson:' line")
