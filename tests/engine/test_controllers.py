"""Controllers: receive switches, assignable controllers, key pressure, data entry, and what a timeout resets."""

import pytest

from receiver import Receiver
from receiver.events import KeyPressure, Notice, TimedOut
from tests.support.receiving import after, keys, last, nrpn, of, roland, rpn, rules

FP30, MU50, DX7S = "roland-fp30", "yamaha-mu50", "yamaha-dx7s"


@pytest.mark.parametrize("mode_message", ["B0 78 00", "B0 7B 00", "B0 7F 00"])
def test_the_control_change_switch_does_not_cover_mode_messages(mode_message):
    """FP-30 p. 1."""
    receiver = after("90 3C 64 B0 07 10", FP30, rx_control_change="off")
    assert receiver.part(1).values["volume"] == 100
    receiver.receive(mode_message)
    assert keys(receiver) == []


@pytest.mark.parametrize(
    ("settings", "message", "rule"),
    [
        ({"rx_note": "off"}, "90 3C 64", "silent-note"),
        ({"rx_pitch_bend": "off"}, "E0 00 50", "not-recognised"),
        ({"rx_program_change": "off"}, "C0 05", "not-recognised"),
        ({"1.channel": 2}, "90 3C 64", "silent-note"),
        ({"1.channel": 2}, "90 3C 00", "not-recognised"),
        ({"1.channel": 2}, "B0 07 64", "not-recognised"),
    ],
)
def test_of_the_messages_that_are_kept_out_only_a_note_on_is_a_silent_note(settings, message, rule):
    assert rules(Receiver(FP30, settings=settings).receive(message)) == [rule]


@pytest.mark.parametrize(("switched_off", "sounding"), [([], 2), (["1"], 1), (["2"], 1), (["1", "2"], 0)])
def test_a_message_for_parts_that_share_a_channel_is_applied_if_one_takes_it(switched_off, sounding):
    receiver = Receiver(FP30, settings={"2.channel": 1} | {f"{part}.rx_note": "off" for part in switched_off})
    assert last(receiver.receive("90 3C 64")).outcome == ("applied" if sounding else "ignored")
    assert keys(receiver) == [60] * sounding


@pytest.mark.parametrize(
    ("setup", "number", "values"),
    [
        ("", 0x10, (0x55, 0)),  # the defaults of 40 1x 1F and 40 1x 20
        ("", 0x11, (0, 0x55)),
        ("", 0x12, (0, 0)),
        (roland("40 11 1F 02"), 0x02, (0x55, 0)),
        (roland("40 11 1F 02"), 0x10, (0, 0)),
        (roland("40 11 20 10"), 0x10, (0x55, 0x55)),
    ],
)
def test_cc1_and_cc2_follow_the_controllers_that_they_are_assigned(setup, number, values):
    receiver = after(setup, FP30)
    outcome = last(receiver.receive(f"B0 {number:02X} 55")).outcome
    assert (receiver.part(1).values["cc1"], receiver.part(1).values["cc2"]) == values
    assert outcome == ("applied" if any(values) else "ignored")


def test_reset_all_controllers_zeroes_the_pressure_of_each_pressed_key():
    """PL-40R A-30."""
    receiver = after("A0 3C 40 A0 40 20 A0 43 10 A0 43 00 A1 30 10")
    assert of(KeyPressure, receiver.receive("B0 01 10")) == []
    assert [(each.key, each.value) for each in of(KeyPressure, receiver.receive("B0 79 00"))] == [(60, 0), (64, 0)]


@pytest.mark.parametrize(
    ("number", "data", "step", "name", "value"),
    [
        ("00 00", "0C", "60", "bend_range", 13),
        ("00 00", "0C", "61", "bend_range", 11),
        ("00 00", "18", "60", "bend_range", 24),
        ("00 00", "00", "61", "bend_range", 0),
        ("00 01", "40", "60", "fine_tune", 0x41 << 7),
        ("00 01", "40", "61", "fine_tune", 0x3F << 7),
    ],
)
def test_increment_and_decrement_move_the_data_msb_by_one_within_its_range(number, data, step, name, value):
    assert after(rpn(number, data) + f"B0 {step} 00", MU50).part(1).values[name] == value


@pytest.mark.parametrize(("data", "value"), [("0D", 0x0E), ("0E", 0x0E), ("72", 0x72), ("73", 0x72)])
def test_a_gs_tone_nrpn_has_a_narrower_range_than_its_controller(data, value):
    """SK-50 p. 43 gives -50 to +50; CC 74 spans -64 to +63."""
    receiver = after(roland("40 00 7F 00"), FP30)
    found = rules(receiver.receive(nrpn("01 20", data), 1))
    assert receiver.part(1).values["cutoff"] == value
    assert found == ([] if int(data, 16) == value else ["value-out-of-range"])


@pytest.mark.parametrize(("selection", "words"), [("", "no RPN or NRPN"), ("B0 65 00", "half"), ("B0 62 08", "half")])
def test_data_entry_says_whether_none_or_half_of_a_number_came(selection, words):
    (notice,) = of(Notice, Receiver().receive(f"{selection} B0 06 40"))
    assert notice.rule == "data-entry-without-parameter" and words in notice.message


@pytest.mark.parametrize(
    ("device", "count", "is_mono"), [(DX7S, 1, True), (DX7S, 2, False), (MU50, 16, True), (MU50, 17, False)]
)
def test_mono_on_with_a_channel_count_that_is_not_taken_is_reported(device, count, is_mono):
    receiver = Receiver(device)
    assert rules(receiver.receive(f"B0 7E {count:02X}")) == ([] if is_mono else ["mode-not-changed"])
    assert receiver.part(1).values["mono"] == is_mono


def test_the_sensing_timeout_resets_a_part_that_has_no_notes():
    """F-120R p. 5: more than 420 ms after the last message."""
    receiver = Receiver(FP30)
    receiver.receive("FE B3 40 7F 0B 10", 2)
    (timeout,) = of(TimedOut, receiver.advance(3))
    assert (timeout.time, timeout.silent_since) == pytest.approx((2.42, 2))
    assert (receiver.part(4).values["hold"], receiver.part(4).values["expression"]) == (0, 127)


def test_the_dx7ss_timeout_leaves_nothing_to_hold_the_next_note():
    receiver = after("FE B0 40 7F 90 3C 64", DX7S)
    receiver.receive("90 40 64 40 00", 1)
    assert keys(receiver) == []
    assert (receiver.part(1).values["hold"], receiver.part(1).values["sostenuto"]) == (0, 0)


@pytest.mark.parametrize(
    ("selection", "words"),
    [("B0 65 00 64 00", "bend"), ("B0 63 01 62 08", "vibrato rate"), ("B0 63 00 62 00", "nrpn 00 00")],
)
def test_a_selection_names_its_parameter_from_the_table_of_its_own_kind(selection, words):
    why = last(Receiver().receive(selection)).why.lower()
    assert words in why and ("bend" in why) == (words == "bend")


def test_increment_leaves_an_nrpn_alone():
    receiver = after(nrpn("01 20", "50"), MU50)
    assert last(receiver.receive("B0 60 00")).outcome == "ignored"
    assert receiver.part(1).values["cutoff"] == 0x50
