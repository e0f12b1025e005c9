import gc
import tracemalloc

import mido
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from receiver import Receiver
from receiver.check import Checker, Report, check
from receiver.check.config import Config
from receiver.check.streams import Inspection
from receiver.files import parse_script
from receiver.run.playback import run
from tests.support.checking import CASIO, GS_RESET, findings
from tests.support.smf import smf

ROLAND = "roland-fp30"
DT1 = "F0 41 10 42 12 40 00 04 3C 00 F7"
NULL = "B0 65 7F B0 64 7F"


def rules(script, device=CASIO, **options):
    return [finding.rule for finding in findings(script, device, **options)]


# device, the mistake, its rule, words of the finding, the corrected twin
SENDERS = [
    (CASIO, "90 3C 64", "stuck-note", "80 3C 00", "90 3C 64 80 3C 00"),
    (CASIO, "B0 40 7F 90 3C 64 80 3C 00 B0 7B 00", "pedal-left-down", "(CC 123) is not enough", "B0 40 7F B0 40 00"),
    (CASIO, "90 3C 64 B0 42 7F B0 7B 00 B0 40 00", "pedal-left-down", "sostenuto", "90 3C 64 B0 42 7F 7B 00 42 00"),
    (CASIO, "B5 43 7F", "pedal-left-down", "B5 43 00", "B5 43 7F B5 79 00"),
    (CASIO, "E0 7F 7F B0 7B 00", "bend-left-off-centre", "+8191", "E0 7F 7F B0 79 00"),
    (CASIO, "C0 04 B0 00 08 90 3C 64 80 3C 00", "bank-without-program", "Bank 8", "B0 00 08 C0 04 90 3C 64 3C 00"),
    (CASIO, "90 3C 64 90 3C 64 80 3C 00", "overlapping-note", "C4", "90 3C 64 3C 00 3C 64 3C 00"),
    (CASIO, "90 3C 64 90 3C 64 80 3C 00 80 3C 00", "overlapping-note", "C4", "90 3C 64 3C 00 3C 64 3C 00"),
    (CASIO, "3C", "malformed-message", "no status", "C0 3C"),
    (CASIO, "F0 7E 7F 09 01", "malformed-message", "no closing F7", "F0 7E 7F 09 01 F7"),
    (ROLAND, f"@0 {GS_RESET}\n@5ms B0 07 64", "too-soon-after-reset", "5 ms", f"@0 {GS_RESET}\n@50ms B0 07 64"),
    (ROLAND, f"@0 {DT1}\n@10ms {DT1}", "sysex-too-fast", "10 ms", f"@0 {DT1}\n@40ms {DT1}"),
    (ROLAND, "F0 41 10 42 12 40 00 04 3C 01 F7", "bad-checksum", "00", DT1),
]


@pytest.mark.parametrize(("device", "mistake", "rule", "words", "twin"), SENDERS)
def test_a_senders_mistake_is_found_and_its_twin_is_clean(device, mistake, rule, words, twin):
    (finding,) = findings(mistake, device)
    assert finding.rule == rule
    assert words in f"{finding.message} {finding.fix}"
    assert findings(twin, device) == []


def test_data_before_its_number_is_lost_and_leaves_the_number_selected():
    assert rules("B0 06 07 B0 63 01 B0 62 08") == ["data-entry-without-parameter", "parameter-left-selected"]
    assert rules(f"B0 63 01 B0 62 08 B0 06 07 {NULL}") == []


@pytest.mark.parametrize(
    "script",
    [
        "99 24 64 99 24 64 99 26 64 89 26 00 89 26 00",  # drums, with no Note Off or too many
        "90 3C 64 B0 40 7F B0 7B 00 B0 7B 00 B0 40 00 B0 7B 00",
        "B0 40 7F 90 3C 64 3C 00 3C 64 3C 00 B0 40 00",  # struck again under the pedal
        "B0 0B 00 90 3C 64 B0 0B 40 80 3C 00",  # fades in
        "@0 FE 90 3C 64\n@0.25 FE\n@0.5 FE\n@0.75 80 3C 00",  # and then the stream is over
        "90 3C 64 B0 40 7F F0 7E 7F 09 01 F7",
    ],
)
def test_normal_playing_gives_no_noise(script):
    assert findings(script) == []


def test_a_finding_in_a_song_has_its_bar_track_offset_and_page():
    (finding,) = check(smf("00 FF 58 04 03 02 18 08", "00 FF 03 04 42 61 73 73  83 00 92 24 64")).findings
    assert (finding.time, finding.channel, finding.key, finding.bytes) == (2, 3, 36, "92 24 64")
    assert (finding.place, finding.label, str(finding.source)) == ("bar 2:2, track 2, byte 52", "Bass", "A-22")


