import pytest

from receiver.files import parse_script
from receiver.run.setup import Setup
from receiver.tracing.compare import compare


def differences(script, devices=("casio-pl40r", "roland-fp30")):
    return compare([Setup(device) for device in devices], parse_script(script, "test"))


@pytest.mark.parametrize(
    ("script", "parting"),
    [
        ("C0 05 B0 07 20 40 7F 90 3C 64 E0 00 50 B0 7B 00 79 00 99 24 64", []),
        ("B0 41 7F", []),
        ("B0 41 40 B0 41 00", ["B0 41 40"]),
        ("B0 7E 01 90 3C 64 90 40 64 80 3C 00 80 40 00 B0 7F 00", ["B0 7E 01", "90 40 64"]),
        ("90 3C 64 B0 7E 01 80 3C 00", ["B0 7E 01"]),
        ("B0 4A 7F 5B 00 F0 7F 7F 04 01 7F 7F F7 F0 7F 7F 04 01 00 40 F7", []),
        ("F0 7F 7F 04 01 00 00 F7 F0 7E 7F 09 01 F7", ["F0 7E 7F 09 01 F7"]),  # only the Roland restores its volume
        ("F0 7E 7F 06 01 F7", ["F0 7E 7F 06 01 F7"]),
        ("@0 FE\n@0.41 F8\n@0.5 F8", ["", ""]),  # only the Casio times out; later, only the Roland is still watching
    ],
)
def test_only_the_places_where_they_part(script, parting):
    assert [each.data.hex(" ").upper() for each in differences(script)] == parting


def test_an_omni_part_is_compared_on_the_messages_own_channel():
    assert differences("B0 07 20 B1 07 30", ("casio-pl40r", "yamaha-dx7s")) == []


def test_a_bend_is_compared_in_semitones():
    devices = [Setup(), Setup(settings={"bend_range": 12})]
    (found,) = compare(devices, parse_script("E0 00 40 E0 00 00", "test"))
    assert "-2.00 semitones" in found.sides[0].why and "-12.00 semitones" in found.sides[1].why


def test_each_side_gives_its_reason_and_page():
    mono, portamento = differences("B0 7E 01\nB0 41 40")
    assert [side.source.page for side in mono.sides] == ["A-31", "F-120R p. 5"]
    assert "stays polyphonic" in mono.sides[0].why and "monophonic" in mono.sides[1].why
    assert [side.source.page for side in portamento.sides] == ["A-24", "p. 2"] and portamento.step.line == 2
