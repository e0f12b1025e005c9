"""`receive_steps` is only a faster way: its events are those of one step at a time."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from receiver import Receiver
from receiver.events import Gesture, Notice, Received
from receiver.files import Step
from receiver.run.playback import dispatch
from tests.support.receiving import of

PIECES = [
    *("90 3C 64", "80 3C 00", "91 40 64", "99 26 64", "B0 40 7F", "B0 40 00", "B0 07 00", "E0 00 50", "C0 28"),
    *("B0 00 08", "3E 64", "90 3C", "90 F8 3C", "FE", "F0 7E 7F 09 01 F7", "F0 41", "F2 00 00", ""),
]
OTHERS = [
    Step(1, bytes.fromhex("91 30 40"), port="other"),
    Step(1, b"", gesture=Gesture("unplug")),
    Step(1, b"", gesture=Gesture("plug")),
]
ALL = [Step(time, bytes.fromhex(piece)) for time in (0, 0.01, 0.5, 1) for piece in PIECES] + OTHERS
STEPS = st.lists(st.sampled_from(ALL), max_size=25)


def at_once(receiver, steps):
    return receiver.receive_steps(steps, lambda step: dispatch(receiver, step, step.time))


@pytest.mark.parametrize("device", ["casio-pl40r", "roland-fp30", "yamaha-dx7s"])
@settings(max_examples=60)
@given(steps=STEPS)
def test_the_events_are_the_same(device, steps):
    slow, fast, brief = (Receiver(device) for _ in range(3))
    wanted = [event for step in steps for event in dispatch(slow, step, step.time)]
    assert at_once(fast, steps[:10]) + at_once(fast, steps[10:]) == wanted
    brief.omit_explanations()
    events = at_once(brief, steps)
    assert of(Notice, events) == of(Notice, wanted)
    assert [event.outcome for event in of(Received, events)] == [event.outcome for event in of(Received, wanted)]
