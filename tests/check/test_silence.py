"""`silent-note` and `long-silence`: fades are meant, and switches are not."""

import pytest

from receiver import Receiver
from receiver.check import Checker
from tests.support.checking import FP30, NOTE, findings, one
from tests.support.smf import smf

OTHER_PART, ITS_END = "C1 13 91 30 64", "81 30 00"
FADE = "B0 07 40 07 00"


@pytest.mark.parametrize(
    ("before", "levels", "severity"),
    [
        (NOTE, "40 00", "info"),
        (NOTE, "40 20 20 00", "info"),
        (NOTE, "40 40 00", "info"),
        (NOTE, "00", "warning"),
        (NOTE, "64 00", "warning"),  # 100 is what it had
        (NOTE, "40 20 50 00", "warning"),
        ("", "40 20 00", "warning"),  # there was nothing to fade
        ("91 3C 64 3C 00", "40 20 00", "warning"),
    ],
)
def test_a_fade_is_two_falls_in_a_row_of_a_part_that_has_played(before, levels, severity):
    steps = " ".join(f"B0 07 {level}" for level in levels.split())
    assert one("silent-note", f"{before} {steps} {NOTE}").severity == severity


@pytest.mark.parametrize(("levels", "severity"), [(["40", "00"], "info"), (["00"], "warning")])
def test_the_master_volume_can_fade_too(levels, severity):
    steps = " ".join(f"F0 7F 7F 04 01 00 {level} F7" for level in levels)
    script = f"@0 {OTHER_PART};@1 {steps};@9 {NOTE} {ITS_END}"
    assert one("silent-note", script, FP30).severity == severity


@pytest.mark.parametrize(
    ("other", "time", "severity"),
    [(OTHER_PART, 13.9, "info"), (OTHER_PART, 14, "warning"), ("C1 13 91 30 04", 14, "info")],
)
def test_a_part_that_has_faded_is_missed_after_4_s_while_another_is_heard(other, time, severity):
    assert one("silent-note", f"@9 {NOTE} {other};@10 {FADE};@{time} {NOTE};@20 {ITS_END}").severity == severity


@pytest.mark.parametrize(
    ("last_note", "first_level", "severity"),
    [(11, 32, "info"), (11, 33, "warning"), (12, 5, "info"), (12.1, 5, "warning")],
)
def test_only_the_first_notes_of_a_gentle_fade_in_are_meant(last_note, first_level, severity):
    script = f"@10 B0 07 00 {NOTE};@{last_note} {NOTE};@13 B0 07 {first_level:02X};@14 B0 07 64 {NOTE}"
    finding = one("silent-note", script)
    assert (finding.severity, finding.symptoms) == (severity, {"silent notes": 2})


def test_a_level_that_rises_ends_only_its_own_finding():
    finding = one("silent-note", f"B0 07 00 {NOTE} B0 0B 00 0B 7F B1 07 00 07 64 B0 07 00 {NOTE}")
    assert finding.symptoms == {"silent notes": 2}


def test_each_key_with_no_drum_is_a_finding_of_its_own():
    found = findings("99 0A 64 0B 64 0A 64")
    assert [(each.key, each.symptoms["silent notes"]) for each in found] == [(10, 2), (11, 1)]


@pytest.mark.parametrize(("controller", "number"), [("07", 7), ("0B", 11)])
def test_the_fix_raises_the_controller_that_is_0(controller, number):
    finding = one("silent-note", f"B2 {controller} 00 92 3C 64 3C 00")
    assert f"CC {number})" in finding.fix and f"B2 {controller} 64" in finding.fix


def rest(seconds):
    """As a delta time, at 192 ticks a second."""
    ticks = round(seconds * 192)
    return f"{0x80 | ticks >> 7:02X} {ticks & 0x7F:02X}"


@pytest.mark.parametrize(
    ("track", "words", "start", "at_end"),
    [
        ("{} 90 3C 64 60 3C 00", "begins with", 0, False),
        ("00 90 3C 64 60 3C 00 {} 3C 64 60 3C 00", "stops for", 0.5, False),
        ("00 90 3C 64 60 3C 00 {} FF 06 00", "after the music", 0.5, True),
    ],
)
def test_a_silence_is_long_from_more_than_30_s(track, words, start, at_end):
    assert findings(smf(track.format(rest(30)))) == []
    (finding,) = findings(smf(track.format(rest(30.5))))
    assert (finding.rule, finding.severity) == ("long-silence", "warning")
    assert words in finding.message and "30.5 s" in finding.message
    assert finding.details == {"start": start, "seconds": 30.5, "at_end": at_end}


def test_a_gap_says_from_which_bar_it_begins():
    assert "from bar 2" in one("long-silence", smf(f"00 90 3C 64 83 00 3C 00 {rest(40)} 3C 64 60 3C 00")).message


@pytest.mark.parametrize(("levels", "severity"), [(FADE, "info"), ("B0 07 00", "warning")])
def test_a_live_stream_is_told_at_once_unless_it_has_faded(levels, severity):
    receiver = Receiver()
    found = Checker(receiver).feed(receiver.receive(f"{NOTE} {levels} {NOTE}"))
    assert [(each.rule, each.severity) for each in found] == [("silent-note", severity)]
