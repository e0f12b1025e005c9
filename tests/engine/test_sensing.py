"""Active Sensing: the PL-40R's A-31, and the F-120R's p. 5 for the Roland."""

import pytest

from receiver import Receiver
from receiver.events import NoteEnded, StreamEnded, TimedOut
from tests.support.receiving import after, keys, of


def test_a31_nothing_happens_before_the_first_fe():
    receiver = after("90 3C 64")
    assert receiver.advance(100) == [] and keys(receiver) == [60]


def test_a31_fires_at_400_ms_with_no_further_input():
    receiver = after("FE B0 07 20 B0 0B 20 B0 40 7F 90 3C 64 95 40 64")
    assert receiver.advance(0.4) == []  # the page says "within"
    events = receiver.advance(0.4001)
    assert [(event.time, event.ending) for event in of(NoteEnded, events)] == [(0.4, "cut")] * 2
    part = receiver.part(1).summary()
    assert (part["hold"], part["expression"], part["volume"]) == (False, 127, 32)


@pytest.mark.parametrize("message", ["FE", "F8", "B5 07 00", "F0 7D F7"])
def test_a31_any_message_restarts_the_watch(message):
    receiver = after("FE 90 3C 64")
    for step in range(1, 41):
        receiver.receive(message, step * 0.25)
    assert keys(receiver) == [60]
    assert [event.time for event in of(TimedOut, receiver.advance(20))] == [10.4]


def test_a31_the_watch_is_idle_after_a_timeout():
    receiver = after("FE")
    assert len(of(TimedOut, receiver.receive("90 3C 64", 1))) == 1
    assert receiver.advance(9) == [] and keys(receiver) == [60]


@pytest.mark.parametrize(
    ("device", "gap", "survives"),
    [
        ("casio-pl40r", 0.399, True),
        ("casio-pl40r", 0.4, True),
        ("roland-fp30", 0.42, True),
        ("roland-fp30", 0.421, False),
    ],
)
def test_a_gap_of_exactly_the_limit(device, gap, survives):
    receiver = Receiver(device)
    receiver.receive("FE 90 3C 64", 0.1)
    receiver.receive("FE", 0.1 + gap)
    assert bool(receiver.sounding) == survives


@pytest.mark.parametrize(("device", "timeout"), [("casio-pl40r", 0.4), ("roland-fp30", 0.42)])
def test_time_runs_on_after_the_stream(device, timeout):
    events = list(after("FE 90 3C 64", device).finish())
    assert isinstance(events[0], StreamEnded)
    assert [event.time for event in of(NoteEnded, events)] == [timeout]
