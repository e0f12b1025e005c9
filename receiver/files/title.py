"""Finds a song's title among its texts."""

import re

from receiver.files.stream import Stream

# What sequencers call a track or a song that nobody has named.
_DEFAULT_NAME = re.compile(
    r"(untitled|unnamed|no ?name|new song|seq(uence)?|song|track|(tempo|conductor|control|master|system)( ?track)?"
    r"|soft karaoke|words|midi out)?[\W\d]*",
    re.IGNORECASE,
)


def find_title(stream: Stream, tracks: int) -> str:
    """A karaoke file's title line, or else the name of the first track, unless that is one instrument of several."""
    titles = [text.text[2:] for text in stream.texts if text.kind == "text" and text.text.startswith("@T")]
    names = [text.text for text in stream.texts if text.kind == "track name" and text.track == 1]
    if names and (tracks == 1 or not any(step.track == 1 and step.data[0] >> 4 == 9 for step in stream.steps)):
        titles += [name for name in names if not _DEFAULT_NAME.fullmatch(name.strip())]
    return next((" ".join(title.split()) for title in titles if title.strip()), "")
