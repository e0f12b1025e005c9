"""One part: a slot of the instrument that listens on a channel and has its own controllers and notes."""

from typing import Any

from receiver.chart.tones import ToneList
from receiver.events import Note

_NULL = (127, 127)


class Part:
    """`values` holds every parameter of the chart's `[part]` table, as it travels in messages."""

    def __init__(self, index: int, name: str, values: dict[str, int], tones: ToneList) -> None:
        self.index = index
        self.name = name
        self.values = values
        self.notes: dict[int, Note] = {}  # by key; a key has one sounding note at most
        self.keys_down: dict[int, Note] = {}  # outlives a note that is stolen, cut or displaced in mono mode
        self.caught: set[int] = set()  # the keys that sostenuto holds
        self.unheard: set[int] = set()  # keys of the notes that have been at volume 0 since they began
        self.pressed: set[int] = set()  # keys with poly pressure above 0
        self.last_key: int | None = None
        self.glide_from: int | None = None
        self.number_kind = "rpn"  # which of the two was addressed last
        self.bank_waiting = False
        self.dropped: set[int] = set()  # keys that are down, but whose Note On started nothing
        self.tone = tones.of_part(values)  # what its next note will play
        self.missing_reported = False

    @property
    def channel(self) -> int | None:
        return self.values["channel"] or None

    @property
    def selected(self) -> tuple[str, int, int] | None:
        """What data entry would write: ("rpn" or "nrpn", MSB, LSB)."""
        kind = self.number_kind
        number = (self.values[f"{kind}_msb"], self.values[f"{kind}_lsb"])
        return None if number == _NULL else (kind, *number)

    def summary(self) -> dict[str, Any]:
        """The part as `trace --format json` gives it."""
        values = self.values
        levels = ("bank", "program", "volume", "pan", "expression", "modulation")
        return {
            "name": self.name,
            "channel": self.channel,
            "tone": self.tone.name,
            **{name: values[name] for name in levels},
            **{name: bool(values[name]) for name in ("hold", "sostenuto", "soft", "portamento", "mono", "drum")},
            "bend": values["bend"] - 8192,
            "bend_range": values["bend_range"],
        }
