import pytest

from receiver.events import NoteStarted
from receiver.files import read_stream
from receiver.files.smf_writer import variable_length
from receiver.instrument import Receiver
from receiver.run.damaged_dumps import without_stray_notes
from receiver.run.playback import run
from receiver.run.setup import Setup
from receiver.run.song import PreparedSong
from tests.support.dx7s import UNPROTECT, VMEM, bank, dump, edited
from tests.support.smf import smf

BANK = dump(VMEM, bank())
DAMAGED = edited(BANK, {14: 0x90})


def song(sysex):
    event = f"F0 {variable_length(len(sysex) - 1).hex()} {sysex[1:].hex()}"
    return read_stream(smf(f"00 {event}  00 C0 02  60 90 3C 64  60 80 3C 00"))


def notes(device, stream):
    return [event.note for event in run(Receiver(device), stream) if isinstance(event, NoteStarted)]


@pytest.mark.parametrize("device", ["yamaha-dx7s", "casio-pl40r"])
def test_only_the_songs_own_note_sounds(device):
    stream, told = song(DAMAGED), []
    assert len(notes(device, stream)) > 1
    assert [note.key for note in notes(device, without_stray_notes(Receiver(device), stream, told.append))] == [60]
    assert [("byte 23" in line, "above 7FH" in line) for line in told] == [(True, True)]


def test_the_song_gets_the_voices_of_its_bank():
    stream = without_stray_notes(Receiver("yamaha-dx7s"), song(bytes.fromhex(UNPROTECT) + DAMAGED))
    assert [note.tone.name for note in notes("yamaha-dx7s", stream)] == ["TONE 3"]


@pytest.mark.parametrize("stream", [song(BANK + BANK), read_stream(f"@0 {DAMAGED.hex(' ')}".encode())])
def test_valid_dumps_and_scripts_stay_as_they_are(stream):
    assert without_stray_notes(Receiver("yamaha-dx7s"), stream) is stream


def test_play_and_render_get_the_song_without_stray_notes():
    prepared = PreparedSong.prepare(Setup(), song(DAMAGED))
    assert [note.key for note in notes("casio-pl40r", prepared.stream)] == [60]


def test_a_set_up_song_starts_no_stray_note_on_a_device_that_cannot_repair_its_dump():
    events = Setup(before=(song(DAMAGED),)).switch_on().events
    assert [event.note.key for event in events if isinstance(event, NoteStarted)] == [60]
