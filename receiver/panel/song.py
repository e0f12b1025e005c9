"""A file with a transport: play, pause and seek."""

from bisect import bisect_right

from receiver.files import Stream
from receiver.panel.device_group import DeviceGroup
from receiver.panel.player import Player
from receiver.panel.rigs import Rig


class Song:
    def __init__(self, group: DeviceGroup, stream: Stream) -> None:
        self.player = Player(group, stream)
        self._group = group
        self._captions = [text for text in stream.texts if text.kind in ("caption", "marker")]
        self._over = False

    @property
    def caption(self) -> str:
        index = bisect_right(self._captions, self.player.position, key=lambda text: text.time)
        return self._captions[index - 1].text if index else ""

    def seek(self, time: float, rig: Rig | None = None) -> None:
        playing, self._over = self.player.playing, False
        self.player.seek(rig or self._group.rig, min(max(time, 0), self.player.stream.duration), silently=True)
        if playing:
            self.play()

    def play(self) -> None:
        if self._over:
            self.seek(0)
        self.player.play(self.player.stream.duration, len(self.player.stream.steps))

    def pause(self) -> None:
        if self.player.playing:
            self.player.pause()
            self._group.silence(True)

    def turn(self) -> None:
        if self.player.turn():
            self._over = True
            self._group.finish()
            if self._group.main.receiver.sounding:  # they stay in view, but need not drone
                self._group.silence(True)
