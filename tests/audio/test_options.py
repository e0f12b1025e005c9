"""The options of `render`, measured in the sound, and what it says about a song."""

import numpy as np
import pytest
import soundfile

from receiver import InputError, render
from tests.support.cli import assert_refused, synthrx
from tests.support.measure import RATE, cents, level, onset, peak, pitch
from tests.support.receiving import nrpn
from tests.support.smf import smf

FLUTE = "C0 4F " + nrpn("01 09", "00")  # an ocarina with no vibrato
A440 = f"@0 {FLUTE} 90 45 64\n@1 80 45 00"
BAND = f"@0 {FLUTE} C1 30 90 45 64 91 30 64\n@0.5 99 26 64 81 30 00\n@1 80 45 00"
LOUD = "@0 C0 3D B0 07 7F " + " ".join(f"90 {key:02X} 7F" for key in range(48, 72)) + "\n@0.5 B0 7B 00"


def heard(script, device="casio-pl40r", **options):
    return render(script.encode(), device, **{"dry": True} | options)


@pytest.mark.parametrize("device", ["casio-pl40r", "yamaha-dx7s"])
def test_gain(device):
    plain = heard("@0 90 45 64\n@1 80 45 00", device)
    assert level(heard("@0 90 45 64\n@1 80 45 00", device, gain=-12)) - level(plain) == pytest.approx(-12, abs=0.01)
    assert -3 < peak(heard(LOUD, device, gain=24)) < 0


@pytest.mark.parametrize("script", [A440, LOUD])
def test_normalize_only_scales(script):
    normal, quiet = heard(script, normalize=True), heard(script, gain=-40)
    assert peak(normal) == pytest.approx(-1, abs=0.01)
    assert np.allclose(normal, quiet * (np.abs(normal).max() / np.abs(quiet).max()), atol=1e-4)
    assert peak(heard(script, normalize=True, gain=-5)) == pytest.approx(-6, abs=0.01)


@pytest.mark.parametrize("device", ["casio-pl40r", "yamaha-dx7s"])
def test_transpose_sounds_as_the_other_key(device):
    moved, written = heard(A440, device, transpose=-7), heard(A440.replace("45", "3E"), device)
    assert cents(pitch(moved, 0.1, 0.9), pitch(written, 0.1, 0.9)) == pytest.approx(0, abs=1)


def test_transpose_moves_a_glide_and_leaves_drums_on_any_channel():
    glide = f"@0 {FLUTE} B0 05 50 90 {{}} 64\n@0.2 B0 54 {{}} 90 {{}} 64\n@1 B0 7B 00"
    moved, written = heard(glide.format("3C", "3C", "40"), "roland-fp30", transpose=5), glide.format("41", "41", "45")
    assert np.allclose(moved, heard(written, "roland-fp30"), atol=1e-5)
    drums = "@0 F0 41 10 42 12 40 11 15 02 18 F7 90 26 64 99 2A 64"
    assert np.array_equal(heard(drums, "roland-fp30", transpose=5), heard(drums, "roland-fp30"))


@pytest.mark.parametrize("speed", [0.25, 2])
def test_speed_keeps_the_pitch_and_the_devices_timing(speed):
    sensing = "".join(f"@{number / 4} FE\n" for number in range(3, 7))  # in time only at the song's own speed
    audio = heard(f"@0 {FLUTE}\n@0.5 90 45 64\n{sensing}@1.5 80 45 00", speed=speed)
    assert onset(audio) == pytest.approx(0.5 / speed, abs=0.001)
    assert cents(pitch(audio, 1 / speed, 1.5 / speed), 440) == pytest.approx(0, abs=1)


