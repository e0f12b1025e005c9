"""A lesson in progress. A scene with a question waits for a prediction, plays, and only then shows its answer."""

from typing import Literal

from receiver.errors import InputError
from receiver.panel.device_group import DeviceGroup
from receiver.panel.lesson import Lesson, Scene
from receiver.run.setup import Setup
from receiver.run.transport import Transport


class LessonRun:
    def __init__(self, group: DeviceGroup, lesson: Lesson, setups: list[Setup]) -> None:
        self.lesson = lesson
        self._transport = Transport(group, lesson.stream)
        self._asking = False
        self.index = 0
        self.prediction: int | None = None
        self._group = group
        self._setups = setups
        group.in_lesson = True
        self._open(0, rewind=True)

    @property
    def state(self) -> Literal["asking", "playing", "done"]:
        return "asking" if self._asking else "playing" if self._transport.playing else "done"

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
        self._transport.seek(self.scene.end, self.scene.stop, setups=self._setups, silently=silently)
        self._asking = False

    def _open(self, index: int, *, rewind: bool) -> None:
        self.index, self.prediction, self._asking = index, None, True
        if not self.scene.question:
            self._play(rewind=rewind)
        elif rewind:
            self._rewind()

    def _play(self, *, rewind: bool) -> None:
        if rewind:
            self._rewind()
        self._transport.play_to(self.scene.end, self.scene.stop)
        self._asking = False

    def _rewind(self) -> None:
        """To the start of the scene as the script has it, whatever anyone has played since."""
        played = self.lesson.scenes[self.index - 1].stop if self.index else 0
        self._transport.seek(self.scene.start, played, setups=self._setups, silently=False)
