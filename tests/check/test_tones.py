"""Findings about which tone plays: banks, drum parts, programs and mono mode."""

import pytest

from tests.support.checking import CASIO, FP30, GM2_ON, GM_ON, GS_RESET, MU50, NOTE, XG_ON, findings, heard, one
from tests.support.receiving import roland, select
from tests.support.smf import smf

FP30X, SC55 = "roland-fp30x", "roland-sc55"


def note(channel):
    return f"9{channel - 1:X} 3C 64 8{channel - 1:X} 3C 00 "


@pytest.mark.parametrize(
    ("reset", "tone", "found"),
    [
        (XG_ON, (64, 0, 48), ["missing-tone"]),  # XG's sound effects
        (XG_ON, (0, 64, 48), []),
        (XG_ON, (127, 0, 48), ["drums-play-pitched"]),
        (GS_RESET, (64, 0, 48), []),
        (GS_RESET, (127, 0, 48), ["missing-tone"]),  # the MT-32's tones
        (GS_RESET, (126, 0, 48), ["missing-tone"]),
        (GS_RESET, (127, 0, 0), []),  # a piano there too
        (GS_RESET, (0, 127, 48), []),
        (GM_ON, (127, 0, 48), []),
    ],
)
def test_with_no_tone_list_only_the_banks_of_other_instruments_are_missing(reset, tone, found):
    assert [each.rule for each in heard(f"{reset} {select(*tone)} {NOTE}")] == found


@pytest.mark.parametrize(
    ("reset", "bank", "severity"),
    [
        (GS_RESET, (0, 2), "info"),  # in GS the LSB picks a model's map of the same tones
        (XG_ON, (0, 2), "warning"),  # in XG it picks a variation
        (GS_RESET, (8, 0), "warning"),
        (GS_RESET, (8, 2), "warning"),
        ("", (121, 9), "warning"),
        ("", (8, 0), "warning"),
    ],
)
def test_falling_back_to_the_general_midi_tone_is_harmless_only_if_no_more_was_asked(reset, bank, severity):
    finding = one("missing-tone", f"{reset} {select(*bank, 89, 4)} {note(4)}", FP30X)
    assert (finding.channel, finding.severity) == (4, severity)
    assert finding.details == {"asked": [*bank, 89], "plays": "Warm Pad"}


@pytest.mark.parametrize("channel", [1, 4, 16])
@pytest.mark.parametrize(
    ("then", "affected"), [("{own}", 1), (GM2_ON, 1), ("{other}", 2), ("F0 7F 7F 04 01 00 7F F7", 2)]
)
def test_a_missing_tone_lasts_until_its_own_channel_gets_another(then, affected, channel):
    then = then.format(own=select(121, 0, 40, channel), other=select(121, 0, 40, 5))
    script = f"@0 {select(5, 87, 89, channel)} {note(channel)} {then};@1 {note(channel)}"
    assert one("missing-tone", script, FP30X).symptoms == {"notes affected": affected}


def test_a_silent_tone_is_reported_as_that_even_where_drums_were_meant():
    finding = one("missing-tone", f"{roland('40 11 15 02')} B0 00 05 C0 59 {NOTE}", MU50)
    assert (finding.severity, finding.details["plays"]) == ("warning", None)


def test_drums_that_play_as_a_substitute_tone_are_one_finding():
    assert [each.rule for each in heard(f"{XG_ON} {select(127, 0, 25)} {NOTE}", FP30X)] == ["drums-play-pitched"]


@pytest.mark.parametrize(
    ("setup", "channel", "rule"),
    [
        ("B0 00 78 C0 00", 1, "drums-play-pitched"),  # only GM2 has bank 120
        (f"{GM2_ON} B9 00 79 C9 49", 10, "melody-plays-as-drums"),
        (roland("40 10 15 00"), 10, "melody-plays-as-drums"),
        ("F0 43 10 4C 08 0F 07 01 F7", 16, "drums-play-pitched"),
        ("F0 43 10 4C 08 09 07 00 F7 C9 49", 10, "melody-plays-as-drums"),
    ],
)
def test_a_part_of_the_wrong_kind_points_at_the_message_that_chose_it(setup, channel, rule):
    (finding,) = heard(f"B4 07 64;{setup};{note(channel) * 3}")
    assert (finding.rule, finding.channel, finding.weight) == (rule, channel, 3)
    assert [step.line for step in finding.steps["choice"]] == [2]


@pytest.mark.parametrize(
    "setup",
    [
        "F0 43 10 4C 08 00 0B 64 F7 C9 08",  # XG's drum part begins in bank 127, with or without XG System On
        "F0 43 10 4C 08 10 07 01 F7",  # part 17
        "F0 43 10 4C 02 00 07 01 F7",  # not the part table
        roland("40 21 15 01"),
        roland("41 11 15 01"),
        roland("40 11 15 01", "10 45 12"),  # another model
        f"{GM2_ON} B9 00 00 C9 08",  # GM2 changes a part's kind only in banks 120 and 121
        f"{GS_RESET} B0 00 78 C0 00",
    ],
)
def test_other_messages_leave_the_drums_where_they_are(setup):
    assert heard(f"{setup} {NOTE} {note(10)}") == []


