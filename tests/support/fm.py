"""Playing and measuring the FM synth, and playing Dexed for comparison."""

import random

import numpy as np

from voices.fm import FmSynth
from voices.fm.commands import Lfo, Operator, Patch, PitchEnvelope, Release, Start
from voices.fm.rendering import PEAK

RATE = 48000
GAIN = 0.25 / PEAK  # the tests' scale: one note with every carrier at full level peaks at 0.25
DEXED_CLOCK = 44100  # its envelopes run slower than the instrument's


def play(commands, seconds, rate=RATE, **options):
    """One channel of the sound. A command is at time 0 unless it comes as a plain tuple (seconds, command)."""
    synth = FmSynth(rate, gain=GAIN, **options)
    for item in commands:
        time, command = item if type(item) is tuple else (0, item)
        synth.schedule(round(time * rate), command)
    return synth.render(round(seconds * rate))[:, 0]


def sine(**fields):
    """A patch of one carrier."""
    return Patch(operators=(Operator(**{"level": 99, **fields}), *[Operator()] * 5))


def part(sound, start, stop, rate=RATE):
    return sound[round(start * rate) : round(stop * rate)]


def decibels(sound):
    """The peak of a sine with the same power."""
    return 10 * np.log10(2 * np.mean(np.square(sound, dtype=float)) + 1e-30)


def pitch_track(sound, rate=RATE):
    """The middle of each cycle of a lone sine in seconds, and its pitch in semitones."""
    at = np.nonzero((sound[:-1] < 0) & (sound[1:] >= 0))[0]
    crossings = (at + sound[at] / (sound[at] - sound[at + 1]).astype(float)) / rate
    return (crossings[1:] + crossings[:-1]) / 2, 69 - 12 * np.log2(np.diff(crossings) * 440)


def pitch(sound, rate=RATE):
    return float(np.mean(pitch_track(sound, rate)[1]))


def spectrum(sound):
    """Decibels in bins of RATE / (4 * len(sound)) Hz."""
    window = np.kaiser(len(sound), 9)
    return 20 * np.log10(np.abs(np.fft.rfft(sound * window, 4 * len(sound))) * 2 / window.sum() + 1e-12)


def peaks(levels, within):
    inner = levels[1:-1]
    return np.nonzero((inner > levels[:-2]) & (inner >= levels[2:]) & (inner > levels.max() - within))[0] + 1


def partials(sound, within=20):
    """The pitches of the strong partials."""
    return list(69 + 12 * np.log2(peaks(spectrum(sound), within) * RATE / (4 * len(sound)) / 440))


def random_patch(seed, algorithm, feedback):
    """Any setting that holds a steady spectrum: quick envelopes, no LFO, no detune.

    Carriers stay loud, as in a real voice. Dexed's output has about 14 bits, so a faint carrier comes out distorted.
    """
    import dexed

    pick = random.Random(seed).randint
    carriers = dexed.get_carriers(algorithm - 1)
    operators = tuple(
        Operator(
            level=pick(90 if index in carriers else 55, 99),
            rates=(pick(80, 99), pick(80, 99), pick(80, 99), pick(40, 99)),
            levels=(pick(80, 99), pick(60, 99), pick(90 if index in carriers else 70, 99), 0),
            coarse=pick(0, 6),
            fine=50 * (pick(0, 3) == 0),
            break_point=pick(20, 60),
            left_depth=pick(0, 30),
            right_depth=pick(0, 30),
            left_curve=pick(0, 3),
            right_curve=pick(0, 3),
            rate_scaling=pick(0, 7),
            velocity_sensitivity=pick(0, 7),
        )
        for index in range(6)
    )
    return Patch(operators, algorithm, feedback, transpose=pick(-5, 5))


def dexed_synth(patch):
    import dexed

    data = []
    for op in reversed(patch.operators):
        data += [*op.rates, *op.levels, op.break_point, op.left_depth, op.right_depth, op.left_curve, op.right_curve]
        data += [op.rate_scaling, op.amplitude_sensitivity, op.velocity_sensitivity, op.level, op.fixed, op.coarse]
        data += [op.fine, op.detune + 7]
    envelope: PitchEnvelope = patch.pitch_envelope
    lfo: Lfo = patch.lfo
    data += [*envelope.rates, *envelope.levels, patch.algorithm - 1, patch.feedback, patch.key_sync, lfo.speed]
    data += [lfo.delay, lfo.pitch_depth, lfo.amplitude_depth, lfo.key_sync, lfo.wave, lfo.pitch_sensitivity]
    synth = dexed.DexedSynth(RATE)
    synth.load_patch(dexed.Patch.from_sysex(bytes([*data, patch.transpose + 24, *b"TEST      ", 63])))
    return synth


def both(patch, key=60, velocity=100, held=1.0, seconds=1.0):
    """Our sound and Dexed's, on our scale: each of its carriers peaks at 1, and ours share 0.25."""
    import dexed

    ours = play([patch, Start(0, key, velocity), (held, Release(0))], seconds, envelope_clock=DEXED_CLOCK)
    theirs = dexed_synth(patch).render(key, velocity, held, seconds)
    return ours, theirs / (4 * len(dexed.get_carriers(patch.algorithm - 1)))


def partial_errors(seed, algorithm, feedback):
    """Decibels between the two, for each sustained partial within 40 dB of the strongest in either.

    The window is early because Dexed's ratios are a little off, so its operators drift out of phase as a note goes on.
    """
    pick = random.Random(seed).randint
    sounds = both(random_patch(seed, algorithm, feedback), pick(40, 80), pick(50, 110), 0.25, 0.25)
    ours, theirs = (spectrum(part(sound, 0.05, 0.25)) for sound in sounds)
    ours[:16] = theirs[:16] = -200  # below 20 Hz: Dexed leaves DC in
    at = np.union1d(peaks(ours, 40), peaks(theirs, 40))
    return np.abs(ours[at] - theirs[at])
