import pickle

import pytest

from receiver.errors import InputError
from receiver.files import read_stream
from tests.support.smf import smf, timeline, track

NOTE = "00 90 3C 64  60 80 3C 00"
HOUR = "AA 98 00"  # 691,200 ticks


def meta(kind, text):
    return f"00 FF {kind:02X} {len(text):02X} {text.encode().hex()}"


def port(number):
    return f"00 FF 21 01 {number:02X}"


@pytest.mark.parametrize(
    ("first", "second"),
    [(port(0), port(1)), ("", port(1)), (port(2), port(7)), (meta(9, "Out A"), meta(9, "Out B"))],
)
def test_ports_count_from_one_and_tell_the_channels_that_they_share(first, second):
    song = smf("00 F0 02 7D F7", first + "00 C0 01  00 91 3C 40" + NOTE, second + "00 C0 02  00 92 3C 40")
    ports = read_stream(song).ports
    assert (ports.count, ports.of_track, ports.shared_channels) == (2, {2: 1, 3: 2}, {1: (1, 2)})
    kept = read_stream(song, file_port=2)
    assert [data for _, data in timeline(kept)] == ["F0 7D F7", "C0 02", "92 3C 40"]
    assert not kept.ports.shared_channels


def test_a_port_with_no_channel_message_is_not_counted():
    song = smf(port(0), port(3) + NOTE, port(3) + NOTE)
    assert read_stream(song).ports.count == 1
    assert len(read_stream(song, file_port=1).steps) == 4
    with pytest.raises(InputError, match="no port 2; the file has only one port"):
        read_stream(song, file_port=2)


def test_bars_convert_to_seconds_and_back():
    # Two bars of 3/4 at 120 bpm, one beat more, then 6/8 at 60 bpm.
    song = smf("00 FF 58 04 03 02 18 08  85 20 FF 58 04 06 03 18 08  00 FF 51 03 0F 42 40")
    stream = pickle.loads(pickle.dumps(read_stream(song)))
    for place, time in {(1, 1): 0, (2, 3): 2.5, (3, 1): 3, (4, 1): 3.5, (4, 6): 6, (5, 2): 7}.items():
        assert stream.time_of_bar(*place) == pytest.approx(time)
        assert stream.bar_at(time) == stream.bar_at(time + 0.499) == place
    for place, cause in {(3, 2): "bar 3 has no beat 2", (1, 4): "its last is 3", (0, 1): "count from 1"}.items():
        with pytest.raises(InputError, match=cause):
            stream.time_of_bar(*place)


@pytest.mark.parametrize("data", [b"@1 FE", smf(NOTE, division=0xE728)], ids=["script", "SMPTE"])
def test_some_files_have_no_bars(data):
    assert read_stream(data).bar_at(0) is None
    with pytest.raises(InputError, match="has no bars"):
        read_stream(data).time_of_bar(1)


@pytest.mark.parametrize(
    ("tracks", "title"),
    [
        ([meta(3, " Air  in G"), meta(3, "Violin") + NOTE], "Air in G"),
        ([meta(3, "Air") + NOTE], "Air"),
        ([meta(3, "Violin") + NOTE, NOTE], ""),
        ([meta(3, "Tempo Track"), NOTE], ""),
        ([meta(3, "Soft Karaoke"), meta(1, "@LENGL") + meta(1, "@TAir") + meta(1, "@TBach")], "Air"),
    ],
)
def test_title(tracks, title):
    assert read_stream(smf(*tracks)).title == title


@pytest.mark.parametrize(
    ("data", "end"),
    [
        (smf(track(NOTE, end=f"{HOUR} FF 2F 00")), 0.5),
        (smf(NOTE, f"{HOUR} FF 06 00"), 0.5),
        (smf(f"{NOTE} 60 B0 40 00 {HOUR} B0 7B 00  00 80 3C 00"), 1),
        (smf(f"00 90 3C 64 {HOUR} 80 3C 00"), 3600),
        (smf(f"{NOTE} {HOUR} 90 3C 64"), 3600.5),
        (smf(track(NOTE, end="8F 00 FF 2F 00")), 10.5),
        (b"90 3C 64 80 3C 00\n@100", 100),
    ],
    ids=["late end", "late marker", "late clean-up", "long note", "late note", "closing rest", "script"],
)
def test_the_music_ends_before_a_long_closing_silence(data, end):
    assert read_stream(data).music_end == pytest.approx(end)
