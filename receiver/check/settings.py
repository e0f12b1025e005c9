"""Settings that the song made and the instrument does not have: wiped, refused, cut to a range, or sent too soon.

Each is a `_Missed` until the song sets it again. It becomes a warning when a note is played that it changes audibly.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from receiver.chart import known
from receiver.check import hearing
from receiver.check.cases import Case, Cause
from receiver.check.context import SYSTEM, Context
from receiver.check.silence import LEVELS
from receiver.check.standards import BEND_RANGE, RESET_TITLES, Number, reset_of
from receiver.check.words import part_name
from receiver.events import Note, Notice
from receiver.files.stream import is_note_on
from receiver.wire.names import BEND_CENTRE

_TONE = (known.PROGRAM, known.BANK, known.BANK_LSB, known.DRUM)
_TUNINGS = (known.FINE_TUNE, known.MASTER_TUNE, known.MASTER_FINE_TUNE)
_SHIFTS = (known.COARSE_TUNE, known.KEY_SHIFT, known.MASTER_KEY_SHIFT, known.MASTER_COARSE_TUNE)
_CONTROLS = (
    *(known.HOLD, known.MONO, known.PORTAMENTO, known.MODULATION),
    *(known.REVERB_SEND, known.CHORUS_SEND, known.REVERB_LEVEL, known.CHORUS_LEVEL),
    *(name for names in known.SHAPES.values() for name in names),
)
AUDIBLE = frozenset((*_TONE, *LEVELS, *_TUNINGS, *_SHIFTS, *_CONTROLS, known.PAN, known.BEND, known.BEND_RANGE))
_RUN_GAP = 1.0  # seconds between early messages that belong to one cause
_DATA_MSB = 6


class _Effect(NamedTuple):
    words: str  # completes "the Flute on channel 3 plays ..."
    weight: float  # a wrong tone counts most, then pitch, level and the rest
    tone: str = ""  # the one that was meant, if it is not the one that plays


@dataclass(slots=True)
class _Missed:
    """A setting that the instrument has missed, or may have."""

    case: Case
    cause: Cause  # the message that made the setting
    reason: str
    meant: int
    instead: int | None = None  # what the instrument has if it misses the message. None: it has missed it
    is_heard: bool = False


class Settings:
    def __init__(self, context: Context) -> None:
        self._context, self._cases = context, context.cases
        self.missed: dict[int, dict[str, _Missed]] = {}  # by part and name
        self.reset = self._earlier_reset = Cause()  # the latest that the instrument took
        self.too_early = Cause()  # the latest message that came during a pause
        self._wiped: Case | None = None
        self._cuts_music = False
        self._runs: dict[str, tuple[Case, Cause, float]] = {}  # by rule: the case, its reset, its latest message's time
        self._early_case: Case | None = None  # the case of that message
        self._stray_data: dict[int, Case] = {}  # by channel: Data Entry that waits for its number

    def reset_taken(self, cause: Cause) -> None:
        self._earlier_reset, self.reset, self._wiped = self.reset, cause, None
        self._cuts_music = self._context.timed and any(
            self._context.key_is_down(note) for note, _ in self._context.sounding.values()
        )

    def wiped(self, part: int, name: str, before: int) -> None:
        """The latest reset has changed a value. What earlier music has used is over with, unless it is playing."""
        context, standard = self._context, reset_of(self.reset.data)
        setter = context.set_by[part].pop(name, None)
        if setter is None or name not in AUDIBLE:
            return
        if context.last_note(part).number > setter.number and not self._cuts_music:
            self.missed.get(part, {}).pop(name, None)
            return
        title = RESET_TITLES[standard] if standard else "A reset"
        if self._wiped is None:
            resets = sorted(context.chart.resets.values(), key=lambda each: each.title != title)
            source = resets[0].source if resets else context.source(name)
            fix = f"Send {title} first, and the programs and controllers after it."
            self._wiped = Case("setup-lost", "info", self.reset, None, "", source, fix)
        self._cases.link(self._wiped, "wiped", setter)
        self._remember(
            part, name, _Missed(self._wiped, setter, f"{title} wipes the set-up that came before it", before)
        )

    def changed(self, part: int, name: str, before: int, value: int, cause: Cause) -> None:
        missed = self.missed.get(part)
        if missed and name in missed and missed[name].cause is not cause:
            earlier = missed.pop(name)
            before = before if earlier.instead is None else earlier.instead
        if cause is self.too_early and self._early_case and before != value:
            self._remember(
                part, name, _Missed(self._early_case, cause, str(self._early_case.details["reason"]), value, before)
            )
        if name == known.BEND and missed and known.BEND_RANGE in missed:
            note = next((note for note, _ in self._context.sounding.values() if note.part == part), None)
            if note and self._is_heard(missed[known.BEND_RANGE], part, known.BEND_RANGE, note, cause.time):
                self._cases.count(missed[known.BEND_RANGE].case, "wrong bends", cause)

    def note_started(self, note: Note, cause: Cause) -> bool:
        """Returns whether later notes of this part may be affected too."""
        self._stray_data.pop(note.channel, None)
        if not self.missed or hearing.is_faint(note.velocity, {known.VOLUME: 127, known.EXPRESSION: 127}):
            return bool(self.missed)
        affected: dict[Case, None] = {}
        for part in (note.part, SYSTEM):
            missed = self.missed.get(part, {})
            for name, setting in list(missed.items()):
                if (setting.is_heard and name != known.BEND_RANGE) or self._is_heard(
                    setting, part, name, note, cause.time
                ):
                    affected[setting.case] = None
                elif name != known.BEND_RANGE:
                    del missed[name]
        for case in affected:
            self._cases.count(case, "notes affected", cause)
        return bool(self.missed.get(note.part) or self.missed.get(SYSTEM))

    def too_soon(self, notice: Notice, cause: Cause) -> None:
        """`too-soon-after-reset` and `sysex-too-fast`: one case for each reset, and for each run of SysEx."""
        if cause is self.too_early:  # it breaks both pauses
            return
        reset = self._earlier_reset if cause is self.reset else self.reset
        case, its_reset, latest = self._runs.get(notice.rule, (None, reset, -math.inf))
        if case is None or its_reset is not reset or cause.time - latest > _RUN_GAP:
            case = self._cases.open_undecided(Case.of(notice, cause, "info"))
            case.details = {"reason": f"its set-up is {notice.message[:1].lower()}{notice.message[1:]}"}
            if notice.rule == "sysex-too-fast":
                case.details = {"reason": notice.message}
            elif reset.number:
                self._cases.link(case, "reset", reset)
        self._runs[notice.rule] = (case, reset, cause.time)
        self.too_early, self._early_case = cause, case
        self._cases.count(case, "early messages", cause)
        if self._context.settings.get(known.DROP_EARLY_MESSAGES):
            self._cases.warn(case, f"The instrument drops a message. {notice.message}")
        elif is_note_on(cause.data):
            self._cases.warn(case, f"A note on channel {notice.channel} may be lost. {notice.message}", 1)

    def refused(self, notice: Notice, cause: Cause) -> None:
        """`value-out-of-range` and `switch-not-on`."""
        context, name, case = self._context, notice.parameter, Case.of(notice, cause, "info")
        case.details = {"parameter": name, "wanted": notice.wanted}
        parts = [SYSTEM] if name in context.values[SYSTEM] else list(context.parts_on(notice.channel))
        is_unknown = not name or (name in AUDIBLE and (notice.wanted is None or not parts))
        if is_unknown or (notice.rule == "switch-not-on" and context.stream is None):
            case.severity = "warning"
            self._cases.add(case)
            return
        self._cases.open_undecided(case)
        if notice.wanted is not None:
            for part in parts:
                self._remember(part, name, _Missed(case, cause, notice.message, notice.wanted))

    def data_entry(self, notice: Notice, cause: Cause) -> None:
        """Data Entry that wrote nothing. Its number may have been shut out, or may come a moment too late."""
        case, channel = self._cases.open_undecided(Case.of(notice, cause, "info")), notice.channel or 0
        if cause.data[1] == _DATA_MSB:
            self._stray_data[channel] = case
            self.number_sent(channel, None)

    def number_sent(self, channel: int, cause: Cause | None) -> None:
        number = self._context.meaning.selected(channel) if channel in self._stray_data else None
        if number:
            case = self._stray_data.pop(channel)
            if cause:
                self._cases.link(case, "late number", cause)
            self._lost_data(case, number, "Data Entry comes before its parameter number" if cause else case.message)

    def is_bend_range(self, cause: Cause) -> bool:
        data = cause.data
        is_data = len(data) == 3 and data[0] >> 4 == 0xB and data[1] == _DATA_MSB
        return is_data and self._context.meaning.selected((data[0] & 0x0F) + 1) == BEND_RANGE

    def bend_range_ignored(self, notice: Notice, cause: Cause) -> None:
        case = self._cases.open_undecided(Case.of(notice, cause, "info"), "info")
        case.fix = f"Set the bend range to {cause.data[2]} semitones on the instrument, or rescale the bends."
        self._lost_data(case, BEND_RANGE, "the instrument does not take the bend range (RPN 0)")

    def _lost_data(self, case: Case, number: Number, reason: str) -> None:
        chart, value = self._context.chart, case.cause.data[2]
        target = (chart.rpn if number[0] == "rpn" else chart.nrpn).get(number[1:])
        name = target.sets if target else known.BEND_RANGE if number == BEND_RANGE else ""
        value <<= 7 * bool(target and target.bits == 14)
        case.details = {"number": list(number), "parameter": name, "wanted": value}
        for part in self._context.parts_on(case.channel):
            self._remember(part, name, _Missed(case, case.cause, reason, value))

    def _remember(self, part: int, name: str, setting: _Missed) -> None:
        if name in AUDIBLE and name in self._context.values[part]:
            self.missed.setdefault(part, {})[name] = setting

    def _is_heard(self, setting: _Missed, part: int, name: str, note: Note, time: float) -> bool:
        actual = self._context.values[part][name] if setting.instead is None else setting.instead
        effect = self._effect(note, name, setting.meant, actual) if setting.meant != actual else None
        if effect is None:
            return False
        case, verb = setting.case, "plays" if setting.instead is None else "may play"
        if case.rule == "setup-lost":
            if not setting.is_heard:
                self._cases.count(case, "settings lost", setting.cause)
            if case.severity == "info" or effect.weight > case.weight:
                case.channel = note.channel
        subject = "every part" if part == SYSTEM else part_name(note, effect.tone)
        message = f"{subject} {verb} {effect.words}{self._context.since(time)}: {setting.reason}"
        self._cases.warn(case, message, effect.weight)
        setting.is_heard = True
        return True

    def _effect(self, note: Note, name: str, meant: int, actual: int) -> _Effect | None:
        """What a listener hears when a parameter has `actual` in place of `meant`."""
        chart, values = self._context.chart, self._context.values[note.part]
        if name in _TONE:
            wanted, got = (chart.tones.of_part(values | {name: value}).name for value in (meant, actual))
            return _Effect(f"as {got}", 10_000, wanted) if wanted != got else None
        if name in LEVELS:
            gain = hearing.decibels(actual, meant)
            words = f"{abs(gain):.0f} dB too {'loud' if gain > 0 else 'soft'}" if meant else "though it was muted"
            return _Effect(words, abs(gain)) if abs(gain) >= hearing.DECIBELS else None
        if name == known.PAN:
            words = f"too far to the {'right' if actual > meant else 'left'}"
            return _Effect(words, 2) if abs(actual - meant) >= hearing.PAN_STEPS else None
        if name == known.PORTAMENTO and self._context.is_song_file and not values.get(known.PORTAMENTO_TIME):
            return None  # a glide that takes no time
        if name in _CONTROLS:
            row = chart.parameters.get(name)
            if row is None or abs(actual - meant) < hearing.CONTROL_SHARE * (row.high - row.low):
                return None
            return _Effect(f"with {row.about} {row.show(actual)} in place of {row.show(meant)}", 1)
        cents, least = self._cents(note, name, meant, actual)
        amount = f"{abs(cents):.0f} cents" if abs(cents) < 200 else f"{round(abs(cents) / 100, 1):g} semitones"
        words = f"{amount} {'sharp' if cents > 0 else 'flat'}"
        if name == known.BEND_RANGE:
            words = f"bends that miss their pitch by up to {amount}"
        return _Effect(words, 100 + min(abs(cents), 9000)) if abs(cents) >= least else None

    def _cents(self, note: Note, name: str, meant: int, actual: int) -> tuple[float, float]:
        """The error in pitch, and the least that is heard."""
        values = self._context.values[note.part]
        if name == known.BEND_RANGE:
            return hearing.bend_cents(values[known.BEND], actual - meant), hearing.BEND_CENTS
        if name == known.BEND:
            return hearing.bend_cents(BEND_CENTRE + actual - meant, values[known.BEND_RANGE]), hearing.CENTS
        row = self._context.chart.parameters[name]
        if name in _SHIFTS:
            return 0 if note.tone.is_kit else (actual - meant) * 100, hearing.CENTS
        return (actual - meant) * row.scale, hearing.CENTS