def test_findings_that_come_late_point_at_their_cause():
    script = "@0 B0 40 7F\n@1 B0 40 70  B1 07 00\n@2 91 3C 64 # quiet\n@3 91 3E 64\n@4 81 3C 00  B9 07 00\n99 24 64"
    assert [(each.rule, each.line, each.time, each.bytes) for each in findings(script)] == [
        ("pedal-left-down", 1, 0, "B0 40 7F"),
        ("silent-note", 3, 2, "91 3C 64"),
        ("stuck-note", 4, 3, "91 3E 64"),
        ("silent-note", 6, 4, "99 24 64"),
    ]


def test_a_note_is_stuck_even_if_the_sensing_timeout_would_cut_it_afterwards():
    assert rules("@0 FE 90 3C 64 B0 40 7F") == ["stuck-note", "pedal-left-down"]


def test_two_parts_on_one_channel_give_each_finding_once():
    found = rules("90 3C 64 3C 64 B0 40 7F", settings={"A1.channel": 1})
    assert found == ["overlapping-note", "stuck-note", "pedal-left-down"]


def test_a_finding_on_an_assumed_value_says_so_and_is_never_an_error(tmp_path):
    chart = tmp_path / "mine.toml"
    chart.write_text('schema = 1\nextends = "casio-pl40r"\n[sensing]\ntimeout_ms = 300\nassumed = "A guess"')
    report = check(b"@0 FE\n@0.35 FE", chart)
    (finding,) = report.findings
    assert (finding.rule, finding.severity, finding.assumed) == ("sensing-timeout", "warning", True)
    assert "assumed" in str(finding)
    assert report.passes() and not report.passes("warning")


def test_no_timing_rule_applies_to_an_untimed_stream():
    assert findings(f"{GS_RESET} {DT1} {DT1} {'B0 07 64 ' * 200} 90 3C 64 3C 00", ROLAND) == []


def test_cable_delay_is_bytes_ahead_times_ten_bits_at_31250_baud():
    burst = "B0 07 64 B1 07 64 " * 50
    (finding,) = findings(f"@0 {burst} 90 3C 64\n@1 80 3C 00")
    assert "96 ms late, behind 300 bytes" in finding.message
    assert rules(f"@0 {burst}\n@77ms 90 3C 64\n@1 80 3C 00") == []


@pytest.mark.parametrize(("controllers", "expected"), [(30, []), (31, ["cable-overrun"])])
def test_running_status_is_counted_in_the_senders_favour(controllers, expected):
    assert rules(f"@0 99 24 64\n@1 {'B0 07 64 ' * controllers} 99 24 64") == expected  # 61 and 63 bytes


def test_a_little_set_up_on_the_first_beat_is_no_overrun_but_the_same_burst_later_is():
    burst = "B0 07 64 B1 07 64 " * 20 + "99 24 64 26 64 2A 64"
    assert [(each.rule, each.time, each.key) for each in findings(f"@0 {burst}\n@1 {burst}")] == [
        ("cable-overrun", 1, 42)
    ]


def test_set_up_files_change_the_state_and_are_not_judged():
    assert rules("90 3C 64 3C 00 91 3C 00", before=[b"B0 07 00 B2 40 7F 91 3C 64"]) == ["silent-note"]


def test_a_mido_file_and_a_choice_of_rules():
    song = mido.MidiFile(tracks=[[mido.Message("note_on"), mido.Message("pitchwheel", pitch=5)]])
    assert [each.rule for each in check(song, ignore=["stuck-note"]).findings] == ["bend-left-off-centre"]
    assert [each.rule for each in check(song, select=["stuck-note"]).findings] == ["stuck-note"]


def test_live_findings_come_as_they_happen():
    receiver = Receiver()
    checker = Checker(receiver)
    assert checker.feed(receiver.receive("90 3C 64", 0)) == []
    assert [(each.rule, each.place) for each in checker.feed(receiver.receive("3C 64", 1))] == [
        ("overlapping-note", "message 2")
    ]
    assert [each.rule for each in checker.feed(list(receiver.finish()))] == ["stuck-note"]


@pytest.mark.parametrize(
    ("first", "then", "at_timeout", "afterwards"),
    [("FE", "", 0, 0), ("FE", "FE", 0, 1), ("FE 90 3C 64", "", 1, 0)],
    ids=["the sender has finished", "it was a gap", "it cut a note"],
)
def test_live_silence_is_a_timeout_only_if_it_matters(first, then, at_timeout, afterwards):
    receiver = Receiver()
    checker = Checker(receiver)
    assert len(checker.feed(receiver.receive(first, 0) + receiver.advance(5))) == at_timeout
    assert len(checker.feed([*receiver.receive(then, 6), *receiver.finish()])) == afterwards


