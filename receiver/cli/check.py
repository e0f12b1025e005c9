"""`synthrx check`: its options, and the order of its work. `check_output.py` prints the reports."""

import os
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from receiver.cli import common, port_options
from receiver.cli.check_output import Format, View, document, format_for, print_document, show, with_progress
from receiver.errors import InputError

if TYPE_CHECKING:
    from receiver.check import Report
    from receiver.check.baseline import Baseline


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
    devices: common.DevicesOption = None,
    settings: common.SetOption = None,
    via: common.ViaOption = None,
    before: common.BeforeOption = None,
    select: Annotated[list[str] | None, typer.Option(metavar="RULES", help="Report only these rules.")] = None,
    ignore: Annotated[list[str] | None, typer.Option(metavar="RULES", help="Do not report these rules.")] = None,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="PATTERNS", help="Skip these files or folders, such as 'old/*.mid'.")
    ] = None,
    baseline: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Report only what is not listed in this file.")
    ] = None,
    write_baseline: Annotated[
        bool, typer.Option("--write-baseline", help="Accept the present findings: write them to the baseline.")
    ] = False,
    fail_on: Annotated[
        common.Level | None,
        typer.Option(case_sensitive=False, help="Exit with 1 from this severity up. Default: error."),
    ] = None,
    format: Annotated[
        Format | None, typer.Option(case_sensitive=False, help="Default: by the suffix of --output, or else text.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the report here, and show the text.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="List repeats one by one in the text report.")] = False,
    show_info: Annotated[bool, typer.Option("--show-info", help="List the infos too in the text report.")] = False,
    statistics: Annotated[bool, typer.Option("--statistics", help="Show totals by rule in place of the list.")] = False,
    file_port: common.FilePortOption = None,
    jobs: common.JobsOption = None,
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
    from receiver.check.config import Pattern, read_config
    from receiver.cli.setup import read_setup
    from receiver.files.text import check_encoding

    if listen and files == ["-"]:
        files, stdin = None, True
    if bool(files) + listen + (run is not None) != 1:
        raise InputError("give check one kind of input: files and folders, --listen, or --run COMMAND")
    if files and (ports or stdin or any(each is not None for each in (duration, reply_to, name, api, tcp))):
        raise InputError("--duration, --port, --reply-to, --name, --api, --tcp and --stdin go with --listen or --run")
    if not files and (exclude or file_port):
        raise InputError("--exclude and --file-port go with files")
    command = port_options.read_command(run, stand_ins, port_names)
    seconds = common.parse_time("--duration", duration)
    output = None if str(output) in ("-", "/dev/stdout") else output
    format = format or format_for(output)
    setup = read_setup(None, settings, via, before, encoding=encoding)
    check_encoding(encoding)
    config = read_config(Path.cwd()).judging(select, ignore, fail_on)
    known = _read_baseline(baseline or config.baseline, write_baseline)
    configs = replace(config, keeps_all=known is not None).on_each(setup, devices, common.tell)
    skipped = [Pattern(glob, Path.cwd()) for text in exclude or () for glob in text.split(",")]
    paths = [path for path in expand(files or (), config.exclude) if not any(each.matches(path) for each in skipped)]
    if files and not paths:
        common.tell("synthrx: every file is excluded, so nothing is checked")
    # Whoever names a rule or fails on infos wants to see them.
    view = View(config.fail_on, every, show_info or every or bool(select) or config.fail_on == "info", statistics)
    with _destination(output, [*paths, *(before or ())]) as draft:
        arriving: Iterable[Report]
        if files:
            checked = check_files(paths, configs, encoding, format == Format.HTML, jobs, file_port)
            if format == Format.HTML:
                from receiver.fix.preview import with_repairs

                checked = with_repairs(checked, paths, configs, encoding, file_port)
            arriving = with_progress(checked, len(paths) * len(configs))
        else:
            from receiver.check.live import LiveCheck

            opened = port_options.open_for_command(command, ports, reply_to, name, api, tcp, stdin)
            live = LiveCheck(configs, opened, format == Format.HTML, common.tell)
            arriving = live.run(command, seconds) if command else live.listen(seconds)
        if known and write_baseline:
            arriving = list(arriving)
            known.write(arriving)
        reports = show(map(known.filter, arriving) if known else arriving, view, bool(output) or format == Format.TEXT)
        if draft:
            draft.write_text(document(reports, format, view) + "\n", "utf-8")
        elif format != Format.TEXT:
            print_document(reports, format, view)
    if any(report.error for report in reports):
        raise typer.Exit(2)
    raise typer.Exit(0 if all(report.passes(config.fail_on) for report in reports) else 1)


def _read_baseline(path: Path | None, is_written: bool) -> "Baseline | None":
    if path is None:
        if is_written:
            raise InputError("--write-baseline needs a file to write: give --baseline FILE")
        return None
    from receiver.check.baseline import Baseline

    return Baseline(path, must_exist=not is_written)


def _destination(output: Path | None, inputs: list[str]) -> AbstractContextManager[Path | None]:
    if output is None:
        return nullcontext()
    from receiver.check.batch import SUFFIXES
    from receiver.files.atomic import atomic_path

    if output.suffix.lower() in SUFFIXES or os.path.realpath(output) in map(os.path.realpath, inputs):
        raise InputError(f"--output {output}: the report would take the place of a MIDI file; give another name")
    return atomic_path(output)
