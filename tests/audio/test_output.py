"""Choosing an output on Windows, which cannot be run here.

The stand-in follows PortAudio's pa_win_wasapi.c: in shared mode, only `auto_convert` allows a format that is not the
mixer's.
"""

from types import SimpleNamespace

import pytest

from receiver.audio.output import Output, choose_output


class Windows:
    PortAudioError = OSError
    WasapiSettings = SimpleNamespace
    default = SimpleNamespace(device=(-1, 0))

    def query_hostapis(self):
        return [{"name": "MME", "default_output_device": 0}, {"name": "Windows WASAPI", "default_output_device": 1}]

    def query_devices(self):
        surround = {"name": "Speakers", "max_output_channels": 6, "default_samplerate": 44100.0}
        return [{"index": number, "hostapi": number, **surround} for number in (0, 1)]

    def check_output_settings(self, device, channels, dtype, extra_settings=None, samplerate=None):
        if device == 0 and extra_settings:
            raise OSError("Incompatible host API specific stream info")
        if device == 1 and (channels, samplerate) != (6, 44100) and not getattr(extra_settings, "auto_convert", False):
            raise OSError("Invalid number of channels")


@pytest.mark.parametrize(
    ("wanted", "rate", "output"),
    [
        (None, None, Output(1, "Speakers", 2, 48000, "Windows WASAPI")),
        ("speakers", 96000, Output(1, "Speakers", 2, 96000, "Windows WASAPI")),
        ("0", None, Output(0, "Speakers", 2, 48000, "MME")),
    ],
)
def test_a_surround_output_takes_stereo_at_any_rate(wanted, rate, output):
    assert choose_output(Windows(), wanted, rate) == output
