"""One page's view of the classroom: what it has chosen to look at, and what it has been sent so far."""

import math
from itertools import islice

from receiver.panel import history_json, state_json
from receiver.panel.classroom import Classroom
from receiver.panel.event_history import Row, Story
from receiver.panel.history_json import Data
from receiver.panel.page_input import PageInput
from receiver.panel.setups import setup_id
from receiver.wire.names import CONTROLLERS, KEY_NAMES

LARGEST_UPLOAD = 8 * 2**20
MODE_MESSAGES = {120: 0, 121: 0, 122: 0, 123: 0, 124: 0, 125: 0, 126: 1, 127: 0}  # with the value that is sent
_ROLL_SECONDS = 6.0
_LINGER_SECONDS = 1.0  # then a roll with nothing sounding stops, so that it can be talked about
_READING_SECONDS = 0.6  # text changes no faster than this under a song or a busy port
_BUSY_ROWS = 12  # in that time
_LOG_ROWS, _MOST_MARKS, _MOST_FINDINGS = 60, 24, 20


class View:
    def __init__(self, room: Classroom) -> None:
        self.room = room
        self.page_input = PageInput(room.group)
        self._sent: Data = {"remark": None}
        self._remark: Data | None = None
        self._remarks_heard = room.remarks[0]
        self._generation = -1
        self._revisions: list[int] = []  # of each history, as far as its notes have been sent
        self._remarks_made = 0
        self._reset_if_restarted()

    def remark(self, text: str) -> None:
        self._remarks_made += 1
        self._remark = {"text": text, "number": self._remarks_made}

    def follow(self) -> None:
        self._row: Row | None = None
        self._story: tuple[int, Story] | None = None
        self._still_rows: list[Row] | None = None  # the log stands still while one of its rows is chosen
        self.refresh()

    def refresh(self) -> None:
        """The person has done something, and should see its result at once."""
        self._worded_at, self._calm_until = -math.inf, self.room.group.clock.wall() + 0.1

    def choose_message(self, id: int) -> None:
        rows = self._still_rows or self._shown_rows
        if row := next((row for row in rows if row.id == id), None):
            self._row, self._still_rows = row, rows

    def choose_note(self, index: int, id: int) -> None:
        devices = self.room.group.devices
        if index < len(devices) and (story := devices[index].history.stories.get(id)):
            self._story = (index, story)

    def step_note(self, by: int) -> None:
        if shown := self._story or self._shown_story:
            self._story = shown
            self.choose_note(shown[0], shown[1].note.id + by)

    def frame(self) -> Data:
        """The sections that differ from what this page has."""
        self._reset_if_restarted()
        if self._remarks_heard != self.room.remarks[0]:
            self._remarks_heard = self.room.remarks[0]
            self.remark(self.room.remarks[1])
        sections = self._fixed() | self._state() | {"remark": self._remark}
        if "rig" in self._sent and self.room.group.seeking:  # the states that a seek passes through mean nothing
            return self._changed({name: sections[name] for name in ("song", "lesson", "remark")})
        frame = self._changed(sections | self._roll() | self._words())
        histories = [device.history for device in self.room.group.devices]
        notes = [history.changed_since(seen) for history, seen in zip(histories, self._revisions, strict=True)]
        self._revisions = [history.revision for history in histories]
        if any(notes):
            oldest = self._sent["now"] - _ROLL_SECONDS
            visible = [
                [story for story in each if story.note.end is None or story.note.end >= oldest] for each in notes
            ]
            frame["notes"] = [
                list(map(history_json.roll_note, each)) for each in (notes if "rig" not in frame else visible)
            ]
        return frame

    def _changed(self, sections: Data) -> Data:
        frame = {name: value for name, value in sections.items() if name not in self._sent or self._sent[name] != value}
        self._sent |= frame
        return frame

    def _reset_if_restarted(self) -> None:
        group = self.room.group
        if self._generation != group.generation:
            self._generation, self._revisions = group.generation, [0] * len(group.devices)
            self._setup_id = setup_id(group.setups[0])
            self._shown_rows: list[Row] = []
            self._shown_story: tuple[int, Story] | None = None
            self.follow()

    def _fixed(self) -> Data:
        if "names" in self._sent:
            return {}
        groups = [
            {
                "label": label,
                "rigs": [
                    {"id": id, "title": self.room.titles[id]}
                    for id, setup in self.room.setups.items()
                    if bool(setup.via) == behind
                ],
            }
            for label, behind in (("Devices", False), ("With a pedalboard in front", True))
        ]
        modes = [(number, CONTROLLERS[number]) for number in MODE_MESSAGES]
        return {"names": {"keys": KEY_NAMES, "modes": modes, "largest": LARGEST_UPLOAD}, "devices": groups}

    def _state(self) -> Data:
        room, group, channel = self.room, self.room.group, self.page_input.channel
        device = group.devices[group.heard]
        instruments = [each.receiver.chart.title for each in group.devices if each.receiver.parts]
        return {
            "rig": {"id": self._setup_id, "generation": group.generation, "instruments": instruments},
            "lessons": [lesson.title for lesson in room.lessons],
            "hint": room.hint,
            "parts": state_json.parts(device, channel, group.clock.now),
            "controllers": state_json.controllers(device, channel),
            "sensing": state_json.sensing(group),
            "board": state_json.board(group.main),
            "song": state_json.song(room.song) if room.song else None,
            "lesson": state_json.lesson(room.lesson) if room.lesson else None,
            "sound": {"silent": group.silent, "muted": group.muted, "heard": group.heard},
            "wave": group.sound.waveform() if group.sound else [],
        }

    def _roll(self) -> Data:
        room, group = self.room, self.room.group
        now = group.clock.now
        if not group.transport and not any(device.receiver.sounding for device in group.devices):
            now = min(now, max(device.history.active_at for device in group.devices) + _LINGER_SECONDS)
        shown = (None, self.page_input.channel) if room.song else (None, *range(1, 17))
        recent = (mark for mark in reversed(group.main.history.marks) if mark.time > now - _ROLL_SECONDS)
        marks = list(islice((mark for mark in recent if mark.channel in shown), _MOST_MARKS))
        return {
            "now": round(now, 3),
            "range": state_json.key_range(group, room.keys_wanted),
            "marks": [{"time": mark.time, "text": mark.text, "tone": mark.tone} for mark in reversed(marks)],
        }

    def _words(self) -> Data:
        group = self.room.group
        history, wall = group.main.history, group.clock.wall()
        rows = list(islice(reversed(history.rows), _LOG_ROWS))
        busy = len(rows) > _BUSY_ROWS and rows[_BUSY_ROWS].event.time > group.clock.now - _READING_SECONDS
        if busy and group.clock.running and self._calm_until < wall < self._worded_at + _READING_SECONDS:
            return {}
        self._worded_at, self._shown_rows, self._shown_story = wall, rows, self._story or self._latest_story()
        row = self._row or history.latest
        story: Data | None = None
        if self._shown_story:
            index, told = self._shown_story
            story = history_json.note_story(told) | {"index": index, "chosen": bool(self._story)}
            if len(group.devices) > 1:
                story["title"] += f", {group.devices[index].receiver.chart.title.rpartition(' ')[2]}"
        return {
            "log": [history_json.log_row(row) for row in self._still_rows or rows],
            "message": row and history_json.message(row, group.devices) | {"chosen": bool(self._row)},
            "story": story,
            "findings": self._findings(),
        }

    def _findings(self) -> list[Data]:
        devices = self.room.group.devices
        found = [
            (finding, count, device.receiver.chart.title if len(devices) > 1 else "")
            for device in devices
            for finding, count in islice(reversed(device.history.findings.values()), _MOST_FINDINGS)
        ]
        if len(devices) > 1:
            found.sort(key=lambda each: -each[0].time)
        return [history_json.finding(*each) for each in found]

    def _latest_story(self) -> tuple[int, Story] | None:
        """The note that changed last; but a plain ending is less of a story than a note that still sounds."""
        latest = None
        for index, device in enumerate(self.room.group.devices):
            stories = device.history.stories
            if not stories:
                continue
            story = stories[next(reversed(stories))]
            latest = latest or (index, story)
            if story.note.end is None or len(story.turns) > 1 or story.note.ending in ("cut", "stolen"):
                return index, story
            if sounding := [stories[note.id] for note in device.receiver.sounding if note.id in stories]:
                return index, max(sounding, key=lambda each: each.revision)
        return latest
