from pathlib import Path
from typing import Annotated

import typer

from receiver.cli import common, port_options
from receiver.errors import InputError


def panel(
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE]...", help="Lessons to add, or folders of them, or a song. One is opened."),
    ] = None,
    device: common.DeviceOption = common.DEFAULT_DEVICE,
    settings: common.SetOption = None,
    via: common.ViaOption = None,
    before: common.BeforeOption = None,
    file_port: common.FilePortOption = None,
    http: Annotated[
        int | None,
        typer.Option(metavar="PORT", min=0, max=65535, help="Serve on this port. Default: 8440, or else a free one."),
    ] = None,
    share: Annotated[
        bool, typer.Option("--share", help="Let a class join from their own browsers, each with an instrument.")
    ] = False,
    host: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="With --share: the address that they type. Default: find it."),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
    copy_lessons: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Copy the built-in lessons' scripts there, and exit.")
    ] = None,
    ports: port_options.PortOption = None,
    reply_to: port_options.ReplyOption = None,
    name: port_options.NameOption = None,
    api: port_options.ApiOption = None,
    tcp: port_options.TcpOption = None,
    no_midi: Annotated[bool, typer.Option("--no-midi", help="Open no MIDI port.")] = False,
    output: common.OutputOption = None,
    rate: common.DeviceRateOption = None,
    block: port_options.BlockOption = 512,  # twice that of `listen`, as a browser competes for the processor
    dry: common.DryOption = False,
    soundfont: common.SoundfontOption = None,
    gain: common.GainOption = 0.0,
    no_audio: port_options.NoAudioOption = False,
) -> None:
    """Open the classroom page: play, step through lessons, and see why a note is still sounding.

    It runs until Ctrl-C, and listens on virtual MIDI ports called synthrx. Only --share opens it to others.
    """
    from receiver.audio.options import SoundOptions
    from receiver.cli.setup import read_setup
    from receiver.panel import launch, named_files
    from receiver.panel.address import choose_addresses

    if copy_lessons:
        for path in named_files.copy_lessons(copy_lessons):
            print(path)
        return
    needs_midi = bool(ports or reply_to or name or api) or tcp is not None
    if no_midi and needs_midi:
        raise InputError("--no-midi rules out --port, --reply-to, --name, --api and --tcp")
    if host is not None and not share:
        raise InputError("--host needs --share; without it the panel is for this machine only")
    launch.serve(
        read_setup(device, settings, via, before),
        files or [],
        http,
        file_port=file_port,
        addresses=choose_addresses(host) if share else [],
        browser=not no_browser,
        audio=None
        if no_audio
        else launch.Audio(output, rate, block, SoundOptions.read(dry, gain, soundfont, common.tell)),
        open_ports=lambda: [] if no_midi else port_options.open_ports(ports, reply_to, name, api, tcp),
        needs_midi=needs_midi,
        tell=common.tell,
    )
