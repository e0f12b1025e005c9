"""Runs files through a receiver. Every command that reads a file starts here."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext

from receiver.errors import InputError
from receiver.events import Event
from receiver.files.stream import Step, Stream
from receiver.instrument import Receiver


def run(receiver: Receiver, stream: Stream, before: Iterable[Stream] = ()) -> Iterator[Event]:
    """All events of a stream, lazily, so that a reader sees the receiver's state as each step left it."""
    for setup in before:
        yield from load(receiver, setup)
    with nullcontext() if stream.timed else receiver._untimed():
        for step in stream.steps:
            yield from take_step(receiver, stream, step, step.time)
    yield from receiver.finish(stream.duration)


def load(receiver: Receiver, setup: Stream) -> list[Event]:
    """Apply a set-up file all at once, with no timing rules and with memory protect lifted."""
    with receiver._untimed(loading=True):
        events = [event for step in setup.steps for event in take_step(receiver, setup, step, receiver.time)]
        ports = dict.fromkeys(step.port for step in setup.steps)
        return events + [event for port in ports for event in receiver.disconnect(port)]


def take_step(receiver: Receiver, stream: Stream, step: Step, time: float) -> list[Event]:
    if step.closes:
        return receiver.advance(time) + receiver.disconnect(step.port)
    if step.gesture is None:
        return receiver.receive(step.data, time, origin=step, port=step.port)
    try:
        return receiver.operate(step.gesture, time, origin=step)
    except InputError as error:
        raise InputError(f"{stream.name}: {stream.place(step)}: {error}") from error
