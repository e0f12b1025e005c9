"""The PL-40R's chart, rule by rule. Pedals and sensing are in tests/engine/."""

import pytest

from receiver import Receiver
from receiver.events import KeyPressure, NoteEnded, NoteStarted, Silenced
from tests.support.receiving import after, casio, keys, last, nrpn, of, rpn, rules


@pytest.mark.parametrize(
    ("page", "message", "name", "value"),
    [
        ("A-23", "B0 01 11", "modulation", 0x11),
        ("A-23", "B0 05 11", "portamento_time", 0x11),
        ("A-23", "B0 07 11", "volume", 0x11),
        ("A-23", "B0 0A 11", "pan", 0x11),
        ("A-24", "B0 0B 11", "expression", 0x11),
        ("A-24", "B0 41 7F", "portamento", 1),
        ("A-24", "B0 41 7F B0 41 7E", "portamento", 0),
        ("A-24", "B0 47 11", "cc_resonance", 0x11),
        ("A-25", "B0 48 11", "cc_release", 0x11),
        ("A-25", "B0 49 11", "cc_attack", 0x11),
        ("A-25", "B0 4A 11", "cc_cutoff", 0x11),
        ("A-25", "B0 5B 11", "reverb_send", 0x11),
        ("A-25", "B0 5D 11", "chorus_send", 0x11),
        ("A-26", nrpn("01 08", "11"), "vibrato_rate", 0x11),
        ("A-26", nrpn("01 09", "11"), "vibrato_depth", 0x11),
        ("A-26", nrpn("01 0A", "11"), "vibrato_delay", 0x11),
        ("A-27", nrpn("01 20", "11"), "cutoff", 0x11),
        ("A-27", nrpn("01 21", "11"), "resonance", 0x11),
        ("A-27", nrpn("01 63", "11"), "attack", 0x11),
        ("A-27", nrpn("01 64", "11"), "decay", 0x11),
        ("A-27", nrpn("01 66", "11"), "release", 0x11),
        ("A-28", rpn("00 00", "18"), "bend_range", 24),
        ("A-28", rpn("00 01", "7F 7F"), "fine_tune", 16383),
        ("A-28", rpn("00 01", "7F 7F") + "B0 06 20", "fine_tune", 0x20 << 7),
        ("A-28", rpn("00 02", "28"), "coarse_tune", 0x28),
        ("A-29", "C0 7F", "program", 127),
        ("A-29", "B0 00 08 B0 20 05 C0 01", "bank", 8),
        ("A-29", "D0 11", "pressure", 0x11),
        ("A-29", "E0 01 41", "bend", 0x41 * 128 + 1),
    ],
)
def test_a_message_sets_its_parameter_and_cites_its_page(page, message, name, value):
    receiver = Receiver()
    others = dict(receiver.part(2).values)
    result = last(receiver.receive(message))
    assert (result.outcome, result.source.page) == ("applied", page)
    assert receiver.part(1).values[name] == value
    assert receiver.part(2).values == others


def test_a22_32_parts_each_with_a_channel_or_off():
    assert [part.channel for part in Receiver().parts] == [None] * 16 + list(range(1, 17))
    assert keys(after("90 3C 64", **{"A1.channel": 1})) == [60, 60]
    events = Receiver(settings={"B1.channel": "off"}).receive("90 3C 64")
    assert (last(events).outcome, last(events).source.page, rules(events)) == ("ignored", "A-22", ["silent-note"])


def test_a22_poly_pressure_is_received():
    (event,) = of(KeyPressure, Receiver().receive("A0 3C 11"))
    assert (event.key, event.value) == (60, 0x11)


@pytest.mark.parametrize(
    ("notes", "chord"), [("24 28 2B", "C"), ("28 2B 30", "C"), ("2D 30 34", "Am"), ("2B 2F 32 35", "G7")]
)
def test_a22_in_chord_judge(notes, chord):
    stream = "".join(f"90 {key} 64 " for key in notes.split())
    assert "chord" not in last(Receiver().receive(stream)).why
    receiver = Receiver(settings={"in_chord_judge": "on"})
    result = last(receiver.receive(stream))
    assert result.why.endswith(f"chord: {chord}") and result.source.basis == "assumed"
    assert "chord" not in last(receiver.receive("90 48 64")).why
    assert "chord" not in last(receiver.receive("91 24 64")).why


def test_a23_bank_waits_and_its_lsb_is_discarded():
    receiver = Receiver()
    assert last(receiver.receive("C0 04 B0 00 08 B0 20 01")).outcome == "ignored"
    assert receiver.part(1).values["bank"] == 0
    assert rules(receiver.receive("90 3C 64 90 3E 64")) == ["bank-without-program"]


def test_a29_the_drum_part_counts_any_bank_as_0():
    values = after("B9 00 7F C9 10").part(10).values
    assert (values["bank"], values["program"]) == (0, 16)


