"""The drum kits. Each key has a name, a level in dB, a position, a tone and perhaps a choke group."""

from functools import lru_cache

from voices.tones import sound_effects
from voices.tones.families import layered, membrane, noise
from voices.tones.model import Drum, Layer, Tone, Vibrato, hz
from voices.tones.programs import PROGRAMS

_HI_HAT, _WHISTLE, _GUIRO, _CUICA, _TRIANGLE, _SURDO, _SCRATCH = range(1, 8)


def _snare(hertz: float, decay: float, wires: float, level: float) -> Tone:
    rattle = Layer("hiss", level, hz(wires), 0, decay, end_cutoff=10000, sweep_time=0.08)
    return membrane(hertz, decay * 0.7, 4, noise(-5, hertz * 1.7, decay / 2), rattle, drop_time=0.012)


def _tom(hertz: float) -> Tone:
    decay = 13 / hertz**0.5
    overtones = noise(-9, hertz * 1.6, decay / 2, wave="skin")
    return membrane(hertz, decay, 5, overtones, noise(-3, 1500, 0.17, wave="hiss"), drop_time=0.07)


def _hand_drum(hertz: float, decay: float, slap: float) -> Tone:
    overtones = noise(-11, hertz * 1.6, decay / 2, wave="skin")
    return membrane(hertz, decay, 2, overtones, noise(slap, 1700, 0.07), drop_time=0.012)


def _hat(decay: float) -> Tone:
    return layered(
        noise(0, 7000, decay, wave="metal"), noise(4, 14000, min(decay, 0.8)), noise(-13, 900, decay, wave="metal")
    )


def _crash(hertz: float, decay: float) -> Tone:
    wash = Layer("metal", 0, hz(hertz), 0.006, decay, end_cutoff=7000, sweep_time=decay / 4)
    return layered(wash, noise(-1, hertz * 1.5, decay * 0.7), noise(-9, 700, decay * 0.8, wave="metal"), release=1.5)


def _ride(hertz: float) -> Tone:
    wash = Layer("metal", 0, hz(hertz), 0, 0.4, 0.4, 3)
    return layered(wash, noise(-15, hertz / 6, 3, wave="metal"), noise(2, 12000, 0.3), release=1.5)


def _wood(hertz: float, decay: float) -> Tone:
    return layered(Layer("bar", 0, hz(hertz), 0, decay, cutoff=hertz * 4), noise(-7, hertz * 1.8, 0.035))


def _bell(hertz: float, decay: float) -> Tone:
    return layered(noise(0, hertz, decay, wave="bell"), noise(-10, 3500, 0.02))


def _triangle(decay: float) -> Tone:
    return layered(
        noise(0, 4150, decay, wave="bell"), noise(-3, 5600, decay, wave="sine"), noise(-11, 1480, decay, wave="bar")
    )


def _whistle(hertz: float, decay: float) -> Tone:
    pea = Layer("sine", 0, hz(hertz), 0.02, decay, tremolo=0.5, tremolo_rate=38)
    return layered(pea, noise(-15, hertz, decay, 0.01), vibrato=Vibrato(45, 38, 0))


def _guiro(decay: float, rate: float) -> Tone:
    return layered(Layer("metal", 0, hz(3200), 0.015, decay, tremolo=1, tremolo_rate=rate))


