import numpy as np
import pytest

from tests.support.measure import (
    RATE,
    band_level,
    brightness,
    cents,
    decibels,
    envelope,
    hertz,
    level,
    mean_pitch,
    peak,
    spectrum,
)
from tests.voices.playing import CLARINET, PIANO, SAW, note, play
from voices import TableSynth
from voices.commands import Cut, Modulation, Shape, Strip
from voices.tones.programs import PROGRAMS, UNPITCHED
from voices.tones.spectra import SPECTRA, Noise, Partials, stretched

PITCHED = [number for number in range(128) if number not in UNPITCHED]


def each_key(program, keys, seconds, *settings, velocity=0.8, rate=RATE):
    synth, frames = TableSynth(rate, effects=False), round(seconds * rate)
    for setting in settings:
        synth.schedule(0, setting)
    for key in keys:
        synth.schedule(0, note(program, key, velocity))
        audio = synth.render(frames)
        synth.schedule(0, Cut(1))
        synth.render(rate // 100)
        yield key, audio


@pytest.mark.parametrize("program", range(128))
def test_audible_and_in_tune_from_key_36_to_96(program):
    """A unison beats, which moves its mean pitch to and fro by a few cents."""
    unison = any(0 < abs(layer.ratio - 1) < 0.02 for layer in PROGRAMS[program].tone.layers)
    for key, audio in each_key(program, range(36, 97, 10), 1.2):
        assert -45 < envelope(audio, 0.05).max() < -12, key
        if program in PITCHED:
            found = mean_pitch(audio, hertz(key), end=0.4 if level(audio, 0.5, 0.7) < -70 else None)
            assert abs(cents(found, hertz(key))) < (7 if unison else 1), key
            assert band_level(audio, found * 0.97, found * 1.03) > band_level(audio, 20, 20000) - 25, key


def partial_ratios(wave, key):
    """A stretched table holds sixteenths of the fundamental, and the highest one is made for key 90."""
    if isinstance(wave, Partials):
        return np.array([ratio for ratio, _ in wave.partials])
    return np.rint(16 * stretched(wave, np.arange(1.0, 200), hertz(min(key, 90)))) / 16


@pytest.mark.parametrize("rate", [22050, RATE])
@pytest.mark.parametrize("program", PITCHED)
def test_aliasing_is_below_minus_60_db(program, rate, monkeypatch):
    """With the filter wide open, nothing lies between the partials. Noise would hide aliases, so it is left out."""
    tone = PROGRAMS[program].tone
    layers = [layer._replace(tremolo=0) for layer in tone.layers if not isinstance(SPECTRA[layer.wave], Noise)]
    bare = PROGRAMS[program]._replace(tone=tone._replace(layers=tuple(layers), scoop=0))
    monkeypatch.setattr("voices.wavetable.plans.program", lambda *_: bare)
    settings = Strip(0, shape=Shape(cutoff=1, decay=1, attack=-1, vibrato_depth=-1))
    for key, audio in each_key(program, (60, 84, 96, 107), 0.35, settings, velocity=1, rate=rate):
        frequencies, amplitudes = spectrum(audio, 0.15, rate=rate)
        between = np.ones(len(frequencies), bool)
        for layer in layers:
            partials = partial_ratios(SPECTRA[layer.wave], key) * layer.ratio * hertz(key)
            between &= np.abs(frequencies[:, None] - partials[partials < rate / 2]).min(axis=1, initial=rate) > 35
        assert decibels(amplitudes[between].max() / amplitudes.max()) < -60, key


def test_a_note_bent_far_up_does_not_alias():
    audio = play([note(SAW, 60), Strip(0, shape=Shape(vibrato_depth=-1), modulation=Modulation(pitch=48))], 0.5)
    assert band_level(audio, 20, hertz(108) * 0.95, 0.1) < band_level(audio, 20, 24000, 0.1) - 70


@pytest.mark.parametrize("program", [*range(16), *range(24, 29), *range(32, 35), 45, 46, 47, *range(104, 109)])
def test_struck_and_plucked_tones_speak_at_once_and_fade(program):
    levels = envelope(play([note(program, 60)], 3), 0.02)
    assert levels[0] > levels.max() - 4
    assert levels[-25:].max() < levels.max() - 12


@pytest.mark.parametrize("program", [*range(16, 24), *range(40, 45), *range(48, 55), *range(56, 96)])
def test_blown_bowed_and_electronic_tones_sustain(program):
    levels = envelope(play([note(program, 60)], 6, 16000), 1, 16000)
    assert levels[-1] > levels.max() - 6


def test_the_piano_mellows_and_its_high_notes_are_shorter():
    low, high = (play([note(PIANO, key)], 2) for key in (48, 84))
    assert brightness(low, 1.2, 1.6) < 0.85 * brightness(low, 0, 0.2)
    assert level(high, 0, 0.1) - level(high, 1, 1.1) > level(low, 0, 0.1) - level(low, 1, 1.1) + 6


@pytest.mark.parametrize(("key", "number", "least", "most"), [(36, 20, 5e-5, 2e-4), (60, 10, 2e-4, 5e-4)])
def test_the_piano_has_the_inharmonicity_of_a_grand(key, number, least, most):
    """Partial n of a stiff string is at n * sqrt(1 + B * n^2). The bounds on B are usual for grand pianos."""
    frequencies, amplitudes = spectrum(play([note(PIANO, key, 1)]), 0.1, padding=4)
    ratios = frequencies / hertz(key)
    near = (ratios > number - 0.2) & (ratios < number + 0.8)
    found = ratios[near][amplitudes[near].argmax()]
    assert least < ((found / number) ** 2 - 1) / number**2 < most


def test_a_low_piano_note_has_its_upper_partials():
    audio = play([note(PIANO, 33)], 0.5)
    assert band_level(audio, 1000, 2000) > band_level(audio, 20, 1000) - 22


def test_a_soft_piano_note_begins_with_some_treble():
    """In TimGM6mb, the octave around 8 kHz has about 60 dB less energy than the whole of middle C, at any velocity."""
    audio = play([note(PIANO, 60, 0.3)], 0.75)[:, 0]
    time = np.linspace(0, 0.75, len(audio))
    faded = audio * np.sin(np.interp(time, [0, 0.003, 0.5, 0.75], [0, np.pi / 2, np.pi / 2, 0])) ** 2  # no clicks
    energy = np.abs(np.fft.rfft(faded)) ** 2
    frequencies = np.arange(len(energy)) / 0.75
    assert -63 < 10 * np.log10(energy[(frequencies > 5700) & (frequencies < 11300)].sum() / energy.sum()) < -45


def test_a_high_piano_note_is_more_nearly_a_sine_than_a_low_one():
    def above_the_fundamental(key):
        audio = play([note(PIANO, key)], 0.3)
        return band_level(audio, 1.5 * hertz(key), 20000) - band_level(audio, 20, 1.5 * hertz(key))

    assert above_the_fundamental(84) < -5 < 0 < above_the_fundamental(36)


def test_the_clarinet_favours_odd_harmonics():
    audio = play([note(CLARINET, 57)])
    assert band_level(audio, 650, 670, 0.2) > band_level(audio, 430, 450, 0.2) + 15


def test_no_two_programs_are_the_same():
    assert len({program.tone for program in PROGRAMS}) == len(PROGRAMS) == 128


def test_a_variation_differs_and_the_bird_has_a_dog():
    main, other = (play([note(SAW, variation=variation)]) for variation in (0, 8))
    assert abs(np.log2(brightness(other) / brightness(main))) > 0.1
    assert level(other) == pytest.approx(level(main), abs=1)
    bird, dog = (play([note(123, 60, variation=variation)]) for variation in (0, 1))
    assert brightness(dog, 0, 0.2) < 1200 < 3000 < brightness(bird, 0, 0.2)
    assert peak(dog) > -25 and peak(dog, 0.6) < -120
