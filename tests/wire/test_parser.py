import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from receiver.wire.parser import SYSEX_LIMIT, Parser


def frames(pieces):
    parser = Parser()
    found = [frame for piece in pieces for frame in parser.feed(piece, None)] + parser.flush("the end")
    return [("!" if fault else "") + data.hex(" ").upper() for data, fault, *_ in found]


@pytest.mark.parametrize(
    ("stream", "expected"),
    [
        ("90 3C 50 43 50", ["90 3C 50", "90 43 50"]),
        ("90 3C 50 F8 43 50", ["90 3C 50", "F8", "90 43 50"]),
        ("90 3C F8 50", ["F8", "90 3C 50"]),
        ("C0 01 02", ["C0 01", "C0 02"]),
        ("F0 7E FE 7F F7", ["FE", "F0 7E 7F F7"]),
        ("90 3C 50 F6 43", ["90 3C 50", "F6", "!43"]),  # system common ends running status
        ("90 3C 50 F0 01 F7 43", ["90 3C 50", "F0 01 F7", "!43"]),
        ("F2 01 02 03", ["F2 01 02", "!03"]),
        ("90 3C 80 3C 00", ["!90 3C", "80 3C 00"]),
        ("F0 01 02 90 3C 50", ["!F0 01 02", "90 3C 50"]),
        ("F0 01 F0 02 F7", ["!F0 01", "F0 02 F7"]),
        ("90 3C F7", ["!90 3C", "!F7"]),
        ("F4 F5 F9 FD", ["F4", "F5", "F9", "FD"]),
        ("B0 07", ["!B0 07"]),
    ],
)
def test_framing_whole_and_byte_by_byte(stream, expected):
    data = bytes.fromhex(stream)
    assert frames([data]) == expected
    assert frames(bytes([byte]) for byte in data) == expected


def test_a_frame_carries_the_stamp_of_its_first_byte():
    parser = Parser()
    parser.feed(b"\x90\x3c", "first")
    assert [stamp for _, _, stamp, _ in parser.feed(b"\xf8\x40\x3e\x40", "second")] == ["second", "first", "second"]


def test_a_frame_says_whether_its_status_byte_was_left_out():
    assert [frame[3] for frame in Parser().feed(bytes.fromhex("90 3C 40 3E F8 40 C0 01"), None)] == [
        False,
        False,
        True,
        False,
    ]


def test_endless_sysex_is_given_up():
    ((data, fault, *_),) = Parser().feed(b"\xf0" + bytes(SYSEX_LIMIT - 1), None)
    assert len(data) == SYSEX_LIMIT and "no closing F7" in fault


@given(st.binary(max_size=60))
def test_no_data_byte_is_lost(data):
    framed = bytes.fromhex(" ".join(frames([data])).replace("!", ""))
    assert [byte for byte in framed if byte < 0x80] == [byte for byte in data if byte < 0x80]


@given(st.lists(st.tuples(st.integers(0x80, 0xEF), st.integers(0, 127), st.integers(0, 127))))
def test_agrees_with_mido_on_whole_messages(triples):
    data = b"".join(bytes(triple[: 2 if triple[0] >> 4 in (0xC, 0xD) else 3]) for triple in triples)
    assert frames([data]) == [message.hex() for message in mido.parse_all(data)]
