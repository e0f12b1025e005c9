"""Runs a stream only as far as a trace needs it."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace

from receiver.events import Event
from receiver.files import Stream
from receiver.instrument import Receiver
from receiver.run.playback import dispatch, run


def split_run(receiver: Receiver, stream: Stream, end: float | None) -> tuple[Iterator[Event], Iterator[Event]]:
    """The events up to `end`, and those after it. Both are lazy, so what is not read is not run."""
    if end is None or end >= stream.duration:
        return run(receiver, stream), iter(())

    def until_end() -> Iterator[Event]:
        with nullcontext() if stream.timed else receiver.untimed():
            for step in early:
                yield from dispatch(receiver, step, step.time, stream)
        yield from receiver.advance(end)

    early = [step for step in stream.steps if step.time <= end]
    return until_end(), run(receiver, replace(stream, steps=stream.steps[len(early) :]))


def until_notes_end(receiver: Receiver, later: Iterable[Event]) -> list[Event]:
    """As many of the later events as it takes to tell how the notes that sound now come to an end."""
    waiting, events = receiver.sounding, []
    for event in later if waiting else ():
        events.append(event)
        while waiting and waiting[-1].end is not None and waiting[-1].end < event.time:
            waiting.pop()
        if not waiting:
            break
    return events
