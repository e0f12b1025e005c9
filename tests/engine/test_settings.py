import pytest

from receiver import InputError, Receiver
from tests.support.receiving import after, keys


def test_values_are_given_in_units():
    settings = {"master_tune": "-7.9", "master-key-shift": 2, "DEVICE_ID": "11h", "in_chord_judge": True}
    receiver = Receiver(settings=settings)
    assert (receiver.system["master_tune"], receiver.system["master_key_shift"]) == (1024 - 79, 0x42)
    assert (receiver.settings["device_id"], receiver.settings["in_chord_judge"]) == (0x11, 1)


def test_one_part_wins_over_all():
    receiver = Receiver(settings={"B2.volume": 5, "volume": 90})
    assert [receiver.part(channel).values["volume"] for channel in (1, 2)] == [90, 5]


def test_what_a_device_cannot_be_is_refused():
    with pytest.raises(InputError, match="01-1F, 21-6B"):
        Receiver("roland-fc200", settings={"assign_pedal1": 32})
    with pytest.raises(InputError, match="passes nothing on"):
        Receiver(via="roland-fp30")


def test_a_reset_returns_to_the_chosen_values():
    receiver = after("B0 65 00 64 00 06 05 90 3C 64 F0 7E 7F 09 01 F7", bend_range=12)
    assert receiver.part(1).values["bend_range"] == 12 and keys(receiver) == []


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("polyphonie", 1, "did you mean polyphony"),
        ("polyphony", 0, "give 1 to 1024"),
        ("polyphony", "1.5", "not valid"),
        ("polyphony", "nan", "not valid"),
        ("in_chord_judge", "maybe", "off, on"),
        ("scale_tune", "1,2", "12 values"),
        ("C1.volume", 1, "no part 'C1'"),
        ("B1.polyphony", 1, "whole device"),
        ("via.midi_channel", 1, "give --via"),
    ],
)
def test_a_wrong_setting_says_what_is_valid(name, value, message):
    with pytest.raises(InputError, match=message):
        Receiver(settings={name: value})
