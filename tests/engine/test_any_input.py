"""Whatever arrives, however it is divided, no device fails and each tells the same story."""

from itertools import pairwise

import mido
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from receiver import InputError, Receiver
from receiver.devices.loader import DEVICES
from receiver.events import Received
from tests.support.receiving import casio, keys, last, of, roland, rules

seven_bits = st.lists(st.integers(0, 127), max_size=16).map(bytes)
small = st.lists(st.sampled_from([0, 1, 2, 4, 7, 8, 0x10, 0x15, 0x40, 0x7F]), max_size=8).map(bytes)
data = st.sampled_from([0, 1, 2, 0x18, 0x3C, 0x3E, 0x40, 0x7F])
controllers = st.sampled_from([0, 6, 7, 32, 38, 64, 65, 66, 84, 98, 99, 100, 101, 120, 121, 123, 126, 127])
UNIVERSAL_HEADS = ["7E 7F 09", "7F 7F 04", "7F 7F 09 01", "7F 7F 09 03", "7F 7F 0A 01", "7E 7F 08 08", "43 10"]
piece = st.one_of(
    st.binary(max_size=6),
    st.tuples(st.sampled_from([0x80, 0x90, 0x99, 0xA0, 0xE0]), data, data).map(bytes),
    st.tuples(st.sampled_from([0xB0, 0xB9]), controllers, data).map(bytes),
    st.tuples(st.sampled_from(UNIVERSAL_HEADS), small).map(lambda p: bytes.fromhex(f"F0 {p[0]} {p[1].hex()} F7")),
    small.map(lambda tail: bytes.fromhex(casio("01", tail.hex()))),
    st.tuples(st.sampled_from(["40 11", "40 00", "41 02", "48 00"]), seven_bits).map(
        lambda p: bytes.fromhex(roland(p[0] + p[1].hex()))
    ),
    small.map(lambda body: bytes.fromhex(roland(body.hex(), "00 72 12"))),
)


@pytest.mark.parametrize("device", DEVICES)
@settings(max_examples=150)
@given(stream=st.lists(piece, max_size=25).map(b"".join), cuts=st.lists(st.integers(0, 200), max_size=20))
@example(stream=bytes.fromhex("90 3C 64 B0 54 3C 90 3C 64 80 3C 00"), cuts=[4])
def test_any_bytes_split_anywhere(device, stream, cuts):
    whole, split = Receiver(device), Receiver(device)
    expected = [*whole.receive(stream), *whole.finish()]
    pieces = [stream[start:end] for start, end in pairwise([0, *sorted(cuts), len(stream) + 200])]
    events = [event for each in pieces for event in split.receive(each)] + list(split.finish())
    assert events == expected
    assert all(message.why and str(message.source) for message in of(Received, events))


def test_each_port_has_its_own_parser():
    receiver = Receiver()
    receiver.receive("90 3C", port="a")
    receiver.receive("91 40 64 F0 01", port="b")
    receiver.receive("64", port="a")
    assert keys(receiver) == [60, 64]
    assert rules(receiver.disconnect("b")) == ["malformed-message"]


def test_takes_mido_messages_and_lists_of_numbers():
    receiver = Receiver()
    receiver.receive(mido.Message("note_on", channel=2, note=60))
    receiver.receive([0x90, 62, 1])
    assert receiver.receive(mido.MetaMessage("end_of_track")) == []
    assert [(note.channel, note.key) for note in receiver.sounding] == [(3, 60), (1, 62)]


@pytest.mark.parametrize("message", ["9O 3C", [256], 144, None])
def test_what_is_not_midi_is_refused(message):
    with pytest.raises(InputError, match="not MIDI bytes"):
        Receiver().receive(message)


def test_time_never_runs_backwards():
    receiver = Receiver()
    receiver.advance(5)
    assert last(receiver.receive("F8", 1)).time == 5
    with pytest.raises(InputError, match="nan"):
        receiver.advance(float("nan"))
