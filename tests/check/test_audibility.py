"""The policy: each finding is a warning only if a listener would hear it, and one cause is one finding."""

import re

import pytest

from receiver.check import check
from tests.support.checking import DX7S, FP30, GM_ON, GS_RESET, NOTE, NULL, ORGAN, XG_ON, findings, heard, one
from tests.support.smf import smf


def fade(values, start=1.0):
    return ";".join(f"@{start + index / 10:.1f} B0 07 {value:02X}" for index, value in enumerate(values))


# The rule, a script in which it is heard, words of that finding, and a script in which it is only an info
PAIRS = [
    ("overlapping-note", "@0 90 3C 64;@1 3C 64;@1.2 3C 00;@3 3C 00", "loses 1.8 s", "90 3C 64 3C 64 3C 00 3C 00"),
    ("overlapping-note", "@0 90 3C 64 3C 64;@.2 3C 00;@.5 3C 00", "300 ms", "@0 90 3C 64 3C 64;@.2 3C 00;@.4 3C 00"),
    (  # a tenth of a long note is not missed
        "overlapping-note",
        f"@0 {ORGAN} 90 3C 64 3C 64;@5 3C 00;@7 3C 00",
        "loses 2.0 s",
        f"@0 {ORGAN} 90 3C 64 3C 64;@9 3C 00;@10 3C 00",
    ),
    (  # a harp has no dampers
        "overlapping-note",
        "@0 C0 06 90 3C 64 3C 64;@.1 3C 00;@1 3C 00",
        "Harpsichord",
        "@0 C0 2E 90 3C 64 3C 64;@.1 3C 00;@1 3C 00",
    ),
    (  # a muted guitar has died away
        "overlapping-note",
        f"@0 {ORGAN} 90 3C 64 3C 64;@1 3C 00;@3 3C 00",
        "Church Organ",
        "@0 C0 1C 90 3C 64 3C 64;@1 3C 00;@3 3C 00",
    ),
    (  # the pedal keeps it
        "overlapping-note",
        "@0 B0 40 7F 90 3C 64 3C 64;@.1 3C 00;@.5 B0 40 00;@2 80 3C 00",
        "loses 1.5 s",
        "@0 B0 40 7F 90 3C 64 3C 64;@.1 3C 00;@2 3C 00 B0 40 00",
    ),
    (  # a louder part plays the same pitch
        "overlapping-note",
        f"@0 {ORGAN} C1 13 91 3C 20 90 3C 40 3C 40;@.1 3C 00;@2 3C 00;@3 81 3C 00",
        "loses 1.9 s",
        f"@0 {ORGAN} C1 13 91 3C 7F 90 3C 40 3C 40;@.1 3C 00;@2 3C 00;@3 81 3C 00",
    ),
    (  # a piano's top strings have no dampers
        "overlapping-note",
        "@0 90 54 64 54 64;@.1 54 00;@1 54 00",
        "C6",
        "@0 90 5A 64 5A 64;@.1 5A 00;@1 5A 00",
    ),
    (
        "overlapping-note",
        f"@0 {ORGAN} 90 3C 64;@2 40 64;@3 40 00;@6 3C 64;@7 3C 00",
        "hangs for 6.0 s",
        f"@0 {ORGAN} 90 3C 64;@1 3C 64;@2 3C 00",
    ),
    (
        "overlapping-note",
        "@0 80 3C 00 90 3C 64;@2 3C 64;@3 3C 00",
        "Note Off comes before its Note On",
        "@0 80 3C 00 90 3C 64;@.1 3C 64;@3 3C 00",
    ),
    ("bend-left-off-centre", "E0 50 41", "5.1 cents sharp", "E0 48 41"),  # 208 and 200 of 8192 steps, of 200 cents
    ("bend-left-off-centre", f"B0 65 00 64 00 06 0C {NULL} E0 00 3F", "19 cents flat", "E0 00 3F"),
    ("bend-left-off-centre", "E9 00 60", "100 cents sharp", "E9 00 50"),  # on drums
    ("program-too-late", "@0 90 3C 64 C0 28;@1 80 3C 00", "Violin", "@0 90 3C 64 C0 01;@1 80 3C 00"),
    ("bank-without-program", f"C0 00 B0 00 08 {NOTE}", "bank 8", f"B0 00 08 C0 00 B0 00 00 {NOTE}"),
    (  # the piano has died away
        "pedal-left-down",
        "@0 90 3C 64 B0 42 7F 80 3C 00;@1 B0 07 64",
        "a note rings on",
        "@0 90 3C 64 B0 42 7F 80 3C 00;@9 B0 07 64",
    ),
    ("pedal-left-down", "B0 40 7F", "played next runs together", "B9 40 7F"),
    ("pedal-left-down", "90 3C 64 B0 42 7F 80 3C 00", "a note rings on", "B0 42 7F"),
    ("pedal-left-down", f"B0 40 7F {NOTE} 90 40 64 40 00", "2 notes ring on", f"B0 43 7F {NOTE}"),
    ("silent-note", f"@0 {NOTE};@1 B0 07 00;@2 {NOTE}", "Volume is 0", f"@0 {NOTE};{fade([60, 20, 0])};@2 {NOTE}"),
    (  # the part stays away while another plays on
        "silent-note",
        f"@0 {NOTE} C1 13 91 30 64;{fade([60, 20, 0])};@9 {NOTE};@10 81 30 00",
        "Volume is 0",
        f"@0 {NOTE};{fade([60, 20, 0])};@9 {NOTE}",
    ),
    ("silent-note", f"@0 B0 07 00 {NOTE};@1 B0 07 64", "never heard", f"@0 B0 07 00 {NOTE};{fade([5, 40, 100])}"),
    ("silent-note", "99 0A 64", "no drum on that key", "99 0A 01"),
    (
        "value-out-of-range",
        f"B0 65 00 64 00 06 30 {NULL} 90 3C 64 E0 00 60 00 40 80 3C 00",
        "by up to 12 semitones",  # half of 48 semitones against half of 24
        f"B0 65 00 64 00 06 30 {NULL} {NOTE}",
    ),
    (
        "data-entry-without-parameter",
        f"B0 06 0C 65 00 64 00 {NULL} E0 00 00 {NOTE} E0 00 40",
        "by up to 10 semitones",
        f"B0 06 02 65 00 64 00 {NULL} E0 00 00 {NOTE} E0 00 40",
    ),
    ("switch-not-on", f"B0 41 40 {NOTE}", "Portamento off in place of on", f"B0 41 40 41 00 {NOTE}"),
    ("bank-without-program", f"B0 00 08 {NOTE}", "variation in bank 8", f"B0 00 62 {NOTE}"),
    (
        "mode-not-changed",
        "@0 B0 7E 01 90 3C 64;@1 3E 64;@2 3C 00 3E 00",
        "C4 and D4 together for 1.0 s",
        "@0 B0 7E 01 90 3C 64;@1 3E 64;@1.02 3C 00;@2 3E 00",
    ),
    (  # 101 and 91 bytes at 0.32 ms
        "cable-overrun",
        f"@0 99 24 64;@1 B0 {'07 64 ' * 50} 99 24 64",
        "32 ms late",
        f"@0 99 24 64;@1 B0 {'07 64 ' * 45} 99 24 64",
    ),
    (  # strings have no sharp onset
        "cable-overrun",
        f"@0 99 24 64;@1 B0 {'07 64 ' * 60} {NOTE}",
        "39 ms late",
        f"@0 C0 30 99 24 64;@1 B0 {'07 64 ' * 60} {NOTE}",
    ),
    ("cable-overrun", f"@0 99 24 64;@1 {'24 64 ' * 170}", "108 ms late", f"@0 99 24 64;@1 {'24 64 ' * 150}"),
    (  # other data splits a chord in two
        "cable-overrun",
        f"@0 99 24 64;@1 {'24 64 ' * 40} B0 {'07 64 ' * 50} 99 24 64",
        "58 ms late",
        f"@0 99 24 64;@1 {'24 64 ' * 60} B0 {'07 64 ' * 30} 99 24 64",
    ),
    ("cable-overrun", f"@0 99 24 64;@1 {'B0 07 64 ' * 150} {NOTE}", "96 ms", f"@0 {'B0 07 64 ' * 150} {NOTE}"),
]


