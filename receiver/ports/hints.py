"""Says why a sender may have failed or sent nothing, from the log that its stand-ins kept.

Each line of the log is an action and a detail, such as "listed python-rtmidi" or "no-port 3".
"""

import sys
from collections.abc import Iterable, Sequence


def find_hint(log: Iterable[str], names: Sequence[str], real_port: str | None, *, has_sent: bool) -> str:
    """`names` are the outputs that the stand-ins listed. Empty if the log shows nothing that concerns MIDI ports."""
    did: dict[str, list[str]] = {}
    for line in log:
        action, _, detail = line.partition(" ")
        did.setdefault(action, []).append(detail)
    offered = ", ".join(map(repr, names))
    if "no-port" in did:
        asked = f"It asked for port number {did['no-port'][0]}, and the list has only {offered}"
        return f"{asked}: give --port-name once for each port that it expects"
    if "not-open" in did:
        return f"It sent with {did['not-open'][0]} to an output that was not open"
    if "F0" in did.get("ignored", ()):
        return "The instrument replied with SysEx, but the sender's input was not set to accept SysEx"
    if has_sent:
        return ""
    if "output" in did:
        return f"It opened an output with {did['output'][0]}, and sent nothing there"
    if "input" in did:
        return f"It opened only an input, with {did['input'][0]}; an input gets the instrument's replies and no more"
    if "listed" in did:
        listed = f"It listed the ports with {did['listed'][0]}, and opened none"
        return f"{listed}: if it looks for another name than {offered}, give that with --port-name"
    if "unsupported" in did:
        return f"It imported {did['unsupported'][0]}, which has no stand-in; {other_ways(real_port)}"
    if "loaded" in did:
        return f"It loaded {did['loaded'][0]}, and opened no port"
    if "started" in did:
        return (
            f"{' and '.join(dict.fromkeys(did['started']))} loaded no MIDI library that has a stand-in, and no page "
            f"used the script at SYNTHRX_WEB_MIDI; {other_ways(real_port)}"
        )
    return (
        "No stand-in was loaded: they need Python 3.8 or Node, and a command that keeps our PYTHONPATH or NODE_OPTIONS"
        f"; {other_ways(real_port)}"
    )


def has_crashed(log: Iterable[str]) -> bool:
    """Whether a Python or Node program ended with an uncaught exception."""
    return any(line.startswith("crashed ") for line in log)


def other_ways(real_port: str | None) -> str:
    """What a sender can do without a stand-in."""
    socket = "send raw bytes to the socket at SYNTHRX_TCP"
    if real_port:
        return f"it can open the MIDI port {real_port!r} (SYNTHRX_PORT), or {socket}"
    lack = "Windows has no virtual MIDI ports" if sys.platform == "win32" else "there is no MIDI driver"
    return f"{lack}, but it can {socket}"
