"""A lesson's answers on a device that it was not written for. It is run on both, and each scene is compared."""

from collections.abc import Iterator, Set
from typing import NamedTuple

from receiver.errors import InputError
from receiver.events import Event, NoteEnded, NoteStarted, Received, TimedOut
from receiver.instrument import Receiver
from receiver.panel.lesson import Lesson, Scene
from receiver.panel.setups import setup_id, setup_title
from receiver.run.playback import dispatch
from receiver.run.setup import Setup
from receiver.wire.names import KEY_NAMES

_COMPARED = ("program", "volume", "pan", "expression", "modulation", "bend", "bend_range", "mono")
_MOST_NAMED = 6


class Answer(NamedTuple):
    right: Set[int]  # no choice is marked where the device does something else
    text: str


class _Result(NamedTuple):
    """What a device did in one scene."""

    outcomes: list[str]  # of its messages
    started: list[tuple[int, bool]]  # each key, and whether it struck a drum
    ended: list[tuple[int, str]]
    sounding: list[tuple[int, tuple[str, ...]]]
    moved: set[tuple[int | None, str, int]]


def answers_on(lesson: Lesson, setups: list[Setup], written_for: list[Setup]) -> list[Answer]:
    """Each scene's answer on `setups`. Raises `InputError` if the lesson uses a control that the device lacks."""
    setup, usual = setups[0], written_for[0]
    if setup_id(usual) in (setup_id(setup), setup.via):
        return [Answer(scene.right, scene.answer) for scene in lesson.scenes]
    try:
        results = list(_run(lesson, setup))
    except InputError:
        lacks = f"This lesson uses controls that the {setup_title(setup)} does not have"
        raise InputError(f"{lacks}; leave the lesson to use that device") from None
    answers = []
    for scene, (result, events), (expected, _) in zip(lesson.scenes, results, _run(lesson, usual), strict=True):
        if result == expected:
            answers.append(Answer(scene.right, f"As on the {setup_title(usual)}. {scene.answer}"))
        else:
            own = f"{setup_title(setup)} does not do quite the same. {_describe(result, events)}"
            answers.append(Answer(set(), f"{own} On the {setup_title(usual)}: {_usual_answer(scene)}"))
    return answers


def _run(lesson: Lesson, setup: Setup) -> Iterator[tuple[_Result, list[Event]]]:
    receiver, played = setup.switch_on().receiver, 0
    for scene in lesson.scenes:
        before, steps, played = _readings(receiver), lesson.stream.steps[played : scene.stop], scene.stop
        events = [event for step in steps for event in dispatch(receiver, step, step.time)]
        events += receiver.advance(scene.end)
        result = _Result(
            [event.outcome for event in events if type(event) is Received and event.data[0] < 0xF8],
            [(event.note.key, event.drum is not None) for event in events if type(event) is NoteStarted],
            sorted((event.note.key, event.ending) for event in events if type(event) is NoteEnded),
            sorted((note.key, note.held_by) for note in receiver.sounding),
            _readings(receiver) - before,
        )
        yield result, events


def _readings(receiver: Receiver) -> set[tuple[int | None, str, int]]:
    return {(part.channel, name, part.values[name]) for part in receiver.parts if part.channel for name in _COMPARED}


def _describe(result: _Result, events: list[Event]) -> str:
    """The first message that it did not take, and what sounds at the end."""
    reasons = [
        event.why
        for event in events
        if type(event) is TimedOut or (type(event) is Received and event.outcome != "applied" and event.data[0] < 0xF8)
    ]
    names = [KEY_NAMES[key] for key, _ in result.sounding]
    sounding = ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names)} notes"
    return " ".join([*(f"{why}." for why in reasons[:1]), f"Sounding now: {sounding or 'nothing'}."])


def _usual_answer(scene: Scene) -> str:
    return f"“{scene.choices[min(scene.right)]}”." if scene.right else scene.answer
