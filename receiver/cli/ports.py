from typing import Any

from receiver.cli import common, port_options


def ports(api: port_options.ApiOption = None, format: common.FormatOption = common.Format.TEXT) -> None:
    """List MIDI ports and audio outputs."""
    import json

    from receiver.audio.output import NoAudioError, list_outputs
    from receiver.files.text import printable
    from receiver.ports.driver import NoMidiError
    from receiver.ports.midi import DriverPorts, list_ports

    try:
        drivers = list_ports(api)
    except NoMidiError as error:
        drivers = [DriverPorts("", [], [], str(error))]
    try:
        outputs, problem = list_outputs(), ""
    except NoAudioError as error:
        outputs, problem = [], str(error)
    found = {
        "schema": 1,
        "midi": [driver._asdict() for driver in drivers],
        "audio": {"outputs": [output._asdict() for output in outputs], "problem": problem},
    }
    print(json.dumps(found) if format == common.Format.JSON else "\n".join(map(printable, _lines(found))))


def _lines(found: dict[str, Any]) -> list[str]:
    from receiver.ports.driver import TITLES
    from receiver.ports.midi import NO_VIRTUAL_PORTS

    lines = []
    working = [driver for driver in found["midi"] if not driver["problem"]]
    for driver in working:
        for kind, option in (("inputs", "--port"), ("outputs", "--reply-to")):
            lines.append(f"{TITLES[driver['api']]} MIDI {kind} (for {option}):")
            lines += [f"  {name}" for name in driver[kind] or ["none"]]
        if driver["api"] == "winmm":
            lines.append(NO_VIRTUAL_PORTS)
    lines += [driver["problem"] for driver in found["midi"] if driver["problem"]]
    if not working:
        lines.append("With no MIDI driver, use: synthrx listen --tcp PORT, or --stdin")
    lines += ["", "Audio outputs (for --output):"]
    for output in found["audio"]["outputs"]:
        kind = "mono" if output["channels"] == 1 else f"{output['channels']} channels"
        default = ", default" if output["is_default"] else ""
        lines.append(
            f"  {output['number']}  {output['name']} ({output['driver']}, {kind}, {output['rate']} Hz{default})"
        )
    return [*lines, f"  {problem}"] if (problem := found["audio"]["problem"]) else lines
