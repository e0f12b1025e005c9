"""`render`, `trace`, `compare`, `chart` and `demo`, run as a user runs them."""

import json
import resource
import signal
import subprocess
import sys

import pytest
import soundfile

from tests.support.cli import COMMAND, assert_refused, synthrx
from tests.support.corpus import TEST_FILES, needs_test_files
from tests.support.measure import pitch
from tests.support.receiving import roland
from tests.support.waiting import wait_for

PEDAL = "# the pedal\n@0 90 3C 64\n@0.1 B0 40 7F F8\n@0.5 B0 7B 00\n@1 B0 40 00 91 40 64"
A440 = "@0 C0 4F 90 45 64\n@1 80 45 00"


def test_trace_table():
    lines = synthrx("trace", "-", stdin=PEDAL).stdout.splitlines()
    assert "# the pedal" in lines[1]
    assert lines[5].split(maxsplit=6)[:6] == ["0.500", "1", "B0", "7B", "00", "applied"]
    assert "C4 rings on under Hold 1 [A-30]" in lines[5]
    assert lines[-1] == "Still sounding: E4 on channel 2, held by its key"


def test_trace_tells_each_notes_story():
    text = synthrx("trace", "-", "--notes", stdin=PEDAL).stdout
    assert (
        "All Notes Off: held by Hold 1 [A-30]" in text and "Hold 1 went up: released" in text and "Never ends" in text
    )


@pytest.mark.parametrize(
    ("options", "shown"),
    [
        (["--channel", "2-3"], ["91 40 64"]),
        (["--outcome", "ignored"], ["F8"]),
        (["--type", "note-on", "--end", "0.9"], ["90 3C 64"]),
        (["--start", "0:00.5", "--channel", "1"], ["B0 7B 00", "B0 40 00"]),
    ],
)
def test_trace_filters(options, shown):
    result = json.loads(synthrx("trace", "-", "--format", "json", *options, stdin=PEDAL).stdout)
    assert [message["bytes"] for message in result["messages"]] == shown


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--device", "casoi-pl40r"], ["unknown device", "casio-pl40r"]),
        (["--set", "polyphony"], ["NAME=VALUE"]),
        (["--channel", "17"], ["--channel", "1 to 16"]),
        (["--type", "note"], ["note_on"]),
        (["--start", "soon"], ["--start", "seconds"]),
        (["--before", "missing.syx"], ["missing.syx"]),
        (["--memory", "memory.syx"], ["keeps nothing"]),
    ],
)
def test_unusable_options(options, words):
    assert_refused(synthrx("trace", "-", *options, stdin=PEDAL), *words)


@needs_test_files
@pytest.mark.parametrize("name", ["test-not-a-midi-file.mid", "test-empty-file.mid"])
def test_what_is_not_midi_gets_one_line(name):
    assert_refused(synthrx("trace", TEST_FILES / name), name)


@pytest.mark.parametrize("command", [["trace", "-"], ["check", "-"], ["--help"]])
def test_no_heavy_import_without_sound(command):
    imports = synthrx(*command, stdin=PEDAL, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "typer" in loaded and not loaded & {"numpy", "sounddevice", "rtmidi", "supriya_midi", "mido", "starlette"}


def test_a_closed_pipe_is_quiet(tmp_path):
    (tmp_path / "long.hex").write_text("F8 " * 20000)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "trace", tmp_path / "long.hex"], **pipes) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


@pytest.mark.parametrize(("suffix", "kind"), [("wav", "WAV"), ("flac", "FLAC"), ("ogg", "OGG"), ("MP3", "MP3")])
def test_render_formats(tmp_path, suffix, kind):
    path = tmp_path / f"out.{suffix}"
    result = synthrx("render", "-", "-o", path, "--rate", 44100, stdin=A440)
    assert (result.returncode, result.stdout) == (0, "") and list(tmp_path.iterdir()) == [path]
    audio, rate = soundfile.read(path)
    assert (soundfile.info(path).format, rate, audio.shape[1]) == (kind, 44100, 2)
    assert pitch(audio, 0.2, 1, rate) == pytest.approx(440, abs=1)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits")
