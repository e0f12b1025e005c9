"""General MIDI's names for programs, drum kits and drum keys."""

# fmt: off
PROGRAM_NAMES = (
    "Acoustic Grand Piano", "Bright Acoustic Piano", "Electric Grand Piano", "Honky-tonk Piano",
    "Electric Piano 1", "Electric Piano 2", "Harpsichord", "Clavi",
    "Celesta", "Glockenspiel", "Music Box", "Vibraphone", "Marimba", "Xylophone", "Tubular Bells", "Dulcimer",
    "Drawbar Organ", "Percussive Organ", "Rock Organ", "Church Organ",
    "Reed Organ", "Accordion", "Harmonica", "Tango Accordion",
    "Acoustic Guitar (nylon)", "Acoustic Guitar (steel)", "Electric Guitar (jazz)", "Electric Guitar (clean)",
    "Electric Guitar (muted)", "Overdriven Guitar", "Distortion Guitar", "Guitar Harmonics",
    "Acoustic Bass", "Electric Bass (finger)", "Electric Bass (pick)", "Fretless Bass",
    "Slap Bass 1", "Slap Bass 2", "Synth Bass 1", "Synth Bass 2",
    "Violin", "Viola", "Cello", "Contrabass", "Tremolo Strings", "Pizzicato Strings", "Orchestral Harp", "Timpani",
    "String Ensemble 1", "String Ensemble 2", "Synth Strings 1", "Synth Strings 2",
    "Choir Aahs", "Voice Oohs", "Synth Voice", "Orchestra Hit",
    "Trumpet", "Trombone", "Tuba", "Muted Trumpet", "French Horn", "Brass Section", "Synth Brass 1", "Synth Brass 2",
    "Soprano Sax", "Alto Sax", "Tenor Sax", "Baritone Sax", "Oboe", "English Horn", "Bassoon", "Clarinet",
    "Piccolo", "Flute", "Recorder", "Pan Flute", "Blown Bottle", "Shakuhachi", "Whistle", "Ocarina",
    "Lead 1 (square)", "Lead 2 (sawtooth)", "Lead 3 (calliope)", "Lead 4 (chiff)",
    "Lead 5 (charang)", "Lead 6 (voice)", "Lead 7 (fifths)", "Lead 8 (bass + lead)",
    "Pad 1 (new age)", "Pad 2 (warm)", "Pad 3 (polysynth)", "Pad 4 (choir)",
    "Pad 5 (bowed)", "Pad 6 (metallic)", "Pad 7 (halo)", "Pad 8 (sweep)",
    "FX 1 (rain)", "FX 2 (soundtrack)", "FX 3 (crystal)", "FX 4 (atmosphere)",
    "FX 5 (brightness)", "FX 6 (goblins)", "FX 7 (echoes)", "FX 8 (sci-fi)",
    "Sitar", "Banjo", "Shamisen", "Koto", "Kalimba", "Bagpipe", "Fiddle", "Shanai",
    "Tinkle Bell", "Agogo", "Steel Drums", "Woodblock", "Taiko Drum", "Melodic Tom", "Synth Drum", "Reverse Cymbal",
    "Guitar Fret Noise", "Breath Noise", "Seashore", "Bird Tweet",
    "Telephone Ring", "Helicopter", "Applause", "Gunshot",
)

LEVEL_1_DRUMS = dict(enumerate((
    "Acoustic Bass Drum", "Bass Drum 1", "Side Stick", "Acoustic Snare", "Hand Clap", "Electric Snare",
    "Low Floor Tom", "Closed Hi-Hat", "High Floor Tom", "Pedal Hi-Hat", "Low Tom", "Open Hi-Hat", "Low-Mid Tom",
    "Hi-Mid Tom", "Crash Cymbal 1", "High Tom", "Ride Cymbal 1", "Chinese Cymbal", "Ride Bell", "Tambourine",
    "Splash Cymbal", "Cowbell", "Crash Cymbal 2", "Vibraslap", "Ride Cymbal 2", "Hi Bongo", "Low Bongo",
    "Mute Hi Conga", "Open Hi Conga", "Low Conga", "High Timbale", "Low Timbale", "High Agogo", "Low Agogo", "Cabasa",
    "Maracas", "Short Whistle", "Long Whistle", "Short Guiro", "Long Guiro", "Claves", "Hi Wood Block",
    "Low Wood Block", "Mute Cuica", "Open Cuica", "Mute Triangle", "Open Triangle",
), 35))

_STANDARD = {
    **dict(enumerate((
        "High Q", "Slap", "Scratch Push", "Scratch Pull", "Sticks", "Square Click", "Metronome Click", "Metronome Bell",
    ), 27)),
    **LEVEL_1_DRUMS,
    **dict(enumerate(("Shaker", "Jingle Bell", "Bell Tree", "Castanets", "Mute Surdo", "Open Surdo"), 82)),
}
_ORCHESTRA = {
    **_STANDARD,
    27: "Closed Hi-Hat", 28: "Pedal Hi-Hat", 29: "Open Hi-Hat", 30: "Ride Cymbal", 35: "Concert Bass Drum 2",
    36: "Concert Bass Drum 1", 38: "Concert Snare", 39: "Castanets", 40: "Concert Snare",
    **dict.fromkeys(range(41, 54), "Timpani"),
    57: "Concert Cymbal 2", 59: "Concert Cymbal 1", 88: "Applause",
}
_EFFECTS = dict(enumerate((
    "High Q", "Slap", "Scratch Push", "Scratch Pull", "Sticks", "Square Click", "Metronome Click", "Metronome Bell",
    "Guitar Fret Noise", "Cutting Noise Up", "Cutting Noise Down", "String Slap", "Flute Key Click", "Laughing",
    "Scream", "Punch", "Heart Beat", "Footsteps 1", "Footsteps 2", "Applause", "Door Creaking", "Door", "Scratch",
    "Wind Chimes", "Car Engine", "Car Stop", "Car Pass", "Car Crash", "Siren", "Train", "Jet Plane", "Helicopter",
    "Starship", "Gunshot", "Machine Gun", "Laser Gun", "Explosion", "Dog", "Horse Gallop", "Birds", "Rain", "Thunder",
    "Wind", "Seashore", "Stream", "Bubble",
), 39))
# fmt: on

# The kits of General MIDI 2, which are also those of GS, by program: the name, and the drum on each key.
KITS = {
    0: ("Standard", _STANDARD),
    8: ("Room", _STANDARD),
    16: ("Power", _STANDARD),
    24: ("Electronic", _STANDARD | {52: "Reverse Cymbal"}),
    25: ("Analog", _STANDARD),
    32: ("Jazz", _STANDARD),
    40: ("Brush", _STANDARD | {38: "Brush Tap", 39: "Brush Slap", 40: "Brush Swirl"}),
    48: ("Orchestra", _ORCHESTRA),
    56: ("SFX", _EFFECTS),
}


def kit_family(program: int) -> int:
    """The kit that stands for a program: itself, or the first of its group of eight, or else the standard kit."""
    return next(each for each in (program, program - program % 8, 0) if each in KITS)