def test_a24_a25_glides():
    def glides(stream):
        return [event.glide_from for event in of(NoteStarted, Receiver().receive(stream))]

    assert glides("B0 41 7F 90 3C 64 90 40 64") == [None, 60]
    assert glides("B0 41 40 90 3C 64 90 40 64") == [None, None]
    assert glides("B0 54 30 90 3C 64 90 40 64") == [48, None]


@pytest.mark.parametrize(
    ("value", "found"), [("3F", []), ("40", ["switch-not-on"]), ("7E", ["switch-not-on"]), ("7F", [])]
)
def test_a24_portamento_between_64_and_126_is_reported(value, found):
    assert rules(Receiver().receive(f"B0 41 {value}")) == found


def test_a26_the_latest_selection_wins():
    values = after("B0 65 00 B0 64 00 B0 63 01 B0 62 08 B0 06 0C").part(1).values
    assert (values["vibrato_rate"], values["bend_range"]) == (12, 2)


@pytest.mark.parametrize(
    ("page", "stream", "rule"),
    [
        ("A-26", nrpn("01 7E", "05"), "not-recognised"),
        ("A-28", rpn("00 05", "05"), "not-recognised"),
        ("A-28", rpn("7F 7F", "05"), "data-entry-without-parameter"),
        ("A-30", "B0 79 00 B0 06 05", "data-entry-without-parameter"),
        ("A-28", "B0 26 05", None),
    ],
)
def test_data_entry_that_does_nothing(page, stream, rule):
    receiver = after(rpn("00 00", "03"))
    events = receiver.receive(stream)
    assert last(events).outcome == "ignored" and rules(events) == ([rule] if rule else [])
    assert receiver.part(1).values["bend_range"] == 3


@pytest.mark.parametrize(
    ("number", "data", "name", "value"), [("00 00", "19", "bend_range", 24), ("00 02", "00", "coarse_tune", 0x28)]
)
def test_a28_out_of_range_is_clamped(number, data, name, value):
    receiver = Receiver()
    events = receiver.receive(rpn(number, data))
    assert rules(events) == ["value-out-of-range"] and "is outside" in last(events).why
    assert receiver.part(1).values[name] == value


@pytest.mark.parametrize("pedal", ["40", "42"])
@pytest.mark.parametrize("message", ["7B", "7C", "7D"])
def test_a30_all_notes_off_and_omni_respect_the_pedals(message, pedal):
    receiver = after(f"90 3C 64 91 30 64 B0 {pedal} 7F")
    events = receiver.receive(f"B0 {message} 00")
    assert keys(receiver) == [48, 60] and rules(events) == [] and last(events).source.page == "A-30"
    assert [event.ending for event in of(NoteEnded, receiver.receive(f"B0 {pedal} 00"))] == ["released"]
    assert [note.channel for note in after(f"B0 {message} 00 95 3C 64").sounding] == [6]


@pytest.mark.parametrize(("page", "message"), [("A-29", "78 00"), ("A-31", "7E 01"), ("A-31", "7F 00")])
def test_all_sound_off_mono_and_poly_cut(page, message):
    receiver = after("90 3C 64 91 30 64 B0 40 7F")
    events = receiver.receive(f"B0 {message}")
    assert [event.ending for event in of(NoteEnded, events)] == ["cut"] and len(of(Silenced, events)) == 1
    assert last(events).source.page == page and receiver.part(1).values["hold"]
    receiver.receive("B0 40 00 90 3C 64 90 40 64")
    assert keys(receiver) == [48, 60, 64]


def test_a30_reset_all_controllers_resets_the_list_and_nothing_else():
    kept = (
        "B0 07 20 0A 10 5B 11 5D 12 05 13 47 14 48 15 49 16 4A 17 00 08 C0 05"
        + rpn("00 00", "0C")
        + nrpn("01 20", "10")
    )
    expected = after(kept + rpn("7F 7F", "")).part(1).values
    receiver = after(kept + "90 3C 64 B0 01 7F 0B 00 40 7F 41 7F 42 7F 43 7F D0 7F A0 3C 7F E0 00 00 80 3C 00 90 40 64")
    events = receiver.receive("B0 79 00")
    assert receiver.part(1).values == expected and expected["volume"] == 32
    assert [(event.key, event.value) for event in of(KeyPressure, events)] == [(60, 0)]
    assert keys(receiver) == [64]


@pytest.mark.parametrize(
    ("page", "message"),
    [("A-31", "F8"), ("A-31", "FA"), *(("A-32", each) for each in ("FC", "F1 00", "F2 00 00", "F3 00", "F6"))]
    + [("", each) for each in ("FB", "FF", "F4", "B0 7A 00", "B0 60 00", "B0 4B 00", "F0 F7", "F0 7E 7F 06 01 F7")]
    + [("", each) for each in ("F0 7E 7F 09 02 F7", "F0 7E 7F 09 03 F7", "F0 41 10 42 12 40 00 7F 00 41 F7")],
)
def test_not_recognised(page, message):
    receiver = after("90 3C 64")
    events = receiver.receive(message)
    assert (last(events).outcome, last(events).source.page, rules(events)) == ("ignored", page, ["not-recognised"])
    assert len(events) == 2 and keys(receiver) == [60]


