"""Options that several commands share, and what they mean."""

import math
import os
import shutil
import sys
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from receiver.devices.catalog import DEFAULT_DEVICE as DEFAULT_DEVICE
from receiver.devices.catalog import DEVICES
from receiver.errors import InputError

_DEVICES = f"{', '.join(DEVICES)} (or shortened: fp30, SC-55), or a chart file."


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


class Level(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    INFO = "info"
    NEVER = "never"


FileArgument = Annotated[str, typer.Argument(metavar="FILE", help="A MIDI file, .syx or script; - is stdin.")]
DeviceOption = Annotated[
    str,
    typer.Option("--device", "-d", metavar="DEVICE", help=_DEVICES),
]
SoundDeviceOption = Annotated[
    str | None,
    typer.Option(
        "--device",
        "-d",
        metavar="DEVICE",
        help=f"{_DEVICES} Default: the one a .syx is for, or {DEFAULT_DEVICE}.",
    ),
]
DevicesOption = Annotated[
    list[str] | None,
    typer.Option(
        "--device",
        "-d",
        metavar="DEVICE",
        help="A built-in device or a chart file. Repeat it to compare several. Default: casio-pl40r, or a dump's own.",
    ),
]
JobsOption = Annotated[int | None, typer.Option("--jobs", "-j", min=1, help="Processes. Default: one a core.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help="Change a device setting; `synthrx chart` lists them. Repeatable."
    ),
]
ViaOption = Annotated[
    str | None, typer.Option("--via", metavar="DEVICE", help="Put a controller, such as roland-fc200, in front.")
]
BeforeOption = Annotated[
    list[str] | None,
    typer.Option("--before", metavar="SETUP", help="Load this file first, as if memory protect were off. Repeatable."),
]
MemoryOption = Annotated[
    Path | None, typer.Option("--memory", metavar="FILE", help="Keep the device's memory between runs in this .syx.")
]
EncodingOption = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="Encoding of names, lyrics and scripts. Default: guess."),
]
FilePortOption = Annotated[
    int | None,
    typer.Option("--file-port", metavar="N", min=1, help="Of a song for several ports, keep this port's tracks."),
]
SoundfontOption = Annotated[
    str | None,
    typer.Option(
        "--soundfont",
        metavar="FILE",
        envvar="SYNTHRX_SOUNDFONT",
        help="Play the samples of this SF2 or SF3 file; auto finds an installed one. Default: the built-in tones.",
    ),
]
GainOption = Annotated[float, typer.Option("--gain", metavar="DB", min=-60, max=24, help="Louder or softer, in dB.")]
FormatOption = Annotated[Format, typer.Option("--format", case_sensitive=False, help="Form of the output.")]
StartOption = Annotated[str | None, typer.Option("--start", metavar="TIME", help="Begin here: seconds, or m:ss.")]
EndOption = Annotated[str | None, typer.Option("--end", metavar="TIME", help="Stop here: seconds, or m:ss.")]
SoloOption = Annotated[
    list[str] | None, typer.Option("--solo", metavar="CHANNELS", help="Hear only these channels, such as 1,3-5.")
]
MuteOption = Annotated[list[str] | None, typer.Option("--mute", metavar="CHANNELS", help="Leave these channels out.")]
DryOption = Annotated[bool, typer.Option("--dry", help="No reverb or chorus.")]
OutputOption = Annotated[
    str | None, typer.Option("--output", metavar="NAME", help="Audio output, by number or part of its name.")
]
DeviceRateOption = Annotated[
    int | None,
    typer.Option("--rate", min=8000, max=192_000, help="Sample rate. Default: 48000, or else the output's own."),
]


def parse_time(option: str, text: str | None) -> float | None:
    if text is None:
        return None
    try:
        fields = [float(text[:-2]) / 1000] if text.endswith("ms") else [*map(float, text.removesuffix("s").split(":"))]
    except ValueError:
        fields = []
    if not 0 < len(fields) <= 3 or not all(0 <= field < math.inf for field in fields):
        raise InputError(f"{option} {text}: give seconds or minutes:seconds, such as 83.5 or 1:23.5")
    return float(sum(field * 60**place for place, field in enumerate(reversed(fields))))


def parse_channels(option: str, texts: Iterable[str] | None) -> set[int]:
    channels: set[int] = set()
    for text in texts or ():
        for item in text.split(","):
            ends = [int(end) if end.strip().isdecimal() and len(end) < 9 else 0 for end in item.split("-", 1)]
            if not 1 <= ends[0] <= ends[-1] <= 16:
                raise InputError(f"{option} {text}: give channels from 1 to 16, such as 10 or 1,3-5")
            channels.update(range(ends[0], ends[-1] + 1))
    return channels


def tell(message: str) -> None:
    """A message for the person, apart from the result."""
    from receiver.files.text import printable  # not at the top, as --help needs no readers

    print(printable(message), file=sys.stderr)


def terminal_width() -> int | None:
    """None when the result goes to a pipe or a file."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def wants_colour() -> bool:
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
