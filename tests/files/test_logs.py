"""Monitors' logs. The lines follow the print statements of those programs; mido prints its own."""

import re

import mido
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from receiver.errors import InputError
from receiver.files import read_stream
from tests.support.smf import smf, timeline

ON, OFF, GM_ON = "90 3C 64", "80 3C 00", "F0 7E 7F 09 01 F7"
NOTE = [(0, ON), (0.5, OFF)]

TIMED = {
    "MIDI-OX": (
        " TIMESTAMP IN PORT STATUS DATA1 DATA2 CHAN NOTE EVENT\n Opened MIDI Input\n"
        " 00001000   1   2     90    3C    64    1  C  4 Note On\n"
        " 000011F4   1  --     C1    05    --    2  ---  PC: Elec Piano 2\n"
        f" 000013E8   1  --     F0  Buffer:     6 Bytes   System Exclusive\n SYSX: {GM_ON[:8]}\n SYSX: {GM_ON[9:]}\n",
        [(0, ON), (0.5, "C1 05"), (1, GM_ON[:8]), (1, GM_ON[9:])],
    ),
    "MIDI-OX in decimal": (
        "  1000 KEY 2  144  60 100  1  C  4 Note On\n  1500 KEY 2  128  60   0  1  C  4 Note Off",
        NOTE,
    ),
    "MIDI Monitor": (
        "23:59:59.750\tFrom Keys\tNote On\t1\tC3\t100\n00:00:00.250\tFrom Keys\tNote Off\t1\t$3C\t0\n"
        "00:00:00.250\tFrom Keys\tControl\t2\tDamper Pedal (Sustain)\t127\n"
        "00:00:00.250\tFrom Keys\tControl\t2\tBank Select (fine)\t1\n"
        "00:00:00.250\tFrom Keys\tControl\t2\tController 3\t1\n"
        "00:00:00.250\tFrom Keys\tProgram\t16\t1\n00:00:00.250\tFrom Keys\tPitch Wheel\t1\t-8192\n"
        "00:00:00.250\tFrom Keys\tNote On\t1\tC♯-2\t1\n00:00:00.250\tFrom Keys\tClock\t\t\n"
        f"00:00:00.250\tFrom Keys\tSysEx\t\tUniversal Non-Real Time 6 bytes\t{GM_ON}\n"
        "00:00:00.250\tFrom Keys\tNote On\t1\t90 3C 64",
        NOTE
        + [
            (0.5, data)
            for data in ("B1 40 7F", "B1 20 01", "B1 03 01", "CF 00", "E0 00 00", "90 01 01", "F8", GM_ON, ON)
        ],
    ),
    "ReceiveMIDI": (
        "10:00:00.000   channel  1   note-on           C3 100\n10:00:00.500   channel  1   note-off          60   0\n"
        "10:00:00.500   channel  2   pitch-bend        8192\n10:00:00.500   system-exclusive hex 7E 7F 09 01 dec\n"
        "10:00:00.500   channel  1   rpn     0   256\n10:00:00.500   active-sensing",
        NOTE + [(0.5, data) for data in ("E1 00 40", GM_ON, "B0 65 00 B0 64 00 B0 06 02 B0 26 00", "FE")],
    ),
    "amidi": ("\n1700000000.250000000) 90 3C 64\n1700000000.750000000) 80 3C 00\n6 bytes read", NOTE),
    "jack_midi_dump -a": (
        "  96000: 90 3c 64 note on  (channel  0): pitch  60, velocity 100\n"
        " 120000: 80 3c 00 note off (channel  0): pitch  60, velocity   0\n 120000: c0 05",
        [*NOTE, (0.5, "C0 05")],
    ),
    "jack_midi_dump -r": ("+96000: f8\n+24000: f8\nShutting down", [(0, "F8"), (0.5, "F8")]),
    "python-rtmidi": ("([144, 60, 100], 0.0)\n([128, 60, 0], 0.5)", NOTE),
    "python-rtmidi's example": (
        "[Keys 20:0] @1700000000.250000 [144, 60, 100]\n[Keys 20:0] @1700000000.75 [128, 60, 0]",
        NOTE,
    ),
    "pygame": ("[[[144, 60, 100, 0], 1000]]\n[[192, 5, 0, 0], 1500]", [(0, ON), (0.5, "C0 05")]),
    "mido in ticks": (
        "MetaMessage('set_tempo', tempo=250000, time=0)\nnote_on channel=0 note=60 velocity=100 time=0\n"
        "note_off channel=0 note=60 velocity=0 time=960",
        NOTE,
    ),
    "mido with a clock": ("".join(f"clock time={n}.5\n" for n in range(7, 11)), [(n, "F8") for n in range(4)]),
}
UNTIMED = {
    "aseqdump": (
        "$ aseqdump -p 20\nWaiting for data. Press Ctrl+C to end.\nSource  Event                  Ch  Data\n"
        "  0:1   Port subscribed            20:0 -> 128:0\n"
        " 20:0   Note on                 0, note 60, velocity 100\n 20:0   Note off                0, note 60\n"
        " 20:0   Control change         15, controller 7, value 90\n 20:0   Pitch bend              1, value -8192\n"
        " 20:0   Program change          9, program 5\n 20:0   Song position pointer      value 129\n"
        " 20:0   MTC quarter frame          1fh\n 20:0   Active Sensing\n"
        f" 20:0   System exclusive           {GM_ON}\n^C",
        [ON, "90 3C 00", "BF 07 5A", "E1 00 00", "C9 05", "F2 01 01", "F1 1F", "FE", GM_ON],
    ),
    "jack_midi_dump": (
        " 200: 90 3c 64 note on  (channel  0): pitch  60, velocity 100\n   3: e0 00 40",
        [ON, "E0 00 40"],
    ),
    "lists": ("\x1b[32m[144, 60, 100]\x1b[0m\n(128, 60, 0),\nUint8Array(1) [254]", [ON, OFF, "FE"]),
    "byte strings": ("b'\\x90<d'\nbytearray(b\"\\xb0\\n'\")", [ON, "B0 0A 27"]),
    "mido from a port": ("<message note_on channel=0 note=60 velocity=100 time=0>", [ON]),
    "dashes": ("F0-7E-7F-09\n01-F7\n90:3c:64", ["F0 7E 7F 09", "01 F7", ON]),
}


