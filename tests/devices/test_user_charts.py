import re
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from receiver import InputError, Receiver, trace
from receiver.devices import loader
from receiver.devices.describe import sections
from receiver.events import NoteStarted, Notice
from tests.support.cli import synthrx
from tests.support.receiving import after, keys, last, of, rules, sent

HEAD = 'schema = 1\nextends = "casio-pl40r"\n'
XG = 'schema = 1\nextends = "yamaha-mu50"\n'
GUIDE = (Path(__file__).parents[2] / "docs" / "charts.md").read_text(encoding="utf-8")


@pytest.fixture
def chart(tmp_path):
    def write(text, name="mine.toml", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


def test_the_guides_chart_does_what_its_printed_chart_says(chart):
    path = chart(re.search(r"```toml\n(.*?)```", GUIDE, re.S)[1])
    assert len(after("".join(f"90 {key:02X} 64 " for key in range(40, 80)), path).sounding) == 32
    assert keys(after("90 14 64 90 15 64 90 6C 64 90 6D 64", path)) == [21, 108]
    assert after("B0 41 40", path).part(1).values["portamento"] == 1
    assert keys(after("90 3C 64 B0 42 7F 80 3C 00", path)) == []
    assert keys(after("B0 7E 01 90 3C 64 90 40 64", path)) == [64]
    assert last(Receiver(path).receive("D0 10")).outcome == "ignored"
    assert sent(Receiver(path).receive("F0 7E 7F 06 01 F7")) == ["F0 7E 10 06 02 7D 01 00 01 00 00 00 00 01 F7"]
    assert trace(b"FE 90 3C 64", path).notes[0].end == 0.3


@pytest.fixture
def module(chart):
    return Receiver(chart(re.findall(r"```toml\n(.*?)```", GUIDE, re.S)[1], "m1.toml"))


@pytest.mark.parametrize(
    ("message", "outcome", "words"),
    [
        ("10 2A 00 00 40 40", "applied", "Master volume = 64"),
        ("10 2A 00 01 0F 50 20", "applied", "Master tune = +100 cents"),
        ("10 2A 00 01 0F 51 1F", "rejected", "outside 00-7D0"),
        ("10 2A 12 00 10 20 3E", "applied", "Part 3: Volume = 16; Part 3: Pan = 32"),
        ("10 2A 12 01 20 4D", "applied", "Part 3: Pan = 32"),
        ("10 2A 20 26 01 39", "applied", "key 38: Drum level = 1"),
        ("10 2A 01 05 00 7A", "ignored", "not modelled"),
        ("10 2A 00 00 40 41", "rejected", "should be 40"),
        ("10 2A 05 00 00 7B", "rejected", "no such address"),
        ("11 2A 00 00 40 40", "ignored", "device ID 01H"),
        ("71 2A 7F", "ignored", "device ID 01H"),
    ],
)
def test_the_guides_sysex_chart_does_what_its_printed_table_says(module, message, outcome, words):
    result = last(module.receive(f"F0 7D {message} F7"))
    assert result.outcome == outcome and words in result.why


def test_the_guides_sysex_chart_replies_resets_and_selects_tones(module):
    assert module.chart.warnings == ()
    assert sent(module.receive("F0 7D 20 2A 00 01 F7")) == ["F0 7D 10 2A 00 01 07 68 10 F7"]
    notes = of(NoteStarted, module.receive("B0 00 01 C0 28 90 3C 64 B1 00 40 C1 00 91 52 64 B2 00 02 C2 00 92 3C 64"))
    assert [event.note.tone_name for event in notes] == ["Solo Violin", "Gong"]
    assert rules(module.receive("F0 7D 70 2A 7F F7 B0 07 01")) == ["too-soon-after-reset"]
    assert module.part(1).tone.name == "Acoustic Grand Piano"


def test_a_value_can_travel_low_byte_first(chart):
    path = chart(XG + 'sysex.addresses."00 00 00" = { nibbles = false, bytes = 2, coding = "low-first" }')
    receiver = after("F0 43 10 4C 00 00 00 01 08 F7", path)
    assert receiver.system["master_tune"] == 1025
    assert sent(receiver.receive("F0 43 30 4C 00 00 00 F7")) == ["F0 43 10 4C 00 00 00 01 08 F7"]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("part.key_lo", "did you mean part.key_low?"),
        ("system.key_low", "it belongs in [part]"),
        ("part.master_pan", "it belongs in [system]"),
    ],
)
def test_a_near_miss_loads_with_a_warning(chart, row, words):
    path = chart(HEAD + row + ' = { about = "Mine", default = 21 }')
    (warning,) = Receiver(path).chart.warnings
    assert row in warning and words in warning


def test_the_chart_command_tells_the_warning_and_lists_tones(chart):
    result = synthrx("chart", chart(XG + 'part.key_lo = { about = "Mine", default = 21 }'), "--tones")
    assert "key_low" in result.stderr and re.search(r"0 0 40 +Violin", result.stdout)


def test_a_name_of_ones_own_gets_no_warning(chart):
    assert Receiver(chart(HEAD + 'part.leslie_speed = { about = "Leslie", default = 0 }')).chart.warnings == ()


