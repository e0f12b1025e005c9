"""Program Change and Bank Select: which tone a part plays."""

from dataclasses import replace

from receiver.chart import known
from receiver.chart.model import UNDESCRIBED, Controller
from receiver.chart.source import Source, weakest
from receiver.chart.tones import BankRule, PartKind, Tone, ToneNumber
from receiver.engine.part import Part
from receiver.engine.state import DeviceState, Verdict
from receiver.engine.writing import write, write_all


def bank_selected(state: DeviceState, part: Part, rule: Controller, value: int) -> Verdict:
    """The verdict on CC 0 or CC 32, whose value has been stored."""
    values, tones = part.values, state.chart.tones
    part.bank_waiting = values[known.BANK_MSB] != values[known.BANK]
    if not part.bank_waiting and tones.is_complete and (lsb := _waiting_lsb(part)) is not None:
        part.bank_waiting = tones.of_part({**values, known.BANK_LSB: lsb}, part.tone).number != part.tone.number
    what = "Bank" if rule.sets == known.BANK_MSB else "Bank LSB"
    return "applied", f"{what} {value} waits for the next Program Change", state.chart.cite(rule.source, "bank_select")


def _waiting_lsb(part: Part) -> int | None:
    """The bank LSB that the next Program Change will use. None on a device that keeps none waiting."""
    values = part.values
    if known.BANK_LSB_WAITING not in values or known.BANK_LSB not in values:
        return None
    return values[known.BANK_LSB_WAITING] if known.value(values, known.RX_BANK_SELECT_LSB) else 0


def program_change(state: DeviceState, part: Part, program: int, source: Source) -> Verdict:
    chart, values = state.chart, part.values
    bank = asked = values[known.BANK_MSB]
    rule, lsb, remark = chart.tones.bank(bank), _waiting_lsb(part), ""
    applies = all(state.system[name] == value for name, value in rule.only_if)
    kind = chart.tones.part_kind(ToneNumber(bank, lsb or 0, program)) if applies else "unchanged"
    drum_map = _drum_map(part, kind, rule)
    if drum_map != values[known.DRUM]:
        source = weakest(source, rule.source if rule.part != "unchanged" else UNDESCRIBED)
        remark = f"; bank {bank} makes this a {'drum' if drum_map else 'melodic'} part"
        part.drums_by_bank = bool(drum_map) and not rule.only_if
    elif drum_map and bank and chart.notes.drum_bank != "used" and kind == "unchanged":
        source = weakest(chart.source("drum_bank", chart.notes.source), source)
        if chart.notes.drum_bank == "blocks-program":
            why = f"Program Change on a drum part is dropped while the bank MSB is {bank}"
            return state.ignore(why, source, fix="Send Bank Select MSB 0 first.")
        bank, remark = 0, f"; on the drum part bank {bank} counts as 0"
    last = part.tone
    write_all(state, part, {known.DRUM: drum_map} | ({} if lsb is None else {known.BANK_LSB: lsb}))
    part.tone = last  # a missing tone may fall back to it, so a half-written selection must not replace it
    why = select_tone(state, part, bank, program)
    if bank != asked:
        part.tone = replace(part.tone, asked=part.tone.asked._replace(msb=asked))
    if part.tone.missing:
        source = weakest(part.tone.source, source)
    elif part.tone.asked.msb == 0 != part.tone.number.msb:
        source = chart.cite(source, "bank_zero")
    return "applied", why + remark, source


def _drum_map(part: Part, kind: PartKind, rule: BankRule) -> int:
    """The part's `drum` after a Program Change. A part that a bank made a drum part is melodic in any other bank."""
    if kind == "unchanged":
        return 0 if part.drums_by_bank else part.values[known.DRUM]
    return (part.values[known.DRUM] or rule.drum_map or part.index + 1) if kind == "drums" else 0


def select_tone(state: DeviceState, part: Part, bank: int, program: int) -> str:
    """Give a part another tone, and say which."""
    last, part.bank_waiting = part.tone, False
    write(state, part, known.BANK, bank)
    write(state, part, known.PROGRAM, program)
    tone = part.tone = state.chart.tones.of_part(part.values, last)
    part.missing_reported = False
    if tone.is_kit:
        state.drums = {place: own for place, own in state.drums.items() if place[0] != part.values[known.DRUM]}
    if tone.missing:
        return describe_missing(tone)
    if tone.is_kit:
        return f"Drum kit {program}: {tone.name}"
    return f"{str(tone.asked).capitalize()}: {tone.name}, from the next note on"


def kind_changed(state: DeviceState, part: Part) -> None:
    """Move a part out of a bank that would undo the SysEx which has just made it a drum part, or a melodic one."""
    tones, is_kit = state.chart.tones, bool(part.values[known.DRUM])
    rule = tones.bank(part.values[known.BANK_MSB])
    if rule.part == ("melodic" if is_kit else "drums") and not rule.only_if:
        msb = tones.capital_bank(kit=is_kit)
        write_all(state, part, {known.BANK_MSB: msb, known.BANK: msb})
    part.missing_reported = part.drums_by_bank = False


def describe_missing(tone: Tone) -> str:
    lack = f"There is no {'drum kit' if tone.is_kit else 'tone'} at {tone.asked}"
    return f"{lack}, so the part is silent" if tone.silent else f"{lack}, so {tone.name} plays in its place"


def report_missing(state: DeviceState, part: Part) -> Verdict | None:
    """Report a missing tone at a Note On: once if another plays in its place. Returns a verdict if it is silent."""
    tone = part.tone
    if tone.silent or not part.missing_reported:
        part.missing_reported = True
        tones, message = state.chart.tones, describe_missing(tone)
        nearest = tones.nearest(tone)
        fix = f"Select a tone that the device has, such as {nearest.name}: {nearest.number}."
        state.notice("missing-tone", message, tone.source, fix, tone=tone)
        if tone.silent:
            return "ignored", message, tone.source
    return None
