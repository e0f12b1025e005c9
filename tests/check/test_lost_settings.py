"""Settings that are wiped, refused or sent too soon. The thresholds are those of docs/reports.md."""

import pytest

from tests.support.checking import CASIO, DX7S, FP30, GM_ON, GS_RESET, NOTE, NULL, findings, heard, one
from tests.support.receiving import casio, nrpn, roland, rpn

HIT = "99 26 64"
HALF_VOLUME = "F0 7F 7F 04 01 00 40 F7"  # of the whole instrument


@pytest.mark.parametrize(
    ("audible", "words", "harmless"),
    [
        ("B0 07 54", "3 dB too loud", "B0 07 55"),  # 40 log10(100 / 84) is 3.03 dB, and 85 gives 2.82
        ("B0 07 77", "3 dB too soft", "B0 07 76"),
        ("B0 07 00", "though it was muted", "B0 07 64"),
        ("B0 0A 30", "to the right", "B0 0A 31"),  # 16 steps from 40H
        ("B0 0A 50", "to the left", "B0 0A 4F"),
        ("B0 5B 48", "40 in place of 72", "B0 5B 47"),  # a quarter of 127 from 40
        ("B0 5B 08", "40 in place of 8", "B0 5B 09"),
        (rpn("00 01", "43 1A"), "5 cents flat", rpn("00 01", "43 19")),  # 409.6 of 8192 steps, of 100 cents
        (rpn("00 02", "3F"), "100 cents sharp", rpn("00 02", "40")),
        ("E0 4D 41", "5 cents flat", "E0 4C 41"),  # 204.8 of 8192 steps, of 200 cents
        ("E0 00 00", "2 semitones sharp", "E0 00 40"),
    ],
)
def test_a_wiped_setting_is_heard_from_its_threshold(audible, words, harmless):
    (finding,) = heard(f"{audible} {GM_ON} {NOTE}")
    assert (finding.rule, finding.channel) == ("setup-lost", 1) and words in finding.message, finding.message
    assert heard(f"{harmless} {GM_ON} {NOTE}") == []


@pytest.mark.parametrize(
    ("lesser", "worse", "words"),
    [
        ("Bx 5B 7F", "Bx 0A 00", "to the right"),
        ("Bx 0A 00", "Bx 07 40", "too loud"),
        ("Bx 07 10", "Ex 00 44", "cents flat"),
        ("Ex 00 44", "Ex 00 60", "100 cents flat"),
        ("Ex 00 60", "Cx 28", "Violin"),
    ],
)
@pytest.mark.parametrize(("lesser_on", "worse_on"), [(0, 1), (1, 0)])
def test_of_several_lost_settings_the_finding_names_the_worst_and_its_channel(
    lesser, worse, words, lesser_on, worse_on
):
    setup = f"{lesser.replace('x', str(lesser_on))} {worse.replace('x', str(worse_on))}"
    finding = one("setup-lost", f"{setup} {GM_ON} {NOTE} 91 3C 64 81 3C 00")
    assert words in finding.message and finding.channel == worse_on + 1, finding.message
    assert finding.symptoms == {"settings lost": 2, "notes affected": 2}


def test_drums_do_not_follow_a_transposition_so_they_do_not_miss_it():
    assert heard(f"{rpn('00 02', '47', 'B9')} {GM_ON} {HIT}") == []


def test_a_bank_whose_tone_has_the_same_name_is_not_missed():
    assert heard(f"@0 B0 00 01 C0 00 {GS_RESET};@1 {NOTE}", "roland-sc55") == []  # bank 1 falls back to Piano 1


@pytest.mark.parametrize(("velocities", "affected"), [([7], 0), ([8], 1), ([7, 100], 1), ([100, 100, 100], 3)])
def test_each_note_within_50_db_of_full_level_counts_as_affected(velocities, affected):
    notes = " ".join(f"90 3C {velocity:02X} 80 3C 00" for velocity in velocities)
    found = heard(f"C0 28 {GM_ON} {notes}")
    assert [each.symptoms["notes affected"] for each in found] == [affected] * bool(affected)


@pytest.mark.parametrize(
    ("earlier_music", "found"), [("", ["setup-lost"]), (NOTE, []), ("95 3C 64 85 3C 00", []), (HIT, [])]
)
def test_a_master_setting_is_not_lost_once_any_part_has_used_it(earlier_music, found):
    script = f"@0 {HALF_VOLUME} {earlier_music};@1 {GS_RESET};@2 {NOTE} {NOTE}"
    assert [each.rule for each in heard(script, FP30)] == found


def test_a_lost_master_setting_counts_the_notes_of_every_part():
    finding = one("setup-lost", f"@0 {HALF_VOLUME} {GS_RESET};@1 {NOTE} {NOTE} {HIT}", FP30)
    assert "12 dB too loud" in finding.message  # 40 log10(127 / 64)
    assert finding.symptoms["notes affected"] == 3


def test_a_parts_setting_is_lost_though_another_part_has_played():
    assert [each.rule for each in heard(f"@0 C0 28 {HIT};@1 {GM_ON};@2 {NOTE}")] == ["setup-lost"]


