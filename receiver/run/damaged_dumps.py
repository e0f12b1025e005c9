"""Keeps a damaged dump inside a song from being heard. An instrument would play its data as notes, at any volume."""

from dataclasses import replace

from receiver.files import Stream
from receiver.files.framing import MESSAGE, is_bulk_dump, up_to_first_status
from receiver.instrument import Receiver
from receiver.run.loading import Tell, say_nothing, warn


def without_stray_notes(receiver: Receiver, stream: Stream, tell: Tell = say_nothing) -> Stream:
    """The stream with each such dump repaired, if the device can do that, or else cut off at the damage.

    A script stays as it is written, since its author may want to hear just that.
    """
    if stream.kind == "script":
        return stream
    steps, warnings = list(stream.steps), []
    for index, step in enumerate(steps):
        if not is_bulk_dump(step.data):
            continue
        messages = MESSAGE.findall(step.data)  # one event of a file may hold several
        for number, message in enumerate(messages):
            if is_bulk_dump(message) and (start := up_to_first_status(message)) != message:
                recovered = receiver.firmware.recover(message)
                messages[number] = recovered[0] if recovered else start
                result = "it is repaired" if recovered else "the rest of it is left out"
                warnings.append(f"{stream.place(step)}: a SysEx dump has a byte above 7FH; {result}")
        steps[index] = step._replace(data=b"".join(messages))
    warn(stream, warnings, tell)
    return replace(stream, steps=steps) if warnings else stream
