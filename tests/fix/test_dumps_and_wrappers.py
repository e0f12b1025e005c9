"""Files that are no plain song: .syx dumps, wrappers, escapes, and the rarer forms of the format."""

import pytest

from receiver import InputError, Receiver
from receiver.check import check
from receiver.fix import fix
from tests.support.checking import GS_RESET
from tests.support.dx7s import VMEM, bank, dump, edited
from tests.support.fixing import BAR, gs, lost_notes, messages, note, refused_by, song
from tests.support.wrappers import riff

BANK = dump(VMEM, bank())
STUCK = song([(0, "90 3C 64")])


@pytest.mark.parametrize(
    "faulty", [BANK, edited(BANK, {4102: BANK[-2] ^ 1}), edited(BANK, {4: 0x10}), BANK[:-1], BANK + b"\0\0\x1a"]
)
def test_a_dx7_bank_comes_out_valid_with_the_same_voices(faulty):
    assert fix(faulty).data == BANK


def test_a_bank_that_has_lost_data_is_rebuilt_only_as_a_guess():
    short = BANK[:1000]
    assert fix(short).data == short and fix(short).report.count_repairs("unsafe")
    assert fix(short, unsafe=True).data[: 6 + 7 * 128] == BANK[: 6 + 7 * 128]


@pytest.mark.parametrize("device", ["roland-fp30", "casio-pl40r"])
def test_a_roland_checksum_is_corrected_in_a_dump(device):
    right = bytes.fromhex(GS_RESET + gs("40 01 30 02"))
    assert fix(right[:-2] + b"\0\xf7", device).data == right


def test_a_yamaha_bulk_checksum_is_corrected():
    right = bytes.fromhex("F0 43 00 4C 00 01 08 00 0B 40 2C F7")  # 01 + 08 + 0B + 40 + 2C is 80H
    assert Receiver("mu50").receive(right)[0].outcome == "applied"
    assert fix(right[:-2] + b"\0\xf7", "mu50").data == right


def test_a_message_that_cannot_be_mended_stays_in_a_dump():
    data = bytes.fromhex("F0 7F 7F 04 01 64 F7")
    fixed = fix(data)
    assert (fixed.data, fixed.report.count("error"), check(data).findings[0].fixable) == (data, 1, False)


def test_a_wrapper_is_left_out_only_of_a_changed_file_with_a_plain_name(tmp_path):
    clean = riff(song(note(0, BAR)))
    assert fix(clean).data == clean
    assert fix(riff(STUCK)).data == fix(STUCK).data
    (tmp_path / "song.rmi").write_bytes(riff(STUCK))
    assert fix(tmp_path / "song.rmi").data == riff(fix(STUCK).data)


def test_messages_in_an_escape_are_repaired_like_any_other():
    fixed = fix(song([(0, "F7 C0 28 90 3C 64 3E 64")]))
    assert [text for _, text in messages(fixed.data)][:3] == ["C0 28", "90 3C 64", "90 3E 64"]
    assert fixed.report.passes("warning")


SYNC = [(0, "F7 F2 00 00"), (0, "F7 FA F8"), (20, "F7 F8"), (BAR, "F7 FC")]


@pytest.mark.parametrize("sensing", [[], [(0, "F7 FE")]])
def test_a_changed_song_loses_the_clock_that_mido_refuses(sensing):
    data = song([*sensing, *SYNC, (0, "90 3C 64"), *note(BAR, BAR, 62)])
    fixed = fix(data, "roland-fp30")
    assert (refused_by(data), refused_by(fixed.data)) == (["mido"], [])
    assert "Left out 5 clock or other system messages" in fixed.changes[-1].message
    assert fixed.report.passes("warning") and fix(fixed.data, "roland-fp30").data == fixed.data


def test_the_clock_stays_in_a_song_with_nothing_to_fix():
    data = song([*SYNC, *note(0, BAR)])
    assert fix(data).data == data


def test_the_clock_stays_where_it_prevents_a_sensing_timeout():
    clock = [(tick, "F7 F8") for tick in range(0, 2 * BAR, 20)]
    fixed = fix(song([(0, "F7 FE"), *clock, (0, "90 3C 64")]), "roland-fp30")
    assert [change.rule for change in fixed.changes] == ["stuck-note"]
    assert fixed.data.count(b"\xf7\x01\xf8") == len(clock)


@pytest.mark.parametrize("options", [{"form": 2}, {"division": 0xE728}, {"division": 1}])
def test_rare_forms_of_file(options):
    tracks = [(0, GS_RESET), (0, "C0 28"), (0, "B0 40 7F"), (0, "90 3C 64"), *note(2, 2, 64)], note(1, 2, 70, 2)
    data = song(*tracks, **options)
    fixed = fix(data, "roland-fp30", unsafe=True)
    assert fixed.report.passes("warning") and fixed.lead_in > 0
    assert (lost_notes(data, fixed, "roland-fp30"), refused_by(fixed.data)) == ([], [])


def test_a_script_is_refused_and_has_no_marks():
    assert not check(b"90 3C 64").findings[0].fixable
    with pytest.raises(InputError, match="this is text"):
        fix(b"90 3C 64")
