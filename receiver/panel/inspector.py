"""`Inspector`: the message and the note that one page looks at, and the cards of text about them."""

import math
from itertools import islice

from receiver.panel import history_json
from receiver.panel.event_history import Row, Story
from receiver.panel.history_json import Data
from receiver.panel.setups import model_name
from receiver.panel.workspace import Workspace

_READING_SECONDS = 0.6  # text changes no faster than this under a song or a busy port
_BUSY_ROWS = 12  # in that time
_AT_ONCE_SECONDS = 0.1  # after the person has done something, text changes without that wait
_MOST_FINDINGS = 20


class Inspector:
    """It shows the latest message and note, until one is chosen. A restart of the devices needs a new one."""

    def __init__(self, workspace: Workspace, log_rows: int) -> None:
        self._workspace, self._group, self._log_rows = workspace, workspace.group, log_rows
        self._shown_rows: list[Row] = []
        self._shown_story: tuple[int, Story] | None = None  # with the index of its device
        self.show_latest()

    def show_latest(self) -> None:
        self._chosen_row: Row | None = None
        self._chosen_story: tuple[int, Story] | None = None
        self._frozen_rows: list[Row] | None = None  # the log stands still while one of its rows is chosen
        self.refresh()

    def refresh(self) -> None:
        """Have the next `cards` show the result of what the person has just done."""
        self._shown_at, self._at_once_until = -math.inf, self._group.clock.wall() + _AT_ONCE_SECONDS

    def choose_message(self, id: int) -> None:
        rows = self._frozen_rows or self._shown_rows
        if row := next((row for row in rows if row.id == id), None):
            self._chosen_row, self._frozen_rows = row, rows

    def choose_note(self, index: int, id: int) -> None:
        devices = self._group.devices
        if index < len(devices) and (story := devices[index].history.stories.get(id)):
            self._chosen_story = (index, story)

    def step_note(self, by: int) -> None:
        if shown := self._chosen_story or self._shown_story:
            self._chosen_story = index, story = shown
            self.choose_note(index, story.note.id + by)

    def cards(self) -> Data:
        """The log, the message, the note and the findings. Nothing, while the last ones need time to be read."""
        history, clock = self._group.main.history, self._group.clock
        rows = list(islice(reversed(history.rows), self._log_rows))
        busy = len(rows) > _BUSY_ROWS and rows[_BUSY_ROWS].event.time > clock.now - _READING_SECONDS
        if busy and clock.running and self._at_once_until < clock.wall() < self._shown_at + _READING_SECONDS:
            return {}
        self._shown_at, self._shown_rows = clock.wall(), rows
        self._shown_story = self._chosen_story or self._latest_story()
        row = self._chosen_row or history.latest
        return {
            "log": [history_json.log_row(row) for row in self._frozen_rows or rows],
            "message": row and history_json.message(row, self._group.devices) | {"chosen": bool(self._chosen_row)},
            "story": self._shown_story and self._story_card(*self._shown_story),
            "findings": self._findings(),
        }

    def _story_card(self, index: int, story: Story) -> Data:
        card: Data = history_json.note_story(story) | {"index": index, "chosen": bool(self._chosen_story)}
        if len(self._group.devices) > 1:
            card["title"] += f", {model_name(self._group.devices[index].receiver.chart)}"
        return card

    def _findings(self) -> list[Data]:
        """The newest first. A lesson sends a real-time byte on purpose, so the advice to leave it out is dropped."""
        devices = self._group.devices
        found = [
            (finding, count, device.receiver.chart.title if len(devices) > 1 else "")
            for device in devices
            for finding, count in islice(reversed(device.history.findings.values()), _MOST_FINDINGS)
            if not (self._workspace.lesson and finding.rule == "not-recognised" and finding.bytes >= "F8")
        ]
        if len(devices) > 1:
            found.sort(key=lambda each: -each[0].time)
        return [history_json.finding(*each) for each in found]

    def _latest_story(self) -> tuple[int, Story] | None:
        """The note that changed last. If it simply ended, a note that still sounds is shown in its place."""
        latest = None
        for index, device in enumerate(self._group.devices):
            stories = device.history.stories
            if not stories:
                continue
            story = stories[next(reversed(stories))]
            latest = latest or (index, story)
            if story.note.end is None or len(story.changes) > 1 or story.note.ending in ("cut", "stolen"):
                return index, story
            if sounding := [stories[note.id] for note in device.receiver.sounding if note.id in stories]:
                return index, max(sounding, key=lambda each: each.revision)
        return latest