@pytest.mark.parametrize(("source", "found"), [(smf("00 99 3C 64 60 3C 00"), ["drums-play-pitched"]), (note(10), [])])
def test_channel_10_means_drums_in_a_song_but_not_in_a_bare_script(source, found):
    assert [each.rule for each in heard(source, "yamaha-dx7s")] == found


def test_a_transposition_counts_its_notes_until_it_is_taken_back():
    shift, back = roland("40 12 16 34"), roland("40 12 16 40")
    (finding,) = heard(f"{shift} {note(2) * 2} {NOTE} {back} {note(2)}")
    assert (finding.rule, finding.channel, finding.details["semitones"]) == ("transposition-ignored", 2, -12)
    assert (finding.weight, finding.symptoms) == (2, {"notes affected": 2})
    assert "12 semitones too high" in finding.message and "by -12" in finding.fix


def test_each_channel_has_its_own_waiting_bank_and_a_warning_is_not_lost_in_an_info():
    script = f"B0 00 62 {NOTE} C0 04 B0 00 08 {NOTE} C0 04 B0 00 10 {NOTE} C1 04 B1 00 08 {note(2)}"
    found = [(each.channel, each.severity, each.symptoms["banks not used"]) for each in findings(script)]
    assert found == [(1, "info", 1), (1, "warning", 2), (2, "warning", 1)]


def test_a_waiting_bank_names_both_tones_where_the_list_is_known():
    finding = one("bank-without-program", f"C0 18 B0 00 08 {NOTE}", SC55)
    assert finding.severity == "warning" and "in place of Ukulele" in finding.message


@pytest.mark.parametrize(
    ("between", "severity"), [("B2 7F 00", "info"), ("B0 7F 00", "warning"), ("B2 00 00", "warning")]
)
def test_chords_after_a_mono_on_that_was_not_taken_are_meant_once_poly_on_comes(between, severity):
    finding = one("mode-not-changed", f"@0 B2 7E 01 {between} 92 3C 64 40 64;@1 3C 00 40 00")
    assert (finding.channel, finding.severity) == (3, severity)


@pytest.mark.parametrize(
    ("velocity", "time", "length", "found"),
    [(100, 5.02, 1, ["program-too-late"]), (100, 5.04, 1, []), (4, 5.02, 1, []), (100, 5.02, 0.01, [])],
)
def test_a_program_is_too_late_within_30_ms_of_a_note_that_is_heard(velocity, time, length, found):
    lines = {5: f"90 3C {velocity:02X}", time: "C0 28", 5 + length: "80 3C 00"}
    assert [each.rule for each in findings(";".join(f"@{at} {lines[at]}" for at in sorted(lines)))] == found


@pytest.mark.parametrize(
    ("script", "found"),
    [
        (f"C1 28 C7 49 {note(3)}", [(3, 2)]),
        (f"C3 28 C7 49 {note(3)}", [(3, 4)]),
        (f"C0 28 C7 49 {note(3)}", []),
        (f"C8 28 {note(9)} {note(10)} {note(8)}", []),
    ],
)
def test_a_program_belongs_to_the_notes_of_the_next_channel_on_either_side(script, found):
    assert [(each.channel, each.details["sent_on"]) for each in findings(script)] == found


def test_a_tone_that_sysex_chose_needs_no_program_change():
    assert findings(f"{roland('40 11 00 00 49')} C1 28 {NOTE}", FP30) == []


@pytest.mark.parametrize(("channel", "device", "severity"), [(1, CASIO, "warning"), (10, SC55, "info")])
def test_a_clash_counts_its_notes_and_is_an_info_on_the_drum_channel(channel, device, severity):
    first, second = "00 Cx 08 60 9x 3C 64 10 3C 00 10 3C 64 10 3C 00", "00 Cx 10 60 9x 30 64 60 30 00"
    (finding,) = findings(smf(*(each.replace("x", f"{channel - 1:X}") for each in (first, second))), device)
    assert (finding.rule, finding.severity, finding.channel) == ("program-clash", severity, channel)
    assert (finding.track, finding.weight, finding.symptoms) == (2, 2, {"notes affected": 2})


def test_with_a_tone_list_a_waiting_bank_is_heard_only_if_the_list_has_that_tone():
    assert one("bank-without-program", f"C0 18 {NOTE} B0 00 08 {NOTE}", SC55).severity == "warning"
    assert one("bank-without-program", f"C0 18 B0 00 05 {NOTE}", MU50).severity == "info"


def test_a_module_that_has_xgs_sound_effects_misses_none():
    assert heard(f"@0 {XG_ON};@1 {select(64, 0, 48)} {NOTE}", MU50) == []


def test_an_instrument_with_no_drums_is_told_to_leave_them_out():
    assert "Leave this channel out" in one("drums-play-pitched", f"{GM_ON} {note(10)}", "yamaha-dx7s").fix


def test_a_message_that_is_ignored_is_reported_by_what_it_leads_to_and_not_twice():
    rhythm, reverb = roland("40 11 15 01"), roland("40 01 30 02")
    found = findings(f"{rhythm};{reverb};{roland('40 12 16 47')};{NOTE} {note(2)}")
    assert sorted((each.rule, each.line) for each in found) == [
        ("drums-play-pitched", 4),
        ("not-recognised", 2),
        ("transposition-ignored", 3),
    ]
