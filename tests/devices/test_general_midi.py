"""General MIDI Level 1, by the MIDI Association's summary; and the names of devices."""

import pytest

from receiver import InputError, Receiver
from receiver.devices.loader import DEVICES
from receiver.events import NoteStarted
from tests.support.receiving import after, keys, last, of, rpn, rules

GM = "general-midi"


def test_only_the_required_controllers_are_taken():
    taken = {n for n in range(128) if last(after(rpn("00 01", "40"), GM).receive([0xB0, n, 0])).outcome == "applied"}
    assert taken == {1, 7, 10, 11, 64, 121, 123, 6, 38, 100, 101}


def test_24_voices():
    assert len(after("".join(f"90 {key:02X} 64 " for key in range(30)), GM).sounding) == 24


def test_47_drums_on_channel_10_alone():
    hits = of(NoteStarted, Receiver(GM).receive("".join(f"99 {key:02X} 64 " for key in range(128))))
    names = {hit.note.key: hit.note.tone_name for hit in hits if hit.note.drum}
    assert list(names) == list(range(35, 82))
    assert (names[35], names[38], names[56], names[81]) == (
        "Acoustic Bass Drum",
        "Acoustic Snare",
        "Cowbell",
        "Open Triangle",
    )
    assert not after("B0 00 78 C0 00", GM).part(1).tone.is_kit


@pytest.mark.parametrize(
    ("number", "name"), [(1, "Acoustic Grand Piano"), (41, "Violin"), (74, "Flute"), (105, "Sitar"), (128, "Gunshot")]
)
def test_the_sound_set(number, name):
    events = Receiver(GM).receive([0xC0, number - 1, 0x90, 60, 100])
    assert of(NoteStarted, events)[0].note.tone.name == name and rules(events) == []


def test_reset_all_controllers_leaves_volume():
    receiver = after("B0 07 10 0B 10 01 10 40 7F E0 00 00 90 3C 64 80 3C 00 B0 79 00", GM)
    wanted = {"volume": 16, "expression": 127, "modulation": 0, "bend": 0, "bend_range": 2}
    assert receiver.part(1).summary().items() >= wanted.items() and keys(receiver) == []


@pytest.mark.parametrize(
    ("short", "name"),
    [("fp30x", "roland-fp30x"), ("FP-30", "roland-fp30"), ("SC-55", "roland-sc55"), ("dx7", "yamaha-dx7s"), ("gm", GM)],
)
def test_a_name_may_be_shortened(short, name):
    assert name in DEVICES and Receiver(short).chart.name == name


@pytest.mark.parametrize(("short", "words"), [("yamaha", "yamaha-dx7s or yamaha-mu50"), ("", "unknown device")])
def test_a_name_that_is_too_short_is_refused(short, words):
    with pytest.raises(InputError, match=words):
        Receiver(short)
