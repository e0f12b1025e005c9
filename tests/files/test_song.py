"""The lossless model. mido and midicsv are the independent readers."""

import binascii
import io
import shutil
import subprocess

import mido
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from receiver.errors import InputError
from receiver.files import read_stream
from receiver.files.song import read_song
from tests.support.corpus import SONGS, TEST_FILES, needs_songs, needs_test_files
from tests.support.damaged_songs import DAMAGED, NOTE, OTHER
from tests.support.smf import smf, timeline, track
from tests.support.wrappers import macbinary, riff

needs_midicsv = pytest.mark.skipif(not shutil.which("midicsv"), reason="install Debian's midicsv")
seeded = settings(derandomize=True, deadline=None, max_examples=150)
CHUNK = b"XFIH\0\0\0\3abc"


def by_mido(data):
    """Each track's events as (tick, bytes), End of Track included."""
    tracks = []
    for messages in mido.MidiFile(file=io.BytesIO(data)).tracks:
        tick = 0
        tracks.append([(tick := tick + message.time, bytes(message.bytes())) for message in messages])
    return tracks


def content(song):
    return [
        [(event.tick, event.meta, event.data) for event in each.events if not event.not_allowed] for each in song.tracks
    ]


@st.composite
def songs(draw, odd):
    """Valid files. `odd` adds what mido cannot read: escapes, packets, wrappers and other chunks."""
    kinds = ["90 3C 64", "90 3C 00", "91 40 01", "C0 05", "E0 00 40", "F0 02 7D F7", "FF 05 02 82 A0", "FF 7F 01 00"]
    kinds += ["FF 51 03 06 1A 80", "FF 58 04 03 02 18 08"]
    kinds += ["F7 01 FE", "F0 01 7D 10 F7 02 01 F7", "F7 03 90 3C 64", "FF 60 01 07"] * odd
    event = st.tuples(st.sampled_from(["00", "00", "30", "81 40", "81 80 00"]), st.sampled_from(kinds), st.booleans())
    tracks = []
    for events in draw(st.lists(st.lists(event, max_size=12), min_size=1, max_size=3)):
        written, running = [], None
        for delta, text, short in events:
            written.append(f"{delta} {text[3:] if short and text[:2] == running else text}")
            running = text[:2] if text < "F0" else None
        tracks.append(" ".join(written))
    form = draw(st.sampled_from([1, 2])) if odd else 1
    data = smf(*tracks, form=form) + CHUNK * (odd and draw(st.booleans()))
    return draw(st.sampled_from([bytes, riff, lambda data: riff(data, b"LIST\4\0\0\0INFO")]))(data) if odd else data


@seeded
@given(songs(odd=True))
def test_writing_every_track_again_gives_the_same_bytes(data):
    song = read_song(data)
    assert not song.stream.damage
    assert song.to_bytes() == song.to_bytes(rewrite=True) == data
    assert all((song.find(step).data, song.find(step).tick) == (step.data, step.tick) for step in song.stream.steps)


EDIT = st.tuples(st.sampled_from(["insert", "move", "change", "remove"]), st.integers(0, 999), st.integers(0, 400))


@seeded
@given(songs(odd=False), st.lists(EDIT, max_size=6))
def test_edits_change_only_what_they_name(data, edits):
    song, expected = read_song(data), [events[:-1] for events in by_mido(data)]
    for action, choice, tick in edits:
        number = choice % len(expected)
        events, new = expected[number], bytes([0x90, choice % 128, 1])
        if action == "insert":
            song.insert(number + 1, tick, new)
            events.append((tick, new))
        elif events:
            index = choice % len(events)
            event = song.tracks[number].events[index]
            if action == "remove":
                song.remove(event)
                del events[index]
            elif action == "move":
                song.move(event, tick, first=True)
                events.insert(0, (tick, events.pop(index)[1]))
            elif event.meta is None:
                event.data, events[index] = new, (event.tick, new)
        events.sort(key=lambda each: each[0])
    assert [events[:-1] for events in by_mido(song.to_bytes())] == expected


@seeded
@given(songs(odd=True), st.lists(st.tuples(st.integers(0, 150), st.binary(max_size=4), st.integers(0, 3)), max_size=4))
def test_any_damage_is_kept_or_written_as_a_valid_file_with_the_same_events(data, edits):
    data = bytearray(data)
    for at, new, removed in edits:
        data[at : at + removed] = new
    try:
        song = read_song(bytes(data))
    except InputError:
        return
    assert song.to_bytes() == data
    again = read_song(song.to_bytes(rewrite=True))
    assert again.stream.damage == []
    assert again.to_bytes(rewrite=True) == again.to_bytes()
    sent = [step.data for step in song.stream.steps if not song.find(step).not_allowed]
    assert sorted(b"".join(step.data for step in again.stream.steps)) == sorted(b"".join(sent))