def memory_in_use():
    gc.collect()  # or garbage counts, by an amount that depends on the tests before
    return tracemalloc.get_traced_memory()[0]


def test_an_endless_stream_takes_bounded_memory_and_a_flood_hides_nothing():
    receiver, report = Receiver(), Report("live", CASIO)
    checker = Checker(receiver)

    def play(rounds):
        for _ in range(rounds):
            report.add(checker.feed(receiver.receive("F8 B0 40 7F 90 3C 64 3C 64 3C 00 B0 40 00", receiver.time + 1)))

    play(1500)
    tracemalloc.start()
    play(2000)
    grown = memory_in_use()
    tracemalloc.stop()
    report.add(checker.feed(receiver.receive("B0 02 00")))
    assert grown < 20_000
    assert (report.count("info"), report.findings[-1].bytes) == (7001, "B0 02 00")
    assert report.as_dict()["omitted"] == {"not-recognised": 2500, "overlapping-note": 2500}


def test_live_an_overlap_is_an_info_until_its_loss_is_known_and_a_report_has_it_once():
    receiver, settled = Receiver(), []
    checker = Checker(receiver, settled=settled.append)
    messages = [(0, "90 3C 64"), (1, "3C 64"), (1.2, "3C 00"), (3, "3C 00")]
    said = [[each.severity for each in checker.feed(receiver.receive(data, time))] for time, data in messages]
    assert (said, checker.feed(receiver.finish())) == ([[], ["info"], [], ["warning"]], [])
    assert [each.severity for each in settled] == ["warning"]


def test_every_kind_of_open_case_is_bounded_on_a_live_stream():
    receiver = Receiver(ROLAND, settings={"polyphony": 2})
    checker = Checker(receiver)
    faults = f"C0 28 {GS_RESET} B0 06 01 B0 00 08 90 3C 64 3C 64 3E 64 40 64 81 3C 00 B1 07 00 91 30 64 30 00 B1 07 7F"

    def play(rounds):
        for _ in range(rounds):
            checker.feed(receiver.receive(faults, receiver.time + 3))

    tracemalloc.start()
    play(250)
    before = memory_in_use()
    play(250)
    after = memory_in_use()
    tracemalloc.stop()
    assert after - before < 20_000


MESSAGES = st.sampled_from(
    [
        *("90 3C 64", "80 3C 00", "90 3E 64", "91 3C 64", "99 0A 64", "C0 28", "C1 49", "E0 00 60", "FE", "F8", "3C"),
        *("B0 07 00", "B0 07 20", "B0 40 7F", "B0 40 00", "B0 41 40", "B0 7E 01", "B0 79 00", "B0 7B 00", "B0 00 7F"),
        *(
            "B0 65 00 64 00",
            "B0 06 30",
            "B0 65 7F 64 7F",
            "B0 07",
            "B0 0B 64 " * 60,
            "F0 7E 7F 09 01 F7",
            GS_RESET,
            DT1,
        ),
        *("F0 43 10 4C 00 00 7E 00 F7", "F0 41 10 42 12 40 11 15 02 18 F7", "F0 41"),
    ]
)
SCRIPTS = st.lists(st.tuples(MESSAGES, st.sampled_from([0, 0, 0.01, 0.5, 5])), max_size=20)


@example([("FE B0 65 00 B0 64 00 B0 06 02", 0)], CASIO, 1)
@given(SCRIPTS, st.sampled_from([CASIO, ROLAND, "yamaha-dx7s"]), st.integers(1, 40))
@settings(deadline=None)
def test_findings_do_not_depend_on_how_events_are_batched(script, device, size):
    """One checker reads each event at once. Another reads batches, long after the receiver has moved on."""
    receiver, settled, settled_late = Receiver(device), [], []
    prompt, late = Checker(receiver, settled=settled.append), Checker(receiver, settled=settled_late.append)
    events, said, lines = [], [], []

    def read(some):
        for event in some:
            events.append(event)
            said.extend(prompt.feed([event]))

    for message, delay in script:
        lines.append(f"@{receiver.time + delay:.2f} {message}")
        read(receiver.receive(message, round(receiver.time + delay, 2)))
    read(receiver.finish())
    assert [each for start in range(0, len(events), size) for each in late.feed(events[start : start + size])] == said
    assert settled_late == settled

    stream, stepwise = parse_script("\n".join(["@0", *lines]), "script"), Receiver(device)
    inspection = Inspection(stream.name, stepwise, Config(), stream, with_roll=False)
    for event in run(stepwise, stream):
        inspection.feed([event])
    assert check(stream, device).findings == inspection.report().findings


def test_a_timeout_after_the_end_does_not_hide_what_was_left():
    assert rules("@0 FE B0 65 00 B0 64 00 B0 06 02") == ["parameter-left-selected"]
