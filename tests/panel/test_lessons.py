"""The built-in lessons. What each question should find is written here from the manuals, with its page."""

import io
import re

import mido
import pytest

from receiver.panel.lesson import built_in_lessons
from receiver.tracing import trace
from tests.support.panel import Page

LESSONS = built_in_lessons()
C3, C4, E4, G4, C5 = 48, 60, 64, 67, 72


def held(page):
    return page.held()


def both(page):
    return sorted(page.held(0)), sorted(page.held(1)), page["sound"]["heard"]


def latest(count, look):
    """Of each of the latest notes."""

    def found(page):
        stories = page.room.workspace.group.main.history.stories
        return [look(stories[id].note) for id in sorted(stories)[-count:]]

    return found


def keys(count):
    return latest(count, lambda note: note.key)


def file_size(page):
    """Of the last four notes, as mido writes them."""
    track, file = mido.MidiTrack(), io.BytesIO()
    for key in keys(4)(page):
        track += [mido.Message("note_on", note=key), mido.Message("note_off", note=key, time=96)]
    mido.MidiFile(type=0, ticks_per_beat=96, tracks=[track]).save(file=file)
    return len(file.getvalue())


def ending(page):
    return page.held(), page.notes()[-1]["ending"]


def shown(*names):
    return lambda page: (page.held(), *(page.controllers()[name] for name in names))


def volume(page):
    return page["message"]["verdicts"][0]["outcome"], page.room.workspace.group.main.receiver.system["master_volume"]


def pitch(page):
    [key] = page.held()
    return key + page["controllers"]["semitones"]


def message(page):
    return " ".join(field["hex"] for field in page["message"]["fields"])


# For each question in turn: the choice that must be marked right, what to look at, and what must be seen there.
EXPECTED = {
    "A note and its velocity": [
        ("Higher", keys(2), [C4, C5]),
        ("The second is louder", latest(2, lambda note: (note.key, note.velocity)), [(C4, 30), (C4, 120)]),
        ("It does not stop", held, {C4: "key"}),
    ],
    "Bytes and hex": [
        ("69", held, {0x45: "key"}),
        ("50", keys(5), [0x4C, 0x4D, 0x4E, 0x4F, 0x50]),
        ("127", latest(1, lambda note: note.velocity), [127]),
    ],
    "Channels, programs and drums": [  # General MIDI 1, its sound set and percussion map
        ("It stays a flute", latest(1, lambda note: (note.tone_name, note.end)), [("Flute", None)]),
        ("Neither", held, {G4: "key", C3: "key"}),
        (
            "Three different drums",
            latest(3, lambda note: note.tone_name.lower()),
            ["bass drum 1", "closed hi-hat", "acoustic snare"],
        ),
    ],
    "What a MIDI file is": [
        ("About 60", file_size, 58),
        (
            "Faster, at the same pitch",
            latest(5, lambda note: (note.key, round(note.end - note.start, 3))),
            [(C5, 0.5), (C4, 0.25), (E4, 0.25), (G4, 0.25), (C5, 0.25)],
        ),
        ("One", latest(4, lambda note: note.tone_name), ["Marimba"] * 4),
    ],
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
        ("The chord goes on", held, {C4: "hold", E4: "hold", G4: "hold"}),
        ("Silence, at once", ending, ({}, "cut")),
        ("No", held, {C5: "hold"}),
    ],
    "Omni and Mono": [  # Roland F-120R p. 5
        ("They end", ending, ({}, "released")),
        ("No", held, {G4: "key"}),
        ("One", shown(""), ({C5: "key"}, "Mono")),
    ],
    "Reset All Controllers": [
        ("C4 only", held, {G4: "key"}),
        (
            "All but volume and pan",
            shown("Volume", "Pan", "Bend", "Mod", "Expr."),
            ({G4: "key"}, "80", "20", "0", "0", "127"),
        ),
    ],
    "The pulled cable": [
        ("It never stops", held, {C4: "key"}),
        ("It stops after a moment", ending, ({}, "cut")),
        ("No", held, {C5: "key"}),
    ],
    "RPN and bend range": [
        ("Still 2 semitones", pitch, C5 - 2),
        ("C4", pitch, C4),
        ("As far as before", shown("Bend", "Range", "RPN"), ({C5: "key"}, "-8192", "±12", "none")),
    ],
    "A SysEx checksum": [  # FP-30 pp. 9, 11 and 18
        ("Nothing changes", volume, ("rejected", 0x7F)),
        ("0C", volume, ("applied", 0x30)),
        ("It is for another instrument", volume, ("ignored", 0x30)),
    ],
    "One stream, two instruments": [  # PL-40R, DX7s Add-6
        ("The Casio", both, ([], [C4, G4], 1)),
        ("The Casio", both, ([C4, E4, G4], [G4], 0)),
    ],
    "A pedalboard and its modes": [  # FC-200 pp. 25 and 43
        ("A controller", message, "B0 43 7F"),
        ("A seven", lambda page: page["board"]["digits"], [[], ["top", "upper right", "lower right"]]),
    ],
}


def on_the_screen(page):
    """What could give away an answer that is a number, a byte or a name. A short word could be there by chance."""
    texts = [row["why"] for row in page["log"]] + [each["message"] + each["fix"] for each in page["findings"]]
    return re.sub(r"\b(No|One)\b", "", " ".join(texts))


def test_the_anatomy_lesson_gets_no_advice_against_its_own_clock_byte():
    page = Page()
    page.open_lesson("Anatomy of a message")
    page.go_to_step(6)
    assert "F8" in [row["what"] for row in page["log"]]
    assert page["findings"] == []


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
            before = on_the_screen(page)
            page.reveal()
            [right], look = page["lesson"]["right"], expected[len(found)][1]
            assert not re.search(rf"\b{re.escape(page['lesson']['choices'][right])}\b", before)
            found.append((page["lesson"]["choices"][right], look, look(page)))
        page.do("next")
    assert found == expected


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.title)
def test_each_runs_as_a_plain_script_and_leaves_nothing_sounding(lesson):
    for device in filter(None, (lesson.device, lesson.beside)):
        result = trace(lesson.stream.name, device)
        assert result.messages
        assert not result.receiver.sounding
