import resource
import signal

import mido
import pytest

from receiver import InputError, trace
from receiver.events import Gesture
from receiver.files import parse_script, read_stream
from receiver.files.recorder import ScriptRecorder, SongRecorder, check_recordable


def test_a_script_keeps_senders_apart(tmp_path):
    recorder = ScriptRecorder(path := tmp_path / "take.hex", "a caption\n90 00 00")
    recorder.add_bytes(0.5, "a", b"\x90\x3c")
    recorder.add_bytes(0.6, "b", b"\xb1\x07\x50\x0a")
    recorder.add_bytes(0.7, "a", b"\x64")
    recorder.add_close(0.8, "b")
    recorder.add_gesture(0.9, Gesture("unplug"))
    recorder.close(2)
    assert [(event.time, event.data.hex(), event.outcome) for event in trace(path).messages] == [
        (0.6, "b10750", "applied"),
        (0.7, "903c64", "applied"),
        (0.8, "b10a", "rejected"),
    ]
    assert read_stream(path).duration == 2
    assert read_stream(path).steps[-1].gesture == Gesture("unplug")


@pytest.mark.parametrize("line", ["source", "source 0", "source two", "source 2 90"])
def test_a_source_line_needs_its_number(line):
    with pytest.raises(InputError, match="line 1: source takes a number"):
        parse_script(line, "script")


def test_mido_reads_a_song_after_every_flush(tmp_path):
    recorder, expected = SongRecorder(path := tmp_path / "take.mid"), []
    for time, message in ((0.25, b"\x90\x3c\x64"), (0.3, b"\xf0" + bytes(300) + b"\xf7"), (5000, b"\xc1\x05")):
        recorder.add_message(time, message)
        recorder.flush(time + 0.01)
        expected.append((pytest.approx(time, abs=0.0003), message))
        now = 0
        assert [
            (now, each.bin()) for each in mido.MidiFile(path) if (now := now + each.time) and not each.is_meta
        ] == expected
    recorder.close(5001)
    assert mido.MidiFile(path).length == pytest.approx(5001)
    assert not read_stream(path).damage


@pytest.mark.parametrize("name", ["take.mid", "take.hex"])
def test_a_full_disk_leaves_what_was_flushed(tmp_path, name):
    path = tmp_path / name
    recorder = SongRecorder(path) if name == "take.mid" else ScriptRecorder(path, "")
    add = recorder.add_message if name == "take.mid" else lambda time, data: recorder.add_bytes(time, "a", data)
    add(1, b"\x90\x3c\x64")
    recorder.flush(1)
    good = path.read_bytes()
    add(2, b"\xf0" + bytes(2000) + b"\xf7")
    limit, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limit[1]))
    try:
        with pytest.raises(InputError, match="what came before is kept"):
            recorder.flush(2)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limit)
        signal.signal(signal.SIGXFSZ, handler)
    recorder.close(3)
    assert path.read_bytes() == good


@pytest.mark.parametrize(("name", "cause"), [("take.wav", "end the name"), ("no/take.hex", "no folder")])
def test_a_bad_name_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_recordable(tmp_path / name)
