"""One part: a slot of the instrument that listens on a channel and has its own controllers and notes."""

from typing import Any, Literal

from receiver.chart import known
from receiver.chart.tones import ToneList
from receiver.events import Note
from receiver.wire.names import BEND_CENTRE

NumberKind = Literal["rpn", "nrpn"]
NUMBER_NAMES: dict[NumberKind, tuple[str, str]] = {
    "rpn": (known.RPN_MSB, known.RPN_LSB),
    "nrpn": (known.NRPN_MSB, known.NRPN_LSB),
}
_NULL = (127, 127)


class Part:
    """One part's state. `values` holds each parameter of the chart's `[part]` table, as the number in a message."""

    def __init__(self, index: int, name: str, values: dict[str, int], tones: ToneList) -> None:
        self.index = index
        self.name = name
        self.values = values
        self.notes: dict[int, Note] = {}  # by key; a key has one sounding note at most
        self.keys_down: dict[int, Note] = {}  # a key stays here after its note is stolen, cut or replaced
        self.caught: set[int] = set()  # the keys that sostenuto holds
        self.unheard: set[int] = set()  # keys of the notes that have been at volume 0 since they began
        self.pressed: set[int] = set()  # keys with poly pressure above 0
        self.last_key: int | None = None
        self.glide_from: int | None = None
        self.number_kind: NumberKind = "rpn"  # which of the two was addressed last
        self.bank_waiting = False
        self.dropped: set[int] = set()  # keys that are down, but whose Note On started nothing
        self.tone = tones.of_part(values)  # what its next note will play
        self.missing_reported = False
        self.drums_by_bank = False  # a bank has made it a drum part
        self.muted_by = ""  # the parameter that keeps its notes from being heard, if one does
        self.silenced_by = ""  # set by a firmware: a controller that must be raised before the tone is heard

    @property
    def channel(self) -> int | None:
        return self.values[known.CHANNEL] or None

    @property
    def selected(self) -> tuple[NumberKind, int, int] | None:
        """What data entry would write: ("rpn" or "nrpn", MSB, LSB)."""
        msb, lsb = NUMBER_NAMES[self.number_kind]
        number = (self.values[msb], self.values[lsb])
        return None if number == _NULL else (self.number_kind, *number)

    def summary(self) -> dict[str, Any]:
        """The part as `trace --format json` gives it."""
        values = self.values
        levels = (known.BANK, known.PROGRAM, known.VOLUME, known.PAN, known.EXPRESSION, known.MODULATION)
        return {
            "name": self.name,
            "channel": self.channel,
            "tone": self.tone.name,
            **{name: values[name] for name in levels},
            **{
                name: bool(values[name])
                for name in (known.HOLD, known.SOSTENUTO, known.SOFT, known.PORTAMENTO, known.MONO, known.DRUM)
            },
            "bend": values[known.BEND] - BEND_CENTRE,
            "bend_range": values[known.BEND_RANGE],
        }
