"""`View`: one page's view of a workspace. It makes the frames: the sections that have changed since the last one."""

import math
from itertools import islice

from receiver.panel import class_json, fm_json, history_json, state_json
from receiver.panel.browser_sound import BrowserSound
from receiver.panel.classroom import Classroom, Student
from receiver.panel.history_json import Data
from receiver.panel.inspector import Inspector
from receiver.panel.limits import LARGEST_UPLOAD
from receiver.panel.page_input import PageInput
from receiver.panel.setups import setup_id
from receiver.panel.workspace import NO_AUDIO, Workspace
from receiver.wire.names import CONTROLLERS, KEY_NAMES

_ROLL_SECONDS = 6.0
_LINGER_SECONDS = 1.0  # then a roll with nothing sounding stops, so that it can be talked about
_LOG_ROWS, _STUDENT_LOG_ROWS, _MOST_MARKS = 60, 20, 24


class View:
    """The view is the teacher's, unless it has a `student`."""

    def __init__(
        self, workspace: Workspace, classroom: Classroom | None = None, student: Student | None = None
    ) -> None:
        self.workspace, self.classroom, self.student = workspace, classroom, student
        self.page_input = PageInput(workspace.group)
        self._sent: Data = {"remark": None}
        self._remark: Data | None = None
        self._remarks_shown = workspace.remark_count
        self._generation = self._shown_generation = -1
        self._lesson: object = None
        self._revisions: list[int] = []  # of each history, as far as its notes have been sent
        self._remarks_made = 0
        self._reset_if_restarted()

    @property
    def has_sound(self) -> bool:
        """Whether commands are waiting for this page's player."""
        return self._browser_sound is not None and self._browser_sound.has_commands(self)

    def listen(self) -> None:
        """Send this page the voices' commands from now on, beginning with the notes that are held."""
        if self._browser_sound:
            self._browser_sound.add_page(self)

    def close(self) -> None:
        if self._browser_sound:
            self._browser_sound.remove_page(self)
        self.page_input.close()

    def remark(self, text: str) -> None:
        """Show a line of text on this page. Its number makes the same text a change."""
        self._remarks_made += 1
        self._remark = {"text": text, "number": self._remarks_made}

    def frame(self) -> Data:
        """The sections that differ from what this page has."""
        self._reset_if_restarted()
        if self._remarks_shown != self.workspace.remark_count:
            self._remarks_shown = self.workspace.remark_count
            self.remark(self.workspace.latest_remark)
        sections = self._constants() | self._open_file() | self._class() | {"remark": self._remark}
        if "rig" in self._sent and self.workspace.group.seeking:  # the states that a seek passes through mean nothing
            return self._changed(sections)
        self._shown_generation = self._generation
        frame = self._changed(sections | self._state() | self._roll() | self.inspector.cards())
        return frame | self._notes(self._sent["now"] - _ROLL_SECONDS if "rig" in frame else -math.inf)

    def interim_frame(self) -> Data:
        """What should not wait for the next frame: the sound, and the notes that have changed."""
        group = self.workspace.group
        frame = self._notes(-math.inf) if self._shown_generation == group.generation and not group.seeking else {}
        if self._browser_sound and (commands := self._browser_sound.take(self)):
            frame["voices"] = commands
        return frame | {"interim": True} if frame else {}

    @property
    def _browser_sound(self) -> BrowserSound | None:
        sound = self.workspace.group.sound
        return sound if isinstance(sound, BrowserSound) else None

    def _notes(self, oldest: float) -> Data:
        """Those that have changed since they were sent, unless they ended before `oldest`."""
        histories = [device.history for device in self.workspace.group.devices]
        changed = [history.changed_since(seen) for history, seen in zip(histories, self._revisions, strict=True)]
        self._revisions = [history.revision for history in histories]
        notes = [
            [history_json.roll_note(story) for story in stories if story.note.end is None or story.note.end >= oldest]
            for stories in changed
        ]
        return {"notes": notes} if any(changed) else {}

    def _changed(self, sections: Data) -> Data:
        frame = {name: value for name, value in sections.items() if name not in self._sent or self._sent[name] != value}
        self._sent |= frame
        return frame

    def _reset_if_restarted(self) -> None:
        group = self.workspace.group
        if self._generation != group.generation:
            self._generation, self._revisions = group.generation, [0] * len(group.devices)
            self._setup_id = setup_id(group.setups[0])
            self._controls = state_json.controls([device.receiver.chart for device in group.devices])
            self.inspector = Inspector(self.workspace, _STUDENT_LOG_ROWS if self.student else _LOG_ROWS)
        if self._lesson is not self.workspace.lesson:
            self._lesson = self.workspace.lesson
            self.page_input.channel = 1 if self._lesson else self.page_input.channel

    def _constants(self) -> Data:
        """What only the first frame has."""
        if "names" in self._sent:
            return {}
        catalog = self.workspace.catalog
        groups = [
            {
                "label": label,
                "rigs": [
                    {"id": id, "title": catalog.titles[id]}
                    for id, setup in catalog.setups.items()
                    if bool(setup.via) == behind
                ],
            }
            for label, behind in (("Devices", False), ("With a pedalboard in front", True))
        ]
        modes = [(number, CONTROLLERS[number]) for number in state_json.MODE_MESSAGES]
        return {"names": {"keys": KEY_NAMES, "modes": modes, "largest": LARGEST_UPLOAD}, "devices": groups}

    def _open_file(self) -> Data:
        workspace, song = self.workspace, self.workspace.song
        return {
            "lessons": [lesson.title for lesson in workspace.catalog.lessons],
            "lesson": state_json.lesson(workspace.lesson, workspace.catalog) if workspace.lesson else None,
            "song": state_json.song(song) if song else None,
            "lyrics": workspace.lyrics.at(song.position)._asdict() if song and workspace.lyrics else None,
        }

    def _class(self) -> Data:
        if not self.classroom:
            return {"class": None}
        sections = {"class": class_json.state(self.classroom), "votes": class_json.votes(self.classroom)}
        return sections if self.student else sections | {"invitation": class_json.invitation(self.classroom.address)}

    def _state(self) -> Data:
        workspace, group, channel = self.workspace, self.workspace.group, self.page_input.channel
        device = group.devices[group.heard]
        part = device.part_on(channel)
        instruments = [each.receiver.chart.title for each in group.devices if each.receiver.parts]
        in_browser, silent = self._browser_sound is not None, "" if group.sound else NO_AUDIO
        return {
            "rig": {"id": self._setup_id, "generation": group.generation, "instruments": instruments},
            "manuals": [each.receiver.chart.manual for each in group.devices],
            "hint": workspace.hint,
            "parts": state_json.parts(device, channel, group.clock.now),
            "controls": self._controls,
            "controllers": state_json.controllers(device, channel),
            "tones": workspace.catalog.tones(group.setups[group.heard], kits=part.tone.is_kit) if part else [],
            "sensing": state_json.sensing(group),
            "board": state_json.board(group.main),
            "fm": fm_json.voice(device.receiver.parts[0].tone.name, device.patch) if device.patch else None,
            "mixer": state_json.mixer(group.mixer) if workspace.song else None,
            "sound": {"silent": silent, "muted": group.muted, "heard": group.heard, "in_browser": in_browser},
            "wave": group.sound.waveform() if group.sound else [],
        }

    def _roll(self) -> Data:
        workspace, group = self.workspace, self.workspace.group
        now = group.clock.now
        if not group.transport and not any(device.receiver.sounding for device in group.devices):
            now = min(now, max(device.history.active_at for device in group.devices) + _LINGER_SECONDS)
        shown = (None, self.page_input.channel) if workspace.song else (None, *range(1, 17))
        recent = (mark for mark in reversed(group.main.history.marks) if mark.time > now - _ROLL_SECONDS)
        marks = list(islice((mark for mark in recent if mark.channel in shown), _MOST_MARKS))
        return {
            "now": round(now, 3),
            "range": state_json.keyboard_range(group, workspace.file_keys),
            "marks": [{"time": mark.time, "text": mark.text, "tone": mark.colour} for mark in reversed(marks)],
        }
