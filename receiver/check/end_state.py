"""What a sender leaves behind: keys and pedals down, bend off centre, a parameter selected."""

from collections.abc import Iterator, Mapping

from receiver.chart import known
from receiver.check import hearing
from receiver.check.cases import Case, Cause
from receiver.check.context import SYSTEM, Context
from receiver.check.rules import Severity
from receiver.check.words import channel_message, length, part_name
from receiver.events import Note, Source
from receiver.wire.names import BEND_CENTRE, KEY_NAMES, channel_of

PEDALS = {known.HOLD: "Hold 1", known.SOSTENUTO: "the sostenuto pedal", known.SOFT: "the soft pedal"}
_NUMBERS = (known.RPN_MSB, known.RPN_LSB, known.NRPN_MSB, known.NRPN_LSB)
_LONGEST_CLOSE = 15.0  # seconds
_UNKNOWN = Source("", "assumed")


def report_end_state(context: Context, end: float, early_offs: Mapping[int, Case]) -> None:
    """`early_offs` has, by note id, the `orphan-note-off` that came just before that note's Note On."""
    found = [
        _stuck(context, note, cause, end, early_offs.get(note.id))
        for note, cause in context.sounding.values()
        if context.key_is_down(note)
    ]
    for part in range(len(context.values[:SYSTEM])):
        found += _left_on_part(context, part, end)
    for case in {(case.rule, case.cause.number, case.fix): case for case in found}.values():  # parts may share it
        context.cases.add(case)


def _stuck(context: Context, note: Note, cause: Cause, end: float, early_off: Case | None) -> Case:
    rule, seconds = context.chart.messages.get("note_off"), end - note.start
    off = channel_message(0x80, note.channel, note.key, 0)
    message, fix = f"{KEY_NAMES[note.key]} is never released", f"Send its Note Off, {off}, before the end."
    if seconds >= hearing.HANGING_SECONDS:
        message += f", and {part_name(note)} holds it for the last {length(seconds)}"
    if early_off:
        message += ": its Note Off comes before its Note On"
        fix = f"Send its Note Off, {off}, after the Note On. A note of no length is often written in the wrong order."
    details = {"seconds": round(seconds, 3), "off_before_on": bool(early_off)}
    source = rule.source if rule else _UNKNOWN
    case = Case("stuck-note", "error", cause, note.channel, message, source, fix, seconds, dict(details))
    if early_off:
        context.cases.drop(early_off)
        context.cases.link(case, "early off", early_off.cause)
    return case


def _left_on_part(context: Context, part: int, end: float) -> Iterator[Case]:
    values, set_by = context.values[part], context.set_by[part]

    def channel(cause: Cause) -> int:
        return (cause.data and channel_of(cause.data)) or values[known.CHANNEL] or 1

    for name in PEDALS:
        if values[name] and name in set_by:
            yield from _pedal(context, part, name, channel(set_by[name]), end)
    if values[known.BEND] != BEND_CENTRE and known.BEND in set_by:
        yield from _bend(context, part, channel(set_by[known.BEND]))
    if written := [name for name in _NUMBERS if name in set_by]:
        latest = max(written, key=lambda name: set_by[name].number)
        yield from _selection(context, part, latest.partition("_")[0], set_by[latest], channel(set_by[latest]))


def _pedal(context: Context, part: int, name: str, channel: int, end: float) -> Iterator[Case]:
    rule = next((rule for rule in context.chart.controllers.values() if rule.sets == name), None)
    if rule is None:
        return
    cause, notes = context.set_by[part][name], [note for note, _ in context.sounding.values() if note.part == part]
    held_notes = [note for note in notes if name in context.holders.get(note.id, ())]
    held, ringing = len(held_notes), sum(end - note.start < context.ring_seconds(note) for note in held_notes)
    seconds, played_for = end - cause.time, context.last_notes[part].time - cause.time
    pedal, lift = f"{PEDALS[name]} (CC {rule.number})", channel_message(0xB0, channel, rule.number, 0)
    message = f"{pedal} is left down"
    fix = f"Lift the pedal: send {lift} before the end. All Notes Off (CC 123) is not enough: it lifts no pedal."
    if seconds >= 2:
        message += f" for the last {length(seconds)}{context.since(cause.time)}"
    is_closing = played_for < max(hearing.HANGING_SECONDS, min(_LONGEST_CLOSE, end / 4))  # a last chord or arpeggio
    blurs = name == known.HOLD and held > 1 and not is_closing
    holds_next_song = name == known.HOLD and not context.values[part][known.DRUM]
    if blurs:
        message = f"The notes on channel {channel} run together: {message}"
        fix = f"Lift the pedal, with {lift}, wherever the harmony changes. Lifting it only at the end is no cure."
    elif ringing:
        some_ring = f"{ringing} notes ring" if ringing > 1 else "a note rings"
        message = f"On channel {channel}, {some_ring} on after the end: {message}"
    elif holds_next_song:
        message = f"Whatever is played next runs together on channel {channel}: {message}"
    details = {"controller": rule.number, "seconds": round(seconds, 3), "ringing": held, "blurs": blurs}
    severity: Severity = "warning" if holds_next_song or ringing else "info"
    yield Case("pedal-left-down", severity, cause, channel, message, rule.source, fix, seconds, dict(details))


def _bend(context: Context, part: int, channel: int) -> Iterator[Case]:
    rule, values = context.chart.messages.get("pitchwheel"), context.values[part]
    if rule is None:
        return
    cents = hearing.bend_cents(values[known.BEND], values[known.BEND_RANGE])
    amount = f"{abs(cents):.{0 if abs(cents) >= 9.95 else 1 if abs(cents) >= 0.1 else 2}f} cents"
    message = (
        f"Whatever is played next on channel {channel} is {amount} {'flat' if cents < 0 else 'sharp'}:"
        f" pitch bend is left at {values[known.BEND] - BEND_CENTRE:+}"
    )
    fix = f"Return pitch bend to its centre: send {channel_message(0xE0, channel, 0, 0x40)} before the end."
    case = Case("bend-left-off-centre", "info", context.set_by[part][known.BEND], channel, message, rule.source, fix)
    case.weight, case.details = abs(cents), {"cents": round(cents, 2)}
    if abs(cents) >= (hearing.DRUM_CENTS if values[known.DRUM] else hearing.CENTS):
        case.severity = "warning"
    yield case


def _selection(context: Context, part: int, kind: str, cause: Cause, channel: int) -> Iterator[Case]:
    msb, lsb = (context.values[part][f"{kind}_{half}"] for half in ("msb", "lsb"))
    if (msb, lsb) == (127, 127):
        return
    source = next((rule.source for rule in context.chart.controllers.values() if f"{kind}-msb" in rule.does), _UNKNOWN)
    null = " ".join(channel_message(0xB0, channel, number, 127) for number in (101, 100))
    message, fix = f"{kind.upper()} {msb:02X} {lsb:02X} is left selected", f"Send RPN null, {null}, after the data."
    yield Case("parameter-left-selected", "info", cause, channel, message, source, fix)
