"""`Classroom`: the students of a shared panel. Each has a workspace, which can follow the teacher's."""

import secrets

from receiver.errors import InputError
from receiver.panel.browser_sound import BrowserSound
from receiver.panel.limits import MOST_STUDENTS, RateLimit
from receiver.panel.workspace import Workspace
from receiver.run.clock import Clock

_CODE_SIGNS = "23456789abcdefghjkmnpqrstuvwxyz"  # none that looks like another
_CODE_LENGTH = 8


class Student:
    """One student. It is kept after its page has gone, so that a phone that slept gets its instrument and vote back."""

    def __init__(self, id: str, workspace: Workspace) -> None:
        self.id = id  # a random text that the page chose
        self.workspace = workspace
        self.rate_limit = RateLimit(workspace.group.clock.wall)
        self.present = False


class Classroom:
    def __init__(self, teacher: Workspace, host: str, port: int) -> None:
        self.teacher = teacher
        self.following = True  # False: the students choose their own lessons and devices
        self.students: dict[str, Student] = {}
        self.secret = secrets.token_urlsafe(24)  # the teacher's
        self._code = "".join(secrets.choice(_CODE_SIGNS) for _ in range(_CODE_LENGTH))
        self.address = f"http://{host}:{port}/{self._code[:4]}-{self._code[4:]}"

    @property
    def present(self) -> int:
        return sum(student.present for student in self.students.values())

    @property
    def votes(self) -> dict[str, int] | None:
        """Each student's choice. None unless the class is following a question that has choices."""
        run = self.teacher.lesson
        return run.votes if self.following and run and run.scene.choices else None

    def is_code(self, text: str) -> bool:
        """Whether it is the class code. Case and hyphens do not matter."""
        return secrets.compare_digest(text.lower().replace("-", "").encode(), self._code.encode())

    def is_secret(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(), self.secret.encode())

    def join(self, id: str) -> Student:
        """The student with this id, or a new one. In a full class, a new one takes the place of one who has left."""
        if id not in self.students:
            if len(self.students) >= MOST_STUDENTS:
                self._forget_one()
            workspace = Workspace(self.teacher.catalog, Clock(self.teacher.group.clock.wall), BrowserSound())
            workspace.no_ports = "Your own instrument"
            self.students[id] = Student(id, workspace)
        student = self.students[id]
        student.present = True
        return student

    def tick(self, student: Student) -> float:
        """As `Workspace.tick`, after catching up with the teacher."""
        workspace = student.workspace
        if self.following:
            workspace.follow(self.teacher)
            if workspace.lesson:
                workspace.lesson.prediction = (self.votes or {}).get(student.id)
        return workspace.tick()

    def vote(self, student: Student, choice: int) -> None:
        """Count a student's choice. It can be changed until the teacher reveals the answer."""
        run = self.teacher.lesson
        if run and run.state == "asking" and choice < len(run.scene.choices):
            run.votes[student.id] = choice

    def _forget_one(self) -> None:
        absent = next((id for id, student in self.students.items() if not student.present), None)
        if absent is None:
            raise InputError(f"The class is full, with {MOST_STUDENTS} students")
        del self.students[absent]
        if self.teacher.lesson:
            self.teacher.lesson.votes.pop(absent, None)
