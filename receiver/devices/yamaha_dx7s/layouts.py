"""What each byte of a voice, of its additional data and of a performance means, and how banks pack them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

OPERATORS = range(6, 0, -1)  # the order in which every format lists them
_CHARACTERS = {92: "¥", 126: "→", 127: "←"}


class Field(NamedTuple):
    name: str
    high: int = 99
    initial: int = 0
    byte: int = 0  # in the packed form
    shift: int = 0
    labels: Sequence[str] = ()  # of the lowest values
    zero: int = 0
    low: int = 0

    def clamp(self, value: int) -> int:
        return min(max(value, self.low), self.high)

    def show(self, value: int) -> str:
        if value < len(self.labels):
            return self.labels[value]
        return f"{value - self.zero:+}" if 0 < self.zero != value else str(value - self.zero)


class Layout:
    """Fields in the order of the unpacked dump."""

    def __init__(self, fields: Iterable[Field], packed_size: int = 0) -> None:
        self.fields = tuple(fields)
        self.packed_size = packed_size
        self.initial = bytes(field.initial for field in self.fields)
        self.index = {field.name: index for index, field in enumerate(self.fields)}

    def clamp(self, data: Iterable[int]) -> bytes:
        return bytes(field.clamp(value) for field, value in zip(self.fields, data, strict=True))

    def pack(self, data: bytes) -> bytes:
        packed = bytearray(self.packed_size)
        for field, value in zip(self.fields, data, strict=True):
            packed[field.byte] |= value << field.shift
        return bytes(packed)

    def unpack(self, packed: bytes) -> bytes:
        """The unpacked form. Real banks have stray bits, which are dropped, and high values, which are clamped."""
        masks = (127 if field.high > 31 else (1 << field.high.bit_length()) - 1 for field in self.fields)
        return self.clamp(packed[f.byte] >> f.shift & mask for f, mask in zip(self.fields, masks, strict=True))


def text(data: bytes) -> str:
    """A name as the display shows it."""
    return "".join(_CHARACTERS.get(code, chr(max(code, 32))) for code in data).strip()


def choice(name: str, labels: str, initial: int = 0, byte: int = 0, shift: int = 0) -> Field:
    words = labels.split(", ")
    return Field(name, len(words) - 1, initial, byte, shift, words)


def _name(title: str, initial: str, byte: int = 0) -> list[Field]:
    labels = [repr(text(bytes([code])) or " ") for code in range(128)]
    return [Field(f"{title} character {n + 1}", 127, ord(each), byte + n, 0, labels) for n, each in enumerate(initial)]


def _four(name: str, initial: Sequence[int], byte: int = 0) -> list[Field]:
    return [Field(f"{name} {stage + 1}", 99, value, byte + stage) for stage, value in enumerate(initial)]


def _operator(number: int) -> list[Field]:
    curves = "-LIN, -EXP, +EXP, +LIN"
    fields = [
        *_four("EG rate", (99, 99, 99, 99), 0),
        *_four("EG level", (99, 99, 99, 0), 4),
        Field("break point", 99, 39, 8),
        Field("left depth", 99, 0, 9),
        Field("right depth", 99, 0, 10),
        choice("left curve", curves, 0, 11),
        choice("right curve", curves, 0, 11, 2),
        Field("rate scaling", 7, 0, 12),
        Field("amplitude modulation sensitivity", 3, 0, 13),
        Field("velocity sensitivity", 7, 0, 13, 2),
        Field("output level", 99, 99 if number == 1 else 0, 14),
        choice("frequency mode", "ratio, fixed", 0, 15),
        Field("coarse", 31, 1, 15, 1),
        Field("fine", 99, 0, 16),
        Field("detune", 14, 7, 12, 3, zero=7),
    ]
    return [field._replace(name=f"OP{number} {field.name}", byte=17 * (6 - number) + field.byte) for field in fields]


def _controller(name: str, byte: int, *last: str) -> list[Field]:
    fields = [Field(f"{name} {target}") for target in ("pitch modulation", "amplitude modulation", "EG bias", *last)]
    if last == ("pitch bias",):
        fields[-1] = fields[-1]._replace(high=100, initial=50, zero=50)
    return [field._replace(byte=byte + offset) for offset, field in enumerate(fields)]


VOICE = Layout(
    [
        *(field for number in OPERATORS for field in _operator(number)),
        *_four("pitch EG rate", (99,) * 4, 102),
        *_four("pitch EG level", (50,) * 4, 106),
        Field("algorithm", 31, 0, 110, zero=-1),
        Field("feedback", 7, 0, 111),
        choice("oscillator key sync", "off, on", 1, 111, 3),
        Field("LFO speed", 99, 35, 112),
        Field("LFO delay", 99, 0, 113),
        Field("LFO pitch depth", 99, 0, 114),
        Field("LFO amplitude depth", 99, 0, 115),
        choice("LFO key sync", "off, on", 1, 116),
        choice("LFO wave", "triangle, saw down, saw up, square, sine, sample and hold", 0, 116, 1),
        Field("pitch modulation sensitivity", 7, 3, 116, 4),
        Field("transpose", 48, 24, 117, zero=24),
        *_name("voice name", "INIT VOICE", 118),
    ],
    128,
)
VOICE_NAME = slice(145, 155)

# Voice parameters 155 and 156, which no dump holds.
_SWITCHED_ON = [" ".join(str(n) for n in range(1, 7) if bits >> 6 - n & 1) or "none" for bits in range(64)]
SWITCHES = Layout(
    [Field("operators on", 63, 63, labels=_SWITCHED_ON), choice("operator selected", "OP6, OP5, OP4, OP3, OP2, OP1")]
)

ADDITIONAL = Layout(
    [
        *(choice(f"OP{number} scaling mode", "normal, fractional", 0, 0, 6 - number) for number in OPERATORS),
        *(Field(f"OP{n} amplitude modulation sensitivity", 7, 0, 1 + (6 - n) // 2, n % 2 * 3) for n in OPERATORS),
        choice("pitch EG range", "8 octaves, 2 octaves, 1 octave, 1/2 octave", 0, 4),
        choice("LFO mode", "single, multi", 0, 4, 2),
        choice("pitch EG velocity", "off, on", 0, 4, 3),
        choice("key mode", "poly, mono, unison poly, unison mono", 0, 5),
        Field("pitch bend range", 12, 2, 5, 2),
        Field("pitch bend step", 12, 0, 6),
        choice("pitch bend mode", "all notes, lowest note, highest note, keys that are down", 0, 6, 4),
        Field("random pitch", 7, 0, 4, 4),
        choice("portamento mode", "retain or fingered, follow or full time", 0, 7),
        Field("portamento step", 12, 0, 7, 1),
        Field("portamento time", 99, 0, 8),
        *_controller("wheel", 9),
        *_controller("foot 1", 12, "volume"),
        *_controller("breath", 16, "pitch bias"),
        *_controller("aftertouch", 20, "pitch bias"),
        Field("pitch EG rate scaling", 7, 0, 24),
        *_controller("foot 2", 26, "volume"),
        *_controller("MIDI IN control", 30, "volume"),
        Field("unison detune", 7, 0, 34),
        choice("foot 1 as slider 1", "off, on", 0, 34, 3),
    ],
    35,
)
ADDITIONAL_NUMBERS = (*range(39), *range(64, 74))  # of the fields, in a parameter change

_STAGES = range(1, 5)
_PER_OPERATOR = (
    *("coarse", "fine", "detune"),
    *(f"EG {kind} {stage}" for kind in ("rate", "level") for stage in _STAGES),
    *("velocity sensitivity", "amplitude modulation sensitivity", "output level"),
)
SLIDER_TARGETS = (
    "nothing",
    *["total volume"] * 4,
    *("algorithm", "feedback", "LFO wave", "LFO speed", "LFO delay", "pitch modulation sensitivity"),
    *("LFO pitch depth", "LFO amplitude depth"),
    *(f"pitch EG {kind} {stage}" for kind in ("rate", "level") for stage in _STAGES),
    "portamento time",
    *(f"OP{number} {name}" for name in _PER_OPERATOR for number in range(1, 7)),
)
VOICE_SLOTS = [f"{place} {number}" for place in ("internal", "cartridge") for number in range(1, 65)]
TUNING_NAMES = (
    *("equal", "pure major", "pure minor", "mean tone", "Pythagorean", "Werckmeister", "Kirnberger"),
    *("Vallotti and Young", "quarter-shifted equal", "quarter tone", "eighth tone", "user 1", "user 2"),
    *(f"cartridge {number}" for number in range(1, 64)),
)


def unused(name: str, high: int, initial: int = 0, low: int = 0) -> Field:
    return Field(f"{name} (DX7II only)", high, initial, low=low)


PERFORMANCE = Layout(
    [
        unused("play mode", 2),
        Field("voice", 127, labels=VOICE_SLOTS),
        unused("voice B", 127),
        Field("tuning", 75, labels=TUNING_NAMES),
        choice("tuning key", "C, C#, D, D#, E, F, F#, G, G#, A, A#, B"),
        unused("tuning switches", 3, 1),
        unused("dual detune", 7),
        unused("split point", 127, 60),
        choice("EG forced damp", "off, on"),
        unused("sustain switches", 3, 1),
        choice("foot switch", "sustain, portamento, key hold, soft", 1),
        unused("foot switch switches", 3, 1),
        Field("soft pedal range", 7),
        Field("key shift", 48, 24, zero=24),
        unused("key shift B", 48, 24),
        unused("balance", 100, 50),
        Field("total volume", 99, 99),
        *(Field(f"slider {number}", 105, labels=SLIDER_TARGETS) for number in (1, 2)),
        unused("slider switches", 15, 5),
        unused("pan mode", 3, 1),
        unused("pan range", 99),
        unused("pan source", 2),
        *(unused(f"pan EG rate {stage}", 99, 99) for stage in _STAGES),
        *(unused(f"pan EG level {stage}", 99, 50) for stage in _STAGES),
        *_name("name", "INIT PERF".ljust(20)),
    ]
)
PERFORMANCE_NAME = slice(31, 51)
FORCED_ON_LOAD = (0, 5, 9, 11, 19)  # performance fields that go back to their initial values

SCALING_GROUPS = 41  # for each operator: an offset, then 40 groups of keys


def scaling_group(key: int) -> int:
    return max(1, (key - 7) // 3)


def scaling_offset(value: int) -> int:
    return value - 128 if value >= 128 else -value
