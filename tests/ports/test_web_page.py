"""The Web MIDI stand-in in a real Chromium, and the sockets that other pages must not reach."""

import pytest

from receiver.ports.tcp import TcpServer
from receiver.ports.websocket import WebSocketServer
from receiver.run.setup import Setup
from receiver.run.threaded import ThreadedSession
from tests.support.browser import CHROMIUM, chromium
from tests.support.live import FP30_IDENTITY, IDENTITY_REQUEST, Collector
from tests.support.senders import SENDERS, needs_senders
from tests.support.waiting import wait_for

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def instrument():
    heard = Collector()
    heard.raw, heard.web, heard.told = TcpServer(), WebSocketServer(), []
    with ThreadedSession(Setup("roland-fp30"), [heard.raw, heard.web], [heard], tell=heard.told.append):
        yield heard


@pytest.fixture
def page(browser, instrument, tmp_path):
    with browser.new_page() as opened:
        opened.add_init_script(instrument.web.script({"inputs": ["Piano"], "outputs": ["Piano"]}))
        (tmp_path / "index.html").write_text("<!doctype html>")
        opened.goto((tmp_path / "index.html").as_uri())
        yield opened


@needs_senders
def test_webmidi_js_sends_by_its_timestamps_and_gets_a_reply(page, instrument):
    page.add_script_tag(path=SENDERS / "node_modules/webmidi/dist/iife/webmidi.iife.js")
    script = """async (request) => {
        await WebMidi.enable({ sysex: true });
        const out = WebMidi.getOutputByName("Piano");
        const reply = new Promise((resolve) => WebMidi.inputs[0].addListener("sysex", (event) => resolve(event.data)));
        const now = WebMidi.time;
        out.send(request, { time: now + 1000 }).send([0x90, 60, 100]);
        return [[...(await reply)], WebMidi.time - now];
    }"""
    reply, waited = page.evaluate(script, list(bytes.fromhex(IDENTITY_REQUEST)))
    assert bytes(reply) == bytes.fromhex(FP30_IDENTITY) and waited >= 1000
    assert instrument.messages() == ["90 3C 64", IDENTITY_REQUEST]
    assert "output Web MIDI" in instrument.web.log


def test_what_chromium_refuses_is_refused(page, instrument):
    # The expected words are those of Chromium's midi_output.cc.
    refused = {
        "90 3C 64 3E 64": "TypeError: Running status is not allowed at index 3 (62).",
        "90 3C": "TypeError: Message is incomplete.",
        "90 3C 80": "TypeError: Unexpected status byte at index 2 (128).",
        "90 3C 100": "TypeError: The value at index 2 (256) is greater than 0xFF.",
        "F7": "TypeError: Unexpected end of system exclusive message at index 0 (247).",
        "FD": "TypeError: Reserved status is not allowed at index 0 (253).",
        "F0 7D F7": "NotAllowedError: System exclusive message is not allowed at index 0 (240).",
    }
    script = """async (messages) => {
        const [out] = (await navigator.requestMIDIAccess()).outputs.values();
        return messages.map((message) => {
            try { out.send(message); } catch (error) { return `${error.name}: ${error.message.split("': ")[1]}`; }
        });
    }"""
    messages = [[int(byte, 16) for byte in text.split()] for text in (*refused, "C0 F8 01 F6")]
    assert page.evaluate(script, messages) == [*refused.values(), None]
    wait_for(lambda: instrument.messages() == ["F8", "C0 01", "F6"])


def test_another_page_can_play_through_neither_socket(page, instrument):
    script = """async (ports) => {
        const note = new Uint8Array([0x90, 60, 100]);
        for (const port of ports) {
            for (const scheme of ["http", "https"]) {
                const options = { method: "POST", mode: "no-cors", body: note };
                await fetch(`${scheme}://127.0.0.1:${port}/`, options).catch(() => {});
            }
            const socket = new WebSocket(`ws://127.0.0.1:${port}/guess`);
            socket.onopen = () => (socket.send(note), socket.close());
            await new Promise((resolve) => (socket.onclose = resolve));
        }
    }"""
    page.evaluate(script, [instrument.raw.port, instrument.web.port])
    assert instrument.messages() == []
    assert sum("was refused" in message for message in instrument.told) >= 6
