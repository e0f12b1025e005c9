"""What a note carries of its tone, what the synth is told, and how a chart is asked for its tones."""

import pytest

from receiver import Receiver, trace
from receiver.audio.performer import make_performer
from receiver.events import NoteStarted, ToneNumber
from tests.support.receiving import after, last, of, select


def commands(device, text):
    receiver = Receiver(device)
    performer = make_performer(receiver)
    return [command for event in of(NoteStarted, receiver.receive(text)) for command in performer.commands(event)]


def test_a_sounding_note_keeps_its_tone():
    receiver = after("C0 28 90 3C 64 C0 49")
    assert (receiver.sounding[0].tone.name, receiver.part(1).tone.name) == ("Violin", "Flute")
    (start,) = make_performer(receiver).commands(NoteStarted(0, receiver.sounding[0]))
    assert start.program == 40


def test_with_no_list_the_names_are_assumed_and_nothing_is_missing():
    tone = after(select(5, 87, 40)).part(1).tone
    assert (tone.name, tone.missing, tone.source.basis) == ("Violin", False, "assumed")


def test_a_bank_that_counts_as_zero_is_still_what_was_asked():
    tone = after("B9 00 7F C9 08").part(10).tone
    assert (tone.asked, tone.number) == ((127, 0, 8), (0, 0, 8))


@pytest.mark.parametrize(
    ("device", "number", "played"),
    [
        *[("sc55", (9, 0, 24), (24, 8)), ("sc55", (127, 0, 72), (73, 0)), ("fp30x", (5, 87, 89), (89, 0))],
        *[("fp30x", (121, 1, 123), (123, 1)), ("mu50", (64, 0, 33), (122, 2)), ("pl40r", (8, 0, 4), (4, 8))],
    ],
)
def test_the_synth_plays_what_the_chart_chose(device, number, played):
    (start,) = commands(device, select(*number) + "90 3C 64")
    assert (start.program, start.variation) == played


def test_an_xg_drum_is_played_by_its_general_midi_key():
    assert [(hit.kit, hit.drum) for hit in commands("mu50", "99 1E 64 99 19 64 99 26 64")] == [
        (0, 85),
        (40, 38),
        (0, 38),
    ]
    assert commands("gm", "99 1E 64") == []


def test_a_chart_can_be_asked_for_its_tones():
    piano, module = Receiver("fp30x").chart.tones, Receiver("mu50").chart.tones
    assert piano.find(ToneNumber(5, 87, 89)) is None
    assert piano.nearest(module.find(ToneNumber(127, 0, 8), kit=True)).number == (120, 0, 8)
    assert module.nearest(piano.find(ToneNumber(121, 2, 122))).number == (64, 0, 33)  # both have a Thunder
    assert module.nearest(piano.find(ToneNumber(0, 68, 0))).number == (0, 0, 0)
    assert piano.is_complete and not Receiver().chart.tones.is_complete


def test_the_trace_gives_names_beside_the_numbers():
    assert "Violin" in last(Receiver().receive("C0 28")).why
    assert "Acoustic Snare" in last(Receiver().receive("99 26 64")).why
    assert "sustain pedal" in last(Receiver().receive("B0 40 7F")).why
    assert trace(b"90 3C 64", "dx7s").as_dict()["parts"][0]["tone"] == "INIT VOICE"
