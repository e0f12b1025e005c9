"""The layouts of the universal SysEx messages that a chart can name."""

from typing import Literal, NamedTuple


class Layout(NamedTuple):
    title: str
    head: bytes  # 7E or 7F, then what follows the device ID
    size: int  # data bytes after the head
    pairs: bool  # then one or more (number, value) pairs
    needs: Literal["reset", "reply", "system", "part", "drum"]


_hex = bytes.fromhex
UNIVERSAL = {
    "gm1_on": Layout("GM System On", _hex("7E 09 01"), 0, False, "reset"),
    "gm_off": Layout("GM System Off", _hex("7E 09 02"), 0, False, "reset"),
    "gm2_on": Layout("GM2 System On", _hex("7E 09 03"), 0, False, "reset"),
    "identity_request": Layout("Identity Request", _hex("7E 06 01"), 0, False, "reply"),
    "master_volume": Layout("Master Volume", _hex("7F 04 01"), 2, False, "system"),
    "master_fine_tuning": Layout("Master Fine Tuning", _hex("7F 04 03"), 2, False, "system"),
    "master_coarse_tuning": Layout("Master Coarse Tuning", _hex("7F 04 04"), 2, False, "system"),
    "reverb": Layout("Reverb Parameter", _hex("7F 04 05 01 01 01 01 01"), 0, True, "system"),
    "chorus": Layout("Chorus Parameter", _hex("7F 04 05 01 01 01 01 02"), 0, True, "system"),
    "pressure_destination": Layout("Pressure Destination", _hex("7F 09 01"), 1, True, "part"),
    "controller_destination": Layout("Controller Destination", _hex("7F 09 03"), 2, True, "part"),
    "scale_tuning": Layout("Scale/Octave Tuning", _hex("7E 08 08"), 15, False, "part"),
    "key_controller": Layout("Key-Based Controller", _hex("7F 0A 01"), 2, True, "drum"),
}
