"""Helpers for tests of live sessions."""

import re
import socket

from receiver.events import Received
from receiver.run.listener import Listener
from tests.support.waiting import PATIENCE

IDENTITY_REQUEST = "F0 7E 7F 06 01 F7"
FP30_IDENTITY = "F0 7E 10 06 02 41 42 00 00 20 00 01 00 00 F7"


class Collector(Listener):
    def __init__(self):
        self.events = []

    def heard(self, events):
        self.events += events

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def messages(self):
        return [event.data.hex(" ").upper() for event in self.of(Received)]


def tcp_port(listen):
    """The port that a running `listen --tcp 0` has picked."""
    listen.expect("Listening as")
    return int(re.search(r"127\.0\.0\.1:(\d+)", listen.err)[1])


def connect(port):
    connection = socket.create_connection(("127.0.0.1", port), PATIENCE)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection
