"""The registry of the parameter names that mean something to the engine or to the sound.

A chart may store any other name too. Code uses these constants, never the text, so that a misspelling fails mypy.
`table` gives the table in docs/charts.md, and a test checks that they agree.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

Scope = Literal["settings", "system", "part", "drum"]
SCOPES: tuple[Scope, ...] = ("settings", "system", "part", "drum")
LARGEST = 1 << 21


class Meaning(NamedTuple):
    """One name of the registry."""

    scope: Scope
    about: str
    neutral: int | None  # what a device without the row acts on. None: the feature is absent
    low: int
    high: int
    unit: str  # if given, the value is read through its row's `zero` and `scale`, so the chart chooses the range
    enforced: bool  # a chart may only narrow the range
    family: str  # the name under which the docs list a set of similar rows


REGISTRY: dict[str, Meaning] = {}
NEUTRAL_PART: dict[str, int] = {}  # the values that every part has, whether or not its chart has the row


def _add(
    scope: Scope,
    name: str,
    about: str,
    neutral: int | None = None,
    *,
    low: int = 0,
    high: int = 127,
    unit: str = "",
    enforced: bool = False,
    family: str = "",
) -> str:
    REGISTRY[name] = Meaning(scope, about, neutral, low, LARGEST if unit else high, unit, enforced, family)
    return name


def _every_part(name: str, about: str, neutral: int, high: int = 127) -> str:
    NEUTRAL_PART[name] = neutral
    return _add("part", name, about, neutral, high=high, enforced=True)


POLYPHONY = _add("settings", "polyphony", "Notes at once", 64, low=1, high=1024, enforced=True)
DEVICE_ID = _add("settings", "device_id", "SysEx device ID", 0x7F, enforced=True)
ANY_DEVICE_ID = _add("settings", "any_device_id", "Take SysEx whatever its device ID", 0, high=1)
DROP_EARLY_MESSAGES = _add("settings", "drop_early_messages", "Drop a message that breaks a pause", 0, high=1)
VOICE_RESERVE_TOTAL = _add("settings", "voice_reserve_total", "Limit on the sum of the voice reserves", high=1024)

MASTER_VOLUME = _add("system", "master_volume", "Level of all sound; its `max` is full level", high=16383)
SONG_VOLUME = _add("system", "song_volume", "A second level of all sound", high=16383)
MASTER_PAN = _add("system", "master_pan", "Position of all sound", 64)
MASTER_TUNE = _add("system", "master_tune", "Tuning of all notes", unit="cents")
MASTER_FINE_TUNE = _add("system", "master_fine_tune", "A second tuning of all notes", unit="cents")
MASTER_KEY_SHIFT = _add("system", "master_key_shift", "Transposes new notes, but not drums", unit="semitones")
MASTER_COARSE_TUNE = _add("system", "master_coarse_tune", "A second transposition", unit="semitones")
DSP_REVERB_SEND = _add("system", "dsp_reverb_send", "Reverb send of the parts that have `dsp` on", 0)
REVERB_CHARACTER = _add("system", "reverb_character", "0-2 rooms, 3-4 halls, 5 plate, 6-7 delays", 4)
REVERB_LEVEL = _add("system", "reverb_level", "Reverb return level", 64)
REVERB_TIME = _add("system", "reverb_time", "Reverb length", 64)
REVERB_FEEDBACK = _add("system", "reverb_feedback", "Feedback of the two delays", 0)
REVERB_PRE_LPF = _add("system", "reverb_pre_lpf", "Low-pass before the reverb", 0, high=7)
CHORUS_LEVEL = _add("system", "chorus_level", "Chorus return level", 64)
CHORUS_FEEDBACK = _add("system", "chorus_feedback", "Chorus feedback", 8)
CHORUS_DELAY = _add("system", "chorus_delay", "Chorus delay", 80)
CHORUS_RATE = _add("system", "chorus_rate", "Chorus rate", 3)
CHORUS_DEPTH = _add("system", "chorus_depth", "Chorus depth", 19)
CHORUS_PRE_LPF = _add("system", "chorus_pre_lpf", "Low-pass before the chorus", 0, high=7)
CHORUS_TO_REVERB = _add("system", "chorus_to_reverb", "Send from the chorus to the reverb", 0)

CHANNEL = _every_part("channel", "Receive channel; 0 is off", 0, 16)
OMNI = _every_part("omni", "Receive every channel", 0)
DRUM = _every_part("drum", "0 for a melodic part, else its drum map", 0, 16)
MONO = _every_part("mono", "One note at a time", 0)
KEY_LOW = _every_part("key_low", "Lowest key that plays", 0)
KEY_HIGH = _every_part("key_high", "Highest key that plays", 127)
ASSIGN_MODE = _every_part("assign_mode", "0: a key struck again cuts its earlier sound", 1)
VOICE_RESERVE = _every_part("voice_reserve", "Voices that other parts cannot steal", 0)
PROGRAM = _every_part("program", "Program of the present tone", 0)
BANK = _every_part("bank", "Bank MSB of the present tone", 0)
BANK_MSB = _every_part("bank_msb", "Bank MSB that waits for Program Change", 0)
BANK_LSB = _add("part", "bank_lsb", "Bank LSB of the present tone", 0)
BANK_LSB_WAITING = _add("part", "bank_lsb_waiting", "Bank LSB that waits for Program Change", 0)
RX_BANK_SELECT_LSB = _add("part", "rx_bank_select_lsb", "Off: the bank LSB counts as 0", 1, high=1)
HOLD = _every_part("hold", "Sustain pedal", 0)
SOSTENUTO = _every_part("sostenuto", "Sostenuto pedal", 0)
SOFT = _every_part("soft", "Soft pedal", 0)
PORTAMENTO = _every_part("portamento", "Glide from the last key", 0)
PORTAMENTO_TIME = _add("part", "portamento_time", "Length of a glide, from 5 ms to 5 s", 0)
RPN_MSB = _every_part("rpn_msb", "Selected RPN, MSB", 127)
RPN_LSB = _every_part("rpn_lsb", "Selected RPN, LSB", 127)
NRPN_MSB = _every_part("nrpn_msb", "Selected NRPN, MSB", 127)
NRPN_LSB = _every_part("nrpn_lsb", "Selected NRPN, LSB", 127)
VOLUME = _every_part("volume", "Level", 127)
EXPRESSION = _every_part("expression", "A second level", 127)
PAN = _every_part("pan", "Position", 64)
RANDOM_PAN = _add("part", "random_pan", "Each note has its own position; SysEx pan 0 switches it on", 0, high=1)
REVERB_SEND = _add("part", "reverb_send", "Reverb send", 0)
CHORUS_SEND = _add("part", "chorus_send", "Chorus send", 0)
DSP = _add("part", "dsp", "An insert effect, which sounds as a chorus", 0, high=1)
VELOCITY_DEPTH = _add("part", "velocity_depth", "Scales velocity", 64)
VELOCITY_OFFSET = _add("part", "velocity_offset", "Shifts velocity", 64)
BEND = _every_part("bend", "Pitch bend", 8192, 16383)
BEND_RANGE = _every_part("bend_range", "Semitones at full bend", 2)
KEY_SHIFT = _add("part", "key_shift", "Transposes new notes", unit="semitones")
COARSE_TUNE = _add("part", "coarse_tune", "A second transposition", unit="semitones")
FINE_TUNE = _add("part", "fine_tune", "Tuning", unit="cents")
PITCH_OFFSET = _add("part", "pitch_offset", "Added to each note's frequency", unit="Hz")
SCALE_TUNE = tuple(
    _add("part", f"scale_tune_{name}", "Tuning of each note; `items` C to B", unit="cents", family="scale_tune")
    for name in ("c", "c_sharp", "d", "d_sharp", "e", "f", "f_sharp", "g", "g_sharp", "a", "a_sharp", "b")
)
MODULATION = _every_part("modulation", "Modulation wheel; with no routing it gives vibrato", 0)
MODULATION_RANGE = _add("part", "modulation_range", "Vibrato depth at full modulation", unit="cents")
PRESSURE = _every_part("pressure", "Channel pressure", 0)
KEY_PRESSURE = _every_part("key_pressure", "Written by a reset: the pressure on every key", 0)
CC1 = _add("part", "cc1", "First assignable controller", 0)
CC2 = _add("part", "cc2", "Second assignable controller", 0)
CC1_NUMBER = _add("part", "cc1_number", "The controller number that writes `cc1`")
CC2_NUMBER = _add("part", "cc2_number", "The controller number that writes `cc2`")

# For each offset from the tone's own value: the name, and a second name whose value is added to it.
SHAPES = {
    name: (
        _add("part", name, f"Offset of the tone's {name.replace('_', ' ')}", 64),
        _add(
            "part",
            f"cc_{name}",
            "A second offset for any `Offset` row, such as `cc_cutoff`; the two are added",
            64,
            family="cc_OFFSET",
        ),
    )
    for name in (
        *("cutoff", "resonance", "attack", "decay", "release"),
        *("vibrato_rate", "vibrato_depth", "vibrato_delay"),
    )
}

_DESTINATIONS = {"pitch": "semitones", "cutoff": "cents", "amplitude": "%"} | {
    f"lfo{number}_{what}": unit
    for number in (1, 2)
    for what, unit in (("rate", "Hz"), ("pitch", "cents"), ("cutoff", "cents"), ("amplitude", "%"))
}
# For each control, one name for each destination, in the order above.
ROUTES = {
    control: tuple(
        _add("part", f"{control}_to_{to}", "What a control does at its top", unit=unit, family=f"CONTROL_to_{to}")
        for to, unit in _DESTINATIONS.items()
    )
    for control in (MODULATION, BEND, PRESSURE, KEY_PRESSURE, CC1, CC2)
}
MODULATION_TO_VIBRATO = ROUTES[MODULATION][4]

DRUM_PITCH = _add("drum", "drum_pitch", "The key whose pitch the drum is moved to")
DRUM_TUNE = _add("drum", "drum_tune", "Added to the drum's pitch", unit="semitones")
DRUM_LEVEL = _add("drum", "drum_level", "Level", 127)
DRUM_GAIN = _add("drum", "drum_gain", "A factor on the level; 64 is 1", 64)
DRUM_PAN = _add("drum", "drum_pan", "Position, in place of the kit's; 0 is random if it has a label")
DRUM_REVERB = _add("drum", "drum_reverb", "A factor on the part's reverb send", 127)
DRUM_CHORUS = _add("drum", "drum_chorus", "A factor on the part's chorus send", 127)
DRUM_GROUP = _add("drum", "drum_group", "Drums of one group cut each other; 0 is none")
DRUM_RX_NOTE_ON = _add("drum", "drum_rx_note_on", "The drum takes Note On", 1, high=1)
DRUM_RX_NOTE_OFF = _add("drum", "drum_rx_note_off", "The drum takes Note Off", 0, high=1)


def table() -> list[str]:
    """The registry as the rows of a Markdown table."""
    rows = {}
    for name, meaning in REGISTRY.items():
        span = meaning.unit or f"{meaning.low}-{meaning.high}"
        neutral = 0 if meaning.unit else "none" if meaning.neutral is None else meaning.neutral
        shown = meaning.family or name
        rows[shown] = f"| `[{meaning.scope}]` | `{shown}` | {meaning.about} | {span} | {neutral} |"
    return list(rows.values())


def value(values: Mapping[str, int], name: str) -> int:
    """A stored value, or the neutral one on a device that lacks it."""
    return values.get(name, REGISTRY[name].neutral or 0)


def bounds(name: str) -> tuple[int, int]:
    """The widest range that a chart may give a parameter."""
    meaning = REGISTRY.get(name)
    return (meaning.low, meaning.high) if meaning and meaning.enforced else (0, LARGEST)
