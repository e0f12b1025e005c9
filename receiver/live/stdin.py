"""Raw MIDI bytes from standard input."""

import os
import queue
import sys
import threading

from receiver.errors import InputError
from receiver.live.source import Arrival, Source, clock

_CHUNK = 4096
_CHUNKS = 256  # when these are waiting, the writer is held up; nothing is lost


class StandardInput(Source):
    name = "stdin"
    polled = True

    def __init__(self) -> None:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("stdin is not a pipe or a file; send raw MIDI bytes into it, as in: sender | synthrx ...")
        self._arrivals: queue.Queue[Arrival | OSError] = queue.Queue(_CHUNKS)
        # A thread, because Windows cannot wait on a pipe together with sockets.
        threading.Thread(target=self._pump, args=(sys.stdin.fileno(),), name="stdin", daemon=True).start()

    def read(self) -> list[Arrival]:
        arrivals: list[Arrival] = []
        size = 0
        while size < _CHUNK and not self._arrivals.empty():
            if isinstance(self._arrivals.queue[0], OSError) and arrivals:
                break
            arrival = self._arrivals.get()
            if isinstance(arrival, OSError):
                raise InputError(f"stdin has gone: {arrival.strerror}")
            arrivals.append(arrival)
            size += len(arrival.data)
            self.ended = arrival.closes
        return arrivals

    def _pump(self, descriptor: int) -> None:
        try:
            while data := os.read(descriptor, _CHUNK):
                self._arrivals.put(Arrival(clock(), self.name, data))
            self._arrivals.put(Arrival(clock(), self.name, closes=True))
        except OSError as error:
            self._arrivals.put(error)
