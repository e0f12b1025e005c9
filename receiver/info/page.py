"""A song's information as text and as JSON."""

import json
import textwrap
from collections.abc import Iterator, Sequence

from receiver.check.formats.text import tally
from receiver.check.words import clock, length, plural
from receiver.files.text import printable
from receiver.info import verdict
from receiver.info.channels import ChannelInfo
from receiver.info.song import SongInfo
from receiver.wire.names import KEY_NAMES

_WIDEST, _NARROWEST = 100, 20  # characters of a wrapped line, and of its text
_STANDARDS = {None: "not stated (it has no GM, GS or XG message)", "GM1": "General MIDI", "GM2": "General MIDI 2"}


def as_json(files: Sequence[Sequence[SongInfo]]) -> str:
    """Each item of `files` is one song on each of the instruments."""
    entries = []
    for songs in files:
        winners = verdict.best(songs) if len(songs) > 1 and not songs[0].error else None
        for song in songs:
            choice = {"best": song in winners, "comparison": verdict.comparison(songs)} if winners else {}
            entries.append(song.as_dict() | choice)
    return json.dumps({"schema": 1, "files": entries})


def as_text(songs: Sequence[SongInfo], width: int | None) -> str:
    """One song on each of the instruments. With `width`, sentences are wrapped to it."""
    lines = list(_heading(songs[0]))
    for song in songs:
        lines += ["", f"On the {song.instrument}: {tally([song.report])}", *_instrument(song, width)]
        lines += ["", *_verdict(song.verdict, width)]
    if len(songs) > 1:
        lines += ["", *_wrapped(verdict.comparison(songs), width)]
    return "\n".join(map(printable, lines))


def _heading(song: SongInfo) -> Iterator[str]:
    yield song.path
    if song.title:
        yield f"  Title        {song.title}"
    if song.duration:
        time = clock(song.music_end) if song.music_end >= 10 else length(song.music_end)
        bars = f", {plural(song.bars, 'bar')}" if song.bars else ""
        tail = f"; the file goes on in silence to {clock(song.duration)}" if song.music_end < song.duration else ""
        yield f"  Length       {time}{bars}{tail}"
    if song.channels or song.written_for:  # a bank of sounds needs no standard
        yield f"  Written for  {_STANDARDS.get(song.written_for, song.written_for)}"
    if song.ports > 1:
        yield f"  Ports        {song.ports}"


def _instrument(song: SongInfo, width: int | None) -> Iterator[str]:
    if song.channels:
        yield f"  {'Channel':>7}  {'Notes':>6}  {'Range':12}  Tones"
        for channel in song.channels:
            start = f"  {channel.channel:7}  {channel.notes:6,}  {_range(channel):12}  "
            yield from _wrapped(", ".join(channel.tones) or "(not played)", width, start)
    if song.most_voices:
        limit = f"; the instrument has {song.polyphony}" if song.polyphony else ""
        when = f" (at {clock(song.busiest_time)})" if song.music_end >= 10 else ""
        yield f"  At most {plural(song.most_voices, 'voice')} at once{when}{limit}"
    if song.sounds:
        yield from _wrapped(", ".join(song.sounds), width or _WIDEST, "  Sounds: ")


def _range(channel: ChannelInfo) -> str:
    ends = dict.fromkeys((channel.lowest, channel.highest))
    if channel.drum:
        return f"key{'s' * (len(ends) > 1)} {'-'.join(map(str, ends))}"
    return " to ".join(KEY_NAMES[key] for key in ends)


def _verdict(text: str, width: int | None) -> list[str]:
    """The command stands on a line of its own, so that it can be copied."""
    sentences, _, command = text.rpartition(" run: synthrx ")
    return [*_wrapped(f"{sentences} run:", width), f"  synthrx {command}"]


def _wrapped(text: str, width: int | None, start: str = "") -> list[str]:
    """The first line begins with `start`, and the others are indented as far."""
    if not width:
        return [start + text]
    width = max(min(width, _WIDEST), len(start) + _NARROWEST)
    indent = " " * len(start)
    return textwrap.wrap(text, width, initial_indent=start, subsequent_indent=indent, break_on_hyphens=False)
