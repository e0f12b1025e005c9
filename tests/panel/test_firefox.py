"""Lessons, votes and sound in the system's Firefox."""

import pytest

from receiver.panel.lesson import built_in_lessons
from tests.support.browser import MICROPHONE, plays, running_panel, shared_panel
from tests.support.firefox import FIREFOX, PAGE_DOWN, firefox
from tests.support.panel_client import open_socket, section
from tests.support.sound_servers import sound_server
from tests.support.waiting import wait_for

pytestmark = pytest.mark.skipif(not FIREFOX, reason="needs firefox-esr")


def test_every_lesson_runs_by_remote():
    with running_panel("--no-audio", "--no-midi") as panel, firefox() as page:
        page.open(panel.address)
        page.click("#show-lessons")
        page.click("#lesson-list button")
        for lesson in built_in_lessons():
            page.expect_text("#lesson-title", lesson.title)
            for number, scene in enumerate(lesson.scenes, 1):
                page.expect_text("#lesson-step", f"{number} of")
                if scene.question:  # a second click skips to the end of the step
                    page.evaluate("[1, 2].forEach(() => document.querySelector('#lesson-next').click())")
                    page.expect_text("#lesson-answer", scene.answer)
                assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")
                page.press(PAGE_DOWN)
            page.wait_for("document.querySelector('#lesson').hidden")
            page.press(PAGE_DOWN)  # the lesson that was offered


def test_a_student_votes_and_hears_the_right_pitch():
    with (
        shared_panel("--no-audio", "--no-midi") as panel,
        open_socket(panel, f"/socket?secret={panel.secret}") as teacher,
        sound_server("pulseaudio") as server,  # with no output, Firefox does not run Web Audio
        firefox(server.env) as page,
    ):
        page.open(panel.student_link, 500, 844, script=MICROPHONE)
        for command in ('{"do": "lesson", "index": 1}', '{"do": "next"}', '{"do": "next"}'):
            teacher.send(command)
        page.expect_text("#lesson-text", "the key with hex 45")
        page.click("#lesson-choices button:last-child")
        section(teacher, "votes", lambda votes: votes and votes["voted"] == 1)
        teacher.send('{"do": "next"}')
        page.expect_text("#lesson-choices .right output", "1 vote")
        page.wait_for("microphone.context.state === 'running'")
        page.evaluate("document.querySelector('#hex').value = 'B0 78 00  C0 49  90 45 64'")
        page.evaluate("document.querySelector('#hex-form').requestSubmit()")
        wait_for(lambda: plays(page, 440), "a flute's A4")
