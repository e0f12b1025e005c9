"""Lessons: ordinary scripts whose comments hold a title, captions and questions. docs/panel.md has the convention."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from receiver.chart.toml_table import fold
from receiver.errors import InputError
from receiver.files import Stream, read_stream
from receiver.files.stream import Text

FOLDER = Path(__file__).with_name("lessons")
_KEYWORD = re.compile(r"(lesson|device|via|beside|ask|right|wrong|answer)\s*:\s*(.*)", re.I)
_HEAR = re.compile(r"hear\s*:\s*(\S+)", re.I)
_HEADING = ("lesson", "device", "via", "beside")
_MOST_CHOICES = 4


@dataclass
class Scene:
    """One step of a lesson: a block of comments, and the script's lines up to the next block."""

    line: int
    start: float
    end: float = 0.0
    stop: int = 0  # the script's steps before this index have been played when the scene is over
    caption: str = ""
    question: str = ""
    choices: list[str] = field(default_factory=list)
    right: set[int] = field(default_factory=set)
    answer: str = ""
    heard: int | None = None  # which of two instruments to hear from here on


@dataclass
class Lesson:
    title: str
    stream: Stream
    scenes: list[Scene]
    device: str | None  # None: whichever is switched on
    via: str | None
    beside: str | None  # a second instrument that gets the same bytes


def built_in_paths() -> list[Path]:
    return sorted(FOLDER.glob("*.hex"))


def built_in_lessons() -> list[Lesson]:
    return [lesson for path in built_in_paths() if (lesson := as_lesson(read_stream(path)))]


def as_lesson(stream: Stream) -> Lesson | None:
    """None for a file with no `# lesson:` line."""
    with_bytes = {step.line for step in stream.steps}
    comments = [text for text in stream.texts if text.kind == "caption" and text.line not in with_bytes]
    heading = {word: words for word, words in map(_split, comments) if word in _HEADING}
    if "lesson" not in heading:
        return None
    if not stream.timed:
        raise InputError(f"{stream.name}: a lesson needs times; end each step with a wait, such as @+1")
    pair = [fold(heading.get(word, "")) for word in ("device", "beside")] if "beside" in heading else []
    scenes = [_scene(stream, block, pair) for block in _blocks(comments)]
    if not scenes:
        raise InputError(f"{stream.name}: a lesson needs steps; begin each with a comment on a line of its own")
    scenes[0].start = 0.0
    stop = 0
    for scene, following in zip(scenes, [*scenes[1:], None], strict=True):
        while stop < len(stream.steps) and (not following or (stream.steps[stop].line or 0) < following.line):
            stop += 1
        scene.stop, scene.end = stop, following.start if following else stream.duration
    title = heading["lesson"] or Path(stream.name).stem
    return Lesson(title, stream, scenes, *(heading.get(word) or None for word in _HEADING[1:]))


def _split(comment: Text) -> tuple[str, str]:
    match = _KEYWORD.fullmatch(comment.text)
    return (match[1].lower(), match[2]) if match else ("", comment.text)


def _blocks(comments: list[Text]) -> list[list[Text]]:
    """Comments on consecutive lines belong together."""
    blocks: list[list[Text]] = []
    for comment in comments:
        if _split(comment)[0] in _HEADING:
            continue
        if not blocks or (blocks[-1][-1].line or 0) + 1 != comment.line:
            blocks.append([])
        blocks[-1].append(comment)
    return blocks


def _scene(stream: Stream, block: list[Text], pair: list[str]) -> Scene:
    """`pair` names the instruments of a lesson that has two. A `hear:` that names neither is ordinary text."""
    scene = Scene(block[0].line or 0, block[0].time)
    parts = {"caption": "", "ask": "", "answer": ""}
    latest = "caption"
    for word, words in map(_split, block):
        if not word and (hear := _HEAR.fullmatch(words)) and fold(hear[1]) in pair:
            scene.heard = pair.index(fold(hear[1]))
            continue
        latest = word or latest  # a line with no keyword continues the one before
        if latest in parts:
            parts[latest] = f"{parts[latest]} {words}".strip()
        elif word:
            scene.right |= {len(scene.choices)} if word == "right" else set()
            scene.choices.append(words)
        else:
            scene.choices[-1] += f" {words}"
    scene.caption, scene.question, scene.answer = parts.values()
    if fault := _fault(scene):
        raise InputError(f"{stream.name}, line {scene.line}: {fault}")
    return scene


def _fault(scene: Scene) -> str:
    if (scene.choices or scene.answer) and not scene.question:
        return "this step has no question; add '# ask:' with no blank line after it"
    if scene.choices and not scene.right:
        return "this question has no '# right:' choice"
    if len(scene.choices) > _MOST_CHOICES:
        return f"this question has {len(scene.choices)} choices; the most is {_MOST_CHOICES}"
    return ""
