"""The MU50. Pages are those of its MIDI Data booklet unless another source is named."""

import pytest

from receiver import Receiver
from receiver.events import NoteEnded, NoteStarted
from tests.support.receiving import after, keys, last, nrpn, of, rpn, rules, select, sent

MU50 = "yamaha-mu50"
XG_ON, GM_ON = "F0 43 10 4C 00 00 7E 00 F7 ", "F0 7E 7F 09 01 F7 "


def xg(body):
    return f"F0 43 10 4C {body} F7 "


def dump(address, data, count=None):
    body = bytes([0, count or len(data.split())]) + bytes.fromhex(f"{address} {data}")
    return f"F0 43 00 4C {body.hex(' ')} {(128 - sum(body) % 128) % 128:02X} F7"


@pytest.mark.parametrize(("gap", "found"), [(0.049, ["too-soon-after-reset"]), (0.05, [])])
def test_p13_xg_system_on_resets_and_needs_50_ms(gap, found):
    receiver = after("B0 07 01 90 3C 64 F0 43 15 4C 00 00 7E 00 F7", MU50)
    assert keys(receiver) == [] and receiver.part(1).values["volume"] == 100
    assert rules(receiver.receive("B0 07 01", gap)) == found


def test_p13_the_device_number_counts_once_it_is_set():
    receiver = Receiver(MU50, settings={"any_device_id": "off", "device_id": 5})
    assert rules(receiver.receive(xg("00 00 04 10") + XG_ON)) == ["wrong-device-id"] * 2
    assert sent(receiver.receive("F0 43 35 4C 08 09 01 F7")) == ["F0 43 15 4C 08 09 01 7F F7"]


def test_pdf_p129_gm_on_keeps_master_tuning():
    system = after(xg("00 00 00 00 04 04 0F") + xg("00 00 04 10") + GM_ON, MU50).system
    assert (system["master_tune"], system["master_volume"]) == (0x44F, 127)


@pytest.mark.parametrize(("resets", "taken"), [("", True), (GM_ON, False), (GM_ON + XG_ON, True)])
def test_db50xg_p12_gm_on_shuts_out_banks_and_nrpns(resets, taken):
    part = after(resets + nrpn("01 20", "00") + select(127, 0, 0), MU50).part(1)
    assert (part.values["cutoff"] == 0, part.tone.is_kit) == (taken, taken)


@pytest.mark.parametrize(
    ("selections", "name", "missing"),
    [
        ([(127, 0, 25)], "Analog Kit", False),
        ([(127, 9, 25)], "Analog Kit", False),
        ([(126, 0, 1)], "SFX Kit 2", False),
        ([(127, 0, 40), (127, 0, 99)], "Brush Kit", True),
        ([(127, 0, 0), (0, 0, 40)], "Violin", False),
        ([(64, 0, 33)], "Thunder", False),
        ([(0, 8, 48), (0, 119, 40)], "Slow Vln", True),
        ([(0, 8, 48), (0, 1, 40)], "Violin", True),
    ],
)
def test_mu80_p127_bank_rules(selections, name, missing):
    tone = after("".join(select(*each) for each in selections), MU50).part(1).tone
    assert (tone.name, tone.missing) == (name, missing)


@pytest.mark.parametrize("msb", [1, 64, 125, 126])
def test_mu80_p127_a_missing_voice_is_silent(msb):
    events = after(select(msb, 0, 127), MU50).receive("90 3C 64 80 3C 00")
    assert of(NoteStarted, events) == [] and rules(events) == ["missing-tone"]


def test_mu15_p105_initial_values():
    receiver = Receiver(MU50)
    names = ("voice_reserve", "bank_msb", "drum", "reverb_send", "chorus_send", "bend_range", "volume")
    assert [receiver.part(1).values[name] for name in names] == [2, 0, 0, 0x28, 0, 2, 0x64]
    assert [receiver.part(10).values[name] for name in names[:3]] == [0, 0x7F, 2]


