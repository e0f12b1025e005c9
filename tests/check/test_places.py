"""Where a finding points, and what a report counts."""

import pytest

from receiver import Receiver
from receiver.check import Checker, check
from tests.support.checking import CASIO, DX7S, NOTE, findings, one
from tests.support.smf import smf


@pytest.mark.parametrize(
    ("message", "channel", "key"),
    [
        ("80 3C 00", 1, 60),
        ("9F 3D 64", 16, 61),
        ("AF 3E 10", 16, 62),
        ("B0 03 10", 1, None),
        ("F2 3C 00", None, None),
        ("F0 7D F7", None, None),
        ("F6", None, None),
    ],
)
def test_only_a_channel_message_has_a_channel_and_only_a_keys_message_a_key(message, channel, key):
    (finding,) = findings(f"@0 C1 00;@2 {message}", "general-midi")
    assert (finding.channel, finding.key, finding.bytes) == (channel, key, message)
    assert (finding.time, finding.number, finding.line) == (2, 2, 2)


def test_a_track_is_labelled_by_its_first_name():
    assert one("stuck-note", smf("00 FF 03 01 41 00 FF 03 01 42 00 90 3C 64")).label == "A"


@pytest.mark.parametrize(("time", "moment"), [("@0.5", ""), ("@1", ", from 0:01"), ("@83", ", from 1:23"), ("", "")])
def test_a_script_with_times_says_from_when_a_fault_is_heard(time, moment):
    assert f"Piano{moment}: " in one("program-on-wrong-channel", f"{time} C1 28 {NOTE}").message


def test_several_ports_point_at_the_first_message_of_the_second_port():
    song = smf("00 FF 21 01 00 00 90 3C 64 60 3C 00", "00 FF 21 01 01 30 80 40 00 00 90 40 64 60 40 00")
    finding = one("several-ports", song)
    assert (finding.number, finding.track, finding.bytes) == (2, 2, "80 40 00")


def test_omni_mode_explains_neither_a_stuck_note_nor_a_message_with_no_channel():
    found = findings(f"{NOTE} 91 3C 64 F0 7D F7", DX7S)
    assert sorted(each.rule for each in found) == ["channels-merged", "not-recognised", "stuck-note"]


def test_a_fault_at_the_device_in_front_points_at_its_message():
    receiver = Receiver(CASIO, via="roland-fc200")
    checker, wrong_sum = Checker(receiver), "F0 41 00 72 12 05 00 00 00 00 F7"
    found = checker.feed(receiver.receive(f"{NOTE} {wrong_sum}"))
    (finding,) = (each for each in found if each.severity == "error")
    assert (finding.rule, finding.number, finding.bytes) == ("bad-checksum", checker.messages, wrong_sum)


def test_beyond_1000_findings_of_a_rule_repeats_are_counted_and_a_new_wording_is_listed():
    report = check(b"F8 " * 1003 + b"FA")
    entry = report.as_dict()
    assert (entry["counts"]["info"], entry["omitted"]) == (1004, {"not-recognised": 3})
    assert [each["bytes"] for each in entry["findings"]] == ["F8"] * 1000 + ["FA"]
    assert check(b"F8 " * 1000).as_dict().keys().isdisjoint({"omitted", "error", "known", "remarks"})


@pytest.mark.parametrize(
    ("script", "rule", "page"),
    [
        (f"C1 28 {NOTE}", "program-on-wrong-channel", "A-29"),
        ("90 3C 64", "stuck-note", "A-22"),
        ("B0 40 7F", "pedal-left-down", "A-24"),
        ("B0 65 00 64 00", "parameter-left-selected", "A-28"),
        ("B0 63 01 62 08", "parameter-left-selected", "A-26"),
    ],
)
def test_a_finding_cites_the_page_of_its_own_message(script, rule, page):
    assert one(rule, script).source.page == page


@pytest.mark.parametrize(
    ("script", "rule", "line"),
    [
        ("B0 40 7F;B0 40 7F", "pedal-left-down", 1),  # where it went down
        ("B0 40 7F;B0 40 00;B0 40 7F", "pedal-left-down", 3),
        ("E0 00 50;E0 00 50", "bend-left-off-centre", 2),
    ],
)
def test_what_is_left_behind_points_at_the_message_that_left_it(script, rule, line):
    assert one(rule, script).line == line


def test_a_fix_for_a_part_in_omni_mode_is_on_the_channel_of_the_fault():
    finding = one("pedal-left-down", "B5 40 7F", DX7S)
    assert finding.channel == 6 and "B5 40 00" in finding.fix


def test_a_timeout_is_placed_when_it_fires():
    """PL-40R A-31: 400 ms after the last message."""
    assert one("sensing-timeout", "@1 FE 90 3C 64;@2 80 3C 00").time == pytest.approx(1.4)


def test_several_ports_explain_only_what_sharing_a_channel_leads_to():
    overlap = "00 91 30 64 00 30 64 10 30 00 00 30 00"  # on a channel that is not shared
    song = smf(f"00 FF 21 01 00 00 90 3C 64 60 3C 00 {overlap}", "00 FF 21 01 01 00 90 40 64")
    assert sorted(each.rule for each in findings(song)) == ["overlapping-note", "several-ports", "stuck-note"]
