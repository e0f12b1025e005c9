import json
import os
import re
import shlex

import mido
import pytest

from receiver.info import info
from tests.support.cli import synthrx
from tests.support.corpus import SONGS, needs_songs
from tests.support.smf import smf

TITLE = "00 FF 03 04 44 75 65 74"  # "Duet"
DUET = smf(
    TITLE,
    "00 C0 28  00 90 37 64  60 90 4C 64  60 37 00  00 4C 00  00 C0 49  00 90 48 64  81 40 48 00",
    "00 99 24 64  60 99 26 64",
)
GS_DRUMS = smf(
    "00 F0 0A 41 10 42 12 40 00 7F 00 41 F7  60 F0 0A 41 10 42 12 40 11 15 02 18 F7"
    "60 90 26 64  60 26 00  00 26 64  60 26 00"
)


@pytest.fixture
def cli(tmp_path):
    (tmp_path / "a duet.mid").write_bytes(DUET)
    (tmp_path / "gs.mid").write_bytes(GS_DRUMS)
    return lambda *arguments, **options: synthrx(*arguments, cwd=tmp_path, **options)


def test_the_page_of_a_song(cli):
    assert cli("info", "a duet.mid").stdout.splitlines() == [
        "a duet.mid",
        "  Title        Duet",
        "  Length       2.0 s, 1 bar",
        "  Written for  not stated (it has no GM, GS or XG message)",
        "",
        "On the Casio PL-40R: no findings",
        "  Channel   Notes  Range         Tones",
        "        1       3  G3 to E5      Violin, Flute",
        "       10       2  keys 36-38    Standard Kit",
        "  At most 2 voices at once; the instrument has 64",
        "",
        "Nothing that a listener would notice goes wrong on the Casio PL-40R. To hear it, run:",
        "  synthrx play 'a duet.mid'",
    ]


def test_json_has_the_promised_shape(cli):
    document = json.loads(cli("info", "a duet.mid", "gs.mid", "--format", "json").stdout)
    duet, gs = document["files"]
    wanted = {"path": "a duet.mid", "device": "casio-pl40r", "title": "Duet", "duration": 2, "ports": 1}
    assert (document["schema"], duet["written_for"], gs["written_for"]) == (1, None, "GS")
    assert duet.items() >= wanted.items()
    assert [[each[name] for name in ("channel", "notes", "tones", "drum")] for each in duet["channels"]] == [
        [1, 3, ["Violin", "Flute"], False],
        [10, 2, ["Standard Kit"], True],
    ]


def test_the_verdict_says_what_goes_wrong_and_its_command_runs(cli):
    verdict = json.loads(cli("info", "gs.mid", "-d", "gm", "--format", "json").stdout)["files"][0]["verdict"]
    assert "written for GS" in verdict and "The drums on channel 1 play as Acoustic Grand Piano" in verdict
    result = cli(*shlex.split(verdict.rpartition("run: synthrx ")[2]))
    assert ("drums-play-pitched" in result.stdout, result.stderr) == (True, "")


def test_of_several_instruments_the_best_is_named(cli):
    devices = ("-d", "casio-pl40r", "-d", "roland-fp30", "-d", "yamaha-dx7s")
    last_line = cli("info", "gs.mid", *devices).stdout.splitlines()[-1]
    assert last_line == "The song suits the Roland FP-30 best: it plays 2 more notes as written."
    files = json.loads(cli("info", "gs.mid", *devices, "--format", "json").stdout)["files"]
    assert [(each["best"], each["channels"][0]["drum"]) for each in files] == [
        (False, False),
        (True, True),
        (False, False),
    ]
    assert "equally well" in cli("info", "a duet.mid", *devices[:4]).stdout


def test_a_bad_file_is_one_line_and_the_rest_are_described(cli):
    result = cli("info", "gone.mid", "gs.mid", "-d", "gm", "-d", "fp30")
    assert (result.returncode, result.stderr) == (2, "synthrx: gone.mid: No such file or directory\n")
    assert result.stdout.startswith("gs.mid\n")


@pytest.mark.parametrize(("device", "voices"), [("casio-pl40r", 64), ("yamaha-dx7s", 16)])
def test_the_voices_that_a_song_needs_are_counted_beyond_the_instruments(device, voices):
    cluster = "".join(f"90 {key:02X} 64 " for key in range(20, 100))
    song = info(f"@0 {cluster}\n@1 B0 7B 00".encode(), device)
    assert (song.most_voices, song.polyphony, song.channels[0].notes) == (80, voices, 80)


def test_a_note_that_follows_another_at_once_needs_no_second_voice():
    assert info(b"@0 90 3C 64\n@1 3E 64 3C 00\n@2 3E 00").most_voices == 1


def test_a_title_cannot_work_the_terminal_and_no_heavy_library_is_loaded(cli):
    song = smf("00 FF 03 05 41 1B 5B 32 4A", "00 99 24 64")
    result = cli("info", "-", stdin=song, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert b"Title" in result.stdout and b"\x1b" not in result.stdout
    assert not re.search(rb"\b(numpy|mido|rtmidi|sounddevice)\b", result.stderr)


@needs_songs
@pytest.mark.parametrize("path", SONGS[::10], ids=lambda path: path.stem)
def test_real_songs_have_the_notes_and_length_that_mido_finds(path):
    file, keys = mido.MidiFile(path), {}
    for message in file.merged_track:
        if message.type == "note_on" and message.velocity:
            keys.setdefault(message.channel + 1, []).append(message.note)
    song = info(path)
    assert song.duration == pytest.approx(file.length)
    found = {each.channel: (each.notes, each.lowest, each.highest) for each in song.channels}
    assert found == {channel: (len(some), min(some), max(some)) for channel, some in keys.items()}
