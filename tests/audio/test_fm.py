"""From MIDI bytes to measured sound."""

import numpy as np
import pytest

from receiver.audio.offline import render
from tests.support.dx7s import INIT_VOICE, VCED, VMEM, bank, change, dump, edited
from tests.support.fm import GAIN, decibels, part, partials, pitch_track

A4 = "90 45 64"
FULL = 20 * np.log10(0.125)


def sound(*lines, seconds=0.5, **options):
    script = "\n".join(["@0", *(line if isinstance(line, str) else line.hex(" ") for line in lines), f"@{seconds}"])
    return render(script.encode(), "yamaha-dx7s", end=seconds, **options)[:, 0] * GAIN


def additional(number, value):
    return change(0x18, number, value)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([A4], [69]),
        ([A4, "@0.05", change(0, 123, 2)], [81]),
        ([A4, "E0 7F 00"], [67]),
        ([A4, additional(16, 12), "E0 00 60"], [75]),
        ([A4, additional(17, 3), "E0 00 52"], [72]),
        ([A4, "90 39 64", additional(18, 1), "E0 00 00"], [55, 69]),
        ([A4, "B0 40 7F 80 45 00 90 39 64", additional(18, 3), "E0 00 00"], [55, 69]),
        ([A4, change(0x04, 64, 0)], [68.25]),
        ([A4, change(1, 16, 12), change(0x19, 13, 31)], [64]),
        ([A4, change(0x18, 126, 69, 47, 42)], [72]),
        ([change(0x19, 3, 9), "90 48 64"], [66]),
        ([A4, additional(37, 75), "D0 7F"], [93]),
        ([additional(12, 2), *(change(1, 2 + stage, 82) for stage in range(4)), A4], [70.5]),
        (["B0 7E 01", A4, "@0.02 90 4C 64", "@0.04 90 51 64", "@0.06 80 51 00"], [76]),
        ([A4, "B0 40 7F", "@0.02 80 45 00 B0 7B 00"], [69]),
    ],
)
def test_pitches(lines, expected):
    assert partials(part(sound(*lines), 0.1, 0.45)) == pytest.approx(expected, abs=0.04)


SENSITIVE = change(0, 119, 2)  # OP1 amplitude modulation sensitivity


@pytest.mark.parametrize(
    ("lines", "drop"),
    [
        (["B0 01 7F B0 02 7F B0 04 00 D0 7F"], 0),
        (["B0 07 40"], -11.9),
        ([change(0x19, 16, 70)], -6.0),
        ([additional(29, 99), "B0 04 40"], -11.9),
        ([additional(71, 99), "B0 0C 40"], -11.9),
        ([SENSITIVE, additional(32, 99)], -24),
        ([SENSITIVE, additional(32, 99), "B0 02 7F"], 0),
        ([additional(5, 1)], 0),
        ([additional(5, 1), change(0x18, 127, 5, 20, 0, 17)], -6.0),
        ([additional(5, 1), change(0x18, 127, 5, 20, 0, 33), change(0x18, 127, 5, 0, 1, 16)], -6.0),
        ([change(0, 120, 7), change(0x19, 12, 7), "B0 43 7F"], -24.8),
    ],
)
def test_levels(lines, drop):
    assert decibels(part(sound(*lines, A4), 0.1, 0.4)) - FULL == pytest.approx(drop, abs=0.15)


@pytest.mark.parametrize("ending", [change(1, 27, 31), change(0x1B, 46, 0), "80 45 00 C0 01"])
def test_what_silences_a_long_release(ending):
    samples = sound(change(0, 108, 10), A4, "@0.2", ending)
    assert np.abs(part(samples, 0.1, 0.2)).max() > 0.1
    assert not part(samples, 0.21, 0.5).any()


def test_the_wheel_gives_vibrato():
    pitches = pitch_track(sound(additional(23, 99), "B0 01 7F", change(1, 14, 4), A4)[:-1000])[1]
    assert np.abs(pitches - 69).max() == pytest.approx(12 * 33 / 256, abs=0.03)


def test_portamento_needs_its_switch_and_a_time():
    for switch, gliding in (("B0 41 7F", True), ("B0 41 00", False)):
        samples = sound(switch, "B0 05 60 90 39 64", "@0.1 80 39 00", A4)
        assert (np.interp(0.15, *pitch_track(samples)) < 64) == gliding


def test_a_bank_given_before_is_what_plays():
    assert partials(sound("C0 01", A4, before=[dump(VMEM, bank())])) == pytest.approx([81], abs=0.04)


def test_a_random_voice_sounds_as_in_dexed():
    """The whole way from the dump, with a value of its own in every field that a steady note shows."""
    dexed = pytest.importorskip("dexed")
    changes = {134: 31, 144: 29}
    for place in range(6):
        values = {6: 99 - 2 * place, 8: 25 + place, 10: 5 * place, 12: place % 4, 15: place, 16: 90 - place}
        values |= {17: place == 2, 18: place + 1, 19: 7 * place, 20: 2 * place}
        changes |= {21 * place + offset: value for offset, value in values.items()}
    voice = edited(INIT_VOICE, changes)
    synth = dexed.DexedSynth(48000)
    synth.load_patch(dexed.Patch.from_sysex(voice + b"\x3f"))
    ours, theirs = part(sound(dump(VCED, voice), A4), 0.1, 0.45), part(synth.render(69, 100, 1, 1), 0.1, 0.45) / 24
    assert len(partials(theirs, 40)) == 6
    assert partials(ours, 40) == pytest.approx(partials(theirs, 40), abs=0.025)  # one bin
    assert decibels(ours) == pytest.approx(decibels(theirs), abs=0.1)


@pytest.mark.parametrize("program", range(1, 9))
def test_our_own_voices_are_in_tune_and_evenly_loud(program):
    samples = part(sound(f"C0 {program:02X}", A4, seconds=0.7), 0, 0.6)
    assert -28 < decibels(samples) < -14
    assert min(abs(pitch - 69) for pitch in partials(samples, 15)) < 0.12
