"""What a page can ask for. Anything else, and any value out of range, is refused."""

import math

from receiver.errors import InputError
from receiver.events import Gesture, ToneNumber
from receiver.panel.event_history import PEDALS
from receiver.panel.lesson_run import LessonRun
from receiver.panel.state_json import MODE_MESSAGES
from receiver.panel.view import View
from receiver.run.mixer import CHANNELS
from receiver.run.transport import Transport
from receiver.wire.names import BEND_CENTRE

_DATA = frozenset(range(128))
_CHOOSING = ("device", "restart", "lesson", "close", "next", "back")  # what a student who follows leaves to the teacher


def dispatch(view: View, command: object) -> None:
    """Carry out a page's command. An `InputError` has words for the person."""
    if not any(take(view, command) for take in (_play, _inspect, _listen, _act_in_class, _control_workspace)):
        raise InputError(f"The panel does not know the command {command!r:.80}; reload the page")


def _play(view: View, command: object) -> bool:
    page_input, group = view.page_input, view.workspace.group
    match command:
        case {"do": "strike", "key": int(key), "velocity": int(velocity)} if key in _DATA and velocity in _DATA:
            page_input.strike(key, velocity)
        case {"do": "lift", "key": int(key)}:
            page_input.lift(key)
        case {"do": "pedal", "name": str(name)} if name in PEDALS:
            page_input.toggle_pedal(name)
        case {"do": "bend", "value": int(value)} if -BEND_CENTRE <= value < BEND_CENTRE:
            page_input.bend(value)
        case {"do": "modulate", "value": int(value)} if value in _DATA:
            page_input.modulate(value)
        case {"do": "mode", "number": int(number)} if number in MODE_MESSAGES:
            page_input.control(number, MODE_MESSAGES[number])
        case {"do": "tone", "number": [int(msb), int(lsb), int(program)]} if {msb, lsb, program} <= _DATA:
            page_input.choose_tone(ToneNumber(msb, lsb, program))
        case {"do": "hex", "text": str(text)}:
            page_input.send_hex(text)
        case {"do": "channel", "number": int(number)} if number in CHANNELS:
            page_input.channel = number
        case {"do": "press", "control": str(control)}:
            page_input.operate(Gesture("press", control))
        case {"do": "release", "control": str(control)}:
            page_input.operate(Gesture("release", control))
        case {"do": "move", "control": str(control), "value": int(value)}:
            page_input.operate(Gesture("move", control, value))
        case {"do": "cable"}:
            page_input.operate(Gesture("unplug" if group.main.receiver.plugged else "plug"))
        case {"do": "sense"}:
            group.toggle_sensing()
        case {"do": "let_go"}:
            page_input.let_go()
        case _:
            return False
    return True


def _inspect(view: View, command: object) -> bool:
    match command:
        case {"do": "choose_message", "id": int(id)}:
            view.inspector.choose_message(id)
        case {"do": "choose_note", "index": int(index), "id": int(id)} if index >= 0:
            view.inspector.choose_note(index, id)
        case {"do": "step_note", "by": int(by)}:
            view.inspector.step_note(by)
        case {"do": "follow"}:
            view.inspector.show_latest()
        case _:
            return False
    return True


def _listen(view: View, command: object) -> bool:
    group = view.workspace.group
    match command:
        case {"do": "listen"}:
            view.listen()
        case {"do": "hear", "index": int(index)} if 0 <= index < len(group.devices):
            group.hear(index)
        case {"do": "mute"}:
            group.muted = not group.muted
        case {"do": "mute_channel", "number": int(number)} if number in CHANNELS:
            group.mixer.toggle_mute(number)
        case {"do": "solo_channel", "number": int(number)} if number in CHANNELS:
            group.mixer.toggle_solo(number)
        case _:
            return False
    group.apply_mutes()
    return True


def _act_in_class(view: View, command: object) -> bool:
    """The commands that mean something else in a class."""
    classroom, student = view.classroom, view.student
    if classroom is None:
        return False
    match command:
        case {"do": "class", "following": bool(following)}:
            if student:
                raise InputError("Only the teacher can do that")
            classroom.following = following
        case {"do": "predict", "index": int(index)} if student and classroom.following and index >= 0:
            classroom.vote(student, index)
        case {"do": str(action)} if student and classroom.following and action in _CHOOSING:
            raise InputError("The class is following the teacher, who chooses the device, the lesson and the step")
        case _:
            return False
    return True


def _control_workspace(view: View, command: object) -> bool:
    workspace = view.workspace
    match command, workspace.lesson or workspace.song:
        case {"do": "device", "id": str(id)}, _ if id in workspace.catalog.setups:
            workspace.choose_setup(id)
        case {"do": "restart"}, _:
            workspace.restart()
        case {"do": "lesson", "index": int(index)}, _ if 0 <= index < len(workspace.catalog.lessons):
            workspace.open_lesson(index)
        case {"do": "close"}, _:
            workspace.close()
        case {"do": "play"}, Transport() as song:
            (song.pause if song.playing else song.play)()
        case {"do": "seek", "time": int(time) | float(time)}, Transport() as song if abs(time) < math.inf:
            song.seek(time)
        case {"do": "predict", "index": int(index)}, LessonRun() as lesson_run if index >= 0:
            lesson_run.predict(index)
        case {"do": "next"}, LessonRun() as lesson_run:
            if not lesson_run.forward():
                workspace.close()
            view.inspector.show_latest()
        case {"do": "back"}, LessonRun() as lesson_run:
            lesson_run.back()
        case {"do": "again"}, LessonRun() as lesson_run:
            lesson_run.play_again()
        case {"do": "play" | "seek" | "predict" | "next" | "back" | "again"}, _:
            pass  # a second click, or another page, has closed the file
        case _:
            return False
    return True
