"""Each repair on a small song. The expected messages are what a musician would write by hand."""

import pytest

from receiver.check import RULES, check
from receiver.fix import fix
from receiver.fix.repairs import REPAIRS
from tests.support.checking import GM_ON, GS_RESET, XG_ON
from tests.support.fixing import BAR, BEAT, gs, heard_notes, lost_notes, messages, note, refused_by, song
from tests.support.smf import smf, track

CASIO, FP30, GM, DX7 = "casio-pl40r", "roland-fp30", "general-midi", "yamaha-dx7s"
BEND_RANGE = ["B0 65 00", "B0 64 00"]


def repaired(data, rule, device=CASIO, *, unsafe=False):
    """The result, once it is shown that the mark was true and that every promise holds."""
    marks = {finding.repair for finding in check(data, device).findings if finding.rule == rule}
    assert ("unsafe" if unsafe else "safe") in marks
    if unsafe:
        assert rule not in [change.rule for change in fix(data, device).changes]
    fixed = fix(data, device, unsafe=unsafe)
    assert rule in [change.rule for change in fixed.changes]
    assert [str(finding) for finding in check(fixed.data, device).findings if finding.severity != "info"] == []
    assert (fixed.left_out, refused_by(fixed.data), lost_notes(data, fixed, device)) == ([], [], [])
    assert fix(fixed.data, device, unsafe=unsafe).data == fixed.data
    return fixed


def left_alone(data, rule, device=CASIO):
    assert {finding.repair for finding in check(data, device).findings if finding.rule == rule} == {"none"}
    assert fix(data, device, unsafe=True).data == data


def at(tick, *texts):
    return [(tick, text) for text in texts]


def sent(fixed):
    return [text for _, text in messages(fixed.data)]


def spans(fixed, device=CASIO):
    return [(each.key, round(each.start, 3), round(each.end, 3)) for each in heard_notes(fixed.data, device)]


def test_the_rules_say_which_have_a_repair():
    assert set(REPAIRS) == {name for name, rule in RULES.items() if rule.repair != "none"}


@pytest.mark.parametrize(
    ("others", "end"),
    [
        (note(0, 2 * BEAT, 64) + note(BEAT, BEAT, 72) + note(4 * BAR, BEAT, 74), 1.0),  # with its chord
        (note(BEAT, BEAT, 62) + note(4 * BAR, BEAT, 64), 0.5),  # at the next note of the melody
        (note(0, BAR + BEAT, 36, channel=2), 2.5),  # a closing note lasts to the end
        (note(0, 8 * BAR, 36, channel=2), 2.0),  # a lone one gets a bar
        ([], 2.0),
    ],
)
def test_a_stuck_note_ends_at_a_musical_place(others, end):
    assert (60, 0, end) in spans(repaired(song([(0, "90 3C 64"), *others]), "stuck-note"))


@pytest.mark.parametrize(("rule", "later"), [("stuck-note", 62), ("overlapping-note", 60)])
def test_an_off_before_its_on_is_put_in_order(rule, later):
    fixed = repaired(song([*at(0, "80 3C 00", "90 3C 64"), *note(BAR, BEAT, later)]), rule)
    assert sent(fixed)[:2] == ["90 3C 64", "80 3C 00"] and len(sent(fixed)) == 4
    assert 0.03 < spans(fixed)[0][2] < 0.1


def test_a_note_that_hangs_until_it_is_struck_again_needs_a_guess():
    data = song([*at(0, "C0 13", "90 3C 64"), *note(BEAT, BEAT, 62), *note(BAR, BEAT, 64), *note(4 * BAR, BEAT)])
    assert spans(repaired(data, "overlapping-note", unsafe=True))[0] == (60, 0, 0.5)


