"""The FP-30's parameters, measured in the audio; and the public GS and tuning files against their own text."""

import numpy as np
import pytest

from receiver import render, trace
from tests.support.corpus import TEST_FILES, needs_test_files
from tests.support.measure import RATE, cents, envelope, hertz, level, pitch, pitch_track, spectrum
from tests.support.receiving import nrpn, roland, rpn
from tests.support.soundfont import back_end, built_in_only, font  # noqa: F401

FP30 = "roland-fp30"
STEADY = "C0 4F B0 4D 00 "  # an ocarina with no vibrato


def heard(script, **options):
    return render(script.encode(), FP30, **{"dry": True} | options)


def note(setup, during=""):
    return heard(f"@0 {STEADY} {setup}\n@0.1 90 45 64 {during}\n@1.1 80 45 00\n@1.5")


@pytest.mark.parametrize(
    ("setup", "during", "offset"),
    [
        (roland("40 00 00 00 04 04 0F"), "", 7.9),
        (roland("40 00 05 3E") + roland("40 11 16 45"), "", 300),
        (roland("40 11 17 0F 08"), "", 1200 * np.log2(452 / 440)),
        (roland("40 11 40 3A 6D 3E 34 0D 38 6B 3C 6F 30 36 0F"), "", -16),
        (roland("40 21 10 4C"), "E0 00 00", -1200),
        (roland("40 21 00 42") + roland("40 21 04 00"), "B0 01 7F", 200),
        (roland("40 21 20 3F"), "D0 7F", -100),
        (roland("40 21 30 43"), "A0 45 7F", 300),
        (roland("40 21 30 43"), "A0 46 7F", 0),
        (roland("40 21 40 41") + roland("40 21 50 42") + roland("40 11 20 02"), "B0 10 7F 02 7F", 300),
        ("F0 7F 7F 04 03 00 60 F7 F0 7F 7F 04 04 00 41 F7" + roland("40 00 00 00 04 06 04"), "", 160),
    ],
)
def test_pitch(setup, during, offset):
    assert cents(pitch(note(setup, during), 0.3, 1.1), 440) == pytest.approx(offset, abs=1)


