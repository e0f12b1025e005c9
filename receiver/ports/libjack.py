"""The system's JACK library, for two things that RtMidi's Python wheels get wrong or leave out."""

import ctypes
import sys
from functools import cache

_NO_START_SERVER = 1
_Shutdown = ctypes.CFUNCTYPE(None, ctypes.c_void_p)


@cache
def load() -> ctypes.CDLL | None:
    """Call before RtMidi is imported, which then binds to this library in place of the copy in its wheel.

    That copy speaks one version of the server's protocol: supriya-midi's cannot reach JACK 1.9.21.
    """
    if sys.platform != "linux":
        return None
    try:
        library = ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
    except OSError:
        return None
    # It would print over the display. A Python function could deadlock its threads; any harmless C function will do.
    library.jack_set_error_function(ctypes.CDLL(None).strlen)
    library.jack_client_open.restype = ctypes.c_void_p
    return library


class ServerWatch:
    """Notices when the server stops. RtMidi does not: it goes on listing the ports that there were."""

    def __init__(self, name: str) -> None:
        self.stopped = False
        self._library = load()
        self._callback = _Shutdown(lambda _: setattr(self, "stopped", True))
        self._client = ctypes.c_void_p()
        if self._library:
            for _ in range(3):  # on a busy machine, a running server now and then turns a client away
                self._client.value = self._library.jack_client_open(name.encode(), _NO_START_SERVER, None)
                if self._client:
                    self._library.jack_on_shutdown(self._client, self._callback, None)
                    break

    def close(self) -> None:
        if self._library and self._client:
            self._library.jack_client_close(self._client)
            self._client.value = None
