"""`Player`: plays a song through the audio process, with pause, seek, a mixer and a change of device.

The sound is rendered seconds ahead in this process, so a dense passage does not drop out. After a seek or a change,
a new rendering begins a little before the place, so that its notes are already ringing there, and takes over.
"""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from receiver.audio.audio_process import AudioProcess
from receiver.audio.excerpt import Excerpt
from receiver.audio.ipc import SAMPLES
from receiver.audio.options import SoundOptions
from receiver.audio.rendering import BLOCK_FRAMES, Block, Rendering
from receiver.audio.sample_queue import Jump, Pause, Samples
from receiver.run.clock import Clock
from receiver.run.mixer import note_channels
from receiver.run.session import Session
from receiver.run.song import PreparedSong
from receiver.run.transport import Transport

_AHEAD_SECONDS = 2.0
_SHORTEST_LEAD_IN = 1.5  # seconds that are rendered and not played, for the tails of notes and the reverb
_LONGEST_LEAD_IN = 12.0  # for a note that is still held
_POLL_SECONDS = 0.01


def open_player(output: str | None, rate: int | None) -> "closing[AudioProcess]":
    """Opens the output. One process chooses it and plays every file.

    A second list of the outputs could differ: PortAudio leaves out a busy card, and listing wakes a sound server.
    """
    return closing(AudioProcess(SAMPLES, output, rate, block=0))


class Player:
    """One song being played. Call `tick` many times a second, until `finished`.

    Times are seconds of the song at its own speed.
    `session` is a second device that follows what is being heard, for the mixer and the display.
    """

    def __init__(self, audio: AudioProcess, song: PreparedSong, excerpt: Excerpt, options: SoundOptions) -> None:
        self.song, self.excerpt = song, excerpt
        self.start, end = excerpt.times(song.stream)
        self.end = min(song.stream.duration, end or song.stream.duration)
        self.mixer = excerpt.mixer()
        self.mixer.list_channels(note_channels(song.stream))
        self._audio, self._options = audio, options
        self._frames_a_second = audio.output.rate / excerpt.speed  # of the song
        self._blocks: Iterator[Block] | None = None  # None once the last has been sent
        self._rendered = 0  # the frame that the rendering has reached
        self._render_from(0, 0.0)
        self._first_rendering = self.rendering
        self._followed = self.start  # the session's clock
        self.session = Session([song.setup], [], [self.mixer], clock=Clock(lambda: self._followed))
        self._transport = Transport(self.session, song.stream)
        self.pause(False)
        self._jump(0)
        self._transport.seek(self.start)
        self._transport.play()

    @property
    def position(self) -> float:
        """The time that is being heard. It passes `end` while the last notes die away."""
        return self.start + self._played / self._frames_a_second

    @property
    def finished(self) -> bool:
        return self._blocks is None and self._audio.idle

    @property
    def was_silent(self) -> bool:
        """Whether nothing could be heard, with no seek or change since the start. Ask once it has finished."""
        return self.rendering is self._first_rendering and self.rendering.is_silent

    def tick(self) -> None:
        """Render a block if one is needed. Raises `InputError` if the output has gone."""
        self._audio.poll()
        if self._blocks and self._ahead < _AHEAD_SECONDS:
            self._render(self._blocks)
        while self._audio.backlog:
            self._audio.poll(_POLL_SECONDS)
        self.follow()

    def follow(self) -> None:
        """Bring `session` up to what is being heard."""
        while self.session.seeking:
            self.session.tick()
        self._followed = max(self._followed, self.end + 1 if self.finished else self.position)
        self.session.catch_up()

    def pause(self, paused: bool) -> None:
        self.paused = paused
        self._audio.send([(0.0, Pause(paused))], force=True)

    def seek(self, time: float) -> None:
        """Go to a time within the excerpt."""
        time = min(max(time, self.start), self.end)
        frame = round((time - self.start) * self._frames_a_second)
        self._jump(frame)
        self._render_from(frame, 0.0)
        self._seek_session(time)

    def remix(self) -> None:
        """Make a change of `mixer` heard."""
        self.excerpt = replace(self.excerpt, solo=tuple(self.mixer.solo), mute=tuple(self.mixer.muted))
        self._render_again()

    def change_device(self, song: PreparedSong) -> None:
        """Go on from the same place with the same file on another device."""
        self.song = song
        self._render_again()
        self._seek_session(min(self.position, self.end))

    @property
    def _played(self) -> int:
        """Frames played since the start. The audio process's figure is out of date until it has taken the last jump."""
        return self._audio.played if self._audio.taken >= self._jump_message else self._jump_frame

    @property
    def _ahead(self) -> float:
        """Seconds by which the rendering leads."""
        return (self._rendered - self._played) / self._audio.output.rate

    def _render(self, blocks: Iterator[Block]) -> None:
        """Send at least one block. A new rendering sends nothing until it has a lead, as it replaces the old one."""
        held: list[bytes] = []
        first = self._rendered
        for block in blocks:
            self._rendered += len(block)
            self._audio.poll()
            if self._ahead <= 0:
                held, first = [], self._rendered
                continue
            held.append(block.tobytes())
            if self._ahead >= _AHEAD_SECONDS / 2:
                break
        else:
            self._blocks = None
        self._audio.send([(0.0, Samples(first, b"".join(held)))], force=True)

    def _jump(self, frame: int) -> None:
        self._audio.send([(0.0, Jump(frame))], force=True)
        self._jump_frame, self._jump_message = frame, self._audio.sent

    def _render_again(self) -> None:
        oldest = min((note.start for note in self.session.receiver.sounding), default=self.position)
        self._render_from(self._played, min((self.position - oldest) / self.excerpt.speed, _LONGEST_LEAD_IN))

    def _render_from(self, frame: int, held_seconds: float) -> None:
        """Begin a new rendering before `frame`, on a block's boundary, so that unchanged notes keep their samples."""
        rate = self._audio.output.rate
        latest = min(
            frame - max(held_seconds, _SHORTEST_LEAD_IN) * rate, (self.end - self.start) * self._frames_a_second - 1
        )
        first = max(int(latest // BLOCK_FRAMES), 0) * BLOCK_FRAMES
        excerpt = replace(self.excerpt, start=self.start + first / self._frames_a_second)
        self.rendering = Rendering(self.song, excerpt, rate, self._options)
        self._blocks = iter(self.rendering)
        self._rendered = first

    def _seek_session(self, time: float) -> None:
        self._followed = time
        self._transport.seek(time, setups=[self.song.setup])
        self._transport.play()
