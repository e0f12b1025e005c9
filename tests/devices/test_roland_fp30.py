"""The FP-30 where it differs from the Casio, and its SysEx. Pages are the FP-30's unless a model is named."""

import pytest

from receiver import Receiver
from receiver.events import Damped, NoteEnded, NoteStarted, Notice, Sent
from tests.support.receiving import after, keys, last, nrpn, of, roland, rpn, rules, sent

FP30 = "roland-fp30"
GS_RESET = "F0 41 10 42 12 40 00 7F 00 41 F7 "
GM1, GM_OFF, GM2 = (f"F0 7E 7F 09 0{number} F7 " for number in (1, 2, 3))


def module():
    return Receiver(FP30, settings={"sound_canvas": "on"})


def test_f120r_p5_mono_is_real():
    receiver = after("90 30 64 B0 7E 04 B0 40 7F 90 3C 64 90 40 64", FP30)
    assert keys(receiver) == [64]
    receiver.receive("B0 7F 00 90 3C 64 90 40 64")
    assert keys(receiver) == [60, 64]


def test_p2_portamento_is_on_from_64():
    assert [after(f"B0 41 {value}", FP30).part(1).values["portamento"] for value in ("3F", "40")] == [0, 1]


def test_f120r_p3_portamento_control_takes_over_a_sounding_voice():
    receiver = Receiver(FP30)
    first, second = of(NoteStarted, receiver.receive("90 3C 64 B0 54 3C 90 40 64 80 3C 00"))
    assert second.takes_over is first.note and keys(receiver) == [64]


@pytest.mark.parametrize(
    ("reset", "takes_nrpn", "takes_bank"),
    [("", False, True), (GM1, False, False), (GM2, False, True), (GS_RESET, True, True), (GM_OFF, True, True)],
)
def test_p1_f120r_p12_resets_set_the_receive_switches(reset, takes_nrpn, takes_bank):
    values = after(reset + nrpn("01 08", "50") + "B0 00 08 C0 00", FP30).part(1).values
    assert (values["vibrato_rate"] == 0x50, values["bank"] == 8) == (takes_nrpn, takes_bank)


def test_a_reset_restores_everything():
    changes = roland("40 00 04 10") + roland("40 11 02 10") + roland("41 02 24 00") + roland("40 01 30 07")
    receiver, fresh = after("91 3C 64" + changes + GS_RESET, FP30), Receiver(FP30)
    assert receiver.system == fresh.system and keys(receiver) == []
    assert receiver.part(1).values == fresh.part(1).values | {"rx_nrpn": 1}
    assert of(NoteStarted, receiver.receive("99 24 64"))[0].drum == {}


@pytest.mark.parametrize("reset", [GS_RESET, GM1, GM2, GM_OFF])
@pytest.mark.parametrize(("gap", "found"), [(0.005, ["too-soon-after-reset"]), (0.05, [])])
def test_f120r_p6_pause_after_a_reset(reset, gap, found):
    receiver = Receiver(FP30)
    receiver.receive(reset, 0.1)
    assert rules(receiver.receive("B0 07 01", 0.1 + gap)) == found
    assert receiver.part(1).values["volume"] == 1


@pytest.mark.parametrize(("gap", "drop", "found", "volume"), [(0.01, 0, 1, 2), (0.01, 1, 1, 1), (0.04, 1, 0, 2)])
def test_p9_40_ms_between_dt1(gap, drop, found, volume):
    receiver = after(roland("40 00 04 01"), FP30, drop_early_messages=drop)
    assert rules(receiver.receive(roland("40 00 04 02"), gap)) == ["sysex-too-fast"] * found
    assert receiver.system["master_volume"] == volume


def test_p9_the_gap_ends_at_the_next_first_byte():
    receiver, message = after(roland("40 00 04 01"), FP30), roland("40 00 04 02")
    receiver.receive(message[:5], 0.01)
    assert rules(receiver.receive(message[5:], 0.1)) == ["sysex-too-fast"]


@pytest.mark.parametrize(("device", "answered"), [("10", True), ("7F", True), ("11", False)])
def test_p10_identity_reply(device, answered):
    replies = sent(Receiver(FP30).receive(f"F0 7E {device} 06 01 F7"))
    assert replies == ["F0 7E 10 06 02 41 42 00 00 20 00 01 00 00 F7"] * answered