@pytest.mark.parametrize(
    ("setup", "depth"), [("", 10 / 127 * 600), (roland("40 21 04 14"), 20 / 127 * 600), (rpn("00 05", "01 40"), 150)]
)
def test_vibrato_depth(setup, depth):
    track = cents(pitch_track(note(setup, "B0 01 7F"), 440)[RATE // 2 : RATE], 440)
    assert np.ptp(track) / 2 == pytest.approx(depth, rel=0.1)


@pytest.mark.parametrize(
    ("setup", "during"),
    [(roland(body), "") for body in ("40 00 04 40", "40 00 06 01", "40 11 1A 20", "40 11 1B 20", "40 11 1C 00")]
    + [(roland(f"40 11 {0x30 + number:02X} 0E") + "B0 4D 60" * (number in (0, 7)), "") for number in (0, 2, 4, 6, 7)]
    + [
        (roland(f"40 21 2{number:X} {0x10 if number < 3 else 0x70:02X}"), "D0 7F")
        for number in (1, 2, 4, 5, 6, 8, 9, 10)
    ],
)
def test_each_changes_the_sound(setup, during):
    plain = note("B0 4D 60" * ("B0 4D 60" in setup), during)[: RATE * 3 // 2]
    assert level(note(setup, during)[: len(plain)] - plain) > level(plain) - 35


@pytest.mark.parametrize(
    "body",
    [
        "30 07",
        "31 00",
        "32 07",
        "33 10",
        "34 7F",
        "38 05",
        "39 07",
        "3A 10",
        "3B 70",
        "3C 10",
        "3D 40",
        "3E 70",
        "3F 7F",
    ],
)
def test_each_effect_parameter_changes_the_sound(body):
    plain, changed = (
        heard(f"@0 {setup} C0 51 B0 5B 7F 5D 7F 90 45 64\n@0.3 80 45 00\n@1", dry=False)[:RATE]
        for setup in ("", roland(f"40 01 {body}"))
    )
    assert level(changed - plain) > level(plain) - 35


def test_drum_setup():
    def hit(setup, then="", **options):
        return heard(f"@0 F0 41 10 42 12 40 00 7F 00 41 F7 {setup} 99 38 7F\n@0.02 {then}\n@0.5", **options)[
            : RATE // 2
        ]

    plain = hit("")  # a cowbell
    for higher in (roland("41 01 38 3D"), nrpn("18 38", "45", "B9")):
        assert cents(pitch(hit(higher)), pitch(plain)) == pytest.approx(500, abs=10)
    assert level(hit(roland("41 02 38 40"))) - level(plain) == pytest.approx(40 * np.log10(64 / 127), abs=0.1)
    assert level(hit(roland("41 12 38 40"))) == level(plain)
    assert level(hit(roland("41 04 38 01"))[:, 1]) < level(plain) - 25
    assert level(hit(roland("41 05 38 00"), dry=False) - plain) < -90 < -70 < level(hit("", dry=False) - plain)
    group = roland("41 03 38 05") + roland("41 03 25 05")
    assert level(hit(group, "99 25 01"), 0.08, 0.12) < level(plain, 0.08, 0.12) - 20
    assert level(hit(roland("41 07 38 01"), "89 38 00"), 0.1, 0.2) < level(plain, 0.1, 0.2) - 6


def test_a_taken_over_voice_glides_with_no_new_attack():
    audio = heard("@0 B0 05 40 90 3C 64\n@1 B0 54 3C 90 40 64\n@1.1 80 3C 00\n@2 80 40 00")
    assert level(audio, 1, 1.2) < level(audio, 0.8, 1) + 1
    assert cents(pitch(audio, 1.4, 2, near=hertz(64)), hertz(64)) == pytest.approx(0, abs=2)


def played(name):
    """The file's dry sound, and its notes."""
    path = TEST_FILES / f"test-{name}.mid"
    return render(path, FP30, dry=True), trace(path, FP30).notes


def offsets(name):
    """For each note, the semitones above its key that the lowest strong partial lies in the audio."""
    audio, notes = played(name)
    return [cents(fundamental(audio, each), hertz(each.key)) / 100 for each in notes], notes


def fundamental(audio, each):
    frequencies, amplitudes = spectrum(audio, each.start + 0.2, each.end)
    lowest = frequencies[np.argmax(amplitudes > amplitudes.max() / 4)]
    return pitch(audio, each.start + 0.2, each.end, near=lowest)


MAJOR = [0, 2, 4, 5, 7, 9, 11, 12]


@needs_test_files
@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("rpn-00-01-fine-tuning", [number / 2 for number in range(25)]),
        ("rpn-00-02-coarse-tuning", MAJOR),
        ("sysex-7f-04-03-master-fine-tuning", [0, 0.5, 1, 1.5, 2]),
        ("sysex-7f-04-04-master-coarse-tuning", MAJOR),
    ],
)
def test_public_scales(name, steps):
    found, notes = offsets(name)
    pitches = [each.key + offset for each, offset in zip(notes, found, strict=True)]
    assert [each - pitches[0] for each in pitches] == pytest.approx(steps, abs=0.02)


@needs_test_files
def test_public_gs_scale_tuning():
    assert offsets("sysex-gs-40-1x-4x-scale-tuning")[0] == pytest.approx([0.63, -0.64, 0.63], abs=0.02)


@needs_test_files
def test_p8_public_universal_scale_tuning_works_in_the_one_form_that_the_chart_has():
    funny = [0.62, -0.62] * 6 + [0.62]
    assert offsets("sysex-7x-08-0x-scale-tuning")[0] == pytest.approx([0] * 26 + funny + [0] * 26, abs=0.02)


@needs_test_files
def test_public_drum_part_change():
    audio, notes = played("sysex-gs-40-1x-15-drum-part-change")
    for each in notes:
        channel = "99" if each.channel == 1 else "90"  # the same key as a drum, or on the piano
        alone = heard(f"@0 {channel} {each.key:02X} {each.velocity:02X}\n@0.5")[: RATE // 20]  # later, cymbals cover it
        here = audio[round(each.start * RATE) :][: len(alone)]
        assert envelope(here) == pytest.approx(envelope(alone), abs=3)
    assert [each.ending for each in notes] == ["one-shot"] * 4 + ["released"] * 4
    for each in notes[4:]:
        assert cents(pitch(audio, each.start + 0.2, each.end, near=hertz(each.key)), hertz(each.key)) == pytest.approx(
            0, abs=2
        )


@built_in_only
@needs_test_files
@pytest.mark.parametrize("name", ["gs-doggy-01-00-7b", "gm2-doggy-79-01-7b"])
def test_public_dog_is_a_low_burst_and_no_bird(name):
    audio, notes = played(name)
    bird = heard(f"@0 C0 7B 90 {notes[0].key:02X} 7F\n@0.5")
    assert pitch(audio, 0, 0.3) < 1200 < pitch(bird, 0, 0.3)
    assert level(audio, 0.35, 0.5) < level(audio, 0, 0.15) - 15
