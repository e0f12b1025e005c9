"""Program Change and Bank Select: which tone a part plays."""

from dataclasses import replace

from receiver.chart.source import Source, weakest
from receiver.chart.tones import Tone
from receiver.engine.part import Part
from receiver.engine.state import DeviceState, Verdict


def program_change(state: DeviceState, part: Part, program: int, source: Source) -> Verdict:
    chart, values = state.chart, part.values
    bank = asked = values["bank_msb"]
    rule, remark = chart.tones.bank(bank), ""
    if rule.part != "unchanged" and all(state.system[name] == value for name, value in rule.only_if):
        drum_map = (values["drum"] or rule.drum_map) if rule.part == "drums" else 0
        if drum_map != values["drum"]:
            source = weakest(source, rule.source)
            remark = f"; bank {bank} makes this a {'drum' if drum_map else 'melodic'} part"
    elif (drum_map := values["drum"]) and bank and chart.notes.drum_bank != "used":
        source = weakest(chart.source("drum_bank", chart.notes.source), source)
        if chart.notes.drum_bank == "blocks-program":
            why = f"Program Change on a drum part is dropped while the bank MSB is {bank}"
            return state.ignore(why, source, fix="Send Bank Select MSB 0 first.")
        bank, remark = 0, f"; on the drum part bank {bank} counts as 0"
    wanted = {"drum": drum_map}
    if "bank_lsb_waiting" in values and "bank_lsb" in values:
        wanted["bank_lsb"] = values["bank_lsb_waiting"] if values.get("rx_bank_select_lsb", 1) else 0
    last = part.tone
    state.write_all(part, wanted)
    part.tone = last
    why = select_tone(state, part, bank, program)
    if bank != asked:
        part.tone = replace(part.tone, asked=part.tone.asked._replace(msb=asked))
    return "applied", why + remark, weakest(source, part.tone.source) if part.tone.missing else source


def select_tone(state: DeviceState, part: Part, bank: int, program: int) -> str:
    """Give a part another tone, and say which."""
    last, part.bank_waiting = part.tone, False
    state.write(part, "bank", bank)
    state.write(part, "program", program)
    tone = part.tone = state.chart.tones.of_part(part.values, last)
    part.missing_reported = False
    if tone.is_kit:
        state.drums = {place: own for place, own in state.drums.items() if place[0] != part.values["drum"]}
    if tone.missing:
        return describe_missing(tone)
    if tone.is_kit:
        return f"Drum kit {program}: {tone.name}"
    return f"{str(tone.asked).capitalize()}: {tone.name}, from the next note on"


def describe_missing(tone: Tone) -> str:
    lack = f"There is no {'drum kit' if tone.is_kit else 'tone'} at {tone.asked}"
    return f"{lack}, so the part is silent" if tone.silent else f"{lack}, so {tone.name} plays in its place"


def report_missing(state: DeviceState, part: Part) -> Verdict | None:
    """For a Note On with a missing tone. A substitute is reported at its first note; silence drops every note."""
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
