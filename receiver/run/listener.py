"""`Listener`: anything that follows a session's events, such as its sound, log or recording."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from receiver.events import Event
from receiver.files import Step

if TYPE_CHECKING:
    from receiver.run.session import Session


class Listener:
    """A base class whose methods do nothing. The session calls them: they may read the receiver, and must not wait."""

    device_index = 0  # which of the session's receivers it follows

    @property
    def busy(self) -> bool:
        """True asks a session whose input has ended to run on a little."""
        return False

    def started(self, session: Session) -> None:
        """Comes first, and again whenever the devices have been switched on anew."""

    def refresh(self) -> None:
        """A seek has ended, or `session.silenced` has changed."""

    def arrived(self, step: Step) -> None:
        """The raw input from a port, with the time that the receiver was given. Its events follow."""

    def heard(self, events: Sequence[Event]) -> None:
        """New events. The receiver is in the state that they left."""

    def tick(self) -> None:
        """Comes after each burst of input, and at least 50 times a second."""

    def close(self) -> None:
        """Comes last, however the session ended."""