@pytest.mark.parametrize(("rule", "audible", "words", "harmless"), PAIRS, ids=[pair[0] for pair in PAIRS])
def test_a_finding_is_a_warning_only_where_it_is_heard(rule, audible, words, harmless):
    finding = one(rule, audible)
    assert (finding.severity, words in finding.message) == ("warning", True), finding.message
    assert one(rule, harmless).severity == "info"


@pytest.mark.parametrize(
    ("program", "heard_for", "lost", "severity"),
    [
        (73, 0.3, 0.3, "info"),  # a flute that is a little short passes as phrasing
        (73, 0.3, 0.6, "warning"),
        (73, 0.02, 0.3, "warning"),  # it is missing from its line
        (48, 0.02, 0.3, "info"),  # strings would hardly have begun
        (73, 1.1, 0.7, "warning"),
        (0, 1.1, 0.7, "info"),  # more than half of a piano note has sounded
        (0, 0.3, 0.7, "warning"),
    ],
)
def test_while_other_notes_play_a_short_note_must_lose_more(program, heard_for, lost, severity):
    start = f"@0 C0 {program:02X} C1 13 91 60 40 90 3C 64 3C 64"  # a soft organ, too high to mask it
    script = f"{start};@{heard_for} 3C 00;@{heard_for + lost} 3C 00;@9 81 60 00"
    assert one("overlapping-note", script).severity == severity