@pytest.mark.parametrize("layout", ["one track", "two tracks", "two tracks, reversed"])
@pytest.mark.parametrize(("first", "second"), [((0, 1100), (960, 1920)), ((0, 2880), (960, 140))])
def test_a_note_that_an_overlap_cut_short_gets_its_length_back(layout, first, second):
    a, b = note(*first), note(*second)
    tracks = {"one track": [a + b], "two tracks": [a, b], "two tracks, reversed": [b, a]}[layout]
    fixed = repaired(song(at(0, "C0 13"), *tracks), "overlapping-note")
    assert spans(fixed) == [(60, 0, pytest.approx(1, abs=0.002)), (60, 1, 3)]


def test_a_run_of_overlaps_becomes_legato():
    notes = [event for index in range(4) for event in note(index * 960, 1000)]
    fixed = repaired(song(at(0, "C0 13") + notes), "overlapping-note")
    assert spans(fixed) == [(60, 0, 1), (60, 1, 2), (60, 2, 3), (60, 3, 4.042)]


def test_pedals_and_bends_are_put_back_at_the_end():
    data = song([*at(0, "B0 40 7F", "B0 43 7F", "E0 00 50"), *note(0, BEAT)], note(0, BAR, channel=2))
    assert {(2.0, "B0 40 00"), (2.0, "B0 43 00"), (2.0, "E0 00 40")} < set(
        messages(repaired(data, "pedal-left-down").data)
    )


def test_a_pedal_that_is_never_changed_is_changed_at_each_bar():
    notes = [event for bar in range(8) for event in note(bar * BAR, BEAT, 60 + bar)]
    fixed = repaired(song(at(0, "B0 40 7F") + notes), "pedal-left-down", unsafe=True)
    assert [end for _, _, end in spans(fixed)] == [2, 4, 6, 8, 10, 12, 14, 14.5]


@pytest.mark.parametrize("device", [CASIO, FP30, GM])
def test_set_up_goes_behind_a_reset_in_a_later_track(device):
    fixed = repaired(song([*at(0, "C0 28", "B0 07 30"), *note(BAR, BEAT)], at(0, GM_ON)), "setup-lost", device)
    assert sent(fixed)[:3] == [GM_ON, "C0 28", "B0 07 30"] and fixed.lead_in == 0


def test_set_up_is_sent_again_after_a_reset_in_the_music():
    data = song([*at(0, "B0 00 08", "C0 04"), *note(0, 2 * BAR), (BAR, GM_ON), *note(2 * BAR, BEAT)])
    assert sent(repaired(data, "setup-lost", unsafe=True))[3:6] == [GM_ON, "B0 00 08", "C0 04"]


@pytest.mark.parametrize(("meter", "bar"), [("04 02", 1.6), ("03 02", 1.2), ("07 03", 1.4)])
@pytest.mark.parametrize("division", [24, 480])
def test_pauses_are_made_in_a_whole_bar_before_the_music(meter, bar, division):
    conductor = at(0, f"FF 58 04 {meter} 18 08", "FF 51 03 06 1A 80")  # 150 beats a minute
    set_up = [GS_RESET, gs("40 01 30 02"), gs("40 01 33 7F"), "C0 28"]
    data = song(conductor, at(0, *set_up) + note(0, division), division=division)
    fixed = repaired(data, "too-soon-after-reset", FP30)
    times = [time for time, _ in messages(fixed.data)]
    assert sent(fixed)[:4] == set_up and fixed.lead_in == pytest.approx(bar) == times[4]
    assert times[1] - times[0] >= 0.05 and times[2] - times[1] >= 0.04


def test_no_time_is_added_where_the_song_has_room():
    fixed = repaired(song(at(BEAT, GS_RESET, "C0 28") + note(BEAT, BEAT)), "too-soon-after-reset", FP30)
    assert fixed.lead_in == 0 and messages(fixed.data)[2] == (0.5, "90 3C 64")


def test_sysex_in_the_music_is_delayed_only_as_a_guess():
    data = song([*note(0, BEAT), *at(2 * BAR, gs("40 01 30 02"), gs("40 11 19 20")), *note(3 * BAR, BEAT)])
    times = [time for time, text in messages(repaired(data, "sysex-too-fast", FP30, unsafe=True).data) if "F7" in text]
    assert times == [4, pytest.approx(4.041, abs=0.001)]


