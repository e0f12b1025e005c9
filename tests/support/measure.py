"""Measurements on audio, shaped (frames,) or (frames, channels). `start` and `end` pick a stretch, in seconds."""

import numpy as np

RATE = 48000


def stretch(audio, start=0.0, end=None, rate=RATE):
    part = np.asarray(audio, dtype=np.float64)[round(start * rate) : None if end is None else round(end * rate)]
    assert len(part), "nothing to measure there"
    return part


def mono(audio):
    return audio.mean(axis=1) if audio.ndim == 2 else audio


def decibels(amplitude):
    return 20 * np.log10(np.maximum(amplitude, 1e-12))


def hertz(key):
    return 440 * 2 ** ((key - 69) / 12)


def cents(frequency, reference):
    return 1200 * np.log2(frequency / reference)


def level(audio, start=0.0, end=None, rate=RATE):
    """RMS in dB below full scale."""
    return float(decibels(np.sqrt(np.mean(stretch(audio, start, end, rate) ** 2))))


def peak(audio, start=0.0, end=None, rate=RATE):
    """The largest sample in dB below full scale."""
    return float(decibels(np.abs(stretch(audio, start, end, rate)).max()))


def envelope(audio, window=0.01, rate=RATE):
    """RMS in dB of each successive window."""
    size = round(window * rate)
    windows = np.asarray(audio, dtype=np.float64)[: len(audio) // size * size].reshape(len(audio) // size, -1)
    return decibels(np.sqrt(np.mean(windows**2, axis=1)))


def onset(audio, start=0.0, threshold=-100.0, rate=RATE):
    """The time of the first sample from `start` on that exceeds `threshold` dB, or None."""
    above = np.nonzero(np.abs(stretch(audio, start, None, rate)) > 10 ** (threshold / 20))[0]
    return (round(start * rate) + int(above[0])) / rate if len(above) else None


def spectrum(audio, start=0.0, end=None, rate=RATE, padding=1):
    """Frequencies and amplitudes (a full-scale sine reads 1), under a window whose side lobes are below -100 dB."""
    part = mono(stretch(audio, start, end, rate))
    window = np.kaiser(len(part), 14)
    size = len(part) * padding
    return np.fft.rfftfreq(size, 1 / rate), np.abs(np.fft.rfft(part * window, size)) * 2 / window.sum()


def pitch(audio, start=0.0, end=None, rate=RATE, near=None):
    """The frequency in Hz of the strongest partial, or of the strongest within three semitones of `near` Hz."""
    frequencies, amplitudes = spectrum(audio, start, end, rate, padding=4)
    low, high = (near / 2**0.25, near * 2**0.25) if near else (10, rate / 2)
    candidates = np.flatnonzero((frequencies[:-1] >= low) & (frequencies[:-1] <= high))
    top = candidates[amplitudes[candidates].argmax()]
    before, at, after = decibels(amplitudes[top - 1 : top + 2])
    assert before <= at >= after and at > -140, "no partial there"
    return float((top + (before - after) / (2 * (before - 2 * at + after))) * frequencies[1])


def pitch_track(audio, near, rate=RATE):
    """The frequency in Hz, frame by frame, of the one partial within half an octave of `near` Hz."""
    signal = mono(np.asarray(audio, dtype=np.float64))
    octaves = np.log2(np.maximum(np.fft.rfftfreq(len(signal), 1 / rate), 1e-9) / near)
    analytic = np.fft.ifft(np.fft.rfft(signal) * np.exp(-((octaves / 0.45) ** 8)), len(signal))
    return np.gradient(np.unwrap(np.angle(analytic))) * rate / (2 * np.pi)


def band_level(audio, low, high, start=0.0, end=None, rate=RATE):
    """The strongest component between two frequencies, in dB."""
    frequencies, amplitudes = spectrum(audio, start, end, rate)
    return float(decibels(amplitudes[(frequencies >= low) & (frequencies <= high)].max()))


def brightness(audio, start=0.0, end=None, rate=RATE):
    """The centroid of the amplitude spectrum in Hz, leaving out what is 60 dB below the strongest component."""
    frequencies, amplitudes = spectrum(audio, start, end, rate)
    weights = np.where(amplitudes > amplitudes.max() / 1000, amplitudes, 0)
    return float(frequencies @ weights / weights.sum())


def click(audio, start=0.0, end=None, rate=RATE):
    """The largest second difference in dB. A step reads its own size; a low, smooth tone reads far less."""
    return float(decibels(np.abs(np.diff(stretch(audio, start, end, rate), 2, axis=0)).max()))


def mean_pitch(audio, near, start=0.0, end=None, rate=RATE):
    """The power-weighted frequency within a semitone of `near` Hz: the pitch of a tone with vibrato or a unison."""
    frequencies, amplitudes = spectrum(audio, start, end, rate, padding=2)
    inside = np.abs(frequencies - near) < max(0.06 * near, 12 * frequencies[1])
    return float(np.average(frequencies[inside], weights=amplitudes[inside] ** 2))
