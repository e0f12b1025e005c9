"""The built-in lessons. What each question should find is written here from the manuals, with its page."""

import pytest

from receiver.panel.lesson import built_in_lessons
from receiver.tracing import trace
from tests.support.panel import Page

LESSONS = built_in_lessons()
C3, C4, E4, G4, C5 = 48, 60, 64, 67, 72


def held(page):
    return page.held()


def both(page):
    return sorted(page.held(0)), sorted(page.held(1))


def ending(page):
    return page.held(), page.notes()[-1]["ending"]


def shown(*names):
    return lambda page: (page.held(), *(page.controllers()[name] for name in names))


def volume(page):
    return page["message"]["verdicts"][0]["outcome"], page.room.classroom.group.main.receiver.system["master_volume"]


def pitch(page):
    values = page.controllers()
    return C5 + int(values["Bend"]) / 8192 * int(values["Range"].lstrip("±"))


def message(page):
    return " ".join(field["hex"] for field in page["message"]["fields"])


# For each question in turn: the choice that must be marked right, what to look at, and what must be seen there.
EXPECTED = {
    "Anatomy of a message": [
        ("A second note starts", held, {C4: "key", E4: "key"}),  # MIDI 1.0, running status
        ("It ends", held, {E4: "key"}),  # PL-40R A-22
        ("Yes", held, {E4: "key", G4: "key"}),  # MIDI 1.0, real-time messages
        ("G4 only", held, {E4: "key"}),
    ],
    "Hold against sostenuto": [
        ("All three", held, {C3: "hold", E4: "hold", G4: "hold"}),
        ("C3 only", held, {C3: "sostenuto"}),
        ("No", held, {C3: "hold"}),
    ],
    "All Notes Off against All Sound Off": [
        ("The chord rings on", held, {C4: "hold", E4: "hold", G4: "hold"}),
        ("Silence, at once", ending, ({}, "cut")),
        ("No", held, {C5: "hold"}),
    ],
    "Omni and Mono": [  # Roland F-120R p. 5
        ("They end", ending, ({}, "released")),
        ("No", held, {G4: "key"}),
        ("One", shown(""), ({C5: "key"}, "Mono")),
    ],
    "Reset All Controllers": [
        ("C4 only", shown("Bend", "Mod", "Expr."), ({G4: "key"}, "0", "0", "127")),
        ("80", shown("Volume", "Pan", "Program"), ({G4: "key"}, "80", "20", "19")),
    ],
    "The pulled cable": [
        ("It never stops", held, {C4: "key"}),
        ("It stops after a moment", ending, ({}, "cut")),
        ("No", held, {C5: "key"}),
    ],
    "RPN and bend range": [
        ("Still 2 semitones", shown("Range"), ({C5: "key"}, "±2")),
        ("C4", pitch, C4),
        ("12 semitones", shown("Range", "RPN"), ({C5: "key"}, "±12", "none")),
    ],
    "A SysEx checksum": [  # FP-30 pp. 9, 11 and 18
        ("Nothing changes", volume, ("rejected", 0x7F)),
        ("6C", volume, ("applied", 0x50)),
        ("It is for another unit", volume, ("ignored", 0x50)),
    ],
    "One stream, two instruments": [  # PL-40R, DX7s Add-6
        ("The Casio", both, ([], [C4, G4])),
        ("On the Casio", both, ([C4, E4, G4], [G4])),
    ],
    "A pedalboard and its modes": [  # FC-200 pp. 25 and 43
        ("A controller", message, "B0 43 7F"),
        ("A one", lambda page: page["board"]["digits"], [[], ["upper right", "lower right"]]),
    ],
}


def test_there_are_expectations_for_every_lesson():
    assert [lesson.title for lesson in LESSONS] == list(EXPECTED)


@pytest.mark.parametrize("index", range(len(LESSONS)), ids=[lesson.title for lesson in LESSONS])
def test_each_answer_is_what_the_instrument_does(index):
    page, found = Page(), []
    expected = EXPECTED[LESSONS[index].title]
    page.do("lesson", index=index)
    while page["lesson"]:
        page.room.wait(10)  # the class may talk for longer than any timeout
        if page["lesson"]["state"] == "asking":
            page.do("predict", index=0)
            page.do("next")
            page.room.wait(10)
            [right], look = page["lesson"]["right"], expected[len(found)][1]
            found.append((page["lesson"]["choices"][right], look, look(page)))
        page.do("next")
    assert found == expected


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.title)
def test_each_runs_as_a_plain_script_and_leaves_nothing_sounding(lesson):
    for device in filter(None, (lesson.device, lesson.beside)):
        result = trace(lesson.stream.name, device)
        assert result.messages
        assert not result.receiver.sounding
