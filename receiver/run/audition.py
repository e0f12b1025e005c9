"""A short phrase for each sound that a bank has loaded."""

from receiver.files.raw import parse_raw
from receiver.files.stream import Step, Stream, Text
from receiver.run.session import Session

_SECONDS_EACH = 3.0
_PHRASE = ((48, 0.05, 0.45), (55, 0.45, 0.85), (60, 0.85, 2.1), (64, 1.05, 2.1), (67, 1.25, 2.1))  # key, on, off
_VELOCITY = 96


def audition(session: Session, bank: Stream) -> Stream:
    """Load a bank, and return a stream that plays each of its sounds. Each sound's name is a caption."""
    receiver, name = session.receiver, bank.name
    earlier = len(receiver.firmware.auditions())
    session.load(bank)
    sounds = receiver.firmware.auditions()[earlier:]
    if not sounds:
        session.tell(f"{name}: has no notes, and no sounds that {receiver.chart.name} loads; see --device, --before")
    else:  # the bank's own settings may have switched reception off, which only a set-up file can undo
        session.load(parse_raw(sounds[0][1], name))
    channel = next((part.channel for part in receiver.parts if part.channel), 1) - 1
    steps, texts = [], []
    for number, (title, selection) in enumerate(sounds):
        start = number * _SECONDS_EACH
        texts.append(Text(start, "caption", title))
        steps.append(Step(start, selection))
        for key, on, off in _PHRASE:
            steps.append(Step(start + on, bytes([0x90 | channel, key, _VELOCITY])))
            steps.append(Step(start + off, bytes([0x80 | channel, key, 0])))
    steps.sort(key=lambda step: step.time)
    return Stream(name, "script", steps, len(sounds) * _SECONDS_EACH, texts=texts)
