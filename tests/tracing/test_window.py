"""`trace` prints as it goes, and runs no further than `--end` needs."""

import json

from receiver import Receiver
from receiver.files import read_stream
from receiver.tracing.selection import Selection
from receiver.tracing.text import message_lines
from receiver.tracing.window import split_run
from tests.support.cli import synthrx

# The Casio has no pedal to press, so a run that reaches the last line fails.
SCRIPT = "@0 C0 28 90 3C 64\n@2 80 3C 00\n@3 C0 49\n@9 press pedal1\n"


def test_a_line_comes_before_the_next_message_is_run():
    receiver, stream = Receiver(), read_stream(SCRIPT.encode())
    lines = message_lines(split_run(receiver, stream, None)[0], receiver, stream, Selection(), None, False)
    assert "Violin" in [next(lines), next(lines)][1] and receiver.time == 0


def test_the_text_stops_at_the_end_and_says_what_sounds_there():
    result = synthrx("trace", "-", "--end", "1", stdin=SCRIPT)
    assert result.returncode == 0 and result.stdout.splitlines()[-1].startswith("Still sounding: C4")


def test_json_has_the_parts_at_the_end_and_whole_notes():
    result = json.loads(synthrx("trace", "-", "--end", "1", "--format", "json", stdin=SCRIPT).stdout)
    assert (len(result["messages"]), result["notes"][0]["end"], result["parts"][16]["tone"]) == (2, 2, "Violin")


def test_compare_names_a_tone_that_one_device_lacks():
    result = synthrx("compare", "-", "-d", "fp30", "-d", "mu50", "--set", "mu50:volume=100", stdin="B0 00 05 C0 28")
    assert "Violin" in result.stdout and "so the part is silent" in result.stdout
