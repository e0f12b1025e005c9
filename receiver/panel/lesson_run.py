"""A lesson in progress. A scene with a question waits for Reveal, plays, and only then shows its answer."""

from __future__ import annotations

from typing import Literal

from receiver.devices.loader import load_device
from receiver.panel.device_group import DeviceGroup
from receiver.panel.lesson import Lesson, Scene
from receiver.panel.lesson_answers import Answer, answers_on
from receiver.run.setup import Setup
from receiver.run.transport import Transport


class LessonRun:
    """One lesson on one workspace's devices. Begin with `restart` or `follow`."""

    def __init__(self, group: DeviceGroup, lesson: Lesson, setups: list[Setup]) -> None:
        self.lesson = lesson
        self.written_for = self.setups = setups
        self.manuals = [load_device(setup.device).chart.manual for setup in setups]  # whose pages the lesson cites
        self.answers = [Answer(scene.right, scene.answer) for scene in lesson.scenes]
        self.index = 0
        self.prediction: int | None = None
        self.votes: dict[str, int] = {}  # the predictions of the students who follow this run, by their ids
        self.move = object()  # replaced at each jump or play, so that a run which follows this one sees the change
        self.replaying = False
        self._group = group
        self._transport = Transport(group, lesson.stream)
        self._asking = False
        self._next_scene: int | None = None  # the one that the transport has reached, or is playing up to
        self._leader_move: object = None
        group.in_lesson = True
        group.hear(0)

    @property
    def state(self) -> Literal["asking", "playing", "done"]:
        return "asking" if self._asking else "playing" if self._transport.playing else "done"

    @property
    def scene(self) -> Scene:
        return self.lesson.scenes[self.index]

    @property
    def revealed(self) -> bool:
        return bool(self.scene.question) and (self.state == "done" or self.replaying)

    @property
    def is_last(self) -> bool:
        return self.index == len(self.lesson.scenes) - 1

    def predict(self, choice: int) -> None:
        if self.state == "asking" and choice < len(self.scene.choices):
            self.prediction = choice

    def forward(self) -> bool:
        """Reveal, skip to the answer, or begin the next scene. False if the lesson is over."""
        if self.state == "asking":
            self._play()
        elif self.scene.question and not self.revealed:
            self.skip()
        elif self.is_last:
            return False
        else:
            self._open(self.index + 1)
        self.move, self._leader_move = object(), None
        return True

    def back(self) -> None:
        asked = self.scene.question and self.state != "asking"
        self._open(self.index if asked else max(self.index - 1, 0))

    def restart(self) -> None:
        self._next_scene = None
        self._open(0)

    def play_again(self) -> None:
        """Play the scene once more, on the instrument that is heard now. Its answer stays in view."""
        if self.state != "asking":
            self.replaying, self.move = self.revealed, object()
            self._play(again=True)

    def change_setup(self, setup: Setup) -> None:
        """Begin the scene again on another device. Raises `InputError` if the lesson cannot run on it."""
        setups = [setup, *self.written_for[1:]]
        self.answers = answers_on(self.lesson, setups, self.written_for)
        self.setups, self._next_scene = setups, None
        self._open(self.index)

    def skip(self, *, silently: bool = False) -> None:
        """Go to the end of the scene at once."""
        self._transport.seek(self.scene.end, self.scene.stop, setups=self.setups, silently=silently)
        self._asking, self._next_scene = False, self.index + 1

    def follow(self, leader: LessonRun) -> None:
        """Go where another run of the same lesson has gone since the last call."""
        if self._leader_move is leader.move:
            return
        if self.setups is not leader.setups:
            self._next_scene = None
        self._leader_move, self.index, self.replaying = leader.move, leader.index, leader.replaying
        self.setups, self.answers = leader.setups, leader.answers
        if leader.state == "done" and self.scene.heard is not None:
            self._group.hear(self.scene.heard)
        {"asking": self._ask, "playing": self._play, "done": self.skip}[leader.state]()

    def _open(self, index: int) -> None:
        self.index, self.prediction, self.votes, self.replaying = index, None, {}, False
        self.move, self._leader_move = object(), None
        if self.scene.question:
            self._ask()
        else:
            self._play()

    def _ask(self) -> None:
        self._rewind()
        self._asking = True

    def _play(self, *, again: bool = False) -> None:
        self._rewind()
        if self.scene.heard is not None and not again:
            self._group.hear(self.scene.heard)
        self._transport.play_to(self.scene.end, self.scene.stop)
        self._asking, self._next_scene = False, self.index + 1

    def _rewind(self) -> None:
        """Go to the start of the scene as the script has it, and undo what anyone has played since."""
        if self._next_scene != self.index or self._group.touched or self._transport.playing:
            played = self.lesson.scenes[self.index - 1].stop if self.index else 0
            self._transport.seek(self.scene.start, played, setups=self.setups, silently=False)
            self._next_scene = self.index
