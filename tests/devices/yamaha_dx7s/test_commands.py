"""The DX7s as people meet it: through the real commands, and over a real JACK port."""

import signal

import pytest
import soundfile

from tests.support import waiting
from tests.support.cli import assert_refused, synthrx
from tests.support.dx7s import INIT_VOICE, UNPROTECT, VCED, VMEM, bank, dump, edited, request
from tests.support.fm import part, partials
from tests.support.jack import jack  # noqa: F401
from tests.support.smf import smf

BANK = dump(VMEM, bank())
SONG = "@0 C0 01 90 45 64\n@0.4 80 45 00\n"  # the bank's second voice sounds an octave up


@pytest.fixture
def file(tmp_path):
    def write(name, data):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return write


@pytest.fixture
def render(tmp_path):
    def run(*arguments, at=0.1):
        result = synthrx("render", *arguments, "-o", tmp_path / "out.wav", stdin=SONG)
        assert result.returncode == 0, result.stderr
        sound = part(soundfile.read(tmp_path / "out.wav", always_2d=True)[0][:, 0], at, at + 0.25)
        return result.stderr, pytest.approx(partials(sound), abs=0.1) if len(sound) else []

    return run


@pytest.mark.parametrize("data", [BANK, bank(), dump(VMEM, bank(), device=7)], ids=["dump", "headerless", "device 7"])
def test_a_bank_before_a_song_just_works(file, render, data):
    said, pitches = render("--before", file("bank.syx", data), "-")
    assert "yamaha-dx7s" in said
    assert pitches == [81]


def test_a_named_device_is_kept(file, render):
    assert "not loaded by casio-pl40r" in render("--before", file("bank.syx", BANK), "-d", "casio-pl40r", "-")[0]


def test_a_bank_is_auditioned_by_name_without_what_was_loaded_before(file, render):
    other = file("other.syx", dump(VMEM, bank("OTHER")))
    said, pitches = render(file("bank.syx", BANK), "--before", other, "--end", 4, at=3.1)
    assert ("1 TONE 1" in said, "2 TONE 2" in said, "OTHER" in said) == (True, True, False)
    assert pitches == [60]  # the phrase begins on key 48


def test_a_wrong_checksum_loads_with_a_word_but_fails_a_check(file, render, tmp_path):
    path = file("bank.syx", edited(BANK, {4102: BANK[-2] ^ 1}))
    said, pitches = render("--before", path, "-")
    assert (said.count("has the checksum"), pitches) == (1, [81])
    refused = synthrx("render", path, "--set", "dump_checks=on", "-o", tmp_path / "refused.wav")
    assert refused.returncode == 2 and not (tmp_path / "refused.wav").exists()
    assert synthrx("check", path, "-d", "yamaha-dx7s").returncode == 1


def test_a_second_bank_in_a_set_up_file_is_pointed_out(file, render):
    said, _ = render("--before", file("two.syx", BANK + dump(VMEM, bank("NEXT"))), "-")
    assert "NEXT 1 replaces the bank before it" in said
    assert "F0 43 10 19 4D 01 F7" in said


AUDITIONED = {
    "line end": BANK + b"\r\n",
    "program": BANK + b"\xc0\x00",
    "two with no header": bank() * 2,
    "only a checksum": BANK[6:-1],
    "high byte": edited(BANK, {1000: 0x90}),
    "in a song": smf("00 F0 A0 07" + BANK[1:].hex()),
}


@pytest.mark.parametrize("data", AUDITIONED.values(), ids=AUDITIONED)
def test_an_untidy_bank_is_still_auditioned(file, render, data):
    assert render(file("bank.syx", data), "--end", 1)[1] == [48]


def test_an_audition_leaves_the_memory_alone(file, render):
    memory = file("memory.syx", BANK)
    render(file("other.syx", dump(VMEM, bank("NEXT"))), "--memory", memory, "--end", 1)
    assert BANK in memory.read_bytes()


def test_a_set_up_file_of_which_nothing_loads_fails_a_check(file):
    path = file("bank.syx", BANK[:100] + b"\xf7")
    assert_refused(synthrx("check", "-", "-d", "yamaha-dx7s", "--before", path, stdin=SONG), "has 101 bytes")


@pytest.mark.parametrize("command", [["check", "-d", "casio-pl40r"], ["trace", "-", "--before"]])
def test_a_bank_for_another_device_names_that_device(file, command):
    assert "--device yamaha-dx7s" in synthrx(*command, file("bank.syx", BANK), stdin=SONG).stderr


def test_listen_says_how_to_lift_memory_protect():
    result = synthrx("listen", "-d", "yamaha-dx7s", "--no-audio", "-", stdin=BANK * 2)
    assert (result.stdout + result.stderr).count(b"Send F0 43 10 19 53 00 F7") == 1


def test_memory_lasts_from_run_to_run(file, render, tmp_path):
    render("--before", file("bank.syx", BANK), "--memory", tmp_path / "memory.syx", "-")
    assert BANK in (tmp_path / "memory.syx").read_bytes()
    assert render("--memory", tmp_path / "memory.syx", "-")[1] == [81]


@pytest.mark.parametrize("data", [dump(VCED, INIT_VOICE), BANK + BANK], ids=["one voice", "two banks"])
def test_a_file_that_saving_would_damage_is_not_used_as_memory(file, tmp_path, data):
    path = file("mine.syx", data)
    result = synthrx("render", "-d", "yamaha-dx7s", "--memory", path, "-", "-o", tmp_path / "out.wav", stdin=SONG)
    assert_refused(result, "left as it is")
    assert path.read_bytes() == data


def test_an_editors_round_trip_over_jack(jack, tmp_path):  # noqa: F811
    memory = tmp_path / "memory.syx"
    options = ("--device", "yamaha-dx7s", "--api", "jack", "--memory", memory)
    with waiting.start_synthrx("listen", *options, env=jack.env) as listen:
        listen.expect("Listening")
        with jack.peer("synthrx", "synthrx") as editor, jack.capture() as capture:
            editor.send(BANK.hex())
            listen.expect("memory protect is on")
            editor.send(UNPROTECT, BANK.hex())
            listen.expect("is stored")
            editor.send(request(VMEM).hex())
            waiting.wait_for(lambda: editor.out, "the reply")
            assert bytes.fromhex(editor.out) == BANK
            assert len(BANK) == 4104
            capture.wait_until_connected()
            editor.send("C0 01", "90 45 64")
            assert partials(capture.sound(0.4)[4800:, 0]) == pytest.approx([81], abs=0.05)
        listen.process.send_signal(signal.SIGINT)
        assert listen.wait() == 0
    assert BANK in memory.read_bytes()
