from pathlib import Path

from receiver.check.batch import check_files, expand
from receiver.check.config import Config
from receiver.files import read_stream
from receiver.run.setup import Setup
from tests.support.smf import smf


def test_a_folder_gives_its_midi_files_and_scripts_but_not_its_notes(tmp_path):
    files = {
        "a.MID": "",
        "deep/b.syx": "",
        "script.txt": "# a comment\n\n@0 90 3C 64\noops",
        "LICENCE.txt": "1999\nAll rights reserved",
        "readme.txt": "# Songs\nThese are songs.",
        "cover.png": "",
        "._a.mid": "",
        ".venv/c.mid": "",
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content)
    found = [Path(path).relative_to(tmp_path).as_posix() for path in expand([str(tmp_path), str(tmp_path / "a.MID")])]
    assert found == ["a.MID", "deep/b.syx", "script.txt"]


def test_an_empty_folder_does_not_pass(tmp_path):
    (report,) = check_files(expand([str(tmp_path)]), Config())
    assert "holds no MIDI file" in report.error
    assert not report.passes("never")


def test_several_processes_give_the_same_reports_and_a_bad_file_stops_nothing(tmp_path):
    (tmp_path / "1.mid").write_bytes(smf("00 90 3C 64" + "01 B0 0B 64" * 30_000))
    (tmp_path / "2.mid").write_bytes(b"MThd")
    (tmp_path / "3.hex").write_text("91 3C 64 3C 00")
    config, paths = Config(Setup(before=(read_stream(b"B1 07 00"),))), expand([str(tmp_path)])
    pooled = list(check_files(paths, config, with_roll=True, jobs=3))
    assert pooled == list(check_files(paths, config, with_roll=True, jobs=1))
    outcomes = [(bool(report.error), [each.rule for each in report.findings]) for report in pooled]
    assert outcomes == [(False, ["stuck-note"]), (True, []), (False, ["silent-note"])]
