import pytest
from hypothesis import given
from hypothesis import strategies as st

from receiver.errors import InputError
from receiver.events import Gesture
from receiver.files import parse_script, read_stream
from tests.support.smf import timeline

SCRIPT = """\
# The pedal
@0      90 3C 64     # middle C, café
@100ms  B0 40 7F
        B0 7B
@+0.4   00
@2
"""


def test_times_delays_lines_and_captions():
    stream = parse_script(SCRIPT, "s")
    assert timeline(stream) == [(0, "90 3C 64"), (0.1, "B0 40 7F"), (0.1, "B0 7B"), (0.5, "00")]
    assert [step.line for step in stream.steps] == [2, 3, 4, 5]
    assert [(text.line, text.text) for text in stream.texts] == [(1, "The pedal"), (2, "middle C, café")]
    assert (stream.duration, stream.timed, stream.kind) == (2, True, "script")


def test_a_script_with_no_time_is_untimed_even_if_a_comment_has_an_at_sign():
    assert not parse_script("F0 7E 7F 09 01 F7  # @1", "s").timed


def test_delays_add_up_exactly():
    assert parse_script("@+0.1\n@+0.2\n@0.3 FE", "s").steps[0].time == 0.3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(encoding, line_end):
    stream, clean = read_stream(SCRIPT.replace("\n", line_end).encode(encoding)), parse_script(SCRIPT, "s")
    assert (stream.steps, stream.texts) == (clean.steps, clean.texts)


@pytest.mark.parametrize(
    "line",
    [
        "@0.5 90 3c 64",
        "@0.5 0x90,0x3C,0X64",
        "@0.5,0x90,0x3C,0x64",
        "@500MS 90H 3Ch 064H",
        "@ 500 ms $90 $3C $64",
        "@.5s 903C64",
        "@0.5: [0x90, 0x3C, 0x64],",
        "@+0.5\t\\x90\\x3c\\x64 // from C",
        "@0.5\u00a090\u3000\uff13\uff23 64",
    ],
)
def test_other_spellings(line):
    assert timeline(read_stream(line.encode())) == [(0.5, "90 3C 64")]


def test_gestures():
    stream = parse_script("@1 Press PEDAL1\nrelease ctl\nmove exp 64\npress mode\nunplug\n@+1 plug", "s")
    assert [step.gesture for step in stream.steps] == [
        Gesture("press", "pedal1"),
        Gesture("release", "ctl"),
        Gesture("move", "exp", 64),
        Gesture("press", "mode"),
        Gesture("unplug"),
        Gesture("plug"),
    ]
    assert stream.steps[-1].time == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("90 3G 64", "'3g' is not a hex byte"),
        ("144 60 100", "decimal 144 is 90"),
        ("903C6", "two digits"),
        ("90 3C 64 ; a note", "comments after #"),
        ("90 3C 64 @2", "a time comes first"),
        ("@0.5 FE", "goes back from 1 s to 0.5 s"),
        ("@1,5 90 3C 64", "'@1,5' is not a time"),
        ("@1:30 FE", "not a time"),
        ("@-1", "not a time"),
        ("@nan", "not a time"),
        ("@1e9", "not a time"),
        ("@99999999", "limit of 12 hours"),
        ("press", "one control"),
        ("move exp 128", "0 to 127"),
        ("unplug now", "stands alone"),
        ("90 \x1b[2J", r"'\\x1b'"),
    ],
)
def test_an_error_names_the_line_and_the_cause(line, cause):
    with pytest.raises(InputError, match=f"^s.hex, line 2: .*{cause}"):
        parse_script(f"@1 FE\n{line}", "s.hex")


@given(st.lists(st.sampled_from([*"@+.,#\n 019fxh$", "ms", "move", "press", "plug", "\u00b2", "\0"])).map("".join))
def test_any_text_gives_a_stream_or_one_line(text):
    try:
        stream = parse_script(text, "s")
    except InputError as error:
        assert str(error).isprintable()
    else:
        assert all(step.time <= stream.duration and (step.data or step.gesture) for step in stream.steps)
