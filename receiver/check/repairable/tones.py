"""The tone or drum that the author heard, and the nearest one that an instrument has."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from receiver.chart.tones import Tone, ToneNumber, general_midi_tone
from receiver.check.standards import Meaning
from receiver.devices.catalog import REFERENCE_DEVICES
from receiver.devices.loader import load_device
from receiver.files.stream import Step
from receiver.wire.general_midi import LEVEL_1_DRUMS, kit_family

_ORCHESTRA_KIT, _EFFECTS_KIT = 48, 56
_FIRST_EFFECT = 120  # the last eight programs of General MIDI are sound effects
# For the drums that General MIDI 2 adds to the standard kit: a key of General MIDI 1.
_SAME_ROLE = {
    31: 37,  # sticks: side stick
    33: 76,  # metronome click: high wood block
    34: 81,  # metronome bell: open triangle
    82: 70,  # shaker: maracas
    83: 54,  # jingle bell: tambourine
    85: 75,  # castanets: claves
    86: 43,  # mute surdo: high floor tom
    87: 41,  # open surdo: low floor tom
}
# The same, where General MIDI 1 has nothing with that role, so the choice is a guess.
_OTHER_SOUND = {
    27: 75,  # high Q: claves
    28: 39,  # slap: hand clap
    29: 73,  # scratch push: short guiro
    30: 74,  # scratch pull: long guiro
    32: 37,  # square click: side stick
    84: 81,  # bell tree: open triangle
}


class Substitute(NamedTuple):
    key: int
    is_close: bool  # False: it is a guess at what would do


def meanings(steps: Iterable[Step], wanted: Iterable[Step]) -> Iterator[tuple[Step, Meaning]]:
    """Each wanted step, with what the song has set up before it. The `Meaning` is valid only until the next step."""
    meaning, waiting = Meaning(), {step.offset for step in wanted}
    for step in steps:
        if not waiting:
            return
        if step.offset in waiting:
            waiting.remove(step.offset)
            yield step, meaning
        if step.data[0] >= 0xB0:
            meaning.read(step.data)


def meant_tone(meaning: Meaning, channel: int) -> Tone | None:
    """The tone that the author chose for a channel. None for an unknown tone in a bank that is not General MIDI's."""
    part = meaning.part(channel)
    if part is None:
        return None
    number = ToneNumber(*part.bank, part.program or 0)
    if meaning.mode and (name := REFERENCE_DEVICES.get(meaning.mode)):
        tone = load_device(name).chart.tones.choose(number, kit=part.drum)
        if not tone.missing:
            return tone
    return None if meaning.other_tone_set(part) and not part.drum else general_midi_tone(number, kit=part.drum)


def is_close_tone(meant: Tone, nearest: Tone) -> bool:
    """Whether `nearest` can replace `meant` with no guess.

    One sound effect cannot replace another. A usual kit cannot replace the orchestra kit, whose toms are timpani.
    """
    if not meant.is_kit:
        is_other_effect = meant.gm_program >= _FIRST_EFFECT and meant.number.msb
        return not is_other_effect or meant.name.casefold() == nearest.name.casefold()
    family = kit_family(meant.gm_program)
    return family not in (_ORCHESTRA_KIT, _EFFECTS_KIT) or family == kit_family(nearest.gm_program)


def substitute_drum(meaning: Meaning, meant: Tone, key: int, kit: Tone) -> Substitute | None:
    """The key of `kit` that is most like a key of the kit that was meant."""
    drum = meant.drums.get(key)
    if drum is None or (kit_family(drum.gm_kit) == _EFFECTS_KIT) != (kit_family(kit.gm_program) == _EFFECTS_KIT):
        return None
    # Below General MIDI's keys, GS and XG have different drums.
    is_known = meaning.mode not in (None, "GM1") or key >= min(LEVEL_1_DRUMS)
    is_known = is_known and (key in LEVEL_1_DRUMS or is_close_tone(meant, kit))
    keys = {each.gm_key: own for own, each in sorted(kit.drums.items(), key=lambda item: item[0] == item[1].gm_key)}
    for gm_key, is_close in (
        (drum.gm_key, True),
        (_SAME_ROLE.get(drum.gm_key), True),
        (_OTHER_SOUND.get(drum.gm_key), False),
    ):
        if gm_key is not None and gm_key in keys:
            return Substitute(keys[gm_key], is_close and is_known)
    return None
