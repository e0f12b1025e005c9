"""A lesson in progress. A scene with a question waits for a prediction, plays, and only then shows its answer."""

from typing import Literal

from receiver.errors import InputError
from receiver.panel.device_group import DeviceGroup
from receiver.panel.lesson import Lesson, Scene
from receiver.panel.player import Player
from receiver.panel.rigs import Rig


class LessonRun:
    def __init__(self, group: DeviceGroup, lesson: Lesson, rig: Rig) -> None:
        self.lesson = lesson
        self.player = Player(group, lesson.stream)
        self.state: Literal["asking", "playing", "done"] = "done"
        self.index = 0
        self.prediction: int | None = None
        self._group = group
        self._rig = rig
        self._open(0, rewind=True)

    @property
    def scene(self) -> Scene:
        return self.lesson.scenes[self.index]

    @property
    def revealed(self) -> bool:
        return bool(self.scene.question) and self.state == "done"

    @property
    def is_last(self) -> bool:
        return self.index == len(self.lesson.scenes) - 1

    def predict(self, choice: int) -> None:
        if self.state == "asking" and choice < len(self.scene.choices):
            self.prediction = choice

    def forward(self) -> bool:
        """False if the lesson is over."""
        if self.state == "asking":
            if self.scene.choices and self.prediction is None:
                raise InputError(f"Predict first: choose an answer, or press 1 to {len(self.scene.choices)}")
            self._play(rewind=self._group.touched)
        elif self.state == "playing" and self.scene.question:
            self.skip()
        elif self.is_last:
            return False
        else:
            self._open(self.index + 1, rewind=self._group.touched or self.state == "playing")
        return True

    def back(self) -> None:
        asked = self.scene.question and self.state != "asking"
        self._open(self.index if asked else max(self.index - 1, 0), rewind=True)

    def skip(self, *, silently: bool = False) -> None:
        """To the end of the scene, at once."""
        self.player.seek(self._rig, self.scene.end, self.scene.stop, silently=silently)
        self.state = "done"

    def turn(self) -> None:
        if self.player.turn():
            self.state = "done"

    def _open(self, index: int, *, rewind: bool) -> None:
        self.index, self.prediction, self.state = index, None, "asking"
        if not self.scene.question:
            self._play(rewind=rewind)
        elif rewind:
            self._rewind()

    def _play(self, *, rewind: bool) -> None:
        if rewind:
            self._rewind()
        self.player.play(self.scene.end, self.scene.stop)
        self.state = "playing"

    def _rewind(self) -> None:
        """To the start of the scene as the script has it, whatever anyone has played since."""
        self.player.seek(self._rig, self.scene.start, self.lesson.scenes[self.index - 1].stop if self.index else 0)
