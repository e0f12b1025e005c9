"""How much a page may ask of the panel. docs/panel.md states these."""

from collections.abc import Callable

LARGEST_UPLOAD = 8 * 2**20
LARGEST_COMMAND = 1 << 16  # bytes

MOST_STUDENTS = 60
LARGEST_STUDENT_COMMAND = 256  # characters
COMMANDS_A_SECOND = 200  # from one student; well above two hands and a wheel
_CHARACTERS_A_COMMAND = 50  # a line of hex holds several messages
_MOST_BY_LENGTH = 10
_HEAVY_SECONDS = 0.001  # of the processor; a note takes a fraction of this
_SHARE = 0.1  # of the processor, which one student's heavy commands may take


class RateLimit:
    """A token bucket that holds one second's commands."""

    def __init__(self, wall: Callable[[], float]) -> None:
        self._wall = wall
        self._left, self._filled_at = float(COMMANDS_A_SECOND), wall()

    def allow(self, length: int) -> bool:
        """Whether one more command is within the limit. If so, it is counted, by its length in characters."""
        now = self._wall()
        self._left = min(self._left + (now - self._filled_at) * COMMANDS_A_SECOND, COMMANDS_A_SECOND)
        self._filled_at = now
        if self._left < 0:
            return False
        self._left -= min(1 + length // _CHARACTERS_A_COMMAND, _MOST_BY_LENGTH)
        return True


def pause_after(work: float) -> float:
    """The seconds that a student's next command waits after one that took `work` seconds, such as a line of resets."""
    return work * (1 / _SHARE - 1) if work > _HEAVY_SECONDS else 0.0
