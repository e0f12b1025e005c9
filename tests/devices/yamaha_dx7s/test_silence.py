"""A voice that needs breath is reported, and the report agrees with the sound."""

import numpy as np
import pytest

from receiver import Receiver, render
from receiver.devices.yamaha_dx7s.silence import CARRIERS
from receiver.events import Notice
from tests.support.receiving import of
from voices.fm.algorithms import ALGORITHMS

# Voice parameter 119 is operator 1's amplitude modulation sensitivity; additional parameter 32 is breath EG bias.
WIND = "F0 43 10 00 77 03 F7 F0 43 10 18 20 63 F7 "


@pytest.mark.parametrize(
    ("text", "is_silent"),
    [
        (WIND + "90 3C 64", True),
        (WIND + "B0 02 7F 90 3C 64", False),
        (WIND + "90 3C 64 B0 02 7F", False),
        (WIND + "F0 43 10 00 77 00 F7 90 3C 64", False),
    ],
)
def test_a_wind_voice_needs_breath(text, is_silent):
    notices = of(Notice, Receiver("yamaha-dx7s").receive(text + " 80 3C 00"))
    assert [(notice.rule, notice.parameter) for notice in notices] == [("silent-note", "breath")] * is_silent
    peak = np.abs(render(f"@0 {text}\n@0.2 80 3C 00".encode(), "yamaha-dx7s", rate=8000)).max()
    assert (peak < 0.003) == is_silent


def test_the_carriers_are_those_of_the_synths_wiring():
    assert list(CARRIERS) == ["".join(str(number + 1) for number in each.carriers) for each in ALGORITHMS]
