"""Which messages can be sent earlier, or not at all, with no change to the music."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple

from receiver.check.bandwidth import BYTE_SECONDS
from receiver.check.findings import Finding
from receiver.files.stream import Step, is_note_on
from receiver.wire.names import channel_of

_OPENING_SECONDS = 1.0  # after the first note. A part that begins later has time for its own set-up
_SYSEX_RUN = 0.05  # seconds between SysEx messages that belong to the set-up
_BURST_SECONDS = 1.0
_LEVELS = (1, 7, 10, 11, 91, 93)  # controllers that only store their value
_TIME = attrgetter("time")


class Opening(NamedTuple):
    """The start of a song."""

    set_up: list[Step]  # all that can go ahead of the first note, in order
    first_note: Step | None

    def includes(self, time: float) -> bool:
        return self.first_note is not None and time <= self.first_note.time + _OPENING_SECONDS


def find_opening(steps: Sequence[Step]) -> Opening:
    start = next((index for index, step in enumerate(steps) if is_note_on(step.data)), None)
    if start is None:
        return Opening(list(steps), None)
    set_up, first = list(steps[:start]), steps[start]
    playing: set[int] = set()
    written: set[bytes] = set()
    latest = first.time
    for step in steps[start : bisect_right(steps, first.time + _OPENING_SECONDS, key=_TIME)]:
        if channel := channel_of(step.data):
            if is_note_on(step.data):
                playing.add(channel)
            elif channel not in playing:
                set_up.append(step)
        elif step.data[0] == 0xF0:
            address = step.data[:-3]
            if step.time - latest > _SYSEX_RUN or (step.time > first.time and address in written):
                break  # it is part of the music, as a fade is, and nothing may overtake it
            set_up.append(step)
            written.add(address)
            latest = step.time
    return Opening(set_up, first)


def steps_without_pause(finding: Finding) -> Sequence[Step]:
    """The reset of a `too-soon-after-reset`, or the early messages of a `sysex-too-fast`."""
    return finding.steps.get("reset") or finding.steps["early messages"]


def burst_at(steps: Sequence[Step], time: float) -> Sequence[Step]:
    """The steps that may be in a cable's queue at a time, and those that are sent at it."""
    return steps[bisect_left(steps, time - _BURST_SECONDS, key=_TIME) : bisect_right(steps, time, key=_TIME)]


def redundant_steps(steps: Sequence[Step], time: float) -> list[Step]:
    """In the burst at a time: levels and bends that repeat the present value, or are replaced at the same instant."""
    found: list[Step] = []
    latest: dict[tuple[int, int], Step] = {}  # by status and controller
    notes: dict[int, Step] = {}  # the latest Note On, by channel
    for step in steps[: bisect_right(steps, time, key=_TIME)]:
        data, channel = step.data, step.data[0] & 0x0F
        if is_note_on(data):
            notes[channel] = step
        elif len(data) == 3 and (data[0] >> 4 == 0xE or (data[0] >> 4 == 0xB and data[1] in _LEVELS)):
            control = (data[0], data[1] if data[0] < 0xE0 else 0)
            earlier = latest.get(control)
            if earlier and earlier.data == data:
                found.append(step)
                continue
            if earlier and earlier.time == step.time and (channel not in notes or notes[channel].time < step.time):
                found.append(earlier)
            latest[control] = step
        elif data[0] == 0xF0 or (data[0] >> 4 == 0xB and data[1:2] >= b"\x78"):  # it may reset them
            latest.clear()
    return [step for step in found if step.time >= time - _BURST_SECONDS]


def longest_wait(steps: Iterable[Step], since: float) -> float:
    """The longest delay, in seconds, that a cable would give to a Note On at `since` or later."""
    free_at = longest = 0.0
    running = None
    for step in steps:
        if step.time >= since and is_note_on(step.data):
            longest = max(longest, free_at - step.time)
        free_at = max(free_at, step.time) + (len(step.data) - (step.data[0] == running)) * BYTE_SECONDS
        running = step.data[0] if step.data[0] < 0xF0 else None
    return longest
