"""`synthrx info`."""

from functools import partial
from typing import Annotated

import typer

from receiver.cli import common


def info(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="MIDI files, .syx, scripts or folders; - is stdin.")
    ],
    devices: common.DevicesOption = None,
    settings: common.SetOption = None,
    before: common.BeforeOption = None,
    file_port: common.FilePortOption = None,
    format: common.FormatOption = common.Format.TEXT,
    encoding: common.EncodingOption = None,
) -> None:
    """Say what is in a song, and how an instrument will take it."""
    from receiver.check.batch import expand, for_each_file
    from receiver.check.config import Config
    from receiver.cli.setup import read_setup
    from receiver.files.text import check_encoding
    from receiver.info import page
    from receiver.info.song import describe_file

    check_encoding(encoding)
    configs = Config().on_each(read_setup(None, settings, None, before, encoding=encoding), devices, common.tell)
    work = partial(describe_file, configs=configs, encoding=encoding, file_port=file_port)
    described, gap = [], ""
    for songs in for_each_file(work, expand(files)):
        described.append(songs)
        for remark in songs[0].report.remarks:
            common.tell(f"{songs[0].path}: {remark}")
        if songs[0].error:
            common.tell(f"synthrx: {songs[0].error}")
        elif format == common.Format.TEXT:
            print(gap + page.as_text(songs, common.terminal_width()), flush=True)
            gap = "\n\n"
    if format == common.Format.JSON:
        print(page.as_json(described))
    raise typer.Exit(2 if any(songs[0].error for songs in described) else 0)
