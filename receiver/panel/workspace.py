"""`Workspace`: one person's devices, and the song or lesson that is open on them. All that person's tabs share it."""

from __future__ import annotations

from collections.abc import Iterable

from receiver.audio.sound_listener import SoundListener
from receiver.errors import InputError
from receiver.files import Stream
from receiver.panel.catalog import Catalog
from receiver.panel.device_group import DeviceGroup
from receiver.panel.lesson import as_lesson
from receiver.panel.lesson_run import LessonRun
from receiver.panel.setups import setup_id, setups_for
from receiver.run.clock import Clock
from receiver.run.damaged_dumps import without_stray_notes
from receiver.run.loading import Tell, say_nothing
from receiver.run.lyrics import Lyrics
from receiver.run.mixer import note_channels
from receiver.run.port import Port
from receiver.run.session import POLL_SECONDS
from receiver.run.transport import Transport
from receiver.wire.parser import Parser

NO_AUDIO = "the panel was started with --no-audio"  # the only reason why a workspace has no sound


class Workspace:
    """Call `tick` again and again, resting as long as it says."""

    def __init__(
        self,
        catalog: Catalog,
        clock: Clock,
        sound: SoundListener | None,
        ports: Iterable[Port] = (),
        tell: Tell = say_nothing,
    ) -> None:
        self.catalog = catalog
        self.setup = catalog.first  # the one in use outside lessons
        self.lesson: LessonRun | None = None
        self.file_keys: tuple[int, int] | None = None  # the lowest and highest of the open file
        self.lyrics: Lyrics | None = None  # of the open song
        self.remark_count, self.latest_remark = 0, ""
        self._tell = tell
        self.group = DeviceGroup(self.setup, ports, clock, sound, self.tell)
        self.no_ports = "MIDI in: none"

    @property
    def song(self) -> Transport | None:
        return None if self.lesson else self.group.transport

    @property
    def hint(self) -> str:
        """Where MIDI can be sent."""
        names = ", ".join(port.name for port in self.group.ports)
        return f"MIDI in: {names}" if names else self.no_ports

    def tell(self, message: str) -> None:
        self.remark_count += 1
        self.latest_remark = message
        self._tell(message)

    def tick(self) -> float:
        """Do what is due. Returns the seconds until the next tick."""
        try:
            self.group.tick()
        except InputError as error:
            self.tell(str(error))
            self.close()
        return min(self.group.seconds_until_due, POLL_SECONDS) if self.group.ports else self.group.seconds_until_due

    def choose_setup(self, id: str) -> None:
        """A song carries on from the same place and a lesson repeats its step, so that devices can be compared."""
        setup = self.catalog.setups[id]
        if self.lesson:
            self.lesson.change_setup(setup)
        self.setup = setup
        if self.song:
            self.song.seek(self.song.position, setups=[setup])
        elif not self.lesson:
            self.close()

    def restart(self) -> None:
        """Switch the device off and on, without the dumps that were dropped. An open file goes back to its start."""
        if self.lesson:
            self.lesson.restart()
            return
        self.setup = self.catalog.setups[setup_id(self.setup)]
        if self.song:
            self.song.seek(0, setups=[self.setup])
        else:
            self.close()

    def open_lesson(self, index: int) -> None:
        lesson = self.catalog.lessons[index]
        self.lesson = LessonRun(self.group, lesson, setups_for(lesson, self.setup, self.catalog.first))
        self._show_file(key_range(lesson.stream))
        self.lesson.restart()

    def open(self, stream: Stream, keys: tuple[int, int] | None, *, play: bool = True) -> None:
        """A lesson, a SysEx dump, or anything else as a song. `keys` is its `key_range`."""
        if lesson := as_lesson(stream):
            self.open_lesson(self.catalog.add_lesson(lesson))
            return
        if self.lesson:
            self.close()
        if stream.is_dump:
            self.group.load(stream)
            self.setup = self.group.setups[0]
            return
        song = Transport(self.group, without_stray_notes(self.group.receiver, stream, self.tell))
        self._show_file(keys, stream)
        song.seek(0)
        if play:
            song.play()

    def close(self) -> None:
        self.lesson = None
        self._show_file(None)
        self.group.reset([self.setup])

    def follow(self, teacher: Workspace) -> None:
        """Take up the teacher's device and place in a lesson. A song is not followed."""
        if leader := teacher.lesson:
            if not self.lesson or self.lesson.lesson is not leader.lesson:
                self.lesson = LessonRun(self.group, leader.lesson, leader.written_for)
                self._show_file(teacher.file_keys)
            self.lesson.follow(leader)
        elif self.lesson or self.setup is not teacher.setup:
            self.setup = teacher.setup
            self.close()

    def silence(self) -> None:
        """Stop the sound of a song or lesson. For when the last page has gone, so that no one else can."""
        if self.song:
            self.song.pause()
        elif self.lesson and self.lesson.state == "playing":
            self.lesson.skip(silently=True)
        elif self.lesson and not self.group.seeking:
            self.group.silence(True)

    def _show_file(self, keys: tuple[int, int] | None, song: Stream | None = None) -> None:
        """Fit the keyboard, the lyrics and the mixer to what is now open. Every channel is heard again."""
        self.file_keys, self.lyrics = keys, Lyrics(song) if song else None
        self.group.mixer.list_channels(note_channels(song) if song else ())
        self.group.mixer.clear()
        self.group.apply_mutes()


def key_range(stream: Stream) -> tuple[int, int] | None:
    """The lowest and highest key of a file, so that the keyboard need not grow while it plays."""
    parser: Parser[None] = Parser()
    messages = (frame[0] for step in stream.steps for frame in parser.feed(step.data, None))
    keys = {data[1] for data in messages if len(data) == 3 and data[0] >> 4 == 9}
    return (min(keys), max(keys)) if keys else None
