"""All that the pages share: the bench, the ports, the lessons, and the song or lesson that is open."""

from collections.abc import Callable, Iterable
from operator import attrgetter

from receiver.errors import InputError
from receiver.files import Stream
from receiver.panel.device_group import DeviceGroup
from receiver.panel.event_history import Origin
from receiver.panel.lesson import Lesson, as_lesson, built_in_lessons
from receiver.panel.lesson_run import LessonRun
from receiver.panel.loudspeaker import Loudspeaker
from receiver.panel.rigs import Rig, all_rigs, rig_for
from receiver.panel.song import Song
from receiver.run.clock import Clock
from receiver.run.port import Arrival, Port
from receiver.wire.parser import Parser

MOST_LESSONS = 100
_LONGEST_REST, _POLL_SECONDS = 0.02, 0.001
_ASLEEP_SECONDS = 30.0  # after such a gap the computer has slept, and the instrument with it


class Classroom:
    """It has no thread. Call `turn` again and again, resting as long as it says."""

    def __init__(
        self,
        rig: Rig,
        clock: Clock,
        loudspeaker: Loudspeaker,
        sources: Iterable[Port] = (),
        tell: Callable[[str], None] = lambda message: None,
    ) -> None:
        self.sources = list(sources)
        self.rigs = all_rigs(rig)
        self.titles = {id: each.title for id, each in self.rigs.items()}
        self.lessons = built_in_lessons()
        self.showing: Song | LessonRun | None = None
        self.keys_wanted: tuple[int, int] | None = None  # the lowest and highest of the open file
        self.remarks = (0, "")  # how many there have been, and the latest
        self.hint = ""  # where MIDI can be sent
        self._first = self._free = rig  # `_free` is the one to return to after a lesson
        self._tell = tell
        loudspeaker.tell = self.tell
        for source in self.sources:
            source.tell = self.tell
        self.group = DeviceGroup(rig, clock, loudspeaker, self._send)

    def tell(self, message: str) -> None:
        self.remarks = (self.remarks[0] + 1, message)
        self._tell(message)

    def turn(self) -> float:
        """Do what is due. Returns the seconds until the next turn."""
        group = self.group
        if group.clock.running and group.clock.now - group.main.receiver.time > _ASLEEP_SECONDS:
            group.clock.stop(group.main.receiver.time)
            group.clock.start()
        now = group.clock.now  # from before the ports are read, so that a delay of ours is not a gap of theirs
        generation = group.generation
        if not group.offline:
            arrivals = [arrival for source in tuple(self.sources) for arrival in self._read(source)]
            for arrival in sorted(arrivals, key=attrgetter("time")):
                self._take(arrival)
        try:
            if self.showing:
                self.showing.turn()
        except InputError as error:
            self.tell(str(error))
            self.close()
        if not group.offline and group.generation == generation and not (self.showing and self.showing.player.playing):
            group.advance(min(now, group.clock.now))
        group.loudspeaker.flush()
        rest = _POLL_SECONDS if self.sources else _LONGEST_REST
        return max(min(rest, self.showing.player.wait if self.showing else rest), 0)

    def choose_rig(self, id: str) -> None:
        """A song carries on from the same place, so that devices can be compared."""
        self._free = self.rigs[id]
        if isinstance(self.showing, Song):
            self.showing.seek(self.showing.player.position, self._free)
        else:
            self.close()

    def add_lesson(self, lesson: Lesson) -> int:
        """One of the same title is replaced, so that a teacher can try out each edit."""
        rig_for(lesson, self._free, self._first)
        titles = [known.title for known in self.lessons]
        index = titles.index(lesson.title) if lesson.title in titles else len(titles)
        if index >= MOST_LESSONS:
            raise InputError(f"{lesson.stream.name}: the list is full, with {MOST_LESSONS} lessons")
        self.lessons[index : index + 1] = [lesson]
        return index

    def open_lesson(self, index: int) -> None:
        lesson = self.lessons[index]
        self.group.heard = 0
        self.showing = LessonRun(self.group, lesson, rig_for(lesson, self._free, self._first))
        self.keys_wanted = key_range(lesson.stream)

    def open(self, stream: Stream, keys: tuple[int, int] | None, *, play: bool = True) -> None:
        """A lesson, a SysEx dump, or anything else as a song. `keys` is its `key_range`."""
        if lesson := as_lesson(stream):
            self.open_lesson(self.add_lesson(lesson))
            return
        if isinstance(self.showing, LessonRun):
            self.close()
        if stream.is_dump:
            self.group.load(stream)
            self._free = self.group.rig
            return
        self.showing = song = Song(self.group, stream)
        self.keys_wanted = keys
        song.seek(0)
        if play:
            song.play()

    def close(self) -> None:
        self.showing = self.keys_wanted = None
        self.group.restart(self._free)

    def empty(self) -> None:
        """The last page has gone, and with it the means to stop a file's notes."""
        if isinstance(self.showing, Song):
            self.showing.pause()
        elif self.showing and self.showing.player.playing:
            self.showing.skip(silently=True)
        elif self.showing:
            self.group.silence(True)

    def _send(self, data: bytes) -> None:
        for source in self.sources:
            source.send(data)

    def _read(self, source: Port) -> list[Arrival]:
        try:
            return source.read()
        except InputError as error:
            self.sources.remove(source)
            source.close()
            self.hint = str(error)
            self.tell(str(error))
            return []

    def _take(self, arrival: Arrival) -> None:
        group = self.group
        if arrival.closes:
            group.disconnect(arrival.sender)
        elif arrival.data:
            if min(arrival.data) < 0xF8:
                group.touch()
            elif isinstance(self.showing, LessonRun):
                return  # a keyboard's idle clock and sensing would change what the lesson shows
            time = min(arrival.time - group.clock.epoch, group.clock.now)
            group.receive(arrival.data, time, Origin(arrival.sender, arrival.sender), arrival.sender)


def key_range(stream: Stream) -> tuple[int, int] | None:
    """The lowest and highest key of a file, so that the keyboard need not grow while it plays."""
    parser: Parser[None] = Parser()
    messages = (frame[0] for step in stream.steps for frame in parser.feed(step.data, None))
    keys = {data[1] for data in messages if len(data) == 3 and data[0] >> 4 == 9}
    return (min(keys), max(keys)) if keys else None
