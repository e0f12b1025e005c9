"""A virtual MIDI instrument that follows a real one's implementation chart. See docs/python.md."""

TYPE_CHECKING = False  # not from typing: this module is on the start-up path of every pytest run
if TYPE_CHECKING:
    from receiver import events
    from receiver.audio.offline import render
    from receiver.errors import InputError
    from receiver.instrument import Receiver
    from receiver.tracing import Trace, trace

__all__ = ["InputError", "Receiver", "Trace", "events", "render", "trace"]

_HOMES = {
    "InputError": "errors",
    "Receiver": "instrument",
    "Trace": "tracing",
    "trace": "tracing",
    "render": "audio.offline",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that tracing and checking never load numpy."""
    from importlib import import_module

    if name == "events":
        return import_module("receiver.events")
    if name not in _HOMES:
        raise AttributeError(f"module 'receiver' has no attribute {name!r}")
    return getattr(import_module(f"receiver.{_HOMES[name]}"), name)
