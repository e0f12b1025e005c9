import pytest

from receiver.errors import InputError
from receiver.files import parse_script
from receiver.panel.lesson import as_lesson
from tests.support.panel import Page, Room
from tests.support.waiting import ROOT

SCRIPT = """\
# Lesson: Mine

# A note
# starts.
@0  90 3C 64  # beside bytes, a comment is no step
@+1

# ask: What happens
#   now?
# wrong: Nothing
# right: It
#   ends
# answer: It is a Note Off.
    80 3C 40
@+1

# ask: Any questions?
    90 3E 64
@+1
"""


def lesson_of(text):
    return as_lesson(parse_script(text, "mine.hex"))


@pytest.fixture
def page():
    page = Page()
    page.room.open(SCRIPT)
    return page


def test_blocks_of_comments_are_steps():
    lesson = lesson_of(SCRIPT)
    first, second, _ = lesson.scenes
    assert (lesson.title, lesson.device) == ("Mine", None)
    assert (first.caption, first.start, first.end, first.stop) == ("A note starts.", 0, 1, 1)
    assert (second.question, second.choices, second.right) == ("What happens now?", ["Nothing", "It ends"], {1})


def test_a_script_with_no_title_is_no_lesson():
    assert lesson_of("# ask: why?\n@0 90 3C 64") is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# Look\n90 3C 64", "mine.hex: a lesson needs times"),
        ("@0 90 3C 64", "mine.hex: a lesson needs steps"),
        ("# ask: Which?\n# wrong: This\n@0 FE", "line 2: this question has no '# right:'"),
        ("# ask: Which?\n\n# right: This\n@0 FE", "line 4: this step has no question"),
        ("# ask: Which?\n" + "# right: This\n" * 5 + "@0 FE", "5 choices; the most is 4"),
    ],
)
def test_faults_are_named_with_their_place(text, words):
    with pytest.raises(InputError, match=words):
        lesson_of(f"# lesson: Mine\n{text}")


def test_a_lesson_cannot_name_a_file_as_its_device(tmp_path):
    chart = tmp_path / "mine.toml"
    chart.write_text('schema = 1\nextends = "casio-pl40r"\n')
    text = "# lesson: Mine\n# device: {}\n# Look\n@0 FE"
    with pytest.raises(InputError, match="unknown device"):
        Page().room.open(text.format(chart))


def test_a_lesson_can_name_the_chart_that_the_panel_was_started_with(tmp_path):
    chart = tmp_path / "mine.toml"
    chart.write_text('schema = 1\nextends = "casio-pl40r"\n')
    page = Page(Room(str(chart)))
    page.do("device", id="roland-fp30")
    page.room.open("# lesson: Mine\n# device: mine\n# Look\n@0 FE")
    assert page["rig"]["id"] == "mine"


def test_loading_a_lesson_again_replaces_it(page):
    page.room.open(SCRIPT.replace("A note", "A tone"))
    assert page["lessons"].count("Mine") == 1
    assert page["lesson"]["text"] == "A tone starts."


def test_the_answer_waits_for_the_step_to_play(page):
    page.do("next")
    page.do("predict", index=0)
    assert page.held() == {60: "key"}
    page.do("next")
    assert (page["lesson"]["right"], page["lesson"]["answer"]) == ([], "")
    page.room.wait(2)
    page.do("predict", index=1)  # too late
    assert [page["lesson"][name] for name in ("chosen", "right", "answer")] == [0, [1], "It is a Note Off."]
    assert page.held() == {}


def test_back_undoes_the_reveal_and_then_the_step(page):
    for action in ("next", "predict", "next", "next"):
        page.do(action, index=0)
    assert page["lesson"]["revealed"]
    page.do("back")
    assert (page["lesson"]["step"], page["lesson"]["state"], page["lesson"]["chosen"]) == ("2 of 3", "asking", None)
    assert page.held() == {60: "key"}
    page.do("back")
    assert page["lesson"]["step"] == "1 of 3"


def test_what_a_student_plays_between_steps_does_not_change_the_answer(page):
    page.do("next")
    page.do("pedal", name="hold")
    page.do("strike", key=50, velocity=90)
    page.room.wait(3)
    assert page.held() == {60: "key", 50: "key"}
    page.do("predict", index=1)
    page.do("next")
    page.room.wait(2)
    assert page.held() == {}


