import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from receiver.devices.loader import DEVICES
from receiver.errors import InputError
from receiver.files.smf_writer import variable_length
from receiver.run.port import Arrival, Port
from tests.support.dx7s import VMEM, bank, dump, edited
from tests.support.panel import Page, Room
from tests.support.smf import lyric_track, smf, track

SONG = "@0 C0 13  90 3C 64\n@1 B0 40 7F\n@2 80 3C 40\n@3 90 3E 64\n@5"


class FakePort(Port):
    def __init__(self):
        self.waiting, self.replies = [], []

    def read(self):
        arrivals, self.waiting = self.waiting, []
        return arrivals

    def send(self, data):
        self.replies.append(data)


@pytest.fixture
def page():
    return Page()


def test_a_story_tells_what_started_kept_and_ended_a_note(page):
    for text in ("90 3C 64", "B0 40 7F", "B0 7B 00", "B0 40 00"):
        page.do("hex", text=text)
        page.room.wait(1)
    lines = page["story"]["lines"]
    assert [(round(line["time"]), line["page"]) for line in lines] == [(0, "[A-22]"), (2, "[A-30]"), (3, "[A-24]")]
    assert (lines[0]["cause"], lines[0]["result"]) == ("Note On, velocity 100", "started as Acoustic Grand Piano")
    assert ("All Notes Off" in lines[1]["cause"], "Hold 1" in lines[1]["result"]) == (True, True)
    assert lines[2]["result"] == "ended"
    assert [mark["text"] for mark in page["marks"]] == ["Hold down", "All Notes Off", "Hold up"]


def test_a_chosen_note_and_message_stay_while_others_arrive(page):
    page.do("hex", text="90 3C 64")
    page.do("choose_note", index=0, id=page.notes()[0]["id"])
    page.do("choose_message", id=page["log"][0]["id"])
    page.do("hex", text="90 3E 64 C0 05")
    assert (page["story"]["title"], page["message"]["title"]) == ("C4, ch. 1", "Note On")
    page.do("step_note", by=1)
    assert page["story"]["title"] == "D4, ch. 1"
    page.do("follow")
    assert page["message"]["title"] == "Program Change"


def test_a_key_is_lifted_on_the_channel_that_it_was_struck_on(page):
    page.do("strike", key=60, velocity=90)
    page.do("channel", number=2)
    page.do("lift", key=60)
    assert page.held() == {}


def test_letting_go_lifts_this_pages_keys_and_pedals_only(page):
    other = Page(page.room)
    other.do("channel", number=2)
    other.do("strike", key=40, velocity=90)
    page.do("strike", key=60, velocity=90)
    page.do("pedal", name="sostenuto")
    page.do("hex", text="93 43 64  B3 40 7F")
    page.do("cable")
    page.do("let_go")
    assert page.held() == {40: "key"}


def test_letting_go_of_nothing_sends_nothing(page):
    page.do("let_go")
    assert page["log"] == []


def test_letting_go_lifts_a_foot_from_the_pedalboard():
    page = Page(Room(via="roland-fc200"))
    page.do("press", control="jack4")  # Hold 1, FC-200 p. 25
    assert page["controllers"]["positions"]["hold"]
    page.do("let_go")
    assert not page["controllers"]["positions"]["hold"]


def test_a_pedalboard_in_front_shows_its_lights_and_display():
    page = Page(Room(via="roland-fc200"))
    assert len(page["board"]["digits"][1]) == 6  # bank 0
    page.do("press", control="up")
    page.do("press", control="pedal3")
    assert page["board"] == {"lit": ["pedal3"], "digits": [[], ["upper right", "lower right"]], "mode": "Program mode"}


def test_the_countdown_runs_out_400_ms_after_the_last_byte(page):
    page.do("sense")
    page.room.wait(5.1)
    page.do("cable")
    page.room.wait(0.2)
    assert (page["sensing"]["text"], page["sensing"]["left"]) == ("Timeout in 100 ms", 0.25)
    page.room.wait(0.11)
    assert page["sensing"]["expired"]


