import io

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from receiver.errors import InputError
from receiver.files import read_stream
from tests.support.corpus import SONGS, TEST_FILES, needs_songs, needs_test_files
from tests.support.damaged_songs import DAMAGED, NOTE, OTHER, PLAYED
from tests.support.smf import smf, timeline, track
from tests.support.wrappers import macbinary, riff


def offsets(stream):
    return [damage.offset for damage in stream.damage]


def test_steps_carry_whole_messages_and_their_place():
    stream = read_stream(smf("00 90 3C 64  60 3C 00  00 C0 05  00 06"))
    assert timeline(stream) == [(0, "90 3C 64"), (0.5, "90 3C 00"), (0.5, "C0 05"), (0.5, "C0 06")]
    assert [step.offset for step in stream.steps] == [23, 27, 30, 33]
    assert stream.place(stream.steps[1]) == "bar 1:2, track 1, byte 27"
    assert (stream.kind, stream.timed, stream.damage) == ("smf", True, [])


def test_tracks_merge_by_time_then_track_then_order():
    stream = read_stream(smf("60 B0 07 02  00 B0 07 01", "00 C1 00  60 B1 00 00"))
    assert [data for _, data in timeline(stream)] == ["C1 00", "B0 07 02", "B0 07 01", "B1 00 00"]


def test_a_tempo_in_any_track_times_all_of_them():
    stream = read_stream(smf("81 40 90 3C 64", track("60 FF 51 03 0F 42 40", end="81 40 FF 2F 00")))
    assert timeline(stream) == [(1.5, "90 3C 64")]
    assert stream.duration == pytest.approx(2.5)


@pytest.mark.parametrize(("division", "seconds"), [(0xE728, 1), (0xE850, 1000 / 1920), (0xE364, 1.001 / 3)])
def test_smpte_time_ignores_the_tempo(division, seconds):
    stream = read_stream(smf("00 FF 51 03 01 00 00  87 68 90 3C 64", division=division))
    assert stream.steps[0].time == pytest.approx(seconds)
    assert stream.bar_and_beat(stream.steps[0]) is None


def test_format_2_plays_tracks_in_turn_each_with_its_own_tempo():
    stream = read_stream(smf("00 FF 51 03 0F 42 40" + NOTE, NOTE, form=2))
    assert [time for time, _ in timeline(stream)] == [0, 1, 1, 1.5]


def test_bars_follow_time_signatures():
    three_four, six_eight = "00 FF 58 04 03 02 18 08", "84 40 FF 58 04 06 03 18 08"  # the second after two bars
    stream = read_stream(smf(three_four + six_eight, "81 40 C0 00  60 C0 00  82 20 C0 00  81 70 C0 00  30 C0 00"))
    assert [stream.bar_and_beat(step) for step in stream.steps] == [(1, 3), (2, 1), (3, 1), (3, 6), (4, 1)]


def test_a_new_time_signature_in_mid_bar_starts_a_bar():
    stream = read_stream(smf("60 FF 58 04 03 02 18 08  00 C0 00"))
    assert stream.bar_and_beat(stream.steps[0]) == (2, 1)


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ("00 F0 03 7E 7F 09  10 F7 02 01 F7", [(0.083333, "F0 7E 7F 09 01 F7")]),
        ("00 F0 01 7E  00 FF 01 00  00 F7 01 7F  00 F7 03 09 01 F7", [(0, "F0 7E 7F 09 01 F7")]),
        ("00 F0 02 7D F7  00 F7 01 FE", [(0, "F0 7D F7"), (0, "FE")]),
        ("00 F0 01 7D  00 C0 00  00 F7 01 F7", [(0, "F0 7D"), (0, "C0 00"), (0, "F7")]),
        ("00 F7 01 FE", [(0, "FE")]),
        ("60 FF 60 01 00  00 C0 00", [(0.5, "C0 00")]),
        ("00 90 3C 64  00 FF 01 01 41  60 3C 00", [(0, "90 3C 64"), (0.5, "90 3C 00")]),
        ("00 90 3C 64  00 F0 02 7D F7  60 3C 00", [(0, "90 3C 64"), (0, "F0 7D F7"), (0.5, "90 3C 00")]),
        ("80 80 80 60 C0 00", [(0.5, "C0 00")]),
    ],
)
def test_unusual_events_are_read_without_complaint(events, expected):
    stream = read_stream(smf(events))
    assert (timeline(stream), stream.damage) == (expected, [])


