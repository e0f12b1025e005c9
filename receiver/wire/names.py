"""What the MIDI standard calls things, whatever a device makes of them."""

from collections.abc import Iterable

BEND_CENTRE = 8192
PITCH_CLASSES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
KEY_NAMES = tuple(f"{PITCH_CLASSES[key % 12]}{key // 12 - 1}" for key in range(128))  # key 60 is C4

# mido's vocabulary, plus the four status bytes that the standard leaves undefined.
KINDS = {
    0x80: "note_off",
    0x90: "note_on",
    0xA0: "polytouch",
    0xB0: "control_change",
    0xC0: "program_change",
    0xD0: "aftertouch",
    0xE0: "pitchwheel",
    0xF0: "sysex",
    0xF1: "quarter_frame",
    0xF2: "songpos",
    0xF3: "song_select",
    0xF6: "tune_request",
    0xF8: "clock",
    0xFA: "start",
    0xFB: "continue",
    0xFC: "stop",
    0xFE: "active_sensing",
    0xFF: "reset",
}
TITLES = {
    "note_off": "Note Off",
    "note_on": "Note On",
    "polytouch": "Poly Pressure",
    "control_change": "Control Change",
    "program_change": "Program Change",
    "aftertouch": "Channel Pressure",
    "pitchwheel": "Pitch Bend",
    "sysex": "SysEx",
    "quarter_frame": "Time Code Quarter Frame",
    "songpos": "Song Position",
    "song_select": "Song Select",
    "tune_request": "Tune Request",
    "clock": "Clock",
    "start": "Start",
    "continue": "Continue",
    "stop": "Stop",
    "active_sensing": "Active Sensing",
    "reset": "System Reset",
    "undefined": "Undefined Status",
}
CONTROLLERS = {
    0: "Bank Select MSB",
    1: "Modulation",
    2: "Breath",
    4: "Foot Controller",
    5: "Portamento Time",
    6: "Data Entry MSB",
    7: "Volume",
    8: "Balance",
    10: "Pan",
    11: "Expression",
    32: "Bank Select LSB",
    38: "Data Entry LSB",
    64: "Hold 1",
    65: "Portamento",
    66: "Sostenuto",
    67: "Soft",
    68: "Legato",
    69: "Hold 2",
    71: "Resonance",
    72: "Release Time",
    73: "Attack Time",
    74: "Brightness",
    75: "Decay Time",
    76: "Vibrato Rate",
    77: "Vibrato Depth",
    78: "Vibrato Delay",
    84: "Portamento Control",
    91: "Reverb Send",
    92: "Tremolo Depth",
    93: "Chorus Send",
    94: "Celeste Depth",
    95: "Phaser Depth",
    96: "Data Increment",
    97: "Data Decrement",
    98: "NRPN LSB",
    99: "NRPN MSB",
    100: "RPN LSB",
    101: "RPN MSB",
    120: "All Sound Off",
    121: "Reset All Controllers",
    122: "Local Control",
    123: "All Notes Off",
    124: "Omni Off",
    125: "Omni On",
    126: "Mono On",
    127: "Poly On",
}
MAKERS = {0x40: "Kawai", 0x41: "Roland", 0x42: "Korg", 0x43: "Yamaha", 0x44: "Casio", 0x7D: "non-commercial"}


def hex_text(data: bytes, most: int | None = None) -> str:
    """Bytes as "90 3C 64". With `most`, a longer message keeps its head and its last two bytes."""
    if most is not None and len(data) > most:
        return f"{hex_text(data[: most - 3])} .. {hex_text(data[-2:])}"
    return data.hex(" ").upper()


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def listed(items: Iterable[object]) -> str:
    """Such as "1, 2 and 5"."""
    words = list(map(str, items))
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def bend_semitones(bend: int, bend_range: int) -> float:
    return (bend - BEND_CENTRE) / BEND_CENTRE * bend_range


def kind_of(data: bytes) -> str:
    return KINDS.get(data[0] if data[0] >= 0xF0 else data[0] & 0xF0, "undefined")


def channel_of(data: bytes) -> int | None:
    return (data[0] & 0x0F) + 1 if 0x80 <= data[0] < 0xF0 else None


def controller_name(number: int) -> str:
    return f"{CONTROLLERS[number]} (CC {number})" if number in CONTROLLERS else f"CC {number}"
