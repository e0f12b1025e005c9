"""The real `synthrx panel`, and the system's Chromium to work it with."""

import re
import shutil
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from playwright.sync_api import expect, sync_playwright

from tests.support.jack import without_jack
from tests.support.measure import cents, pitch
from tests.support.waiting import PATIENCE, start_synthrx

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
PHONE = {"width": 390, "height": 844, "is_mobile": True, "has_touch": True}
_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# Listens to whatever a page sends to its loudspeaker.
MICROPHONE = """{
  const connect = AudioNode.prototype.connect;
  AudioNode.prototype.connect = function (target, ...more) {
    if (target instanceof AudioDestinationNode) {
      connect.call(this, (window.microphone = new AnalyserNode(this.context, { fftSize: 16384 })));
    }
    return connect.call(this, target, ...more);
  };
  window.record = () => {
    if (!window.microphone) return [[0], 1];
    const samples = new Float32Array(microphone.fftSize);
    microphone.getFloatTimeDomainData(samples);
    return [[...samples], microphone.context.sampleRate];
  };
}"""

expect.set_options(timeout=PATIENCE * 1000)


@contextmanager
def running_panel(*options, port=0, env=None):
    """Yields the program, with its `address` and `port`."""
    with start_synthrx("panel", "--no-browser", "--http", port, *options, env=env or without_jack()) as panel:
        panel.expect("Ctrl-C ends it")
        found = re.search(r"The panel is at (http://127\.0\.0\.1:(\d+)/)", panel.out)
        panel.address, panel.port = found[1], int(found[2])
        yield panel


@contextmanager
def shared_panel(*options):
    """On loopback only, with no audio output. It also has a `teacher_link`, `student_link`, `secret` and `code`.

    `shared` has the `address` and `port` of the listener that a class reaches.
    """
    env = without_jack() | {"ALSA_CONFIG_PATH": str(Path(__file__).with_name("no_output.conf"))}
    with running_panel("--share", "--host", "127.0.0.1", *options, env=env) as panel:
        panel.teacher_link, panel.secret = re.search(r"(http://\S+#secret=(\S+))", panel.out).groups()
        found = re.search(r"join at ((http://127\.0\.0\.1:(\d+)/)(\S+))", panel.out)
        panel.student_link, panel.code = found[1], found[4]
        panel.shared = SimpleNamespace(address=found[2], port=int(found[3]))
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
def open_page(browser, address, width=1280, height=720, *, script=None, link="up", **options):
    """A page that is connected. A script error, or a request to anywhere else, fails whoever uses it.

    `script` runs before the page's own.
    """
    origin = re.match(r"http://[^/]+/", address)[0]
    context = browser.new_context(viewport={"width": width, "height": height}, **options)
    context.set_default_timeout(PATIENCE * 1000)
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(error.stack or str(error)))
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    page.on("request", lambda request: request.url.startswith(origin) or faults.append(request.url))
    if script:
        page.add_init_script(script)
    try:
        page.goto(address)
        expect(page.locator("body")).to_have_attribute("data-link", link)
        yield page
    finally:
        context.close()
        assert not faults, faults


def open_lesson(page, title):
    page.get_by_role("button", name="Lessons", exact=True).click()
    page.locator("#lesson-list").get_by_role("button", name=title).click()
    expect(page.locator("#lesson-title")).to_contain_text(title)
    expect(page.locator("#lesson")).to_be_visible()  # a closed card keeps its title


def go_to_step(page, number):
    """Forward by the keyboard, as a presenter's remote does it."""
    lesson = page.locator("#lesson")
    while (step := int(page.locator("#lesson-step").inner_text().split()[0])) < number:
        if lesson.get_attribute("data-state") == "asking":
            page.keyboard.press("PageDown")
        expect(lesson).to_have_attribute("data-state", "done")
        page.keyboard.press("PageDown")
        expect(page.locator("#lesson-step")).to_contain_text(f"{step + 1} of")


def recording(page):
    """The last third of a second of a page that has the `MICROPHONE`, and its sample rate."""
    samples, rate = page.evaluate("record()")
    return np.array(samples), rate


def plays(page, hertz):
    """Whether the page has sounded throughout its recording, with its strongest partial within 5 cents of `hertz`."""
    samples, rate = recording(page)
    is_steady = min(abs(samples[:500]).max(), abs(samples[-500:]).max()) > 1e-3
    return is_steady and abs(cents(pitch(samples, rate=rate), hertz)) < 5


def is_silent(page):
    return abs(recording(page)[0]).max() < 1e-5
