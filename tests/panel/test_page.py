"""The page in a real browser, against the real command."""

import re

import pytest
from playwright.sync_api import expect

from receiver.panel.lesson import built_in_lessons
from tests.support.browser import (
    CHROMIUM,
    MICROPHONE,
    PHONE,
    chromium,
    go_to_step,
    open_lesson,
    open_page,
    plays,
    running_panel,
)
from tests.support.jack import JackServer
from tests.support.measure import pitch
from tests.support.waiting import wait_for

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium")

OVERFLOWING = """() =>
  ["html", "header", "#left", "#right", "#lesson > [aria-live]", "#message-body", "#controllers", "#modes", "#findings"]
  .filter((selector) => {
    const box = document.querySelector(selector);
    return box.scrollHeight > box.clientHeight + 1 || box.scrollWidth > box.clientWidth + 1;
  })"""
TOO_WIDE = """() => [...document.querySelectorAll("body *")]
  .filter((element) => !element.closest("svg") && element.getBoundingClientRect().right > 391)
  .map((element) => element.id || element.outerHTML.slice(0, 80))"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def panel():
    with running_panel("--no-audio", "--no-midi") as panel:
        yield panel
    assert "Traceback" not in panel.err


@pytest.fixture
def page(browser, panel):
    with open_page(browser, panel.address) as page:
        if page.locator("#song").is_visible():
            page.get_by_label("Close the file").click()
        if page.locator("#lesson").is_visible():
            page.get_by_label("Leave the lesson").click()
        page.select_option("#device", "casio-pl40r")
        expect(page.locator("#log")).to_have_text("No messages yet.")
        yield page


@pytest.fixture
def phone(browser, panel):
    with open_page(browser, panel.address, **PHONE) as phone:
        yield phone


def key(page, number):
    return page.locator(f'[data-key="{number}"]')


def button(page, name):
    return page.get_by_role("button", name=name)


def expect_silence(page):
    expect(page.locator("[data-held]")).to_have_count(0)


def drop(page, name, text):
    files = page.evaluate_handle(
        "([name, text]) => { const all = new DataTransfer(); all.items.add(new File([text], name)); return all; }",
        [name, text],
    )
    page.dispatch_event("body", "drop", {"dataTransfer": files})


def test_all_notes_off_leaves_a_pedalled_note_until_the_pedal_lifts(page):
    page.locator('[data-pedal="hold"]').click()
    page.keyboard.down("a")
    expect(key(page, 60)).to_have_attribute("data-held", "key")
    button(page, "All Notes Off").click()
    expect(key(page, 60)).to_have_attribute("data-held", "hold")
    expect(key(page, 60).locator(".badge.hold")).to_be_visible()
    expect(page.locator("#message")).to_contain_text(re.compile(r"1111011.*C4.*Hold 1.*manual, A-30"))
    page.locator('[data-pedal="hold"]').click()
    expect_silence(page)
    expect(page.locator("#story li")).to_contain_text(["started", "All Notes Off: held by", ": ended"])


def test_the_mouse_slides_over_keys_and_chooses_a_note_on_the_roll(page):
    page.keyboard.press("n")
    for number in (48, 52):
        box = key(page, number).bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] - 5)
        if number == 48:
            page.mouse.down()
        expect(key(page, number)).to_have_attribute("data-held", "key")
    page.mouse.up()
    expect(page.locator("#story-title")).to_have_text("E3, ch. 1")
    box = key(page, 48).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] - 3)
    expect(page.locator("#story-title")).to_have_text("C3, ch. 1")


def test_two_fingers_play_a_chord(browser, panel, page):
    with open_page(browser, panel.address, has_touch=True) as tablet:
        boxes = [key(tablet, number).bounding_box() for number in (60, 67)]
        points = [{"x": box["x"] + 9, "y": box["y"] + box["height"] - 5, "id": id} for id, box in enumerate(boxes)]
        screen = tablet.context.new_cdp_session(tablet)
        screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": points})
        expect(page.locator("[data-held]")).to_have_count(2)
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        expect_silence(page)


def test_pulling_the_cable_cuts_the_note_by_timeout(page):
    button(page, "Send FE").click()
    expect(page.locator("#countdown")).to_contain_text("Timeout in")
    page.keyboard.down("a")
    expect(key(page, 60)).to_have_attribute("data-held", "key")
    button(page, "Pull cable").click()
    expect(page.locator("#story-state")).to_have_text("cut off")
    expect(page.locator("#findings")).to_contain_text("sensing-timeout")
    expect_silence(page)
    button(page, "Plug in").click()
    expect(page.locator("#countdown")).to_contain_text("Timeout in")


@pytest.mark.parametrize("lesson", built_in_lessons(), ids=lambda lesson: lesson.title)
def test_a_lesson_is_stepped_through_by_keyboard_and_fits_a_projector_and_a_phone(page, phone, lesson):
    def expect_fit():
        expect(phone.locator("#lesson")).to_have_text(card.text_content())
        assert not page.evaluate(OVERFLOWING)
        assert not phone.evaluate(TOO_WIDE)
        assert "`" not in page.inner_text("body")

    card = page.locator("#lesson")
    open_lesson(page, lesson.title)
    for number, scene in enumerate(lesson.scenes, 1):
        expect(page.locator("#lesson-step")).to_have_text(f"{number} of {len(lesson.scenes)}")
        expect_fit()
        if scene.question:
            expect(card).not_to_contain_text(scene.answer)
            page.keyboard.press("2")
            if number == 2:
                page.keyboard.press("ArrowRight")
            else:  # a second click skips to the end of the step
                page.locator("#lesson-next").evaluate("(next) => { next.click(); next.click(); }")
            expect(card).to_contain_text(scene.answer)
            expect(card.locator(".right")).to_contain_text(scene.choices[min(scene.right)])
            expect_fit()
        page.keyboard.press("ArrowRight")
    expect(card).to_be_hidden()


@pytest.mark.parametrize("size", [(1280, 720), (1920, 1080), (1024, 768), (1366, 640)])
def test_nothing_scrolls_with_the_widest_readouts(page, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    page.select_option("#device", "roland-fc200>casio-pl40r")
    page.fill(
        "#hex", "C0 7F  B0 01 7F 0A 7F 65 00 64 00 06 18 63 01 62 20  E0 00 00  B0 79 00 01 7F 63 01 62 20 E0 00 00"
    )
    page.keyboard.press("Enter")
    expect(page.locator("#controllers")).to_contain_text("-8192")
    assert not page.evaluate(OVERFLOWING)


@pytest.mark.parametrize("device", ["yamaha-dx7s", "roland-fc200", "roland-fc200>yamaha-dx7s"])
def test_each_kind_of_view_fits_with_a_song_open(page, phone, device):
    page.select_option("#device", device)
    drop(page, "a song with a long name.hex", "@0 " + " ".join(f"9{each:X} 3C 64" for each in range(16)) + "\n@600")
    expect(phone.locator("#song")).to_be_visible()
    expect(page.locator("#song")).to_be_visible()
    assert (page.evaluate(OVERFLOWING), phone.evaluate(TOO_WIDE)) == ([], [])


@pytest.mark.parametrize("used", ["#hex", "#device", "#tone", "#bend", "#velocity", "#parts button", "#log"])
def test_a_remote_works_whichever_control_was_used_last(page, used):
    open_lesson(page, "Hold against")
    page.locator(used).first.focus()
    if used == "#hex":
        page.keyboard.type("90 3C 64\n")
    for press, step, state in (("PageDown", 2, "asking"), ("ArrowRight", 2, "playing"), ("PageUp", 2, "asking")):
        page.keyboard.press(press)
        expect(page.locator("#lesson-step")).to_contain_text(f"{step} of")
        expect(page.locator("#lesson")).to_have_attribute(
            "data-state", re.compile(state.replace("playing", "playing|done"))
        )
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#lesson-step")).to_contain_text("1 of")
    expect(page.locator("#device")).to_have_value("casio-pl40r")


@pytest.mark.parametrize("forward", ["PageDown", "ArrowRight"])
def test_a_lesson_offers_the_next_to_the_mouse_and_to_the_remote(page, forward):
    drop(page, "one.hex", "# lesson: First of mine\n# One\n@0 FE")
    expect(page.locator("#lesson-title")).to_have_text("First of mine")
    drop(page, "two.hex", "# lesson: Second of mine\n# Two\n@0 FE")
    expect(page.locator("#lesson-title")).to_have_text("Second of mine")
    open_lesson(page, "First of mine")
    button(page, "Next lesson: Second of mine").click()
    expect(page.locator("#lesson-title")).to_have_text("Second of mine")
    open_lesson(page, "First of mine")
    page.keyboard.press(forward)
    expect(page.locator("#lesson")).to_be_hidden()
    page.keyboard.press(forward)
    expect(page.locator("#lesson-title")).to_have_text("Second of mine")


@pytest.mark.parametrize("forward", ["PageDown", "ArrowRight"])
def test_a_remote_alone_closes_a_dialog_and_begins_the_first_lesson(page, forward):
    page.reload()  # as at the start of a class, when no lesson has been open
    expect(page.locator("body")).to_have_attribute("data-link", "up")
    page.get_by_role("button", name="Keyboard shortcuts").click()
    page.keyboard.press(forward)
    expect(page.locator("#help")).to_be_hidden()
    page.keyboard.press(forward)
    expect(page.locator("#lesson-title")).to_have_text(built_in_lessons()[0].title)


def test_the_bend_lesson_moves_the_wheel(page):
    open_lesson(page, "RPN and bend range")
    go_to_step(page, 3)
    expect(page.locator("#bend")).to_have_value("-8192")


def test_a_sound_is_chosen_by_name(page):
    page.get_by_role("combobox", name="Sound").select_option(label="Violin")
    page.keyboard.down("a")
    expect(page.locator("#story")).to_contain_text("started as Violin")


def test_hard_words_and_page_numbers_explain_themselves(page):
    drop(page, "mine.hex", "# lesson: Words\n# A DT1 (A-34), as `synthrx chart` lists.\n@0 FE")
    text = page.locator("#lesson-text")
    expect(text.locator("code")).to_have_text("synthrx chart")
    for word, meaning in (("DT1", "Data Set 1"), ("A-34", "PL-40R User's Guide")):
        text.get_by_text(word).click()
        expect(page.locator("#toast")).to_contain_text(meaning)


def test_a_lessons_page_number_names_its_own_manual_on_another_device(page):
    drop(page, "mine.hex", "# lesson: Pages\n# device: casio-pl40r\n# ask: See A-34\n@0 FE")
    expect(page.locator("#lesson-title")).to_have_text("Pages")
    page.select_option("#device", "yamaha-dx7s")
    expect(button(page, "All Notes Off")).to_be_hidden()
    page.locator("#lesson-next").click()  # the card is drawn again
    expect(page.locator("#lesson")).to_have_attribute("data-state", "done")
    expect(page.locator("#lesson-text abbr")).to_have_attribute("title", re.compile("PL-40R User's Guide"))


def test_tab_reaches_every_control(page):
    page.select_option("#device", "roland-fc200>casio-pl40r")
    expect(page.locator("#board")).to_be_visible()
    unreached = page.locator(":is(button, input, select):visible:not([data-reached], #parts *)")
    page.evaluate("addEventListener('focusin', (event) => (event.target.dataset.reached = ''))")
    for _ in range(unreached.count() + page.locator("abbr").count() + 10):
        page.keyboard.press("Tab")
    expect(unreached).to_have_count(0)
    page.locator('#parts [aria-pressed="true"]').press("ArrowRight")
    page.keyboard.press("a")
    expect(page.locator("#story-title")).to_have_text("C4, ch. 2")


def test_the_bend_wheel_springs_back(page):
    page.focus("#bend")
    page.keyboard.down("ArrowUp")
    expect(page.locator("#controllers")).to_contain_text("Bend1024")
    page.keyboard.up("ArrowUp")
    expect(page.locator("#controllers")).to_contain_text("Bend0")


def test_the_pedalboard_lights_up_and_sends(page):
    page.select_option("#device", "roland-fc200")
    expect(page.locator("#board")).to_be_visible()  # a key press does not wait for that
    page.locator('[data-control="up"]').press("Enter")
    page.locator('[data-control="pedal3"]').click()
    expect(page.locator("#board .pedal.lit")).to_have_text("3")
    expect(page.locator("#display .lit")).to_have_count(2)
    expect(page.locator("#message-title")).to_have_text("Program Change")


def test_a_dropped_file_plays_pauses_and_seeks_and_its_words_stay_text(page):
    markup = "<img src=x onerror=alert(1)>"
    drop(page, f"{markup}.hex", f"# {markup}\n@0 90 3C 64\n@300 80 3C 40  90 43 64\n@600")
    expect(key(page, 60)).to_have_attribute("data-held", "key")
    expect(page.locator("#song-words")).to_have_text(f"{markup}.hex{markup}")
    button(page, "Pause").click()
    page.locator("#song-seek").fill("400")
    expect(key(page, 67)).to_have_attribute("data-held", "key")
    expect(page.locator("#song-time")).to_have_text("6:40 / 10:00")
    drop(page, "mine.hex", f"# lesson: {markup}\n# ask: {markup}\n# right: {markup}\n@1 FE")
    expect(page.locator("#lesson-choices")).to_contain_text(markup)
    drop(page, "bad.hex", f"90 {markup}")
    expect(page.locator("#toast")).to_contain_text("bad.hex, line 1: '<img'")
    expect(page.locator("main img, dialog img, #toast img")).to_have_count(0)


def test_lost_focus_and_a_closed_tab_leave_no_note_stuck(browser, panel, page):
    with open_page(browser, panel.address) as other:
        for leave in (lambda: other.evaluate("dispatchEvent(new Event('blur'))"), other.close):
            other.keyboard.press("n")
            other.keyboard.press("s")
            other.keyboard.up("a")
            other.keyboard.down("a")
            expect(page.locator("[data-held]")).to_have_count(2)
            leave()
            expect_silence(page)


def test_the_page_says_why_it_is_silent_and_finds_a_restarted_panel(browser):
    with running_panel("--no-audio") as first, open_page(browser, first.address) as page:
        expect(page.locator("#silent")).to_have_text("No sound: the panel was started with --no-audio")
        first.process.terminate()
        first.wait()
        expect(page.locator("#offline")).to_be_visible()
        with running_panel("--no-audio", "--device", "roland-fp30", port=first.port):
            expect(page.locator("#offline")).to_be_hidden()
            expect(page.locator("#device")).to_have_value("roland-fp30")
            page.keyboard.down("a")
            expect(key(page, 60)).to_have_attribute("data-held", "key")


def test_a_midi_port_is_seen_and_heard_and_the_page_takes_over_from_a_lost_output(browser):
    with (
        JackServer() as jack,
        running_panel("--dry", env=jack.env) as panel,
        open_page(browser, panel.address, script=MICROPHONE) as page,
        jack.capture() as capture,
        jack.peer("synthrx") as peer,
    ):
        capture.wait_until_connected()

        def is_heard(hertz):
            audio = capture.next(0.3)
            return audio.any() and pitch(audio, rate=jack.rate) == pytest.approx(hertz, rel=0.01)

        def is_quiet():
            return abs(capture.next(0.1)).max() < 1e-4

        peer.send("C0 49", "90 45 64")  # a flute
        expect(key(page, 69)).to_have_attribute("data-held", "key")
        wait_for(lambda: is_heard(440), "A4")
        drop(page, "song.hex", "@0 C0 49  90 45 64\n@300 80 45 40  90 51 64\n@600")
        button(page, "Pause").click()
        wait_for(is_quiet, "the pause")
        page.locator("#song-seek").fill("400")
        button(page, "Play").click()
        wait_for(lambda: is_heard(880), "a note that began before the place sought")
        page.keyboard.press("m")
        wait_for(is_quiet, "the mute")
        jack.stop()
        page.keyboard.press("m")
        wait_for(lambda: plays(page, 880), "the browser to take over")
