"""The FC-200, alone and in front of an instrument. Pages are its owner's manual's."""

import pytest

from receiver import InputError, Receiver, trace
from receiver.events import Sent, TimedOut
from tests.support.receiving import keys, last, of, roland, rules, sent

FC200 = "roland-fc200"


def unit(**settings):
    receiver = Receiver(FC200, settings=settings)
    receiver.advance(0)
    return receiver


def write(receiver, body):
    return receiver.receive(roland(body, "00 72 12"), receiver.time + 0.02)


def tap(receiver, control):
    return sent(receiver.press(control) + receiver.release(control))


def test_p43_mode_reports():
    receiver = Receiver(FC200)
    assert sent(receiver.advance(0)) == ["F0 41 00 72 12 03 00 00 7D F7"]
    select = "F0 41 00 72 12 03 01 03 79 F7"
    assert sent(receiver.receive(select)) == [select, "F0 41 00 72 12 03 00 03 7A F7"]
    assert sent(receiver.receive(select)) == [select]
    assert last(write(receiver, "03 00 01")).outcome == "ignored" and receiver.system["mode"] == 3


def test_p42_exclusive_mode_reports_the_pedals():
    receiver = unit(mode="exclusive")
    assert tap(receiver, "pedal1") == ["F0 41 00 72 12 00 00 7F 01 F7", "F0 41 00 72 12 00 00 00 00 F7"]
    assert sent(receiver.move("exp", 64)) == ["F0 41 00 72 12 00 0D 40 33 F7"]
    assert sent(receiver.receive(roland("00 0D 00 01", "00 72 11")))[1:] == ["F0 41 00 72 12 00 0D 40 33 F7"]


def test_the_hosts_lights_show_only_in_exclusive_mode():
    receiver = unit()
    receiver.receive("F0 41 00 72 12 01 00 7F 00 F7  F0 41 00 72 12 02 00 30 4E F7")
    assert (receiver.system["lamp_pedal1"], receiver.system["digit_right"]) == (0, 0x3F)
    write(receiver, "03 01 03")
    assert (receiver.system["lamp_pedal1"], receiver.system["digit_right"]) == (127, 0x30)
    assert last(receiver.receive(roland("01 00 00 01", "00 72 11"))).outcome == "ignored"


def test_p43_bank_and_its_limit():
    receiver = unit()
    write(receiver, "04 00 05")
    assert sent(receiver.receive("F0 41 00 72 11 04 00 00 01 7B F7"))[1:] == ["F0 41 00 72 12 04 00 05 77 F7"]
    write(receiver, "04 00 63")
    assert receiver.system["current_bank"] == 12
    write(receiver, "05 01 03")
    assert receiver.system["current_bank"] == 3
    assert tap(receiver, "up") == [] and receiver.system["current_bank"] == 0
    assert tap(receiver, "down") == [] and receiver.system["current_bank"] == 3


def test_p41_p12_programs():
    assert tap(unit(current_bank=2), "pedal3") == ["C0 16"]
    assert tap(unit(current_bank=12), "pedal9") == []
    assert tap(unit(bank_options=1, bank_limit=99, current_bank=57), "pedal10") == ["B0 00 05", "B0 20 00", "C0 4F"]
    receiver = unit(bank_options=2)
    assert tap(receiver, "pedal2") + tap(receiver, "up") == ["C0 01", "C0 0B"]
    assert (receiver.system["lamp_pedal2"], receiver.system["digit_right"]) == (127, 0x30)


def test_p25_factory_assignments():
    receiver = unit(mode="control", midi_channel=3)
    controls = [*(f"pedal{n}" for n in range(1, 11)), "up", "down", "ctl", *(f"jack{n}" for n in range(1, 7))]
    for control, number in zip(controls, [*range(65, 77), 80, 1, 10, 11, 64, 16, 17], strict=True):
        assert tap(receiver, control) == [f"B2 {number:02X} 7F", f"B2 {number:02X} 00"]
    assert sent(receiver.move("exp", 5) + receiver.move("jack3", 6)) == ["B2 07 05", "B2 0B 06"]


@pytest.mark.parametrize(
    ("code", "message"),
    [("60", "FA"), ("61", "FC"), ("62", "FB"), *((f"{0x62 + n:02X}", f"F0 7F 7F 06 0{n} F7") for n in range(1, 10))],
)
def test_p43_commands_fire_once_on_press(code, message):
    receiver = unit(mode="control")
    write(receiver, f"05 02 {code}")
    write(receiver, f"05 10 {code}")
    assert tap(receiver, "pedal1") == [message] and sent(receiver.move("jack1", 9)) == []


def test_p43_worked_assignment():
    assert last(unit().receive("F0 41 00 72 12 05 02 64 15 F7")).why == "Assignment of pedal1 = MMC Play"


