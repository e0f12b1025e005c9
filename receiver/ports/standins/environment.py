"""What `--run` tells the stand-ins through the environment, and the log in which they answer."""

from __future__ import annotations

import os

_logged: set[str] = set()


def port_names(*, is_input: bool) -> list[str]:
    """The ports that a stand-in lists. All of them lead to the instrument."""
    listed = os.environ.get("SYNTHRX_INPUTS" if is_input else "SYNTHRX_OUTPUTS")
    return (listed or os.environ.get("SYNTHRX_PORT") or "synthrx").split("\n")


def log(action: str, detail: object = "") -> None:
    """Records what the sender tried, once. `receiver.ports.hints` explains a failure from it."""
    line = f"{action} {detail}\n"
    path = os.environ.get("SYNTHRX_LOG")
    if path and line not in _logged:
        _logged.add(line)
        try:
            with open(path, "ab") as file:
                file.write(line.encode())
        except OSError:  # the run is over, and a hint is no longer needed
            return
