"""Raw MIDI bytes from standard input."""

import os
import queue
import re
import sys
import threading

from receiver.errors import InputError
from receiver.run.clock import wall_time
from receiver.run.port import Arrival, Port

_CHUNK = 4096
_CHUNKS = 256  # when these are waiting, the writer is held up; nothing is lost
_NOT_RAW = re.compile(rb"MThd|[\s -~]{8}")


class StandardInput(Port):
    name = "stdin"
    polled = True

    def __init__(self) -> None:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("stdin is not a pipe or a file; send raw MIDI bytes into it, as in: sender | synthrx ...")
        self._arrivals: queue.Queue[Arrival] = queue.Queue(_CHUNKS)
        self._failure: OSError | None = None
        self._first = True
        # A thread, because Windows cannot wait on a pipe together with sockets.
        threading.Thread(target=self._pump, args=(sys.stdin.fileno(),), name="stdin", daemon=True).start()

    def read(self) -> list[Arrival]:
        if self._failure and self._arrivals.empty():
            raise InputError(f"stdin cannot be read: {self._failure.strerror}")
        arrivals: list[Arrival] = []
        size = 0
        while size < _CHUNK and not self._arrivals.empty():
            arrivals.append(arrival := self._arrivals.get())
            size += len(arrival.data)
            self.is_open = not arrival.closes
        if arrivals and self._first:
            self._first = False
            if _NOT_RAW.match(arrivals[0].data):
                self.tell("stdin takes raw MIDI bytes, and this looks like a song or a script: try `synthrx play -`")
        return arrivals

    def _pump(self, descriptor: int) -> None:
        try:
            while data := os.read(descriptor, _CHUNK):
                self._arrivals.put(Arrival(wall_time(), self.name, data))
            self._arrivals.put(Arrival(wall_time(), self.name, closes=True))
        except OSError as error:
            self._failure = error
