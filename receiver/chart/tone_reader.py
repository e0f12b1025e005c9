"""Reads a chart's `[tones]`, `[kits]` and `[banks]` tables."""

from collections.abc import Collection, Iterator, Mapping
from typing import get_args

from receiver.chart import known
from receiver.chart.toml_table import TomlTable
from receiver.chart.tones import MISSING_TONE, BankRule, Drum, PartKind, Tone, ToneList, ToneNumber
from receiver.wire import general_midi

# What a kit's `like` can name besides the kits above it.
_STANDARD_KITS = {
    "gm1": {key: Drum(name, 0, key) for key, name in general_midi.LEVEL_1_DRUMS.items()},
    **{
        f"gm2_{title.lower()}": {key: Drum(name, program, key) for key, name in keys.items()}
        for program, (title, keys) in general_midi.KITS.items()
    },
}


def read_tones(top: TomlTable, system_names: Collection[str], most_maps: int, part_count: int) -> ToneList:
    banks = top.table("banks")
    capital, capital_kit = (
        ToneNumber._make([*_numbers(banks, key, banks.text(key, "0 0"), "MSB LSB"), 0])
        for key in ("capital", "capital_kit")
    )
    rules = [_bank_rule(banks, key, system_names, most_maps, part_count) for key in banks.numbered_keys()]
    tones = [tone for _, group, _ in top.rows("tones") for tone in _melodic_tones(group)]
    return ToneList([*tones, *_kits(top)], rules, capital, capital_kit)


def _numbers(table: TomlTable, key: str, text: str, form: str, first_program: int = 0) -> list[int]:
    """Decimal numbers, one for each word of `form`."""
    numbers = [int(word) if word.isdecimal() and len(word) < 4 else -1 for word in text.split()]
    if numbers and form.endswith("PROGRAM"):
        numbers[-1] -= first_program
    if len(numbers) != len(form.split()) or not all(0 <= number < 128 for number in numbers):
        programs = "; programs run from 1 to 128 here" * first_program
        table.fail(key, f'{text!r} is not valid; give "{form}" in decimal, from 0 to 127{programs}')
    return numbers


def _span(table: TomlTable, key: str, what: str) -> range:
    """A key such as "120" or "1-126". Its dash has been folded to an underscore."""
    ends = [_numbers(table, key, end, what)[0] for end in key.split("_", 1)]
    if ends[0] > ends[-1]:
        table.fail(key, "give the lower number first")
    return range(ends[0], ends[-1] + 1)


def _bank_rule(banks: TomlTable, key: str, system_names: Collection[str], most_maps: int, part_count: int) -> BankRule:
    row = banks.table(key)
    only_if = row.table("only_if")
    missing = row.choice("missing", MISSING_TONE, "variation")
    part: PartKind = row.choice("part", get_args(PartKind), "unchanged")
    return BankRule(
        _span(banks, key, "MSB"),
        row.source(),
        part,
        min(row.integer("drum_map", int(most_maps < part_count), known.bounds(known.DRUM)[1], 1), most_maps),
        row.flag("uses_lsb", default=True),
        missing,
        row.choice("missing_kit", MISSING_TONE, missing),
        tuple((only_if.match(name, name, system_names), only_if.integer(name, 0, 127)) for name in only_if.data),
    )


def _named(table: TomlTable, key: str) -> tuple[str, TomlTable | None]:
    """A row that is a name alone, or a table with `name`."""
    if isinstance(table.data[key], dict):
        row = table.table(key)
        return row.text("name"), row
    return table.text(key), None


def _melodic_tones(group: TomlTable) -> Iterator[Tone]:
    source, first = group.source(), group.integer("first_program", 0, 1, 0)
    by_lsb = group.choice("variation", ("msb", "lsb"), "msb") == "lsb"
    if "general_midi" in group:
        msb, lsb = _numbers(group, "general_midi", group.text("general_midi"), "MSB LSB")
        for program, name in enumerate(general_midi.PROGRAM_NAMES):
            number = ToneNumber(msb, lsb, program)
            yield Tone(name, number, number, program, source=source)
    for key in group.numbered_keys():
        number = ToneNumber(*_numbers(group, key, key, "MSB LSB PROGRAM", first))
        name, row = _named(group, key)
        program, variation = number.program, number.lsb if by_lsb else number.msb
        if row:
            program = row.integer("gm_program", 0, 127, program)
            variation = row.integer("variation", 0, 127, 0 if "gm_program" in row else variation)
        yield Tone(name, number, number, program, variation, source=source)


def _kits(top: TomlTable) -> Iterator[Tone]:
    earlier: dict[str, Mapping[int, Drum]] = dict(_STANDARD_KITS)
    for key, row, _ in top.rows("kits"):
        first = row.integer("first_program", 0, 1, 0)
        number = ToneNumber(*_numbers(row, "number", row.text("number"), "MSB LSB PROGRAM", first))
        gm_kit = row.integer("gm_kit", 0, 127, general_midi.kit_family(number.program))
        like = earlier.get(row.choice("like", earlier, ""), {})
        drums = {place: drum._replace(gm_kit=drum.gm_kit or gm_kit) for place, drum in like.items()}
        keys = row.table("keys")
        for text in keys.numbered_keys():
            name, own = _named(keys, text)
            for place in _span(keys, text, "KEY"):
                usual = drums.pop(place, Drum("", gm_kit, place))
                if own:
                    drums[place] = Drum(name, own.integer("gm_kit", 0, 127, gm_kit), own.integer("gm_key", 0, 127))
                elif name:
                    drums[place] = usual._replace(name=name)
        earlier[key] = drums = dict(sorted(drums.items()))
        yield Tone(row.text("name"), number, number, gm_kit, is_kit=True, source=row.source(), drums=drums)
