"""Sound effects, which serve as programs and as keys of the effects kit."""

from voices.tones.families import layered
from voices.tones.model import Layer, Vibrato, hz

FRET_NOISE = layered(
    Layer("metal", 0, hz(2200), 0.08, 0.3, cutoff=7000, follow=0.5),
    Layer("saw", -8, hz(1300), 0.08, 0.25, cutoff=7000, follow=0.5),
    release=0.15,
    scoop=-7,
    scoop_time=0.06,
)
BREATH = layered(Layer("band", 0, hz(900), 0.08, 1.45, follow=0.5), Layer("breath", -4, 2, 0.08, 1.45), release=0.2)
SEASHORE = layered(
    Layer(
        "hiss",
        0,
        hz(500),
        0.7,
        cutoff=3500,
        end_cutoff=8000,
        sweep_time=0.6,
        follow=0.3,
        tremolo=0.8,
        tremolo_rate=0.19,
    ),
    Layer("band", -6, hz(220), 0.4, follow=0.3),
    release=2.5,
)
BIRD = layered(
    Layer("sine", 0, hz(4200), 0.02, 1.6, follow=0.4, tremolo=1, tremolo_rate=9),
    vibrato=Vibrato(330, 9, 0),
)
TELEPHONE = layered(
    Layer("bar", 0, hz(1180), follow=0.4, tremolo=0.8, tremolo_rate=20, decay=2, sustain=0.3),
    Layer("bar", -2, hz(1490), follow=0.4, tremolo=0.8, tremolo_rate=20, decay=2, sustain=0.3),
    release=0.6,
)
HELICOPTER = layered(
    Layer("hiss", 0, hz(700), 1.1, cutoff=9000, follow=0.4, tremolo=1, tremolo_rate=11),
    Layer("saw", -7, hz(66), 1.1, cutoff=900, follow=0.4, tremolo=0.9, tremolo_rate=11),
    release=1.2,
)
APPLAUSE = layered(
    Layer("band", 0, hz(1200), 0.7, follow=0.2, tremolo=0.75, tremolo_rate=7.3),
    Layer("band", -1, hz(1900), 0.8, follow=0.2, tremolo=0.8, tremolo_rate=11.9),
    Layer("band", -3, hz(2700), 0.6, follow=0.2, tremolo=0.85, tremolo_rate=17.1),
    release=1.5,
)
GUNSHOT = layered(
    Layer("hiss", 0, hz(300), 0, 0.5, 0.5, 4.5, cutoff=9000, end_cutoff=1800, sweep_time=0.07, follow=0.4),
    Layer("band", 0, hz(110), decay=0.9, follow=0.4),
    release=0.7,
)
DOG = layered(
    Layer(
        "ah",
        0,
        hz(270),
        0.025,
        0.4,
        cutoff=4500,
        end_cutoff=900,
        sweep_time=0.09,
        follow=0.6,
        tremolo=0.5,
        tremolo_rate=58,
    ),
    Layer("band", -4, hz(650), 0.02, 0.33, cutoff=4000, follow=0.6),
    release=0.4,
    scoop=10,
    scoop_time=0.08,
)