@pytest.mark.parametrize("reset", [GM_ON, GS_RESET, "F0 7E 7F 09 02 F7"])
def test_gm_system_off_wipes_the_set_up_as_any_reset_does(reset):
    assert [(each.rule, each.bytes) for each in heard(f"@0 C0 28 {reset};@1 {NOTE}", FP30)] == [("setup-lost", reset)]


@pytest.mark.parametrize(
    ("number", "data", "parameter", "wanted", "words"),
    [
        ("65 00 64 02", "47", "coarse_tune", 0x47, "7 semitones flat"),
        ("65 00 64 01", "50", "fine_tune", 0x50 << 7, "25 cents flat"),
        ("63 01 62 20", "00", "cutoff", 0, "in place of"),
    ],
)
def test_data_entry_before_its_number_names_the_value_that_is_lost(number, data, parameter, wanted, words):
    (finding,) = heard(f"B3 06 {data} {number} 65 7F 64 7F 93 3C 64 83 3C 00")
    assert (finding.rule, finding.channel) == ("data-entry-without-parameter", 4)
    assert (finding.details["parameter"], finding.details["wanted"]) == (parameter, wanted)
    assert words in finding.message and "before its parameter number" in finding.message


def test_an_nrpn_that_is_shut_out_is_heard_if_it_would_have_changed_the_tone():
    assert one("data-entry-without-parameter", nrpn("01 20", "0E") + NOTE, FP30).severity == "warning"
    assert one("data-entry-without-parameter", nrpn("01 20", "41") + NOTE, FP30).severity == "info"


def test_while_rpn_0_is_selected_only_data_entry_is_the_bend_range():
    script = "B0 65 00 64 00 03 0C 90 3C 64 A0 06 0C E0 00 60 00 40 80 3C 00"
    assert heard(script, DX7S) == []


def test_only_bends_and_bent_notes_count_against_a_bend_range_that_is_cut():
    script = f"{rpn('00 00', '30')} {NULL} 90 3C 64 E0 00 60 B0 0B 70 E0 00 70 00 40 80 3C 00 {NOTE}"
    assert one("value-out-of-range", script).symptoms == {"wrong bends": 2}


@pytest.mark.parametrize(
    ("message", "device", "severity"),
    [
        (casio("01", "11 00 08 00 00 00 07 59 00"), CASIO, "warning"),  # key shift +25 plays as +24
        (roland("40 11 16 59"), FP30, "warning"),  # it is dropped whole
        (roland("40 01 32 08"), FP30, "info"),  # the reverb's pre-filter
    ],
)
def test_a_value_out_of_range_is_a_warning_if_its_parameter_is_heard(message, device, severity):
    assert one("value-out-of-range", f"{message} {NOTE}", device).severity == severity


def test_each_reset_and_each_run_of_sysex_is_one_finding():
    level, time = roland("40 01 33 40"), roland("40 01 34 40")
    found = findings(f"@0 {GM_ON} B0 07 64 0A 40;@.2 {GM_ON} B0 07 64;@1 {NOTE}", FP30)
    assert [(each.time, each.symptoms["early messages"]) for each in found] == [(0, 2), (0.2, 1)]
    assert [each.steps["reset"][0].time for each in found] == [0, 0.2]
    found = findings(f"@0 {level} {time};@.5 {level} {time};@3 {level} {time};@4 {NOTE}", FP30)
    assert [(each.rule, each.time, each.symptoms["early messages"]) for each in found] == [
        ("sysex-too-fast", 0, 2),
        ("sysex-too-fast", 3, 1),
    ]


def test_a_reset_that_comes_too_soon_is_measured_from_the_one_before():
    finding = one("too-soon-after-reset", f"@0 {GM_ON};@.02 {GS_RESET};@1 {NOTE}", FP30)
    assert (finding.bytes, [step.time for step in finding.steps["reset"]]) == (GS_RESET, [0])
    assert "20 ms after" in finding.message and "50 ms" in finding.fix


def test_there_is_one_finding_for_each_wrong_device_id():
    found = findings(" ".join(f"F0 7F {device} 04 01 00 64 F7" for device in ("05", "06", "05")))
    assert [(each.rule, each.severity, each.symptoms) for each in found] == [
        ("wrong-device-id", "warning", {"ignored messages": 2}),
        ("wrong-device-id", "warning", {"ignored messages": 1}),
    ]


@pytest.mark.parametrize(("reset", "title"), [(GM_ON, "GM System On"), (GS_RESET, "GS Reset")])
def test_the_fix_for_a_wiped_set_up_names_the_reset_that_was_sent(reset, title):
    assert title in one("setup-lost", f"@0 C0 28 {reset};@1 {NOTE}", FP30).fix


def test_a_run_of_sysex_late_in_a_song_is_still_one_finding():
    level = roland("40 01 33 40")
    assert one("sysex-too-fast", f"@10 {level * 4};@11 {NOTE}", FP30).symptoms == {"early messages": 3}


def test_a_master_value_out_of_range_is_judged_by_how_far_it_is_off():
    one_step_over = casio("01", "10 00 08 00 00 00 0F 69 0F 00")  # +100.1 cents, where +100 is the most
    assert one("value-out-of-range", f"{one_step_over} {NOTE}").severity == "info"


def test_lost_data_for_a_number_that_the_instrument_lacks_is_not_taken_for_the_bend_range():
    assert heard(f"B0 06 0C 65 00 64 09 {NULL} E0 00 00 {NOTE} E0 00 40") == []
