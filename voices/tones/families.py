"""How each family of instruments is built from layers. Times are seconds, cutoffs are Hz and levels are dB."""

from voices.tones.model import FOREVER, Layer, Tone, Vibrato, cents, hz

NO_VIBRATO = Vibrato()

# Values of `Tone.pan_tracking`
LONG = 0.5  # a keyboard, a row of bars or a harp, as its player hears it: low notes on the left
SHORT = 0.25  # a smaller instrument, or one that is heard from further away
SEATED = -0.25  # an orchestra or a choir, as the audience hears it: high notes on the left


def strike(level: float, hertz: float, decay: float = 0.08) -> Layer:
    """The noise of a hammer, mallet or pick."""
    return Layer("hiss", level, hz(hertz), decay=decay, cutoff=hertz * 9, follow=0.25)


def partial(level: float, ratio: float, decay: float) -> Layer:
    """One decaying sine."""
    return Layer("sine", level, ratio, decay=decay)


def breath(level: float, hertz: float, sustain: float = 0.4) -> Layer:
    """Breath or bow noise, strongest at the start."""
    return Layer("band", level, hz(hertz), attack=0.015, decay=0.4, sustain=sustain, follow=0.4)


def piano(cutoff: float, end_cutoff: float, fade: float = 11, *, detune: float = 0) -> Tone:
    """A stiff string with a quick first decay and a long second one, and its hammer. Low keys are on the left."""
    string = Layer("piano", decay=1.4, sustain=0.2, fade=fade, cutoff=cutoff, end_cutoff=end_cutoff, sweep_time=0.7)
    unison = (string._replace(level=-5, ratio=cents(detune)),) if detune else ()
    # The hammer's noise is broad, so that even the softest note begins with some treble.
    hammer = Layer("hammer", -12, hz(170), decay=0.12, follow=0.25)
    layers = string, hammer, *unison
    return Tone(layers, 0.45, velocity_tracking=1.7, key_tracking=0.2, decay_tracking=0.6, pan_tracking=1)


def plucked(
    wave: str,
    fade: float,
    cutoff: float,
    end_cutoff: float,
    *extra: Layer,
    release: float = 0.2,
    sweep_time: float = 0.25,
    sustain: float = 0.55,
    pan_tracking: float = 0,
) -> Tone:
    """A string that grows duller as it decays."""
    string = Layer(
        wave, decay=fade / 6, sustain=sustain, fade=fade, cutoff=cutoff, end_cutoff=end_cutoff, sweep_time=sweep_time
    )
    return Tone((string, *extra), release, velocity_tracking=1.3, decay_tracking=0.4, pan_tracking=pan_tracking)


def struck(decay: float, *extra: Layer, release: float = 1.0, tremolo: float = 0, pan_tracking: float = 0.15) -> Tone:
    """A bar or bell: a pure fundamental, and whatever rings above it."""
    body = Layer("sine", decay=decay, tremolo=tremolo, tremolo_rate=5.2)
    return Tone((body, *extra), release, decay_tracking=0.4, pan_tracking=pan_tracking)


def organ(
    wave: str,
    cutoff: float,
    *extra: Layer,
    attack: float = 0.006,
    release: float = 0.1,
    vibrato: Vibrato = NO_VIBRATO,
    pan_tracking: float = SHORT,
) -> Tone:
    """A steady tone that hardly responds to velocity."""
    layers = Layer(wave, attack=attack, cutoff=cutoff), *extra
    return Tone(layers, release, vibrato, velocity_tracking=0.3, key_tracking=0.7, pan_tracking=pan_tracking)


def reeds(cutoff: float, detune: float) -> Tone:
    """Three free reeds to a key, the outer two tuned apart."""
    reed = Layer("free reed", attack=0.04, cutoff=cutoff)
    return Tone(_spread(reed, detune, -11), 0.12, velocity_tracking=0.5)


def bowed(wave: str, attack: float, cutoff: float, release: float = 0.25) -> Tone:
    """A solo string with bow noise and vibrato."""
    string = Layer(wave, attack=attack, cutoff=cutoff * 0.7, end_cutoff=cutoff, sweep_time=0.08)
    return Tone((string, breath(-27, 2800)), release, Vibrato(13, 5.8, 0.18), key_tracking=0.3)


