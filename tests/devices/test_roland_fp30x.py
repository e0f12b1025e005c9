"""The FP-30X, by the pages of its MIDI Implementation."""

import pytest

from receiver import Receiver
from receiver.events import NoteEnded, NoteStarted, Notice, Received
from tests.support.receiving import after, keys, last, of, roland, rpn, rules, select, sent

FP30X = "roland-fp30x"
GM1, GM2 = "F0 7E 7F 09 01 F7 ", "F0 7E 7F 09 03 F7 "


def test_p17_the_controllers_that_are_recognised():
    taken = {n for n in range(128) if last(after(rpn("00 01", "40"), FP30X).receive([0xB0, n, 1])).outcome == "applied"}
    listed = {0, 32, 1, 5, 6, 38, 7, 10, 11, *range(64, 68), *range(71, 79), 84, 91, 93, 100, 101}
    assert taken == listed | {120, 121, *range(123, 128)}


@pytest.mark.parametrize("message", ["A0 3C 10", "FE", "FF", "F8", "B0 63 01", roland("40 00 7F 00")])
def test_p4_p17_what_is_not_received(message):
    result = last(Receiver(FP30X).receive(message))
    assert (result.outcome, result.source.basis) == ("ignored", "manual")


def test_p1_p2_initial_values():
    wanted = {"volume": 100, "pan": 64, "expression": 127, "reverb_send": 40, "chorus_send": 0, "bend_range": 2}
    assert Receiver(FP30X).part(1).values.items() >= wanted.items()


@pytest.mark.parametrize(("mode", "mono"), [("7E 01", 1), ("7F 00", 0)])
def test_p4_mono_and_poly_only_lift_the_keys(mode, mono):
    receiver = after(f"90 3C 64 B0 40 7F B0 {mode}", FP30X)
    assert keys(receiver) == [60] and receiver.part(1).values["mono"] == mono
    assert [event.ending for event in of(NoteEnded, receiver.receive("B0 40 00"))] == ["released"]


@pytest.mark.parametrize(("reset", "name"), [(GM1, "Violin"), (GM2, "Slow Violin"), ("", "Slow Violin")])
def test_p4_bank_select_is_not_received_after_gm1_on(reset, name):
    assert after(reset + select(121, 1, 40), FP30X).part(1).tone.name == name


@pytest.mark.parametrize("reset", [GM1, GM2])
@pytest.mark.parametrize(("gap", "found"), [(0.049, ["too-soon-after-reset"]), (0.05, [])])
def test_p4_50_ms_after_a_reset(reset, gap, found):
    assert rules(after(reset, FP30X).receive("B0 07 01", gap)) == found


@pytest.mark.parametrize(("data", "words"), [("00", "-64 semitones"), ("7F", "+63 semitones")])
def test_p3_coarse_tuning(data, words):
    events = Receiver(FP30X).receive(rpn("00 02", data))
    assert last(events).why.endswith(words) and rules(events) == []


def test_p10_tuning_to_442_hz():
    assert "+7.85 cents" in last(Receiver(FP30X).receive("B2 64 01 65 00 06 45 26 03")).why


def test_p8_identity_reply():
    assert sent(Receiver(FP30X).receive("F0 7E 10 06 01 F7")) == ["F0 7E 10 06 02 41 19 03 00 00 1C 01 00 00 F7"]


@pytest.mark.parametrize(
    ("msb", "lsb", "pc", "name"),
    [
        *[(0, 68, 1, "Concert Piano"), (47, 65, 3, "Magical Piano"), (0, 66, 33, "A.Bass+Cymbl")],
        *[(121, 4, 39, "Hammer Bass"), (121, 3, 128, "Explosion"), (120, 0, 26, "Analog Set")],
    ],
)
def test_p10_to_p13_tone_list(msb, lsb, pc, name):
    tone = after(select(msb, lsb, pc - 1), FP30X).part(1).tone
    assert (tone.name, tone.missing, tone.source.basis) == (name, False, "manual")


