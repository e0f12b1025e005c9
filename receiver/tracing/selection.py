"""The filters of `synthrx trace`."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from receiver.chart.toml_table import fold, offer
from receiver.errors import InputError
from receiver.events import Event, NoteStarted, Received, Sent, Upstream
from receiver.wire.names import TITLES, channel_of, kind_of


class Selection(NamedTuple):
    """An empty collection, or None, lets everything through."""

    channels: Collection[int] = ()
    kinds: Collection[str] = ()
    outcomes: Collection[str] = ()
    start: float | None = None
    end: float | None = None

    @property
    def by_time_alone(self) -> bool:
        return not (self.channels or self.kinds or self.outcomes)

    def covers(self, time: float) -> bool:
        return (self.start is None or self.start <= time) and (self.end is None or time <= self.end)

    def keeps(self, event: Event) -> bool:
        if isinstance(event, Upstream):
            return self.keeps(event.event)
        if isinstance(event, NoteStarted):  # a note counts for as long as it sounds
            note = event.note
            within = (self.end is None or note.start <= self.end) and (
                note.end is None or note.end >= (self.start or 0)
            )
            return within and (not self.channels or note.channel in self.channels)
        if not isinstance(event, Received | Sent):
            return self.covers(event.time) and not (self.kinds or self.outcomes)
        return (
            self.covers(event.time)
            and (not self.channels or channel_of(event.data) in self.channels)
            and (not self.kinds or kind_of(event.data) in self.kinds)
            and (not self.outcomes or (isinstance(event, Received) and event.outcome in self.outcomes))
        )


def parse_kinds(texts: Iterable[str]) -> set[str]:
    kinds = {fold(word) for text in texts for word in text.split(",")}
    for kind in sorted(kinds - TITLES.keys()):
        raise InputError(f"--type {kind}: not a message type; {offer(kind, TITLES)}")
    return kinds
