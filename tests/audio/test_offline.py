"""From MIDI bytes to samples on the Casio: what the chart says happens is measured in the audio."""

import numpy as np
import pytest
import soundfile

from receiver import InputError, render, trace
from tests.support.corpus import SONGS, needs_songs
from tests.support.measure import RATE, brightness, cents, click, hertz, level, onset, peak, pitch, pitch_track
from tests.support.receiving import casio, nrpn, rpn
from tests.support.soundfont import back_end, built_in_only, font  # noqa: F401

OCARINA, SAW, PIANO = "C0 4F ", "C0 51 ", "C0 00 "
STEADY = OCARINA + nrpn("01 09", "00")  # no vibrato


def heard(script, **options):
    return render(script.encode(), **{"dry": True} | options)


def note(setup, program=SAW, **options):
    return heard(f"@0 {program} {setup}\n@0.1 90 45 64\n@1.1 80 45 00\n@2", **options)


@pytest.mark.parametrize(
    ("setup", "offset"),
    [
        ("", 0),
        ("E0 00 00", -200),
        ("E0 00 60", 100),
        (rpn("00 00", "18") + "E0 7F 7F", 2400 * 8191 / 8192),
        (rpn("00 01", "4A 3D"), (0x4A * 128 + 0x3D - 8192) * 100 / 8192),
        (rpn("00 02", "28"), -2400),
        (casio("01", "10 00 08 00 00 00 0F 68 0F 00"), 100),
        (casio("01", "10 00 08 00 00 00 0F 31 07 00"), -7.9),
        (casio("01", "11 00 08 00 00 00 07 42 00"), 200),
        (casio("01", "11 00 08 00 00 00 07 42 00") + rpn("00 02", "41") + rpn("00 01", "20 00") + "E0 00 60", 350),
    ],
)
def test_pitch_within_1_cent(setup, offset):
    assert cents(pitch(note(setup, STEADY), 0.3, 1.1), 440) == pytest.approx(offset, abs=1)


def test_bend_and_tuning_move_a_sounding_note():
    audio = heard(f"@0 {STEADY} 90 45 64\n@0.6 E0 00 20\n@1.2 {rpn('00 01', '60 00')}\n@1.8 80 45 00")
    found = [cents(pitch(audio, start + 0.15, start + 0.6), 440) for start in (0, 0.6, 1.2)]
    assert found == pytest.approx([0, -100, -50], abs=1)


def test_a35_scale_tune_setting():
    audio = note("", STEADY, settings={"scale_tune": [0, 0, 0, 0, 0, 0, 0, 0, 0, -31, 0, 0]})
    assert cents(pitch(audio, 0.3, 1.1), 440) == pytest.approx(-31, abs=1)


@pytest.mark.parametrize("rate", [22050, 44100, 96000])
def test_pitch_and_onset_at_other_rates(rate, back_end):  # noqa: F811
    audio = note("", STEADY, rate=rate)
    assert cents(pitch(audio, 0.3, 1.1, rate), 440) == pytest.approx(0, abs=1)
    late = 64 / rate if back_end == "soundfont" else 0  # FluidSynth starts a note with its next 64 frames
    assert 0.099 <= onset(audio, rate=rate) <= 0.101 + late


@built_in_only
@pytest.mark.parametrize("frame", [1, 4801, 70001])
@pytest.mark.parametrize("message", ["90 3C 64", "99 26 64"])
def test_onsets_are_sample_accurate(frame, message):
    first, later = (heard(f"@{at / RATE:.9f} {message}\n@2") for at in (0, frame))
    assert not later[:frame].any()
    assert round((onset(later) - onset(first)) * RATE) == frame


@pytest.mark.parametrize("ending", ["@0.5 B0 78 00 B9 78 00", "@0.5 B0 7E 01 B9 7F 00", "@0.1 FE"])
def test_a29_a31_silence_within_10_ms(ending):
    audio = heard(f"@0 C0 30 90 30 7F 37 7F 80 37 00 B0 40 7F 90 3C 7F 99 31 7F\n{ending}\n@1")
    assert level(audio, 0.4, 0.5) > -35 and peak(audio, 0.51, 1) < -60


