from pathlib import Path
from typing import Annotated

import typer

from receiver.cli import common, port_options
from receiver.errors import InputError


def listen(
    dash: Annotated[str | None, typer.Argument(metavar="[-]", help="The same as --stdin.")] = None,
    run: Annotated[
        str | None, typer.Option(metavar="COMMAND", help="Start this sender, and play what it sends until it ends.")
    ] = None,
    device: common.DeviceOption = common.DEFAULT_DEVICE,
    settings: common.SetOption = None,
    via: common.ViaOption = None,
    before: common.BeforeOption = None,
    memory: common.MemoryOption = None,
    ports: port_options.PortOption = None,
    reply_to: port_options.ReplyOption = None,
    name: port_options.NameOption = None,
    api: port_options.ApiOption = None,
    tcp: port_options.TcpOption = None,
    stdin: port_options.StdinOption = False,
    port_names: port_options.PortNameOption = None,
    stand_ins: port_options.StandInsOption = True,
    lines: Annotated[bool, typer.Option("--lines", help="Take typed lines from stdin, though it is a pipe.")] = False,
    output: common.OutputOption = None,
    rate: common.DeviceRateOption = None,
    block: port_options.BlockOption = 256,
    dry: common.DryOption = False,
    gain: common.GainOption = 0.0,
    soundfont: common.SoundfontOption = None,
    no_audio: port_options.NoAudioOption = False,
    record: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep what arrives: .hex for every byte, .mid for a song.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="List every clock and Active Sensing byte.")] = False,
    duration: Annotated[str | None, typer.Option(metavar="TIME", help="Stop after this: seconds, or m:ss.")] = None,
) -> None:
    """Be the instrument on a MIDI port, until Ctrl-C.

    It opens virtual ports called synthrx, unless another port is given. While it runs you can type bytes
    (90 3C 64), work a controller (press pedal1, move exp 64), or pull the cable (unplug).
    """
    import shlex
    from contextlib import ExitStack

    from receiver.audio.options import SoundOptions
    from receiver.cli.listen_ui import open_audio, run_listen
    from receiver.cli.setup import read_setup
    from receiver.files.recorder import check_recordable
    from receiver.ports.sender import Sender
    from receiver.run.recording import Recording
    from receiver.run.threaded import ThreadedSession

    if dash not in (None, "-"):
        raise InputError(f"{dash}: listen takes no file; use --port for a MIDI port, or `synthrx play` for a file")
    stdin = stdin or dash == "-"
    if stdin + lines + ("-" in (before or ())) > 1:
        raise InputError("stdin has one use at a time: give only one of --stdin, --lines and --before -")
    command = port_options.read_command(run, stand_ins, port_names)
    if command and (stdin or lines):
        raise InputError("with --run, the sender reads stdin; leave out --stdin and --lines")
    sound = None if no_audio else SoundOptions.read(dry, gain, soundfont, common.tell)
    seconds = common.parse_time("--duration", duration)
    if record:
        check_recordable(record)
        if record.resolve() in (Path(setup).resolve() for setup in before or ()):
            raise InputError(f"--record {record}: the recording would take the place of a --before file")
    given = {"--device": [device], "--set": settings, "--via": via and [via], "--before": before}
    options = shlex.join(word for option, values in given.items() for value in values or () for word in (option, value))

    setup = read_setup(device, settings, via, before, memory)
    session = ThreadedSession(setup, duration=None if command else seconds, tell=common.tell)
    with setup.saving_memory(lambda: session.receiver), ExitStack() as closing:
        # Sound comes first, so that all is ready by the time a sender can see the port.
        audio = open_audio(session.receiver, output, rate, block, sound) if sound else None
        if audio:
            closing.callback(audio.close)
        session.ports = port_options.open_for_command(command, ports, reply_to, name, api, tcp, stdin)
        for each in session.ports:
            closing.callback(each.close)
        recording = Recording(record, f"Recorded by synthrx listen {options}") if record else None
        sender = Sender(command, session.ports, seconds) if command else None
        run_listen(session, audio, recording, sender, via=via, every=every, lines=lines)
