"""A JACK client that appends two ports' audio to a file as float32 frames: jack_capture.py FILE LEFT RIGHT."""

import ctypes
import signal
import sys
import time
from pathlib import Path

import numpy as np

_AUDIO, _IS_INPUT, _NO_START_SERVER = b"32 bit float mono audio", 1, 1


class Tap:
    """Calls `take(first_frame, block)` in each cycle. Written on libjack, it shares no code with the product."""

    def __init__(self, take):
        self._jack = jack = ctypes.CDLL("libjack.so.0")
        jack.jack_client_open.restype = jack.jack_port_register.restype = ctypes.c_void_p
        jack.jack_port_get_buffer.restype = ctypes.POINTER(ctypes.c_float)
        jack.jack_port_name.restype = ctypes.c_char_p
        jack.jack_frames_since_cycle_start.restype = jack.jack_last_frame_time.restype = ctypes.c_uint32
        self._client = ctypes.c_void_p(jack.jack_client_open(b"tap", _NO_START_SERVER, None))
        assert self._client, "no JACK server"
        flags = ctypes.c_ulong(_IS_INPUT), ctypes.c_ulong(0)
        self._ports = [ctypes.c_void_p(jack.jack_port_register(self._client, n, _AUDIO, *flags)) for n in (b"l", b"r")]

        def process(frames, _):
            sides = [ctypes.string_at(jack.jack_port_get_buffer(port, frames), 4 * frames) for port in self._ports]
            take(jack.jack_last_frame_time(self._client), np.frombuffer(b"".join(sides), np.float32).reshape(2, -1).T)
            return 0

        self._process = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_uint32, ctypes.c_void_p)(process)
        jack.jack_set_process_callback(self._client, self._process, None)
        jack.jack_activate(self._client)

    def connect(self, sources):
        for source, port in zip(sources, self._ports, strict=True):
            while self._jack.jack_connect(self._client, source.encode(), self._jack.jack_port_name(port)):
                time.sleep(0.005)

    def now(self):
        """The server's frame count at this moment. `jack_frame_time` is a smoothed guess, which xruns throw off."""
        jack, client = self._jack, self._client
        since = min(jack.jack_frames_since_cycle_start(client), jack.jack_get_buffer_size(client))
        return jack.jack_last_frame_time(client) + since

    def close(self):
        self._jack.jack_client_close(self._client)


def main(path, *sources):
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with Path(path).open("wb", buffering=0) as file:
        tap = Tap(lambda _, block: file.write(block.tobytes()))
        try:
            print("ready", flush=True)
            tap.connect(sources)
            print("connected", flush=True)
            sys.stdin.read()
        finally:
            tap.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
