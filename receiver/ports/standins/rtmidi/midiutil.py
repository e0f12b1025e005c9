"""The helpers of `rtmidi.midiutil`, with the library's prompts and its order of choices."""

from __future__ import annotations

import logging
import os
from typing import Any, Sequence

from . import _rtmidi
from ._rtmidi import API_UNSPECIFIED, InvalidPortError, MidiIn, MidiOut

__all__ = (
    "get_api_from_environment",
    "list_available_ports",
    "list_input_ports",
    "list_output_ports",
    "open_midiinput",
    "open_midioutput",
    "open_midiport",
)

log = logging.getLogger("rtmidi.midiutil")


def get_api_from_environment(api: int = API_UNSPECIFIED) -> int:
    name = os.environ.get("RTMIDI_API")
    if api != API_UNSPECIFIED or name is None:
        return api
    constant = f"API_{name.upper()}"
    if not hasattr(_rtmidi, constant):
        log.warning("Ignoring unknown API '%s' in environment variable RTMIDI_API.", name.upper())
    return getattr(_rtmidi, constant, api)


def list_available_ports(ports: Sequence[str] | None = None, midiio: Any = None) -> None:
    kind = "" if ports is not None else " input" if isinstance(midiio, MidiIn) else " output"
    names = midiio.get_ports() if ports is None else ports
    title = f"Available MIDI{kind} ports:\n" if names else f"No MIDI{kind} ports found."
    print(title, *(f"[{number}] {name}" for number, name in enumerate(names)), "", sep="\n")


def list_input_ports(api: int = API_UNSPECIFIED) -> None:
    list_available_ports(midiio=MidiIn(get_api_from_environment(api)))


def list_output_ports(api: int = API_UNSPECIFIED) -> None:
    list_available_ports(midiio=MidiOut(get_api_from_environment(api)))


def open_midiport(
    port: int | str | None = None,
    type_: str = "input",
    api: int = API_UNSPECIFIED,
    use_virtual: bool = False,
    interactive: bool = True,
    client_name: str | None = None,
    port_name: str | None = None,
) -> tuple[Any, str]:
    kind = "input" if type_ == "input" else "output"
    client = (MidiIn if kind == "input" else MidiOut)(get_api_from_environment(api), client_name)
    names = client.get_ports()
    question = f"Do you want to create a virtual MIDI {kind} port? (y/N) "
    if port is None and (use_virtual or (interactive and input(question).strip().lower() in ("y", "yes"))):
        port_name = port_name or f"Virtual MIDI {kind}"
        return client.open_virtual_port(port_name), port_name
    number = _number(port)
    if number is None and isinstance(port, str):
        number = next((place for place, name in enumerate(names) if port in name), None)
        if number is None:
            log.warning("No port matching '%s' found.", port)
    while number is None or not 0 <= number < len(names):
        if not interactive:
            raise InvalidPortError("Invalid port.")
        list_available_ports(names)
        number = _number(input(f"Select MIDI {kind} port (Control-C to exit): "))
    port_name = port_name or names[number]
    return client.open_port(number, port_name), port_name


def open_midiinput(port: int | str | None = None, *arguments: Any, **options: Any) -> tuple[Any, str]:
    return open_midiport(port, "input", *arguments, **options)


def open_midioutput(port: int | str | None = None, *arguments: Any, **options: Any) -> tuple[Any, str]:
    return open_midiport(port, "output", *arguments, **options)


def _number(port: Any) -> int | None:
    try:
        return int(port)
    except (TypeError, ValueError):
        return None
