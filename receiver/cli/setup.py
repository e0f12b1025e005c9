"""Turns the command line's file names and device options into streams and a `Setup`."""

from collections.abc import Iterable
from pathlib import Path

from receiver.cli.common import tell
from receiver.devices.loader import DEFAULT_DEVICE
from receiver.files import Stream, read_stream
from receiver.run.loading import Tell, warn
from receiver.run.setup import Setup, parse_settings


def read_and_warn(path: str, encoding: str | None = None, file_port: int | None = None, tell: Tell = tell) -> Stream:
    stream = read_stream(path, encoding=encoding, file_port=file_port)
    warn(stream, [f"byte {damage.offset}: {damage.message}" for damage in stream.damage], tell)
    warn(stream, stream.assumptions, tell)
    return stream


def read_setup(
    device: str | None,
    settings: Iterable[str] | None,
    via: str | None,
    before: Iterable[str] | None,
    memory: Path | None = None,
    encoding: str | None = None,
) -> Setup:
    files = tuple(read_and_warn(path, encoding) for path in before or ())
    return Setup(DEFAULT_DEVICE if device is None else device, parse_settings(settings), via, files, memory)
