"""Program Changes that miss their notes: `program-clash`, `program-on-wrong-channel` and `program-too-late`."""

from functools import cached_property

from receiver.chart import known
from receiver.check import hearing
from receiver.check.cases import Case, Cause
from receiver.check.context import Context
from receiver.check.words import channel_message, note_name, part_name
from receiver.events import Note
from receiver.files.stream import is_note_on


class Programs:
    def __init__(self, context: Context) -> None:
        self._context, self._cases = context, context.cases
        self._sent: dict[int, dict[int | None, Cause]] = {}  # by channel and track; the latest track is last
        self._ever: set[int] = set()  # the channels that have had a program
        self._clashes: dict[int, Case] = {}  # by channel
        rule = context.chart.messages.get("program_change")
        self._source = rule.source if rule else context.source(known.PROGRAM)

    @cached_property
    def _note_places(self) -> set[tuple[int | None, int]]:
        """Each track and channel that has notes. Only a file has tracks, so this can look ahead."""
        stream = self._context.stream
        if stream is None or stream.kind != "smf":
            return {(None, channel) for channel in self._context.first_notes}
        notes = (step for step in stream.steps if is_note_on(step.data))
        return {(step.track, (step.data[0] & 0x0F) + 1) for step in notes}

    def reset_taken(self) -> None:
        self._sent.clear()

    def program_change(self, channel: int, cause: Cause) -> None:
        by_track = self._sent.setdefault(channel, {})
        by_track.pop(cause.track, None)
        by_track[cause.track] = cause
        if channel not in self._ever and self._context.timed and channel in self._context.first_notes:
            self._check_lateness(channel, cause)
        self._ever.add(channel)

    def note_started(self, note: Note, cause: Cause) -> bool:
        """Returns whether the tracks of this channel disagree, so that later notes may be affected too."""
        by_track = self._sent.get(note.channel, {})
        if len(by_track) < 2 or len({each.data for each in by_track.values()}) < 2:
            return False
        own, latest = by_track.get(cause.track), next(reversed(by_track.values()))
        if own and own.data != latest.data and (latest.track, note.channel) in self._note_places:
            self._clash(note, cause, own, latest)
        return True

    def end(self) -> None:
        context = self._context
        for channel, (note, cause) in context.first_notes.items():
            is_bare = channel not in self._ever and known.PROGRAM not in context.set_by[note.part]
            if is_bare and not note.tone.is_kit and (stray := self._meant_for(channel, cause.track)):
                self._wrong_channel(note, cause, stray)

    def _tone(self, note: Note, change: Cause) -> str:
        """The name of the tone that a Program Change would choose on a note's part."""
        return self._context.chart.tones.of_part(self._context.values[note.part] | {known.PROGRAM: change.data[1]}).name

    def _clash(self, note: Note, cause: Cause, own: Cause, latest: Cause) -> None:
        case, channel = self._clashes.get(note.channel), note.channel
        if case is None:
            meant = self._tone(note, own)
            if meant == note.tone.name:
                return
            message = (
                f"The {meant} of track {own.track} plays as {note.tone.name}{self._context.since(cause.time)}:"
                f" track {latest.track} also uses channel {channel}, with its own program"
            )
            fix = f"Move track {own.track} or track {latest.track} to a channel of its own."
            # There is one drum channel, so its tracks share a kit on the author's instrument too.
            case = Case(
                "program-clash", "info" if note.tone.is_kit else "warning", latest, channel, message, self._source
            )
            case.fix, case.details = fix, {"tracks": [own.track, latest.track]}
            self._cases.link(case, "program", own)
            self._clashes[channel] = self._cases.open(case)
        case.weight += 1
        self._cases.count(case, "notes affected", cause)

    def _check_lateness(self, channel: int, change: Cause) -> None:
        context = self._context
        note, cause = context.first_notes[channel]
        is_in_time = change.time - cause.time > hearing.LATE_SECONDS
        if is_in_time or note.id not in context.sounding or hearing.is_faint(note.velocity, context.values[note.part]):
            return
        if (meant := self._tone(note, change)) != note.tone.name:
            message = f"{note_name(note)} was meant for the {meant}: the Program Change comes just after the note"
            fix = f"Send the Program Change, {channel_message(0xC0, channel, change.data[1])}, before the first note."
            case = Case("program-too-late", "warning", change, channel, message, self._source, fix)
            if hearing.is_same_family(note.tone.gm_program, change.data[1]):  # for one note, either will do
                case.severity = "info"
            self._cases.link(case, "note", cause)
            self._cases.add(case)

    def _meant_for(self, channel: int, track: int | None) -> Cause | None:
        """For a channel with notes and no program: the Program Change on another channel that was meant for it."""
        first_notes, sent = self._context.first_notes, self._sent
        melodic = {each for each, (note, _) in first_notes.items() if not note.tone.is_kit}
        for neighbour in (channel + 1, channel - 1):  # channels counted from 1 in one place and from 0 in another
            all_shifted = {each + neighbour - channel for each in melodic} <= sent.keys()
            if neighbour in sent and (neighbour not in first_notes or (all_shifted and len(melodic) > 1)):
                return sent[neighbour].get(track) or next(reversed(sent[neighbour].values()))
        own = [by_track[track] for by_track in sent.values() if track in by_track]
        if len(own) == 1 and [each for its, each in self._note_places if its == track] == [channel]:
            return own[0]
        return None

    def _wrong_channel(self, note: Note, first: Cause, stray: Cause) -> None:
        meant, sent_on = self._tone(note, stray), (stray.data[0] & 0x0F) + 1
        if meant == note.tone.name:
            return
        message = (
            f"{part_name(note, meant)} plays as {note.tone.name}{self._context.since(note.start)}:"
            f" its Program Change goes to channel {sent_on}"
        )
        right = channel_message(0xC0, note.channel, stray.data[1])
        fix = f"Send the Program Change on channel {note.channel}, where the notes are: {right}."
        case = Case("program-on-wrong-channel", "warning", stray, note.channel, message, self._source, fix)
        case.details = {"sent_on": sent_on, "program": stray.data[1]}
        self._cases.link(case, "note", first)
        self._cases.add(case)
