import pytest

from receiver.check.standards import Meaning
from receiver.files import Step

GM_ON, GM2_ON = "F0 7E 7F 09 01 F7", "F0 7E 10 09 03 F7"
GS_RESET, XG_ON = "F0 41 10 42 12 40 00 7F 00 41 F7", "F0 43 10 4C 00 00 7E 00 F7"


def meaning(*messages):
    return Meaning.of(Step(0, bytes.fromhex(message)) for message in messages)


def drums(*messages):
    song = meaning(*messages)
    return [channel for channel in range(1, 17) if (part := song.part(channel)) and part.drum]


@pytest.mark.parametrize(
    ("messages", "standard"),
    [
        (["C0 05", "F0 7E 7F 09 02 F7"], None),
        ([GM_ON], "GM1"),
        ([GM2_ON], "GM2"),
        ([GM_ON, XG_ON], "XG"),
        ([GS_RESET, GM_ON], "GS"),
        (["F0 41 10 42 12 00 00 7F 00 01 F7"], "GS"),  # System Mode Set
        ([GM_ON, "F0 41 10 42 12 40 01 30 02 0D F7"], "GS"),  # a parameter, with no reset
        ([XG_ON, "F0 41 10 42 12 40 01 30 02 0D F7"], "XG"),
    ],
)
def test_the_standard_is_the_most_exact_one_that_the_song_names(messages, standard):
    assert meaning(*messages).written_for == standard


def test_gs_counts_its_blocks_from_the_drum_part():
    rhythm = "F0 41 10 42 12 40 {} 15 {} 00 F7"
    assert drums(rhythm.format("19", "01"), rhythm.format("1A", "02"), rhythm.format("10", "00")) == [9, 11]
    assert drums(rhythm.format("1F", "01"), GS_RESET) == [10]


def test_a_bank_makes_drums_only_in_its_own_standard_and_at_the_program_change():
    assert drums(XG_ON, "B0 00 7F") == drums(GS_RESET, "B0 00 7F", "C0 00") == drums(XG_ON, "C9 08") == [10]
    assert drums(XG_ON, "B0 00 7E", "C0 00", "B9 00 00", "C9 00") == [1]
    assert drums(GM2_ON, "BA 00 78", "CA 00", "B9 00 79", "C9 00") == [11]


def test_a_part_follows_its_receive_channel():
    song = meaning(XG_ON, "F0 43 10 4C 08 00 04 7F F7", "F0 43 10 4C 08 01 04 00 F7", "F0 43 10 4C 08 01 08 34 F7")
    assert (song.part(1).key_shift, song.part(2)) == (-12, None)


def test_the_selected_number_is_the_kind_addressed_last():
    assert meaning("B0 65 00").selected(1) is None
    assert meaning("B0 65 00", "B0 64 02", "B0 63 01", "B0 62 08", "B0 65 00").selected(1) == ("rpn", 0, 2)
    assert meaning("B0 63 01", "B0 62 08").selected(1) == ("nrpn", 1, 8)
    assert meaning("B0 63 01", "B0 62 08", "B0 79 00").selected(1) is None
