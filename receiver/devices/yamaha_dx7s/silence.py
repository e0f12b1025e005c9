"""Finds the controller that a voice needs before it can be heard, such as breath for a wind voice."""

import math
from collections.abc import Mapping

from receiver.chart import known
from receiver.devices.yamaha_dx7s.memory import Sound

# The voice's name for each controller, and the part value that holds its position.
# Foot controller 2 is missing: it is a socket, which no MIDI message reaches.
CONTROLLERS = {
    "breath": "breath",
    "wheel": known.MODULATION,
    "foot 1": "foot",
    "aftertouch": known.PRESSURE,
    "MIDI IN control": "midi_control",
}
VOLUME_CONTROLLERS = ("foot 1", "MIDI IN control")
# The operators that each algorithm sends to the output. Eight algorithms a line.
# fmt: off
CARRIERS = (
    "13", "13", "14", "14", "135", "135", "13", "13",
    "13", "14", "14", "13", "13", "13", "13", "1",
    "1", "1", "145", "124", "1245", "1345", "1245", "12345",
    "12345", "124", "124", "136", "1235", "1236", "12345", "123456",
)
# fmt: on
_FULL_DROP = (0, 12, 24, 48, 60, 72, 84, 96)  # dB at full EG bias, by an operator's amplitude modulation sensitivity
_INAUDIBLE = 40  # dB


def silenced_by(sound: Sound, values: Mapping[str, int]) -> str:
    """The part value that must be raised before the voice is heard, or ""."""
    for name in VOLUME_CONTROLLERS:
        if not values[CONTROLLERS[name]] and sound.value(f"{name} volume") >= 99:
            return CONTROLLERS[name]
    biases = {key: sound.value(f"{name} EG bias") / 99 * (1 - values[key] / 127) for name, key in CONTROLLERS.items()}
    if not (bias := sum(biases.values())):
        return ""
    share = -math.log2(max(1 - bias, 1 / 256)) / 8
    drops = [
        _FULL_DROP[sound.value(f"OP{number} amplitude modulation sensitivity")] * share
        for number in CARRIERS[sound.value("algorithm")]
        if sound.value(f"OP{number} output level")
    ]
    return max(biases, key=biases.__getitem__) if drops and min(drops) >= _INAUDIBLE else ""
