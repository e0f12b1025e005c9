"""The real `synthrx panel`, and the system's Chromium to work it with."""

import re
import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.jack import without_jack
from tests.support.waiting import PATIENCE, start_synthrx

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

expect.set_options(timeout=PATIENCE * 1000)


@contextmanager
def running_panel(*options, port=0, env=None):
    """Yields the program, with its `address` and `port`."""
    with start_synthrx("panel", "--no-browser", "--http", port, *options, env=env or without_jack()) as panel:
        panel.expect("Ctrl-C ends it")
        found = re.search(r"http://127\.0\.0\.1:(\d+)/", panel.out)
        panel.address, panel.port = found[0], int(found[1])
        yield panel


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def open_page(browser, address, width=1280, height=720, **options):
    """A page that is connected. A script error, or a request to anywhere else, fails whoever uses it."""
    context = browser.new_context(viewport={"width": width, "height": height}, **options)
    context.set_default_timeout(PATIENCE * 1000)
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(error.stack or str(error)))
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
    try:
        page.goto(address)
        expect(page.locator("body")).to_have_attribute("data-link", "up")
        yield page
    finally:
        context.close()
        assert not faults, faults


def open_lesson(page, title):
    page.get_by_role("button", name="Lessons").click()
    page.locator("#lesson-list").get_by_role("button", name=title).click()
    expect(page.locator("#lesson-title")).to_contain_text(title)


def go_to_step(page, number):
    """Forward by the keyboard, taking the first choice of each question on the way."""
    lesson = page.locator("#lesson")
    while (step := int(page.locator("#lesson-step").inner_text().split()[0])) < number:
        if lesson.get_attribute("data-state") == "asking":
            page.keyboard.press("1")
            page.keyboard.press("PageDown")
        expect(lesson).to_have_attribute("data-state", "done")
        page.keyboard.press("PageDown")
        expect(page.locator("#lesson-step")).to_contain_text(f"{step + 1} of")
