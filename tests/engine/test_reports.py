"""What the engine says of a message: its notices, and the source that its verdict cites."""

import pytest

from receiver import InputError, Receiver
from receiver.devices.loader import DEVICES
from receiver.events import Notice, Sent
from tests.support.receiving import after, last, nrpn, of, roland, rpn, rules

BAD_SUM = "F0 41 10 42 12 40 00 7F 00 42 F7"


def test_lifting_a_dropped_key_is_no_orphan_but_lifting_it_twice_is():
    receiver = after("".join(f"90 {key:02X} 64 " for key in range(17)), "yamaha-dx7s")
    assert rules(receiver.receive("80 10 00")) == []
    assert rules(receiver.receive("80 10 00")) == ["orphan-note-off"]


@pytest.mark.parametrize("settings", [{"rx_note": "off"}, {"key_high": 59}])
def test_a_key_that_is_kept_out_gives_one_notice(settings):
    (notice,) = of(Notice, Receiver("roland-fp30", settings=settings).receive("90 3C 64 80 3C 00"))
    assert (notice.rule, notice.parameter) == ("silent-note", *settings)


def test_a_key_with_no_drum():
    (notice,) = of(Notice, Receiver().receive("99 0A 64 89 0A 00"))
    assert (notice.rule, notice.parameter) == ("silent-note", "kit") and "no drum on that key" in notice.message


@pytest.mark.parametrize("device", DEVICES)
def test_rolands_checksum_needs_no_chart(device):
    events = Receiver(device).receive(BAD_SUM)
    (notice,) = [notice for notice in of(Notice, events) if notice.rule == "bad-checksum"]
    assert "checksum 41" in notice.fix
    assert last(events).outcome == ("rejected" if device in ("roland-fp30", "roland-sc55") else "ignored")
    assert "bad-checksum" not in rules(Receiver(device).receive(roland("40 00 7F 00")))


@pytest.mark.parametrize(
    ("message", "found"),
    [("F0 41 10 00 00 00 28 12 01 00 02 13 40 2B F7", True), ("F0 41 32 00 05 12 40 01 02 F7", False)],
)
def test_a_long_model_id_has_a_checksum_and_an_older_message_has_none(message, found):
    assert ("bad-checksum" in rules(Receiver().receive(message))) == found


@pytest.mark.parametrize(
    ("device", "message", "name"),
    [
        ("casio-pl40r", roland("40 00 7F 00"), "GS Reset"),
        ("casio-pl40r", "F0 7E 7F 09 03 F7", "GM2 System On"),
        ("roland-fp30", "F0 43 10 4C 00 00 7E 00 F7", "XG System On"),
        ("roland-fp30", roland("00 00 7F 00"), "System Mode Set"),
        ("roland-fp30", roland("01 00 02 13 40", "10 00 00 00 28 12"), "piano remote"),
        ("yamaha-dx7s", "F0 43 10 4C 00 00 7E 00 F7", "XG System On"),
    ],
)
def test_other_makers_messages_are_named(device, message, name):
    result = last(Receiver(device).receive(message))
    assert result.outcome == "ignored" and name in result.why


def test_the_fix_for_an_nrpn_on_the_fp30_names_gs_reset():
    notices = of(Notice, Receiver("roland-fp30").receive(nrpn("01 08", "40")))
    assert ["GS Reset" in notice.fix for notice in notices] == [True] * 3


@pytest.mark.parametrize(
    ("device", "message", "source"),
    [
        ("casio-pl40r", "B0 00 08", "A-29 (assumed)"),
        ("casio-pl40r", "B0 42 7F", "A-24 (assumed)"),
        ("casio-pl40r", "B0 42 00", "A-24"),
        ("casio-pl40r", rpn("00 01", "40"), "A-28"),
        ("casio-pl40r", rpn("00 01", "40 10"), "A-28 (assumed)"),
        ("casio-pl40r", rpn("00 00", "30"), "assumed"),
        ("casio-pl40r", "F0 7F 7F 04 01 00 40 F7", "A-32"),
        ("casio-pl40r", "F0 7F 00 04 01 00 40 F7", "A-32 (assumed)"),
        ("casio-pl40r", nrpn("05 05", "40"), "A-26"),
        ("casio-pl40r", rpn("7F 7F", "40"), "A-28"),
        ("casio-pl40r", "90 3C 64 90 3C 64", "assumed"),
        ("roland-fp30", "B0 00 08", "p. 1"),
        ("roland-fp30", "B0 7B 00", "p. 5"),
        ("roland-fp30", roland("40 01 10 01"), "p. 12"),
        ("roland-fp30", roland("40 00 04 00 00 01", "10 42 11"), "p. 6"),
        ("roland-fp30", "F0 41 10 42 12 40 41 23 01 25 00 7F 40 40 37 F7", "assumed"),
        ("roland-fp30", roland("40 01 33 55 45"), "SK-50 p. 49 (assumed)"),
        ("roland-fp30", "F0 43 10 4C 00 00 7E 00 F7", "p. 6"),
        ("roland-fp30x", "C0 05", "p. 4 (assumed)"),
        ("roland-fp30x", "B0 7E 04", "p. 4 (assumed)"),
        ("yamaha-mu50", "B0 00 05 C0 00", "MU80 PDF p. 127 (related)"),
        ("yamaha-mu50", "F0 43 00 4C 00 01 08 00 0B 20 4D F7", "MU128 p. 37 (related)"),
        ("yamaha-dx7s", "B0 40 7F", "Add-6"),
        ("yamaha-dx7s", "B0 40 50", "Add-6 (assumed)"),
    ],
)
def test_a_verdict_cites_the_weakest_row_that_decided_it(device, message, source):
    assert str(last(Receiver(device).receive(message)).source) == source


def test_the_fc200s_echo_of_its_own_sysex_is_assumed():
    receiver = after("F8", "roland-fc200")
    echoes = [of(Sent, receiver.receive(each))[0] for each in (roland("04 00 00 01", "00 72 11"), "90 3C 64")]
    assert [echo.source.basis for echo in echoes] == ["assumed", "manual"]


def test_a33_device_ids():
    assert [after("F8", device_id=text).settings["device_id"] for text in ("1Fh", "7Fh")] == [0x1F, 0x7F]
    with pytest.raises(InputError, match="00H to 1FH, 7FH"):
        Receiver(settings={"device_id": 64})


def test_a_new_note_counts_toward_its_own_parts_reserve():
    """Part 3 is at its reserve of 4, so with one more it is over it, and holds the oldest such note."""
    receiver = after("92 30 64 31 64 32 64 33 64 90 3C 64 92 34 64", "roland-fp30", polyphony=5)
    assert [note.key for note in receiver.sounding] == [0x31, 0x32, 0x33, 0x3C, 0x34]


def test_a_second_data_lsb_replaces_the_first():
    assert after(rpn("00 01", "45 7F") + "B0 26 03").part(1).values["fine_tune"] == 0x45 * 128 + 3
