"""What a new note does to the voices before it: assign mode, mono mode and Portamento Control."""

import pytest

from receiver import Receiver
from receiver.events import Damped, NoteEnded, NoteStarted, Notice
from tests.support.receiving import after, keys, last, of, roland

CASIO, FP30, DX7S = "casio-pl40r", "roland-fp30", "yamaha-dx7s"
SINGLE, MONO = roland("40 11 14 00"), "B0 7E 01"


def starts(events):
    """For each note: its key, the key that it glides from, and the key whose voice it takes over."""
    return [
        (each.note.key, each.glide_from, each.takes_over and each.takes_over.key) for each in of(NoteStarted, events)
    ]


@pytest.mark.parametrize(("setup", "ending", "damped"), [("", "released", []), (SINGLE, "cut", [(60, True)])])
def test_single_assign_mode_cuts_the_earlier_voice_of_a_key_and_multi_lets_it_ring(setup, ending, damped):
    """SC-8850 p. 238."""
    events = after(f"{setup} 90 3C 64", FP30).receive("90 3C 64")
    assert [each.ending for each in of(NoteEnded, events)] == [ending]
    assert [(each.key, each.at_once) for each in of(Damped, events)] == damped


@pytest.mark.parametrize(("setup", "damped"), [("", [(38, True)]), (roland("40 10 14 02"), [])])
def test_the_drum_part_begins_in_single_assign_mode(setup, damped):
    events = after(f"{setup} 99 26 64", FP30).receive("99 26 64")
    assert [(each.key, each.at_once) for each in of(Damped, events)] == damped


def test_a_drum_that_receives_note_off_is_let_go_and_not_cut():
    receiver = after(roland("41 07 26 01") + "99 26 64 24 64", FP30)
    assert [(each.key, each.at_once) for each in of(Damped, receiver.receive("89 26 00 24 00"))] == [(38, False)]


@pytest.mark.parametrize(("device", "taken", "sounding"), [(FP30, 60, [64]), (CASIO, None, [60, 64])])
def test_portamento_control_takes_over_a_sounding_voice_only_where_the_manual_says_so(device, taken, sounding):
    """F-120R p. 3 does; the PL-40R's A-25 gives only the source note. Either way it is for one note."""
    receiver = after("90 3C 64 B0 54 3C", device)
    assert starts(receiver.receive("90 40 64")) == [(64, 60, taken)]
    assert keys(receiver) == sounding
    assert starts(receiver.receive("90 43 64")) == [(67, None, None)]


def test_a_voice_that_is_taken_over_is_not_cut_and_needs_no_second_voice():
    receiver = after(f"{SINGLE} 91 30 64 90 3C 64 B0 54 3C", FP30, polyphony=2)
    assert of(Damped, receiver.receive("90 40 64")) == []
    assert keys(receiver) == [48, 64]


@pytest.mark.parametrize(
    ("device", "played", "expected"),
    [
        (FP30, "90 3C 64 40 64 40 00", [(60, None, None), (64, None, None)]),
        (DX7S, "90 3C 64 40 64 40 00", [(60, None, None), (64, None, 60), (60, None, 64)]),
        (DX7S, "B0 40 7F 90 3C 64 3C 00 40 64", [(60, None, None), (64, None, None)]),  # its key was up
    ],
)
def test_in_mono_mode_the_dx7s_joins_overlapping_keys_and_the_fp30_strikes_each(device, played, expected):
    events = after(f"{MONO} B0 41 00", device).receive(played)
    assert starts(events) == expected


def test_a_legato_voice_glides_back_to_the_key_that_is_still_down():
    receiver = after(f"{MONO} B0 41 7F 90 3C 50 40 64", DX7S)
    events = receiver.receive("80 40 00")
    assert starts(events) == [(60, 64, 64)]
    assert [note.velocity for note in receiver.sounding] == [0x50]


@pytest.mark.parametrize(
    ("before", "message", "said", "not_said"),
    [
        ("", "90 3C 64", "C4 starts", "glides"),
        ("90 3C 64", "80 3C 00", "C4 ends", "rings"),
        ("B0 40 7F 90 3C 64", "80 3C 00", "rings on under Hold 1", "channel"),
        ("B0 40 7F 90 3C 64", "B0 7B 00", "C4 rings on under Hold 1", "sostenuto"),
        ("90 3C 64", "B0 42 7F", "it catches C4", "no more"),
        ("", "B0 42 7F", "catches nothing", "no more"),
        ("90 3C 64 B0 42 7F 90 40 64", "B0 42 7F", "catches no more keys", "E4"),
        ("B0 40 7F 90 3C 64 3C 00 40 64 40 00 43 64", "B0 40 00", "2 notes end", "down"),
        ("", "B0 43 7F", "on", "sustain"),
        ("", "B0 07 50", "= 80", "outside"),
    ],
)
def test_a_verdict_says_what_became_of_the_notes(before, message, said, not_said):
    receiver = Receiver()
    receiver.receive(before)
    why = last(receiver.receive(message)).why
    assert said in why and not_said not in why, why


def test_a_part_that_is_at_its_reserve_keeps_its_voices():
    """The FP-30's part 3 has a reserve of 4, and part 1 has none (p. 11)."""
    receiver = after("92 30 64 31 64 32 64 33 64 90 3C 64 3E 64", FP30, polyphony=5)
    assert keys(receiver) == [0x30, 0x31, 0x32, 0x33, 0x3E]


def test_a_key_that_is_struck_again_under_sostenuto_is_held_by_both():
    receiver = after("90 3C 64 B0 42 7F 80 3C 00 90 3C 64")
    assert [note.held_by for note in receiver.sounding] == [("key", "sostenuto")]
    receiver.receive("B0 42 00")
    assert [note.held_by for note in receiver.sounding] == [("key",)]


@pytest.mark.parametrize(("key", "limits"), [(47, ["key_low"]), (48, []), (72, []), (73, ["key_high"])])
def test_the_limits_of_a_key_range_play_and_a_key_beyond_names_its_limit(key, limits):
    events = Receiver(FP30, settings={"key_low": 48, "key_high": 72}).receive(f"90 {key:02X} 64")
    assert [notice.parameter for notice in of(Notice, events)] == limits
