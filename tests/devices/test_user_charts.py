import contextlib
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from receiver import InputError, Receiver, trace
from receiver.devices import loader
from receiver.devices.describe import sections
from tests.support.receiving import after, keys, last, sent

HEAD = 'schema = 1\nextends = "casio-pl40r"\n'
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
        ('extends = "casio-pl40r"', ["schema", "missing"]),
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


@pytest.mark.parametrize("device", loader.DEVICES)
@settings(max_examples=120)
@given(data=st.data())
def test_any_change_is_refused_or_gives_a_working_device(device, data, tmp_path_factory):
    keys_ = data.draw(st.sampled_from(list(key_paths(loader.load_device(device).data))))
    path = tmp_path_factory.getbasetemp() / "changed.toml"
    line = f"{'.'.join(map(toml, keys_))} = {toml(data.draw(st.sampled_from(ODD_VALUES)))}"
    path.write_text(f'schema = 1\nextends = "{device}"\n{line}')
    with contextlib.suppress(InputError):
        assert sections(loader.load_device(path))
        assert len(trace(EXERCISE.encode(), path).messages) > 20
