"""Every address of the FP-30 and the FC-200, against tables typed from their sources and not from their charts.

FP-30: pp. 11-12 (system); F-120R p. 12, SC-8850 p. 238, RD-700 p. 158 and emusc (parts, routing, drums).
FC-200: pp. 42-43, and fc200-python (lights).
"""

import pytest

from receiver import Receiver
from receiver.events import Changed, NoteStarted
from tests.support.receiving import last, of, roland, rules, sent

# The first address of a run of single bytes; the lowest and highest data; the parameters in order.
SYSTEM = [
    ("40 00 04", 0x00, 0x7F, "master_volume"),
    ("40 00 05", 0x28, 0x58, "master_key_shift"),
    ("40 00 06", 0x01, 0x7F, "master_pan"),
    ("40 01 30", 0, 7, "reverb_macro reverb_character reverb_pre_lpf"),
    ("40 01 33", 0, 0x7F, "reverb_level reverb_time reverb_feedback"),
    ("40 01 38", 0, 7, "chorus_macro chorus_pre_lpf"),
    ("40 01 3A", 0, 0x7F, "chorus_level chorus_feedback chorus_delay chorus_rate chorus_depth chorus_to_reverb"),
]
DESTINATIONS = "cutoff amplitude lfo1_rate lfo1_pitch lfo1_cutoff lfo1_amplitude lfo2_rate lfo2_pitch lfo2_cutoff"
CONTROLS = ["modulation", "bend", "pressure", "key_pressure", "cc1", "cc2"]
PART = [
    ("40 11 03", 0, 1, "rx_pitch_bend rx_pressure rx_program_change rx_control_change rx_key_pressure rx_note rx_rpn"),
    ("40 11 0A", 0, 1, "rx_nrpn rx_modulation rx_volume rx_pan rx_expression rx_hold rx_portamento rx_sostenuto"),
    ("40 11 12", 0, 1, "rx_soft"),
    ("40 11 14", 0, 2, "assign_mode drum"),
    ("40 11 16", 0x28, 0x58, "key_shift"),
    ("40 11 19", 0, 0x7F, "volume velocity_depth velocity_offset pan key_low key_high"),
    ("40 11 1F", 0, 0x5F, "cc1_number cc2_number"),
    ("40 11 21", 0, 0x7F, "chorus_send reverb_send"),
    ("40 11 23", 0, 1, "rx_bank_select rx_bank_select_lsb"),
    ("40 11 30", 0x0E, 0x72, "vibrato_rate vibrato_depth cutoff resonance attack decay release vibrato_delay"),
    *((f"40 21 {n}0", 0x28, 0x58, f"{control}_to_pitch") for n, control in enumerate(CONTROLS) if control != "bend"),
    *(
        (f"40 21 {n}1", 0, 0x7F, " ".join(f"{control}_to_{to}" for to in [*DESTINATIONS.split(), "lfo2_amplitude"]))
        for n, control in enumerate(CONTROLS)
    ),
]
PEDALS = [*(f"pedal{number}" for number in range(1, 11)), "up", "down", "ctl"]
FOOT = [
    ("02 00", 0, 0x7F, "display_right display_left"),
    ("03 01", 0, 3, "mode"),
    ("05 00", 0, 7, "bank_options"),
    ("05 01", 0, 0x63, "bank_limit"),
    ("05 02", 1, 0x6B, " ".join(f"assign_{pedal}" for pedal in PEDALS)),
    ("05 0F", 1, 0x5F, "assign_exp"),
    ("05 10", 1, 0x6B, " ".join(f"assign_jack{number}" for number in range(1, 7))),
    ("05 16", 0, 0x3F, "latch_upper"),
    ("05 17", 0, 0x7F, "latch_lower"),
    ("05 18", 0, 3, "mode_jack_cycle"),
    ("05 19", 0, 8, "note_range octave_shift_high octave_shift_low"),
    ("05 1C", 1, 0x7F, "velocity"),
    ("05 1D", 0, 1, "ctl_latch"),
    ("07 00", 0, 8, "current_note_range"),
]


def rows(table):
    for first, low, high, names in table:
        for offset, name in enumerate(names.split()):
            yield f"{first[:-2]}{int(first[-2:], 16) + offset:02X}", low, high, name


class Editor:
    def __init__(self, device="roland-fp30"):
        is_piano = device == "roland-fp30"
        settings = {"sound_canvas": "on", "voice_reserve_total": 1024} if is_piano else {"bank_limit": 99}
        self.receiver, self.head = Receiver(device, settings=settings), "10 42" if is_piano else "00 72"

    def write(self, address, data):
        return self.receiver.receive(roland(f"{address} {data}", f"{self.head} 12"), self.receiver.time + 0.05)

    def read(self, address, size=1):
        padding = "00 " * (len(address.split()) - 1)
        reply = sent(self.receiver.receive(roland(f"{address} {padding}{size:02X}", f"{self.head} 11")))[-1]
        data = " ".join(reply.split()[5 + len(address.split()) : -2])
        assert reply == roland(f"{address} {data}", f"{self.head} 12").strip()
        return data

    def refusal(self, address, data):
        events = self.write(address, data)
        return last(events).outcome, rules(events), of(Changed, events)


