"""`Catalog`: the setups, sounds and lessons that every page can choose from."""

from collections import deque

from receiver.errors import InputError
from receiver.panel.lesson import Lesson, built_in_lessons
from receiver.panel.setups import all_setups, setup_title, setups_for
from receiver.panel.tone_menu import MenuEntry, tone_menu
from receiver.run.setup import Setup

MOST_LESSONS = 100


class Catalog:
    def __init__(self, first: Setup) -> None:
        self.first = first  # the one that the panel was started with
        self.setups = all_setups(first)
        self.titles = {id: setup_title(each) for id, each in self.setups.items()}
        self.lessons = built_in_lessons()
        self._menus: deque[tuple[Setup, bool, list[MenuEntry]]] = deque(maxlen=2 * len(self.setups))

    def tones(self, setup: Setup, *, kits: bool) -> list[MenuEntry]:
        """The `tone_menu`, made once for a whole class."""
        for known, has_kits, menu in self._menus:
            if has_kits == kits and known == setup:
                return menu
        self._menus.appendleft((setup, kits, menu := tone_menu(setup, kits=kits)))
        return menu

    def add_lesson(self, lesson: Lesson) -> int:
        """Returns its index. One of the same title is replaced, so that a teacher can try out each edit."""
        setups_for(lesson, self.first, self.first)  # refuses an unknown device
        titles = [known.title for known in self.lessons]
        index = titles.index(lesson.title) if lesson.title in titles else len(titles)
        if index >= MOST_LESSONS:
            raise InputError(f"{lesson.stream.name}: the list is full, with {MOST_LESSONS} lessons")
        self.lessons[index : index + 1] = [lesson]
        return index

    def index_after(self, lesson: Lesson) -> int | None:
        """The index of the lesson that comes next in the list."""
        titles = [known.title for known in self.lessons[:-1]]
        return titles.index(lesson.title) + 1 if lesson.title in titles else None