def test_p10_to_p13_counts():
    tones = [tone.number.msb for tone in Receiver(FP30X).chart.tones]
    assert (tones.count(121), tones.count(120)) == (256, 9)


@pytest.mark.parametrize(
    ("pc", "key", "name"),
    [
        *[(1, 20, None), (1, 21, "TR-808 Kick 1aP"), (1, 108, "White Nz 4"), (1, 109, None), (9, 38, "Room Snr 1")],
        *[(49, 41, "Timpani F"), (57, 38, None), (57, 39, "High Q"), (57, 84, "Bubble"), (57, 85, None)],
    ],
)
def test_p13_to_p16_rhythm_sets(pc, key, name):
    events = after(select(120, 0, pc - 1, 10), FP30X).receive([0x99, key, 100])
    drum = of(NoteStarted, events)[0].note.drum
    assert (drum and drum.name, rules(events)) == (name, [] if name else ["silent-note"])


def test_a_tone_outside_the_list_is_reported_at_its_first_note():
    receiver = Receiver(FP30X)
    assert rules(receiver.receive("B0 00 05 B0 20 57 C0 59")) == []
    (notice,) = of(Notice, receiver.receive("90 3C 64 90 40 64"))
    assert (notice.rule, notice.source.basis, notice.tone.name) == ("missing-tone", "assumed", "Warm Pad")
    assert (notice.tone.asked, notice.tone.number) == ((5, 87, 89), (121, 0, 89))


def test_p1_a_bank_lsb_waits_for_program_change():
    receiver = after(select(121, 0, 40), FP30X)
    assert rules(receiver.receive("B0 20 01 90 3C 64")) == ["bank-without-program"]
    assert receiver.sounding[0].tone.name == "Violin"


@pytest.mark.parametrize("device", [FP30X, "roland-fp30"])
def test_p10_a_channel_that_had_a_kit_can_select_a_panel_tone(device):
    assert after(select(120, 0, 0) + select(0, 68, 0), device).part(1).tone.name == "Concert Piano"
    assert after(select(120, 0, 0, 10) + select(0, 0, 8, 10), device).part(10).tone.is_kit


@pytest.mark.parametrize(("number", "name"), [((0, 68, 0), "Concert Piano"), ((16, 67, 0), "Ballad Piano")])
def test_p10_a_listed_tone_can_be_selected_on_channel_10_which_is_assumed(number, name):
    receiver = after(select(*number, 10), FP30X)
    assert (receiver.part(10).tone.name, receiver.part(10).tone.missing) == (name, False)
    assert of(Received, after("", FP30X).receive(select(*number, 10)))[-1].source.basis == "assumed"
    assert after(select(number[0], 0, 0, 10), FP30X).part(10).tone.is_kit  # the list has no tone with LSB 0 there


def test_p7_key_based_controllers_are_for_one_channel():
    receiver = after(select(120, 0, 0) + select(120, 0, 0, 2) + "F0 7F 7F 0A 01 00 24 07 00 F7", FP30X)
    hits = of(NoteStarted, receiver.receive("C1 08 90 24 64 91 24 64 99 24 64"))
    assert [hit.drum for hit in hits] == [{"drum_gain": 0}, {}, {}]


@pytest.mark.parametrize(
    ("controller", "taken"), [(0x00, True), (0x1F, True), (0x20, False), (0x5F, True), (0x60, False)]
)
def test_p6_controllers_that_can_have_a_destination(controller, taken):
    assert (rules(Receiver(FP30X).receive(f"F0 7F 7F 09 03 00 {controller:02X} 00 58 F7")) == []) == taken


def test_p5_reverb_types():
    sent_types = {n: Receiver(FP30X).receive(f"F0 7F 7F 04 05 01 01 01 01 01 00 {n:02X} F7") for n in range(10)}
    assert [n for n, events in sent_types.items() if not rules(events)] == [0, 1, 2, 3, 4, 8]
