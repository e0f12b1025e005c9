"""`Classroom`: all that the pages share. The devices, the lessons, and the song or lesson that is open."""

from collections.abc import Iterable

from receiver.audio.sound_listener import SoundListener
from receiver.errors import InputError
from receiver.files import Stream
from receiver.panel.device_group import DeviceGroup
from receiver.panel.lesson import Lesson, as_lesson, built_in_lessons
from receiver.panel.lesson_run import LessonRun
from receiver.panel.setups import all_setups, setup_title, setups_for
from receiver.run.clock import Clock
from receiver.run.loading import Tell, say_nothing
from receiver.run.port import Port
from receiver.run.session import POLL_SECONDS
from receiver.run.setup import Setup
from receiver.run.transport import Transport
from receiver.wire.parser import Parser

MOST_LESSONS = 100


class Classroom:
    """Call `tick` again and again, resting as long as it says. With no `sound`, `silent` says why."""

    def __init__(
        self,
        setup: Setup,
        clock: Clock,
        sound: SoundListener | None,
        silent: str = "",
        ports: Iterable[Port] = (),
        tell: Tell = say_nothing,
    ) -> None:
        self.setups = all_setups(setup)
        self.titles = {id: setup_title(each) for id, each in self.setups.items()}
        self.lessons = built_in_lessons()
        self.lesson: LessonRun | None = None
        self.keys_wanted: tuple[int, int] | None = None  # the lowest and highest of the open file
        self.remarks = (0, "")  # how many there have been, and the latest
        self._first = self._free = setup  # `_free` is the one to return to after a lesson
        self._tell = tell
        self.group = DeviceGroup(setup, ports, clock, sound, silent, self.tell)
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
        self.remarks = (self.remarks[0] + 1, message)
        self._tell(message)

    def tick(self) -> float:
        """Do what is due. Returns the seconds until the next tick."""
        try:
            self.group.tick()
        except InputError as error:
            self.tell(str(error))
            self.close()
        return min(self.group.rest, POLL_SECONDS) if self.group.ports else self.group.rest

    def choose_setup(self, id: str) -> None:
        """A song carries on from the same place, so that devices can be compared."""
        self._free = self.setups[id]
        if self.song:
            self.song.seek(self.song.position, setups=[self._free])
        else:
            self.close()

    def add_lesson(self, lesson: Lesson) -> int:
        """One of the same title is replaced, so that a teacher can try out each edit."""
        setups_for(lesson, self._free, self._first)
        titles = [known.title for known in self.lessons]
        index = titles.index(lesson.title) if lesson.title in titles else len(titles)
        if index >= MOST_LESSONS:
            raise InputError(f"{lesson.stream.name}: the list is full, with {MOST_LESSONS} lessons")
        self.lessons[index : index + 1] = [lesson]
        return index

    def open_lesson(self, index: int) -> None:
        lesson = self.lessons[index]
        self.group.heard = 0
        self.lesson = LessonRun(self.group, lesson, setups_for(lesson, self._free, self._first))
        self.keys_wanted = key_range(lesson.stream)

    def open(self, stream: Stream, keys: tuple[int, int] | None, *, play: bool = True) -> None:
        """A lesson, a SysEx dump, or anything else as a song. `keys` is its `key_range`."""
        if lesson := as_lesson(stream):
            self.open_lesson(self.add_lesson(lesson))
            return
        if self.lesson:
            self.close()
        if stream.is_dump:
            self.group.load(stream)
            self._free = self.group.setups[0]
            return
        song, self.keys_wanted = Transport(self.group, stream), keys
        song.seek(0)
        if play:
            song.play()

    def close(self) -> None:
        self.lesson = self.keys_wanted = None
        self.group.reset([self._free])

    def empty(self) -> None:
        """The last page has gone, and with it the means to stop a file's notes."""
        if self.song:
            self.song.pause()
        elif self.lesson and self.lesson.state == "playing":
            self.lesson.skip(silently=True)
        elif self.lesson and not self.group.seeking:
            self.group.silence(True)


def key_range(stream: Stream) -> tuple[int, int] | None:
    """The lowest and highest key of a file, so that the keyboard need not grow while it plays."""
    parser: Parser[None] = Parser()
    messages = (frame[0] for step in stream.steps for frame in parser.feed(step.data, None))
    keys = {data[1] for data in messages if len(data) == 3 and data[0] >> 4 == 9}
    return (min(keys), max(keys)) if keys else None
