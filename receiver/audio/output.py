"""Finds an audio output through sounddevice, and says plainly when there is none."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from receiver.errors import InputError

DEFAULT_RATE = 48000


class NoAudioError(InputError):
    """This machine cannot make sound at all, as opposed to an output that was wrongly named."""


class OutputGoneError(InputError):
    """An output that was playing has stopped."""


class Output(NamedTuple):
    index: int  # type: ignore[assignment]
    name: str
    channels: int  # 1 or 2
    rate: int
    driver: str


class ListedOutput(NamedTuple):
    number: int
    name: str
    driver: str
    channels: int
    rate: int
    is_default: bool


def load_sounddevice() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise NoAudioError("PortAudio is missing: install libportaudio2 (Debian, Ubuntu) or portaudio") from error
    except Exception as error:  # its own PortAudioError, which cannot be named when the import fails
        raise NoAudioError(f"PortAudio cannot start ({error}): check the sound server") from error
    return sounddevice


def list_outputs() -> list[ListedOutput]:
    with _portaudio_running() as sd:
        return _outputs(sd)


def choose_output(sd: Any, wanted: str | None, rate: int | None) -> Output:
    """Finds an output by number or by part of its name. With no `rate` it tries 48 kHz, and then the output's own."""
    outputs = _outputs(sd)
    if wanted is None:
        matches = [device for device in outputs if device.is_default]
    elif wanted.isdecimal():
        matches = [device for device in outputs if str(device.number) == wanted]
    else:
        matches = [device for device in outputs if wanted.casefold() in device.name.casefold()]
    if not matches:
        known = ", ".join(f"{device.number} {device.name}" for device in outputs)
        raise InputError(f"no audio output matches {wanted!r}; there are: {known}")
    device = min(matches, key=lambda each: (each.name != wanted, "WASAPI" not in each.driver))
    channels = min(device.channels, 2)
    for candidate in [rate] if rate else [DEFAULT_RATE, device.rate]:
        try:
            sd.check_output_settings(device.number, channels, "float32", driver_settings(sd, device.driver), candidate)
        except sd.PortAudioError as error:
            refusal = error
        else:
            return Output(device.number, device.name, channels, candidate, device.driver)
    if candidate == device.rate:
        raise NoAudioError(f"audio output {device.name!r} cannot be opened ({refusal}): is another program using it?")
    raise InputError(f"audio output {device.name!r} refuses {candidate} Hz ({refusal}); its own rate is {device.rate}")


def driver_settings(sd: Any, driver: str) -> Any:
    """Lets WASAPI convert. Otherwise it takes only its mixer's rate and channels: no stereo on a 5.1 output."""
    return sd.WasapiSettings(auto_convert=True) if "WASAPI" in driver else None


def _outputs(sd: Any) -> list[ListedOutput]:
    devices = {device["index"]: device for device in sd.query_devices() if device["max_output_channels"] > 0}
    if not devices:
        raise NoAudioError("no audio output was found: connect one, or start a sound server")
    drivers = sd.query_hostapis()
    # Windows lists each output under several drivers, and PortAudio's own choice, MME, is too slow to play on.
    choices = [driver["default_output_device"] for driver in drivers if "WASAPI" in driver["name"]]
    # With no sound card, ALSA's default is its bridge to JACK, which only adds a delay.
    if devices.get(sd.default.device[1], {}).get("name") == "jack":
        choices += [driver["default_output_device"] for driver in drivers if "JACK" in driver["name"]]
    default = next(number for number in (*choices, sd.default.device[1], *devices) if number in devices)
    return [
        ListedOutput(
            number,
            device["name"],
            drivers[device["hostapi"]]["name"],
            device["max_output_channels"],
            round(device["default_samplerate"]),
            number == default,
        )
        for number, device in devices.items()
    ]


@contextmanager
def _portaudio_running() -> Iterator[Any]:
    """Starts and stops PortAudio. It lists devices only as it starts, and aborts at exit if JACK has gone."""
    fresh = "sounddevice" not in sys.modules
    sd = load_sounddevice()
    if not fresh:
        sd._initialize()
    try:
        yield sd
    finally:
        sd._terminate()