def test_a_flood_of_clock_bytes_hides_nothing(page):
    page.do("hex", text="F8 90 3C 64" + " F8" * 300)
    assert [(row["what"], row["count"]) for row in page["log"]] == [("90 3C 64", 1), ("F8", 301)]
    assert page["message"]["title"] == "Note On"


def test_findings_appear_at_once_and_repeats_are_counted(page):
    page.do("hex", text="B0 41 40 41 40")
    assert [(each["rule"], each["count"]) for each in page["findings"]] == [("switch-not-on", 2)]


def test_a_port_plays_and_gets_replies():
    port = FakePort()
    page = Page(Room("roland-fp30", sources=[port]))
    port.waiting = [Arrival(page.room.wall, "keys", bytes.fromhex("90 3C 64 F0 7E 7F 06 01 F7"))]
    page.room.wait(0.01)
    assert page.held() == {60: "key"}
    assert bytes.fromhex("F0 7E 10 06 02 41 42 00 00 20 00 01 00 00 F7") in port.replies  # p. 10


def test_an_idle_keyboards_sensing_does_not_reach_a_lesson():
    port = FakePort()
    page = Page(Room(sources=[port]))
    page.open_lesson("Hold against sostenuto")
    port.waiting = [Arrival(page.room.wall, "keys", b"\xfe")]
    page.room.wait(3)
    assert page.held() == {48: "key"}


def test_pause_keeps_the_notes_and_seek_finds_what_holds_them(page):
    page.room.open(SONG)
    page.room.wait(0.5)
    page.do("play")
    page.room.wait(60)
    assert (page["song"]["position"], page.held()) == (0.5, {60: "key"})
    page.do("seek", time=3.5)
    assert (page.held(), page.controllers()["Program"]) == ({60: "hold", 62: "key"}, "19")
    page.do("seek", time=1.5)
    page.do("play")
    page.room.wait(1)
    assert (page["song"]["position"], page.held()) == (2.5, {60: "hold"})


def test_playing_during_a_pause_does_not_move_the_song(page):
    page.room.open(SONG)
    page.room.wait(0.5)
    page.do("play")
    page.do("strike", key=40, velocity=90)
    page.room.wait(20)
    page.do("play")
    page.room.wait(1)
    assert (page["song"]["position"], page.held()) == (1.5, {60: "key", 40: "key"})


def test_the_end_of_a_song_reports_what_it_left_behind(page):
    page.room.open(SONG)
    page.room.wait(6)
    assert not page["song"]["playing"]
    assert {each["rule"] for each in page["findings"]} == {"stuck-note", "pedal-left-down"}
    page.do("play")
    assert (page["song"]["position"], page["findings"]) == (0, [])


def test_a_song_keeps_its_place_on_another_device(page):
    page.room.open("@0 B0 7E 01\n@0.1 90 3C 64 3E 64\n@5")
    page.room.wait(1)
    assert sorted(page.held()) == [60, 62]
    page.do("device", id="roland-fp30")
    assert (page["song"]["position"], sorted(page.held())) == (1, [62])


@pytest.mark.parametrize("padding", [b"", b"\r\n"])
def test_a_dump_is_loaded_and_outlasts_seeks(padding):
    page = Page(Room("roland-fp30"))
    page.room.open(bytes.fromhex("F0 41 10 42 12 40 11 19 20 76 F7") + padding, "level.syx")  # part 1's level
    page.room.open(SONG)
    page.do("seek", time=2)
    assert page.controllers()["Volume"] == "32"


def test_no_rule_on_gaps_applies_to_a_script_with_no_times():
    page = Page(Room("roland-fp30"))
    page.room.open("F0 7E 7F 09 01 F7  C0 05")
    page.room.wait(1)
    assert (page.controllers()["Program"], page["findings"]) == ("5", [])


