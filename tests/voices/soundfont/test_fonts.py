"""SoundFont files: their formats and presets, FluidSynth's own rendering of them, and those that cannot be played."""

import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from receiver import InputError, render
from tests.support.cli import assert_refused, synthrx
from tests.support.measure import RATE, band_level, cents, level, onset, pitch
from tests.support.smf import smf
from tests.support.soundfont import TIMGM, font, needs_fluidsynth, needs_timgm, tone, write_font  # noqa: F401
from voices.soundfont.synth import FLUID_GAIN

# ruff: noqa: F811

pytestmark = needs_fluidsynth
A440 = "@0 C0 51 90 45 64\n@1 80 45 00"


def heard(script, path, device="casio-pl40r"):
    return render(script.encode(), device, soundfont=path, dry=True)


def third_octaves(audio):
    """With no window, which would hide the attack."""
    amplitudes = np.abs(np.fft.rfft(audio[:RATE].mean(axis=1, dtype=np.float64), RATE))  # one for each hertz
    powers = np.histogram(np.arange(len(amplitudes)), 50 * 2 ** (np.arange(26) / 3), weights=amplitudes**2)[0]
    return 10 * np.log10(powers + 1e-20)


@needs_timgm
@pytest.mark.skipif(not shutil.which("fluidsynth"), reason="needs fluidsynth")
@pytest.mark.parametrize(
    ("channel", "program", "key", "velocity"),
    [
        (0, 0, 36, 127),
        (0, 0, 72, 40),
        (0, 24, 55, 90),
        (0, 48, 60, 100),
        (0, 56, 67, 70),
        (9, 0, 38, 100),
        (9, 0, 49, 90),
    ],
)
def test_a_dry_note_is_as_fluidsynth_renders_it(tmp_path, channel, program, key, velocity):
    note = f"9{channel} {key:02X}"
    lift = "B0 6F" if channel == 9 else note  # FluidSynth would release a drum, and the chart does not
    (song := tmp_path / "note.mid").write_bytes(
        smf(f"00 C{channel} {program:02X} 00 {note} {velocity:02X} 81 10 {lift} 00 81 40 B0 6F 00")
    )
    command = f"fluidsynth -niq -R0 -C0 -g {FLUID_GAIN} -r {RATE} -O float -F".split()
    subprocess.run([*command, tmp_path / "theirs.wav", TIMGM, song], check=True, capture_output=True, timeout=60)
    both = soundfile.read(tmp_path / "theirs.wav")[0], render(song, soundfont=TIMGM, dry=True)
    theirs, ours = (audio[round(onset(audio, threshold=-70) * RATE) :] for audio in both)
    audible = third_octaves(theirs) > third_octaves(theirs).max() - 50
    assert third_octaves(ours)[audible] == pytest.approx(third_octaves(theirs)[audible], abs=0.5)
    for side in (0, 1):
        assert level(ours[:RATE, side]) == pytest.approx(level(theirs[:RATE, side]), abs=0.2)


def test_an_sf3_sounds_as_the_sf2_does(font, tmp_path):
    plain, compressed = heard(A440, font), heard(A440, write_font(tmp_path / "tests.sf3"))
    assert cents(pitch(compressed, 0.1, 1), 440) == pytest.approx(0, abs=1)
    for hertz in (440, 880, 1320):
        found = [band_level(audio, hertz - 10, hertz + 10, 0.1, 1) for audio in (plain, compressed)]
        assert found[1] == pytest.approx(found[0], abs=0.5)


@pytest.mark.parametrize(
    ("device", "setup", "is_square"),
    [
        ("roland-fp30", "B0 00 08 C0 51", True),
        ("roland-fp30", "C0 51 B0 00 08", False),  # a bank waits for the next program
        ("roland-fp30", "B0 00 07 C0 51", False),  # the font has no such variation
        ("general-midi", "B0 00 08 C0 51", False),  # General MIDI 1 has no banks
    ],
)
def test_the_charts_bank_rules_choose_the_preset(font, device, setup, is_square):
    audio = heard(f"@0 {setup} 90 45 64\n@1 80 45 00", font, device)
    assert (band_level(audio, 870, 890, 0.1, 1) < band_level(audio, 430, 450, 0.1, 1) - 40) == is_square


