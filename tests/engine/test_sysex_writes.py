"""Writes to an address map: bulk packets, writes that span parameters, and the pauses around them."""

import pytest

from receiver import Receiver
from receiver.events import Notice
from tests.support.receiving import after, last, of, roland, rules

FP30, SC55 = "roland-fp30", "roland-sc55"
GS_RESET = roland("40 00 7F 00")


def bulk(block, byte, nibbles, skipped=0):
    """In area 48, part block k starts at nibble 144 + 224k. Block 0 is part 10."""
    high, low = divmod(144 + 224 * block + 2 * byte + skipped, 128)
    return roland(f"48 {high:02X} {low:02X} {nibbles}")


@pytest.mark.parametrize(
    ("block", "flags", "drum_channels"),
    [(1, "0B 00", [1, 10]), (1, "08 01", [10]), (0, "08 01", []), (0, "0B 00", [10])],
)
def test_byte_5_of_a_bulk_block_is_b0_on_a_drum_part_and_81_on_others(block, flags, drum_channels):
    receiver = after(bulk(block, 5, flags), SC55)
    assert [channel for channel in range(1, 17) if receiver.part(channel).tone.is_kit] == drum_channels


@pytest.mark.parametrize(
    ("byte", "nibbles", "name", "values"), [(8, "02 05", "volume", [100, 0x25]), (5, "0B 00", "drum", [0, 1])]
)
def test_a_byte_that_two_packets_share_takes_effect_with_the_second(byte, nibbles, name, values):
    receiver, found = Receiver(SC55), []
    for index, nibble in enumerate(nibbles.split()):
        receiver.receive(bulk(1, byte, nibble, index), index)
        found.append(receiver.part(1).values[name])
    assert found == values


def test_a_bulk_packet_leaves_what_was_set_since_the_last_one_alone():
    receiver = after(bulk(1, 5, "0B 00"), SC55)
    receiver.receive(roland("40 11 15 00"), 1)
    receiver.receive(bulk(2, 8, "02 05"), 2)
    assert not receiver.part(1).tone.is_kit


@pytest.mark.parametrize(
    ("data", "outcome", "values"),
    [("47 09 00 20", "applied", [0x47, 0x90, 0x20]), ("47 09", "rejected", [0x40, 0x80, 100])],
)
def test_a_write_that_spans_parameters_must_end_with_a_whole_one(data, outcome, values):
    """From 40 1x 16: key shift, two nibbles of pitch offset, and level."""
    receiver = Receiver(SC55)
    assert last(receiver.receive(roland(f"40 11 16 {data}"))).outcome == outcome
    assert [receiver.part(1).values[name] for name in ("key_shift", "pitch_offset", "volume")] == values


def test_a_write_inside_a_parameter_names_its_start_and_one_after_it_does_not():
    """Master tune is 40 00 00 to 03, and scale tuning 40 1x 40 to 4B."""
    (inside,) = of(Notice, Receiver(FP30).receive(roland("40 00 02 04")))
    assert "4 bytes from 40 00 00" in inside.fix
    (beyond,) = of(Notice, Receiver(FP30).receive(roland("40 11 4C 40")))
    assert "inside" not in beyond.message


@pytest.mark.parametrize("device", [FP30, "casio-pl40r"])
def test_a_wrong_checksum_is_named_beside_the_right_one(device):
    """FP-30 p. 18."""
    notice = of(Notice, Receiver(device).receive("F0 41 10 42 12 40 01 30 02 5E F7"))[0]
    assert "checksum is 5E" in notice.message and "should be 0D" in notice.message


@pytest.mark.parametrize(("first", "pause"), [(GS_RESET, 50), (roland("40 01 30 02"), 40)])
def test_a_message_that_is_too_early_gives_its_gap_and_the_one_needed(first, pause):
    receiver = Receiver(FP30)
    receiver.receive(first, 10)
    notice = of(Notice, receiver.receive(roland("40 01 33 40"), 10.015))[0]
    assert " 15 ms after" in notice.message and f" {pause} ms" in notice.fix


@pytest.mark.parametrize(("message", "is_early"), [("F8", False), ("FE", False), ("F6", True), ("C0 00", True)])
def test_only_real_time_messages_may_come_during_a_reset(message, is_early):
    assert ("too-soon-after-reset" in rules(after(GS_RESET, FP30).receive(message, 0.01))) == is_early
