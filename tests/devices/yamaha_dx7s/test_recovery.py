"""Odd banks of the kinds that are in circulation. They load as set-up files, and fail as input to the instrument."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from receiver.check import check
from receiver.errors import InputError
from receiver.events import NoteStarted
from receiver.files import read_stream
from receiver.run.audition import audition
from receiver.run.playback import run
from receiver.run.session import Session
from receiver.run.setup import Setup
from tests.support.dx7s import INIT_PACKED, INIT_VOICE, VCED, VMEM, bank, change, contents, dump, dx7s, edited, request
from tests.support.smf import smf
from tests.support.wrappers import macbinary

BANK = dump(VMEM, bank())
HIGH = edited(BANK, {7: 0x80 | BANK[7], 14: 0x90, 200: 0xF7, 201: 0xF0, 202: 0xFE})
UNPACKED = b"".join(INIT_VOICE[:-10] + f"TONE {n}".ljust(10).encode() for n in range(1, 33))

# The file, how many voices it holds, and a part of the line that says what is odd.
ODD = {
    "high bytes": (HIGH, 32, "5 bytes above 7FH"),
    "count in 8 bits": (edited(BANK, {4: 0x10}), 32, "byte count as 2,048"),
    "checksum in 8 bits": (edited(BANK, {4102: 0x90}), 32, "checksum 90H"),
    "checksum F7": (edited(BANK, {4102: 0xF7}), 32, "checksum F7H"),
    "wrong checksum": (edited(BANK, {4102: BANK[-2] ^ 1}), 32, "its data needs"),
    "no checksum": (BANK[:-2] + b"\xf7", 32, "4,103 bytes"),
    "no F7": (BANK[:-1], 32, "no closing F7"),
    "cut short": (BANK[:520], 4, "loaded 4 voices"),
    "cut short, with a high byte": (edited(BANK, {14: 0x90})[:520], 4, "loaded 4 voices"),
    "a byte lost": (BANK[:1300] + BANK[1301:], 10, "loaded 10 voices"),
    "after a header": (b"Sysex Manager\0\x90\x3c\x64".ljust(128, b"\0") + BANK, 32, "128 bytes around"),
    "in a librarian's file": (b"FORM\0\0\0\0BANK" + request(VMEM) + b"\0" + BANK + b"\0\x90<d", 32, "bytes around"),
    "before padding": (BANK + b"\x90\x3c\x64", 32, "3 bytes outside SysEx"),
    "MacBinary": (macbinary(BANK + bytes(120)), 32, "bytes around"),
    "MacBinary with no header": (macbinary(bank()), 32, "no SysEx header"),
    "48 voices": (bank() + bank("MORE")[:2048], 48, "48 DX7 voices"),
    "unpacked": (UNPACKED, 32, "32 unpacked DX7 voices"),
    "no header, and high bytes": (HIGH[6:-2], 32, "no SysEx header"),
    "high bytes in a song": (smf("00 F0 A0 07" + HIGH[1:].hex()), 32, "5 bytes above 7FH"),
    "high bytes as text": (HIGH.hex("\n", -16).encode(), 32, "5 bytes above 7FH"),
    "one voice": (edited(dump(VCED, UNPACKED[:155]), {14: 0x90}), 1, "1 byte above 7FH"),
    "one voice with no checksum": (dump(VCED, UNPACKED[:155])[:-2] + b"\xf7", 1, "no checksum"),
    "one voice with no header": (UNPACKED[:155], 1, "1 unpacked DX7 voice"),
}


def load(data, device="yamaha-dx7s", **settings):
    stream = read_stream(data)
    said = [damage.message for damage in stream.damage]
    receiver, events = Setup(device, settings, before=(stream,)).switch_on(said.append)
    assert not any(isinstance(event, NoteStarted) for event in events)
    return receiver, said


@pytest.mark.parametrize(("data", "count", "oddity"), ODD.values(), ids=ODD)
def test_the_voices_load_with_one_line_and_no_note(data, count, oddity):
    receiver, (line,) = load(data)
    names = [title.split()[-2:] for title, _ in receiver.firmware.auditions()]
    assert names == [["MORE" if n > 31 else "TONE", str(n % 32 + 1)] for n in range(count)]
    assert oddity in line
    stream = read_stream(data)
    assert stream.is_dump
    assert Setup().choosing_device(stream).device == "yamaha-dx7s"


@pytest.mark.parametrize("name", ["high bytes", "count in 8 bits", "checksum in 8 bits", "48 voices", "unpacked"])
def test_the_instrument_itself_refuses_them(name):
    report = check(ODD[name][0], "yamaha-dx7s", settings={"memory_protect": "off"})
    assert any(finding.severity == "error" for finding in report.findings)


def test_the_recovered_data_is_the_bank():
    assert contents(load(edited(BANK, {7: 0x80 | BANK[7], 4: 0x10}))[0], VMEM) == bank()
    assert contents(load(UNPACKED)[0], VMEM)[:128] == INIT_PACKED + b"TONE 1    "


def test_voices_beyond_32_go_to_the_second_block():
    receiver, _ = load(ODD["48 voices"][0], program=33)
    assert receiver.firmware.sound.name == "MORE 2"


def test_real_time_bytes_in_a_capture_are_not_damage():
    receiver, said = load(BANK[:500] + b"\xfe" + BANK[500:])
    assert (contents(receiver, VMEM), said) == (bank(), [])


def test_another_device_refuses_a_damaged_bank_and_names_its_owner():
    with pytest.raises(InputError, match="holds data for yamaha-dx7s"):
        load(HIGH, "casio-pl40r")


def test_a_damaged_bank_is_not_taken_as_memory(tmp_path):
    (tmp_path / "memory.syx").write_bytes(ODD["count in 8 bits"][0])
    with pytest.raises(InputError, match="left as it is"):
        Setup("yamaha-dx7s", memory=tmp_path / "memory.syx").switch_on()


def system_setup(changes):
    return dump(b"8973S ", edited(contents(dx7s(), b"8973S "), changes))


SILENCING = {
    "channel off": system_setup({2: 16}),
    "odd notes only": system_setup({9: 2}),
    "exclusive off": system_setup({15: 0}),
    "another device number": system_setup({14: 5, 2: 3, 4: 0}),
    "total volume 0": change(0x19, 16, 0),
    "volume 0": b"\xb0\x07\x00",
}


@pytest.mark.parametrize("setting", SILENCING.values(), ids=SILENCING)
def test_an_audition_sounds_whatever_the_file_sets(setting):
    session = Session([Setup("yamaha-dx7s")], [], [])
    stream = audition(session, read_stream(BANK + setting))
    receiver = session.receiver
    tones = [event.note.tone.name for event in run(receiver, stream) if isinstance(event, NoteStarted)]
    assert tones == [f"TONE {n}" for n in range(1, 33) for _ in range(5)]
    assert receiver.firmware.sound.value("total volume") > 0 < receiver.parts[0].values["volume"]


def test_a_set_up_file_that_turns_the_channel_off_is_pointed_out():
    assert "--set channel=1" in load(SILENCING["channel off"] + BANK)[1][0]
    assert load(SILENCING["channel off"] + BANK, channel=1)[1] == []


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.tuples(st.integers(6, 4103), st.binary(max_size=3), st.integers(0, 3)), max_size=6))
def test_no_damage_to_a_bank_makes_a_note(edits):
    data = bytearray(BANK)
    for at, new, removed in edits:
        data[at : at + removed] = new
    assert read_stream(bytes(data)).is_dump
    try:
        load(bytes(data))
    except InputError as error:
        assert str(error).isprintable()


def test_a_header_does_not_hide_a_wrong_checksum():
    _, said = load(b"Librarian".ljust(128, b"\0") + ODD["wrong checksum"][0])
    assert ["checksum" in line for line in said] == [False, True]