@pytest.mark.parametrize(("text", "expected"), TIMED.values(), ids=TIMED)
def test_logs_with_times(text, expected):
    stream = read_stream(text.encode())
    assert (timeline(stream), stream.timed) == (expected, True)


@pytest.mark.parametrize(("text", "expected"), UNTIMED.values(), ids=UNTIMED)
def test_logs_with_no_times(text, expected):
    stream = read_stream(text.replace("\n", "\r\n").encode("utf-16"))
    assert (timeline(stream), stream.timed) == ([(0, data) for data in expected], False)


@pytest.mark.parametrize("show", [str, repr])
def test_every_message_that_mido_prints(show):
    kinds = [kind for kind in mido.messages.specs.SPEC_BY_TYPE if kind != "sysex"]
    messages = [mido.Message(kind, time=0.25) for kind in kinds]
    messages += [mido.Message("sysex", data=data, time=0.25) for data in ([], [1], [1, 2])]
    messages += [mido.Message("pitchwheel", channel=3, pitch=-100, time=0.25)]
    text = "\n".join(map(show, [*messages, mido.MetaMessage("text", text="time=9", time=1.0)]))
    stream = read_stream(text.encode())
    assert timeline(stream) == [(0.25 * n, message.hex()) for n, message in enumerate(messages, 1)]
    assert stream.duration == 0.25 * len(messages) + 1


def test_a_step_has_its_line_and_its_sender():
    stream = read_stream(b"# two senders\n 20:0   Clock\n\n 24:0   Clock")
    assert [(stream.place(step), step.port) for step in stream.steps] == [("line 2", None), ("line 4", "24:0")]


def test_what_the_reader_had_to_choose_is_said():
    assert "48,000 frames" in read_stream(TIMED["jack_midi_dump -r"][0].encode()).assumptions[0]
    assert "C3" in read_stream(TIMED["MIDI Monitor"][0].encode()).assumptions[0]
    assert read_stream(TIMED["MIDI-OX"][0].encode()).assumptions == []


