"""Gives steps to a receiver: one step, or a whole file at once with no clock."""

from collections.abc import Iterator
from contextlib import nullcontext

from receiver.errors import InputError
from receiver.events import Event
from receiver.files.stream import Step, Stream
from receiver.instrument import Receiver


def dispatch(receiver: Receiver, step: Step, time: float, stream: Stream | None = None) -> list[Event]:
    """Give one step to a receiver. The step is the origin of its events. With `stream`, an error names its place."""
    if step.closes:
        return receiver.advance(time) + receiver.disconnect(step.port)
    if step.gesture is None:
        return receiver.receive(step.data, time, origin=step, port=step.port)
    try:
        return receiver.operate(step.gesture, time, origin=step)
    except InputError as error:
        if stream is None:
            raise
        raise InputError(f"{stream.name}: {stream.place(step)}: {error}") from error


def run(receiver: Receiver, stream: Stream) -> Iterator[Event]:
    """All events of a stream, lazily, so that a reader sees the receiver's state as each step left it."""
    with nullcontext() if stream.timed else receiver.untimed():
        for step in stream.steps:
            yield from dispatch(receiver, step, step.time, stream)
    yield from receiver.finish(stream.duration)


def load(receiver: Receiver, setup: Stream) -> list[Event]:
    """Apply a set-up file all at once, with no timing rules and with memory protect lifted."""
    with receiver.untimed(loading=True):
        events = [event for step in setup.steps for event in dispatch(receiver, step, receiver.time, setup)]
        ports = dict.fromkeys(step.port for step in setup.steps)
        return events + [event for port in ports for event in receiver.disconnect(port)]