# fmt: off
DRUMS = {
    27: Drum("High Q", -15, -0.2, membrane(270, 0.12, 36, drop_time=0.008)),
    28: Drum("Slap", -16, -0.2, layered(noise(0, 2400, 0.2), noise(-5, 900, 0.08))),
    29: Drum("Scratch Push", -12, -0.15,
        layered(noise(0, 900, 0.2, 0.02, "breath"), noise(-6, 700, 0.2, 0.02), scoop=-12), _SCRATCH),
    30: Drum("Scratch Pull", -10, -0.15,
        layered(noise(0, 520, 0.22, 0.02, "breath"), noise(-6, 500, 0.2, 0.02), scoop=12), _SCRATCH),
    31: Drum("Sticks", -19, 0, _wood(2500, 0.08)),
    32: Drum("Square Click", -16, 0, layered(noise(0, 680, 0.04, wave="square"))),
    33: Drum("Metronome Click", -19, 0, _wood(1700, 0.06)),
    34: Drum("Metronome Bell", -25, 0, _bell(2100, 0.8)),
    35: Drum("Acoustic Bass Drum", -12, 0,
        membrane(56, 0.24, 15, noise(-13, 110, 0.15), noise(-7, 2300, 0.05), drop_time=0.018)),
    36: Drum("Bass Drum", -12, 0,
        membrane(60, 0.24, 16, noise(-13, 130, 0.12), noise(-6, 2600, 0.045), drop_time=0.015)),
    37: Drum("Side Stick", -18, 0,
        layered(noise(-3, 480, 0.09, wave="bar"), noise(-2, 1500, 0.1, wave="bar"), noise(0, 2200, 0.07))),
    38: Drum("Acoustic Snare", -16, 0, _snare(175, 0.36, 1700, -3)),
    39: Drum("Hand Clap", -13, -0.15,
        layered(Layer("band", 0, hz(1200), 0, 0.12, tremolo=1, tremolo_rate=95), noise(-2, 2000, 0.3, 0.025, "hiss"))),
    40: Drum("Electric Snare", -15, 0, _snare(205, 0.34, 2300, -2)),
    41: Drum("Low Floor Tom", -19, -0.5, _tom(82)),
    42: Drum("Closed Hi-hat", -18, 0.3, _hat(0.14), _HI_HAT),
    43: Drum("High Floor Tom", -19, -0.3, _tom(96)),
    44: Drum("Pedal Hi-hat", -15, 0.3, layered(noise(1, 8000, 0.16, 0.012, "metal"), noise(-9, 600, 0.08, 0.008)),
        _HI_HAT),
    45: Drum("Low Tom", -19, -0.1, _tom(110)),
    46: Drum("Open Hi-hat", -27, 0.3, _hat(2), _HI_HAT),
    47: Drum("Low-mid Tom", -20, 0.1, _tom(126)),
    48: Drum("High-mid Tom", -20, 0.3, _tom(148)),
    49: Drum("Crash Cymbal 1", -26, 0.3, _crash(3400, 4.5)),
    50: Drum("High Tom", -20, 0.5, _tom(170)),
    51: Drum("Ride Cymbal 1", -28, -0.3, _ride(5000)),
    52: Drum("Chinese Cymbal", -26, -0.3, _crash(1500, 2.2)),
    53: Drum("Ride Bell", -35, -0.3,
        layered(noise(0, 880, 2, wave="bell"), noise(-3, 1760, 1.6, wave="bar"), noise(-6, 5000, 1.6, wave="metal"))),
    54: Drum("Tambourine", -18, 0.15, layered(noise(0, 7000, 0.55, 0.01, "metal"), noise(-4, 2950, 0.5, 0.01, "bell"))),
    55: Drum("Splash Cymbal", -24, -0.15, _crash(4600, 1.9)),
    56: Drum("Cowbell", -18, 0.3, layered(Layer("square", 0, hz(545), 0, 0.12, 0.3, 0.3, 6000),
        Layer("square", -2, hz(815), 0, 0.25, cutoff=4000))),
    57: Drum("Crash Cymbal 2", -26, -0.3, _crash(3800, 4.8)),
    58: Drum("Vibraslap", -23, -0.55, layered(Layer("metal", 0, hz(3000), 0, 1.8, tremolo=0.95, tremolo_rate=31))),
    59: Drum("Ride Cymbal 2", -28, -0.45, _ride(5600)),
    60: Drum("High Bongo", -20, 0.55, _hand_drum(490, 0.2, 2)),
    61: Drum("Low Bongo", -15, 0.55, _hand_drum(370, 0.22, -9)),
    62: Drum("Mute High Conga", -18, 0.3, _hand_drum(350, 0.1, -1)),
    63: Drum("Open High Conga", -16, 0.3, _hand_drum(335, 0.4, -12)),
    64: Drum("Low Conga", -14, 0.15, _hand_drum(208, 0.42, -15)),
    65: Drum("High Timbale", -19, 0.4, membrane(380, 0.6, 1, noise(-1, 590, 0.5, wave="bell"), noise(-3, 2500, 0.12))),
    66: Drum("Low Timbale", -17, 0.4, membrane(200, 0.6, 1, noise(-2, 330, 0.5, wave="bell"), noise(-5, 1800, 0.12))),
    67: Drum("High Agogo", -21, -0.55, _bell(1380, 0.4)),
    68: Drum("Low Agogo", -20, -0.55, _bell(1030, 0.45)),
    69: Drum("Cabasa", -8, -0.55, layered(noise(1, 9000, 0.16, 0.025))),
    70: Drum("Maracas", -9, -0.6, layered(noise(0, 9000, 0.1, 0.015))),
    71: Drum("Short Whistle", -10, 0.55, _whistle(2370, 0.4), _WHISTLE),
    72: Drum("Long Whistle", -12, 0.55, _whistle(2000, 1.6), _WHISTLE),
    73: Drum("Short Guiro", -7, 0.45, _guiro(0.16, 90), _GUIRO),
    74: Drum("Long Guiro", -17, 0.55, _guiro(0.9, 48), _GUIRO),
    75: Drum("Claves", -16, 0.3, layered(noise(0, 2300, 0.16, wave="sine"), noise(-14, 3000, 0.02))),
    76: Drum("High Wood Block", -15, 0.55, _wood(880, 0.14)),
    77: Drum("Low Wood Block", -14, 0.55, _wood(640, 0.16)),
    78: Drum("Mute Cuica", -6, -0.3, layered(noise(0, 760, 0.2, 0.04, "flute"), scoop=-5), _CUICA),
    79: Drum("Open Cuica", -13, -0.3, layered(noise(0, 260, 0.45, 0.04, "flute"), scoop=8, scoop_time=0.08), _CUICA),
    80: Drum("Mute Triangle", -29, -0.6, _triangle(0.17), _TRIANGLE),
    81: Drum("Open Triangle", -32, -0.6, _triangle(2.4), _TRIANGLE),
    82: Drum("Shaker", -5, 0.45, layered(noise(0, 10000, 0.13, 0.02))),
    83: Drum("Jingle Bell", -14, 0.55,
        layered(Layer("metal", 0, hz(6500), 0.03, 1, tremolo=0.5, tremolo_rate=17),
        noise(-7, 3200, 0.8, 0.02, "bell"))),
    84: Drum("Bell Tree", -20, 0.6, layered(noise(0, 6500, 2.6, 0.2, "metal"), noise(-5, 3300, 2.4, 0.15, "bar"))),
    85: Drum("Castanets", -22, -0.45, _wood(1850, 0.07)),
    86: Drum("Mute Surdo", -15, -0.3, _hand_drum(120, 0.2, -4), _SURDO),
    87: Drum("Open Surdo", -14, -0.3, _hand_drum(88, 1.3, -11), _SURDO),
}
# fmt: on