def test_notes_that_start_and_end_within_a_gap_mask_it():
    start = f"@0 {ORGAN} C1 13 90 3C 40 3C 40;@.5 3C 00"
    assert one("overlapping-note", f"{start} 91 3D 7F;@2 3D 00 80 3C 00").severity == "info"
    assert one("overlapping-note", f"{start} 91 3D 7F;@1 3D 00;@2 80 3C 00").severity == "warning"


def test_a_note_of_no_length_is_not_heard_under_the_pedal_and_a_piano_is_not_said_to_hold_it():
    script = "@1 80 3C 00 90 3C 64;@60 3C 64;@61 3C 00 B0 40 00"
    assert "rings until it has died away" in heard(script)[0].message
    assert heard(f"@0 B0 40 7F;{script}") == []


def test_a_song_that_mutes_a_playing_part_and_brings_it_back_means_that():
    note = "00 90 3C 64 60 3C 00"
    muted = f"{note} 00 B0 0B 00 {' '.join([note] * 9)}"
    assert one("silent-note", smf(f"{muted} 00 B0 0B 7F {note}")).severity == "info"
    assert "loses 9 notes" in heard(smf(muted))[0].message


@pytest.mark.parametrize(
    ("keys", "severity"),
    [("24 0A 0A 0A", "info"), ("24 0A 0A 0A 0A", "warning"), ("24 19", "warning"), ("0A", "warning")],
)
def test_a_few_stray_hits_that_no_standard_kit_would_sound_are_not_missed(keys, severity):
    song = smf(" ".join(f"60 99 {key} 64" for key in keys.split()))
    assert one("silent-note", song).severity == severity


def test_portamento_in_a_song_is_missed_only_if_it_has_a_time():
    rest = "00 B0 41 40 00 90 3C 64 60 3C 00"
    assert (heard(smf(rest)), len(heard(smf(f"00 B0 05 40 {rest}")))) == ([], 1)


def test_each_note_of_a_chain_of_overlaps_is_counted_under_one_finding():
    (finding,) = findings(f"@0 {ORGAN} 90 3C 64;@1 3C 64;@1.1 3C 00;@2 3C 64;@2.1 3C 00;@4 3C 00")
    assert (finding.details["lost"], finding.symptoms) == (1.9, {"notes cut short": 2})
    roles = {role: [step.time for step in steps] for role, steps in finding.steps.items()}
    assert roles == {"cause": [1], "first on": [0], "last off": [4], "notes cut short": [1, 2]}


