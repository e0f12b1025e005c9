"""The sounds that the page offers by name."""

from typing import NamedTuple

from receiver.events import Tone, ToneNumber
from receiver.run.setup import Setup
from receiver.wire.general_midi import KITS

_FAMILIES = (
    *("Piano", "Tuned percussion", "Organ", "Guitar", "Bass", "Strings", "Ensemble", "Brass"),
    *("Reed", "Pipe", "Synth lead", "Synth pad", "Synth effects", "World", "Percussive", "Sound effects"),
)  # General MIDI's, of eight programs each


class MenuEntry(NamedTuple):
    group: str
    name: str
    number: ToneNumber


def tone_menu(setup: Setup, *, kits: bool) -> list[MenuEntry]:
    """The chart's own list, and General MIDI's programs where that list is not complete."""
    receiver = setup.switch_on().receiver
    chart = receiver.chart
    if not receiver.parts or "program" not in chart.parameters:
        return []
    if chart.sound == "fm":  # its voices are in its memory, so each is selected to read its name
        entries = []
        for program in range(chart.parameters["program"].high + 1):
            receiver.receive([0xC0 | (receiver.parts[0].channel or 1) - 1, program])
            entries.append(
                MenuEntry("Voices", f"{program + 1} {receiver.parts[0].tone.name}", ToneNumber(0, 0, program))
            )
        return entries
    tones = [tone for tone in chart.tones if tone.is_kit == kits]
    if not (tones and chart.tones.is_complete):
        tones += [chart.tones.choose(ToneNumber(0, 0, each), kit=kits) for each in (KITS if kits else range(128))]
    distinct = {tone.number: tone for tone in tones if not tone.missing}
    return [_entry(tone) for tone in sorted(distinct.values(), key=lambda tone: (tone.gm_program, tone.number))]


def _entry(tone: Tone) -> MenuEntry:
    return MenuEntry("Drum kits" if tone.is_kit else _FAMILIES[tone.gm_program // 8], tone.name, tone.number)
