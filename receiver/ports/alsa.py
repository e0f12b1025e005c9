"""The ALSA sequencer's device, for what RtMidi leaves out: room for long input, a count of losses, and long output.

RtMidi does not show its handle, so we use the file descriptor that it has opened. The layouts are those of Linux's
<sound/asequencer.h>.
"""

import os
import re
import struct
import sys
from contextlib import suppress
from pathlib import Path

_POOL = struct.Struct("6i64x")  # client, output size, input size, output room, free output, free input
_EVENT = struct.Struct("=4B8x4BI8x")  # type, flags, tag, queue; source and destination; length of the data after it
_GET_CLIENT_ID, _SET_POOL = 0x80045301, 0x4058534C
_SYSEX, _VARIABLE_LENGTH, _DIRECT, _SUBSCRIBERS, _ANY_PORT = 130, 4, 253, 254, 253
_LARGEST_POOL = 2000  # cells of 28 bytes. The default of 200 holds one DX7 bank, and not two


def open_descriptors() -> set[int]:
    """This process's open sequencer clients."""
    found = set()
    with suppress(OSError):
        for link in Path("/proc/self/fd").iterdir():
            with suppress(OSError):
                if link.readlink() == Path("/dev/snd/seq"):
                    found.add(int(link.name))
    return found


class SequencerClient:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        (self._number,) = struct.unpack("i", self._control(_GET_CLIENT_ID, bytes(4)))

    def enlarge_input(self) -> None:
        """Call before a port opens. The kernel leaves alone a size that is given as 0."""
        self._control(_SET_POOL, _POOL.pack(self._number, 0, _LARGEST_POOL, 0, 0, 0))

    def overruns(self) -> int:
        """How often input was lost because the buffer was full."""
        try:
            clients = Path("/proc/asound/seq/clients").read_text("utf-8", "replace")
        except OSError:
            return 0
        ours = re.search(rf"^Client +{self._number} :.*\n(?: .*\n)*", clients, re.MULTILINE)
        failures = ours and re.search(r"Input pool.*?Alloc failures *: (\d+)", ours[0], re.DOTALL)
        return int(failures[1]) if failures else 0

    def send_sysex_part(self, data: bytes) -> None:
        """Sends any part of a SysEx message, from the client's only port."""
        header = _EVENT.pack(_SYSEX, _VARIABLE_LENGTH, 0, _DIRECT, self._number, 0, _SUBSCRIBERS, _ANY_PORT, len(data))
        os.write(self._descriptor, header + data)

    def _control(self, request: int, argument: bytes) -> bytes:
        if sys.platform == "linux":
            import fcntl

            return fcntl.ioctl(self._descriptor, request, argument)
        else:  # noqa: RET505 (mypy skips by platform only in this form)
            raise OSError("there is no ALSA")
