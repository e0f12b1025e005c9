"""`ReplyOutput`: a driver's output for the device's replies, within that driver's limits on long messages."""

from collections import deque
from collections.abc import Callable

from receiver.errors import InputError
from receiver.ports.driver import Client
from receiver.run.clock import wall_time

_LONGEST_ON_JACK = 16_379  # RtMidi's ring buffer, less the message's length
_PART = 256  # bytes of SysEx in one ALSA event, as the kernel's own ports send them
_CABLE_BYTES_PER_SECOND = 3125
_MOST_WAITING = 1024  # parts and messages


class ReplyOutput:
    """Sends replies. One that cannot be sent is reported, and the output stays in use.

    On ALSA a long SysEx goes in parts, at a cable's speed. As one event it would be too large for a receiver's buffer:
    about 5,500 bytes in a program, and 4,096 in a hardware port.
    """

    def __init__(self, client: Client, port: str | None, tell: Callable[[str], None]) -> None:
        self.client = client
        self.port = port  # that it is connected to; None if it is virtual
        self._tell = tell
        self._waiting: deque[tuple[bytes, bool]] = deque()  # with whether it is only a part
        self._free_at = 0.0
        self._last_problem = ""

    def send(self, message: bytes) -> None:
        if self.client.api == "jack" and len(message) > _LONGEST_ON_JACK:
            self._tell(
                f"A reply of {len(message):,} bytes is too long for a JACK port, and is lost there; --tcp carries it"
            )
        elif len(self._waiting) >= _MOST_WAITING:
            self._report("Replies are asked for faster than a MIDI cable carries them, so some are lost")
        elif self.client.sequencer and len(message) > _PART:
            self._waiting += ((message[start : start + _PART], True) for start in range(0, len(message), _PART))
        else:
            self._waiting.append((message, False))
        self.flush()

    def flush(self) -> None:
        """Sends what is due. Call it often."""
        while self._waiting and wall_time() >= self._free_at:
            data, is_part = self._waiting.popleft()
            try:
                if is_part and self.client.sequencer:
                    self._free_at = wall_time() + len(data) / _CABLE_BYTES_PER_SECOND
                    self.client.sequencer.send_sysex_part(data)
                else:
                    self.client.send(data)
            except InputError as error:
                self._report(f"A reply was lost: {error}")
            except OSError as error:
                self._report(f"A reply was lost, because its receiver takes no more: {error.strerror}")

    def _report(self, problem: str) -> None:
        if problem != self._last_problem:
            self._last_problem = problem
            self._tell(problem)