def test_the_worst_of_a_rule_comes_first_and_json_keeps_the_order_of_time():
    report = check(b"@0 90 3C 64 3C 64\n@.1 3C 00\n@.5 3C 00 30 64 30 64\n@.6 30 00\n@2 30 00")
    assert [each.key for each in report.groups()[0].findings] == [48, 60]
    assert [each["key"] for each in report.as_dict()["findings"]] == [60, 48]


def test_an_off_before_its_on_is_the_cause_of_the_stuck_note():
    (finding,) = findings("@1 80 3C 00;90 3C 64")
    assert (finding.rule, finding.details["off_before_on"]) == ("stuck-note", True)
    assert "Note Off comes before its Note On" in finding.message
    assert [step.line for step in finding.steps["early off"]] == [1]
    assert [each.rule for each in findings("@0 80 3C 00;@1 90 3C 64")] == ["orphan-note-off", "stuck-note"]
    assert [each.rule for each in findings("@0 80 3C 00 90 3C 64;@1 3C 00")] == ["orphan-note-off"]


def test_a_pedal_that_never_comes_up_says_how_long_and_that_the_end_is_no_cure():
    notes = "".join(f"60 90 {key:02X} 64 60 80 {key:02X} 00 " for key in range(60, 80))
    finding = one("pedal-left-down", smf(f"83 00 B0 40 7F {notes}"))
    assert "for the last 20.0 s, from bar 2" in finding.message
    assert "only at the end is no cure" in finding.fix
    assert "no cure" not in one("pedal-left-down", f"@0 {NOTE};@60 B0 40 7F {NOTE};@65 90 40 64 40 00").fix


def test_a_channels_silent_notes_are_one_finding_until_its_level_rises():
    first, second = findings(f"B0 07 00 {NOTE} {NOTE} {NOTE} B0 07 64 {NOTE} B0 0B 00 {NOTE}")
    assert "loses 3 notes" in first.message
    assert [each.details["parameter"] for each in (first, second)] == ["volume", "expression"]


def test_there_is_one_finding_for_each_reset():
    burst = "C0 28 B0 07 64 " * 100
    found = findings(f"@0 {GS_RESET} {burst};@1 {NOTE};@2 {GS_RESET} B0 07 64;@3 {NOTE}", FP30)
    assert [(each.rule, each.severity, each.symptoms["early messages"]) for each in found] == [
        ("too-soon-after-reset", "warning", 200),
        ("too-soon-after-reset", "info", 1),  # the volume that it had anyway
    ]
    assert found[0].message.startswith("The Violin on channel 1 may play as")


def test_what_is_sent_again_in_time_is_not_at_risk_but_an_early_note_is():
    assert heard(f"@0 {GS_RESET} C0 28;@.5 C0 28 {NOTE}", FP30) == []
    assert "may be lost" in heard(f"@0 {GS_RESET} {NOTE}", FP30)[0].message
    assert "drops" in heard(f"@0 {GS_RESET} B5 0A 00;@1 {NOTE}", FP30, settings={"drop_early_messages": 1})[0].message


def test_a_stolen_note_is_a_warning_if_it_would_be_missed():
    def severity(script, voices):
        return one("polyphony-exceeded", script, settings={"polyphony": voices}).severity

    assert severity(f"@0 {ORGAN} 90 3C 64;@1 3E 64;@2 3C 00 3E 00", 1) == "warning"
    assert severity(f"@0 {ORGAN} 90 3C 64;@1 3E 64;@1.02 3C 00;@2 3E 00", 1) == "info"  # it was about to end
    assert severity("@0 90 3C 64;@6 3E 64;@9 3C 00 3E 00", 1) == "info"  # a piano has died away
    run = "@0 B0 40 7F;" + ";".join(f"@{key / 50} 90 {key:02X} 64 {key:02X} 00" for key in range(40, 80)) + " B0 40 00"
    assert (severity(run, 4), severity(run, 32)) == ("warning", "info")