_KICKS, _SNARES, _TOMS = (35, 36), (38, 40), (41, 43, 45, 47, 48, 50)


def _replaced(tones: dict[int, Tone], louder: float = 0) -> dict[int, Drum]:
    """The standard kit's drums on these keys, with other tones and `louder` by so many dB."""
    return {key: DRUMS[key]._replace(level=DRUMS[key].level + louder, tone=tone) for key, tone in tones.items()}


def _scaled(keys: tuple[int, ...], louder: float, longer: float, higher: float) -> dict[int, Drum]:
    return _replaced({key: DRUMS[key].tone.scaled(longer=longer, higher=higher) for key in keys}, louder)


def _synth_toms(decay: float, drop: float) -> dict[int, Drum]:
    return _replaced({key: membrane(80 * 2 ** ((key - 41) / 8), decay, drop, drop_time=0.09) for key in _TOMS}, 2)


def _effect(name: str, level: float, tone: Tone) -> Drum:
    """A sound effect as a drum. A hit is never released, so its sustained layers are made to decay."""
    layers = tuple(layer._replace(decay=min(layer.decay, 5), fade=min(layer.fade, 5)) for layer in tone.layers)
    return Drum(name, level, 0, tone._replace(layers=layers))


_JAZZ = _scaled(_KICKS + _SNARES + _TOMS, -1, 0.9, 1.16)
_TIMPANI = PROGRAMS[47]
# The effects kit has more sounds than we have tones. Each key plays the nearest program, or the nearest standard drum.
_EFFECT_PROGRAMS = {
    120: (47, 48, 49, 50),  # string noises
    121: (51,),  # key click
    122: (65, 69, 71, 79, 81, 82, 83, 84),  # passing vehicles, rain, wind and water
    123: (78,),  # birds
    125: (63, 64, 67, 68, 70),  # engines
    126: (52, 53, 58),  # people
    127: (66, 72, 73, 74, 75, 80),  # a crash, guns and thunder
}
_EFFECT_DRUMS = {key + 12: key for key in range(27, 35)} | {
    54: 38,
    55: 35,
    56: 37,
    57: 37,
    59: 74,
    60: 41,
    61: 29,
    62: 84,
}

