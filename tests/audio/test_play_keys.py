"""`play` in a real terminal on a real JACK server: each key is checked on the screen and in the sound."""

import os
import re
import signal
from contextlib import contextmanager

import numpy as np
import pytest

from receiver import render
from tests.support.jack import jack  # noqa: F401
from tests.support.measure import RATE, band_level, click, envelope, hertz
from tests.support.receiving import casio
from tests.support.smf import lyric_track, smf
from tests.support.terminal import synthrx_in_terminal
from tests.support.waiting import start_synthrx, wait_for

# ruff: noqa: F811

TEN_MINUTES = "87 84 00"  # as a delta time
# An ocarina's A4 on channel 1 and a flute's C5 on channel 2.
HELD = smf(f"00 C0 4F 00 C1 49 00 90 45 64 00 91 48 64 {TEN_MINUTES} 80 45 00 00 81 48 00")


@contextmanager
def playing(jack, *arguments):
    with (
        jack.capture() as capture,
        synthrx_in_terminal("play", *arguments, "--dry", "--output", "system", env=jack.env) as terminal,
    ):
        terminal.expect("space pause")
        yield terminal, capture


@pytest.fixture
def song(tmp_path):
    def write(data, name="song.mid"):
        (path := tmp_path / name).write_bytes(data)
        return path

    return write


def wait_to_hear(capture, keys, among=(69, 72)):
    def heard():
        audio = capture.next(0.2)
        return {key for key in among if band_level(audio, hertz(key) * 0.98, hertz(key) * 1.02) > -60}

    wait_for(lambda: heard() == keys, lambda: f"keys {keys}, not {heard()}")


def place(screen):
    """The seconds and the bar that are shown."""
    found = re.search(r"(\d+):(\d\d) / \S+  bar (\d+)", screen)
    return (60 * int(found[1]) + int(found[2]), int(found[3])) if found else (-1, -1)


def test_mute_solo_pause_and_seek(jack, song):
    with playing(jack, song(HELD)) as (terminal, capture):
        assert all(words in terminal.screen for words in ("PL-40R", "song.mid", ">  1 Ocarina", "2 Flute", "/ 10:00"))
        wait_to_hear(capture, {69, 72})
        for keys, shown, heard in (
            (["m"], r"Ocarina +M ", {72}),
            (["1", "s"], r"Ocarina +S ", {69}),
            (["Down", "s"], r">  2 Flute +S ", {69, 72}),
            (["2"], r"Flute +MS ", {69}),
            (["a"], r"Flute +#", {69, 72}),
            (["Space"], "Paused", set()),
        ):
            terminal.press(*keys)
            terminal.expect(re.compile(shown).search)
            wait_to_hear(capture, heard)
        for keys, wanted in (
            (["Home"], (0, 1)),
            (["NPage", "Right", "Right", "Left"], (35, 18)),
            ([".", ".", ".", ","], (38, 20)),
        ):
            terminal.press(*keys)
            terminal.expect(lambda screen, wanted=wanted: place(screen) == wanted)
        assert not capture.next(0.1).any()
        terminal.press("Space")
        wait_to_hear(capture, {69, 72})
        terminal.expect(lambda screen: place(screen) > (38, 20))
        terminal.press("q")
        assert terminal.status() == 0 and "space pause" not in terminal.screen
        assert click(capture.audio()) < click(render(HELD, dry=True, end=3)) + 6


def test_a_mute_does_not_strike_the_other_channel_again(jack, song):
    piano = smf(f"00 C1 49 60 90 30 7F 00 91 60 64 {TEN_MINUTES} 80 30 00 00 81 60 00")
    with playing(jack, song(piano), "--mute", 2) as (terminal, capture):
        capture.sound(3)
        terminal.press("3")
        terminal.expect(re.compile(r"3 .* M ").search)
        capture.next(1)
        heard = np.trim_zeros(capture.audio()[:, 0])[: 8 * RATE]
        terminal.press("q")
        assert terminal.status() == 0
    untouched = np.trim_zeros(render(piano, dry=True, end=9, mute=[2])[:, 0])[: len(heard)]
    assert envelope(heard, 0.05) == pytest.approx(envelope(untouched, 0.05), abs=0.1)


