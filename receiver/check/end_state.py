"""What a sender leaves behind: keys and pedals down, bend off centre, a parameter selected.

The state is followed through the events, because by the time they are read a sensing timeout may have cleared it.
"""

from collections.abc import Iterator

from receiver.chart.parameters import NEUTRAL_PART
from receiver.check.places import Cause
from receiver.events import Changed, Note, NoteHeld, Notice, Source
from receiver.instrument import Receiver
from receiver.wire.names import KEY_NAMES, channel_of

PEDALS = {"hold": "Hold 1", "sostenuto": "The sostenuto pedal", "soft": "The soft pedal"}
_NUMBERS = ("rpn_msb", "rpn_lsb", "nrpn_msb", "nrpn_lsb")
WATCHED = frozenset((*PEDALS, "bend", *_NUMBERS))


class EndState:
    def __init__(self, receiver: Receiver) -> None:
        self._receiver = receiver
        self.notes: dict[int, tuple[Note, Cause]] = {}  # those sounding, by id
        self._holders: dict[int, tuple[str, ...]] = {}  # for those that more or less than a key holds
        self._values: dict[tuple[int, str], tuple[int, Cause]] = {}  # by part and name; only those not at rest

    def held(self, event: NoteHeld) -> None:
        self._holders[event.note.id] = event.held_by

    def ended(self, note: Note) -> Cause:
        """Forget a note, and return its Note On."""
        self._holders.pop(note.id, None)
        return self.notes.pop(note.id, (note, Cause()))[1]

    def changed(self, event: Changed, cause: Cause) -> None:
        if event.part is None:
            return
        slot = (event.part, "selection" if event.name in _NUMBERS else event.name)
        if event.name not in _NUMBERS and event.value == NEUTRAL_PART[event.name]:
            self._values.pop(slot, None)
        elif event.name not in PEDALS or slot not in self._values:  # a pedal is reported where it went down
            self._values[slot] = (event.value, cause)

    def notices(self) -> Iterator[tuple[Notice, Cause]]:
        rule = self._receiver.chart.messages.get("note_off")
        for note, cause in self.notes.values():
            if "key" in self._holders.get(note.id, ("key",)):
                message = f"{KEY_NAMES[note.key]} is never released"
                fix = f"Send its Note Off, {0x7F + note.channel:02X} {note.key:02X} 00, before the end."
                source = rule.source if rule else Source("", "assumed")
                yield Notice(note.start, "stuck-note", message, source, note.channel, fix), cause
        for (part, name), (value, cause) in self._values.items():
            channel = (cause.data and channel_of(cause.data)) or self._receiver.parts[part].channel or 1
            describe = self._pedal if name in PEDALS else self._bend if name == "bend" else self._selection
            if notice := describe(part, name, value, channel):
                notice.time = cause.time
                yield notice, cause

    def _pedal(self, part: int, name: str, value: int, channel: int) -> Notice | None:
        rule = next((rule for rule in self._receiver.chart.controllers.values() if rule.sets == name), None)
        if rule is None:
            return None
        held = sum(note.part == part and name in self._holders.get(note.id, ()) for note, _ in self.notes.values())
        message = f"{PEDALS[name]} (CC {rule.number}) is left down"
        if held:
            message += f", and {held} notes ring on" if held > 1 else ", and a note rings on"
        lift = f"{0xAF + channel:02X} {rule.number:02X} 00"
        fix = f"Send {lift} before the end. All Notes Off (CC 123) is not enough: it lifts no pedal."
        return Notice(0, "pedal-left-down", message, rule.source, channel, fix)

    def _bend(self, part: int, name: str, value: int, channel: int) -> Notice | None:
        rule = self._receiver.chart.messages.get("pitchwheel")
        if rule is None:
            return None
        message = f"Pitch bend is left at {value - NEUTRAL_PART['bend']:+}, so later notes are out of tune"
        fix = f"Send the centre, {0xDF + channel:02X} 00 40, before the end."
        return Notice(0, "bend-left-off-centre", message, rule.source, channel, fix)

    def _selection(self, part: int, name: str, value: int, channel: int) -> Notice | None:
        selected = self._receiver.parts[part].selected
        if selected is None:
            return None
        kind, msb, lsb = selected
        rules = self._receiver.chart.controllers.values()
        source = next((rule.source for rule in rules if f"{kind}-msb" in rule.does), Source("", "assumed"))
        status = f"{0xAF + channel:02X}"
        fix = f"Send RPN null, {status} 65 7F {status} 64 7F, after the data."
        message = f"{kind.upper()} {msb:02X} {lsb:02X} is left selected"
        return Notice(0, "parameter-left-selected", message, source, channel, fix)