@pytest.mark.parametrize("space", ["\u00a0", "\u3000"])
def test_text_may_hold_any_kind_of_space(chart, space):
    assert Receiver(chart(HEAD + f'title = "K{space}1"')).chart.title == f"K{space}1"


def test_removing_a_fact_changes_no_behaviour(chart):
    path = chart('schema = 1\nextends = "roland-fp30"\nfacts.checksum = false')
    (notice,) = of(Notice, Receiver(path).receive("F0 41 10 42 12 40 00 7F 00 42 F7"))
    assert (notice.rule, notice.source.basis) == ("bad-checksum", "manual")


def test_a_chain_is_as_long_as_the_guide_says(chart):
    longest = int(re.search(r"(\d+) chart files in a chain", GUIDE)[1])
    paths = [chart(HEAD, "0.toml")]
    paths += [chart(f'schema = 1\nextends = "{number}.toml"', f"{number + 1}.toml") for number in range(longest)]
    assert Receiver(paths[longest - 1]).chart.part_names
    with pytest.raises(InputError, match=f"more than {longest} files"):
        Receiver(paths[longest])


def test_a_missing_list_is_named(chart):
    with pytest.raises(InputError, match=r"list\.toml: cannot read"):
        Receiver(chart(HEAD + 'include = "list.toml"'))


def test_a_changed_row_does_not_cite_the_other_manual(chart):
    rules = Receiver(chart(HEAD + 'controllers.65.on_at = 64\ncontrollers.64 = { on_at = 1, source = "p. 7" }')).chart
    assert [str(rules.controllers[number].source) for number in (64, 65, 66)] == ["p. 7", "mine.toml", "A-24"]
    assert rules.name == "mine" and Receiver().chart.controllers[65].on_at == 127


def test_with_a_manual_of_its_own_inherited_pages_are_related(chart):
    source = Receiver(chart(HEAD + 'manual = "K-1"')).chart.controllers[123].source
    assert str(source) == "Casio PL-40R A-30 (related)"


def test_a_new_meaning_replaces_the_old(chart):
    path = chart(HEAD + 'controllers.66.does = "all-notes-off"\ncontrollers.67.sets = "volume"')
    receiver = after("90 3C 64 B0 42 7F B0 43 64", path)
    assert keys(receiver) == [] and receiver.part(1).values["volume"] == 100


def test_false_removes_a_row_or_switches_off(chart):
    receiver = Receiver(chart(HEAD + "controllers.93 = false\npart.chorus_send = false\npart.rx_pressure = false"))
    assert "chorus_send" not in receiver.part(1).values and receiver.part(1).values["rx_pressure"] == 0


def test_going_mono_over_a_chord_leaves_no_note_behind(chart):
    path = chart(HEAD + 'notes.mono = "legato"\ncontrollers.126.does = "mono"')
    assert keys(after("90 3C 64 90 40 64 B0 7E 01 80 40 00 80 3C 00", path)) == []


def test_drum_defaults_are_obeyed(chart):
    assert trace(b"99 24 64", chart('schema = 1\nextends = "roland-fp30"\ndrum.drum_rx_note_on = false')).notes == []