def test_another_device_goes_on_from_the_same_place_under_its_own_rules(jack, song):
    # Only the Casio takes this coarse tuning in its own SysEx, so the others sound 3 semitones lower.
    script = f"@0 C0 4F {casio('01', '11 00 08 00 00 00 07 43 00')} 90 45 64\n@600 80 45 00"
    with playing(jack, song(script.encode(), "tuned.hex")) as (terminal, capture):
        terminal.press("NPage")
        wait_to_hear(capture, {72})
        terminal.press("d")
        screen = terminal.expect("-- General MIDI")
        assert 30 <= int(re.search(r"0:(\d\d) / 10:00", screen)[1]) < 60
        wait_to_hear(capture, {69})
        terminal.press("D")
        terminal.expect("-- Casio")
        wait_to_hear(capture, {72})
        terminal.press("C-c")
        assert terminal.status() == 130 and "Traceback" not in terminal.screen


def test_a_folder_with_skip_and_loop(jack, song, tmp_path):
    song(HELD, "a.mid")
    song(b"MThd", "b.mid")
    song(b"@0.3 C0 4F 90 4C 64 # here\n@0.8 80 4C 00", "c.hex")
    with playing(jack, tmp_path, "--loop") as (terminal, _):
        terminal.expect("1/3  a.mid")
        terminal.press("n")
        screen = terminal.expect(lambda screen: screen.count("here") >= 2)
        assert "3/3  c.hex" in screen and "Skipped" in screen and " loop " in screen
        terminal.press("p")
        terminal.expect("1/3  a.mid")
        terminal.press("l", "n")
        assert terminal.status() == 2 and "1 of 3 files could not be played" in terminal.screen


SUNG = smf(
    lyric_track("Sun", "ny ", "day\r", "Rain", "y \x1b[2J", "night\r", ticks=48),
    "00 C0 28 00 90 45 64 81 40 80 45 00 30 90 47 64 60 B0 07 64",  # the note at 1.25 s never ends
)


def test_lyrics_and_warnings_are_shown_as_they_are_reached(jack, song):
    with playing(jack, song(SUNG), "--speed", 0.25) as (terminal, _):
        terminal.press("Space", "Home")
        assert "stuck-note" not in terminal.expect("  Sunny day\n  Rainy \\x1b[2Jnight")
        terminal.press("Space")
        wait_for(lambda: re.search(r"\x1b\[7m(\x1b\[\d+m)*Sun\x1b", terminal.tmux("capture-pane", "-pe")), "a syllable")
        terminal.expect("0:01  error[stuck-note]")
        terminal.press("q")
        assert terminal.status() == 0


def test_piped_it_prints_plain_lines(jack, song):
    with start_synthrx("play", song(SUNG), "--output", "system", env=jack.env) as play:
        assert (play.wait(), play.err) == (0, "")
    lines = [line for line in play.out.splitlines() if "channel 1: Violin" not in line]
    assert len(lines) == 4 and len(play.out.splitlines()) == 5 and "\x1b" not in play.out
    assert "PL-40R" in lines[0] and lines[1:3] == ["  0:00  Sunny day", "  0:01  Rainy \\x1b[2Jnight"]
    assert "stuck-note" in lines[3]


def test_a_silent_song_says_why(jack, song):
    with start_synthrx("play", song(b"@0 90 3C 64"), "--solo", 2, "--loop", "--output", "system", env=jack.env) as play:
        assert play.wait() == 0 and "is silent: --solo or --mute" in play.err


def test_the_terminal_is_restored_when_it_is_told_to_end_or_the_output_goes(jack, song):
    with playing(jack, song(HELD)) as (terminal, _):
        os.kill(terminal.pid, signal.SIGTERM)
        assert terminal.status() == 128 + signal.SIGTERM
    with synthrx_in_terminal("play", song(HELD), "--output", "system", env=jack.env) as terminal:
        terminal.expect("space pause")
        jack.stop()
        assert terminal.status() == 2 and "audio output" in terminal.screen


def test_the_memory_is_that_of_the_songs_own_device(jack, song, tmp_path):
    script, memory = b"@0 90 45 64\n@600", tmp_path / "memory.syx"
    with playing(jack, song(script), "-d", "yamaha-dx7s", "--memory", memory) as (terminal, _):
        terminal.press("d")
        terminal.expect("-- Casio")
        terminal.press("q")
        assert terminal.status() == 0
    assert memory.read_bytes().startswith(b"\xf0\x43")
