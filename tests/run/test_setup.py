"""Every front end switches a device on in the same way."""

import subprocess
import sys

import numpy as np
import pytest

from receiver import InputError, Receiver, render, trace
from receiver.check import check
from tests.support.cli import assert_refused, synthrx
from tests.support.measure import level

NOTE = b"@0 90 3C 64\n@1 80 3C 00"
BAD_SUM = bytes.fromhex("F0 41 10 42 12 40 00 04 20 00 F7")  # Roland's sum would be 1C


@pytest.mark.parametrize("function", [check, trace, render])
def test_a_corrupt_setup_file_is_an_error_in_the_api(function):
    with pytest.raises(InputError, match="not loaded by roland-fp30"):
        function(NOTE, "roland-fp30", before=[BAD_SUM])


@pytest.mark.parametrize("command", [["check"], ["trace"], ["compare"], ["render", "-o", "out.wav"]])
def test_a_corrupt_setup_file_is_an_error_in_the_commands(command, tmp_path):
    (tmp_path / "bad.syx").write_bytes(BAD_SUM)
    result = synthrx(*command, "-", "-d", "roland-fp30", "--before", "bad.syx", stdin=NOTE.decode(), cwd=tmp_path)
    assert_refused(result, "bad.syx", "not loaded by roland-fp30")


def test_an_array_is_taken_by_its_values():
    piano = Receiver()
    piano.receive(np.array([0x90, 60, 100]))
    assert [(note.key, note.velocity) for note in piano.sounding] == [(60, 100)]


def test_a_setting_from_the_environment_may_hold_a_space(monkeypatch):
    for name, value in {"DEVICE": "roland-fp30", "SET": "reverb_macro=Hall 1, device_id=17"}.items():
        monkeypatch.setenv(f"SYNTHRX_{name}", value)
    program = """
import mido
port = mido.Backend("receiver.mido_backend").open_ioport()
port.send(mido.Message.from_hex("F0 7E 7F 06 01 F7"))
print(port.receive().hex())
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=60)
    assert result.stdout.startswith("F0 7E 11 06 02 41"), result.stderr


def test_the_api_auditions_a_bank_as_the_command_does():
    bank = next(message for message in Receiver("yamaha-dx7s").memory() if message[3] == 9)  # 32 voices
    samples = render(bank, "yamaha-dx7s", end=6)
    assert level(samples, 0, 3) > -50 and level(samples, 3, 5.5) > -50


def test_solo_keeps_other_channels_controllers_from_an_omni_part():
    alone = b"@0 C0 05 90 3C 64\n@2 80 3C 00"
    disturbed = b"@0 C0 05 90 3C 64\n@1 E1 00 00 B1 07 00\n@2 80 3C 00"
    assert np.array_equal(render(disturbed, "yamaha-dx7s", solo=[1]), render(alone, "yamaha-dx7s"))
    assert level(render(disturbed, "yamaha-dx7s"), 1.5, 2) < -90
