"""A device's tones and drum kits, and the rules by which a bank and a program choose one."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from receiver.chart import known
from receiver.chart.source import Source, weakest
from receiver.wire import general_midi

Missing = Literal["variation", "capital", "sub-capital", "last-bank", "last-tone", "silence"]
MISSING_TONE: Mapping[Missing, str] = {
    "variation": "is taken as a variation of the General MIDI tone",
    "capital": "falls back to the capital tone",
    "sub-capital": "falls back to the first of its group of eight, or else to the capital tone",
    "last-bank": "is taken from the last bank that existed, or else falls back to the capital tone",
    "last-tone": "leaves the last tone in place",
    "silence": "is silent",
}
PartKind = Literal["unchanged", "drums", "melodic", "melodic-if-listed"]
UNLISTED = Source("General MIDI's names", "assumed", "The device's own list is not known")
_GM2_MELODIC_BANK = 121


class ToneNumber(NamedTuple):
    """What selects a tone: CC 0, CC 32 and Program Change, each 0-127."""

    msb: int
    lsb: int
    program: int

    def __str__(self) -> str:
        return f"program {self.program} of bank {self.msb}" + (f"/{self.lsb}" if self.lsb else "")


class Drum(NamedTuple):
    """One key of a kit. `gm_kit` and `gm_key` are the nearest drum of General MIDI 2, which is what a synth plays."""

    name: str
    gm_kit: int
    gm_key: int


@dataclass(frozen=True, slots=True)
class Tone:
    """A melodic tone or a drum kit, as a part plays it."""

    name: str
    number: ToneNumber  # of the tone that sounds
    asked: ToneNumber  # what was selected
    gm_program: int  # the nearest General MIDI program; for a kit, the nearest kit's
    variation: int = 0  # of that program; 0 is its main tone
    is_kit: bool = False
    missing: bool = False  # the device lacks what was selected, and this plays in its place
    silent: bool = False  # it is missing, and nothing plays in its place
    source: Source = field(default=UNLISTED, compare=False)
    drums: Mapping[int, Drum] = field(default_factory=dict, compare=False, repr=False)  # by key


class BankRule(NamedTuple):
    """What the banks of a span of MSBs do."""

    msbs: range
    source: Source
    part: PartKind = "unchanged"  # what a Program Change in this bank makes of the part
    drum_map: int = 1  # for a part that becomes a drum part. 0: the part's own number
    uses_lsb: bool = True
    missing: Missing = "variation"
    missing_kit: Missing = "variation"
    only_if: tuple[tuple[str, int], ...] = ()  # system values without which `part` does not apply


def general_midi_tone(number: ToneNumber, *, kit: bool = False, source: Source = UNLISTED) -> Tone:
    """What General MIDI calls a program. Any bank is taken as a variation of it."""
    msb, lsb, program = number
    if not kit:
        variation = lsb if msb == _GM2_MELODIC_BANK else msb
        return Tone(general_midi.PROGRAM_NAMES[program], number, number, program, variation, source=source)
    name, keys = general_midi.KITS[general_midi.kit_family(program)]
    drums = {key: Drum(drum, program, key) for key, drum in keys.items()}
    return Tone(f"{name} Kit", number, number, program, is_kit=True, source=source, drums=drums)


DEFAULT_TONE = general_midi_tone(ToneNumber(0, 0, 0))


class ToneList:
    """A chart's `[tones]`, `[kits]` and `[banks]`. Iterating gives the listed tones and kits."""

    def __init__(
        self, listed: Iterable[Tone], rules: Sequence[BankRule], capital: ToneNumber, capital_kit: ToneNumber
    ) -> None:
        self._listed = {(tone.is_kit, tone.number): tone for tone in listed}
        self._banks = {(kit, number[:2]) for kit, number in self._listed}
        self._capitals = {False: capital, True: capital_kit}
        self.rules = rules
        self._by_msb = [BankRule(range(128), UNLISTED)] * 128
        for rule in sorted(rules, key=lambda rule: -len(rule.msbs)):  # the narrowest span wins
            for msb in rule.msbs:
                self._by_msb[msb] = rule

    def __iter__(self) -> Iterator[Tone]:
        return iter(self._listed.values())

    @property
    def is_complete(self) -> bool:
        """Whether the list has all of the device's tones, so that a tone can be missing."""
        return self._by_msb[0].missing != "variation"

    def bank(self, msb: int) -> BankRule:
        return self._by_msb[msb]

    def part_kind(self, number: ToneNumber) -> PartKind:
        """What selecting this number makes of a part: "drums", "melodic" or "unchanged"."""
        kind = self._by_msb[number.msb].part
        if kind == "melodic-if-listed":
            return "melodic" if (False, number) in self._listed else "unchanged"
        return kind

    def capital_bank(self, *, kit: bool) -> int:
        """The MSB of the main tones, or of the kits."""
        return self._capitals[kit].msb

    def find(self, number: ToneNumber, *, kit: bool = False) -> Tone | None:
        """The tone or kit that this number selects. None if the device lacks it."""
        tone = self.choose(number, kit=kit)
        return None if tone.missing else tone

    def nearest(self, wanted: Tone) -> Tone:
        """The tone of this device that is most like another device's. Its `number` selects it."""
        alike = [
            tone
            for tone in self
            if (tone.is_kit, tone.gm_program) == (wanted.is_kit, wanted.gm_program)
            and tone.name.casefold() == wanted.name.casefold()
        ]
        program = general_midi.kit_family(wanted.gm_program) if wanted.is_kit else wanted.gm_program
        return alike[0] if alike else self._capital(program, wanted.is_kit)

    def of_part(self, values: Mapping[str, int], last: Tone | None = None) -> Tone:
        """The tone that a part with these values plays."""
        number = ToneNumber(values[known.BANK], values.get(known.BANK_LSB, 0), values[known.PROGRAM])
        return self.choose(number, kit=bool(values[known.DRUM]), last=last)

    def choose(self, asked: ToneNumber, *, kit: bool = False, last: Tone | None = None) -> Tone:
        """What a part plays when `asked` is selected. `last` is what it played before."""
        rule = self._by_msb[asked.msb]
        number = asked if rule.uses_lsb else asked._replace(lsb=0)
        policy = rule.missing_kit if kit else rule.missing
        tone = self._listed.get((kit, number))
        if tone is None and number[:2] == (0, 0):  # a General MIDI song selects no bank
            tone = self._listed.get((kit, self._capitals[kit]._replace(program=number.program)))
        if tone is None and policy == "variation":
            tone = general_midi_tone(number, kit=kit)
        if tone:
            return tone if tone.asked == asked else replace(tone, asked=asked)
        tone = self._substitute(policy, number, kit, last if last and last.is_kit == kit and not last.silent else None)
        if tone is None:
            return Tone("No tone", number, asked, number.program, 0, kit, True, True, rule.source)
        return replace(tone, asked=asked, missing=True, source=weakest(rule.source, tone.source))

    def _substitute(self, policy: Missing, number: ToneNumber, kit: bool, last: Tone | None) -> Tone | None:
        msb, lsb, program = number
        if policy == "silence":
            return None
        if policy == "last-tone" and last:
            return last
        if policy == "last-bank" and last and (kit, (msb, lsb)) not in self._banks:
            number = last.number._replace(program=program)
        elif policy == "sub-capital":
            number = ToneNumber(msb, lsb, program - program % 8) if kit else ToneNumber(msb - msb % 8, lsb, program)
        return self._listed.get((kit, number)) or self._capital(program, kit)

    def _capital(self, program: int, kit: bool) -> Tone:
        number = self._capitals[kit]._replace(program=program)
        if tone := self._listed.get((kit, number)):
            return tone
        rule = self._by_msb[number.msb]
        if (rule.missing_kit if kit else rule.missing) == "variation":
            return general_midi_tone(number, kit=kit)
        same_kind = (tone for tone in self if tone.is_kit == kit)
        return self._listed.get((kit, self._capitals[kit])) or next(same_kind, general_midi_tone(number, kit=kit))
