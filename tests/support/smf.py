"""Standard MIDI Files written as hex."""

END = "00 FF 2F 00"


def track(events, *, length=None, end=END):
    body = bytes.fromhex(f"{events} {end}")
    return b"MTrk" + (len(body) if length is None else length).to_bytes(4) + body


def smf(*tracks, form=1, count=None, division=96):
    """A file of these tracks, each hex with delta times or a finished chunk. By default 96 ticks last half a second."""
    fields = (form, len(tracks) if count is None else count, division)
    chunks = (track(chunk) if isinstance(chunk, str) else chunk for chunk in tracks)
    return b"MThd\0\0\0\6" + b"".join(field.to_bytes(2) for field in fields) + b"".join(chunks)


def timeline(stream):
    return [(round(step.time, 6), step.data.hex(" ").upper()) for step in stream.steps]