def test_bars_follow_the_meter_and_the_tempo():
    # 3/4 at 120, and from bar 3 (3 s) at 60. Bar 4 begins at 6 s.
    song = smf("00 FF 58 04 03 02 18 08 00 90 3C 64 84 40 FF 51 03 0F 42 40 84 40 80 3C 00")
    assert np.array_equal(render(song, start="bar3:2", end="bar4"), render(song, start=4, end=6))
    with pytest.raises(InputError, match="ends in bar 5"):
        render(song, start="bar9")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start": "bar2"}, "no bars"),
        ({"start": "verse"}, "bar12:3"),
        ({"speed": 0}, "0.1 to 10"),
        ({"speed": float("nan")}, "0.1 to 10"),
        ({"transpose": 100}, "-48 to 48"),
        ({"gain": float("nan")}, "-60 to 24"),
        ({"gain": 6, "normalize": True}, "at most 1"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        heard(A440, **options)


@pytest.mark.parametrize("options", [(), ("--normalize", "--speed", 2)])
def test_stems_have_one_length_and_add_up_to_the_mix(tmp_path, options):
    result = synthrx("render", "-", "-o", tmp_path / "mix.wav", "--stems", tmp_path / "stems", *options, stdin=BAND)
    paths = sorted((tmp_path / "stems").iterdir())
    assert [path.name for path in paths] == ["song-ch01.wav", "song-ch02.wav", "song-ch10.wav"], result.stderr
    mix, *stems = (soundfile.read(path)[0] for path in (tmp_path / "mix.wav", *paths))
    assert {len(stem) for stem in stems} == {len(mix)} and level(sum(stems) - mix) < level(mix) - 40
    assert onset(stems[2]) > 0.2 > onset(stems[1])


def test_stems_alone_and_from_python(tmp_path):
    synthrx("render", "-", "--stems", tmp_path, "--mute", "2", "--format", "flac", stdin=BAND)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["song-ch01.flac", "song-ch10.flac"]
    mix = heard(BAND, stems=tmp_path / "python", solo=[2])
    assert np.allclose(soundfile.read(tmp_path / "python" / "song-ch02.wav")[0], mix, atol=1e-4)


def test_folders_and_playlists_go_to_a_folder_past_a_bad_file(tmp_path):
    (songs := tmp_path / "songs" / "more").mkdir(parents=True)
    for path in (songs / "a.hex", songs.parent / "a.hex", tmp_path / "b c.hex"):
        path.write_text(A440)
    (songs / "broken.mid").write_text("MThd")
    (tmp_path / "list.m3u").write_text(f"#EXTM3U\n\nsongs\\a.hex\n{(tmp_path / 'b c.hex').as_uri()}\ngone.mid\n")
    result = synthrx("render", songs.parent, tmp_path / "list.m3u", "-o", tmp_path / "out")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a-2.wav", "a-3.wav", "a.wav", "b c.wav"]
    assert result.returncode == 2 and all(words in result.stderr for words in ("broken.mid", "gone.mid", "2 of 6"))
    assert_refused(synthrx("render", songs, "-o", tmp_path / "one.wav"), "give a folder")
    assert_refused(synthrx("render", songs / "a.hex"), "-o OUT")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-d nosuch", "unknown device"),
        ("-d roland-fc200", "makes no sound"),
        ("--normalize --gain 3", "at most 1"),
        ("--format mp3 --rate 96000", "MP3 has no rate"),
        ("--start verse", "bar12"),
    ],
)
def test_a_wrong_option_is_refused_once_for_a_whole_folder(tmp_path, options, words):
    for name in ("a.hex", "b.hex"):
        (tmp_path / name).write_text(A440)
    assert_refused(synthrx("render", tmp_path, "-o", tmp_path / "out", *options.split()), words)
    assert not (tmp_path / "out").exists()


def test_a_format_makes_the_output_a_folder_for_one_song_too(tmp_path):
    synthrx("render", "-", "-o", tmp_path / "out", "--format", "flac", stdin=A440)
    assert soundfile.info(tmp_path / "out" / "song.flac").format == "FLAC"


def rendered(tmp_path, song, *options):
    (path := tmp_path / "song").write_bytes(song if isinstance(song, bytes) else song.encode())
    result = synthrx("render", path, "-o", tmp_path / "out.wav", "--dry", *options)
    assert result.returncode == 0, result.stderr
    return soundfile.read(tmp_path / "out.wav")[0], result.stderr


def test_a_late_end_is_left_out_and_a_closing_rest_stays(tmp_path):
    audio, said = rendered(tmp_path, smf("00 90 3C 64 60 80 3C 00 B9 A7 00 B0 07 64"))
    assert len(audio) < 5 * RATE and peak(audio[-100:]) < -70 and "ends after the last sound" in said
    audio, said = rendered(tmp_path, smf("00 90 3C 64 60 80 3C 00 8C 00 B0 07 64"))
    assert len(audio) == 8.5 * RATE and said.count("\n") == 1


def test_several_ports_are_said_and_one_can_be_chosen(tmp_path):
    tracks = (f"00 FF 21 01 0{port} 00 C0 4F 00 90 {key} 64 60 80 {key} 00" for port, key in enumerate(("39", "45")))
    song = smf(*tracks)
    assert all(words in rendered(tmp_path, song)[1] for words in ("2 ports", "channel 1", "--file-port"))
    audio, said = rendered(tmp_path, song, "--file-port", 2)
    assert "--file-port" not in said and np.allclose(audio, render(song, file_port=2, dry=True), atol=1e-4)
    assert cents(pitch(audio, 0.1, 0.5), 440) == pytest.approx(0, abs=10)


@pytest.mark.parametrize(
    ("song", "options", "words"),
    [
        (BAND, ("--solo", 5), "on channels 1, 2, 10"),
        (A440, ("--solo", 5, "-d", "yamaha-dx7s"), "on channel 1"),
        ("@0 B0 07 64\n@1", (), "it has no notes"),
        ("@0 90 3C 64\n@1 80 3C 00\n@9", ("--start", 5), "no note sounds in this part"),
        ("@0 B0 07 00 90 3C 64\n@1 80 3C 00", ("--normalize",), "olume"),
        ("@0 unplug\n@0.1 90 3C 64", (), "the cable is pulled"),
    ],
)
def test_a_silent_render_says_why(tmp_path, song, options, words):
    audio, said = rendered(tmp_path, song, *options)
    assert not audio.any() and "is silent" in said and words in said, said


def test_on_the_dx7s_a_channel_that_is_left_out_neither_bends_nor_mutes():
    note = "@0 C0 05 90 3C 64\n@1 {}\n@2 80 3C 00"
    alone = heard(note.format(""), "yamaha-dx7s")
    assert np.array_equal(heard(note.format("E1 00 00 B1 07 00"), "yamaha-dx7s", solo=[1]), alone)
    assert level(heard(note.format("E1 00 00 B1 07 00"), "yamaha-dx7s"), 1.1, 2) < level(alone, 1.1, 2) - 40
