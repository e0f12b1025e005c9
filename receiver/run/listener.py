"""What can follow a live session."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from receiver.events import Event
from receiver.run.port import Arrival

if TYPE_CHECKING:
    from receiver.run.session import Session


class Listener:
    """Override what you need. Calls come on the session's thread: they may read the receiver, and must not wait."""

    @property
    def busy(self) -> bool:
        """True asks a session whose input has ended to run on a little."""
        return False

    def started(self, session: Session) -> None:
        """Comes first, and again whenever `session.receiver` has been swapped."""

    def arrived(self, time: float, arrival: Arrival) -> None:
        """The raw input, with the time that the receiver was given. Its events follow."""

    def heard(self, events: Sequence[Event]) -> None:
        """The receiver stands as these events left it."""

    def tick(self) -> None:
        """Comes after each burst of input, and at least 50 times a second."""

    def close(self) -> None:
        """Comes last, however the session ended."""