def test_leaving_a_lesson_returns_to_the_earlier_device():
    page = Page(Room("yamaha-dx7s"))
    page.open_lesson("Anatomy of a message")
    assert page["rig"]["id"] == "casio-pl40r"
    page.do("close")
    assert (page["rig"]["id"], page["lesson"]) == ("yamaha-dx7s", None)


def test_reveal_needs_no_prediction(page):
    page.go_to_step(2)
    page.reveal()
    assert (page["lesson"]["chosen"], page["lesson"]["right"]) == (None, [1])


def test_a_step_is_played_again_with_its_answer_in_view(page):
    page.go_to_step(3)
    page.do("again")  # it would give the answer away
    assert page["lesson"]["state"] == "asking"
    page.reveal()
    page.do("hex", text="80 3E 40")
    page.do("again")
    assert [page["lesson"][name] for name in ("step", "state", "revealed")] == ["3 of 3", "playing", True]
    assert page.held() == {62: "key"}


def test_restart_goes_to_the_first_step(page):
    page.go_to_step(3)
    page.do("restart")
    assert (page["lesson"]["step"], page.held()) == ("1 of 3", {60: "key"})


def test_the_last_step_offers_the_next_lesson():
    page = Page()
    page.do("lesson", index=0)
    assert page["lesson"]["next_lesson"] is None
    page.go_to_step(6)
    assert page["lesson"]["next_lesson"] == 1
    page.room.open("# lesson: The last\n# Look\n@0 FE")
    assert page["lesson"]["next_lesson"] is None


@pytest.mark.parametrize(
    ("device", "held", "right"),
    [("roland-fp30", {}, [1]), ("yamaha-dx7s", {60: "key"}, [])],  # the DX7s's chart has no All Notes Off
)
def test_another_device_is_asked_the_same_question_and_gives_its_own_answer(device, held, right):
    page = Page()
    page.room.open(SCRIPT.replace("80 3C 40", "B0 7B 00"))
    page.go_to_step(2)
    page.reveal()
    page.do("device", id=device)
    assert (page["rig"]["id"], page["lesson"]["step"], page["lesson"]["state"]) == (device, "2 of 3", "asking")
    page.reveal()
    assert (page.held(), page["lesson"]["right"]) == (held, right)
    assert ("Sounding now: C4." in page["lesson"]["answer"]) == bool(held)
    page.do("device", id="casio-pl40r")
    page.reveal()
    assert page["lesson"]["answer"] == "It is a Note Off."


def test_a_lesson_stays_on_its_device_if_the_other_lacks_its_controls():
    page = Page()
    page.open_lesson("A pedalboard and its modes")
    with pytest.raises(InputError, match="uses controls that the Roland FP-30 does not have"):
        page.do("device", id="roland-fp30")
    assert page["rig"]["id"] == "roland-fc200"
    page.do("device", id="roland-fc200>roland-fp30")
    page.go_to_step(2)
    page.reveal()
    assert (page["lesson"]["right"], page["controllers"]["positions"]["soft"]) == ([1], 1)


def test_hear_is_a_keyword_only_where_it_names_one_of_two_instruments():
    text = "# lesson: Mine\n# device: casio-pl40r\n{}\n\n# hear: {}\n@0 FE"
    cases = [("# beside: yamaha-dx7s", "yamaha-dx7s"), ("# beside: yamaha-dx7s", "this"), ("", "casio-pl40r")]
    scenes = [lesson_of(text.format(*case)).scenes[0] for case in cases]
    assert [(each.heard, each.caption) for each in scenes] == [
        (1, ""),
        (None, "hear: this"),
        (None, "hear: casio-pl40r"),
    ]


def test_the_example_in_the_manual_teaches_what_it_says():
    page = Page()
    page.room.open((ROOT / "docs" / "panel.md").read_text(encoding="utf-8").split("```")[1])
    for action in ("next", "predict", "next"):
        page.room.wait(2)
        assert page.held() == {60: "key"}
        page.do(action, index=1)
    page.room.wait(2)
    assert (page["lesson"]["right"], page.held()) == ([1], {})
