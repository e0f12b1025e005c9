"""How each family of instruments is built from layers. Times are seconds, brightness is Hz and levels are dB."""

from voices.tones.model import FOREVER, Layer, Tone, Vibrato, cents, hz

NO_VIBRATO = Vibrato()


def knock(level: float, hertz: float, decay: float = 0.08) -> Layer:
    """The noise of a hammer, mallet or pick."""
    return Layer("hiss", level, hz(hertz), decay=decay, bright=hertz * 9, follow=0.25)


def partial(level: float, ratio: float, decay: float) -> Layer:
    return Layer("sine", level, ratio, decay=decay)


def air(level: float, hertz: float, sustain: float = 0.4) -> Layer:
    """Breath or bow noise, strongest at the start."""
    return Layer("band", level, hz(hertz), attack=0.015, decay=0.4, sustain=sustain, follow=0.4)


def piano(bright: float, mellow: float, fade: float = 9, *, detune: float = 0) -> Tone:
    """A quick first decay, a long aftersound, and sharp upper partials that beat against the lower ones."""
    string = Layer("piano", decay=1.5, sustain=0.35, fade=fade, bright=bright, mellow=mellow, settle=0.6)
    stretched = string._replace(level=-12, ratio=2 * cents(2.5), fade=fade / 2)
    unison = (string._replace(level=-5, ratio=cents(detune)),) if detune else ()
    return Tone((string, stretched, knock(-17, 300, 0.12), *unison), 0.45, touch=1.6, track=0.45, shorten=0.45)


def plucked(
    wave: str,
    fade: float,
    bright: float,
    mellow: float,
    *extra: Layer,
    release: float = 0.2,
    settle: float = 0.25,
    sustain: float = 0.55,
) -> Tone:
    string = Layer(wave, decay=fade / 6, sustain=sustain, fade=fade, bright=bright, mellow=mellow, settle=settle)
    return Tone((string, *extra), release, touch=1.3, shorten=0.4)


def struck(decay: float, *extra: Layer, release: float = 1.0, tremolo: float = 0) -> Tone:
    """A bar or bell: a pure fundamental, and whatever rings above it."""
    body = Layer("sine", decay=decay, tremolo=tremolo, tremolo_rate=5.2)
    return Tone((body, *extra), release, shorten=0.4)


def organ(
    wave: str, bright: float, *extra: Layer, attack: float = 0.006, release: float = 0.1, vibrato: Vibrato = NO_VIBRATO
) -> Tone:
    return Tone((Layer(wave, attack=attack, bright=bright), *extra), release, vibrato, touch=0.3, track=0.7)


def reeds(bright: float, detune: float) -> Tone:
    """Three free reeds to a key, the outer two tuned apart."""
    reed = Layer("free reed", attack=0.04, bright=bright)
    return Tone(_spread(reed, detune, -11), 0.12, touch=0.5)


def bowed(wave: str, attack: float, bright: float, release: float = 0.25) -> Tone:
    string = Layer(wave, attack=attack, bright=bright * 0.7, mellow=bright, settle=0.08)
    return Tone((string, air(-27, 2800)), release, Vibrato(13, 5.8, 0.18), track=0.3)


def section(
    wave: str,
    attack: float,
    bright: float,
    *extra: Layer,
    release: float = 0.9,
    detune: float = 9,
    start: float = 1,
    settle: float = 0.15,
    sustain: float = 1,
    tremolo: float = 0,
    resonance: float = 0,
) -> Tone:
    """Several players or oscillators in unison. The brightness begins at `start` times its final value."""
    player = Layer(wave, 0, 1, attack, 2.5, sustain, FOREVER, bright * start, bright, settle)
    player = player._replace(tremolo=tremolo, tremolo_rate=11)
    layers = (*_spread(player, detune, -7), *extra)
    return Tone(layers, release, Vibrato(4, 5.1, 0.2), touch=0.8, track=0.35, resonance=resonance)


def brass(wave: str, attack: float, bright: float, release: float = 0.2) -> Tone:
    """The lips find the pitch from below, and the upper harmonics arrive last."""
    horn = Layer(wave, attack=attack, decay=1, sustain=0.8, bright=bright / 4, mellow=bright, settle=attack * 0.6)
    return Tone((horn,), release, Vibrato(5, 5.3, 0.35), scoop=-0.45, scoop_time=0.015, touch=1.6, track=0.3)


def blown(wave: str, attack: float, bright: float, breath: float | None, vibrato: float, *extra: Layer) -> Tone:
    pipe = Layer(wave, attack=attack, decay=1.5, sustain=0.85, bright=bright / 2, mellow=bright, settle=attack / 2)
    return Tone((pipe, *([air(breath, 1700)] if breath else []), *extra), 0.16, Vibrato(vibrato, 5.2, 0.25), track=0.4)


def lead(wave: str, bright: float, *extra: Layer, attack: float = 0.004, release: float = 0.15) -> Tone:
    main = Layer(wave, attack=attack, decay=1.5, sustain=0.75, bright=bright)
    return Tone((main, *extra), release, Vibrato(4, 5.6, 0.4), touch=0.6)


def synth_bass(wave: str, bright: float, mellow: float, fade: float, resonance: float) -> Tone:
    main = Layer(wave, decay=0.8, sustain=0.6, fade=fade, bright=bright, mellow=mellow, settle=0.12)
    return Tone((main,), 0.1, track=0.4, resonance=resonance)


def pad(wave: str, level: float, ratio: float, attack: float, bright: float) -> Layer:
    """A sustained layer to put behind another sound."""
    return Layer(wave, level, ratio, attack, bright=bright)


def membrane(hertz: float, decay: float, drop: float, *extra: Layer, drop_time: float = 0.03) -> Tone:
    """A drum head, which starts `drop` semitones sharp."""
    return Tone(
        (Layer("thump", 0, hz(hertz), decay=decay), *extra), max(decay, 0.2), scoop=drop, scoop_time=drop_time, track=1
    )


def noise(level: float, hertz: float, decay: float, attack: float = 0, wave: str = "band") -> Layer:
    return Layer(wave, level, hz(hertz), attack, decay)


def sound(
    *layers: Layer, release: float = 0.3, scoop: float = 0, scoop_time: float = 0.03, vibrato: Vibrato = NO_VIBRATO
) -> Tone:
    """Any other mix of layers."""
    return Tone(layers, release, vibrato, scoop, scoop_time, track=0.7)


def _spread(layer: Layer, detune: float, level: float) -> tuple[Layer, ...]:
    # Unequal offsets keep the beats from lining up into one throb.
    return layer, *(layer._replace(level=level, ratio=cents(detune * side)) for side in (1, -0.77))
