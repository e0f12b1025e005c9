"""Options that say where live MIDI comes from, for every command that listens."""

from contextlib import ExitStack
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from receiver.errors import InputError

if TYPE_CHECKING:
    from receiver.ports.sender import Command
    from receiver.run.port import Port


class Api(StrEnum):
    ALSA = "alsa"
    JACK = "jack"
    COREMIDI = "coremidi"
    WINMM = "winmm"


PortOption = Annotated[
    list[str] | None,
    typer.Option("--port", "-p", metavar="NAME", help="Receive from this MIDI port, by part of its name. Repeatable."),
]
ReplyOption = Annotated[
    str | None, typer.Option("--reply-to", metavar="NAME", help="Send the device's MIDI OUT to this port.")
]
NameOption = Annotated[
    str | None,
    typer.Option("--name", metavar="NAME", help="Name the virtual ports, or have them beside other ports."),
]
ApiOption = Annotated[Api | None, typer.Option("--api", case_sensitive=False, help="Default: one that works.")]
TcpOption = Annotated[
    int | None,
    typer.Option("--tcp", metavar="PORT", min=0, max=65535, help="Take raw bytes on 127.0.0.1; 0 picks a free port."),
]
StdinOption = Annotated[bool, typer.Option("--stdin", help="Take raw bytes from stdin.")]
StandInsOption = Annotated[
    bool,
    typer.Option(
        "--stand-ins/--no-stand-ins", help="Replace the MIDI library of --run's sender, or let it use a real driver."
    ),
]
PortNameOption = Annotated[
    list[str] | None,
    typer.Option("--port-name", metavar="NAME", help="The name of the port that --run's sender sees. Repeatable."),
]
BlockOption = Annotated[
    int, typer.Option("--block", min=32, max=8192, help="Frames per audio block. Raise it if the sound drops out.")
]
NoAudioOption = Annotated[bool, typer.Option("--no-audio", help="Make no sound.")]


def open_ports(
    ports: list[str] | None = None,
    reply_to: str | None = None,
    name: str | None = None,
    api: Api | None = None,
    tcp: int | None = None,
    stdin: bool = False,
) -> "list[Port]":
    """Opens the ports that the options name. The virtual ones open if no other is named, or with `name` or `api`."""
    from receiver.ports.driver import NoMidiError
    from receiver.ports.midi import DEFAULT_NAME, MidiPorts
    from receiver.ports.stdin import StandardInput
    from receiver.ports.tcp import TcpServer

    if name is not None and not (name.isprintable() and 0 < len(name.encode()) <= 48 and ":" not in name):
        raise InputError(f"--name {name!r}: give 1 to 48 printable characters, with no colon")
    virtual = name is not None or not (ports or (api is None and (stdin or tcp is not None)))
    opened: list[Port] = []
    with ExitStack() as undo:
        if tcp is not None:
            opened.append(TcpServer(tcp))
            undo.callback(opened[-1].close)
        if stdin:
            opened.append(StandardInput())
        if virtual or ports or reply_to is not None:
            try:
                midi = MidiPorts(name or DEFAULT_NAME, api=api, virtual=virtual, inputs=ports or (), reply_to=reply_to)
            except NoMidiError as error:
                raise NoMidiError(f"{error}; with no MIDI driver, use --tcp PORT or --stdin") from error
            opened.insert(0, midi)
        undo.pop_all()
    return opened


def read_command(run: str | None, stand_ins: bool, port_names: list[str] | None) -> "Command | None":
    """`--run`, with the options that go with it."""
    if run is None:
        if port_names or not stand_ins:
            raise InputError("--port-name and --no-stand-ins go with --run")
        return None
    from receiver.ports.sender import Command

    if not run.strip():
        raise InputError('--run needs a command, such as --run "python player.py"')
    if port_names and not stand_ins:
        raise InputError("--port-name names a port of the stand-ins; with --no-stand-ins, use --name")
    for name in port_names or ():
        if not (name and name.isprintable()):
            raise InputError(f"--port-name {name!r}: give one or more printable characters")
    return Command(run, stand_ins, tuple(port_names or ()))


def open_for_command(
    command: "Command | None",
    ports: list[str] | None,
    reply_to: str | None,
    name: str | None,
    api: Api | None,
    tcp: int | None,
    stdin: bool,
) -> "list[Port]":
    """As `open_ports`. A command always gets a socket, and a virtual MIDI port too where a driver works."""
    from receiver.ports.driver import NoMidiError
    from receiver.ports.midi import DEFAULT_NAME
    from receiver.ports.websocket import WebSocketServer

    if command is None:
        return open_ports(ports, reply_to, name, api, tcp, stdin)
    try:
        opened = open_ports(ports, reply_to, name or (None if ports else DEFAULT_NAME), api, tcp or 0, stdin)
    except NoMidiError as error:
        if ports or reply_to or api or (name and not command.stand_ins):
            raise
        if name:
            raise InputError("--name needs a MIDI driver; to name the stand-ins' port, use --port-name") from error
        opened = open_ports(tcp=tcp or 0, stdin=stdin)
    return [*opened, WebSocketServer()] if command.stand_ins else opened
