"""A mido backend: with MIDO_BACKEND=receiver.mido_backend, every port that a program opens is the simulated device.

SYNTHRX_DEVICE, SYNTHRX_SET and SYNTHRX_VIA describe a device inside the program. SYNTHRX_TCP names the port of a
`synthrx listen --tcp` to use instead. See docs/live.md.
"""

import os
import re
import socket
import sys
import threading
from functools import cache, partial

from receiver.errors import InputError
from receiver.ports.standins import mido_ports
from receiver.ports.standins.connection import Connection, tcp_connection
from receiver.ports.standins.mido_ports import get_devices

__all__ = ["IOPort", "Input", "Output", "get_devices"]

_creating = threading.Lock()


class _AnyDevice:
    """Makes a port reach the device that the environment describes. Raises `OSError`, as mido's ports do."""

    def _connect(self) -> Connection:
        names = ("SYNTHRX_TCP", "SYNTHRX_DEVICE", "SYNTHRX_SET", "SYNTHRX_VIA")
        address, *described = (os.environ.get(name, "").strip() for name in names)
        if address:
            return tcp_connection()
        try:
            with _creating:
                return _simulate(os.getpid(), *described)
        except InputError as error:
            raise OSError(f"synthrx: {error}") from error


class Input(_AnyDevice, mido_ports.Input):
    pass


class Output(_AnyDevice, mido_ports.Output):
    pass


class IOPort(Input, Output, mido_ports.IOPort):
    pass


@cache
def _simulate(_process: int, device: str, settings: str, via: str) -> Connection:
    """Starts a device that lasts as long as the program, so that it keeps its state as ports open and close."""
    from receiver.devices.loader import DEFAULT_DEVICE
    from receiver.ports.tcp import Connections, SocketClient
    from receiver.run.setup import Setup, parse_settings
    from receiver.run.threaded import ThreadedSession

    # A value may hold spaces, so a new pair begins only where a name and its "=" do.
    pairs = filter(None, re.split(r"[,\s]+(?=[^,\s=]+=|$)", settings))
    setup = Setup(device or DEFAULT_DEVICE, parse_settings(pairs, "SYNTHRX_SET"), via or None)
    port = Connections()
    session = ThreadedSession(setup, [port], tell=partial(print, file=sys.stderr))
    ours, theirs = socket.socketpair()
    port.add(theirs, SocketClient("the program"))
    connection = Connection(ours)
    session.__enter__()
    return connection
