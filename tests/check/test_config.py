import pytest

from receiver.check import RULES
from receiver.check.config import Config, read_config
from receiver.errors import InputError
from receiver.run.setup import Setup


def configured(folder, lines, encoding="utf-8"):
    (folder / "pyproject.toml").write_text(f"[tool.synthrx]\n{lines}", encoding)
    return read_config(folder)


def test_the_nearest_file_with_our_table_counts(tmp_path):
    configured(tmp_path, 'fail-on = "warning"\nignore = ["stuck-note"]\ndevice = "charts/mine.toml"', "utf-8-sig")
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner/pyproject.toml").write_text('[project]\nname = "uses-synthrx"')
    config = read_config(tmp_path / "inner")
    assert (config.fail_on, RULES.keys() - config.rules) == ("warning", {"stuck-note"})
    assert config.setup.device == str(tmp_path / "charts/mine.toml")


def test_select_replaces_the_files_choice_and_ignore_adds_to_it(tmp_path):
    config = configured(tmp_path, 'select = ["stuck-note", "bad-sysex", "silent-note"]\nignore = ["stuck-note"]')
    assert config.judging(None, ["bad-sysex"], None).rules == {"silent-note"}
    assert config.judging(["stuck-note, BAD_CHECKSUM"], None, None).rules == {"stuck-note", "bad-checksum"}


def test_settings_stay_with_their_device(tmp_path):
    config = configured(tmp_path, "set = { polyphony = 8, B2.volume = 0 }")
    assert config.setup.switch_on().receiver.part(2).values["volume"] == 0
    assert config.on(Setup(settings={"polyphony": 4}), is_named=False).setup.settings == {
        "polyphony": 4,
        "B2.volume": 0,
    }
    assert config.on(Setup("yamaha-dx7s")) == Config(Setup("yamaha-dx7s"))


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("ignor = []", "did you mean ignore"),
        ('ignore = "stuck-note"', "must be a list"),
        ("ignore = [1]", "must be a list"),
        ('select = ["stuck-notes"]', "did you mean stuck-note"),
        ('fail-on = "fatal"', "give error, warning, info or never"),
        ('severity = { stuck-note = "fatal" }', 'give "error", "warning" or "info"'),
        ('per-file-ignores = { "a" = "stuck-note" }', "must be a table, such as"),
        ('per-file-ignores = { "a" = ["stuck-notes"] }', "did you mean stuck-note"),
        ("ignore = [", "cannot be read"),
    ],
)
def test_a_mistake_names_the_file_and_the_cause(tmp_path, lines, cause):
    with pytest.raises(InputError, match=f"pyproject.toml: .*{cause}"):
        configured(tmp_path, lines)