# What each kit has in place of the standard kit's drums.
_KITS: dict[int, dict[int, Drum]] = {
    8: _scaled(_KICKS + _SNARES + _TOMS, -1, 1.35, 0.94),  # room
    16: _scaled(_KICKS + _SNARES + _TOMS, 0.5, 1.6, 0.86),  # power
    24: {  # electronic
        **_synth_toms(0.8, 11),
        **_replaced({36: membrane(55, 0.32, 26, drop_time=0.014)}),
        **_replaced({38: membrane(170, 0.3, 12, noise(-2, 3000, 0.4, wave="hiss"))}, -1),
    },
    25: {  # analogue
        **_synth_toms(0.6, 2),
        **_replaced({36: membrane(51, 0.75, 12, drop_time=0.008)}, -1),
        **_replaced({38: membrane(238, 0.16, 1, noise(-7, 476, 0.1, wave="sine"), noise(-3, 5000, 0.24))}),
        **_scaled((42, 44, 46), 1, 0.7, 1.25),
    },
    32: _JAZZ,
    40: {  # brushes: tap, slap and swirl
        **_JAZZ,
        38: Drum("Brush Tap", -14, 0, layered(noise(0, 3200, 0.25, 0.004, "hiss"), noise(-8, 220, 0.15))),
        39: Drum("Brush Slap", -12, 0, layered(noise(0, 2400, 0.32, 0, "hiss"), noise(-4, 220, 0.2))),
        40: Drum("Brush Swirl", -22, 0, layered(noise(0, 4000, 1.1, 0.16))),
    },
    48: {  # orchestra
        **_scaled(_KICKS, -3, 4, 0.85),
        **_scaled(_SNARES, -1, 1.4, 1.1),
        **{key - 15: DRUMS[key] for key in (42, 44, 46)},
        30: DRUMS[51],
        39: DRUMS[85],
        **{
            key: Drum("Timpani", _TIMPANI.level, (key - 47) / 15, _TIMPANI.tone.scaled(higher=2 ** (key / 12 - 5)))
            for key in range(41, 54)
        },
        59: DRUMS[57],
    },
    56: {  # sound effects
        **{
            key: _effect(PROGRAMS[n].name, max(PROGRAMS[n].level, -20), PROGRAMS[n].tone)
            for n, keys in _EFFECT_PROGRAMS.items()
            for key in keys
        },
        **{key: DRUMS[standard] for key, standard in _EFFECT_DRUMS.items()},
        76: _effect("Dog", -13, sound_effects.DOG),
    },
}


@lru_cache(maxsize=512)
def drum(key: int, kit: int = 0) -> Drum | None:
    """The drum on a key, if any. An unknown kit is the nearest below it in its eight, or else the standard kit."""
    known = next((_KITS[number] for number in range(kit, kit - kit % 8 - 1, -1) if number in _KITS), DRUMS)
    return known.get(key) or DRUMS.get(key)