def test_the_lift_of_a_dropped_key_is_no_finding():
    keys = range(40, 57)
    script = "".join(f"90 {key:02X} 64 " for key in keys) + "".join(f"80 {key:02X} 00 " for key in keys)
    assert [(each.rule, each.severity) for each in findings(script, DX7S)] == [("polyphony-exceeded", "warning")]


def test_a_whole_song_in_omni_mode_is_one_finding():
    song = "C1 7F;" + "90 3C 64 91 3C 64 92 3C 64 80 3C 00 81 3C 00 82 3C 00 " * 700
    (finding,) = findings(song, DX7S)
    assert (finding.rule, finding.details["channels"]) == ("channels-merged", [1, 2, 3])
    assert finding.symptoms["overlapping-note"] == 1400
    assert findings("91 3C 64 3C 00", DX7S) == []


def test_ports_that_share_a_channel_explain_its_overlaps_and_programs():
    song = smf("00 FF 21 01 00 00 C0 49 00 90 3C 64 83 00 3C 00", "00 FF 21 01 01 00 C0 2A 00 90 3C 64 60 3C 00")
    (finding,) = findings(song)
    assert (finding.rule, finding.track, finding.details) == ("several-ports", 2, {"ports": [1, 2], "channels": [1]})
    assert finding.symptoms == {"overlapping-note": 1}
    assert findings(song, file_port=2) == []


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        ("C0 28", "The Violin on channel 1 plays as Acoustic Grand Piano"),
        ("B0 07 32", "plays 12 dB too loud"),  # 40 log10(100 / 50)
        ("B0 0A 00", "too far to the right"),
        ("B0 65 00 64 02 06 47", "7 semitones flat"),
        ("B0 65 00 64 01 06 50", "25 cents flat"),
        ("B0 5B 7F", "Reverb send 40 in place of 127"),
        ("B0 07 32 C0 28", "Violin"),  # the worst is the message
    ],
)
def test_a_reset_after_the_set_up_says_what_is_heard(setup, words):
    (finding,) = findings(f"{setup} {GM_ON} {NOTE}")
    assert (finding.rule, finding.bytes, words in finding.message) == ("setup-lost", GM_ON, True), finding.message


@pytest.mark.parametrize(
    "script",
    [
        f"C0 28 {GM_ON} C0 28 {NOTE}",
        f"C1 28 {GM_ON} {NOTE}",
        f"B0 07 6E 0A 46 {GM_ON} {NOTE}",  # 1.7 dB, and nearly the centre
        f"@0 C0 28 {NOTE};@1 {GM_ON};@2 {NOTE}",  # the next song of a medley
        f"C0 28 {GS_RESET} {NOTE}",  # which this instrument does not take
    ],
)
def test_a_reset_that_loses_nothing_is_not_reported(script):
    assert heard(script) == []


def test_a_reset_in_a_later_track_wipes_the_first_tracks_set_up_and_lists_it():
    song = smf("00 C0 49 00 B0 07 40 60 90 3C 64 60 3C 00", "00 F0 0A" + GS_RESET[2:])
    (finding,) = findings(song, FP30)
    assert (finding.rule, finding.track, finding.symptoms["settings lost"]) == ("setup-lost", 2, 2)
    assert sorted(step.data.hex() for step in finding.steps["wiped"]) == ["b00740", "c049"]
    assert one("setup-lost", "@0 C0 28 90 3C 64;@.01 " + GM_ON + f";@1 {NOTE}").severity == "warning"


def test_tracks_clash_only_if_both_have_notes_and_one_gets_the_others_tone():
    flute, cello = "00 C0 49 60 90 48 64 60 48 00", "00 C0 2A 60 90 30 64 60 30 00"
    (finding,) = findings(smf(flute, cello))
    assert finding.message.startswith("The Flute of track 1 plays as Cello, from bar 1")
    assert findings(smf(flute, "00 C0 2A")) == []
    assert findings(smf(flute, "83 00" + cello[2:])) == []  # they take turns
    assert heard(smf("00 C9 00 00 99 24 64", "00 C9 10 60 99 26 64")) == []


