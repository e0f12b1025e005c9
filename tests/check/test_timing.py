"""Findings that depend on time: the cable's queue, stolen notes and notes that hang."""

import pytest

from tests.support.checking import DX7S, NOTE, ORGAN, findings, one

HIT = "99 24 64"


def sysex(size):
    return f"F0 7D {'00 ' * (size - 3)}F7"


def late(script):
    return [each for each in findings(script) if each.rule == "cable-overrun"]


@pytest.mark.parametrize(
    ("ahead", "size"),
    [
        (sysex(100), 100),
        (f"{sysex(50)} {sysex(50)}", 100),  # SysEx has no running status
        ("80 3C 00 " * 40, 3 + 39 * 2),
        ("E0 00 40 " * 40, 3 + 39 * 2),
        ("B0 07 64 B1 07 64 " * 15, 90),
        ("B0 07 64 F8 " * 30, 4 + 29 * 3),  # a clock leaves running status as it is
        ("B0 07 64 F6 " * 20, 80),  # Tune Request ends it
    ],
)
def test_a_note_waits_320_microseconds_for_each_byte_ahead_of_it(ahead, size):
    (finding,) = late(f"@0 {HIT};@1 {ahead} {HIT}")
    assert (finding.channel, finding.key) == (10, 36)
    assert finding.details["seconds"] == pytest.approx(size * 0.00032, abs=0.00006)


@pytest.mark.parametrize(
    ("before", "size", "played", "severities"),
    [
        (HIT, 62, HIT, []),  # 19.8 ms
        (HIT, 63, HIT, ["info"]),
        (HIT, 93, HIT, ["info"]),  # 29.8 ms
        (HIT, 94, HIT, ["warning"]),
        (f"{HIT} C0 30", 156, NOTE, ["info"]),  # strings, 49.9 ms
        (f"{HIT} C0 30", 157, NOTE, ["warning"]),
        (f"{HIT} C0 30", 100, f"{HIT} {NOTE}", ["warning"]),  # one sharp onset is enough
        (HIT, 200, "99 24 00", []),  # a Note Off
        ("C0 00", 156, HIT, []),  # the opening
        ("C0 00", 157, HIT, ["info"]),
    ],
)
def test_a_late_note_is_an_info_from_20_ms_and_a_warning_from_30_or_50(before, size, played, severities):
    assert [each.severity for each in late(f"@0 {before};@1 {sysex(size)} {played}")] == severities


@pytest.mark.parametrize(("seconds", "severity"), [(0.5, "info"), (1.5, "warning")])
def test_a_queue_that_lasts_is_more_than_an_opening(seconds, severity):
    lines = (f"@{10 + step / 10} {sysex(320)} {HIT}" for step in range(round(seconds * 10)))  # 103 ms in each 100
    (finding,) = late(";".join(lines))
    assert (finding.severity, finding.details["opening"]) == (severity, severity == "info")


def stolen(script):
    return one("polyphony-exceeded", script, settings={"polyphony": 1})


@pytest.mark.parametrize("lift", ["80 3C 00", "90 3C 00"])
@pytest.mark.parametrize(
    ("lifted", "severity"), [(11.125, "info"), (11.25, "info"), (11.375, "warning"), (14, "warning")]
)
def test_a_stolen_note_is_missed_once_it_loses_a_quarter_of_its_length(lift, lifted, severity):
    finding = stolen(f"@10 {ORGAN} 90 3C 64;@11 3E 64 A0 3C 10;@{lifted} {lift};@15 80 3E 00")
    assert (finding.severity, finding.symptoms) == (severity, {"notes stolen": 1})
    assert finding.weight == (lifted - 11 if severity == "warning" else 0)


@pytest.mark.parametrize(
    ("program", "key", "seconds"),
    [(0, 48, 4), (0, 60, 4), (0, 72, 2), (0, 84, 1), (46, 60, 2), (13, 60, 0.5)],  # piano, harp, xylophone
)
def test_a_struck_tone_dies_away_twice_as_fast_for_each_octave_above_middle_c(program, key, seconds):
    def severity(age):
        held = f"C0 {program:02X} B0 40 7F 90 {key:02X} 64 {key:02X} 00"
        return stolen(f"@10 {held};@{10 + age} 90 20 64 20 00 B0 40 00").severity

    assert (severity(seconds - 0.05), severity(seconds)) == ("warning", "info")


