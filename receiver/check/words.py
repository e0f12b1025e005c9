"""Small pieces of wording that findings, reports and `info` share."""

from collections.abc import Iterable
from itertools import groupby

from receiver.events import Note
from receiver.wire.names import KEY_NAMES, hex_text, listed


def plural(count: int, word: str) -> str:
    return f"{count:,} {word}{'s' * (count != 1 and word != 'info')}"


def numbered(word: str, numbers: Iterable[int]) -> str:
    """Such as "channel 3", "channels 1, 2 and 5" or "channels 1 to 7 and 10"."""
    ordered, items = sorted(numbers), []
    for _, pairs in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        items += [f"{run[0]} to {run[-1]}"] if len(run) > 3 else run
    return f"{word}{'s' * (len(ordered) > 1)} {listed(items)}"


def length(seconds: float) -> str:
    """Such as "120 ms", "1.8 s" or "3:25"."""
    if seconds < 0.9995:
        return f"{seconds * 1000:.0f} ms"
    return f"{seconds:.1f} s" if seconds < 120 else clock(seconds)


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def part_name(note: Note, tone: str = "") -> str:
    """Such as "the Flute on channel 3"."""
    return f"the {tone or note.tone.name} on channel {note.channel}"


def note_name(note: Note) -> str:
    """Such as "C4 of the Flute on channel 3"."""
    return f"{note.drum.name if note.drum else KEY_NAMES[note.key]} of {part_name(note)}"


def channel_message(status: int, channel: int, *data: int) -> str:
    """A channel message in hex. `status` is that of channel 1."""
    return hex_text(bytes((status + channel - 1, *data)))
