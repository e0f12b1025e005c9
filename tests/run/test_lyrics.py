"""Lyrics in the forms that karaoke files, keyboards and score editors write."""

import pytest

from receiver.files import read_stream
from receiver.run.lyrics import Lyrics, Singing
from tests.support.corpus import TEST_FILES, needs_test_files
from tests.support.smf import lyric_track, smf


def lyrics(*tracks):
    return Lyrics(read_stream(smf(*tracks)))


def lines(*tracks):
    return [line.text for line in lyrics(*tracks).lines]


@pytest.mark.parametrize(
    "track",
    [
        lyric_track("Sun", "ny ", "day\r", "Rain", "y ", "night\n"),
        lyric_track("{@LATIN}", "Sun", "ny ", "day ", "\r\n", "Rain", "y ", "night "),
        lyric_track("<Sun", "ny ", "day/", "Rain", "y ", "night/"),
        lyric_track("Sun-", "ny", "day\r", "Rain-", "y", "night"),
        lyric_track("@KMIDI KARAOKE FILE", "@TA title", "\\Sun", "ny", " day", "/Rain", "y", " night", kind=1),
    ],
)
def test_each_form_gives_the_same_lines(track):
    assert lines(track) == ["Sunny day", "Rainy night"]


def test_the_syllable_being_sung():
    song = lyrics(lyric_track("Sun", "ny ", "day\r", "Rain", "y ", "night\n"))  # from 0.5 s, half a second apart
    assert song.at(0.2) == Singing("", "", "Sunny day", "Rainy night")
    assert song.at(1.2) == Singing("Sun", "ny ", "day", "Rainy night")
    assert song.at(1.9) == Singing("Sunny ", "day", "", "Rainy night")
    assert song.at(2.0) == Singing("", "Rain", "y night", "")


def test_after_a_pause_the_next_line_is_shown_before_it_is_sung():
    song = lyrics(lyric_track("one ", "two ", ticks=960))  # at 5 s and 10 s
    assert [song.at(8).syllable, song.at(9.5).unsung] == ["one", "two"]


def test_comments_are_no_lyrics():
    song = lyrics(lyric_track("Sequenced in 1995", "/ all rights reserved", kind=1))
    assert not song and song.at(1) == Singing()


def test_unmarked_lines_end_between_words():
    found = lines(lyric_track(*["mel", "o", "dy "] * 20))
    assert len(found) > 2 and " ".join(found).split() == ["melody"] * 20


def test_japanese_gets_no_spaces():
    assert lines(lyric_track(*"さくら")) == ["さくら"]


def test_words_in_several_tracks_or_both_forms_are_read_once():
    kar = lyric_track("@KMIDI", "/la ", "la ", "la", kind=1)
    assert lines(lyric_track("oh "), lyric_track("la ", "la ", "la "), kar) == ["la la la"]


@needs_test_files
def test_the_public_karaoke_file():
    found = Lyrics(read_stream(TEST_FILES / "test-karaoke-kar.mid")).lines
    assert [line.text for line in found[:2]] == ["Mary was a little lame,", "Little lame,"]
