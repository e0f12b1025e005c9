import subprocess
import sys

import pytest
from mido import Message

from receiver.errors import InputError


def test_notes_state_and_clock(midi_receiver):
    midi_receiver.send(Message("control_change", control=64, value=127))
    midi_receiver.send(Message("note_on", note=60))
    midi_receiver.advance(0.5)
    midi_receiver.send(Message("note_off", note=60))
    assert [(note.key, note.held_by) for note in midi_receiver.sounding] == [(60, ("hold",))]
    assert (midi_receiver.state(1)["hold"], midi_receiver.time) == (True, 0.5)
    midi_receiver.reset()
    assert midi_receiver.sounding == []
    midi_receiver.assert_conforms("info")


def test_the_clock_fires_the_sensing_timeout(midi_receiver):
    midi_receiver.send_message([0xFE, 0x90, 60, 100])
    midi_receiver.advance(0.399)
    assert len(midi_receiver.sounding) == 1
    midi_receiver.advance(0.002)
    assert (midi_receiver.sounding, [each.rule for each in midi_receiver.findings]) == ([], ["sensing-timeout"])
    with pytest.raises(InputError):
        midi_receiver.advance(-1)


def test_a_failure_names_the_line_that_sent_the_message_and_changes_nothing(midi_receiver):
    midi_receiver.send(Message("note_on", note=60, velocity=100))
    line = sys._getframe().f_lineno - 1
    with pytest.raises(AssertionError, match=rf"(?s)stuck-note.*test_pytest_plugin.py:{line}, .*90 3C 64.*A-22"):
        midi_receiver.assert_conforms()
    midi_receiver.assert_conforms(ignore=["stuck-note"])
    midi_receiver.send_message("3C 00")
    midi_receiver.assert_conforms("info")


def test_sending_nothing_does_not_conform(midi_receiver):
    with pytest.raises(AssertionError, match="nothing was sent"):
        midi_receiver.assert_conforms()


@pytest.mark.midi_receiver("roland-fp30", settings={"polyphony": 8})
def test_replies(midi_receiver):
    midi_receiver.send(Message("sysex", data=[0x7E, 0x7F, 0x06, 0x01]))
    reply = midi_receiver.receive()
    assert (reply.data[:5], midi_receiver.replies) == ((0x7E, 0x10, 0x06, 0x02, 0x41), [reply])
    assert midi_receiver.poll() is None
    with pytest.raises(AssertionError, match="no reply"):
        midi_receiver.receive()


def test_a_project_that_does_not_use_it_loads_nothing_more():
    code = "import sys, pytest; old = {*sys.modules}; import _synthrx.pytest_plugin; print(*{*sys.modules} - old)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert sorted(loaded) == ["_synthrx", "_synthrx.pytest_plugin"]


@pytest.mark.parametrize("midi_receiver", ["roland-fp30"], indirect=True)
@pytest.mark.midi_receiver(via="roland-fc200", before=[b"B0 0A 05"])
def test_a_parametrized_device_with_a_set_up_file_and_pedals(midi_receiver):
    midi_receiver.move("exp", 9)
    midi_receiver.press("jack4")
    assert (midi_receiver.name, midi_receiver.state(1)["pan"], midi_receiver.state(1)["volume"]) == (
        "roland-fp30",
        5,
        9,
    )
    assert "pedal-left-down" in [finding.rule for finding in midi_receiver.findings]
    midi_receiver.release("jack4")
    midi_receiver.assert_conforms("warning")