def test_a_gesture_that_the_device_lacks_closes_the_file_with_its_place(page):
    page.room.open("@0 90 3C 64\n@1 press pedal1")
    page.room.wait(2)
    assert page["remark"]["text"].startswith("test.hex: line 2: casio-pl40r has no controls")
    assert (page["song"], page.held()) == (None, {})


def test_a_weekend_asleep_does_not_count():
    page = Page(Room(via="roland-fc200"))
    page.room.open(SONG)
    page.room.wait(1.5)
    page.room.wall += 60 * 3600
    page.room.wait(0)
    assert (page["song"]["position"], page.held()) == (1.5, {60: "key"})


def test_a_long_stream_takes_bounded_room(page):
    page.room.open("@0 91 20 40\n" + "@+1ms 90 3C 64 3C 00\n" * 5000 + "@+1")
    page.do("seek", time=5.5)
    history = page.room.workspace.group.main.history
    assert len(history.stories) < 5000 > len(history.rows)
    assert page.held() == {32: "key"}


@pytest.mark.parametrize(
    ("text", "words"), [("90 3C 100", "decimal 100 is 64"), ("", "Type bytes"), ("@1 FE", "times")]
)
def test_the_hex_box_says_what_is_wrong(page, text, words):
    with pytest.raises(InputError, match=words):
        page.do("hex", text=text)


def test_restart_rewinds_a_song(page):
    page.room.open(SONG)
    page.room.wait(3.5)
    page.do("restart")
    page.room.wait(0.5)
    assert (page["song"]["position"], page["song"]["playing"], page.held()) == (0.5, True, {60: "key"})


def test_restart_forgets_a_dump():
    page = Page(Room("roland-fp30"))
    page.room.open(bytes.fromhex("F0 41 10 42 12 40 11 19 20 76 F7"), "level.syx")
    page.do("restart")
    assert page.controllers()["Volume"] == "100"


def test_pedals_follow_a_chart_that_has_hold_on_another_controller(tmp_path):
    chart = tmp_path / "mine.toml"
    rows = '64 = { name = "Lever", sets = "soft", on_at = 64 }\n69 = { sets = "hold", on_at = 64 }'
    chart.write_text(f'schema = 1\nextends = "casio-pl40r"\n[controllers]\n{rows}')
    page = Page(Room(str(chart)))
    page.do("pedal", name="hold")
    page.do("strike", key=60, velocity=90)
    page.do("lift", key=60)
    assert (page["log"][-1]["what"], page.held()) == ("B0 45 7F", {60: "hold"})
    page.do("let_go")
    assert (page["log"][0]["what"], page.held()) == ("B0 45 00", {})
    page.do("hex", text="B0 40 7F")
    assert [mark["text"] for mark in page["marks"]] == ["Hold down", "Hold up", "Soft down"]


