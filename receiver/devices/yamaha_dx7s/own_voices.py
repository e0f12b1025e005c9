"""The voices in memory at first power-on, after the init voice. They are ours, not Yamaha's."""

from receiver.devices.yamaha_dx7s.layouts import ADDITIONAL, VOICE, VOICE_NAME

_COLUMNS = (
    *("output level", "coarse", "fine", "detune"),
    *(f"EG {kind} {stage}" for kind, stages in (("rate", "1234"), ("level", "123")) for stage in stages),
    *("velocity sensitivity", "rate scaling", "right depth"),
)

# One line for each of operators 1-6. The last column turns an operator down above C3, to keep high notes sweet.
#   level  ratio   detune  rates         levels      velocity, rate scaling, right depth
_VOICES: tuple[tuple[str, dict[str, int], str], ...] = (
    (
        "TINE PIANO",
        {"algorithm": 5, "feedback": 4},
        """
        99     1  0    8       96 30 22 62   99 85  0    2 3  0
        62    13  0    7       99 56 40 70   99 55  0    6 3 30
        99     1  0    7       94 27 20 60   99 90  0    2 3  0
        80     1  0    7       94 36 22 55   99 84  0    5 3 18
        92     1  0    4       94 28 20 60   99 90  0    1 3  0
        72     1  0   10       94 40 24 55   99 80  0    5 3 20""",
    ),
    (
        "ROUND BASS",
        {"algorithm": 16, "feedback": 5},
        """
        99     1  0    7       99 42 22 68   99 93  0    1 1  0
        78     1  0    7       99 48 24 60   99 85 50    3 1 25
        68     2  0    7       99 55 32 60   99 72  0    5 1 25
        56     1  0    7       99 60 35 60   99 70  0    2 1  0
        58     5  0    7       99 66 45 60   99 40  0    6 1 30
        62     1  0    7       99 62 45 60   99 50  0    3 1  0""",
    ),
    (
        "WARM BRASS",
        {"algorithm": 22, "feedback": 7, "LFO delay": 55, "LFO pitch depth": 5},
        """
        98     1  0    5       68 45 40 64   99 97 96    2 1  0
        80     1  0    5       54 42 35 58   99 95 93    2 1 12
        96     1  0    9       66 45 40 64   99 97 96    2 1  0
        97     1  0    7       67 45 40 64   99 97 96    2 1  0
        88     2  0    8       64 45 40 64   99 96 94    2 1  0
        80     1  0    7       52 42 35 58   99 96 94    2 1 10""",
    ),
    (
        "SOFT BOWS",
        {
            "algorithm": 2,
            "feedback": 7,
            "oscillator key sync": 0,
            "LFO speed": 32,
            "LFO delay": 50,
            "LFO pitch depth": 9,
        },
        """
        99     1  0    4       47 30 30 48   99 98 97    2 1  0
        78     1  0    4       70 30 30 30   99 98 96    1 1 10
        97     1  0   10       45 30 30 47   99 98 97    2 1  0
        75     1  0   10       70 30 30 30   99 98 96    1 1 10
        66     3  0   11       70 30 30 30   99 96 94    1 1 20
        52     7  0    8       70 40 30 30   99 90 86    1 1 30""",
    ),
    (
        "DRAWBARS",
        {"algorithm": 32, "feedback": 0, "oscillator key sync": 0, "LFO speed": 40, "LFO pitch depth": 4},
        """
        99     0  0    7       90 99 99 80   99 99 99    0 0  0
        99     1  0    8       90 99 99 80   99 99 99    0 0  0
        97     1 50    6       90 99 99 80   99 99 99    0 0  0
        94     2  0    8       90 99 99 80   99 99 99    0 0  0
        86     4  0    7       90 99 99 80   99 99 99    0 0  0
        99     3  0    7       99 56 50 80   99 60  0    2 1  0""",
    ),
    (
        "GLASS BELL",
        {"algorithm": 5, "feedback": 2},
        """
        99     1  0    7       99 34 28 34   99 80  0    2 2  0
        76     2 75    7       99 30 24 28   99 78  0    3 2 18
        96     2  0    9       99 38 30 36   99 75  0    2 2  0
        70     5 41    7       99 38 30 32   99 65  0    4 2 25
        90     1  0    3       99 30 26 32   99 85  0    2 2  0
        58     7  0    7       99 55 40 45   99 40  0    5 2 25""",
    ),
    (
        "WOOD BARS",
        {"algorithm": 5, "feedback": 0},
        """
        99     1  0    7       95 42 42 46   99 80  0    2 3  0
        70     3  0    7       99 64 55 60   99 45  0    5 3 20
        99     1  0    7       95 44 44 48   99 80  0    2 3  0
        62     9  0    7       99 76 70 70   99 20  0    6 3 30
        90     4  0    7       97 54 52 56   99 65  0    4 3 15
        50     2 27    7       99 78 70 70   99 20  0    4 3  0""",
    ),
    (
        "AIRY FLUTE",
        {"algorithm": 1, "feedback": 7, "LFO speed": 31, "LFO delay": 58, "LFO pitch depth": 7},
        """
        99     1  0    7       60 40 40 62   99 98 98    2 1  0
        66     1  0    7       66 48 40 55   99 94 93    3 1 12
        62     1  0    7       70 56 40 66   99 84 80    3 1  0
        64     1  0    7       99 99 99 40   99 99 99    0 0  0
        80     3 13    7       99 99 99 40   99 99 99    0 0  0
        99     5 37    7       99 99 99 40   99 99 99    0 0  0""",
    ),
)


def own_voices() -> list[tuple[bytes, bytes]]:
    """Each voice with its additional data, in which the wheel and aftertouch give vibrato."""
    additional = bytearray(ADDITIONAL.initial)
    additional[ADDITIONAL.index["wheel pitch modulation"]] = 35
    additional[ADDITIONAL.index["aftertouch pitch modulation"]] = 20
    voices = []
    for name, common, table in _VOICES:
        values = {"LFO wave": 4, "LFO key sync": 0, **common, "algorithm": common["algorithm"] - 1}
        for number, line in enumerate(table.strip().splitlines(), 1):
            values |= {f"OP{number} {column}": int(word) for column, word in zip(_COLUMNS, line.split(), strict=True)}
        voice = bytearray(values.get(field.name, field.initial) for field in VOICE.fields)
        voice[VOICE_NAME] = name.ljust(10).encode()
        voices.append((bytes(voice), bytes(additional)))
    return voices
