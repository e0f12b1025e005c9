import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from receiver.audio.performer import make_performer
from receiver.errors import InputError
from receiver.events import Received
from tests.support.dx7s import ACED, INIT_VOICE, VCED, change, contents, dx7s, take


def keys(receiver):
    return [note.key for note in receiver.sounding]


def test_power_on():
    receiver = dx7s()
    assert type(receiver.receive("F8")[0]) is Received
    assert contents(receiver, VCED) == INIT_VOICE
    assert take(receiver, "9F 3C 40")[0].outcome == "applied"


def test_power_on_settings_reach_the_voice():
    receiver = dx7s(program=2, mono="on", bend_range=12)
    assert contents(receiver, VCED).endswith(b"ROUND BASS")
    assert tuple(contents(receiver, ACED)[15:17]) == (1, 12)
    with pytest.raises(InputError, match="cartridge"):
        dx7s(program=40, mode="performance")


@pytest.mark.parametrize(
    "message", [*(f"B0 {number:02X} 00" for number in (0, 10, 11, *range(120, 127))), "A0 3C 40", "FF", "C0 40"]
)
def test_what_it_does_not_act_on(message):
    receiver = dx7s()
    assert take(receiver, "90 3C 40", message)[0].outcome == "ignored"
    assert keys(receiver) == [60]


def test_mono_and_poly_lift_the_keys_and_belong_to_the_voice():
    receiver = dx7s()
    take(receiver, change(0x18, 15, 2), "90 30 40", "B0 7E 01", "90 3C 40", "90 3E 40")
    assert (keys(receiver), contents(receiver, ACED)[15]) == ([62], 3)
    take(receiver, "B0 7F 00")
    assert (keys(receiver), contents(receiver, ACED)[15]) == ([], 2)
    take(receiver, change(0x18, 15, 1))
    assert receiver.parts[0].values["mono"]
    take(receiver, "C0 00")
    assert not receiver.parts[0].values["mono"]


@pytest.mark.parametrize(("key_mode", "most"), [(0, 16), (2, 4)])
def test_one_key_too_many_is_dropped(key_mode, most):
    receiver = dx7s()
    _, rules = take(receiver, change(0x18, 15, key_mode), *(bytes([0x90, key, 64]) for key in range(most + 1)))
    assert (keys(receiver), rules) == (list(range(most)), ["polyphony-exceeded"])


def test_bend_comes_from_the_msb():
    receiver = dx7s()
    take(receiver, "E0 7F 40")
    assert receiver.parts[0].summary()["bend"] == 0


def test_the_sensing_timeout_lifts_keys_and_sustain():
    receiver = dx7s()
    take(receiver, "FE B0 40 7F 90 3C 40")
    (note,) = receiver.sounding
    receiver.advance(1)
    assert (note.end, note.ending) == (0.3, "released")


def test_odd_and_even_notes():
    receiver = dx7s()
    assert take(receiver, "90 3E 40", change(0x19, 73, 1), "90 3C 40 90 3D 40 80 3C 00 80 3E 00")[1] == ["silent-note"]
    assert keys(receiver) == [61]


def test_sliders_edit_the_parameter_that_the_performance_names():
    receiver = dx7s()
    assert "assigns it to nothing" in take(receiver, "B0 0E 7F")[0].why
    take(receiver, change(0x19, 17, 5), change(0x19, 18, 101), change(0x19, 72, 20))
    assert take(receiver, "B0 0E 7F")[0].why == "Slider 1: algorithm = 32"
    assert take(receiver, "B0 14 40")[0].why == "Slider 2: OP2 output level = 50"
    assert take(receiver, "B0 0F 40")[0].outcome == "ignored"
    take(receiver, change(0x18, 73, 1), "B0 04 40", "B0 05 7F")
    voice = contents(receiver, VCED)
    assert (voice[134], voice[100], contents(receiver, ACED)[22]) == (16, 50, 99)


def test_it_has_two_buttons():
    with pytest.raises(InputError, match="press voice or press performance"):
        dx7s().press("pedal1")


data_byte = st.integers(0, 127)
edits = st.builds(
    lambda group, number, data: change(group, number, *data),
    st.sampled_from([0, 1, 4, 0x18, 0x19, 0x1B]),
    data_byte,
    st.lists(data_byte, min_size=1, max_size=1) | st.lists(data_byte, max_size=4),
)
playing = st.builds(lambda *data: bytes(data), st.sampled_from([0x80, 0x90, 0xB0, 0xC0, 0xE0]), data_byte, data_byte)


@settings(max_examples=60)
@given(st.lists(edits | playing, min_size=20, max_size=60))
def test_any_messages_leave_a_playable_instrument_and_a_memory_that_loads(messages):
    receiver = dx7s()
    performer = make_performer(receiver)
    for message in messages:
        for event in receiver.receive(message):
            performer.commands(event)
    assert performer.opening() == make_performer(receiver).opening()
    fresh = dx7s(memory_protect="off", device_id=receiver.system["device_id"])
    assert take(fresh, *receiver.memory())[1] == []