def section(
    wave: str,
    attack: float,
    cutoff: float,
    *extra: Layer,
    release: float = 0.9,
    detune: float = 9,
    start: float = 1,
    sweep_time: float = 0.15,
    sustain: float = 1,
    tremolo: float = 0,
    resonance: float = 0,
) -> Tone:
    """Several players or oscillators in unison. The brightness begins at `start` times its final value."""
    player = Layer(wave, 0, 1, attack, 2.5, sustain, FOREVER, cutoff * start, cutoff, sweep_time)
    player = player._replace(tremolo=tremolo, tremolo_rate=11)
    layers = (*_spread(player, detune, -7), *extra)
    vibrato = Vibrato(4, 5.1, 0.2)
    return Tone(
        layers, release, vibrato, velocity_tracking=0.8, key_tracking=0.35, resonance=resonance, pan_tracking=SEATED
    )


def brass(wave: str, attack: float, cutoff: float, release: float = 0.2) -> Tone:
    """A brass instrument: it starts slightly flat, and the upper harmonics arrive last."""
    horn = Layer(
        wave, attack=attack, decay=1, sustain=0.8, cutoff=cutoff / 4, end_cutoff=cutoff, sweep_time=attack * 0.6
    )
    return Tone(
        (horn,), release, Vibrato(5, 5.3, 0.35), scoop=-0.45, scoop_time=0.015, velocity_tracking=1.6, key_tracking=0.3
    )


def blown(wave: str, attack: float, cutoff: float, noise_level: float | None, vibrato: float, *extra: Layer) -> Tone:
    """A woodwind, with breath noise at `noise_level` and a vibrato of so many cents."""
    pipe = Layer(
        wave, attack=attack, decay=1.5, sustain=0.85, cutoff=cutoff / 2, end_cutoff=cutoff, sweep_time=attack / 2
    )
    return Tone(
        (pipe, *([breath(noise_level, 1700)] if noise_level else []), *extra),
        0.16,
        Vibrato(vibrato, 5.2, 0.25),
        key_tracking=0.4,
    )


def lead(wave: str, cutoff: float, *extra: Layer, attack: float = 0.004, release: float = 0.15) -> Tone:
    """A steady synthesizer tone."""
    main = Layer(wave, attack=attack, decay=1.5, sustain=0.75, cutoff=cutoff)
    return Tone((main, *extra), release, Vibrato(4, 5.6, 0.4), velocity_tracking=0.6)


def synth_bass(wave: str, cutoff: float, end_cutoff: float, fade: float, resonance: float) -> Tone:
    """A synthesizer tone with a quick, resonant filter sweep."""
    main = Layer(wave, decay=0.8, sustain=0.6, fade=fade, cutoff=cutoff, end_cutoff=end_cutoff, sweep_time=0.12)
    return Tone((main,), 0.1, key_tracking=0.4, resonance=resonance)


def pad(wave: str, level: float, ratio: float, attack: float, cutoff: float) -> Layer:
    """A sustained layer to put behind another sound."""
    return Layer(wave, level, ratio, attack, cutoff=cutoff)


def wide(layer: Layer) -> Layer:
    """The layer as a side layer. It should be a quiet copy of another, so that the tone loses little in mono."""
    return layer._replace(side=True)


def membrane(hertz: float, decay: float, drop: float, *extra: Layer, drop_time: float = 0.03) -> Tone:
    """A drum head, which starts `drop` semitones sharp."""
    return Tone(
        (Layer("thump", 0, hz(hertz), decay=decay), *extra),
        max(decay, 0.2),
        scoop=drop,
        scoop_time=drop_time,
        key_tracking=1,
    )


def noise(level: float, hertz: float, decay: float, attack: float = 0, wave: str = "band") -> Layer:
    """A drum's layer at a fixed frequency."""
    return Layer(wave, level, hz(hertz), attack, decay)


def layered(
    *layers: Layer, release: float = 0.3, scoop: float = 0, scoop_time: float = 0.03, vibrato: Vibrato = NO_VIBRATO
) -> Tone:
    """Any other mix of layers."""
    return Tone(layers, release, vibrato, scoop, scoop_time, key_tracking=0.7)


def _spread(layer: Layer, detune: float, level: float) -> tuple[Layer, ...]:
    """`layer` with a flat copy, and a sharp copy that makes it wide. Unequal offsets keep the beats from lining up."""
    flat = layer._replace(level=level, ratio=cents(-0.77 * detune))
    return layer, flat, wide(layer._replace(level=level + 1, ratio=cents(detune)))
