"""The 128 General MIDI programs: name, level in dB, its change per octave, and the tone."""

from functools import lru_cache

from voices.tones import sound_effects
from voices.tones.families import (
    blown,
    bowed,
    brass,
    breath,
    layered,
    lead,
    organ,
    pad,
    partial,
    piano,
    plucked,
    reeds,
    section,
    strike,
    struck,
    synth_bass,
    wide,
)
from voices.tones.model import FOREVER, MAX_LAYERS, Layer, Program, Vibrato, cents, hz

# fmt: off
PROGRAMS = (
    # 0-7: pianos
    Program("Acoustic Grand Piano", -21, 0, piano(7500, 3000)),
    Program("Bright Acoustic Piano", -21, 0, piano(12000, 4000)),
    Program("Electric Grand Piano", -19, 1, piano(14000, 5000, 15)),
    Program("Honky-tonk Piano", -21, 0, piano(9000, 3100, 10, detune=14)),
    Program("Electric Piano 1", -20, 2,
        plucked("tine", 12, 2600, 900, partial(-27, 7, 0.5), release=0.25, sustain=0.8)),
    Program("Electric Piano 2", -22, 0,
        plucked("tine", 10, 8000, 3300, partial(-20, 14, 0.7), partial(-11, cents(7), 7), sustain=0.7)),
    Program("Harpsichord", -23, 0,
        plucked("quill", 7, 20000, 9000, Layer("quill", -11, 2 * cents(2), decay=4, cutoff=16000))),
    Program("Clavinet", -22, 1,
        plucked("clavinet", 8, 13000, 4900, strike(-20, 1500, 0.04), release=0.07, sustain=0.7)),
    # 8-15: tuned percussion
    Program("Celesta", -22, 0, struck(5, partial(-11, 2, 2.5), partial(-13, 4, 1.5), strike(-16, 1500, 0.05))),
    Program("Glockenspiel", -25, -2,
        struck(2.8, partial(-1, 2.76, 2), partial(-1, 5.4, 1.6), partial(-1, 8.93, 1.2), release=2.2)),
    Program("Music Box", -24, 0,
        struck(6, partial(-13, 2.005, 3), partial(-12, 6.27, 1), strike(-24, 3500, 0.03), release=2.5)),
    Program("Vibraphone", -18, 0, struck(8, partial(-13, 4, 2), partial(-26, 10, 0.5), release=0.7, tremolo=0.3)),
    Program("Marimba", -21, 1, struck(1.7, partial(-5, 4, 0.5), partial(-13, 9.9, 0.25), strike(-8, 1000, 0.08))),
    Program("Xylophone", -23, -2,
        struck(1.1, partial(-1, 3, 0.6), partial(-4, 6.1, 0.35), strike(-1, 2500, 0.08), release=0.7)),
    Program("Tubular Bells", -18, -2, layered(Layer("bell", decay=2, sustain=0.6, fade=6, cutoff=6000, end_cutoff=2200,
        sweep_time=0.8), partial(-12, 2.006, 5), release=3)),
    Program("Dulcimer", -24, 0,
        plucked("steel", 4, 14000, 3900, Layer("steel", -9, cents(5), decay=3, cutoff=7000), release=1)),
    # 16-23: organs
    Program("Drawbar Organ", -23, 0,
        organ("drawbars", 2600, partial(-7, 0.5, FOREVER), strike(-19, 2200, 0.03), vibrato=Vibrato(4, 6.6, 0))),
    Program("Percussive Organ", -23, 0,
        organ("jazz organ", 2600, partial(-3, 3, 0.9), partial(-6, 0.5, FOREVER), vibrato=Vibrato(5, 6.6, 0))),
    Program("Rock Organ", -25, -1, organ("full drawbars", 3000, partial(-2, 0.5, FOREVER),
        wide(pad("drawbars", -8, cents(8), 0.01, 3000)), vibrato=Vibrato(7, 6.8, 0))),
    Program("Church Organ", -25, 0, organ("pipes", 5200, wide(pad("pipes", -8, 2 * cents(3), 0.07, 5600)),
        pad("flute", -8, 0.5, 0.1, 1200), attack=0.08, release=0.6)),
    Program("Reed Organ", -23, 1,
        organ("free reed", 2800, pad("free reed", -12, 2 * cents(2), 0.06, 2800), attack=0.055, release=0.16)),
    Program("Accordion", -25, 1, reeds(3700, 13)),
    Program("Harmonica", -23, 1, blown("free reed", 0.06, 4900, -28, 7)),
    Program("Tango Accordion", -25, 1, reeds(6000, 5)),
    # 24-31: guitars
    Program("Nylon Guitar", -20, -1, plucked("nylon", 7, 13000, 5300, strike(-20, 250), release=0.3, sustain=0.7)),
    Program("Steel Guitar", -23, 0,
        plucked("steel", 7, 13000, 4800, strike(-22, 2500, 0.04), release=0.25, sustain=0.65)),
    Program("Jazz Guitar", -19, 0, plucked("pickup", 8, 4400, 2000, sustain=0.7)),
    Program("Clean Guitar", -20, -1, plucked("twang", 5, 9000, 4000, sustain=0.45)),
    Program("Muted Guitar", -20, -1,
        plucked("pickup", 5, 12000, 2400, strike(-14, 1200, 0.04), release=0.1, sweep_time=0.06, sustain=0.45)),
    Program("Overdriven Guitar", -23, 1, plucked("overdrive", 35, 7000, 5200, release=0.14, sustain=0.9)),
    Program("Distortion Guitar", -22, 1,
        plucked("overdrive", 45, 7700, 5800, wide(pad("overdrive", -9, cents(6), 0, 5800)), release=0.14, sustain=0.9)),
    Program("Guitar Harmonics", -23, 2,
        plucked("tine", 10, 9800, 5600, Layer("pickup", 0, 4, 0.09, 10, cutoff=7000), sustain=0.8)),
    # 32-39: basses
    Program("Acoustic Bass", -15, 0,
        plucked("bass", 2.6, 2200, 900, strike(-18, 400, 0.1), release=0.15, sweep_time=0.12, sustain=0.7)),
    Program("Fingered Bass", -17, 0, plucked("bass", 7, 7200, 3800, release=0.1, sustain=0.8)),
    Program("Picked Bass", -18, 0, plucked("wire", 6, 5600, 2400, strike(-19, 2000, 0.03), release=0.1, sustain=0.8)),
    Program("Fretless Bass", -18, 0, plucked("pickup", 10, 1300, 1700, release=0.12, sustain=0.85)),
    Program("Slap Bass 1", -18, 0,
        plucked("wire", 6, 20000, 2500, strike(-13, 2800, 0.04), release=0.1, sweep_time=0.08, sustain=0.7)),
    Program("Slap Bass 2", -19, -1,
        plucked("twang", 3, 16000, 1800, strike(-9, 3200, 0.04), release=0.1, sweep_time=0.08, sustain=0.45)),
    Program("Synth Bass 1", -16, -2, synth_bass("saw", 6300, 630, 3.5, 0.35)),
    Program("Synth Bass 2", -18, -2, synth_bass("square", 5600, 1500, 9, 0.2)),
    # 40-47: strings
    Program("Violin", -21, 0, bowed("violin", 0.07, 7700)),
    Program("Viola", -21, 1, bowed("violin", 0.08, 5600)),
    Program("Cello", -19, 0, bowed("cello", 0.06, 6400, 0.3)),
    Program("Contrabass", -21, -1, bowed("cello", 0.06, 2100, 0.35)),
    Program("Tremolo Strings", -23, 0, section("strings", 0.08, 6000, release=0.5, tremolo=0.6)),
    Program("Pizzicato Strings", -16, -2,
        plucked("nylon", 1.3, 4200, 1100, strike(-13, 300, 0.15), release=0.8, sweep_time=0.08)),
    Program("Orchestral Harp", -17, 0, plucked("nylon", 5, 2000, 800, release=1.6, sustain=0.7)),
    Program("Timpani", -19, -3,
        layered(Layer("skin", 0, 1, 0, 0.8, 0.5, 3.2, 3500, 1300), strike(-7, 500, 0.7), release=2.4, scoop=0.5)),
    # 48-55: ensembles
    Program("String Ensemble 1", -25, 1, section("strings", 0.2, 5000, start=0.7)),
    Program("String Ensemble 2", -24, 0, section("strings", 0.55, 4200, start=0.6, release=1.1)),
    Program("Synth Strings 1", -27, 1, section("saw", 0.3, 3800, release=1.2)),
    Program("Synth Strings 2", -25, 0, section("pulse", 0.3, 4200, release=1.4, detune=11)),
    Program("Choir Aahs", -24, 0, section("ah", 0.3, 7000, breath(-27, 1500, 1), release=0.6)),
    Program("Voice Oohs", -23, 2, section("ooh", 0.05, 7000, release=0.45, detune=6, sustain=0.6)),
    Program("Synth Voice", -22, 0, section("ooh", 0.18, 3000, breath(-24, 1200, 1), release=1.1, sustain=0.7)),
    Program("Orchestra Hit", -22, 1,
        layered(Layer("strings", 0, 1, 0.02, 2.8, cutoff=8000, end_cutoff=2000), Layer("trombone", -1, 0.5, 0.02, 3,
        cutoff=5000), Layer("trumpet", -6, 2 * cents(8), 0.02, 1.5, cutoff=6000), strike(0, 110, 0.9), release=0.8)),
    # 56-63: brass
    Program("Trumpet", -22, 2, brass("trumpet", 0.028, 8400)),
    Program("Trombone", -18, 1, brass("trombone", 0.045, 7000)),
    Program("Tuba", -18, 2, brass("horn", 0.045, 2700)),
    Program("Muted Trumpet", -24, 0, brass("mute", 0.035, 11000, 0.14)),
    Program("French Horn", -17, 2, brass("horn", 0.12, 9000, 0.45)),
    Program("Brass Section", -25, 1,
        section("trumpet", 0.045, 13000, release=0.2, detune=7, start=0.25, sweep_time=0.025, sustain=0.8)),
    Program("Synth Brass 1", -22, 0,
        section("saw", 0.025, 3800, release=0.25, start=2, sweep_time=0.2, sustain=0.8, resonance=0.15)),
    Program("Synth Brass 2", -23, 1, section("saw", 0.03, 3600, release=0.25, start=0.3, sweep_time=0.04, sustain=0.8)),
    # 64-71: reeds
    Program("Soprano Sax", -21, 1, blown("sax", 0.06, 7000, -29, 10)),
    Program("Alto Sax", -21, 2, blown("sax", 0.055, 8000, -25, 11)),
    Program("Tenor Sax", -21, 1, blown("sax", 0.05, 6000, -22, 11)),
    Program("Baritone Sax", -26, -1, blown("sax", 0.035, 9000, -24, 8)),
    Program("Oboe", -20, 2, blown("oboe", 0.15, 3200, None, 8)),
    Program("English Horn", -23, 1, blown("oboe", 0.06, 2700, None, 7)),
    Program("Bassoon", -21, 0, blown("bassoon", 0.035, 5200, None, 5)),
    Program("Clarinet", -21, 1, blown("clarinet", 0.045, 5000, None, 0)),
    # 72-79: pipes
    Program("Piccolo", -19, 0, blown("flute", 0.08, 2400, -27, 9)),
    Program("Flute", -21, 2, blown("flute", 0.07, 3000, -29, 10)),
    Program("Recorder", -18, 1, blown("stopped pipe", 0.08, 2400, -32, 3)),
    Program("Pan Flute", -20, 1, blown("stopped pipe", 0.09, 3000, -13, 9, Layer("breath", -18, 1, 0.04))),
    Program("Blown Bottle", -20, 0, blown("triangle", 0.09, 4500, -11, 4, Layer("breath", -11, 1, 0.05))),
    Program("Shakuhachi", -19, 0,
        blown("flute", 0.15, 2000, -17, 16, Layer("breath", -18, 1, 0.05))._replace(scoop=-0.9)),
    Program("Whistle", -15, 0, blown("sine", 0.16, 2000, None, 18)._replace(scoop=-0.7)),
    Program("Ocarina", -15, 0, blown("triangle", 0.035, 2100, None, 7)),
    # 80-87: synth leads
    Program("Square Lead", -18, 0, lead("square", 6000, pad("square", -13, cents(7), 0, 6000))),
    Program("Sawtooth Lead", -19, 0, lead("saw", 6000, pad("saw", -11, cents(8), 0, 6000))),
    Program("Calliope Lead", -21, 1,
        lead("stopped pipe", 5000, breath(-18, 1600), Layer("breath", -17, 2, 0.03), attack=0.07)),
    Program("Chiff Lead", -19, 0, lead("pulse", 2800, strike(-7, 1800, 0.2), attack=0.015)),
    Program("Charang Lead", -22, 2, lead("overdrive", 7700, pad("pulse", -11, cents(9), 0, 7700))),
    Program("Voice Lead", -16, 0, lead("ooh", 8000, wide(pad("ah", -10, cents(8), 0.05, 6000)), attack=0.045)),
    Program("Fifths Lead", -21, 0, lead("saw", 5000, pad("saw", -4, cents(700), 0, 5000), release=0.5)),
    Program("Bass and Lead", -20, -1, lead("saw", 12000, pad("square", -4, 0.5, 0, 6000), release=0.1)),
    # 88-95: synth pads
    Program("New Age Pad", -24, 1,
        section("triangle", 0.06, 4000, Layer("bell", -3, 2, decay=3, cutoff=5000), release=2, sustain=0.7)),
    Program("Warm Pad", -27, -1, section("saw", 0.7, 1400, release=1.5, start=0.6, sweep_time=0.4)),
    Program("Polysynth Pad", -22, 0, section("saw", 0.03, 4200, release=0.8, start=2, sweep_time=0.3, sustain=0.7)),
    Program("Choir Pad", -21, 0, section("ah", 0.06, 4800, breath(-25, 1500, 1), release=1.7, sustain=0.8)),
    Program("Bowed Pad", -26, 0,
        section("jazz organ", 0.2, 2500, pad("sine", -17, 5.01, 0.4, 9000), release=1.5, detune=6, sustain=0.7)),
    Program("Metallic Pad", -24, 0, section("pulse", 0.5, 6000, pad("bell", -7, 1, 0.4, 6000), release=1.6)),
    Program("Halo Pad", -24, 0, section("ooh", 0.08, 5600, pad("saw", -9, 2, 0.5, 5600), release=1.3, sustain=0.8)),
    Program("Sweep Pad", -23, -1, section("saw", 0.6, 3500, release=1.8, start=0.2, sweep_time=0.9, resonance=0.5)),
    # 96-103: synth effects
    Program("Rain", -23, 0, section("triangle", 0.01, 4000, Layer("bar", -2, 4, decay=4, tremolo=1, tremolo_rate=7.5),
        release=2.2, sustain=0.5)),
    Program("Soundtrack", -22, 1,
        section("saw", 0.25, 3500, pad("saw", -6, cents(700), 0.6, 3000), release=1.8, start=0.6, sweep_time=0.5)),
    Program("Crystal", -23, 2,
        struck(5, Layer("bar", -4, 2, decay=2.5, cutoff=6000), partial(-9, cents(8), 5), release=1.4)),
    Program("Atmosphere", -19, 0,
        plucked("nylon", 9, 7000, 2200, wide(pad("strings", -11, cents(6), 0.4, 4200)), release=1.1, sustain=0.7)),
    Program("Brightness", -19, 1,
        plucked("tine", 6, 12000, 5000, Layer("ah", -7, 2 * cents(4), 0.04, 6, cutoff=10000),
        release=1.6, sustain=0.8)),
    Program("Goblins", -20, 0,
        section("ooh", 1.1, 2800, release=2.5, detune=12, start=0.3, sweep_time=0.7, resonance=0.6, tremolo=0.3)),
    Program("Echoes", -23, 1, section("ooh", 0.06, 4000, Layer("tine", -4, 2, 0.08, 5, tremolo=1, tremolo_rate=3.3),
        release=1.3, sustain=0.6)),
    Program("Sci-fi", -20, 0,
        section("pulse", 0.06, 2100, release=1.7, detune=13, start=2.5, sweep_time=0.5, sustain=0.7, resonance=0.4)),
    # 104-111: world instruments
    Program("Sitar", -22, -2,
        plucked("twang", 6, 7000, 9000, Layer("mute", -10, cents(4), 0.1, 5, cutoff=9000), release=1.5)),
    Program("Banjo", -17, -1, plucked("twang", 3.5, 5600, 1700, strike(-14, 900, 0.06), release=0.45, sweep_time=0.15)),
    Program("Shamisen", -21, 0,
        plucked("twang", 2.6, 13000, 2800, strike(-8, 1300, 0.06), release=0.5, sweep_time=0.12, sustain=0.4)),
    Program("Koto", -17, 0, plucked("quill", 3.6, 9000, 2600, strike(-17, 1500, 0.05), release=1.1, sweep_time=0.15)),
    Program("Kalimba", -21, 1, struck(1.9, partial(-13, 5.9, 0.3), partial(-20, 2, 0.8), strike(-14, 600, 0.06))),
    Program("Bagpipe", -22, 2, organ("mute", 14000, pad("saw", -15, 0.5, 0.04, 7000), attack=0.025, release=0.18)),
    Program("Fiddle", -24, 1, bowed("violin", 0.055, 6000, 0.2)),
    Program("Shanai", -20, 1, blown("mute", 0.025, 4900, -30, 12)),
    # 112-119: percussive
    Program("Tinkle Bell", -23, 0, struck(2.8, Layer("bar", -2, 2.32, decay=2.4), partial(-9, 4.1, 2), release=1.5)),
    Program("Agogo", -27, -1,
        struck(0.7, partial(-1, 2.6, 0.6), Layer("bar", 3, 6.3, decay=0.55), strike(-6, 3000, 0.04), release=0.6)),
    Program("Steel Drums", -20, -1,
        struck(1.7, Layer("sine", -2, 2.004, 0.02, 1.5), Layer("bell", -11, 3, 0.01, 0.9, cutoff=2100), release=1.4)),
    Program("Woodblock", -18, 0,
        layered(Layer("bar", 0, hz(750), decay=0.2, cutoff=7000, follow=0.5), strike(-6, 1500, 0.04))),
    Program("Taiko Drum", -17, 0,
        layered(Layer("skin", 0, hz(85), 0, 2, follow=0.5), strike(-6, 400, 0.3), release=1.8, scoop=4)),
    Program("Melodic Tom", -23, -1, layered(Layer("skin", 0, hz(150), 0, 1.7, cutoff=700, follow=0.5),
        strike(-4, 1100, 0.25), release=1.4, scoop=4, scoop_time=0.08)),
    Program("Synth Drum", -11, 0, layered(Layer("thump", 0, hz(130), 0, 0.9, follow=0.5), strike(-11, 1500, 0.15),
        release=0.9, scoop=14, scoop_time=0.1)),
    Program("Reverse Cymbal", -24, 0,
        layered(Layer("metal", 0, hz(2500), 1.6, 14, cutoff=1200, end_cutoff=20000, sweep_time=0.5, follow=0.3),
        release=0.12)),
    # 120-127: sound effects
    Program("Guitar Fret Noise", -10, 0, sound_effects.FRET_NOISE),
    Program("Breath Noise", -29, 0, sound_effects.BREATH),
    Program("Seashore", -22, 0, sound_effects.SEASHORE),
    Program("Bird Tweet", -17, 0, sound_effects.BIRD),
    Program("Telephone Ring", -19, 0, sound_effects.TELEPHONE),
    Program("Helicopter", -31, 0, sound_effects.HELICOPTER),
    Program("Applause", -33, 0, sound_effects.APPLAUSE),
    Program("Gunshot", -19, 0, sound_effects.GUNSHOT),
)
# fmt: on

UNPITCHED = frozenset(range(115, 128))
"""Drums and noises, which follow the key only loosely."""

_VARIATIONS = {(123, 1): Program("Dog", -13, 0, sound_effects.DOG)}


@lru_cache(maxsize=512)
def program(number: int, variation: int = 0) -> Program:
    """A variation with no tone of its own is the main tone, brighter or duller, and doubled at the octave."""
    main = PROGRAMS[number % len(PROGRAMS)]
    if not variation:
        return main
    if own := _VARIATIONS.get((number, variation)):
        return own
    tone = main.tone.scaled(brighter=(1.4, 0.6, 2.0)[variation % 3])
    first = tone.layers[0]
    octave = first._replace(level=first.level - 11, ratio=first.ratio * 2 * cents(4))
    return main._replace(tone=tone._replace(layers=(*tone.layers[: MAX_LAYERS - 1], octave)))
