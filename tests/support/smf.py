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


def lyric_track(*texts, kind=5, ticks=96):
    """Hex for a track of lyric events, or of another kind of text, each `ticks` after the last."""
    delta = f"{0x80 | ticks >> 7:02X} {ticks & 127:02X}"
    return " ".join(f"{delta} FF {kind:02X} {len(text.encode()):02X} {text.encode().hex(' ')}" for text in texts)
