from receiver import Receiver
from receiver.run.setup import Setup
from receiver.run.threaded import ThreadedSession
from receiver.terminal import log as log_module
from receiver.terminal.log import Log
from receiver.terminal.status import status_lines


def logged(text, sum_every=1000.0):
    log = Log(sum_every)
    with ThreadedSession(Setup(), listeners=[log]) as session:
        session.feed(bytes.fromhex(text))
    return log


def test_a_flood_of_clock_is_counted_not_listed():
    log = logged("F8" * 5000 + "90 3C 64" + "F8" * 5000)
    rows = log.take()
    assert [row.what for row in rows] == ["F8", "90 3C 64", "F8"]
    assert rows[-1].why.startswith("9,999 more")
    assert log.totals() == "10,001 messages: 1 applied, 10,000 ignored, 0 rejected"


def test_every_clock_can_be_listed():
    assert len(logged("F8" * 50, None).take()) == 50


def test_output_that_is_not_read_is_bounded_and_owned_up_to(monkeypatch):
    monkeypatch.setattr(log_module, "MOST_WAITING", 10)
    log = logged("C0 01" * 100)
    *rows, message = log.take()
    assert len(rows) == 10 and "90 lines were not printed" in message
    assert log.outcomes["applied"] == 100


def test_the_status_says_what_holds_each_note():
    receiver = Receiver()
    receiver.receive("FE 90 30 64 B0 42 7F 90 30 00 91 3C 64 40 64 B1 40 7F 91 40 00", 61)
    receiver.advance(61.1)
    clock, state, *parts = status_lines(receiver, Log(None), None)
    assert clock.startswith("1:01")
    assert state == "Notes: 3   Sensing: on, 300 ms left   Sound: off"
    assert sorted(parts) == [
        "ch  1  [sostenuto down]  sostenuto: C3  (Acoustic Grand Piano)",
        "ch  2  [hold down]  key: C4  hold: E4  (Acoustic Grand Piano)",
    ]
