"""`PreparedSong`: a file and the device for it, made ready to be heard by `play` or `render`."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Self

from receiver.files import Stream
from receiver.instrument import Receiver
from receiver.run.audition import audition
from receiver.run.damaged_dumps import without_stray_notes
from receiver.run.loading import Tell, say_nothing
from receiver.run.session import Session
from receiver.run.setup import Setup
from receiver.run.text import minutes_and_seconds, name_channels


@dataclass(frozen=True)
class PreparedSong:
    setup: Setup
    stream: Stream
    without_bank: Setup | None = None  # for an audition: the setup before the bank was loaded

    @classmethod
    def prepare(cls, setup: Setup, stream: Stream, tell: Tell = say_nothing) -> Self:
        """A bank of sounds becomes a phrase for each sound, and a long silence at the end is left out."""
        session = Session([setup], tell=tell)
        if stream.is_dump:
            phrases = audition(session, stream)
            return cls(session.setups[0], phrases, setup)
        stream = without_stray_notes(session.receiver, stream, tell)
        if stream.ports.count > 1:
            tell(f"{stream.name}: {_ports_message(stream)}")
        if (end := stream.music_end) < stream.duration:
            rest = minutes_and_seconds(stream.duration - end)
            tell(f"{stream.name}: ends after the last sound; the {rest} of silence that follow are left out")
            stream = replace(stream, steps=[step for step in stream.steps if step.time <= end], duration=end)
        return cls(setup, stream)

    def saving_memory(self, receiver: Callable[[], Receiver]) -> AbstractContextManager[None]:
        """As `Setup.saving_memory`, but a bank that is only auditioned is left out of the memory."""
        if setup := self.without_bank:
            return setup.saving_memory(lambda: setup.switch_on().receiver)
        return self.setup.saving_memory(receiver)


def _ports_message(stream: Stream) -> str:
    shared = set(stream.ports.shared_channels)
    clash = f"share {name_channels(shared)}, so their parts are mixed up" if shared else "share no channel"
    count = stream.ports.count
    return f"is written for {count} ports, which {clash}; --file-port N (1 to {count}) plays one of them"
