"""Universal SysEx on the FP-30. Layouts and ranges are those of its p. 8 and of General MIDI 2."""

import pytest

from receiver import Receiver
from receiver.events import NoteStarted, Notice
from tests.support.receiving import after, last, of, roland, rules

FP30 = "roland-fp30"
CHANNELS = range(1, 17)


@pytest.mark.parametrize(
    ("mask", "channels"),
    [
        ("00 00 01", [1]),
        ("00 00 40", [7]),
        ("00 01 00", [8]),
        ("00 40 00", [14]),
        ("01 00 00", [15]),
        ("02 04 02", [2, 10, 16]),
    ],
)
def test_scale_tuning_reaches_the_channels_of_its_mask(mask, channels):
    receiver = after(f"F0 7E 7F 08 08 {mask} 3A {'40 ' * 10} 0F F7", FP30)
    ends = {each: [receiver.part(each).values[f"scale_tune_{key}"] for key in "cb"] for each in CHANNELS}
    assert ends == {each: [0x3A, 0x0F] if each in channels else [0x40, 0x40] for each in CHANNELS}


@pytest.mark.parametrize(
    ("controller", "is_taken"),
    [
        (0x00, False),
        (0x01, True),
        (0x1F, True),
        (0x20, False),
        (0x3F, False),
        (0x40, True),
        (0x5F, True),
        (0x60, False),
    ],
)
def test_only_controllers_1_to_31_and_64_to_95_get_a_destination(controller, is_taken):
    receiver = Receiver(FP30)
    events = receiver.receive(f"F0 7F 7F 09 03 02 {controller:02X} 00 4C 01 10 F7")
    assert rules(events) == ([] if is_taken else ["value-out-of-range"])
    values = [receiver.part(3).values[name] for name in ("cc1_number", "cc1_to_pitch", "cc1_to_cutoff")]
    assert values == ([controller, 0x4C, 0x10] if is_taken else [0x10, 0x40, 0x40])


@pytest.mark.parametrize(
    ("body", "outcome"),
    [
        ("0F 00 4C", "applied"),
        ("0F 00 28", "applied"),
        ("0F 00 58", "applied"),
        ("0F 00 27", "rejected"),  # pitch spans 28H to 58H
        ("0F 00 59", "rejected"),
        ("0F 05 7F", "applied"),
        ("0F 06 7F", "ignored"),  # the destinations end at 5
        ("10 00 4C", "ignored"),  # there is no channel 17
        ("0F", "rejected"),
        ("0F 00", "rejected"),
        ("0F 00 4C 01", "rejected"),  # half a pair
    ],
)
def test_a_pressure_destination_is_a_channel_and_whole_pairs(body, outcome):
    assert last(Receiver(FP30).receive(f"F0 7F 7F 09 01 {body} F7")).outcome == outcome


def test_a_key_based_controller_sets_each_of_its_pairs_on_one_drum():
    events = Receiver(FP30).receive("F0 7F 7F 0A 01 09 26 07 20 0A 10 5B 30 5D 50 F7 99 26 64 24 64")
    snare, kick = of(NoteStarted, events)
    assert snare.drum == {"drum_gain": 0x20, "drum_pan": 0x10, "drum_reverb": 0x30, "drum_chorus": 0x50}
    assert kick.drum == {}
    assert last(Receiver(FP30).receive("F0 7F 7F 0A 01 00 26 07 20 F7")).outcome == "ignored"  # no drum part


def test_a_message_for_another_device_names_both_ids():
    (notice,) = of(Notice, Receiver(FP30).receive("F0 7F 05 04 01 00 40 F7"))
    assert (notice.rule, notice.channel) == ("wrong-device-id", None)
    assert "05H" in notice.message and "10H" in notice.fix


@pytest.mark.parametrize("volume", ["F0 7F 7F 04 01 00 {} F7", "40 00 04 {}"], ids=["universal", "GS"])
def test_master_volume_0_silences_every_part_until_it_rises(volume):
    mute, restore = (volume.format(value) for value in ("00", "7F"))
    if not volume.startswith("F0"):
        mute, restore = roland(mute), roland(restore)
    receiver = after(mute, FP30)
    notices = of(Notice, receiver.receive("90 3C 64 80 3C 00 9F 3C 64 8F 3C 00", 1))
    assert [(each.rule, each.channel, each.parameter) for each in notices] == [
        ("silent-note", 1, "master_volume"),
        ("silent-note", 16, "master_volume"),
    ]
    assert rules(receiver.receive(f"90 3C 64 {restore} 80 3C 00", 2)) == []
