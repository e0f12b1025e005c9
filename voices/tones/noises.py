"""Sound effects, which serve as programs and as keys of the effects kit."""

from voices.tones.families import sound
from voices.tones.model import Layer, Vibrato, hz

FRET_NOISE = sound(
    Layer("metal", 0, hz(2200), 0.08, 0.3, bright=7000, follow=0.5),
    Layer("saw", -8, hz(1300), 0.08, 0.25, bright=7000, follow=0.5),
    release=0.15,
    scoop=-7,
    scoop_time=0.06,
)
BREATH = sound(Layer("band", 0, hz(900), 0.08, 1.45, follow=0.5), Layer("breath", -4, 2, 0.08, 1.45), release=0.2)
SEASHORE = sound(
    Layer("hiss", 0, hz(500), 0.7, bright=3500, mellow=8000, settle=0.6, follow=0.3, tremolo=0.8, tremolo_rate=0.19),
    Layer("band", -6, hz(220), 0.4, follow=0.3),
    release=2.5,
)
BIRD = sound(
    Layer("sine", 0, hz(4200), 0.02, 1.6, follow=0.4, tremolo=1, tremolo_rate=9),
    vibrato=Vibrato(330, 9, 0),
)
TELEPHONE = sound(
    Layer("bar", 0, hz(1180), follow=0.4, tremolo=0.8, tremolo_rate=20, decay=2, sustain=0.3),
    Layer("bar", -2, hz(1490), follow=0.4, tremolo=0.8, tremolo_rate=20, decay=2, sustain=0.3),
    release=0.6,
)
HELICOPTER = sound(
    Layer("hiss", 0, hz(700), 1.1, bright=9000, follow=0.4, tremolo=1, tremolo_rate=11),
    Layer("saw", -7, hz(66), 1.1, bright=900, follow=0.4, tremolo=0.9, tremolo_rate=11),
    release=1.2,
)
APPLAUSE = sound(
    Layer("band", 0, hz(1200), 0.7, follow=0.2, tremolo=0.75, tremolo_rate=7.3),
    Layer("band", -1, hz(1900), 0.8, follow=0.2, tremolo=0.8, tremolo_rate=11.9),
    Layer("band", -3, hz(2700), 0.6, follow=0.2, tremolo=0.85, tremolo_rate=17.1),
    release=1.5,
)
GUNSHOT = sound(
    Layer("hiss", 0, hz(300), 0, 0.5, 0.5, 4.5, bright=9000, mellow=1800, settle=0.07, follow=0.4),
    Layer("band", 0, hz(110), decay=0.9, follow=0.4),
    release=0.7,
)
DOG = sound(
    Layer("ah", 0, hz(270), 0.025, 0.4, bright=4500, mellow=900, settle=0.09, follow=0.6, tremolo=0.5, tremolo_rate=58),
    Layer("band", -4, hz(650), 0.02, 0.33, bright=4000, follow=0.6),
    release=0.4,
    scoop=10,
    scoop_time=0.08,
)
