"""A small General MIDI SoundFont with exact pitches, written from the SoundFont 2.04 standard; and installed fonts."""

import ctypes.util
import io
import math
import struct
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import soundfile

from receiver import render

TIMGM = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")
needs_fluidsynth = pytest.mark.skipif(not ctypes.util.find_library("fluidsynth"), reason="needs libfluidsynth")
needs_timgm = pytest.mark.skipif(not TIMGM.exists(), reason="needs timgm6mb-soundfont")

_RATE, _CYCLE, _CYCLES = 44000, 100, 44  # so that a wave is at exactly 440 Hz, key 69
_WAVES = {  # the amplitude of each harmonic
    "flute": [1, 0.1, 0.05],
    "saw": [1 / number for number in range(1, 25)],
    "square": [number % 2 / number for number in range(1, 25)],
}
_GENERATORS = {"vibrato": 6, "cutoff": 8, "pan": 17, "vibrato_delay": 23, "vibrato_rate": 24, "attack": 34}
_GENERATORS |= {"decay": 36, "sustain": 37, "release": 38, "instrument": 41, "keys": 43, "sample": 53, "loop": 54}
_GENERATORS |= {"scale": 56, "group": 57, "coarse_tune": 51}


def _time(seconds):
    return round(1200 * math.log2(seconds))


def _frequency(hertz):
    return round(1200 * math.log2(hertz / 8.176))


def tone(wave, **generators):
    """One zone of an instrument."""
    usual = {"cutoff": _frequency(2000), "attack": _time(0.004), "release": _time(0.2), "loop": 1}
    return {**usual, **generators, "sample": list(_WAVES).index(wave)}


def _drum(key):
    seconds = {42: 0.2, 46: 3, 49: 6}.get(key, 1.5)
    zone = tone("saw", decay=_time(seconds), sustain=1000, pan=(key - 46) * 40 if 41 <= key <= 50 else 0)
    return {"keys": key << 8 | key, "group": int(key in (42, 44, 46)), **zone}


def general_midi():
    """Zones by (bank, program)."""
    presets = {(0, program): [tone("saw")] for program in range(128)}
    presets[0, 0] = [tone("flute", decay=_time(12), sustain=1000)]
    vibrato = {"vibrato": 10, "vibrato_rate": _frequency(5), "vibrato_delay": _time(0.375)}
    presets[0, 79] = [tone("flute", cutoff=_frequency(1200), **vibrato)]
    presets[8, 81] = [tone("square")]
    presets[128, 0] = [_drum(key) for key in range(27, 88)]
    return presets


def _chunk(name, data):
    return name + struct.pack("<I", len(data)) + data


def _zones(prefix, lists):
    """The bag, modulator and generator chunks, and the first bag of each list with one more for the end."""
    bags, generators, firsts = [], [], []
    for zones in lists:
        firsts.append(len(bags))
        for zone in zones:
            bags.append(struct.pack("<HH", len(generators), 0))
            generators += [struct.pack("<HH", _GENERATORS[name], value & 0xFFFF) for name, value in zone.items()]
    chunks = _chunk(prefix + b"bag", b"".join(bags) + struct.pack("<HH", len(generators), 0))
    chunks += _chunk(prefix + b"mod", bytes(10)) + _chunk(prefix + b"gen", b"".join(generators) + bytes(4))
    return chunks, [*firsts, len(bags)]


def _samples(compressed):
    data, headers = b"", b""
    for name, amplitudes in _WAVES.items():
        phase = 2 * np.pi * np.arange(_CYCLE * _CYCLES) / _CYCLE
        wave = 0.45 * sum(amplitude * np.sin(number * phase) for number, amplitude in enumerate(amplitudes, 1))
        loop = (10 * _CYCLE, (_CYCLES - 10) * _CYCLE)
        if compressed:  # SF3 counts bytes of Ogg Vorbis, and a loop from its sample's start
            soundfile.write(ogg := io.BytesIO(), wave, _RATE, format="OGG", compression_level=0)
            stored = ogg.getvalue() + bytes(len(ogg.getvalue()) % 2)
            places = (len(data), len(data) + len(stored) - 1, *loop)
        else:
            stored = (wave * 32767).round().astype("<i2").tobytes() + bytes(92)
            places = [len(data) // 2 + offset for offset in (0, len(wave), *loop)]
        headers += struct.pack("<20s5IBbHH", name.encode(), *places, _RATE, 69, 0, 0, 17 if compressed else 1)
        data += stored
    return data, headers + struct.pack("<20s26x", b"EOS")


def write_font(path, presets=None):
    """An SF3 if the name says so. Each preset has one instrument, with the given zones."""
    presets, compressed = presets or general_midi(), path.suffix == ".sf3"
    data, sample_headers = _samples(compressed)
    preset_zones, preset_bags = _zones(b"p", [[{"instrument": index}] for index in range(len(presets))])
    instrument_zones, instrument_bags = _zones(b"i", presets.values())
    numbers = zip([*presets, (0, 0)], preset_bags, strict=True)
    headers = b"".join(struct.pack("<20s3H12x", b"preset", program, bank, bag) for (bank, program), bag in numbers)
    instruments = b"".join(struct.pack("<20sH", b"instrument", bag) for bag in instrument_bags)
    info = _chunk(b"ifil", struct.pack("<HH", 3 if compressed else 2, 1))
    info += _chunk(b"isng", b"EMU8000\0") + _chunk(b"INAM", b"Tests\0")
    lists = {
        b"INFO": info,
        b"sdta": _chunk(b"smpl", data),
        b"pdta": _chunk(b"phdr", headers) + preset_zones + _chunk(b"inst", instruments) + instrument_zones,
    }
    lists[b"pdta"] += _chunk(b"shdr", sample_headers)
    path.write_bytes(_chunk(b"RIFF", b"sfbk" + b"".join(_chunk(b"LIST", name + body) for name, body in lists.items())))
    return path


@pytest.fixture(scope="session")
def font(tmp_path_factory):
    return write_font(tmp_path_factory.mktemp("font") / "tests.sf2")


@pytest.fixture(autouse=True, params=["built-in", pytest.param("soundfont", marks=needs_fluidsynth)])
def back_end(request, monkeypatch):
    """Import this and `font` into a test module, and each of its tests runs with `render` on both back ends."""
    if request.param == "soundfont":
        monkeypatch.setattr(request.module, "render", partial(render, soundfont=request.getfixturevalue("font")))
    return request.param


built_in_only = pytest.mark.parametrize("back_end", ["built-in"], indirect=True)
