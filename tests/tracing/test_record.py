import mido
import pytest

from receiver import trace
from tests.support.corpus import SONGS, needs_songs


def test_json_has_the_documented_shape():
    result = trace(b"@0 90 3C 64 99 24 40\n@0.1 B0 40 7F\n@0.5 B0 7B 00\n@1 B0 40 00 91 30 01 E1 00 00 3C").as_dict()
    assert (result["schema"], result["device"], result["sent"]) == (1, "casio-pl40r", [])
    expected = {"time": 0.5, "bytes": "B0 7B 00", "outcome": "applied", "source": "A-30", "basis": "manual"}
    assert result["messages"][3].items() >= expected.items()
    assert result["messages"][-1]["outcome"] == "rejected"
    assert [note.pop("tone") for note in result["notes"]] == [
        "Acoustic Grand Piano",
        "Bass Drum 1",
        "Acoustic Grand Piano",
    ]
    assert result["notes"] == [
        {"channel": 1, "key": 60, "velocity": 100, "start": 0.0, "end": 1.0, "ending": "released"},
        {"channel": 10, "key": 36, "velocity": 64, "start": 0.0, "end": 0.0, "ending": "one-shot"},
        {"channel": 2, "key": 48, "velocity": 1, "start": 1.0, "end": None, "ending": None},
    ]
    assert result["parts"][0]["channel"] is None
    assert result["parts"][17].items() >= {"channel": 2, "bend": -8192, "bend_range": 2, "hold": False}.items()


def test_untimed_input_and_setup_files_break_no_pause():
    reset = b"F0 41 10 42 12 40 00 7F 00 41 F7"
    options = {"device": "roland-fp30", "settings": {"drop_early_messages": True}}
    assert len(trace(reset + b" 90 3C 64", **options).notes) == 1
    assert len(trace(b"@0 90 3C 64", before=[reset], **options).notes) == 1
    assert trace(b"@0 90 3C 64\n@1 80 3C 00", before=[b"FE"]).notes[0].end == 1
    assert trace(b"@0 " + reset + b" 90 3C 64", **options).notes == []


@needs_songs
@pytest.mark.parametrize("song", SONGS, ids=lambda song: song.stem)
def test_note_starts_agree_with_mido(song):
    expected, time, file = [], 0.0, mido.MidiFile(song)
    for message in file:
        time += message.time
        if message.type == "note_on" and message.velocity:
            expected.append((message.channel + 1, message.note, time))
    found = sorted((note.channel, note.key, note.start) for note in trace(song).notes)
    assert [note[:2] for note in found] == [note[:2] for note in sorted(expected)]
    assert max(abs(ours[2] - theirs[2]) for ours, theirs in zip(found, sorted(expected), strict=True)) < 0.001


def test_takes_a_mido_file():
    track = mido.MidiTrack([mido.Message("note_on", note=61, time=480), mido.Message("note_off", note=61, time=480)])
    (note,) = trace(mido.MidiFile(tracks=[track])).notes
    assert (note.key, note.start, note.end) == (61, 0.5, 1.0)