@pytest.mark.parametrize(
    ("message", "why"),
    [
        ("40 01 30 02 0D", "Reverb macro = Room 3"),
        ("40 00 04 3C 00", "Master volume = 60"),
        ("40 1A 15 02 0F", "Part 11: Use for rhythm = map 2"),
        ("40 00 00 00 04 04 0F 29", "Master tune = +7.9 cents"),
        (
            "40 11 40 3A 6D 3E 34 0D 38 6B 3C 6F 40 36 0F 76",
            "Part 1: Scale tuning = -6, +45, -2, -12, -51, -8, +43, -4, +47, 0, -10, -49 cents",
        ),
    ],
)
def test_p18_p19_worked_messages(message, why):
    result = last(Receiver(FP30).receive(f"F0 41 10 42 12 {message} F7"))
    assert (result.outcome, result.why) == ("applied", why)


def test_p11_exit_gs_changes_nothing():
    receiver = after("B0 07 01 90 3C 64", FP30)
    assert last(receiver.receive("F0 41 10 42 12 40 00 7F 7F 42 F7")).outcome == "applied"
    assert keys(receiver) == [60] and receiver.part(1).values["volume"] == 1


def test_p18_a_bad_checksum_gives_the_right_one():
    receiver = Receiver(FP30)
    (notice,) = of(Notice, receiver.receive("F0 41 10 42 12 40 00 04 3C 01 F7"))
    assert notice.rule == "bad-checksum" and "checksum 00" in notice.fix and receiver.system["master_volume"] == 127


@pytest.mark.parametrize(
    ("message", "outcome", "rule", "words"),
    [
        (roland("40 00 01 04"), "rejected", "bad-sysex", "# address"),
        (roland("40 00 00 04"), "rejected", "bad-sysex", "has size 4"),
        (roland("40 01 10" + " 00" * 16), "rejected", "bad-sysex", "has size 1"),
        (roland("40 00 70 00"), "rejected", "bad-sysex", "no such address"),
        (roland("40 11 2A 00"), "rejected", "bad-sysex", "known addresses"),
        ("F0 7F 7F 04 04 00 7F F7", "rejected", "value-out-of-range", "-24 to +24"),
        (roland("40 00 04"), "rejected", "bad-sysex", "needs"),
        (roland("48 00 00" + " 00" * 129), "rejected", "bad-sysex", "128"),
        (roland("48 1D 00" + " 00" * 17), "rejected", "bad-sysex", "do not fit"),
        (roland("48 00 00 10"), "rejected", "value-out-of-range", "nibble"),
        (roland("40 00 00 00 03 10 00"), "rejected", "value-out-of-range", "nibbles"),
        (roland("40 00 7F 01"), "rejected", "value-out-of-range", "00, 7F"),
        (roland("40 01 10 01"), "rejected", "value-out-of-range", "total of 65"),
        (roland("40 03 00 00 00"), "ignored", "not-recognised", "not known"),
        (roland("40 00 04 00", "11 42 12"), "ignored", "wrong-device-id", "11H"),
        (roland("40 00 04 00 00 01", "10 42 11"), "ignored", "not-recognised", "RQ1"),
        (roland("48 00 00 00 04"), "ignored", "not-recognised", "stored, but not applied"),
        ("F0 7F 7F 04 01 00 F7", "rejected", "bad-sysex", "takes 2"),
    ],
)
def test_p9_p11_what_is_not_applied(message, outcome, rule, words):
    events = Receiver(FP30).receive(message)
    assert (last(events).outcome, rules(events), len(events)) == (outcome, [rule], 2)
    assert words in last(events).why


def test_one_byte_of_scale_tuning_is_applied_but_reported():
    events = Receiver(FP30).receive(roland("40 11 40 7F"))
    assert last(events).why.startswith("Part 1: Scale tuning C = +63 cents. DT1 to 40 11 40 has size 1")
    assert last(events).source.basis == "assumed"
    assert rules(events) == ["bad-sysex"]
    assert last(Receiver(FP30).receive(roland("40 11 40 7F 7F"))).outcome == "rejected"


def test_device_7f_is_accepted_as_an_assumption():
    result = last(Receiver(FP30).receive(roland("40 00 04 10", "7F 42 12")))
    assert (result.outcome, result.source.basis) == ("applied", "assumed")