def test_mu15_p105_part_table():
    table = {0x08: "key_shift", 0x0B: "volume", 0x0C: "velocity_depth", 0x0D: "velocity_offset", 0x0E: "pan"}
    table |= {0x0F: "key_low", 0x10: "key_high", 0x12: "chorus_send", 0x13: "reverb_send", 0x15: "vibrato_rate"}
    table |= {0x16: "vibrato_depth", 0x17: "vibrato_delay", 0x18: "cutoff", 0x19: "resonance", 0x1A: "attack"}
    table |= {0x1B: "decay", 0x1C: "release", 0x1D: "modulation_to_pitch", 0x20: "modulation_to_lfo1_pitch"}
    table |= {0x53: "key_pressure_to_pitch", 0x59: "cc1_number", 0x66: "cc2_to_lfo1_amplitude"}  # DKC-900 p. A-14
    for address, name in table.items():
        assert after(xg(f"08 0B {address:02X} 33"), MU50).part(12).values[name] == 0x33, name
    receiver = after(xg("08 00 04 7F") + xg("08 00 05 00") + xg("08 00 09 0F 0F") + xg("08 00 23 4C"), MU50)
    assert receiver.parts[0].values.items() >= {"channel": 0, "mono": 1, "pitch_offset": 255, "bend_range": 12}.items()


def test_mu15_p105_part_mode_and_voice_by_sysex():
    assert after(xg("08 00 07 03") + "C0 08", MU50).part(1).tone.name == "Room Kit"
    assert after(xg("08 09 07 00") + "C9 28", MU50).part(10).tone.name == "Violin"
    assert after(xg("08 00 01 7F") + xg("08 00 03 10"), MU50).part(1).tone.name == "Rock Kit"


def test_mu10_p38_each_drum_setup_is_its_own_until_p13_a_kit_clears_it():
    receiver = after(xg("08 0A 07 03") + xg("30 26 02 11") + xg("31 26 00 42"), MU50)
    hits = of(NoteStarted, receiver.receive("99 26 64 9A 26 64 C9 08 99 26 64 9A 26 64"))
    assert [hit.drum for hit in hits] == [{"drum_level": 0x11}, {"drum_tune": 0x42}, {}, {"drum_tune": 0x42}]


def test_mu128_p37_bulk_dump():
    receiver = Receiver(MU50)
    assert rules(receiver.receive(dump("08 01 10", "70 7F 05 06"))) == []  # over dry level, which has no row
    assert receiver.part(2).values.items() >= {"key_high": 0x70, "chorus_send": 5, "reverb_send": 6}.items()
    assert rules(receiver.receive(dump("08 01 10", "70", count=2))) == ["bad-sysex"]
    assert rules(receiver.receive("F0 43 00 4C 00 01 08 01 10 70 00 F7")) == ["bad-checksum"]


@pytest.mark.parametrize("message", [xg("02 01 00 01 00"), xg("02 01 40 49 00"), "F0 43 10 49 00 00 12 00 F7"])
def test_effects_are_recognised_and_said_not_to_be_modelled(message):
    events = Receiver(MU50).receive(message)
    assert "recognised, but not modelled" in last(events).why and rules(events) == []


@pytest.mark.parametrize(("value", "mono"), [("00", 1), ("10", 1), ("11", 0)])
def test_p12_mono_on_cuts_and_goes_mono_up_to_16(value, mono):
    receiver = after("90 3C 64", MU50)
    assert [event.ending for event in of(NoteEnded, receiver.receive(f"B0 7E {value}"))] == ["cut"]
    assert receiver.part(1).values["mono"] == mono


def test_p12_poly_pressure_works_on_keys_36_to_97():
    receiver = Receiver(MU50)
    assert [key for key in range(128) if last(receiver.receive([0xA0, key, 1])).outcome == "applied"] == [
        *range(36, 98)
    ]


def test_p50m_p44_reset_all_controllers_forgets_portamento_control():
    assert of(NoteStarted, Receiver(MU50).receive("B0 54 30 B0 79 00 90 3C 64"))[0].glide_from is None


@pytest.mark.parametrize(("start", "steps", "result"), [("02", "60 00 60 7F 61 00", 3), ("18", "60 00", 24)])
def test_mo6_p225_increment_and_decrement(start, steps, result):
    assert after(rpn("00 00", start) + f"B0 {steps}", MU50).part(1).values["bend_range"] == result
