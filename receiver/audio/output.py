"""Finds an audio output through sounddevice, and says plainly when there is none."""

from types import ModuleType
from typing import NamedTuple

from receiver.errors import InputError

DEFAULT_RATE = 48000


class NoAudioError(InputError):
    """This machine cannot make sound at all, as opposed to an output that was wrongly named."""


class Output(NamedTuple):
    index: int  # type: ignore[assignment]
    name: str
    channels: int  # 1 or 2
    rate: int


def load_sounddevice() -> ModuleType:
    try:
        import sounddevice
    except OSError as error:
        raise NoAudioError("PortAudio is missing: install libportaudio2 (Debian, Ubuntu) or portaudio") from error
    module: ModuleType = sounddevice
    return module


def find_output(wanted: str | None, rate: int | None) -> Output:
    """`wanted` is a number or part of a name. With no `rate`: 48 kHz, or the device's own if it refuses that."""
    sd = load_sounddevice()
    outputs = [device for device in sd.query_devices() if device["max_output_channels"] > 0]
    if not outputs:
        raise NoAudioError("no audio output was found: connect one, or start a sound server")
    if wanted is None:
        matches = [device for device in outputs if device["index"] == sd.default.device[1]] or outputs
    elif wanted.isdecimal():
        matches = [device for device in outputs if device["index"] == int(wanted)]
    else:
        matches = [device for device in outputs if wanted.lower() in device["name"].lower()]
    if not matches:
        known = ", ".join(f"{device['index']} {device['name']}" for device in outputs)
        raise InputError(f"no audio output matches {wanted!r}; there are: {known}")
    device = matches[0]
    channels, own_rate = min(device["max_output_channels"], 2), round(device["default_samplerate"])
    for candidate in [rate] if rate else [DEFAULT_RATE, own_rate]:
        try:
            sd.check_output_settings(device["index"], channels, "float32", samplerate=candidate)
        except sd.PortAudioError as error:
            refusal = error
        else:
            return Output(device["index"], device["name"], channels, candidate)
    raise InputError(f"audio output {device['name']!r} refuses {candidate} Hz ({refusal}); its own rate is {own_rate}")