def test_f120r_p12_blocks_and_channels():
    receiver = after("".join(roland(f"40 1{block:X} 19 {block:02X}") for block in range(16)), FP30)
    assert [part.values["volume"] for part in receiver.parts] == [*range(1, 10), 0, *range(10, 16)]
    receiver.receive(roland("40 12 02 00") + roland("40 13 02 10") + "90 3C 64 92 40 64")
    assert [note.part for note in receiver.sounding] == [0, 1]


@pytest.mark.parametrize(
    ("address", "message"),
    [
        *[("03", "E0 00 00"), ("04", "D0 01"), ("05", "C0 01"), ("06", "B0 5B 01"), ("07", "A0 3C 01")],
        *[("08", "90 3C 64"), ("09", "B0 65 00"), ("0A", "B0 63 01"), ("0B", "B0 01 01"), ("0C", "B0 07 01")],
        *[("0D", "B0 0A 01"), ("0E", "B0 0B 01"), ("0F", "B0 40 7F"), ("10", "B0 41 7F"), ("11", "B0 42 7F")],
        *[("12", "B0 43 7F"), ("23", "B0 00 01")],
    ],
)
def test_f120r_p12_each_switch_gates_its_message(address, message):
    for value, outcome in (("00", "ignored"), ("01", "applied")):
        receiver = after(roland(f"40 11 {address} {value}"), FP30)
        assert last(receiver.receive(message)).outcome == outcome


def test_p1_gates_pass_mode_messages_and_note_off():
    closed = "90 3C 64 90 40 64" + roland("40 11 06 00") + roland("40 11 08 00")
    assert keys(after(closed + "80 3C 00", FP30)) == [64]
    assert keys(after(closed + "B0 7B 00", FP30)) == []


def test_p1_bank_lsb():
    assert after("B0 20 03", FP30).part(1).values["bank_lsb"] == 0
    assert after("B0 20 03 C0 00", FP30).part(1).values["bank_lsb"] == 3
    assert after(roland("40 11 24 00") + "B0 20 03 C0 00", FP30).part(1).values["bank_lsb"] == 0


def test_at20s_p3_gp7_p1_drum_banks():
    assert after("B9 00 08 C9 08", FP30).part(10).values["program"] == 0
    assert after("B0 00 78 20 00 C0 00", FP30).part(1).tone.is_kit  # with no GM2 System On first
    receiver = after(GM2 + "B9 00 78 C9 08 B0 00 78 C0 00", FP30)
    assert receiver.part(10).values["program"] == 8 and receiver.part(1).values["drum"]


def test_key_range_includes_its_limits():
    limits = roland("40 11 1D 3C") + roland("40 11 1E 3D")
    assert keys(after(limits + "90 3B 64 3C 64 3D 64 3E 64", FP30)) == [60, 61]


def test_p11_voice_reserve_decides_who_is_stolen_from():
    receiver = after("92 30 64 92 31 64 90 3C 64 90 3D 64", FP30, polyphony=4)  # part 3 has a reserve of 4
    receiver.receive("91 48 64")
    assert keys(receiver) == [48, 49, 61, 72]
    receiver.receive(roland("40 01 12 00") + "91 49 64")
    assert keys(receiver) == [49, 61, 72, 73]


def test_sc8850_p238_single_assign_mode_cuts():
    events = Receiver(FP30).receive(roland("40 11 14 00") + "90 3C 64 90 3C 64")
    assert [event.ending for event in of(NoteEnded, events)] == ["cut"]


def test_a_reset_keeps_a_chosen_value_that_a_macro_also_sets():
    assert after(roland("40 01 30 02") + GS_RESET, FP30, reverb_time=100).system["reverb_time"] == 100


def test_p12_a_macro_overwrites_its_effect():
    system = after(roland("40 01 33 00") + roland("40 01 30 06") + roland("40 01 38 05"), FP30).system
    assert [system[f"reverb_{name}"] for name in ("character", "level", "time", "feedback")] == [6, 0x40, 0x20, 0x28]
    assert [system[f"chorus_{name}"] for name in ("feedback", "delay", "rate", "depth")] == [0x70, 0x7F, 1, 5]