def test_a_font_of_one_instrument_plays_every_program_and_says_that_it_has_no_drums(tmp_path):
    path = write_font(tmp_path / "one.sf2", {(3, 7): [tone("flute", coarse_tune=12)]})
    assert cents(pitch(heard(A440, path), 0.1, 1), 880) == pytest.approx(0, abs=1)
    result = synthrx("render", "-", "-o", tmp_path / "out.wav", "--soundfont", path, stdin="@0 99 26 64")
    assert all(words in result.stderr for words in ("has no drum kit", "is silent", "one.sf2 has no samples"))


def test_a_stereo_tone_loses_neither_side_when_it_is_panned(tmp_path):
    sides = [tone("flute", pan=-500), tone("flute", pan=500, coarse_tune=3)]
    audio = heard("@0 B0 0A 00 90 45 64\n@1 80 45 00", write_font(tmp_path / "wide.sf2", {(0, 0): sides}))
    assert level(audio[:, 1]) < -100
    assert band_level(audio, 515, 530, 0.1, 1) == pytest.approx(band_level(audio, 430, 450, 0.1, 1), abs=1)


def test_the_dx7s_keeps_its_own_voices(font):
    assert np.array_equal(heard(A440, font, "yamaha-dx7s"), heard(A440, None, "yamaha-dx7s"))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: b"", "not a SoundFont"),
        (lambda data: data.replace(b"sfbk", b"DLS "), "not a SoundFont"),
        (lambda data: data[:9000], "it has 9,000 bytes"),
        (lambda data: data.replace(b"pbag", b"junk"), "cannot load"),
    ],
)
def test_a_bad_font_gets_one_line(font, tmp_path, spoil, words):
    (path := tmp_path / "bad.sf2").write_bytes(spoil(font.read_bytes()))
    assert_refused(synthrx("render", "-", "-o", tmp_path / "x.wav", "--soundfont", path, stdin=A440), "bad.sf2", words)


def test_other_refusals(font, tmp_path):
    for path, words in ((tmp_path / "none.sf2", "No such file"), (tmp_path, "not a file")):
        with pytest.raises(InputError, match=words):
            heard(A440, path)
    with pytest.raises(InputError, match="96000 Hz"):
        render(A440.encode(), soundfont=font, rate=192000)


def test_without_the_library_it_says_what_to_install(font, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import ctypes.util as u\nfind = u.find_library\nu.find_library = lambda n: None if 'fluid' in n else find(n)"
    )
    command, env = ("render", "-", "-o", tmp_path / "out.wav"), {"PYTHONPATH": str(tmp_path)}
    assert_refused(synthrx(*command, "--soundfont", font, stdin=A440, env=env), "FluidSynth library", "fluidsynth")
    assert synthrx(*command, stdin=A440, env=env).returncode == 0


def test_auto_prefers_a_general_midi_font_and_the_variable_names_it(tmp_path):
    env = {"XDG_DATA_HOME": str(tmp_path), "XDG_DATA_DIRS": str(tmp_path / "system"), "SYNTHRX_SOUNDFONT": "auto"}
    command = ("render", "-", "-o", tmp_path / "out.wav")
    assert_refused(synthrx(*command, stdin=A440, env=env), "no SoundFont is installed", str(tmp_path / "soundfonts"))
    for name, semitones in (("soundfonts/mine.sf2", -12), ("system/sounds/sf2/TimGM6mb.sf2", 12)):
        (tmp_path / name).parent.mkdir(parents=True)
        write_font(tmp_path / name, {(0, 0): [tone("flute", coarse_tune=semitones)]})
        assert synthrx(*command, stdin=A440, env=env).returncode == 0
        found = pitch(soundfile.read(tmp_path / "out.wav")[0], 0.1, 1)
        assert cents(found, 440) == pytest.approx(100 * semitones, abs=2)