def test_a_chart_can_extend_one_beside_it(chart):
    chart(HEAD + "settings.polyphony = 8", "base.toml")
    receiver = Receiver(chart('schema = 1\nextends = "base.toml"\npart.volume = 90'))
    assert (receiver.settings["polyphony"], receiver.part(1).values["volume"]) == (8, 90)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_line_ends_and_letter_case(chart, encoding):
    text = 'SCHEMA = 1\r\nEXTENDS = "Casio-PL40R"\r\ntitle = "Clavier é"\r\n'
    text += '[Controllers]\r\n126 = { Does = "ALL_NOTES_OFF" }'
    rules = Receiver(chart(text, encoding=encoding)).chart
    assert (rules.title, rules.controllers[126].does) == ("Clavier é", ("all-notes-off",))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('extends = "casio-pl40r"', ["schema", "missing", "schema = 1"]),
        ("schema = 2", ["schema", "newer"]),
        ('schema = 1\nextends = "casoi-pl40r"', ["extends", "roland-fp30"]),
        ('schema = 1\nextends = "mine.toml"', ["circle"]),
        (HEAD + "[sensing\n", ["line 3"]),
        (HEAD + "sensing.timeout = 300", ["sensing.timeout", "did you mean timeout_ms"]),
        (HEAD + "[controlers]", ["controlers", "did you mean controllers"]),
        (HEAD + "settings.polyphonie = 3", ["settings.polyphonie", "did you mean polyphony"]),
        (HEAD + "settings.polyphony = 0", ["settings.polyphony.default", "1 to 1024"]),
        (HEAD + 'controllers.126.does = "explode"', ["controllers.126.does", "all-sound-off", "mono"]),
        (HEAD + 'controllers.2.sets = "breath"', ["controllers.2.sets", "expression"]),
        (HEAD + 'controllers.64.on_at = "half"', ["controllers.64.on_at", "1 to 127"]),
        (HEAD + "controllers.7.on_at = 64", ["controllers.7.on_at", "off/on"]),
        ('schema = 1\nextends = "roland-fc200"\nsettings.sensing_interval.min = 0', ["sensing_interval", "50 to"]),
        (HEAD + "controllers.200 = {}", ["controllers.200", "0 to 127"]),
        (HEAD + 'rpn."00 80".sets = "volume"', ['rpn."00 80"', "7F"]),
        (HEAD + 'firmware = "os.system"', ["firmware", "none, casio-pl40r"]),
        (HEAD + 'parts.names = ["1"]', ["part.channel.default", "0 to 16"]),
        (XG + 'sysex.frames.change.bytes = "F0 43 1n address F7"', ["frames.change.bytes", "address data"]),
        (XG + 'sysex.frames.change.bytes = "43 1n address data"', ["frames.change.bytes", "F0 to F7"]),
        (XG + 'sysex.addresses."08 nn 7F" = { sets = ["volume", "pan"], each = true }', ["each", "7F"]),
        (XG + 'sysex.areas.reverb.at = "02 01"', ["areas.reverb.at", "3 hex bytes"]),
        (XG + 'resets.xg.message = "F0 43 data F7"', ["resets.xg.message", "hex bytes"]),
        (XG + 'tones.own."0 0 128" = "Too high"', ["tones.own", "MSB LSB PROGRAM"]),
        (XG + 'banks."9-3".missing = "silence"', ["banks", "lower number first"]),
        (XG + 'banks.5.missing = "piano"', ["banks.5.missing", "capital"]),
        (XG + 'kits.room.like = "classic"', ["kits.room.like", "standard"]),
        (HEAD + "a = " + "[" * 5000, ["nested"]),
        (HEAD + "a." * 20 + "a = 1", ["nested"]),
        (HEAD + "#" * (1 << 20), ["too large"]),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_a_mistake_names_the_file_the_key_and_the_choices(chart, text, words):
    with pytest.raises(InputError) as error:
        Receiver(chart(text))
    assert all(word in str(error.value) for word in ["mine.toml", *words]), error.value


@pytest.mark.parametrize("device", loader.DEVICES)
def test_every_built_in_row_says_how_well_it_is_known(device):
    facts = [fact for section in sections(loader.load_device(device)).values() for fact in section]
    assert [fact.name for fact in facts if fact.source.page == "chart.toml"] == []
    assert all(fact.source.note for fact in facts if fact.source.basis == "assumed")


def key_paths(table, path=()):
    for key, value in table.items():
        yield (*path, key)
        if isinstance(value, dict):
            yield from key_paths(value, (*path, key))


def toml(value):
    if isinstance(value, str):
        return f'"{value}"'
    return str(value).lower()


ODD_VALUES = [False, True, 0, 1, 5, 127, 200, 16383, 1.5, "", "volume", "bend", "drum", "channel", "00", [], [1], {}]
EXERCISE = (
    "FE 90 3C 64 99 24 64 B0 00 01 C0 01 B0 01 7F 07 7F 40 7F 42 7F 65 00 64 00 06 7F 26 7F E0 7F 7F D0 7F A0 3C 7F "
    "B0 79 00 7E 01 90 3E 64 F0 7E 7F 09 01 F7 F0 7F 7F 04 01 7F 7F F7 F0 41 10 42 12 40 00 7F 00 41 F7 "
    "F0 41 00 72 12 03 01 03 79 F7 90 3C 64"
)


def changed(device, keys_, value, folder):
    path = folder / "changed.toml"
    path.write_text(f'schema = 1\nextends = "{device}"\n{".".join(map(toml, keys_))} = {toml(value)}')
    return path


@pytest.mark.parametrize("device", loader.DEVICES)
@settings(max_examples=40)
@given(data=st.data())
def test_any_change_is_refused_by_name_or_gives_a_working_device(device, data, tmp_path_factory):
    keys_ = data.draw(st.sampled_from(list(key_paths(loader.load_device(device).data))))
    path = changed(device, keys_, data.draw(st.sampled_from(ODD_VALUES)), tmp_path_factory.getbasetemp())
    try:
        loaded = loader.load_device(path)
    except InputError as error:
        assert "changed.toml" in str(error)
        return
    assert sections(loaded)
    try:
        assert len(trace(EXERCISE.encode(), path).messages) > 20
    except InputError as error:  # a power-on value that the firmware cannot start with
        assert str(error).startswith("setting ")


@pytest.mark.parametrize("device", loader.DEVICES)
@settings(max_examples=8)
@given(data=st.data())
def test_restating_any_value_is_accepted_and_changes_no_outcome(device, data, tmp_path_factory):
    """The other half: a loader that refused everything would pass the test above."""
    table = loader.load_device(device).data
    leaves = [(keys_, value) for keys_ in key_paths(table) if type(value := reduce(getitem, keys_, table)) is int]
    leaves.remove((("schema",), 1))
    path = changed(device, *data.draw(st.sampled_from(leaves)), tmp_path_factory.getbasetemp())
    before, now = ([each.outcome for each in trace(EXERCISE.encode(), name).messages] for name in (device, path))
    assert now == before
