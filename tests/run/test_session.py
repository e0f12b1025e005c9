import threading

import pytest

from receiver import InputError
from receiver.events import Gesture, NoteEnded, Operated, Received, Sent, StreamEnded, TimedOut
from receiver.run import inbox
from receiver.run.clock import wall_time
from receiver.run.listener import Listener
from receiver.run.port import Arrival, Port
from receiver.run.setup import Setup
from receiver.run.threaded import ThreadedSession
from tests.support.live import Collector
from tests.support.waiting import wait_for


class Scripted(Port):
    """Stands in for a driver, whose faults and delays cannot be had on demand."""

    polled = True

    def __init__(self, *reads):
        self.reads, self.closed = list(reads), False

    def read(self):
        return self.reads.pop(0)() if self.reads else []

    def close(self):
        self.closed = True


def vanish():
    raise InputError("the port has gone")


def test_the_sensing_timeout_fires_on_the_wall_clock():
    heard = Collector()
    with ThreadedSession(Setup(), listeners=[heard]) as session:
        began = wall_time()
        session.feed(bytes.fromhex("FE 90 3C 64"))
        (timeout,) = wait_for(lambda: heard.of(TimedOut))
        assert wall_time() - began >= 0.399
        assert not heard.of(StreamEnded)
    assert timeout.time - heard.of(Received)[0].time == pytest.approx(0.4)
    assert [event.ending for event in heard.of(NoteEnded)] == ["cut"]


def test_a_delay_of_ours_is_not_a_gap_of_the_sender():
    def stall():
        began = wall_time()
        wait_for(lambda: wall_time() > began + 0.6)
        return [Arrival(began + n / 10, "port", b"\xfe") for n in range(int((wall_time() - began) * 10) + 1)]

    heard = Collector()
    with ThreadedSession(Setup(), [Scripted(lambda: [Arrival(wall_time(), "port", b"\xfe")], stall)], [heard]):
        (timeout,) = wait_for(lambda: heard.of(TimedOut))
    assert len(heard.of(Received)) >= 8
    assert timeout.silent_since == pytest.approx(heard.of(Received)[-1].time)


def test_each_sender_has_its_own_parser():
    heard = Collector()
    with ThreadedSession(Setup(), listeners=[heard]) as session:
        for sender, text in (("a", "90 3C"), ("b", "B1 07 50"), ("a", "64 3E 64"), ("b", "0A")):
            session.feed(bytes.fromhex(text), sender)
    assert heard.messages() == ["B1 07 50", "90 3C 64", "90 3E 64", "B1 0A"]
    assert heard.of(Received)[-1].outcome == "rejected"


def test_a_controller_is_worked_and_a_wrong_gesture_is_told():
    heard, told = Collector(), []
    with ThreadedSession(Setup("roland-fc200"), listeners=[heard], tell=told.append) as session:
        session.operate(Gesture("press", "kazoo"))
        session.operate(Gesture("press", "pedal2"))
        wait_for(lambda: b"\xfe" in [event.data for event in heard.of(Sent)])
    assert b"\xc0\x01" in [event.data for event in heard.of(Sent)]
    assert len(heard.of(Operated)) == 1
    assert len(told) == 1 and "no control 'kazoo'" in told[0]


def test_a_call_sees_all_that_was_fed_before_it():
    with ThreadedSession(Setup()) as session:
        session.feed(bytes.fromhex("90 3C 64"))
        assert session.call(lambda: [note.key for note in session.receiver.sounding]).result() == [60]
        with pytest.raises(InputError):
            session.call(lambda: session.receiver.part(17)).result()
    assert session.call(list).cancelled()


def test_it_ends_after_its_duration():
    heard = Collector()
    with ThreadedSession(Setup(), listeners=[heard], duration=0.1) as session:
        assert session.wait(30)
    assert heard.of(StreamEnded)[0].time >= 0.1


def test_a_full_queue_is_reported_and_a_patient_caller_loses_nothing(monkeypatch):
    monkeypatch.setattr(inbox, "LIMIT", 100)
    heard, told, gate = Collector(), [], threading.Event()
    with ThreadedSession(Setup(), listeners=[heard], tell=told.append) as session:
        wait_for(session.call(gate.wait).running)
        taken = sum(session.feed(b"\xc0\x01") for _ in range(50))
        gate.set()
        for _ in range(200):
            assert session.feed(b"\xc0\x02", wait=True)
    assert 0 < taken < 50
    assert told == [f"The input queue overflowed: {2 * (50 - taken)} bytes were lost"]
    assert heard.messages() == ["C0 01"] * taken + ["C0 02"] * 200


def test_losing_the_last_source_ends_it_in_good_order():
    heard, source = Collector(), Scripted(vanish)
    with pytest.raises(InputError, match="has gone"), ThreadedSession(Setup(), [source], [heard]) as session:
        assert session.wait(30)
    assert source.closed and heard.of(StreamEnded)


@pytest.mark.parametrize(("others", "persistent"), [([Scripted()], False), ([], True)])
def test_it_can_outlive_a_source(others, persistent):
    told = []
    with ThreadedSession(Setup(), [Scripted(vanish), *others], persistent=persistent, tell=told.append) as session:
        assert wait_for(lambda: told) == ["the port has gone"]
        assert not session.wait(0.1)


def test_a_listeners_fault_is_raised_and_all_is_closed():
    class Faulty(Listener):
        def tick(self):
            raise ZeroDivisionError

    source = Scripted()
    with pytest.raises(ZeroDivisionError), ThreadedSession(Setup(), [source], [Faulty()]) as session:
        session.wait(30)
    assert source.closed
