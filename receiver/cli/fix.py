"""`synthrx fix`: its options, and where each repaired copy goes."""

import os
import sys
from collections import Counter
from enum import StrEnum
from functools import partial
from pathlib import Path
from stat import S_ISREG
from typing import TYPE_CHECKING, Annotated

import typer

from receiver.cli import common
from receiver.errors import InputError

if TYPE_CHECKING:
    from receiver.check.config import Config
    from receiver.fix.fixer import Choices, Fixed

_TEXT_SUFFIXES = (".hex", ".txt")


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    HTML = "html"


def fix(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="MIDI files, .syx or folders; - is stdin.")],
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="OUT", help="The copy; a folder for several; - is stdout.")
    ] = None,
    device: common.SoundDeviceOption = None,
    settings: common.SetOption = None,
    before: common.BeforeOption = None,
    unsafe: Annotated[bool, typer.Option("--unsafe", help="Also guess at what the author meant.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would change, and write nothing.")] = False,
    in_place: Annotated[bool, typer.Option("--in-place", help="Replace each input with its repaired copy.")] = False,
    select: Annotated[list[str] | None, typer.Option(metavar="RULES", help="Repair and report only these.")] = None,
    ignore: Annotated[list[str] | None, typer.Option(metavar="RULES", help="Leave these rules alone.")] = None,
    keep: Annotated[
        list[str] | None, typer.Option(metavar="CHANNELS", help="Keep only these channels, such as 1,3-5.")
    ] = None,
    file_port: common.FilePortOption = None,
    fail_on: Annotated[
        common.Level | None,
        typer.Option(case_sensitive=False, help="Exit with 1 if this severity is left. Default: error."),
    ] = None,
    format: Annotated[Format, typer.Option(case_sensitive=False, help="Form of the report.")] = Format.TEXT,
    every: Annotated[bool, typer.Option("--all", help="List every change, and not only a few of each rule.")] = False,
    jobs: common.JobsOption = None,
    encoding: common.EncodingOption = None,
) -> None:
    """Write a copy of a song that plays right on an instrument, and say what changed and what is left.

    Exit status: as for check of the result; 2 if a file is unusable.
    Defaults come from [tool.synthrx] in pyproject.toml.
    """
    from receiver.check.batch import for_each_file
    from receiver.check.config import read_config
    from receiver.check.formats import page
    from receiver.cli.setup import read_setup
    from receiver.files.text import check_encoding
    from receiver.fix import report
    from receiver.fix.fixer import Choices

    if output is not None and in_place:
        raise InputError("give -o OUT or --in-place, but not both")
    if not (output or in_place or dry_run):
        raise InputError("say where the repaired copy goes: give -o OUT, --in-place or --dry-run")
    check_encoding(encoding)
    choices = Choices(unsafe, common.parse_channels("--keep", keep), file_port, encoding, format == Format.HTML)
    setup = read_setup(None, settings, None, before, encoding=encoding)
    config = read_config(Path.cwd()).judging(select, ignore, fail_on)
    (config,) = config.on_each(setup, [device] if device else None, common.tell)
    targets = _targets(files, output, in_place, config, before or [])
    screen = sys.stderr if output in ("-", "/dev/stdout") and not dry_run else sys.stdout
    is_one_file = list(targets.values()) == [output]
    work = partial(_fix_file, config=config, choices=choices._replace(target=output if is_one_file else None))
    results: list[report.Result] = []
    for target, fixed in zip(targets.values(), for_each_file(work, list(targets), jobs), strict=True):
        is_written = False
        if target and not (dry_run or fixed.report.error or (in_place and not fixed.changes)):
            is_written = _write(fixed, target, make_folders=not (is_one_file or in_place))
        results.append(report.Result(fixed, target if is_written else None))
        if fixed.report.error:
            common.tell(f"synthrx: {fixed.report.error}")
        elif format == Format.TEXT:
            print(report.as_text(results[-1], every, common.wants_colour(), len(targets) > 1), file=screen, flush=True)
    reports = [result.fixed.report for result in results]
    if format == Format.JSON:
        print(report.as_json(results, config.fail_on), file=screen)
    elif format == Format.HTML:
        print(page.as_html(reports, config.fail_on), file=screen)
    elif len(results) > 1:
        print(report.total(results), file=screen)
    if any(each.error for each in reports):
        raise typer.Exit(2)
    raise typer.Exit(0 if all(each.passes(config.fail_on) for each in reports) else 1)