def test_a_burst_of_set_up_is_spread_ahead_of_the_first_note():
    tracks = [
        at(0, f"C{index:X} 28", *(f"B{index:X} {number:02X} 50" for number in (7, 10, 11, 91, 93)))
        + note(0, BEAT, channel=index + 1)
        for index in range(16)
    ]
    fixed = repaired(song(*tracks), "cable-overrun")
    assert {text[0] for time, text in messages(fixed.data) if time >= 2} == {"8", "9"} and fixed.lead_in == 2


def test_a_burst_in_the_music_loses_only_values_that_were_never_in_force():
    ramp = [f"B0 0B {value:02X}" for value in range(40, 128)]
    fixed = repaired(song([*note(0, BEAT), *at(2 * BAR, *ramp), *note(2 * BAR, BEAT)]), "cable-overrun")
    assert sent(fixed)[2:4] == ["B0 0B 7F", "90 3C 64"]


@pytest.mark.parametrize(
    ("rule", "written", "right"),
    [
        ("bank-without-program", ["C0 04", "B0 00 08"], ["B0 00 08", "C0 04"]),
        ("data-entry-without-parameter", ["B0 06 0C", *BEND_RANGE, "E0 00 60"], [*BEND_RANGE, "B0 06 0C", "E0 00 60"]),
        ("silent-note", ["B0 07 00", "F0 43 10 4C 08 00 0B 41 F7"], ["B0 07 00", "B0 07 41"]),
        ("silent-note", ["B0 07 00", gs("40 11 19 41")], ["B0 07 00", "B0 07 41"]),
        ("switch-not-on", ["B0 41 40"], ["B0 41 7F"]),
        ("not-recognised", [XG_ON, "C0 28"], [GM_ON, "C0 28"]),
        ("not-recognised", [GM_ON, GS_RESET, "C0 28"], [GM_ON, "C0 28"]),
        ("not-recognised", ["C0 28", GS_RESET], [GM_ON, "C0 28"]),
        ("value-out-of-range", [*BEND_RANGE, "B0 06 30", "E0 00 50"], [*BEND_RANGE, "B0 06 18", "E0 00 60"]),
        ("missing-tone", [GS_RESET, "B0 00 7F", "C0 34", "B0 00 7F"], [GM_ON, "B0 00 00", "C0 28", "B0 00 00"]),
        ("malformed-message", ["F0 7F 7F 04 01 00 64"], ["F0 7F 7F 04 01 00 64 F7"]),
        ("malformed-message", ["F0 7D 01 FF 90 02 F7", "C0 28"], ["C0 28"]),
        ("bad-sysex", ["F0 7F 7F 04 01 64 F7", "C0 28"], ["C0 28"]),
    ],
)
def test_set_up_is_put_right(rule, written, right):
    assert sent(repaired(song(at(0, *written) + note(BAR, BEAT)), rule))[: len(right) + 1] == [*right, "90 3C 64"]


@pytest.mark.parametrize(
    ("rule", "written", "right"),
    [
        ("bad-checksum", ["F0 41 10 42 12 40 00 04 3C 01 F7"], ["F0 41 10 42 12 40 00 04 3C 00 F7"]),
        ("malformed-message", ["F0 41 10 42 12 40 00 04 3C 80 F7"], ["F0 41 10 42 12 40 00 04 3C 00 F7"]),
        ("bad-checksum", ["F0 41 10 42 12 40 00 7F 00 00 F7", "C0 28"], [GS_RESET, "C0 28"]),
        ("bad-sysex", [gs("40 01 33 55 45")], [gs("40 01 33 55"), gs("40 01 34 45")]),
        ("not-recognised", [gs("00 00 7F 00"), "C0 28"], [GS_RESET, "C0 28"]),
        ("not-recognised", [XG_ON, "C0 28"], [GS_RESET, "C0 28"]),
    ],
)
def test_roland_sysex_is_put_right(rule, written, right):
    assert sent(repaired(song(at(0, *written) + note(BAR, BEAT)), rule, FP30))[:-2] == right


