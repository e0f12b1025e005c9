import pytest

from tests.support.dx7s import ACED, INIT_VOICE, VCED, VMEM, bank, change, contents, dump, dx7s, edited, take

FRACTIONAL_OP1 = change(0x18, 5, 1)


@pytest.mark.parametrize(
    ("message", "story", "kind", "written"),
    [
        (change(0, 0, 50), "OP6 EG rate 1 = 50", VCED, {0: 50}),
        (change(0, 125, 4), "OP1 detune = -3", VCED, {125: 4}),
        (change(0, 116, 2), "OP1 left curve = +EXP", VCED, {116: 2}),
        (change(1, 6, 31), "Algorithm = 32", VCED, {134: 31}),
        (change(1, 14, 4), "LFO wave = sine", VCED, {142: 4}),
        (change(1, 17, 65), "Voice name character 1 = 'A'", VCED, {145: 65}),
        (change(1, 27, 0b100001), "Operators on = 1 6", VCED, {}),
        (change(1, 28, 0), "Operator selected = OP6", VCED, {}),
        (change(0, 14, 3), "OP6 amplitude modulation sensitivity = 3", ACED, {6: 3}),
        (change(0x18, 16, 12), "Pitch bend range = 12", ACED, {16: 12}),
        (change(0x18, 33, 100), "Breath pitch bias = +50", ACED, {33: 100}),
        (change(0x18, 72, 7), "Unison detune = 7", ACED, {47: 7}),
        (change(0x19, 13, 12), "Performance key shift = -12", b"8973PE", {13: 12}),
        (change(0x19, 31, 66), "Performance name character 1 = 'B'", b"8973PE", {31: 66}),
        (change(0x04, 64, 0), "Master tuning = -75 cents", b"8973S ", {20: 0}),
        (change(0x18, 126, 69, 53, 42), "Micro tuning of A4 = 6826 (+1200.0 cents)", b"MCRYE ", {138: 53, 139: 42}),
    ],
)
def test_an_edit_is_named_stored_and_forces_edit_mode(message, story, kind, written):
    receiver = dx7s()
    before, performance = contents(receiver, kind), contents(receiver, b"8973PE")
    received, rules = take(receiver, message)
    assert (received.outcome, received.why, rules) == ("applied", f"{story}; edit mode begins", [])
    assert contents(receiver, kind) == edited(before, written)
    assert kind == b"8973PE" or contents(receiver, b"8973PE") == performance
    assert receiver.system["editing"]


def test_fractional_scaling_needs_the_operator_in_fractional_mode():
    receiver, message = dx7s(), change(0x18, 127, 5, 40, 1, 0x2B)
    assert take(receiver, message)[0].outcome == "ignored"
    assert take(receiver, FRACTIONAL_OP1, message)[0].why == "OP1 fractional scaling level of the keys from G9 = 84"
    assert contents(receiver, b"FKSYE ") == b"0" * 490 + b"\x3a\x3b"
    assert take(receiver, change(0x18, 127, 5, 0, 0, 9))[0].why.endswith("offset = -9")
    for beyond in (change(0x18, 127, 6, 0, 0, 0), change(0x18, 127, 5, 41, 0, 0)):
        assert take(receiver, beyond)[1] == ["value-out-of-range"]


@pytest.mark.parametrize(
    ("message", "story"),
    [
        (change(0, 16, 127), "OP6 output level = 99"),
        (change(0x18, 126, 0, 127, 127), "Micro tuning of C-1 = 10794"),
        (change(0x19, 69, 3), "Controller number of MIDI IN control = 11"),
        (change(0x19, 66, 99), "Receive channel = off"),
    ],
)
def test_a_value_out_of_range_is_clamped(message, story):
    received, rules = take(dx7s(), message)
    assert received.why.startswith(story)
    assert rules == ["value-out-of-range"]