@pytest.mark.parametrize("suffix", ["wav", "flac", "ogg", "mp3"])
def test_a_write_that_fails_keeps_the_old_file(tmp_path, suffix):
    path = tmp_path / f"out.{suffix}"
    path.write_text("good")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))

    script = "@0 C0 30 90 3C 64 40 64\n@5"
    result = synthrx("render", "-", "-o", path, stdin=script, preexec_fn=limit, env={"PYTHONDONTWRITEBYTECODE": "1"})
    assert_refused(result, path.name)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "good"


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupted_render_keeps_the_old_file(tmp_path, stop):
    path, script = tmp_path / "out.flac", tmp_path / "long.hex"
    path.write_text("good")
    script.write_text("@0 C0 30 90 3C 64\n@36000")

    def heed():  # the test run itself may have been started with the signal ignored
        signal.signal(stop, signal.SIG_DFL)

    with subprocess.Popen([*COMMAND, "render", script, "-o", path], stderr=subprocess.PIPE, preexec_fn=heed) as process:
        wait_for(lambda: any(each.stat().st_size > 10_000 for each in tmp_path.iterdir()))
        process.send_signal(stop)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 128 + stop
    assert set(tmp_path.iterdir()) == {path, script} and path.read_text() == "good"


def test_memory_is_kept_between_runs_even_behind_via(tmp_path):
    options = ["--via", "roland-fc200", "--memory", tmp_path / "memory.syx", "--format", "json"]
    synthrx("trace", "-", *options, stdin=roland("05 0E 40", "00 72 12"))
    result = synthrx("trace", "-", *options, stdin="press ctl")
    assert result.stderr == "" and json.loads(result.stdout)["parts"][16]["hold"]


def test_a_file_that_is_not_this_devices_memory_is_left_alone(tmp_path):
    path, content = tmp_path / "other.syx", bytes.fromhex(roland("40 00 04 00"))
    path.write_bytes(content)
    assert_refused(synthrx("trace", "-", "-d", "roland-fc200", "--memory", path, stdin="F8"), "other.syx")
    assert path.read_bytes() == content


def test_compare():
    script = "@0 B0 7E 01\n@1 B0 41 40\n@2 B0 41 41 B0 07 10"
    text = synthrx("compare", "-", "-d", "roland-fp30", stdin=script).stdout
    assert all(
        words in text for words in ("Mono On", "[A-31]", "Portamento off", "Portamento on (value 64) [p. 2]", "1 more")
    )
    result = json.loads(
        synthrx("compare", "-", "-d", "casio-pl40r,roland-fp30", "--format", "json", stdin=script).stdout
    )
    assert [each["bytes"] for each in result["differences"]] == ["B0 7E 01", "B0 41 40", "B0 41 41"]


def test_chart_shows_pages_and_assumptions():
    text = synthrx("chart").stdout
    assert "on at 127 only" in text and "A-24" in text and "assumed: No figure is known" in text
    rows = json.loads(synthrx("chart", "roland-fp30", "--assumed", "--format", "json").stdout)["rows"]
    assert {row["basis"] for row in rows if not row["note"]} == {"related"}
    assert "polyphony" in [row["name"] for row in rows if row["basis"] == "assumed"]


def test_the_demo_leaves_no_note_sounding_and_sends_nothing_faulty(tmp_path):
    result = json.loads(synthrx("trace", "-", "--format", "json", stdin=synthrx("demo", "--script").stdout).stdout)
    assert {note["ending"] for note in result["notes"]} == {"released", "cut", "one-shot"}
    assert {message["outcome"] for message in result["messages"]} == {"applied"}
    assert "All Notes Off" in synthrx("demo", "-o", tmp_path / "demo.wav").stderr
    assert soundfile.info(tmp_path / "demo.wav").duration > result["notes"][-1]["end"]