@pytest.mark.parametrize(
    ("rule", "device", "written", "right"),
    [
        ("wrong-device-id", CASIO, ["F0 7F 05 04 01 00 64 F7"], ["F0 7F 7F 04 01 00 64 F7"]),
        ("wrong-device-id", FP30, ["F0 41 11 42 12 40 00 04 3C 00 F7"], [gs("40 00 04 3C")]),
        ("missing-tone", CASIO, [XG_ON, "B0 00 40", "C0 20"], [GM_ON, "B0 00 00", "C0 7A"]),  # rain: seashore
        ("program-on-wrong-channel", CASIO, ["C1 28"], ["C0 28"]),
        (
            "data-entry-without-parameter",
            FP30,
            ["B0 63 01", "B0 62 20", "B0 06 7F"],
            [GS_RESET, "B0 63 01", "B0 62 20", "B0 06 7F"],
        ),
    ],
)
def test_set_up_is_guessed(rule, device, written, right):
    assert sent(repaired(song(at(0, *written) + note(BAR, BEAT)), rule, device, unsafe=True))[:-2] == right


def test_programs_that_are_all_one_channel_off_are_all_moved():
    data = song(at(0, "C1 28", "C2 2A") + note(0, BEAT) + note(0, BEAT, 48, channel=2))
    assert sent(repaired(data, "program-on-wrong-channel", unsafe=True))[:2] == ["C0 28", "C1 2A"]


def test_a_late_program_goes_before_its_note():
    assert sent(repaired(song(note(0, BEAT), at(2, "C0 28")), "program-too-late"))[:2] == ["C0 28", "90 3C 64"]


def test_a_bend_beyond_the_range_is_left():
    left_alone(
        song(at(0, *BEND_RANGE, "B0 06 30", "E0 7F 7F") + note(0, BEAT) + at(BAR, "E0 00 40")), "value-out-of-range"
    )


def test_a_second_drum_part_joins_the_first_at_its_own_level():
    second = [*at(0, "BA 00 7F", "CA 00", "BA 07 32"), *note(BAR, 10, 38, 11), *note(BAR + BEAT, 10, 13, 11)]
    fixed = repaired(song(at(0, XG_ON), note(BAR, 10, 36, 10), second), "drums-play-pitched")
    drums = [(each.channel, each.tone_name, each.velocity) for each in heard_notes(fixed.data, CASIO)]
    assert drums == [(10, "Bass Drum 1", 100), (10, "Acoustic Snare", 50), (10, "Mute Surdo", 50)]


def test_a_melody_on_the_drum_channel_changes_places_with_the_drums():
    melody = [*at(0, gs("40 10 15 00"), "C9 49", "B9 07 50"), *note(BAR, BEAT, 72, 10)]
    drums = [*at(0, gs("40 11 15 01")), *note(BAR, 10, 38, 1)]
    fixed = repaired(song(at(0, GS_RESET), melody, drums), "melody-plays-as-drums")
    assert [each.tone_name for each in heard_notes(fixed.data, CASIO)] == ["Flute", "Acoustic Snare"]
    assert "B1 07 50" in sent(fixed)


def test_drums_with_no_counterpart_keep_their_warning_and_the_reset_that_explains_it():
    left_alone(song(at(0, XG_ON, "BA 00 7E", "CA 00") + note(BAR, 10, 68, 11)), "drums-play-pitched")


def test_a_drum_that_the_kit_lacks_becomes_its_nearest():
    fixed = repaired(song(at(0, "C9 10") + note(0, 10, 82, 10)), "silent-note", GM)
    assert sent(fixed) == ["C9 00", "99 46 64", "89 46 00"]


@pytest.mark.parametrize(
    ("rule", "events"), [("silent-note", note(0, 10, 31, 10)), ("missing-tone", at(0, "C9 30") + note(0, 10, 45, 10))]
)
def test_a_drum_that_may_have_been_another_is_a_guess(rule, events):
    repaired(song(events), rule, GM, unsafe=True)