def _targets(
    arguments: list[str], output: str | None, in_place: bool, config: "Config", before: list[str]
) -> dict[str, str | None]:
    """Where each input's copy goes. The files of a folder keep their paths below it."""
    from receiver.check.batch import expand

    names: dict[str, str] = {}
    has_folder = False
    for argument in arguments:
        for path in expand([argument], config.exclude):
            has_folder = has_folder or path != argument
            if path == argument:
                names[path] = "stdin.mid" if path == "-" else Path(path).name
            elif not path.lower().endswith(_TEXT_SUFFIXES) and not _is_in_output(path, argument, output):
                names[path] = os.path.relpath(path, argument)
    if not names:
        raise InputError(f"{arguments[0]}: there is no MIDI file or .syx dump to repair in this folder")
    if in_place and "-" in names:
        raise InputError("--in-place cannot replace standard input; give -o OUT")
    if output is None:
        return {path: path if in_place else None for path in names}
    is_folder = has_folder or len(names) > 1 or output.endswith(("/", os.sep)) or os.path.isdir(output)  # noqa: PTH112
    if is_folder and (output == "-" or os.path.isfile(output)):  # noqa: PTH113 (never raises, whatever the name)
        raise InputError(f"-o {output}: several files need a folder")
    targets = {path: str(Path(output, name)) if is_folder else output for path, name in names.items()}
    inputs = {_identity(path) for path in (*names, *before)}
    for target, count in Counter(targets.values()).items():
        if count > 1:
            raise InputError(f"{count} inputs would all be written to {target}; repair them one at a time")
        if target != "-" and _identity(target) in inputs:
            raise InputError(f"{target} is an input; give another name, or --in-place to replace it")
    return dict(targets)


def _identity(path: str) -> object:
    """Equal for all names of one file: a link, another case on a disk that ignores case, or "-" for standard input."""
    try:
        status = os.fstat(0) if path == "-" else Path(path).stat()
    except OSError:
        return os.path.realpath(path)
    # A device such as /dev/null holds nothing that could be lost, and some disks give every file the number 0.
    return (status.st_dev, status.st_ino) if S_ISREG(status.st_mode) and status.st_ino else os.path.realpath(path)


def _is_in_output(path: str, folder: str, output: str | None) -> bool:
    """Whether it is an earlier run's copy, in an output folder below the input folder."""
    if output is None or Path(folder).resolve().is_relative_to(Path(output).resolve()):
        return False
    return Path(path).resolve().is_relative_to(Path(output).resolve())


def _fix_file(path: str, config: "Config", choices: "Choices") -> "Fixed":
    from receiver.check.batch import unreadable
    from receiver.files.read import read_bytes
    from receiver.fix.fixer import Fixed, fix_bytes

    try:
        return fix_bytes(*read_bytes(path), config, choices)
    except InputError as error:
        return Fixed(b"", unreadable(path, config, error))


def _write(fixed: "Fixed", target: str, make_folders: bool) -> bool:
    """Whether it was written. A failure becomes the report's error, so that the other files are still written."""
    if target == "-":
        sys.stdout.buffer.write(fixed.data)
        return True
    try:
        if make_folders:
            Path(target).parent.mkdir(parents=True, exist_ok=True)
        fixed.write(target)
    except InputError as error:
        fixed.report.error = str(error)
    except BrokenPipeError:
        raise  # the reader has gone, which the command line treats as a quiet end
    except OSError as error:
        fixed.report.error = f"cannot write {target}: {error.strerror}"
    return not fixed.report.error
