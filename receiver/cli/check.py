import os
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from receiver.cli import common, port_options
from receiver.errors import InputError

if TYPE_CHECKING:
    from receiver.check import Report


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    JUNIT = "junit"
    GITHUB = "github"
    HTML = "html"


class Level(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    INFO = "info"
    NEVER = "never"


_BY_SUFFIX = {".json": Format.JSON, ".xml": Format.JUNIT, ".html": Format.HTML, ".htm": Format.HTML}


def check(
    files: Annotated[
        list[str] | None, typer.Argument(metavar="[FILE]...", help="MIDI files, .syx, scripts or folders; - is stdin.")
    ] = None,
    run: Annotated[
        str | None, typer.Option(metavar="COMMAND", help="Start this sender, and check what it sends.")
    ] = None,
    listen: Annotated[bool, typer.Option("--listen", help="Check what arrives live, until Ctrl-C.")] = False,
    duration: Annotated[
        str | None, typer.Option(metavar="TIME", help="Stop --listen or --run after this: seconds, or m:ss.")
    ] = None,
    device: Annotated[
        str | None,
        typer.Option(
            "--device", "-d", metavar="DEVICE", help="A built-in device or a chart file. Default: casio-pl40r."
        ),
    ] = None,
    settings: common.SetOption = None,
    via: common.ViaOption = None,
    before: common.BeforeOption = None,
    select: Annotated[list[str] | None, typer.Option(metavar="RULES", help="Report only these rules.")] = None,
    ignore: Annotated[list[str] | None, typer.Option(metavar="RULES", help="Do not report these rules.")] = None,
    fail_on: Annotated[
        Level | None, typer.Option(case_sensitive=False, help="Exit with 1 from this severity up. Default: error.")
    ] = None,
    format: Annotated[
        Format | None, typer.Option(case_sensitive=False, help="Default: by the suffix of --output, or else text.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the report here, and show the text.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="List repeats one by one in the text report.")] = False,
    jobs: Annotated[int | None, typer.Option("--jobs", "-j", min=1, help="Processes. Default: one a core.")] = None,
    encoding: common.EncodingOption = None,
    ports: port_options.PortOption = None,
    reply_to: port_options.ReplyOption = None,
    name: port_options.NameOption = None,
    api: port_options.ApiOption = None,
    tcp: port_options.TcpOption = None,
    stdin: port_options.StdinOption = False,
    port_names: port_options.PortNameOption = None,
    stand_ins: port_options.StandInsOption = True,
) -> None:
    """Say what a file or a sender gets wrong, where, and how to fix it.

    Exit status: 0 fine, 1 findings at or above --fail-on, 2 unusable input or a failed sender.
    Defaults come from [tool.synthrx] in pyproject.toml.
    """

    from receiver.check.batch import check_files, expand
    from receiver.check.config import read_config
    from receiver.cli.setup import read_setup
    from receiver.files.text import check_encoding

    if listen and files == ["-"]:
        files, stdin = None, True
    if bool(files) + listen + (run is not None) != 1:
        raise InputError("give check one kind of input: files and folders, --listen, or --run COMMAND")
    if files and (ports or stdin or any(each is not None for each in (duration, reply_to, name, api, tcp))):
        raise InputError("--duration, --port, --reply-to, --name, --api, --tcp and --stdin go with --listen or --run")
    command = port_options.read_command(run, stand_ins, port_names)
    seconds = common.parse_time("--duration", duration)
    output = None if str(output) in ("-", "/dev/stdout") else output
    format = format or _BY_SUFFIX.get(output.suffix.lower() if output else "", Format.TEXT)
    setup = read_setup(device, settings, via, before, encoding=encoding)
    config = read_config(Path.cwd()).on(setup, is_named=bool(device)).judging(select, ignore, fail_on)
    check_encoding(encoding)
    config.setup.switch_on(common.tell)  # a wrong device or set-up file is reported once, not for every input
    paths = expand(files or ())
    with _destination(output, [*paths, *(before or ())]) as draft:
        arriving: Iterable[Report]
        if files:
            arriving = check_files(paths, config, encoding, format == Format.HTML, jobs)
        else:
            from receiver.check.live import LiveCheck

            opened = port_options.open_for_command(command, ports, reply_to, name, api, tcp, stdin)
            live = LiveCheck([config], opened, format == Format.HTML, common.tell)
            arriving = live.run(command, seconds) if command else live.listen(seconds)
        reports = _show(arriving, config.fail_on, every, as_text=bool(output) or format == Format.TEXT)
        if draft:
            draft.write_text(_document(reports, format, config.fail_on, every) + "\n", "utf-8")
        elif format != Format.TEXT:
            print(_document(reports, format, config.fail_on, every))
    if any(report.error for report in reports):
        raise typer.Exit(2)
    raise typer.Exit(0 if all(report.passes(config.fail_on) for report in reports) else 1)


def _destination(output: Path | None, inputs: list[str]) -> AbstractContextManager[Path | None]:
    if output is None:
        return nullcontext()
    from receiver.check.batch import SUFFIXES
    from receiver.files.atomic import atomic_path

    if output.suffix.lower() in SUFFIXES or os.path.realpath(output) in map(os.path.realpath, inputs):
        raise InputError(f"--output {output}: the report would take the place of a MIDI file; give another name")
    return atomic_path(output)


def _show(arriving: Iterable["Report"], fail_on: str, every: bool, as_text: bool) -> list["Report"]:
    """Print each report as soon as it is ready."""
    from receiver.check.formats import text
    from receiver.run.loading import device_for_dump

    reports: list[Report] = []
    for report in arriving:
        if report.error:
            common.tell(f"synthrx: {report.error}")
        heads = (finding.bytes.partition("..")[0] for finding in report.findings if finding.rule == "not-recognised")
        unknown = map(bytes.fromhex, heads)
        if (owner := device_for_dump(unknown)) not in (None, report.device):
            common.tell(f"{report.path}: holds data for {owner}; to check that, give --device {owner}")
        if as_text and (report.messages or not report.error):
            gap = "\n" if reports and (report.findings or reports[-1].findings) else ""
            print(gap + text.whole(report, every, common.wants_colour()), flush=True)
        reports.append(report)
    if as_text and len(reports) > 1:
        print(f"\n{text.total(reports, fail_on)}")
    return reports


def _document(reports: list["Report"], format: Format, fail_on: str, every: bool) -> str:
    from receiver.check.formats import ci, page, text

    if format == Format.TEXT:
        return text.as_text(reports, fail_on, every)
    writers = {
        Format.JSON: ci.as_json,
        Format.JUNIT: ci.as_junit,
        Format.GITHUB: ci.as_github,
        Format.HTML: page.as_html,
    }
    return writers[format](reports, fail_on)
