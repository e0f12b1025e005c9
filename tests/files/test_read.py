import io
import random
import subprocess
import sys

import mido
import pytest

from receiver.errors import InputError
from receiver.files import limits, read_stream
from tests.support.smf import smf, timeline

GM_ON = "F0 7E 7F 09 01 F7"


@pytest.mark.parametrize(
    ("content", "kind"),
    [(smf(f"00 F0 05 {GM_ON[3:]}"), "smf"), (bytes.fromhex(GM_ON), "syx"), (GM_ON.encode(), "script")],
)
def test_content_decides_and_not_the_suffix(tmp_path, content, kind):
    path = tmp_path / "anything.mid"
    path.write_bytes(content)
    stream = read_stream(path)
    assert (stream.kind, stream.timed, stream.name, timeline(stream)) == (kind, kind == "smf", str(path), [(0, GM_ON)])


def test_a_dump_has_one_step_per_message_and_loses_no_byte():
    stream = read_stream(bytes.fromhex("F0 7D F8 01 F7  0D 0A  F0 7D 02  F0 7D F7"))
    assert [(step.offset, len(step.data)) for step in stream.steps] == [(0, 5), (5, 2), (7, 3), (10, 3)]


def test_a_dump_that_carries_a_midi_header_is_still_a_dump():
    assert read_stream(b"\xf0\x7d" + smf("00 7F")[:14] + b"\xf7").kind == "syx"


@pytest.mark.parametrize("data", ["90 3C 64", "FE 90 3C F8 64 3E 64 80 3C 00", "90 3C", "FE FE FE", "FF FE 90 3C 64"])
def test_a_raw_capture_opens_untimed(data):
    stream = read_stream(bytes.fromhex(data))
    assert (b"".join(step.data for step in stream.steps), stream.timed) == (bytes.fromhex(data), False)


@pytest.mark.parametrize(
    "bank", [bytes(4096), bytes(random.Random(1).choices(range(100), k=4096))], ids=["zeros", "voices"]
)
def test_a_headerless_dx7_bank_is_wrapped_as_a_dump(bank):
    stream = read_stream(bank)
    (step,) = stream.steps
    assert (step.data[:6].hex(), step.data[6:-2], step.data[-1]) == ("f04300092000", bank, 0xF7)
    assert sum(step.data[6:-1]) % 128 == 0
    assert "DX7 bank" in stream.damage[0].message


@pytest.mark.parametrize(
    "content", [b"FE\n".ljust(4096), "FE\n".ljust(2048).encode("utf-16-le")], ids=["ascii", "utf-16"]
)
def test_a_script_of_4096_bytes_is_not_a_bank(content):
    assert timeline(read_stream(content)) == [(0, "FE")]


REFUSED = {
    "empty": (b"", "is empty"),
    "prose": (b"not a midi file", "not a Standard MIDI File"),
    "error page": (b"<!DOCTYPE html>\n<p>404</p>", "it starts with '<!DOCTYPE"),
    "comments only": (b"# later\n", "no MIDI bytes"),
    "wav": (b"RIFF\0\0\0\0WAVEfmt ", "audio"),
    "png": (b"\x89PNG\r\n\x1a\n", "picture"),
    "zip": (b"PK\3\4" + smf("00 C0 00"), "archive"),
    "mp3": (b"\xff\xfb\x90" + random.Random(1).randbytes(2000), "it starts with FF FB 90"),
}


@pytest.mark.parametrize(("content", "cause"), REFUSED.values(), ids=REFUSED)
def test_other_files_are_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_stream(content)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match=r"gone\.mid: No such file"):
        read_stream(tmp_path / "gone.mid")
    with pytest.raises(InputError, match="is a folder"):
        read_stream(tmp_path)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"\x90\x3c\x64")))
    stream = read_stream("-")
    assert (stream.name, timeline(stream)) == ("<stdin>", [(0, "90 3C 64")])


def test_a_mido_file_may_hold_what_mido_cannot_save():
    messages = [
        mido.MetaMessage("lyrics", text="é"),
        mido.Message("sysex", data=[0x7D]),
        mido.MetaMessage("end_of_track", time=240),
        mido.Message("active_sensing", time=240),
        mido.Message("note_on", note=60, velocity=100, time=480),
    ]
    stream = read_stream(mido.MidiFile(tracks=[messages]))
    assert timeline(stream) == [(0, "F0 7D F7"), (0.5, "FE"), (1, "90 3C 64")]
    assert (stream.texts[0].text, stream.damage, stream.place(stream.steps[2])) == ("é", [], "bar 1:3, track 1")


def test_a_mido_file_timed_in_seconds_is_refused():
    with pytest.raises(InputError, match=r"track 1: .* ticks, not 0\.5"):
        read_stream(mido.MidiFile(tracks=[[mido.Message("note_on", time=0.5)]]))


def test_reading_loads_neither_mido_nor_numpy():
    code = "import sys, receiver.files as f; f.read_stream(b'FE'); print({'mido', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_tiny_file_that_lasts_for_days_is_refused():
    with pytest.raises(InputError, match="over the limit of 12 hours"):
        read_stream(smf("A0 80 00 C0 00" * 50))


def test_a_huge_file_is_refused(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(2**28)
    with pytest.raises(InputError, match="limit of 32 MiB"):
        read_stream(tmp_path / "huge")


@pytest.mark.parametrize(
    "repeat",
    [
        lambda count: smf("00 C0 00" * 50, "00 FF 01 00" * (count - 52)),
        lambda count: b"\xf0\xf7" * count,
        lambda count: b"FE\n" * count,
    ],
    ids=["smf", "syx", "script"],
)
def test_too_many_events_are_refused(monkeypatch, repeat):
    monkeypatch.setattr(limits, "MAX_EVENTS", 100)
    assert read_stream(repeat(100)).steps
    with pytest.raises(InputError, match="limit of 100"):
        read_stream(repeat(101))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"\x90" + b"<d" * 600_000, "byte 0: over the limit of 1,000,000 bytes"),
        (lambda: b"FE\n" + b"F8" * 1_100_000, "line 2: over the limit"),
        (lambda: (b"\x90" + b"<d" * 400_000) * 8, "more events than the limit"),
        (lambda: b"0x1 " * 1_100_000, "line 1: longer than the limit"),
    ],
    ids=["capture", "script", "in all", "long line"],
)
def test_many_messages_cannot_hide_in_a_few_steps(content, cause):
    with pytest.raises(InputError, match=cause):
        read_stream(content())