@pytest.mark.parametrize(
    ("device", "table", "part"), [("roland-fp30", SYSTEM, None), ("roland-fp30", PART, 1), ("roland-fc200", FOOT, None)]
)
def test_each_address_writes_its_parameter_within_its_range(device, table, part):
    for address, low, high, name in rows(table):
        editor = Editor(device)
        values = editor.receiver.part(part).values if part else editor.receiver.system
        for value in (max(low, name == "pan"), high):
            assert rules(editor.write(address, f"{value:02X}")) == [], address
            assert values[name] == value, address
            assert name.startswith("display") or editor.read(address) == f"{value:02X}", address
        for value in {low - 1, high + 1} & set(range(128)):
            assert editor.refusal(address, f"{value:02X}") == ("rejected", ["value-out-of-range"], []), address
        assert editor.refusal(address, f"{low:02X} 00") == ("rejected", ["bad-sysex"], []), address


@pytest.mark.parametrize(
    ("address", "data", "values"),
    [
        ("40 11 00", "08 05", {"bank": 8, "program": 5}),
        ("40 11 02", "0F", {"channel": 16}),
        ("40 11 02", "10", {"channel": 0}),
        ("40 11 13", "00", {"mono": 1}),
        ("40 11 17", "0F 08", {"pitch_offset": 0xF8}),
        ("40 11 1C", "00", {"random_pan": 1}),
        ("40 21 10", "58", {"bend_range": 24}),
        ("40 01 10", "18", {"voice_reserve": 24}),
        ("40 11 40", "00 01 02 03 04 05 06 07 08 09 0A 0B", {"scale_tune_c": 0, "scale_tune_f": 5, "scale_tune_b": 11}),
    ],
)
def test_coded_values(address, data, values):
    editor = Editor()
    assert rules(editor.write(address, data)) == []
    assert editor.receiver.parts[0].values.items() >= values.items()
    assert editor.read(address, len(data.split())) == data


@pytest.mark.parametrize(
    ("address", "data"),
    [
        *[("40 00 00", "00 00 01 07"), ("40 00 00", "00 07 0E 09"), ("40 11 02", "11"), ("40 11 13", "02")],
        *[("40 11 17", "00 07"), ("40 11 17", "0F 09"), ("40 21 10", "3F"), ("40 21 10", "59"), ("40 01 10", "19")],
    ],
)
def test_coded_values_just_out_of_range(address, data):
    assert Editor().refusal(address, data) == ("rejected", ["value-out-of-range"], [])


def test_voice_reserves_are_in_plain_order_and_blocks_begin_with_part_10():
    editor = Editor()
    for number in range(16):
        editor.write(f"40 01 1{number:X}", f"{number:02X}")
        editor.write(f"40 2{number:X} 01", f"{number:02X}")
    assert [part.values["voice_reserve"] for part in editor.receiver.parts] == list(range(16))
    assert [part.values["modulation_to_cutoff"] for part in editor.receiver.parts] == [*range(1, 10), 0, *range(10, 16)]


def test_each_drum_table_is_for_one_map_and_one_key():
    editor = Editor()
    editor.write("40 1A 15", "02")
    names = ["drum_pitch", "drum_level", "drum_group", "drum_pan", "drum_reverb", "drum_chorus"]
    for table in range(1, 7):
        editor.write(f"41 1{table} 26", f"1{table}")
    hits = of(NoteStarted, editor.receiver.receive("9A 26 64 9A 27 64 99 26 64"))
    assert [hit.drum for hit in hits] == [dict(zip(names, range(0x11, 0x17), strict=True)), {}, {}]


def test_the_fc200s_bank_stops_at_its_limit():
    editor = Editor("roland-fc200")
    assert rules(editor.write("04 00", "63")) == [] and editor.read("04 00") == "63"
    assert rules(editor.write("04 00", "64")) == ["value-out-of-range"] and editor.read("04 00") == "63"


def test_the_fc200s_lights_and_flip_flops():
    editor = Editor("roland-fc200")
    editor.write("05 16", "3F")
    editor.write("05 17", "7F")
    for number, pedal in enumerate(PEDALS):
        for area, name in (("01", f"led_{pedal}"), ("06", f"flip_flop_{pedal}")):
            assert of(Changed, editor.write(f"{area} {number:02X}", "7F"))[0].name == name
            assert editor.refusal(f"{area} {number:02X}", "01")[:2] == ("rejected", ["value-out-of-range"])
