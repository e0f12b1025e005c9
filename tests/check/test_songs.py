"""Real songs, against a reading by mido and a few lines that share nothing with the engine."""

import mido
import pytest

from receiver.check import check
from receiver.check.formats import text
from tests.support.corpus import SONGS, needs_songs

pytestmark = needs_songs


def keys_left_down(messages):
    down = set()
    for message in messages:
        assert message.type != "active_sensing"  # so no timeout is possible
        if message.type == "note_on" and message.velocity and message.channel != 9:
            down.add((message.channel + 1, message.note))
        elif message.type in ("note_on", "note_off"):
            down.discard((message.channel + 1, message.note))
        elif message.type == "control_change" and message.control in (120, 123, 124, 125, 126, 127):
            down = {(channel, key) for channel, key in down if channel != message.channel + 1}
    return {("stuck-note", *place) for place in down}


def errors(report):
    return {(each.rule, each.channel, each.key) for each in report.findings if each.severity == "error"}


@pytest.mark.parametrize("path", SONGS, ids=lambda path: path.stem)
def test_errors_are_confirmed_and_the_report_is_short(path):
    report, messages = check(path), mido.MidiFile(path).merged_track
    assert errors(report) == keys_left_down(messages)
    assert len(text.whole(report).splitlines()) <= 48

    # The songs are nearly faultless, so each is also stopped short, as a careless player would stop it.
    stop = next(index for index in range(len(messages) // 4, len(messages)) if keys_left_down(messages[index:][:1]))
    stopped = messages[: stop + 1]
    assert errors(check(mido.MidiFile(tracks=[stopped]))) == keys_left_down(stopped) != set()