@needs_midicsv
@pytest.mark.parametrize(("data", "played", "_"), DAMAGED.values(), ids=DAMAGED)
def test_a_damaged_file_is_written_so_that_mido_and_midicsv_open_it(data, played, _):
    written = read_song(data).to_bytes(rewrite=True)
    played = [(time, message) for time, message in played if not message.startswith("F2")]
    now, heard = 0, []
    for message in mido.MidiFile(file=io.BytesIO(written)):
        now += message.time
        heard += [] if message.is_meta else [(round(now, 6), message.hex())]
    assert heard == played
    listing = subprocess.run(["midicsv"], input=written, capture_output=True, check=True)
    assert (listing.stderr, listing.stdout.count(b"_c, ") + listing.stdout.count(b"System_ex")) == (b"", len(played))


def test_an_edit_leaves_other_tracks_and_chunks_as_they_were():
    padded = "80 80 00 90 3C 64  00 FF 01 00  60 3C 00"  # a padded delta time, and running status after a meta event
    song = read_song(smf(padded, CHUNK, NOTE, count=2))
    song.find(song.stream.steps[1]).data = b"\x90\x3c\x01"
    assert song.to_bytes() == smf(padded, CHUNK, NOTE.replace("64", "01"), count=2)
    assert song.to_bytes(rewrite=True) == smf("00 90 3C 64  00 FF 01 00  60 90 3C 00", NOTE.replace("64", "01")) + CHUNK


def test_an_edit_that_is_undone_is_no_change():
    song = read_song(data := smf("80 00 C0 00") + b"\x1a")
    event = song.insert(1, 5, b"\xc0\x01")
    assert song.changed
    song.remove(event)
    assert (song.changed, song.to_bytes()) == (False, data)


def test_wrappers_get_the_new_size():
    def with_crc(data):
        return data[:124] + binascii.crc_hqx(data[:124], 0).to_bytes(2) + data[126:]

    for wrapped in (lambda data: riff(data, b"LIST\4\0\0\0INFO"), macbinary, lambda data: with_crc(macbinary(data))):
        song = read_song(wrapped(smf(NOTE)))
        song.insert(1, 96, b"\xc0\x05")
        assert song.to_bytes() == wrapped(smf(NOTE + "00 C0 05"))
        assert song.to_bytes(unwrap=True) == smf(NOTE + "00 C0 05")


def test_sysex_in_packets_is_one_event():
    song = read_song(smf("00 F0 01 7D  30 F7 02 01 F7"))
    (event,) = song.tracks[0].events
    song.move(event, 96)
    assert song.to_bytes() == smf("30 F0 01 7D  30 F7 02 01 F7")
    song.insert(1, 80, b"\xc0\x00")
    assert [data for _, data in timeline(read_song(song.to_bytes()).stream)] == ["C0 00", "F0 7D 01 F7"]
    event.data = b"\xf0\x7d\x02\xf7"
    assert song.to_bytes() == smf("50 C0 00  10 F0 03 7D 02 F7")


def test_events_move_next_to_others_and_to_another_track():
    song = read_song(smf("00 80 3C 00  00 90 3C 64" + OTHER, ""))
    off, on, other = map(song.find, song.stream.steps)
    song.move_next_to(off, on, after=True)
    song.move(other, 0, track=2)
    assert song.to_bytes() == smf(track("00 90 3C 64  00 80 3C 00", end="30 FF 2F 00"), "00 91 40 64")
    with pytest.raises(ValueError, match="no tick -1"):
        song.move(on, -1)


def test_time_is_added_before_the_music_at_its_tempo():
    song = read_song(smf("00 FF 05 01 41  00 FF 51 03 0F 42 40  00 FF 58 04 03 02 18 08  60 FF 51 03 07 A1 20", NOTE))
    song.insert_time(0, song.timing()[1].tick(2))
    stream = read_stream(song.to_bytes())
    assert (timeline(stream), stream.texts[0].time) == ([(3, "90 3C 64"), (4, "80 3C 00")], 3)
    assert song.timing()[0].ticks(4.25) == 4.5 * 96


def test_other_kinds_of_file_are_refused():
    with pytest.raises(InputError, match="not a Standard MIDI File"):
        read_song(b"90 3C 64")


@needs_songs
@pytest.mark.parametrize("path", SONGS[::4], ids=lambda path: path.stem)
def test_real_songs_are_written_again_with_the_same_events(path):
    song, data = read_song(path), path.read_bytes()
    assert song.to_bytes() == data
    assert by_mido(song.to_bytes(rewrite=True)) == by_mido(data)


@needs_test_files
def test_the_public_test_files_are_written_again_with_the_same_events():
    paths = [path for path in TEST_FILES.glob("test-*.mid") if path.read_bytes().startswith(b"MThd")]
    assert len(paths) > 50
    for path in paths:
        song = read_song(path)
        again = read_song(song.to_bytes(rewrite=True))
        assert (content(again), again.stream.damage) == (content(song), []), path.name
