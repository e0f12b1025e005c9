"""Checking files and folders, on all cores. A file that cannot be read gets a report that says so."""

import os
import signal
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from receiver.check.config import Config, Pattern
from receiver.check.findings import Report
from receiver.check.streams import check_stream
from receiver.devices.loader import load_device
from receiver.errors import InputError
from receiver.files import Stream, parse_script, read_stream
from receiver.files.text import decode_text, printable

SUFFIXES = (".mid", ".midi", ".smf", ".kar", ".rmi", ".syx", ".hex")
_WORTH_A_POOL = 100_000  # bytes in all; below it, starting processes takes longer than the work

Result = TypeVar("Result")


def expand(arguments: Iterable[str], exclude: Sequence[Pattern] = ()) -> list[str]:
    """Replace each folder with the MIDI files in and below it. One with none stays, and is reported."""
    paths: list[str] = []
    for argument in arguments:
        is_folder = argument != "-" and os.path.isdir(argument)  # noqa: PTH112 (never raises, whatever the name)
        if found := is_folder and _files_in(argument):
            paths += [path for path in found if not any(pattern.matches(path) for pattern in exclude)]
        else:
            paths.append(argument)
    return list(dict.fromkeys(paths))


def check_files(
    paths: list[str],
    config: Config | Sequence[Config],
    encoding: str | None = None,
    with_roll: bool = False,
    jobs: int | None = None,
    file_port: int | None = None,
) -> Iterator[Report]:
    """Reports in the order of `paths`: for each file, one for each configuration."""
    configs = [config] if isinstance(config, Config) else config
    work = partial(_check_file, configs=configs, encoding=encoding, with_roll=with_roll, file_port=file_port)
    for reports in for_each_file(work, paths, jobs):
        yield from reports


def for_each_file(work: Callable[[str], Result], paths: list[str], jobs: int | None = None) -> Iterator[Result]:
    """The results in the order of `paths`, from several processes where that pays."""
    workers = min(jobs or _cores(), len(paths))
    sizes = [_size(path) for path in paths]
    if workers < 2 or None in sizes or sum(filter(None, sizes)) < _WORTH_A_POOL:
        yield from map(work, paths)
        return
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
    try:
        yield from pool.map(work, paths)
    except BrokenExecutor:
        raise InputError("a worker process was killed, perhaps because memory ran out; try --jobs 1") from None
    finally:
        pool.shutdown(cancel_futures=True)


def read_file(path: str, encoding: str | None, file_port: int | None) -> Stream:
    """Read one of the paths that `expand` gave."""
    if path != "-" and os.path.isdir(path):  # noqa: PTH112
        problem = "holds no MIDI file" if os.access(path, os.R_OK) else "cannot be read"
        raise InputError(f"{printable(path)}: this folder {problem}")
    return read_stream(path, encoding=encoding, file_port=file_port)


def config_for(path: str, stream: Stream, config: Config) -> Config:
    """With the file's own ignores, and with the device that a dump is for if nobody named one."""
    config = config.for_file(path)
    return config if config.is_named else replace(config, setup=config.setup.choosing_device(stream))


def unreadable(path: str, config: Config, error: InputError) -> Report:
    name = "<stdin>" if path == "-" else printable(path)
    return Report(name, load_device(config.setup.device).chart.name, error=str(error))


def _check_file(
    path: str, configs: Sequence[Config], encoding: str | None, with_roll: bool, file_port: int | None
) -> list[Report]:
    reports, stream = [], None
    for config in configs:
        try:
            stream = stream or read_file(path, encoding, file_port)
            reports.append(check_stream(stream, config_for(path, stream, config), with_roll))
        except InputError as error:
            if stream is None:
                return [unreadable(path, each, error) for each in configs]
            reports.append(unreadable(path, config, error))
    return reports


def _files_in(folder: str) -> list[str]:
    found: list[str] = []
    for parent, folders, names in os.walk(folder, onerror=lambda error: found.append(error.filename)):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for path in (Path(parent, name) for name in names if not name.startswith(".")):
            suffix = path.suffix.lower()
            is_special = path.exists() and not path.is_file()  # reading a pipe could wait for ever
            if not is_special and (suffix in SUFFIXES or (suffix == ".txt" and _starts_as_script(path))):
                found.append(str(path))
    return sorted(found)


def _starts_as_script(path: Path) -> bool:
    """Most .txt files beside songs are notes and licences, so go by the first line that is not a comment."""
    try:
        with path.open("rb") as file:
            lines = decode_text(file.read(16_384)).split("\n")
        streams = (parse_script(line, "") for line in lines)
        return any(stream.timed or (stream.steps and _has_status(stream.steps[0].data)) for stream in streams)
    except (OSError, InputError):
        return False


def _has_status(data: bytes) -> bool:
    return not data or data[0] >= 0x80  # a gesture has no bytes; a year, such as 1999, has no status


def _size(path: str) -> int | None:
    """None for standard input and pipes, which another process could not read."""
    try:
        file = Path(path)
        return None if path == "-" or file.is_fifo() or path.startswith("/dev/") else file.stat().st_size
    except OSError:
        return 0


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)
