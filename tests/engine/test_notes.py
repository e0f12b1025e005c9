"""Keys and pedals, on the Casio. Pages are the PL-40R manual's."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from receiver import Receiver
from receiver.events import NoteEnded, NoteHeld, NoteStarted, Notice
from tests.support.receiving import after, keys, last, of, rules


@pytest.mark.parametrize("off", ["80 3C 00", "80 3C 7F", "90 3C 00"])
def test_a22_note_off_in_both_forms(off):
    assert keys(after("90 3C 64 90 40 64" + off)) == [64]


def test_a22_all_128_keys_sound():
    assert keys(after("90 00 01 90 7F 7F")) == [0, 127]


@pytest.mark.parametrize(("value", "held"), [("3F", []), ("40", [60])])
@pytest.mark.parametrize("pedal", ["40", "42"])
def test_a24_pedals_switch_at_64(pedal, value, held):
    assert keys(after(f"90 3C 64 B0 {pedal} {value} 80 3C 00")) == held


def test_a24_soft_switches_at_64_and_holds_nothing():
    assert not after("B0 43 3F").part(1).values["soft"]
    receiver = after("90 3C 64 B0 43 40 80 3C 00")
    assert receiver.part(1).values["soft"] and keys(receiver) == []


@pytest.mark.parametrize(
    ("stream", "sounding"),
    [
        ("90 3C 64 B0 40 7F 80 3C 00 90 3C 64 B0 40 00", [60]),  # the second strike's key is down
        ("90 3C 64 B0 42 50 90 40 64 B0 42 7F 80 3C 00 80 40 00", [60]),  # caught on the edge alone
        ("B0 40 7F 90 3C 64 80 3C 00 B0 42 7F B0 40 00", []),  # its key was up when sostenuto went on
        ("90 3C 64 B0 42 7F B0 40 7F 80 3C 00 B0 42 00", [60]),
        ("90 3C 64 B0 42 7F B0 40 7F 80 3C 00 B0 40 00", [60]),
        ("90 3C 64 B0 42 7F 80 3C 00 90 3C 64 80 3C 00", [60]),  # the damper is still raised
        ("90 3C 64 B0 42 7F B0 42 00", [60]),
        ("90 3C 64 90 3C 64 80 3C 00", []),
        ("90 3C 64 B1 40 7F 80 3C 00", []),
    ],
)
def test_a24_pedal_combinations(stream, sounding):
    assert keys(after(stream)) == sounding


MOVES = ["90 3C 64", "80 3C 00", "90 40 64", "80 40 00", "B0 40 7F", "B0 40 00", "B0 42 7F", "B0 42 00"]
MOVES += ["B0 43 7F", "B0 43 00", "B0 78 00", "B0 79 00", "B0 7B 00", "B0 7C 00", "B0 7D 00", "B0 7E 01", "B0 7F 00"]


@given(st.lists(st.sampled_from(MOVES), max_size=30))
def test_a24_a31_every_combination_matches_a_piano_action(moves):
    """A string rings until its damper falls, and a key, the hold pedal or the sostenuto rod keeps that up."""
    receiver, ringing, down, rod, hold, sostenuto = Receiver(), set(), set(), set(), False, False
    for move in moves:
        status, number, value = bytes.fromhex(move)
        if status == 0x90:
            ringing, down = ringing | {number}, down | {number}
        elif status == 0x80:
            down -= {number}
        elif number == 0x40:
            hold = bool(value)
        elif number == 0x42:
            rod, sostenuto = (rod if sostenuto else down & ringing) if value else set(), bool(value)
        elif number == 0x79:
            hold, sostenuto, rod = False, False, set()
        elif number in (0x7B, 0x7C, 0x7D):
            down = set()
        elif number in (0x78, 0x7E, 0x7F):
            ringing, rod = set(), set()
        ringing = ringing if hold else ringing & (down | rod)
        receiver.receive(move)
        assert keys(receiver) == sorted(ringing)


def test_a_notes_story_names_each_holder_and_page():
    events = Receiver().receive("90 3C 64 B0 42 7F B0 40 7F B0 7B 00 B0 42 00 B0 40 00")
    holders = [event.held_by for event in of(NoteHeld, events)]
    assert holders == [("key", "sostenuto"), ("hold", "sostenuto"), ("hold",)]
    assert of(NoteHeld, events)[1].source.page == "A-30"
    (ended,) = of(NoteEnded, events)
    assert (ended.ending, ended.why, ended.source.page) == ("released", "Hold 1 went up", "A-24")


def test_the_oldest_note_is_stolen_at_the_limit():
    receiver = after("90 3C 64 91 3E 64", polyphony=2)
    events = receiver.receive("92 40 64")
    assert keys(receiver) == [62, 64]
    assert [event.ending for event in of(NoteEnded, events)] == ["stolen"]
    assert rules(events) == ["polyphony-exceeded"]
    assert rules(receiver.receive("80 3C 00")) == []  # the sender could not know


@pytest.mark.parametrize("pedal", ["", "B0 40 7F"])
def test_a_repeated_short_note_steals_nothing_from_a_full_chord(pedal):
    receiver = after(pedal + "".join(f"90 {key:02X} 64 " for key in range(63)))
    events = receiver.receive("90 70 64 80 70 00" * 100)
    assert keys(receiver)[:63] == list(range(63)) and rules(events) == []


def test_drum_hits_hold_no_gate():
    receiver = after("90 3C 64", polyphony=1)
    (hit,) = of(NoteStarted, receiver.receive("B9 40 7F 99 24 64", 2.0))
    assert (hit.note.ending, hit.note.start, hit.note.end) == ("one-shot", 2.0, 2.0)
    assert keys(receiver) == [60]
    events = receiver.receive("89 24 00")
    assert last(events).outcome == "ignored" and rules(events) == []


def test_a_note_is_silent_only_if_the_level_never_rises():
    assert rules(Receiver().receive("B0 0B 00 90 3C 64 B0 0B 40 80 3C 00")) == []
    assert rules(Receiver().receive("90 3C 64 B0 07 00 80 3C 00")) == []
    receiver = Receiver()
    receiver.receive("B0 07 00 90 3C 64", 1.0)
    (notice,) = of(Notice, receiver.receive("80 3C 00", 2.0))
    assert (notice.rule, notice.time) == ("silent-note", 1.0)