@pytest.mark.parametrize(
    ("group", "number"),
    [(1, 29), (1, 30), (0x18, 39), (0x18, 0x5A), (0x19, 51), (0x19, 84), (0x1B, 47), (4, 0), (8, 64)],
)
def test_numbers_with_no_parameter_are_ignored(group, number):
    receiver = dx7s()
    received, rules = take(receiver, change(group, number, 1))
    assert (received.outcome, rules, receiver.system["editing"]) == ("ignored", ["not-recognised"], 0)


@pytest.mark.parametrize(
    "message", ["F0 43 F7", "F0 43 10 00 F7", "F0 43 10 00 00 F7", "F0 43 10 18 7E 00 F7", "F0 43 20 09 00 F7"]
)
def test_a_wrong_length_is_rejected(message):
    received, rules = take(dx7s(), message)
    assert (received.outcome, rules) == ("rejected", ["bad-sysex"])


def test_system_setup():
    receiver = dx7s()
    initial = bytes([0, 1, 0, 0, 1, 12, 13, 14, 15, 0, 1, 1, 0, 0, 0, 1, 0, 2, 3, 1, 64, *range(64)])
    assert contents(receiver, b"8973S ") == initial
    assert (
        take(receiver, change(0x19, 66, 4), change(0x19, 68, 0), change(0x19, 83, 0))[0].why == "Memory protect = off"
    )
    assert contents(receiver, b"8973S ") == edited(initial, {2: 4, 4: 0})
    assert [take(receiver, note)[0].outcome for note in ("90 3C 40", "94 3C 40")] == ["ignored", "applied"]
    assert take(receiver, change(0x19, 68, 127))[1] == []
    assert (receiver.parts[0].values["omni"], receiver.system["editing"]) == (1, 0)


def test_switch_remote():
    receiver = dx7s(memory_protect="off", receive_block="33-64")
    take(receiver, dump(VMEM, bank()), "C0 28", change(0, 0, 1), change(0x1B, 2, 127))
    assert contents(receiver, VCED).endswith(b"TONE 9    ")
    take(receiver, change(0x1B, 32, 127), change(0x1B, 32, 0))
    assert take(receiver, change(0x1B, 2, 127))[0].why == "Button 3 is pressed: Voice 35, TONE 3"
    assert take(receiver, change(0x1B, 40, 127))[0].outcome == "ignored"


def test_system_reset_is_taken_from_any_device_number():
    receiver = dx7s()
    take(receiver, change(0x19, 83, 0), dump(VMEM, bank()), change(0x19, 68, 0), change(0, 0, 5))
    take(receiver, "FE B0 40 7F B0 07 10 E0 00 7F 90 3C 40")
    (note,) = receiver.sounding
    assert take(receiver, change(0x1B, 46, 99, device=11))[0].outcome == "applied"
    values = receiver.parts[0].values
    assert (note.ending, values["hold"], values["volume"], values["bend"], values["omni"]) == ("cut", 0, 127, 8192, 0)
    assert (receiver.system["editing"], receiver.system["memory_protect"], receiver.sensing_deadline) == (0, 3, None)
    assert contents(receiver, VMEM) == bank()


def test_a_performance_brings_its_voice_and_tuning():
    receiver = dx7s(memory_protect="off")
    initial = contents(receiver, b"8973PE")
    performance = edited(initial, {0: 2, 1: 6, 3: 12, 31: ord("O")})
    take(receiver, dump(VMEM, bank()), dump(b"8973PM", initial + performance * 31), dump(b"MCRYM\1", bytes(256)))
    receiver.press("performance")
    assert take(receiver, "C0 41")[0].why == "Performance 2, ONIT PERF: Voice 7, TONE 7"
    assert contents(receiver, b"8973PE") == edited(performance, {0: 0})
    assert contents(receiver, b"MCRYE ") == bytes(256)
    assert take(receiver, "C0 20")[0].outcome == "ignored"
    take(receiver, change(0x19, 1, 40), dump(b"MCRYM\1", b"\1" * 256))
    assert (contents(receiver, VCED), contents(receiver, b"MCRYE ")) == (INIT_VOICE, b"\1" * 256)
