"""The commands that go to a page's player, with no browser."""

import json

import pytest

from receiver.panel.browser_sound import BrowserSound
from tests.support.panel import Page, Room


def listening(device="casio-pl40r"):
    page = Page(Room(device, sound=BrowserSound()))
    page.do("listen")
    commands(page)
    return page


def commands(page):
    return json.loads(json.dumps(page.view.interim_frame().get("voices", []), allow_nan=False))


def names(page):
    return [name for name, _ in commands(page) if name != "Strip"]


def test_nothing_is_sent_until_the_page_listens_and_then_the_held_notes_are():
    page = Page(Room(sound=BrowserSound()))
    page.do("hex", text="90 3C 64")
    assert names(page) == []
    page.do("listen")
    assert names(page).count("Start") == 1


def test_the_pedal_is_the_servers_business():
    page = listening()
    page.do("hex", text="B0 40 7F  90 3C 64  80 3C 40")
    assert names(page) == ["Start"]
    page.do("pedal", name="hold")
    assert names(page) == ["Release"]


def test_the_sound_is_cut_400_ms_after_the_last_byte():  # PL-40R A-31
    page = listening()
    page.do("hex", text="FE 90 3C 64")
    page.room.wait(0.395)
    assert names(page) == ["Start"]
    page.room.wait(0.01)
    assert "Cut" in names(page)


@pytest.mark.parametrize("device", ["roland-fp30", "yamaha-dx7s"])
def test_every_program_and_drum_has_oscillators_that_web_audio_accepts(device):
    page = listening(device)
    for number in range(128):
        page.do("hex", text=f"C0 {number:02X}  90 {number:02X} 01 {number:02X} 00  99 {number:02X} 7F {number:02X} 00")
    starts = [fields for name, fields in commands(page) if name == "Start"]
    assert len(starts) > 128 + 40
    for oscillator in (each for start in starts for each in start["oscillators"]):
        times, gains = zip(*oscillator["envelope"], strict=True)
        assert list(times) == sorted(times)
        assert min(*gains, oscillator["hertz"], oscillator["release"]) > 0  # an exponential ramp cannot reach 0


def test_a_muted_channel_is_cut_and_starts_nothing():
    page = listening()
    page.room.open("@0 90 3C 64 91 40 64\n@1 90 3E 64 91 41 64\n@5")
    commands(page)
    page.do("mute_channel", number=2)
    page.room.wait(2)
    sent = commands(page)
    assert (sent[0][0], [fields["pitch"] for name, fields in sent if name == "Start"]) == ("Cut", [62])


def test_a_page_that_falls_behind_starts_over_with_what_is_sounding():
    page = listening()
    page.room.open("@0 90 20 40\n" + "@+1ms 90 3C 64 3C 00\n" * 2100 + "@+5")
    page.room.wait(3)
    sent = commands(page)
    assert len(sent) < 1000
    assert next(fields["pitch"] for name, fields in sent if name == "Start") == 32