def test_a30_a_pedalled_note_sounds_on_after_all_notes_off():
    pedalled, plain = (
        heard(f"@0 {STEADY} 90 45 64 {pedal}\n@0.5 B0 7B 00\n@1.5 B0 40 00\n@3") for pedal in ("B0 40 7F", "")
    )
    assert level(pedalled, 1.3, 1.5) == pytest.approx(level(pedalled, 0.3, 0.5), abs=1.5)
    assert level(plain, 1.3, 1.5) < -70 and level(pedalled, 2.5, 3) < -70


@pytest.mark.parametrize(
    "change", ["B0 78 00", "B0 07 00", "B0 0A 00", "B0 0B 10", "E0 00 00", "91 45 01", "F0 7F 7F 04 01 00 00 F7"]
)
def test_no_click_on_cut_steal_or_jump(change):
    audio = heard(f"@0 {STEADY} C1 4F 90 39 7F\n@0.5003 {change}\n@1", settings={"polyphony": 1})
    assert click(audio, 0.49, 0.55) < click(audio, 0.3, 0.49) + 6


@pytest.mark.parametrize(
    ("setup", "ratio"),
    [
        ("B0 07 32", 50 / 100),
        ("B0 0B 40", 64 / 127),
        ("F0 7F 7F 04 01 00 40 F7", 8192 / 16383),
        (casio("05", "0D 00 04 00 00 07 40 00"), 64 / 127),
    ],
)
def test_levels_follow_general_midis_curve(setup, ratio):
    assert level(note(setup), 0.3, 1) - level(note(""), 0.3, 1) == pytest.approx(40 * np.log10(ratio), abs=0.1)


def lean(audio):
    return level(audio[:, 1]) - level(audio[:, 0])


def test_a23_pan_is_absolute_for_tones_and_relative_for_drums():
    assert lean(note("B0 0A 00", OCARINA)) < -40 and lean(note("B0 0A 7F", OCARINA)) > 40
    assert lean(note("B0 0A 40", OCARINA)) == pytest.approx(0, abs=0.1)
    low, high = ([lean(heard(f"@0 B9 0A {pan} 99 {key} 64")) for pan in ("30", "40", "50")] for key in ("29", "32"))
    assert low == sorted(low) and high == sorted(high) and abs(low[1] - high[1]) > 3


def wobble(audio, start, end):
    return np.ptp(cents(pitch_track(audio, 440)[round(start * RATE) : round(end * RATE)], 440)) / 2