def test_a_program_on_the_wrong_channel_needs_a_reason_to_belong_to_the_notes():
    def found(source):
        return [(each.channel, each.details["sent_on"]) for each in findings(source)]

    assert found("C2 28 91 3C 40 81 3C 40") == [(2, 3)]
    assert found("C0 28 94 3C 40 3C 00") == [(5, 1)]
    assert found(f"C1 28 C2 49 {NOTE} 91 3C 40 3C 00") == [(1, 2)]  # all are one too high
    assert found(f"C1 28 {NOTE} 91 3C 40 3C 00") == []  # a piano needs no program
    assert found(f"C5 28 C7 49 {NOTE}") == []
    assert found("C8 28 99 24 64") == []
    assert found(smf("00 C0 28 00 90 3C 40 60 3C 00", "00 C0 28 00 93 3C 40 60 3C 00")) == [(4, 1)]


def test_a_later_program_change_is_not_too_late():
    assert findings("@0 90 3C 64;@.1 C0 28;@1 80 3C 00") == []
    assert findings("@0 C0 00 90 3C 64 C0 28;@1 80 3C 00") == []


@pytest.mark.parametrize(
    ("standard", "setup"),
    [
        ("XG", f"{XG_ON} B0 00 7F C0 00"),
        ("XG", f"{GM_ON} {XG_ON} F0 43 10 4C 08 00 07 02 F7 C0 00"),
        ("GS", f"{GS_RESET} F0 41 10 42 12 40 11 15 02 18 F7"),
        ("GM2", "F0 7E 7F 09 03 F7 B0 00 78 C0 00"),
    ],
)
def test_a_second_drum_part_names_its_standard(standard, setup):
    (finding,) = heard(f"{setup} {NOTE} {NOTE}")
    assert (finding.rule, finding.symptoms) == ("drums-play-pitched", {"notes affected": 2})
    assert f"written for {standard}," in finding.message and "channel 10" in finding.fix


def test_drums_are_no_fault_where_the_instrument_has_them_or_the_song_does_not_mean_them():
    assert heard(f"{GS_RESET} F0 41 10 42 12 40 11 15 02 18 F7 {NOTE}", FP30) == []
    assert heard(f"B0 00 7F C0 00 {NOTE}") == []
    assert [each.rule for each in heard(f"{XG_ON} B0 00 7F 07 00 C0 00 {NOTE}")] == ["silent-note"]
    assert heard(f"{XG_ON} C9 10 99 24 64") == []
    assert heard(f"{GS_RESET} F0 41 10 42 12 40 11 16 47 52 F7 {NOTE}", FP30) == []


def test_a_missing_tone_is_one_finding_with_its_notes():
    (finding,) = heard(f"B0 00 05 B0 20 57 C0 59 {NOTE} {NOTE} C0 59 {NOTE}", "roland-fp30x")
    assert (finding.rule, finding.details["asked"]) == ("missing-tone", [5, 87, 89])
    assert (finding.message[:32], finding.symptoms) == ("Channel 1 falls back to Warm Pad", {"notes affected": 3})
    (finding,) = findings(f"B0 00 05 C0 59 {NOTE} {NOTE}", "yamaha-mu50")
    assert (finding.message[:19], finding.symptoms) == ("Channel 1 is silent", {"silent notes": 2})


def test_on_an_instrument_with_drum_banks_the_fix_selects_one():
    rhythm = "F0 41 10 42 12 40 11 15 02 18 F7"
    (finding,) = heard(f"{rhythm} {NOTE}", "yamaha-mu50")
    assert heard(f"{rhythm} {finding.fix.rpartition(': ')[2].rstrip('.')} {NOTE}", "yamaha-mu50") == []


def test_a_silent_note_of_a_set_up_file_is_not_judged():
    assert findings("C0 00", before=[b"B0 07 00 90 3C 64"]) == []