def test_a_silent_tone_becomes_the_nearest_and_later_tones_keep_their_bank():
    data = song(
        at(0, GS_RESET) + at(BEAT, "B0 00 08", "C0 49") + note(BAR, BEAT) + at(2 * BAR, "C0 04") + note(2 * BAR, BEAT)
    )
    fixed = repaired(data, "missing-tone", "roland-sc55")
    assert [each.tone.number for each in heard_notes(fixed.data, "roland-sc55")] == [(0, 0, 0x49), (8, 0, 4)]


@pytest.mark.parametrize("device", [GM, "roland-fp30x"])
def test_the_drums_of_an_xg_song_stay_drums_when_their_kit_is_replaced(device):
    fixed = repaired(song(at(0, XG_ON, "B9 00 7F", "C9 21") + note(BAR, 10, 36, 10)), "missing-tone", device)
    assert [(each.channel, each.tone.is_kit) for each in heard_notes(fixed.data, device)] == [(10, True)]


def test_a_missing_tone_that_sysex_chose_has_no_mark():
    by_sysex = ["F0 43 10 4C 08 00 01 40 F7", "F0 43 10 4C 08 00 03 45 F7"]
    left_alone(song(at(0, XG_ON, "C0 7E", *by_sysex) + note(BAR, BEAT)), "missing-tone")


def test_nrpn_data_no_longer_changes_the_bend_range():
    rpn, nrpn = [*BEND_RANGE, "B0 06 0C"], ["B0 63 01", "B0 62 20", "B0 06 40"]
    data = song(at(0, *rpn, *nrpn, "E0 00 50") + note(BAR, BEAT))
    assert sent(repaired(data, "value-out-of-range", GM))[:8] == [*rpn, "B0 65 7F", "B0 64 7F", *nrpn]


def test_a_key_shift_is_written_into_the_notes():
    fixed = repaired(song(at(0, gs("40 11 16 47")) + note(BAR, BEAT)), "transposition-ignored")
    assert sent(fixed) == ["90 43 64", "80 43 00"]


def test_a_clashing_track_gets_a_free_channel_and_keeps_its_level():
    flute, cello = at(0, "C0 49") + note(BEAT, BEAT, 72), at(0, "C0 2A", "B0 07 50") + note(BEAT, BEAT, 48)
    fixed = repaired(song(flute, cello, note(BAR, BEAT, channel=2)), "program-clash")
    assert [(each.channel, each.tone_name) for each in heard_notes(fixed.data, CASIO)][:2] == [
        (3, "Flute"),
        (1, "Cello"),
    ]
    assert {"B0 07 50", "B2 07 50"} < set(sent(fixed))


def test_a_clash_stays_if_no_channel_is_free():
    others = [event for channel in range(2, 17) for event in note(BAR, BEAT, channel=channel)]
    left_alone(song(at(0, "C0 49") + note(BEAT, BEAT, 72), at(0, "C0 2A") + note(BEAT, BEAT), others), "program-clash")


def test_a_second_port_moves_to_free_channels():
    first = at(0, "FF 21 01 00", "C0 49") + note(BEAT, BEAT) + note(BEAT, 10, 36, 10)
    second = at(0, "FF 21 01 01", "C0 2A") + note(BEAT, BEAT) + note(BEAT, 10, 38, 10)
    notes = heard_notes(repaired(song(first, second), "several-ports").data, CASIO)
    assert [(each.channel, each.tone_name) for each in notes] == [
        (1, "Flute"),
        (10, "Bass Drum 1"),
        (2, "Cello"),
        (10, "Acoustic Snare"),
    ]
    assert sent(fix(song(first, second), file_port=2)) == ["C0 2A", "90 3C 64", "99 26 64", "89 26 00", "80 3C 00"]