@pytest.mark.parametrize(
    ("body", "control"),
    [
        ("05 17 40", "pedal1"),
        ("05 17 04", "pedal5"),
        ("05 17 02", "down"),
        ("05 17 01", "ctl"),
        ("05 1D 01", "ctl"),
        ("05 16 20", "pedal6"),
        ("05 16 02", "pedal10"),
        ("05 16 01", "up"),
    ],
)
def test_p43_latch_bits(body, control):
    receiver = unit(mode="control")
    write(receiver, body)
    assert [message[-2:] for message in tap(receiver, control)] == ["7F"] and receiver.system[f"lamp_{control}"]
    assert [message[-2:] for message in tap(receiver, control)] == ["00"] and not receiver.system[f"lamp_{control}"]


def test_p43_flip_flops_and_latches_need_a_controller():
    receiver = unit(mode="control")
    assert last(write(receiver, "06 00 7F")).outcome == "ignored"
    write(receiver, "05 17 40")
    assert len(sent(write(receiver, "06 00 7F"))) == 1  # the soft thru alone
    assert tap(receiver, "pedal1") == ["B0 41 00"]
    write(receiver, "05 02 60")
    assert receiver.system["latch_lower"] == 0
    write(receiver, "05 17 41")
    assert (receiver.system["latch_lower"], receiver.system["ctl_latch"]) == (1, 1)


def test_p41_notes_span_12_to_119():
    assert tap(unit(mode="note", note_range="C0"), "pedal1") == ["90 0C 64", "80 0C 40"]
    assert tap(unit(mode="note", note_range="C8", velocity=1), "down") == ["90 77 01", "80 77 40"]
    receiver = unit(mode="note")
    receiver.press("pedal1")
    tap(receiver, "jack6")
    assert sent(receiver.release("pedal1") + receiver.press("pedal1")) == ["80 24 40", "90 30 64"]
    assert sent(receiver.press("mode")) == ["80 30 40", "F0 41 00 72 12 03 00 03 7A F7"]


@pytest.mark.parametrize(
    ("cycle", "modes"), [(0, [1, 0, 1, 0]), (1, [1, 2, 0, 1]), (2, [1, 3, 0, 1]), (3, [1, 2, 3, 0])]
)
def test_p43_mode_jack_cycles(cycle, modes):
    receiver = unit(mode_jack_cycle=cycle)
    assert [int(tap(receiver, "mode_jack")[0].split()[7]) for _ in modes] == modes


def test_p42_the_device_id_follows_the_channel():
    receiver = unit(midi_channel=5)
    for device, found in (("04", []), ("00", ["wrong-device-id"]), ("7F", ["wrong-device-id"])):
        assert rules(receiver.receive(roland("04 00 01", f"{device} 72 12"))) == found


def test_p43_20_ms_between_edits_only():
    assert rules(unit().receive(roland("05 01 05", "00 72 12") * 2)) == ["sysex-too-fast"]
    assert rules(unit().receive(roland("01 00 7F", "00 72 12") * 2)) == []


def test_p41_soft_thru_merges_whole_messages():
    receiver = unit()
    events = receiver.receive("FE 90 3C") + receiver.press("ctl") + receiver.receive("64 F8 3E 64 F0 7E 7F 06 01 F7")
    expected = ["B0 50 7F", "90 3C 64", "F8", "90 3E 64", "F0 7E 7F 06 01 F7"]
    assert [event.data.hex(" ").upper() for event in of(Sent, events)] == expected


def test_p41_its_own_fe_pauses_when_its_input_times_out():
    assert [event.time for event in of(Sent, unit().advance(1))] == [0.25, 0.5, 0.75, 1.0]
    receiver = unit()
    receiver.receive("FE")
    assert [event.time for event in of(Sent, receiver.advance(1.2))] == [0.25, 0.9, 1.15]
    with pytest.raises(InputError, match="time jumps"):
        receiver.advance(1e9)


def test_memory_is_30_messages_that_restore_the_edits():
    source, target = unit(note_range="C5", latch_upper=3, ctl_latch="on", assign_exp=11), unit()
    assert len(source.memory()) == 30
    target.receive(b"".join(source.memory()))
    assert target.memory() == source.memory() != unit().memory()


@pytest.mark.parametrize(("device", "timeout"), [("casio-pl40r", 0.4), ("roland-fp30", 0.42)])
def test_unplugging_it_makes_the_keyboard_behind_time_out(device, timeout):
    result = trace(
        b"@0.1 press pedal1\n@2.1 unplug\n@2.2 release pedal1\n@4", device, via=FC200, settings={"via.mode": "note"}
    )
    (note,) = result.notes
    assert (note.key, note.end, note.ending) == (36, pytest.approx(2 + timeout), "cut")


def test_p41_a_silent_sender_trips_the_keyboard_behind():
    receiver = Receiver("roland-fp30", via=FC200)
    receiver.receive("FE 90 3C 64")
    assert [event.time for event in of(TimedOut, receiver.advance(1))] == [0.67] and keys(receiver) == []


@pytest.mark.parametrize(
    ("line", "device", "words"),
    [
        ("press pedal11", FC200, "Valid: pedal1"),
        ("press exp", FC200, "move"),
        ("move up 3", FC200, "switch"),
        ("press ctl", "casio-pl40r", "--via"),
    ],
)
def test_a_wrong_gesture_names_its_line(line, device, words):
    with pytest.raises(InputError, match=f"line 2: .*{words}"):
        trace(f"@0 F8\n{line}".encode(), device)