@pytest.mark.parametrize(
    ("played", "severity"),
    [
        ("@0 C0 13 90 3C 04;@1 3E 64", "info"),  # 64 dB under full level
        ("@0 C0 13 90 3C 10;@1 3E 64", "warning"),  # 40 dB
        ("@0 90 3C 64;@2 3E 64", "warning"),  # a piano would ring for 2 s more
        ("@0 90 3C 64;@3.5 3E 64", "info"),  # and here for an eighth of its 4 s
    ],
)
def test_a_stolen_note_loses_only_what_would_have_been_heard(played, severity):
    assert stolen(f"{played};@9 3C 00 3E 00").severity == severity


@pytest.mark.parametrize(("voices", "severity"), [(15, "warning"), (16, "info")])
def test_16_voices_cover_the_end_of_a_pedalled_note(voices, severity):
    notes = " ".join(f"90 {key:02X} 64 {key:02X} 00" for key in range(40, 41 + voices))
    finding = one("polyphony-exceeded", f"B0 40 7F {notes} B0 40 00", settings={"polyphony": voices})
    assert finding.severity == severity


def test_there_is_one_finding_for_each_passage_with_too_few_voices():
    chord = "90 3C 64 3E 64 3C 00 3E 00"
    found = findings(";".join(f"@{time} {chord}" for time in (10, 11, 12.5, 15)), settings={"polyphony": 1})
    assert [(each.time, each.symptoms) for each in found] == [(10, {"notes stolen": 3}), (15, {"notes stolen": 1})]


def test_a_note_that_gets_no_voice_is_counted_as_dropped():
    chord = " ".join(f"90 {key:02X} 64" for key in range(40, 58))
    assert one("polyphony-exceeded", chord, DX7S).symptoms == {"notes dropped": 2}


@pytest.mark.parametrize(
    ("other_note", "struck_again", "severity"), [(12, 14, "warning"), (12, 13.9, "info"), (10.2, 14, "info")]
)
def test_a_note_with_no_off_hangs_from_4_s_if_others_play_meanwhile(other_note, struck_again, severity):
    finding = one("overlapping-note", f"@10 {ORGAN} 90 3C 64;@{other_note} 48 20 48 00;@{struck_again} 3C 64;@15 3C 00")
    assert (finding.severity, finding.details["no_off"]) == (severity, True)


def test_a_note_that_loses_too_little_to_be_missed_still_says_how_much():
    finding = one("overlapping-note", "@10 90 3C 64 3C 64;@11 3C 00;@11.1 3C 00")
    assert (finding.severity, finding.details["lost"]) == ("info", 0.1)


@pytest.mark.parametrize(("seconds", "words"), [(5, "5.0 s"), (119, "119.0 s"), (205, "3:25"), (3725, "1:02:05")])
def test_a_stuck_note_says_how_long_it_is_held(seconds, words):
    finding = one("stuck-note", f"@10 {ORGAN} 90 3C 64;@{10 + seconds} B0 07 64")
    assert finding.details["seconds"] == seconds and finding.message.endswith(f"the last {words}")


@pytest.mark.parametrize(
    ("down", "last_note", "end", "blurs"),
    [
        (1, 4.9, 8, False),
        (1, 5, 8, True),
        (30, 39.9, 40, False),
        (30, 40, 40, True),
        (100, 114, 200, False),
        (100, 115, 200, True),
    ],
)
def test_a_pedal_blurs_the_music_unless_it_is_down_only_for_the_close(down, last_note, end, blurs):
    """The close is the last quarter of a song, but from 4 to 15 s."""
    script = f"@{down} {ORGAN} B0 40 7F {NOTE};@{last_note} 90 40 64 40 00;@{end} B0 07 64"
    assert one("pedal-left-down", script).details["blurs"] == blurs


def test_an_fm_voice_is_not_taken_to_die_away_as_the_piano_of_its_number_would():
    finding = one("overlapping-note", "@0 90 3C 64 3C 64;@5 3C 00;@9 3C 00", DX7S)
    assert (finding.severity, finding.details["lost"]) == ("warning", 4)