@pytest.mark.parametrize(
    ("message", "address", "data"),
    [
        (rpn("00 00", "0C"), "40 21 10", "4C"),
        ("B0 7E 01", "40 11 13", "00"),
        ("B0 4A 7F", "40 11 32", "7F"),
        (nrpn("01 0A", "7F"), "40 11 37", "72"),
        (roland("40 11 1C 00") + "B0 0A 05", "40 11 1C", "05"),
        ("F0 7F 7F 04 01 7F 20 F7", "40 00 04", "20"),
        ("F0 7F 7F 04 05 01 01 01 01 01 00 08 F7", "40 01 31", "05"),
        ("F0 7F 7F 04 05 01 01 01 01 02 01 22 F7", "40 01 3D", "22"),
        ("F0 7F 7F 09 01 00 00 42 03 10 F7", "40 21 24", "10"),
        ("F0 7F 7F 09 03 00 02 01 10 F7", "40 21 41", "10"),
        ("F0 7E 7F 08 08 02 00 00" + " 41" * 12 + " F7", "40 1F 40", "41" + " 41" * 11),
        ("F0 7F 7F 0A 01 09 24 0A 11 F7", "41 04 24", "11"),
        (nrpn("18 24", "42", "B9"), "41 01 24", "26"),
        (nrpn("1A 24", "11", "B9"), "41 02 24", "11"),
        (nrpn("1C 24", "11", "B9"), "41 04 24", "11"),
        (nrpn("1D 24", "11", "B9"), "41 05 24", "11"),
        (nrpn("1E 24", "11", "B9"), "41 06 24", "11"),
        (roland("41 02 24 11") + "C9 08", "41 02 24", "7F"),
    ],
)
def test_other_messages_share_the_address_maps_store(message, address, data):
    request = roland(f"{address} 00 00 {len(data.split()):02X}", "10 42 11")
    assert sent(module().receive(GS_RESET + message + request)) == [roland(f"{address} {data}").strip()]


def test_p1_drum_receive_switches():
    receiver = after(roland("41 08 24 00") + roland("41 07 26 01"), FP30)
    assert of(NoteStarted, receiver.receive("99 24 64")) == []
    assert [event.key for event in of(Damped, receiver.receive("89 24 00 89 26 00"))] == [0x26]


def test_sc88_p210_rq1_worked_message():
    assert sent(module().receive("F0 41 10 42 11 41 02 4B 00 00 01 71 F7")) == [roland("41 02 4B 7F").strip()]


def dump(receiver, request):
    return of(Sent, receiver.receive(request, receiver.time + 1) + receiver.advance(receiver.time + 5))


def test_bulk_dump_has_the_ds330s_packets_and_offsets():
    receiver = module()
    receiver.receive(roland("40 11 19 55"))
    packets = dump(receiver, "F0 41 10 42 11 48 00 00 00 1D 10 0B F7")
    assert [len(packet.data) - 10 for packet in packets] == [128] * 29 + [16]
    assert packets[1].time - packets[0].time == pytest.approx(0.04)
    image = bytes.fromhex("".join(f"{nibble:X}" for packet in packets for nibble in packet.data[8:-2]))
    assert image[:3] == b"\x04\x00\x7f" and image[42:48] == bytes([4, 4, 0, 0x40, 0x40, 0])
    part10, part1 = image[72:184], image[184:296]
    assert (part10[4], part10[5], part1[4], part1[5], part1[8], part1[44 + 1], part1[52]) == (
        9,
        0xB0,
        0,
        0x81,
        0x55,
        10,
        0x42,
    )


def test_bulk_dumps_load_into_another_module():
    source, target = module(), module()
    changes = ["40 00 00 00 04 04 0F", "40 01 30 01", "40 01 34 11", "40 1F 17 09 03", "40 25 2A 33", "41 12 4B 11"]
    source.receive("".join(map(roland, [*changes, "40 13 00 08 05", "40 01 13 00", "40 01 10 05"])))
    for request in ("48 00 00 00 1D 10", "49 10 00 00 0E 18"):
        for packet in dump(source, roland(request, "10 42 11")):
            assert rules(target.receive(packet.data, target.time + 0.04)) == []
    assert target.system == source.system
    assert [part.values for part in target.parts] == [part.values for part in source.parts]
    assert sent(target.receive(roland("41 12 4B 00 00 01", "10 42 11"))) == [roland("41 12 4B 11").strip()]
