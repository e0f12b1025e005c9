"""A teacher and students in real browsers, against the real command on loopback."""

from contextlib import ExitStack

import numpy as np
import pytest
import zxingcpp
from playwright.sync_api import expect

from tests.support.browser import (
    CHROMIUM,
    MICROPHONE,
    PHONE,
    chromium,
    go_to_step,
    is_silent,
    open_lesson,
    open_page,
    plays,
    recording,
    shared_panel,
)
from tests.support.measure import band_level
from tests.support.panel_client import open_socket
from tests.support.waiting import wait_for

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium")

# Loopback counts as a secure context, and a classroom's address does not. This takes away what only the first has.
PLAIN_HTTP = """
  for (const name of ["AudioWorkletNode", "AudioWorklet", "caches", "cookieStore"]) delete window[name];
  delete BaseAudioContext.prototype.audioWorklet;
  for (const name of ["randomUUID", "subtle"]) delete Crypto.prototype[name];
  for (const name of ["clipboard", "serviceWorker", "storage", "locks", "wakeLock", "requestMIDIAccess"]) {
    delete Navigator.prototype[name];
  }
"""
PIXELS = """async (png) => {
  const picture = await createImageBitmap(new Blob([new Uint8Array(png)]), { resizeWidth: 200, resizeHeight: 200 });
  const pen = new OffscreenCanvas(200, 200).getContext("2d");
  pen.drawImage(picture, 0, 0);
  return [...pen.getImageData(0, 0, 200, 200).data].filter((_, index) => index % 4 === 0);
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def panel():
    with shared_panel("--no-midi") as panel:
        yield panel
    assert "Traceback" not in panel.err


def visit(browser, address, **options):
    return open_page(browser, address, script=PLAIN_HTTP + MICROPHONE, **options)


def send_hex(page, text):
    page.fill("#hex", text)
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")


def test_a_teacher_and_three_students_go_through_a_lesson_with_votes(browser, panel):
    with ExitStack() as stack:
        teacher = stack.enter_context(visit(browser, panel.teacher_link))
        pixels = teacher.evaluate(PIXELS, list(teacher.locator("#qr").screenshot()))
        scanned = zxingcpp.read_barcode(np.array(pixels, np.uint8).reshape(200, 200)).text
        assert scanned == f"http://{teacher.inner_text('#invitation-address')}" == panel.student_link
        assert panel.secret not in teacher.url + teacher.content()
        students = [stack.enter_context(visit(browser, scanned, **size)) for size in (PHONE, {}, {})]
        phone, pedalling, other = students
        expect(teacher.locator("#invitation-count")).to_have_text("3 students here")
        teacher.keyboard.press("PageDown")  # closes the invitation

        pedalling.keyboard.press("n")
        expect(pedalling.locator('[data-pedal="hold"]')).to_have_attribute("aria-pressed", "true")
        for page, result in ((pedalling, "held by"), (other, "ended")):
            page.keyboard.press("a")
            expect(page.locator("#story-state")).to_contain_text(result)
        assert [page.locator("[data-held]").count() for page in (teacher, *students)] == [0, 0, 1, 0]

        open_lesson(teacher, "All Notes Off against")
        for step, choices, split in ((2, (2, 2, 0), (1, 0, 2)), (3, (0, 1, 0), (2, 1, 0)), (4, (1, 1, 1), (0, 3))):
            go_to_step(teacher, step)
            for count, (page, choice) in enumerate(zip(students, choices, strict=True), 1):
                expect(page.locator("#lesson-step")).to_contain_text(f"{step} of")
                expect(page.locator("#lesson-choices button").last).to_be_in_viewport(ratio=1)
                page.locator("#lesson-choices button").nth(choice).click()
                expect(teacher.locator("#lesson-votes")).to_have_text(f"{count} of 3 voted")
            expect(teacher.locator("#lesson-choices output")).to_have_text([""] * len(split))
            if step == 2:
                phone.reload()  # its vote stays, and counts once
            teacher.keyboard.press("PageDown")
            for page in (teacher, phone):
                expect(page.locator("#lesson-choices output")).to_contain_text([f"{each} vote" for each in split])
            expect(phone.locator("#lesson-choices .right")).to_have_attribute("aria-pressed", "true")
            expect(phone.locator("#lesson-answer")).to_be_in_viewport(ratio=1)

        for name in ("#open", "#lesson-next", "#show-lessons", "#class"):
            expect(other.locator(name)).to_be_hidden()
        teacher.get_by_role("button", name="Let them explore").click()
        open_lesson(other, "Bytes and hex")
        expect(phone.locator("#lesson-next")).to_be_visible()
        for page in (teacher, phone):
            expect(page.locator("#lesson-title")).to_contain_text("All Notes Off")
        teacher.reload()
        teacher.get_by_role("button", name="Everyone follows").click()
        expect(other.locator("#lesson-title")).to_contain_text("All Notes Off")


def test_with_no_code_or_a_wrong_one_the_page_asks_for_the_code(browser, panel):
    with visit(browser, panel.shared.address, link="refused", **PHONE) as page:
        expect(page.locator("main")).to_be_hidden()
        page.get_by_label("Class code").fill("aaaa-aaaa")
        page.get_by_role("button", name="Join").click()
        expect(page.locator("#join-reason")).to_contain_text("That code is not right")
        page.get_by_label("Class code").fill(panel.code.upper().replace("-", " "))
        page.get_by_role("button", name="Join").click()
        expect(page.locator("#welcome")).to_be_visible()


def test_a_refused_page_can_use_the_form_though_a_dialog_was_open(browser, panel):
    with visit(browser, panel.student_link) as page:
        page.get_by_role("button", name="Keyboard shortcuts").click()
        id = page.evaluate("sessionStorage.student")
        with open_socket(panel.shared, f"/student?code={panel.code}&id={id}"):
            expect(page.locator("#join-reason")).to_contain_text("another tab")
        page.get_by_role("button", name="Join").click()
        expect(page.locator("#welcome")).to_be_visible()


@pytest.mark.parametrize("link", ["student_link", "teacher_link"])
def test_the_browser_plays_the_right_pitch_and_stops_at_the_sensing_timeout(browser, panel, link):
    with visit(browser, getattr(panel, link)) as page:
        page.keyboard.press("Escape")
        page.get_by_role("combobox", name="Sound").select_option(label="Flute")
        page.keyboard.down("h")
        wait_for(lambda: plays(page, 440), "A4")
        send_hex(page, "E0 00 00")
        wait_for(lambda: plays(page, 392), "G4, two semitones down")
        page.get_by_role("button", name="Send FE").click()
        expect(page.locator("#countdown")).to_contain_text("Timeout in")
        wait_for(lambda: plays(page, 392), "the note to go on")
        page.get_by_role("button", name="Pull cable").click()
        expect(page.locator("#story-state")).to_have_text("cut off")
        wait_for(lambda: is_silent(page), "silence, with the key still down")


def test_the_browser_plays_drums_and_fm_and_falls_silent_with_the_server(browser, panel):
    def is_modulated():
        samples, rate = recording(page)
        return band_level(samples, 1750, 1770, rate=rate) > band_level(samples, 435, 445, rate=rate) - 20

    with visit(browser, panel.teacher_link) as page:
        page.keyboard.press("Escape")
        page.keyboard.press("z")
        expect(page.locator("#start-sound")).to_be_hidden()
        send_hex(page, "99 31 7F")
        wait_for(lambda: not is_silent(page), "a cymbal")
        page.select_option("#device", "yamaha-dx7s")
        send_hex(page, "90 45 64")
        wait_for(lambda: plays(page, 440), "the init voice's sine")
        assert not is_modulated()
        send_hex(page, "80 45 40  F0 43 10 00 66 03 F7  F0 43 10 00 64 46 F7  90 45 64")  # operator 2 at 3 times
        wait_for(is_modulated, "the sideband at 440 + 1320 Hz")
        panel.process.kill()
        wait_for(lambda: is_silent(page), "silence")