def wobbles(audio):
    track = np.convolve(pitch_track(audio, 440)[RATE // 2 : RATE] - 440, np.hanning(1000), "valid")
    return np.count_nonzero(np.diff(np.sign(track)))


@pytest.mark.parametrize(
    ("control", "program", "measure"),
    [
        *((each, SAW, lambda audio: brightness(audio, 0.3, 1)) for each in ("B0 4A {}", nrpn("01 20", "{}"))),
        *((each, SAW, lambda audio: -level(audio, 0.1, 0.105)) for each in ("B0 49 {}", nrpn("01 63", "{}"))),
        *((each, SAW, lambda audio: level(audio, 1.12, 1.2)) for each in ("B0 48 {}", nrpn("01 66", "{}"))),
        (nrpn("01 64", "{}"), PIANO, lambda audio: level(audio, 0.9, 1.1)),
        (nrpn("01 09", "{}"), OCARINA, lambda audio: wobble(audio, 0.7, 1)),
        (nrpn("01 09", "7F") + nrpn("01 08", "{}"), OCARINA, wobbles),
        (nrpn("01 09", "7F") + nrpn("01 0A", "{}"), OCARINA, lambda audio: -wobble(audio, 0.2, 0.5)),
    ],
)
def test_a24_a27_tone_offsets_go_the_way_they_say(control, program, measure):
    less, same, more = (measure(note(control.format(value), program)) for value in ("10", "40", "70"))
    assert less < same < more


@pytest.mark.parametrize("setup", ["B0 47 7F", nrpn("01 21", "7F"), "B0 43 7F", "B0 00 08 C0 51"])
def test_resonance_soft_and_bank_change_the_sound(setup):
    assert level(note(setup) - note(""), 0.2, 1) > level(note(""), 0.2, 1) - 25


def test_a23_modulation_is_vibrato_and_pressure_is_silent():
    assert wobble(note("B0 01 7F", STEADY), 0.4, 1) == pytest.approx(50, abs=6)
    assert np.array_equal(heard("@0 90 45 64 D0 7F A0 45 7F\n@0.2 80 45 00"), heard("@0 90 45 64\n@0.2 80 45 00"))


@pytest.mark.parametrize(("setup", "glides"), [("B0 41 7F", True), ("B0 41 7E", False), ("B0 54 42", True)])
def test_a24_a25_portamento(setup, glides):
    audio = heard(f"@0 {STEADY} B0 05 60 90 42 64\n@0.1 B0 78 00 {setup}\n@0.2 90 45 64\n@2")
    assert (cents(pitch(audio, 0.35, 0.45), 440) < -100) == glides
    assert cents(pitch(audio, 1.5, 2), 440) == pytest.approx(0, abs=1)


def test_a25_a34_a36_effects():
    def effect(setup):
        return level(note("B0 5B 00 " + setup, dry=False)[: 2 * RATE] - note("")[: 2 * RATE])

    reverb_off, chorus_off = (casio("01", f"{number} 00 08 00 00 00 07 00 00") for number in ("03", "09"))
    dsp_on, dsp_send = casio("05", "10 00 04 00 10 07 01 00"), casio("05", "06 00 04 00 00 07 00 00")
    for setup in ("B0 5B 7F", "B0 5D 7F", dsp_on + chorus_off, dsp_on + dsp_send):
        assert effect(setup) > -55
    for setup in ("", "B0 5B 7F" + reverb_off, "B0 5D 7F" + chorus_off, dsp_on + dsp_send + chorus_off):
        assert effect(setup) < -90


def test_a_closed_hi_hat_chokes_an_open_one():
    ringing, choked = (heard(f"@0 99 2E 7F\n@0.05 {then}\n@1") for then in ("", "99 2A 01"))
    assert level(choked, 0.1, 0.2) < level(ringing, 0.1, 0.2) - 30


def test_start_replays_the_state_and_the_held_notes():
    script = f"@0 {STEADY} {rpn('00 00', '0C')} 90 30 64 99 31 7F\n@1 80 30 00 E0 00 60 90 45 64\n@4 80 45 00"
    audio = heard(script, start=2, end=3)
    assert len(audio) == RATE and not audio[-1].any()
    assert cents(pitch(audio, 0.1, 0.9), 440) == pytest.approx(600, abs=1)
    assert np.allclose(audio, heard(f"@0 {STEADY} {rpn('00 00', '0C')} E0 00 60 90 45 64\n@2", end=1), atol=1e-4)


def test_solo_and_mute():
    script = f"@0 {OCARINA} C1 4F 90 45 64 91 30 64\n@1 B0 7B 00 B1 7B 00"
    assert pitch(heard(script, solo=[2]), 0.2, 1) == pytest.approx(hertz(48), rel=0.01)
    assert np.array_equal(heard(script, solo=[2]), heard(script, mute=[1]))


def test_a_stuck_note_ends_and_fades():
    audio = heard("@0 C0 13 90 3C 64 B0 40 7F 48 7F\n@1", dry=False)
    assert level(audio, 2.5, 3) > -40 and len(audio) <= 13 * RATE and peak(audio[-10:]) < -60


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start": 5}, "lasts 1.000 s"),
        ({"start": 0.5, "end": 0.2}, "after start"),
        ({"solo": [0]}, "1 to 16"),
        ({"rate": 5}, "8000"),
        ({"device": "roland-fc200"}, "--via"),
        ({"output": "x.aac"}, ".flac"),
        ({"output": "x.mp3", "rate": 96000}, "44100"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        heard("@1", **options)


@built_in_only
@needs_songs
@pytest.mark.parametrize("song", SONGS, ids=lambda song: song.stem)
def test_real_songs_render_whole(song, tmp_path):
    render(song, output=tmp_path / "song.wav")
    audio, _ = soundfile.read(tmp_path / "song.wav", dtype="float32")
    (tmp_path / "song.wav").unlink()
    notes = trace(song).notes
    assert len(audio) >= notes[-1].start * RATE and level(audio) > -45
    assert np.abs(audio).max() < 0.999 and np.abs(audio.mean(axis=0, dtype=np.float64)).max() < 1e-3
    assert onset(audio) >= notes[0].start - 0.001