@pytest.mark.parametrize(("device", "volume"), [("7F", 0x2001), ("10", 0x2001), ("11", 16383)])
def test_a32_master_volume(device, volume):
    assert after(f"F0 7F {device} 04 01 01 40 F7").system["master_volume"] == volume


def test_a32_reverb_type_is_marked_as_assumed():
    receiver = Receiver()
    result = last(receiver.receive("F0 7F 7F 04 05 01 01 01 01 01 00 02 F7"))
    assert (receiver.system["reverb_character"], result.source.basis) == (2, "assumed")


def test_mz2000_p12_gm_on_resets_the_receiving_parts():
    receiver = after("B0 07 01 C0 05 90 3C 64 F0 7F 7F 04 01 00 40 F7 F0 7E 7F 09 01 F7")
    assert receiver.part(1).values == Receiver().part(1).values and keys(receiver) == []
    assert receiver.system["master_volume"] == 0x2000


@pytest.mark.parametrize(
    ("page", "category", "tail", "length", "part", "name", "value"),
    [
        ("A-34", "05", "06 00 04 00 00 07 11 00", 26, None, "dsp_reverb_send", 0x11),
        ("A-34", "05", "0D 00 04 00 00 07 11 00", 26, None, "song_volume", 0x11),
        ("A-34", "05", "10 00 04 00 10 07 01 00", 26, 0x10, "dsp", 1),
        ("A-34", "01", "10 00 08 00 00 00 0F 68 0F 00", 28, None, "master_tune", 2024),
        ("A-34", "01", "10 00 08 00 00 00 0F 18 00 00", 28, None, "master_tune", 24),
        ("A-34", "01", "11 00 08 00 00 00 07 42 00", 27, None, "master_key_shift", 0x42),
        ("A-36", "01", "03 00 08 00 00 00 07 11 00", 27, None, "reverb_level", 0x11),
        ("A-36", "01", "09 00 08 00 00 00 07 11 00", 27, None, "chorus_level", 0x11),
        ("A-36", "01", "20 00 08 00 00 10 00 00", 26, 0x10, "rx_note", 0),
        ("A-36", "01", "20 00 08 00 00 00 07 00 00", 27, 0x00, "rx_note", 0),
        ("A-36", "01", "1C 00 08 00 00 1F 07 00 00", 27, 0x1F, "rx_pressure", 0),
        ("A-36", "01", "1C 00 08 00 00 1F 00 00", 26, 0x1F, "rx_pressure", 0),
    ],
)
def test_the_nine_sysex_parameters(page, category, tail, length, part, name, value):
    receiver = Receiver()
    result = last(receiver.receive(casio(category, tail)))
    assert (result.outcome, result.source.page, len(result.data)) == ("applied", page, length)
    assert (receiver.system if part is None else receiver.parts[part].values)[name] == value


@pytest.mark.parametrize(
    ("own", "to", "taken"), [(16, "10", True), (16, "7F", True), (16, "11", False), (3, "03", True)]
)
def test_a33_device_id(own, to, taken):
    events = Receiver(settings={"device_id": own}).receive(casio("01", "11 00 08 00 00 00 07 42 00", to))
    assert (last(events).outcome, rules(events)) == (("applied", []) if taken else ("ignored", ["wrong-device-id"]))


@pytest.mark.parametrize(
    ("tail", "outcome", "rule"),
    [
        ("11 00 08 00 00 00 07 42", "rejected", "bad-sysex"),
        ("11 00 08 00 00 00 07 42 00 00", "rejected", "bad-sysex"),
        ("11 00 04 00 00 07 42 00", "rejected", "bad-sysex"),
        ("11 00 08 00", "rejected", "bad-sysex"),
        ("11", "rejected", "bad-sysex"),
        ("7E 00 08 00 00 00 07 42 00", "ignored", "not-recognised"),
        ("20 00 08 00 00 20 00 00", "ignored", "value-out-of-range"),
    ],
)
def test_a33_faulty_sysex_changes_nothing(tail, outcome, rule):
    events = Receiver().receive(casio("01", tail))
    assert (last(events).outcome, rules(events), len(events)) == (outcome, [rule], 2)


def test_a36_part_off_blocks_only_new_notes():
    receiver = after("90 3C 64 90 3E 64" + casio("01", "20 00 08 00 00 10 00 00"))
    assert rules(receiver.receive("90 40 64 80 3C 00 B0 07 05")) == ["silent-note"]
    assert keys(receiver) == [62] and receiver.part(1).values["volume"] == 5


def test_a36_aftertouch_switch():
    receiver = after(casio("01", "1C 00 08 00 00 10 07 00 00") + "D0 40 D1 40")
    assert [receiver.part(channel).values["pressure"] for channel in (1, 2)] == [0, 64]
