from enum import StrEnum
from typing import Annotated

import typer

from receiver.cli import common


class Outcome(StrEnum):
    APPLIED = "applied"
    IGNORED = "ignored"
    REJECTED = "rejected"


def trace(
    file: common.FileArgument,
    device: common.DeviceOption = common.DEFAULT_DEVICE,
    settings: common.SetOption = None,
    via: common.ViaOption = None,
    before: common.BeforeOption = None,
    memory: common.MemoryOption = None,
    format: common.FormatOption = common.Format.TEXT,
    notes: Annotated[bool, typer.Option("--notes", help="List notes instead: what held each, what ended it.")] = False,
    channel: Annotated[
        list[str] | None, typer.Option(metavar="CHANNELS", help="Only these channels, such as 1,3-5.")
    ] = None,
    kinds: Annotated[
        list[str] | None, typer.Option("--type", metavar="TYPE", help="Only these messages: note_on, sysex, ...")
    ] = None,
    outcome: Annotated[list[Outcome] | None, typer.Option(case_sensitive=False, help="Only this outcome.")] = None,
    start: common.StartOption = None,
    end: common.EndOption = None,
    file_port: common.FilePortOption = None,
    encoding: common.EncodingOption = None,
) -> None:
    """Show what the instrument did with each message, and why."""
    import json
    from collections import deque
    from itertools import chain

    from receiver.cli.setup import read_and_warn, read_setup
    from receiver.tracing import Trace
    from receiver.tracing.selection import Selection, parse_kinds
    from receiver.tracing.text import message_lines, note_lines
    from receiver.tracing.window import split_run, until_notes_end

    selection = Selection(
        common.parse_channels("--channel", channel),
        parse_kinds(kinds or ()),
        {str(each) for each in outcome or ()},
        common.parse_time("--start", start),
        common.parse_time("--end", end),
    )
    stream = read_and_warn(file, encoding, file_port)
    setup = read_setup(device, settings, via, before, memory, encoding)
    receiver, opening = setup.switch_on(common.tell)
    early, later = split_run(receiver, stream, selection.end)
    with setup.saving_memory(lambda: receiver):
        if format == common.Format.TEXT and not notes:
            width, colour = common.terminal_width(), common.wants_colour()
            for line in message_lines(chain(opening, early), receiver, stream, selection, width, colour):
                print(line)
        else:
            events, parts = [*opening, *early], [part.summary() for part in receiver.parts]
            events += until_notes_end(receiver, later)
            if format == common.Format.JSON:
                print(json.dumps(Trace(receiver, list(filter(selection.keeps, events))).as_dict() | {"parts": parts}))
            else:
                print(*note_lines(events, selection), sep="\n")
        if memory:  # the file is to hold what the whole input leaves
            deque(later, maxlen=0)
