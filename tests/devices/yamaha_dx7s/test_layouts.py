import pytest
from hypothesis import given
from hypothesis import strategies as st

from receiver.devices.yamaha_dx7s import tunings
from receiver.devices.yamaha_dx7s.layouts import ADDITIONAL, SLIDER_TARGETS, VOICE, scaling_group, text
from tests.support.dx7s import INIT_PACKED, INIT_VOICE, edited


def legal(layout):
    return st.tuples(*(st.integers(0, field.high) for field in layout.fields)).map(bytes)


def seven_bit(size):
    return st.binary(min_size=size, max_size=size).map(lambda data: bytes(byte & 127 for byte in data))


@pytest.mark.parametrize("layout", [VOICE, ADDITIONAL])
@given(st.data())
def test_packing_loses_nothing(layout, data):
    values = data.draw(legal(layout))
    packed = layout.pack(values)
    assert max(packed) < 128
    assert layout.unpack(packed) == values


@pytest.mark.parametrize("layout", [VOICE, ADDITIONAL])
@given(st.data())
def test_any_bytes_unpack_to_legal_values(layout, data):
    values = layout.unpack(data.draw(seven_bit(layout.packed_size)))
    assert all(value <= field.high for field, value in zip(layout.fields, values, strict=True))


@given(legal(VOICE))
def test_a_voice_packs_as_dexed_packs_it(values):
    dexed = pytest.importorskip("dexed")
    assert VOICE.pack(values)[:118] == dexed.Patch.from_sysex(values + b"\x3f").to_packed()[:118]


def test_initial_values_have_their_known_checksums():
    assert VOICE.initial == INIT_VOICE
    assert VOICE.pack(VOICE.initial) == INIT_PACKED + b"INIT VOICE"
    sums = (VOICE.initial, VOICE.pack(VOICE.initial) * 32, ADDITIONAL.initial)
    assert [-sum(data) & 127 for data in sums] == [0x67, 0x60, 0x1A]


# A field's place in the 49-byte dump, its highest value, and the packed byte and bits that then hold it.
@pytest.mark.parametrize(
    ("place", "value", "byte", "bits"),
    [
        *[(0, 1, 0, 0x01), (5, 1, 0, 0x20), (6, 7, 1, 0x07), (7, 7, 1, 0x38), (8, 7, 2, 0x07), (11, 7, 3, 0x38)],
        *[(12, 3, 4, 0x03), (13, 1, 4, 0x04), (14, 1, 4, 0x08), (15, 3, 5, 0x03), (16, 12, 5, 0x30), (17, 12, 6, 0x0C)],
        *[(18, 3, 6, 0x30), (19, 7, 4, 0x70), (20, 1, 7, 0x01), (21, 12, 7, 0x18), (22, 99, 8, 99), (23, 99, 9, 99)],
        *[(29, 99, 15, 99), (33, 100, 19, 100), (37, 100, 23, 100), (38, 7, 24, 7), (39, 99, 26, 99)],
        *[(46, 99, 33, 99), (47, 7, 34, 0x07), (48, 1, 34, 0x08)],
    ],
)
def test_where_additional_data_is_packed(place, value, byte, bits):
    assert ADDITIONAL.fields[place].high == value
    assert ADDITIONAL.pack(edited(bytes(49), {place: value})) == edited(bytes(35), {byte: bits})


def test_slider_targets_and_key_groups():
    assert [SLIDER_TARGETS[number] for number in (4, 5, 10, 21, 22, 27, 40, 105)] == [
        *("total volume", "algorithm", "pitch modulation sensitivity", "portamento time"),
        *("OP1 coarse", "OP6 coarse", "OP1 EG rate 1", "OP6 output level"),
    ]
    assert [scaling_group(key) for key in (0, 12, 13, 15, 16, 126, 127)] == [1, 1, 2, 2, 3, 39, 40]


def test_names_hold_no_control_characters():
    assert text(b"A\x1b[2J\x7e\x7f\x5c  ") == "A [2J→←¥"


def values(table):
    return [high * 128 + low for high, low in zip(table[::2], table[1::2], strict=True)]


def test_equal_temperament_is_the_firmwares_table():
    steps = (-86, 0, 85, 170, 256, 341, 426, 512, 597, 682, 768, 853)
    assert values(tunings.EQUAL) == [1024 * (key // 12) + steps[key % 12] for key in (12, *range(1, 128))]


@pytest.mark.parametrize(
    ("number", "tonic", "cents"),
    [
        (1, 0, {4: 386.3, 7: 702.0}),
        (1, 2, {4: 386.3, 7: 702.0}),
        (2, 9, {3: 315.6, 8: 813.7}),
        (3, 0, {1: 76.0, 4: 386.3, 7: 696.6}),
        (4, 0, {4: 407.8, 7: 702.0}),
        (5, 0, {1: 90.2, 4: 390.2, 7: 696.1, 11: 1092.2}),
        (6, 0, {2: 193.2, 4: 386.3, 11: 1088.3}),
        (7, 0, {4: 392.2, 5: 502.0, 7: 698.0}),
        (9, 0, {1: 50, 24: 1200}),
        (10, 0, {1: 25, 48: 1200}),
    ],
)
def test_preset_tunings_have_the_textbook_intervals(number, tonic, cents):
    pitches = [tunings.semitones(value) for value in values(tunings.preset(number, tonic))][60 + tonic :]
    assert {step: 100 * (pitches[step] - pitches[0]) for step in cents} == pytest.approx(cents, abs=1.3)