@pytest.mark.parametrize(
    ("data", "shift"),
    [(riff(smf(NOTE)), 20), (riff(smf(NOTE), b"LIST\4\0\0\0INFO"), 20), (macbinary(smf(NOTE)), 128)],
    ids=["riff", "riff with a list", "macbinary"],
)
def test_wrappers_come_off_and_offsets_stay_those_of_the_stored_file(data, shift):
    stream = read_stream(data)
    assert (timeline(stream), stream.damage, stream.steps[0].offset) == (PLAYED, [], 23 + shift)


def test_a_chunk_of_another_kind_is_legal_even_with_a_track_inside():
    inner = track(OTHER)
    stream = read_stream(smf(b"XFIH" + len(inner).to_bytes(4) + inner, NOTE, count=1))
    assert (timeline(stream), stream.damage) == (PLAYED, [])


@pytest.mark.parametrize(("data", "expected", "places"), DAMAGED.values(), ids=DAMAGED)
def test_what_is_there_plays_and_the_damage_has_its_offset(data, expected, places):
    stream = read_stream(data)
    assert (timeline(stream), offsets(stream)) == (expected, places)


def test_a_fault_says_whether_it_can_be_heard():
    stream = read_stream(smf("00 FF 59 02 FF FF  00 FF 51 03 00 00 00  00 90 3C C8") + b"\0")
    assert [damage.effect for damage in stream.damage] == ["none", "heard", "refused", "none"]
    with pytest.raises(OSError, match="data byte"):
        mido.MidiFile(file=io.BytesIO(smf("00 90 3C C8")))


def test_a_ruined_track_does_not_give_endless_faults():
    stream = read_stream(smf("00 B0 07 80" * 500))
    assert (len(stream.steps), len(stream.damage)) == (500, 101)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (smf(NOTE)[:11], "inside its MIDI header"),
        (smf(NOTE)[:16], "no track"),
        (smf(NOTE, division=0), "byte 12: the header's time division is zero"),
        (smf(NOTE, division=0xE700), "division is zero"),
    ],
)
def test_a_file_with_nothing_to_play_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        read_stream(data)


@given(st.lists(st.tuples(st.integers(0, 90), st.binary(max_size=3), st.integers(0, 3)), max_size=5))
def test_any_damage_gives_a_stream_in_order_or_one_line(edits):
    data = bytearray(smf("00 FF 51 03 07 A1 20  00 FF 58 04 03 02 18 08" + NOTE, "00 F0 01 7D 10 F7 01 F7" + OTHER))
    for at, new, removed in edits:
        data[at : at + removed] = new
    try:
        stream = read_stream(bytes(data))
    except InputError as error:
        assert str(error).isprintable()
    else:
        times = [step.time for step in stream.steps]
        assert [*times, stream.duration] == sorted([*times, stream.duration])
        assert all(stream.place(step) for step in stream.steps)


@needs_songs
@pytest.mark.parametrize("path", SONGS, ids=lambda path: path.stem)
def test_real_songs_agree_with_mido_within_a_millisecond(path):
    now, expected = 0.0, []
    for message in mido.MidiFile(path):
        now += message.time
        if not message.is_meta:
            expected.append((now, bytes(message.bytes())))
    stream = read_stream(path)
    assert [step.data for step in stream.steps] == [data for _, data in expected]
    assert max(abs(step.time - time) for step, (time, _) in zip(stream.steps, expected, strict=True)) < 0.001
    assert (stream.duration, stream.damage) == (pytest.approx(now, abs=0.001), [])


@needs_test_files
def test_the_public_test_files_open_and_those_that_promise_a_scale_play_it():
    refused, scales = set(), 0
    for path in TEST_FILES.glob("test-*"):
        try:
            stream = read_stream(path)
        except InputError:
            refused.add(path.name)
            continue
        one_key = "tuning" in path.name or "velocity" in path.name  # these say the same, but repeat middle C
        if any("must hear a C-Major scale" in text.text for text in stream.texts) and not one_key:
            keys = [step.data[1] for step in stream.steps if step.data[0] == 0x90 and step.data[2]]
            assert keys == [60, 62, 64, 65, 67, 69, 71, 72], path.name
            scales += 1
    assert refused == {"test-not-a-midi-file.mid", "test-empty-file.mid"}
    assert scales > 15
