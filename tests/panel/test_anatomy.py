import pytest
from hypothesis import given
from hypothesis import strategies as st

from receiver.panel.anatomy import take_apart, title_of
from tests.support.panel import Page


def fields(text):
    return [(field.hex, field.name) for field in take_apart(bytes.fromhex(text))]


def test_a_channel_message_in_bits():
    status, key, velocity = take_apart(bytes.fromhex("92 3C 64"))
    assert [(bits.bits, bits.meaning) for bits in status.bits] == [("1", ""), ("001", "Note On"), ("0010", "channel 3")]
    assert [(bits.bits, bits.meaning) for bits in key.bits] == [("0", ""), ("0111100", "60: C4")]
    assert (velocity.name, velocity.bits[1].meaning) == ("velocity", "100")


def test_roland_framing_follows_the_model():
    assert fields("F0 41 10 42 12 40 01 30 02 0D F7")[5:] == [  # FP-30 p. 18
        ("40 01 30", "address"),
        ("02", "data"),
        ("0D", "checksum"),
        ("F7", "end"),
    ]
    assert fields("F0 41 00 72 11 04 00 00 01 7B F7")[5:7] == [("04 00", "address"), ("00 01", "size")]  # FC-200 p. 42


def test_a_long_dump_is_cut_short():
    assert fields(f"F0 43 00 09 20 00 {'00' * 4096} 00 F7")[-3][1] == "data, 4,096 bytes"


@pytest.mark.parametrize(
    ("text", "implied"),
    [
        ("90 3C 64 3E 64 90 40 64", [False, True, False]),
        ("C0 05 06", [False, True]),
        ("90 3C F8 64 3E 64", [False, False, True]),
        ("90 3C 90 3E 64", [False, False]),
    ],
)
def test_running_status_is_told_from_a_status_that_was_sent(text, implied):
    page, found = Page(), []
    page.do("hex", text=text)
    for row in reversed(page["log"]):
        page.do("choose_message", id=row["id"])
        found.append(page["message"]["fields"][0]["implied"])
    assert found == implied


@given(
    st.sampled_from(["", "F0", "F0 41 10 42 12", "F0 43 00", "F0 00", "90", "F2"]), st.binary(min_size=1, max_size=4)
)
def test_any_bytes_are_all_accounted_for(head, tail):
    data = bytes.fromhex(head) + tail
    assert title_of(data)
    shown = " ".join(field.hex for field in take_apart(data))
    assert ".." in shown or bytes.fromhex(shown) == data
