"""What is not heard: `silent-note`, with one finding for each cause on a channel, and `long-silence`."""

from dataclasses import dataclass
from functools import cached_property

from receiver.chart import known
from receiver.check import hearing
from receiver.check.cases import Case, Cause
from receiver.check.context import SYSTEM, Context
from receiver.check.words import channel_message, length, plural
from receiver.events import Notice, Source
from receiver.files.stream import LONG_SILENCE, Step, is_note_on
from receiver.wire.names import channel_of

LEVELS = frozenset((known.VOLUME, known.EXPRESSION, known.MASTER_VOLUME))
_FADE_STEPS = 2  # successive falls that make a fade rather than a switch
_FADE_IN_START = 32  # a level that leaves 0 by no more than this (-24 dB) is fading in
_FADE_IN_SECONDS = 2.0
_STANDARD_DRUM_KEYS = range(13, 88)  # those on which a kit of GM, GS or XG has a drum
_FEWEST_HITS = 4  # that make a line of a drum part: a bar of beats
_REST_SOURCE = Source("", "assumed", f"A rest of more than {LONG_SILENCE:g} s is taken as no part of the music")


@dataclass(slots=True)
class _Run:
    """The silent notes of one channel that have one cause."""

    case: Case
    slot: tuple[int, str]  # the part and the parameter that silence them
    reason: str
    is_fade: bool
    may_be_a_rest: bool  # a song file has muted a part that was playing. If it brings the part back, that was meant
    may_be_stray: bool  # in a song file, on a key with no drum in any standard. A few such hits were never heard
    missed: int = 0  # those struck hard enough to be missed


class Silence:
    def __init__(self, context: Context) -> None:
        self._context, self._cases = context, context.cases
        self._runs: dict[tuple[int | None, str, int | None], _Run] = {}
        self._falls: dict[tuple[int, str], int] = {}  # by part and level: how often it has fallen since it last rose

    def level_changed(self, part: int, name: str, before: int, value: int) -> None:
        slot = (part, name)
        if value < before:
            has_played = part == SYSTEM or self._context.last_notes[part].number
            self._falls[slot] = self._falls.get(slot, 0) + 1 if has_played else 0
        elif value > before:
            self._falls[slot] = 0
            for key in [key for key, run in self._runs.items() if run.slot == slot] if not before else ():
                highest = self._context.chart.parameters[name].high
                run = self._runs.pop(key)
                self._end(run, is_harmless=run.may_be_a_rest or value * 127 <= _FADE_IN_START * highest)

    def silent_note(self, notice: Notice, cause: Cause) -> None:
        context, name = self._context, notice.parameter
        if len(cause.data) < 3 or cause.data[0] >> 4 != 9:
            return  # the note is from a set-up file, which is not checked
        key = (notice.channel, name, cause.data[1] if name in ("kit", known.DRUM_RX_NOTE_ON) else None)
        run = self._runs.get(key) or self._runs.setdefault(key, self._begin(notice, cause))
        self._cases.count(run.case, "silent notes", cause)
        if hearing.decibels(cause.data[2]) < hearing.FAINT_DECIBELS:
            return
        if run.is_fade:  # the end of a fade is meant, but not a part that stays away while the others play on
            faded = context.set_by[run.slot[0]].get(name, cause).time
            if cause.time - faded < hearing.HANGING_SECONDS or not self._others_are_heard():
                return
        run.missed += 1
        may_fade_in = name in LEVELS and not run.is_fade and cause.time - run.case.cause.time <= _FADE_IN_SECONDS
        if not (may_fade_in or run.may_be_a_rest or run.may_be_stray):
            self._warn(run)

    def rest(self, since: float, cause: Cause) -> None:
        """A note begins after more than LONG_SILENCE with no new note."""
        seconds = cause.time - since
        if self._context.is_song_file and not self._context.sounding:
            stops = f"The music stops for {length(seconds)}{self._context.since(since)}"
            message = stops if since else f"The song begins with {length(seconds)} of silence"
            self._long_silence(cause, message, "Close the gap, if it is not meant.", since, seconds)

    def end(self) -> None:
        for run in self._runs.values():
            is_stray = run.may_be_stray and run.missed < _FEWEST_HITS and run.case.channel in self._drum_channels
            self._end(run, is_harmless=is_stray)
        stream = self._context.stream
        if stream and (end := stream.music_end) < stream.duration and not self._context.sounding:
            message = f"The file goes on for {length(stream.duration - end)} of silence after the music"
            fix = "Move the End of Track, and any events that come so late, to the end of the music."
            last = next((step for step in reversed(stream.steps) if step.time <= end), Step(end, b""))
            self._long_silence(Cause(0, end, b"", last), message, fix, end, stream.duration - end)

    def _long_silence(self, cause: Cause, message: str, fix: str, start: float, seconds: float) -> None:
        case = Case("long-silence", "warning", cause, None, message, _REST_SOURCE, fix, seconds)
        case.details = {"start": round(start, 6), "seconds": round(seconds, 3), "at_end": not cause.data}
        self._cases.add(case)

    def _begin(self, notice: Notice, cause: Cause) -> _Run:
        context, name = self._context, notice.parameter
        part = SYSTEM if name == known.MASTER_VOLUME or notice.note is None else notice.note.part
        falls = self._falls.get((part, name), 0)
        is_fade = falls >= _FADE_STEPS
        case = Case.of(notice, cause, "info")
        case.details = {"parameter": name}
        if setter := context.set_by[part].get(name):
            self._cases.link(case, "setting", setter)
        rule = next((rule for rule in context.chart.controllers.values() if rule.sets == name), None)
        if rule and name in LEVELS and notice.channel:
            raised = channel_message(0xB0, notice.channel, rule.number, 100)
            case.fix = f"Raise {rule.name} (CC {rule.number}) before the note, as with {raised}."
        if is_fade:
            case.message += ", after a fade"
        self._cases.open_undecided(case, "info" if is_fade else "warning")
        may_be_a_rest = context.is_song_file and falls > 0
        may_be_stray = context.is_song_file and name == "kit" and cause.data[1] not in _STANDARD_DRUM_KEYS
        return _Run(case, (part, name), notice.message, is_fade, may_be_a_rest, may_be_stray)

    @cached_property
    def _drum_channels(self) -> set[int | None]:
        """The channels with a note on a key that has a drum in some standard."""
        steps = self._context.stream.steps if self._context.stream else ()
        notes = (step.data for step in steps if is_note_on(step.data))
        return {channel_of(data) for data in notes if data[1] in _STANDARD_DRUM_KEYS}

    def _others_are_heard(self) -> bool:
        values = self._context.values
        notes = (note for note, _ in self._context.sounding.values())
        is_on = values[SYSTEM].get(known.MASTER_VOLUME, 1)
        return bool(is_on) and any(not hearing.is_faint(note.velocity, values[note.part]) for note in notes)

    def _warn(self, run: _Run) -> None:
        case, count = run.case, run.case.symptoms["silent notes"]
        lost = f"Channel {case.channel} loses {plural(count, 'note')}{self._context.since(case.cause.time)}"
        self._cases.warn(case, f"{lost}. {run.reason}" if count > 1 else run.reason, count)

    def _end(self, run: _Run, is_harmless: bool) -> None:
        if run.missed and (run.case.severity != "info" or not is_harmless):
            self._warn(run)
        self._cases.close(run.case)