def test_a_one_part_instrument_gets_the_channels_that_are_named():
    data = song(*(at(0, f"B{index} 07 6{index}") + note(0, BEAT, 60 + index, index + 1) for index in range(3)))
    left_alone(data, "channels-merged", DX7)
    fixed = fix(data, DX7, keep=[2, 3], settings={"omni": "off", "channel": 5})
    assert sent(fixed)[:3] == ["B4 07 61", "94 3D 64", "94 3E 64"] and fixed.report.passes("warning")
    assert fix(data, DX7, keep=[2, 3]).report.passes("warning")


def test_mono_mode_is_written_into_the_notes():
    data = song(at(0, "B0 7E 01") + note(0, BAR) + note(BEAT, BAR, 62))
    assert spans(repaired(data, "mode-not-changed", unsafe=True)) == [(60, 0, 0.5), (62, 0.5, 2.5)]


def test_silence_after_the_music_is_cut_and_its_events_are_kept():
    fixed = repaired(song(note(0, BEAT) + at(900 * BAR, "B0 07 64")), "long-silence")
    assert messages(fixed.data)[-1] == (2.5, "B0 07 64")
    left_alone(song(note(0, BEAT) + note(900 * BAR, BEAT)), "long-silence")


def test_active_sensing_that_times_out_is_left_out():
    assert spans(repaired(song(at(0, "F7 FE") + note(0, BAR)), "sensing-timeout")) == [(60, 0, 2)]


@pytest.mark.parametrize(
    "data",
    [
        smf("00 B0 07 80 00 90 3C 64 60 80 3C 00"),
        smf(track("00 90 3C 64 60 80 3C 00", length=99)),
        smf(track("00 90 3C 64 60 80 3C 00 00 90", end="")),
        smf("00 90 3C 64 60 80 3C 00", count=3),
        smf("00 F7 02 C0 00 00 B0 07 80 00 90 3C 64 60 80 3C 00"),
        b"junk" + smf("00 90 3C 64 60 80 3C 00"),
    ],
)
def test_a_damaged_file_is_written_as_a_valid_one(data):
    assert spans(repaired(data, "damaged-file")) == [(60, 0, 0.5)]


def test_a_second_song_in_the_file_is_not_lost_without_a_word():
    repaired(2 * song(at(0, "90 3C 64")), "stuck-note", unsafe=True)


def test_a_repair_that_would_bring_a_warning_is_left_out_and_the_others_are_made():
    crowded = note(0, 1100) + note(960, 1920) + note(1500, 1000, 40) + note(1500, 1000, 90)
    data = song(at(0, "C0 13") + crowded + note(4 * BAR, 1100) + note(4 * BAR + 960, 1920))
    fixed = fix(data, settings={"polyphony": 2})
    assert [(change.rule, change.time) for change in fixed.changes] == [("overlapping-note", 9)]
    assert [(change.time, change.message) for change in fixed.left_out] == [
        (1, "Its repair would bring polyphony-exceeded")
    ]
    assert [(finding.time, finding.fixable) for finding in fixed.report.findings] == [(1, False)]


def xg_drums_beside(*channel_10):
    """Drums on channel 11 that only XG SysEx makes heard, and a channel 10 that XG SysEx makes melodic."""
    drums = ["BA 00 7F", "CA 00", "BA 07 00", "F0 43 10 4C 08 0A 0B 64 F7"]
    set_up = [(BEAT, text) for text in ("F0 43 10 4C 08 09 07 00 F7", *channel_10, *drums)]
    return song([(0, XG_ON), *set_up, *note(BAR, BEAT, 38, 10), *note(BAR + BEAT, BEAT, 36, 11)])


def test_drums_that_are_made_heard_do_not_leave_with_the_melody_of_channel_10():
    notes = [text[:5] for _, text in messages(fix(xg_drums_beside()).data) if text[0] == "9"]
    assert notes == ["90 26", "99 24"]


def test_a_part_for_instruments_without_xg_is_neither_moved_nor_doubled():
    data = xg_drums_beside("F0 43 10 4C 08 09 0B 00 F7")
    assert [text for _, text in messages(fix(data).data) if text[0] == "9"] == ["99 26 64", "9A 24 64"]
