"""The panel with no server and no browser, on a wall clock that the test moves."""

import json

from receiver.files import parse_stream
from receiver.panel.catalog import Catalog
from receiver.panel.classroom import Classroom
from receiver.panel.commands import dispatch
from receiver.panel.view import View
from receiver.panel.workspace import Workspace, key_range
from receiver.run.clock import Clock
from receiver.run.setup import Setup


class Room:
    def __init__(self, device="casio-pl40r", via=None, sources=(), sound=None, shared=False):
        self.wall = 1000.0
        clock = Clock(lambda: self.wall)
        self.workspace = Workspace(Catalog(Setup(device, via=via)), clock, sound, sources)
        self.classroom = Classroom(self.workspace, "127.0.0.1", 8440) if shared else None

    def wait(self, seconds):
        end = self.wall + seconds
        while (rest := self._tick()) == 0 or self.wall < end:
            self.wall += max(min(rest, end - self.wall), 1e-6)

    def open(self, content, name="test.hex"):
        stream = parse_stream(content.encode() if isinstance(content, str) else content, name)
        self.workspace.open(stream, key_range(stream))
        self.wait(0)

    def _tick(self):
        students = [each for each in self.classroom.students.values() if each.present] if self.classroom else []
        return min([self.workspace.tick(), *(self.classroom.tick(student) for student in students)])


class Page:
    """Keeps the sections as the browser would. `page["log"]` is a section as it stands now.

    With an id as `student`, it joins the room's class.
    """

    def __init__(self, room=None, student=None):
        self.room = room or Room()
        classroom = self.room.classroom
        self.student = student and classroom.join(student)
        self.view = View(self.student.workspace if student else self.room.workspace, classroom, self.student)
        self._sections, self._notes = {}, []
        self.room.wait(0)

    def open_lesson(self, title):
        self.do("lesson", index=self["lessons"].index(title))

    def go_to_step(self, number):
        """Each step on the way is played to its end."""
        while not self["lesson"]["step"].startswith(f"{number} of"):
            self.room.wait(5)
            self.do("next")

    def reveal(self):
        self.do("next")
        self.room.wait(5)

    def do(self, action, **details):
        self._catch_up()
        dispatch(self.view, {"do": action, **details})
        self.room.wait(0)

    def __getitem__(self, section):
        self._catch_up()
        return self._sections[section]

    def notes(self, stage=0):
        self._catch_up()
        return list(self._notes[stage].values())

    def held(self, stage=0):
        """What holds each sounding note, by key."""
        return {note["key"]: " ".join(note["spans"][-1][1]) for note in self.notes(stage) if note["end"] is None}

    def controllers(self):
        return {each["name"]: each["value"] for each in self["controllers"]["values"]}

    def _catch_up(self):
        self.view.inspector.refresh()
        frame = json.loads(json.dumps(self.view.frame(), allow_nan=False))
        self._sections |= frame
        if "rig" in frame:
            self._notes = [{} for _ in frame["rig"]["instruments"]]
        for known, changes in zip(self._notes, frame.get("notes", ()), strict=False):
            known |= {note["id"]: note for note in changes}
