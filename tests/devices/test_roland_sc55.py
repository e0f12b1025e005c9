"""The SC-55 where it differs from the FP-30. Each test names its source."""

import pytest

from receiver import Receiver, trace
from receiver.events import NoteStarted
from tests.support.receiving import after, last, of, roland, rules, select, sent

SC55 = "roland-sc55"


def test_sc88_p26_24_voices():
    assert len(after("".join(f"90 {key:02X} 64 " for key in range(30)), SC55).sounding) == 24


def test_emusc_initial_voice_reserves_are_read_in_one_request():
    reply = sent(Receiver(SC55).receive(roland("40 01 10 00 00 10", "10 42 11")))
    assert reply == [roland("40 01 10 02 06" + " 02" * 8 + " 00" * 6).strip()]


def test_sk50_p49_voice_reserves_are_written_at_once_from_part_10():
    receiver = Receiver(SC55)
    assert rules(receiver.receive(roland("40 01 10 08 01" + " 00" * 13 + " 0F"))) == []
    assert [part.values["voice_reserve"] for part in receiver.parts] == [1, *[0] * 8, 8, *[0] * 5, 15]
    assert rules(receiver.receive(roland("40 01 10 09 01" + " 00" * 13 + " 0F"), 1)) == ["value-out-of-range"]
    assert receiver.part(10).values["voice_reserve"] == 8


@pytest.mark.parametrize(
    ("body", "outcome", "level"),
    [("40 01 33 55 45", "applied", 0x55), ("40 01 32 08 55", "rejected", 0x40), ("40 00 06 40 00", "rejected", 0x40)],
)
def test_a_write_that_spans_parameters_is_taken_or_dropped_whole(body, outcome, level):
    receiver = Receiver(SC55)
    assert (last(receiver.receive(roland(body))).outcome, receiver.system["reverb_level"]) == (outcome, level)


def test_emusc_patch_name():
    assert last(Receiver(SC55).receive(roland("40 01 00 " + b"Sixteen letters!".hex(" ")))).why.endswith('letters!"')


@pytest.mark.parametrize(
    ("msb", "lsb", "program", "name", "missing"),
    [
        *[(8, 0, 24, "Ukulele", False), (8, 3, 24, "Ukulele", False), (9, 0, 24, "Ukulele", True)],
        *[(7, 0, 40, "Violin", True), (127, 0, 72, "Flute 1", False)],
    ],
)
def test_a_missing_variation_falls_back(msb, lsb, program, name, missing):
    tone = after(select(msb, lsb, program), SC55).part(1).tone
    assert (tone.name, tone.missing) == (name, missing)


def test_sc8850_p238_a_second_drum_part():
    (hit,) = of(NoteStarted, Receiver(SC55).receive(roland("40 1A 15 02") + "CA 28 9A 26 64"))
    assert (hit.note.tone.name, hit.note.tone_name) == ("Brush Set", "Brush Tap")


@pytest.mark.parametrize("device", [SC55, "roland-fp30"])
@pytest.mark.parametrize(
    "body", ["00 00 7F 00", "40 01 50 01", "40 02 01 44", "40 11 2C 10", "40 41 22 01", "50 11 19 10"]
)
def test_gs_for_larger_models_is_ignored(device, body):
    events = Receiver(device).receive(roland(body))
    assert (last(events).outcome, rules(events)) == ("ignored", ["not-recognised"])


def test_gm2_is_younger():
    assert last(Receiver(SC55).receive("F0 7E 7F 09 03 F7")).why == "GM2 System On is not in the chart"
    assert not after(select(120, 0, 0), SC55).part(1).tone.is_kit


def test_a_bulk_reply_goes_on_after_the_input_has_ended():
    assert len(trace(b"F0 41 10 42 11 48 00 00 00 1D 10 0B F7", SC55).sent) == 30


def test_it_has_the_first_models_tones_as_ardour_lists_them():
    tones = after("", SC55).chart.tones
    assert sum(not tone.is_kit for tone in tones) == 317
    wide_piano = after(select(8, 0, 0), SC55).part(1).tone  # the mkII added it
    assert (wide_piano.name, wide_piano.missing) == ("Piano 1", True)
    assert after(select(127, 0, 0), SC55).part(1).tone.name == "Acou Piano 1"


def test_the_cm64_set_has_effects_on_its_high_keys_as_muse_lists_them():
    drums = after(select(0, 0, 127, 10), SC55).part(10).tone.drums
    assert (drums[76].name, drums[108].name, max(drums)) == ("Laughing", "Bubble", 108)
