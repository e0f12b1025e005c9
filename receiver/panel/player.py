"""Plays a file on the bench, up to a place, and finds any other place by replaying from power-on."""

import math
from bisect import bisect_left
from pathlib import PurePath

from receiver.errors import InputError
from receiver.files import Step, Stream
from receiver.panel.device_group import DeviceGroup
from receiver.panel.event_history import Origin
from receiver.panel.rigs import Rig

_STEPS_A_TURN = 1000  # so that a long seek leaves the page and the ports their turn


class Player:
    def __init__(self, group: DeviceGroup, stream: Stream) -> None:
        self.stream = stream
        self.name = PurePath(stream.name).name
        self.playing = False
        self.seeking = False
        self._group = group
        self._next = 0
        self._position = 0.0  # while it is not playing
        self._shift = 0.0  # the bench's time, less the file's; time passes when someone plays during a pause
        self._until = (0.0, 0)  # a time, and the index of the first step that is not to be played
        self._target = 0
        self._silently = False

    @property
    def position(self) -> float:
        moving = self.playing and not self.seeking
        return min(self._group.clock.now - self._shift, self._until[0]) if moving else self._position

    @property
    def wait(self) -> float:
        """Seconds until `turn` has something to do."""
        if self.seeking or not self.playing:
            return 0.0 if self.seeking else math.inf
        end, stop = self._until
        return (self.stream.steps[self._next].time if self._next < stop else end) - self.position

    def seek(self, rig: Rig, time: float, index: int | None = None, *, silently: bool = False) -> None:
        """`index` counts the steps that have been played there; by default, those before `time`."""
        self._group.switch_on(rig, self.stream)
        self._target = bisect_left(self.stream.steps, time, key=lambda step: step.time) if index is None else index
        self._next, self._position, self._shift = 0, time, 0.0
        self.seeking, self.playing, self._silently = True, False, silently

    def play(self, end: float, stop: int) -> None:
        """On to the time `end`, where the steps before `stop` have been played."""
        self._until, self.playing = (end, stop), True
        if not self.seeking:
            self._shift = self._group.clock.now - self._position
            self._group.silence(False)
            self._group.clock.start()

    def pause(self) -> None:
        """Stops the clock too, so that the notes stay as they are."""
        if self.playing and not self.seeking:
            self._position = self.position
            self._group.clock.stop(max(self._position + self._shift, self._group.main.receiver.time))
        self.playing = False

    def turn(self) -> bool:
        """Play what is due. True once, on arriving where `play` was told to go; it has paused there."""
        if self.seeking:
            self._catch_up()
        if self.seeking or not self.playing:
            return False
        position, (end, stop) = self.position, self._until
        last = min(stop, self._next + _STEPS_A_TURN)
        while self._next < last and self.stream.steps[self._next].time <= position:
            self._take()
        if self._next < stop and self.stream.steps[self._next].time <= position:
            return False
        self._group.advance(position + self._shift)
        if position < end:
            return False
        self.pause()
        return True

    def _catch_up(self) -> None:
        for _ in range(min(self._target - self._next, _STEPS_A_TURN)):
            self._take()
        if self._next == self._target:
            self._group.advance(self._position)
            self._group.clock.stop(self._position)
            self._group.go_online(silenced=self._silently and not self.playing)
            self.seeking = False
            if self.playing:
                self._group.clock.start()

    def _take(self) -> None:
        step, group = self.stream.steps[self._next], self._group
        self._next += 1
        time, origin = step.time + self._shift, Origin(step)
        if group.next_sensing is not None:
            group.advance(time)
        if step.gesture:
            self._operate(step, time, origin)
        elif step.closes:
            group.advance(time)
            group.disconnect((self, step.port))
        elif step.data:
            group.receive(step.data, time, origin, (self, step.port))

    def _operate(self, step: Step, time: float, origin: Origin) -> None:
        assert step.gesture
        try:
            self._group.operate(step.gesture, time, origin)
        except InputError as error:
            raise InputError(f"{self.name}: {self.stream.place(step)}: {error}") from error
