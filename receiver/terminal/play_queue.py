"""`PlayQueue`: the songs of `play`, one after another, and what each key does to them."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from receiver.audio.audio_process import AudioProcess
from receiver.audio.excerpt import Excerpt
from receiver.audio.options import SoundOptions
from receiver.audio.player import Player
from receiver.devices.catalog import DEVICES
from receiver.devices.loader import load_device
from receiver.errors import InputError
from receiver.run.loading import Tell
from receiver.run.lyrics import Lyrics
from receiver.run.setup import Setup
from receiver.run.song import PreparedSong
from receiver.run.text import minutes_and_seconds, timed_text
from receiver.terminal.play_lines import PrintedLine, TimedLines

_BAR_MARGIN = 0.001  # seconds, so that a place on a bar line counts as in the new bar


class PlayQueue:
    """Plays `count` songs, which `open_song` gives by index. Call `tick` many times a second, and `close` at the end.

    Of several songs, one that cannot be opened is skipped. A device that was chosen by key stays for the next songs.
    """

    def __init__(
        self,
        audio: AudioProcess,
        open_song: Callable[[int, Tell], PreparedSong],
        count: int,
        excerpt: Excerpt,
        options: SoundOptions,
        *,
        loop: bool = False,
        warn: bool = True,
    ) -> None:
        self.count, self.loop, self.options = count, loop, options
        self.index = 0
        self.title = ""
        self.selected = 0  # the channel that the mixer's keys act on
        self.skipped: set[int] = set()
        self.player: Player | None = None  # None once all has been played
        self._audio, self._open_song, self._excerpt, self._warn = audio, open_song, excerpt, warn
        self._other_device: str | None = None  # chosen by key, in place of a song's own
        self._lines: list[PrintedLine] = []
        self._tones: dict[int, str] = {}  # by channel, the one that was last listed
        self._stopped = False
        self._begun = False

    def tick(self) -> bool:
        """False once there is nothing more to play."""
        if not self._begun:
            self._begun = True
            self._open(0, 1)
        if self._stopped or not (player := self.player):
            return False
        player.tick()
        finished = player.finished
        self._lines += self._timed.reached(player.end if finished else player.position)
        self._list_new_tones(player)
        if finished:
            if player.was_silent:
                self._tell(player.rendering.silence_message())
            if self.loop and not player.was_silent:
                self.rewind()
            else:
                self._open(self.index + 1, 1)
        return self.player is not None

    def take_lines(self) -> list[PrintedLine]:
        lines, self._lines = self._lines, []
        return lines

    def close(self) -> None:
        """Leave the present song, and save its own device's memory as it stands at this place."""
        player, self.player = self.player, None
        if player and self._own_song.setup.memory:
            with self._own_song.saving_memory(lambda: player.session.receiver):
                if player.song is not self._own_song:
                    player.change_device(self._own_song)
                player.follow()

    def stop(self) -> None:
        self._stopped = True

    def toggle_pause(self) -> None:
        if self.player:
            self.player.pause(not self.player.paused)

    def toggle_loop(self) -> None:
        self.loop = not self.loop

    def rewind(self) -> None:
        self._seek(0.0)

    def seek_by(self, seconds: float) -> None:
        if self.player:
            self._seek(min(self.player.position, self.player.end) + seconds)

    def seek_bars(self, bars: int) -> None:
        if player := self.player:
            stream = player.song.stream
            if place := stream.bar_at(min(player.position, player.end) + _BAR_MARGIN):
                self._seek(stream.time_of_bar(max(place[0] + bars, 1)))

    def skip(self, step: int) -> None:
        """To the next song or the previous one. Before the first song is its own start."""
        if self.index + step < 0:
            self.rewind()
        elif self.player:
            self._open(self.index + step, step)

    def select(self, step: int) -> None:
        if self.player and (numbers := [channel.number for channel in self.player.mixer.channels()]):
            place = numbers.index(self.selected) + step if self.selected in numbers else 0
            self.selected = numbers[place % len(numbers)]

    def toggle_mute(self, channel: int | None = None) -> None:
        """By default, the selected channel."""
        self.selected = channel or self.selected
        if self.player and self.selected:
            self.player.mixer.toggle_mute(self.selected)
            self.player.remix()

    def toggle_solo(self) -> None:
        if self.player and self.selected:
            self.player.mixer.toggle_solo(self.selected)
            self.player.remix()

    def hear_all(self) -> None:
        if self.player:
            self.player.mixer.clear()
            self.player.remix()

    def change_device(self, step: int) -> None:
        """Go through the song's own device and the other built-in ones that make sound."""
        if not (player := self.player):
            return
        if self._own_song.without_bank:
            self._tell("A bank of voices plays only on its own device")
            return
        own = load_device(self._own_song.setup.device).chart.name
        devices = [None, *(name for name in DEVICES if name != own and load_device(name).chart.sound != "none")]
        place = devices.index(self._other_device) if self._other_device in devices else 0
        self._other_device = devices[(place + step) % len(devices)]
        song = self._on_chosen_device()
        self._set_title_and_lines(song, player.start, player.end)
        self._timed.go_to(player.position)
        player.change_device(song)

    def _open(self, index: int, step: int) -> None:
        """Play the first song that opens, from `index` on in the direction of `step`."""
        self.close()
        while index < self.count:
            try:
                self._own_song = self._open_song(index, self._tell)
                song = self._on_chosen_device()
                player = Player(self._audio, song, self._excerpt, self.options)
                self.lyrics = Lyrics(song.stream)
                self.index = index
                self._set_title_and_lines(song, player.start, player.end)
            except InputError as error:
                if self.count == 1:
                    raise
                self._tell(f"Skipped: {error}")
                self.skipped.add(index)
                step = step if index else 1
                index += step
            else:
                self.player, self.selected, self._tones = player, 0, {}
                self.select(0)
                length = minutes_and_seconds(song.stream.duration)
                self._lines.append(
                    PrintedLine("result", f"Playing {song.stream.name} ({length}) on {_device_title(song)}")
                )
                return

    def _on_chosen_device(self) -> PreparedSong:
        """The song on the device that was chosen by key. That device gets `via`, but no settings, files or memory."""
        own = self._own_song
        if self._other_device is None or own.without_bank:
            return own
        return replace(own, setup=Setup(self._other_device, via=own.setup.via))

    def _set_title_and_lines(self, song: PreparedSong, start: float, end: float) -> None:
        self._timed = TimedLines(song, self.lyrics, start, end, warn=self._warn)
        number = f"{self.index + 1}/{self.count}  " if self.count > 1 else ""
        name, title = Path(song.stream.name).name, song.stream.title.strip()
        self.title = f"{_device_title(song)} -- {number}{name}{f' ({title})' if title else ''}"

    def _seek(self, time: float) -> None:
        if self.player:
            self.player.seek(time)
            self._timed.go_to(self.player.position - _BAR_MARGIN)

    def _list_new_tones(self, player: Player) -> None:
        for channel in player.mixer.channels():
            if channel.activity and channel.audible and self._tones.get(channel.number) != channel.tone:
                self._tones[channel.number] = channel.tone
                text = timed_text(player.position, f"channel {channel.number}: {channel.tone}")
                self._lines.append(PrintedLine("detail", text))

    def _tell(self, message: str) -> None:
        self._lines.append(PrintedLine("message", message))


def _device_title(song: PreparedSong) -> str:
    return load_device(song.setup.device).chart.title