def test_every_chart_is_listed_and_can_be_chosen(page):
    ids = [rig["id"] for group in page["devices"] for rig in group["rigs"]]
    assert set(DEVICES) < set(ids)
    for id in DEVICES:
        page.do("device", id=id)
        assert page["rig"]["id"] == id


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("channel", [1, 10])
def test_each_sound_in_the_menu_selects_the_sound_of_that_name(device, channel):
    page = Page(Room(device))
    page.do("channel", number=channel)
    menu = page["tones"]
    assert bool(menu) == bool(page["rig"]["instruments"])
    for _, name, number in menu[:: len(menu) // 40 + 1]:
        page.do("tone", number=number)
        assert name.endswith(page["controllers"]["tone"]["name"])


def test_sounds_and_drums_have_general_midis_names(page):
    [violin] = [number for _, name, number in page["tones"] if name == "Violin"]
    page.do("tone", number=violin)
    assert [row["what"] for row in page["log"]] == ["C0 28"]  # General MIDI's program 41
    page.do("hex", text="99 26 64")
    assert (page["story"]["title"], page.notes()[0]["drum"]) == ("Acoustic Snare, ch. 10", "Acoustic Snare")


def test_an_fm_device_shows_its_voice_and_no_control_that_it_ignores():
    page = Page(Room("yamaha-dx7s"))
    assert page["controls"]["modes"] == [126, 127]  # Add-6
    assert not {"Pan", "Expr.", "RPN"} & set(page.controllers())
    page.do("hex", text="F0 43 10 01 06 04 F7  F0 43 10 01 11 58 F7")  # algorithm 5; the name's first letter
    page.do("hex", text="F0 43 10 00 66 0E F7  F0 43 10 00 64 50 F7")  # operator 2: coarse 14, level 80
    voice = page["fm"]
    assert (voice["name"], voice["algorithm"]) == ("XNIT VOICE", 5)
    assert [operator["into"] for operator in voice["operators"]] == [[], [1], [], [3], [], [5]]  # three pairs
    assert voice["operators"][1] == {"frequency": "\N{MULTIPLICATION SIGN}14", "level": 80, "into": [1]}
    page.do("device", id="roland-fp30")
    assert (page["fm"], 123 in page["controls"]["modes"]) == (None, True)


def test_a_song_has_a_mixer_and_its_lyrics(page):
    notes = track("00 C1 28  00 90 3C 64  00 91 40 64  8F 00 80 3C 40  00 81 40 40")
    page.room.open(smf(lyric_track("Sun", "ny ", "day\r"), notes), "song.mid")
    page.do("solo_channel", number=2)
    shown = [(each["number"], each["tone"], each["audible"]) for each in page["mixer"]]
    assert shown == [(1, "Acoustic Grand Piano", False), (2, "Violin", True)]
    page.do("seek", time=9)
    assert page["lyrics"] == {"sung": "Sunny ", "syllable": "day", "unsung": "", "next_line": ""}
    page.do("close")
    assert (page["mixer"], page["lyrics"], page.room.workspace.group.mixer.silent) == (None, None, set())


ACTIONS = "strike lift pedal bend modulate mode hex channel press release move cable sense let_go choose_message "
ACTIONS += "choose_note step_note follow device mute hear lesson close play seek predict next back song wait "
ACTIONS += "again restart listen tone mute_channel solo_channel"
NUMBERS = st.sampled_from([-1, 0, 1, 2, 8, 9, 60, 120, 126, 128, 10**400, 0.5, float("nan"), None])
DETAILS = st.fixed_dictionaries(
    {
        **dict.fromkeys(("key", "velocity", "value", "number", "index", "time", "by"), NUMBERS),
        "id": st.sampled_from([1, 2, "roland-fc200", "roland-fc200>yamaha-dx7s", "roland-fp30", "/"]),
        "name": st.sampled_from(["hold", "sostenuto", "loud"]),
        "control": st.sampled_from(["pedal1", "mode", "exp", "jack4", ""]),
        "text": st.binary(max_size=6).map(bytes.hex),
    }
)


@settings(max_examples=60, deadline=None)
@given(st.lists(st.tuples(st.sampled_from(ACTIONS.split()), DETAILS), min_size=10, max_size=40))
def test_in_any_order_of_commands_the_page_shows_the_notes_that_the_engine_holds(commands):
    page = Page()
    for action, details in commands:
        try:
            if action == "song":
                page.room.open(SONG)
            elif action == "wait":
                page.room.wait(0.7)
            else:
                page.do(action, **details)
        except InputError:
            continue
        if page["rig"]["instruments"]:
            sounding = page.room.workspace.group.main.receiver.sounding
            assert {note["id"] for note in page.notes() if note["end"] is None} == {note.id for note in sounding}


def test_a_damaged_dump_inside_a_song_starts_no_note():
    page, damaged = Page(), edited(dump(VMEM, bank()), {14: 0x90})
    page.room.open(
        smf(f"00 F0 {variable_length(len(damaged) - 1).hex()} {damaged[1:].hex()}  60 90 3C 64  60 80 3C 00")
    )
    page.room.wait(2)
    assert [note["key"] for note in page.notes()] == [60]
    assert "a byte above 7FH" in page["remark"]["text"]