def test_a_bend_range_that_is_not_taken_is_a_warning_once_a_note_is_bent():
    script = "B0 65 00 64 00 06 0C 90 3C 64 E0 00 60 00 40 80 3C 00"
    (finding,) = heard(script, DX7S)
    assert (finding.rule, "by up to 5 semitones" in finding.message) == ("not-recognised", True)


def test_a_wrong_roland_checksum_is_an_error_only_where_the_message_is_taken():
    wrong = "F0 41 10 42 12 40 00 7F 00 42 F7"
    assert [(each.rule, each.severity) for each in findings(wrong)] == [("bad-checksum", "warning")]
    assert [(each.rule, each.severity) for each in findings(wrong, FP30)] == [("bad-checksum", "error")]
    assert heard("F0 41 10 42 12 00 00 7F 00 01 F7", FP30) == []


def test_a_wrong_checksum_that_a_controller_passes_on_is_reported_once():
    (finding,) = heard("F0 41 00 72 12 05 00 00 00 00 F7", via="roland-fc200")
    assert (finding.rule, finding.severity) == ("bad-checksum", "error")


def test_the_fix_for_an_nrpn_that_is_shut_out_names_the_reset():
    assert "GS Reset" in one("data-entry-without-parameter", "B0 63 01 B0 62 08 B0 06 40", FP30).fix


def test_long_silences_before_within_and_after_a_song():
    note, minute = "90 3C 64 60 3C 00", "DA 00"  # 11,520 ticks
    found = findings(smf(f"{minute} {note} {minute} {note} {minute} FF 06 00"))
    assert [(each.rule, each.details["start"], each.details["seconds"]) for each in found] == [
        ("long-silence", 0, 60),
        ("long-silence", 60.5, 60),
        ("long-silence", 121, 60),
    ]
    assert findings(smf(f"00 {note} 8F 00 FF 06 00")) == []  # ten seconds
    assert findings(smf(f"00 {ORGAN} 00 90 30 64 {minute} {note} 00 30 00")) == []


def test_damage_is_an_error_where_other_readers_refuse_the_file():
    assert one("damaged-file", smf("00 90 3C C8 60 3C 00")).severity == "error"
    assert one("damaged-file", smf("00 90 3C 64 60 3C 00") + b"\0\0").severity == "info"


def test_stray_events_long_after_a_damage_are_counted_under_it():
    song = smf("00 B0 40 7F 00 90 3C 64 60 3C 00 00 B0 07 FF DA 00 91 05 64 00 E2 00 00")
    assert [(each.rule, each.symptoms) for each in findings(song)] == [
        ("pedal-left-down", {}),
        ("damaged-file", {"stuck-note": 1, "bend-left-off-centre": 1}),
    ]


@pytest.mark.parametrize("channel", [1, 6, 16])
@pytest.mark.parametrize(
    ("fault", "then", "rule"),
    [
        ("9x 3C 64", "", "stuck-note"),
        ("Bx 40 7F", "", "pedal-left-down"),
        ("Ex 7F 7F", "", "bend-left-off-centre"),
        ("Bx 65 00 Bx 64 00", "", "parameter-left-selected"),
        ("Bx 07 00", "9x 3C 64 8x 3C 00", "silent-note"),
        ("Cx 04 Bx 00 08", "9x 3C 64 8x 3C 00", "bank-without-program"),
        ("C3 28", "9x 3C 64 8x 3C 00", "program-on-wrong-channel"),
        ("@0", "9x 3C 64 Cx 28 8x 3C 00", "program-too-late"),
    ],
)
def test_the_bytes_of_a_fix_cure_the_fault_on_its_own_channel(fault, then, rule, channel):
    fault, then = (script.replace("x", f"{channel - 1:X}") for script in (fault, then))
    (finding,) = findings(f"{fault} {then}")
    assert (finding.rule, finding.channel) == (rule, channel)
    cure = re.search(r"\b[89A-E][0-9A-F]( [0-9A-F]{2}\b)+", finding.fix)[0]
    assert findings(f"{fault} {cure} {then}") == []
    assert all(int(named) == channel for named in re.findall(r"channel (\d+)", finding.fix))
