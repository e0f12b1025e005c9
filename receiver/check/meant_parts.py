"""Parts that do not play as the song's standard would play them: drums, tones, transposition and mono mode."""

from receiver.chart import known
from receiver.check import hearing
from receiver.check.cases import Case, Cause
from receiver.check.context import SYSTEM, Context
from receiver.check.standards import DRUM_CHANNEL, POLY_ON, USED_BANKS, MeantPart, reset_of
from receiver.check.words import channel_message, length, part_name, plural
from receiver.events import Note, Notice, Source
from receiver.rule_names import RuleName
from receiver.wire.names import KEY_NAMES


class MeantParts:
    """A fault is one case for each rule and channel, with the notes that it affects counted under it."""

    def __init__(self, context: Context) -> None:
        self._context, self._cases, self._meaning = context, context.cases, context.meaning
        self._found: dict[tuple[str, int], Case] = {}
        self._drum_choices: dict[int, Cause] = {}  # by channel: the message that made it drums or melodic
        self._ignored_shifts: dict[int, Cause] = {}  # by channel
        self._reset = Cause()  # the song's latest
        self._ignored: dict[int, Case] = {}  # by message number: the `not-recognised` of those three kinds of message
        self._wrong_tones: dict[int, Case] = {}  # by channel, until its next Program Change
        self._mono: dict[int, Case] = {}  # by channel: a Mono On that was not taken
        self.chords: dict[int, tuple[Note, Note]] = {}  # by the older note's id: two notes that mono would not allow

    def read(self, cause: Cause, is_taken: bool) -> None:
        """Takes each Program Change and SysEx, and gives it to the meaning."""
        before = [(part.drum, part.key_shift) for part in self._meaning.parts]
        if not self._meaning.read(cause.data):
            return
        if reset_of(cause.data):
            self._reset = cause
        for part, (drum, key_shift) in zip(self._meaning.parts, before, strict=True):
            if part.drum != drum:
                self._drum_choices[part.channel] = cause
            if part.key_shift != key_shift:
                self._ignored_shifts.pop(part.channel, None)
                if part.key_shift and not is_taken:
                    self._ignored_shifts[part.channel] = cause
        for channel in range(1, 17) if cause.data[0] == 0xF0 else [(cause.data[0] & 0x0F) + 1]:
            self._wrong_tones.pop(channel, None)

    def keeps_ignored(self, case: Case) -> bool:
        """Keeps the `not-recognised` of a SysEx open, if a finding of ours may yet report what it leads to."""
        causes = (self._reset, *self._drum_choices.values(), *self._ignored_shifts.values())
        numbers = {cause.number for cause in causes}
        self._ignored = {number: each for number, each in self._ignored.items() if number in numbers}
        if case.cause.number in numbers:
            self._ignored[case.cause.number] = self._cases.open(case)
        return case.cause.number in numbers

    def controller(self, channel: int, number: int) -> None:
        if number == POLY_ON:
            self._mono.pop(channel, None)

    def note_started(self, note: Note, cause: Cause) -> bool:
        """Returns whether later notes of this channel may be affected too."""
        meant, channel = self._meaning.part(note.channel), note.channel
        if meant is None:
            return False
        if channel in self._mono:
            self._watch_chord(note)
        if meant.drum != note.tone.is_kit and (case := self._wrong_kind(meant, note, cause)):
            self._cases.count(case, "notes affected", cause)
            return True
        cases = [self._wrong_tones.get(channel) or self._other_tone_set(meant, note, cause)]
        if channel in self._ignored_shifts and not meant.drum:
            cases.append(self._transposition(meant, note))
        for case in filter(None, cases):
            self._cases.count(case, "notes affected", cause)
        return any(cases) or channel in self._mono or meant.drum != note.tone.is_kit

    def missing_tone(self, notice: Notice, cause: Cause) -> None:
        """It comes at the first note of a tone, and at every note of one that is silent."""
        channel, tone, meant = notice.channel or 0, notice.tone, self._meaning.part(notice.channel or 1)
        if tone is None or (not tone.silent and meant and meant.drum != tone.is_kit):
            return  # `drums-play-pitched` or `melody-plays-as-drums` says more
        details: dict[str, object] = {"asked": list(tone.asked), "plays": None if tone.silent else tone.name}
        case = self._found.get(("missing-tone", channel))
        if case is None or case.details != details:
            case = Case.of(notice, cause, "warning")
            lacks = f"the instrument has no {'drum kit' if tone.is_kit else 'tone'} at {tone.asked}"
            outcome = "is silent" if tone.silent else f"falls back to {tone.name}"
            case.message = f"Channel {channel} {outcome}{self._context.since(cause.time)}: {lacks}"
            case.details, case.weight = details, int(tone.silent)
            if not tone.silent and meant and self._meaning.is_capital_tone(meant) and tone.gm_program == meant.program:
                case.severity = "info"
            self._found["missing-tone", channel] = self._cases.open(case)
        if self._wrong_tones.get(channel) is not case:
            self._wrong_tones[channel] = case
            for part in self._context.parts_on(channel):
                self._cases.link(case, "program", self._context.set_by[part].get(known.PROGRAM, Cause()))
        if tone.silent:
            self._cases.count(case, "silent notes", cause)

    def waiting_bank(self, notice: Notice, cause: Cause) -> None:
        """`bank-without-program`. It is heard if that bank has another tone for the program."""
        context, case = self._context, Case.of(notice, cause, "info")
        for part in context.parts_on(notice.channel):
            values, set_by = context.values[part], context.set_by[part]
            bank, program = values[known.BANK_MSB], values[known.PROGRAM]
            plays, meant = context.chart.tones.of_part(values), context.chart.tones.of_part(values | {known.BANK: bank})
            self._cases.link(case, "bank", set_by.get(known.BANK_MSB, Cause()))
            case.details = {"bank": bank, "program": program}
            change = channel_message(0xC0, notice.channel or 1, program)
            case.fix = f"Send the Program Change, {change}, after the Bank Select."
            # With no tone list, go by the signs of a real choice: a bank that a standard has, next to its program.
            is_next = context.last_notes[part].number <= set_by.get(known.PROGRAM, Cause()).number
            exists = not meant.missing if context.chart.tones.is_complete else bank in USED_BANKS and is_next
            is_other = meant.name != plays.name or (bank and meant.variation != plays.variation)
            if exists and is_other:
                wanted = meant.name if meant.name != plays.name else f"its variation in bank {bank}"
                case.severity = "warning"
                case.message = (
                    f"Channel {notice.channel} plays {plays.name} in place of {wanted}{context.since(cause.time)}:"
                    f" Bank {bank} was selected with no Program Change after it"
                )
        place = ("bank-without-program", notice.channel or 0)
        if place not in self._found or self._found[place].severity == "info" != case.severity:
            self._found[place] = self._cases.open(case)
        self._cases.count(self._found[place], "banks not used", cause)

    def mode_ignored(self, notice: Notice, cause: Cause) -> None:
        """`mode-not-changed`. It is heard if notes then overlap."""
        self._mono[notice.channel or 0] = self._cases.open_undecided(Case.of(notice, cause, "info"))

    def note_ended(self, note: Note, time: float) -> None:
        pair = self.chords.pop(note.id, None)
        if pair and (case := self._mono.get(note.channel)) and time - pair[1].start >= hearing.CHORD_SECONDS:
            self._chord_heard(case, *pair, time - pair[1].start)

    def _watch_chord(self, note: Note) -> None:
        for other, _ in self._context.sounding.values():
            if other.part == note.part and other is not note:
                if self._context.timed:
                    self.chords.setdefault(other.id, (other, note))
                else:
                    self._chord_heard(self._mono[note.channel], other, note, 0)

    def _chord_heard(self, case: Case, older: Note, newer: Note, seconds: float) -> None:
        keys = f"{KEY_NAMES[older.key]} and {KEY_NAMES[newer.key]}"
        message = f"{part_name(newer)} plays {keys} together{f' for {length(seconds)}' if seconds else ''}"
        self._cases.warn(case, f"{message}: the part stays polyphonic after Mono On", seconds)

    def _once(self, rule: RuleName, note: Note, cause: Cause, message: str, source: Source, fix: str) -> Case:
        if (rule, note.channel) not in self._found:
            case = Case(rule, "warning", cause, note.channel, message, source, fix)
            case.details = {"written_for": self._meaning.written_for}
            self._found[rule, note.channel] = self._cases.open(case)
            for each in (self._reset, self._drum_choices.get(note.channel, cause), cause):
                if ignored := self._ignored.pop(each.number, None):
                    self._cases.drop(ignored)
                    self._cases.link(case, "ignored", each)
        case = self._found[rule, note.channel]
        case.weight += 1
        return case

    def _wrong_kind(self, meant: MeantPart, note: Note, cause: Cause) -> Case | None:
        context, channel = self._context, note.channel
        rule: RuleName = "drums-play-pitched" if meant.drum else "melody-plays-as-drums"
        if case := self._found.get((rule, channel)):
            case.weight += 1
            return case
        if hearing.is_faint(note.velocity, context.values[note.part]):
            return None
        choice, standard = self._drum_choices.get(channel), self._meaning.written_for
        if not (choice or (meant.drum and (standard or context.is_song_file))):
            return None  # nothing says what the channel is for, and the instrument may be set up on purpose
        written = f"the song was written for {standard or ('GM2' if choice else 'General MIDI')}, where"
        if meant.drum:
            message = f"The drums on channel {channel} play as {note.tone.name}{context.since(cause.time)}"
            message += f": {written} that channel has drums"
            fix = self._way_to_drums(channel)
        else:
            message = f"The melody on channel {channel} plays as drums{context.since(cause.time)}"
            message += f": {written} that channel has a melodic tone"
            fix = f"Move this part to a free channel other than {DRUM_CHANNEL}."
        case = self._once(rule, note, cause, message, context.source(known.DRUM), fix)
        self._cases.link(case, "choice", choice or Cause())
        return case

    def _way_to_drums(self, channel: int) -> str:
        banks = [rule for rule in self._context.chart.tones.rules if rule.part == "drums" and not rule.only_if]
        if banks:
            msb = max(rule.msbs[-1] for rule in banks)
            choice = f"{channel_message(0xB0, channel, 0, msb)} {channel_message(0xC0, channel, 0)}"
            return f"Select a drum kit on channel {channel}, with bank {msb} and a Program Change: {choice}."
        kits = (values[known.CHANNEL] for values in self._context.values[:SYSTEM] if values[known.DRUM])
        drums = next(filter(None, kits), None)
        return f"Move these notes to channel {drums}, which has drums." if drums else "Leave this channel out."

    def _transposition(self, meant: MeantPart, note: Note) -> Case:
        shift, standard = meant.key_shift, self._meaning.written_for
        message = (
            f"{part_name(note)} plays {plural(abs(shift), 'semitone')} too {'low' if shift > 0 else 'high'}"
            f"{self._context.since(note.start)}: the instrument does not take the {standard} message that transposes it"
        )
        fix = f"Transpose the notes of channel {note.channel} by {shift:+} semitones, and leave the SysEx out."
        cause = self._ignored_shifts[note.channel]
        case = self._once("transposition-ignored", note, cause, message, self._context.chart.parts_source, fix)
        case.details["semitones"] = shift
        return case

    def _other_tone_set(self, meant: MeantPart, note: Note, cause: Cause) -> Case | None:
        """An instrument whose tone list is not known is taken to lack the banks that are not in General MIDI order."""
        bank = self._meaning.other_tone_set(meant)
        if not bank or meant.drum or note.tone.missing or self._context.chart.tones.is_complete:
            return None
        message = (
            f"Channel {note.channel} plays {note.tone.name}{self._context.since(note.start)}:"
            f" the song asks for program {meant.program} of {bank}, which is another instrument"
        )
        fix = "Choose the nearest General MIDI tone, in bank 0."
        case = self._once("missing-tone", note, cause, message, note.tone.source, fix)
        case.details |= {"asked": [*meant.bank, meant.program], "plays": note.tone.name}
        return case