def test_a_midi_file_written_as_hex():
    stream = read_stream(smf("00 90 3C 64  60 80 3C 00").hex(" ").encode())
    assert (stream.kind, timeline(stream)) == ("smf", NOTE)


REFUSED = [
    ("[144, 60, 100]\n[128, 60, 0]\noops", "line 3: 'oops' is not a line of a log of decimal lists"),
    ("[144, 60, 300]", "line 1: 300 is more than a byte"),
    ("note_on channel=16 note=60 velocity=1 time=0", "line 1: channel must be"),
    ("MetaMessage('end_of_track', time=0)\nclock time=0", "line 2: a second track"),
    ("clock time=50000.0\nclock time=1.0", "limit of 12 hours"),
    (" 20:0   Note on                16, note 60, velocity 1", "channel is out of range"),
    ("Waiting for data. Press Ctrl+C to end.", "a log of aseqdump, but it has no MIDI messages"),
    ("12:00:00.000\tFrom A\tSysEx\t\tYamaha 4104 bytes\tF0 43 00…", "only the start of a long SysEx"),
    ("0, 0, Header, 0, 1, 96\n1, 0, Start_track", "midicsv; convert it: csvmidi"),
    ("12:00:01 -> 90 3C 64", "line 1: '12:00:01' looks like a time of day"),
    ("0 90 3C 64\n500 80 3C 00", "looks like times"),
    ("0.0, 90 3C 64\n0.5, 80 3C 00", "@0.5 80 3C 00"),
    ("00000000: f07e 7f09 01f7  .~....\n00000006: 903c 64  .<d", "offsets of a hex dump"),
    ("00000000  f0 7e 7f 09 01 f7 90 3c  64  |.~.....<d|\n00000009", "offsets of a hex dump"),
    ("FORM\0\0\0\x0eXDIRINFO", "XMIDI.*wildmidi"),
    ("MUS\x1a\6\0", "DMX MUS.*wildmidi"),
    ("RIFF0\0\0\0MIDSfmt ", "MIDS.*convert"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED)
def test_a_refusal_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_stream(text.encode())


MISREAD = [
    ("1000 90 3C 64\n1500 80 3C 00", "looks like times.*@1500ms 80 3C 00"),
    ("0000 90 3C 64\n0500 80 3C 00", "looks like times"),
    ("0000  F0 7E 7F 09 01 F7", "offsets of a hex dump"),
    ("0x643c9009\n0x003c9009", "USB-MIDI"),
    ("09 90 3C 64\n08 80 3C 00", "USB-MIDI"),
    ("20903C64", "Universal MIDI Packets"),
    ("0x00643C90", "32-bit words"),
]


@pytest.mark.parametrize(("text", "cause"), MISREAD)
def test_valid_hex_that_looks_like_something_else_opens_and_names_the_likely_cause(text, cause):
    stream = read_stream(text.encode())
    assert b"".join(step.data for step in stream.steps) == bytes.fromhex(text.replace("0x", ""))
    assert re.search(cause, *stream.assumptions)
    assert read_stream(f"@0\n{text}".encode()).assumptions == []


@pytest.mark.parametrize(
    "text", ["@0\n1000 90 3C 64", "40 90 3C 64", "9040 90 3C 64", "903C6400", "09 90 3C 64", "F0 7D\n0000 F7", "3C64"]
)
def test_scripts_that_only_resemble_those_keep_their_bytes(text):
    stream = read_stream(text.encode())
    assert b"".join(step.data for step in stream.steps) == bytes.fromhex(text.removeprefix("@0"))
    assert stream.assumptions == []


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.sampled_from([text for text, _ in (TIMED | UNTIMED).values()]),
    st.lists(st.tuples(st.floats(0, 1), st.text("019-.,:= \t\n$Fé", max_size=3), st.integers(0, 6)), max_size=4),
)
def test_any_damage_to_a_log_gives_a_stream_in_order_or_one_line(text, edits):
    for place, new, removed in edits:
        at = int(place * len(text))
        text = text[:at] + new + text[at + removed :]
    try:
        stream = read_stream(text.encode())
    except InputError as error:
        assert str(error).isprintable()
    else:
        times = [0, *(step.time for step in stream.steps), stream.duration]
        assert times == sorted(times)
