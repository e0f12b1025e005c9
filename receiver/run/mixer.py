"""`Mixer`: which channels are heard, and what each is playing. `play` and the panel show the same one."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from receiver.chart import known
from receiver.errors import InputError
from receiver.events import Event, NoteStarted
from receiver.files import Stream
from receiver.run.listener import Listener
from receiver.run.session import Session
from receiver.wire.parser import Parser

CHANNELS = range(1, 17)
_FALL_SECONDS = 0.6  # for a meter to fall from the top to nothing
_HELD_SHARE = 0.5  # of its velocity, which a held note keeps showing


class Channel(NamedTuple):
    number: int  # 1-16
    tone: str  # empty if no part receives the channel
    activity: float  # 0..1, from the velocities and the channel's volume. It is not measured in the sound
    notes: int  # held by a key or a pedal
    muted: bool
    solo: bool
    audible: bool


class Mixer(Listener):
    """Mute, solo and meters. It makes no sound: after a change, give `silent` to `SoundListener.mute`."""

    def __init__(self, solo: Iterable[int] = (), mute: Iterable[int] = ()) -> None:
        self.solo, self.muted = set(map(_checked, solo)), set(map(_checked, mute))
        self._used: set[int] = set()
        self._peaks: dict[int, tuple[float, float]] = {}  # by channel: a time, and the meter's height then

    @property
    def silent(self) -> frozenset[int]:
        """The channels that are not heard."""
        return frozenset(each for each in CHANNELS if each in self.muted or (self.solo and each not in self.solo))

    def toggle_mute(self, channel: int) -> None:
        self.muted ^= {_checked(channel)}

    def toggle_solo(self, channel: int) -> None:
        self.solo ^= {_checked(channel)}

    def clear(self) -> None:
        """Hear every channel again."""
        self.solo, self.muted = set(), set()

    def list_channels(self, channels: Iterable[int] = ()) -> None:
        """List these channels before they play, such as a song's `note_channels`, and forget those listed so far."""
        self._used = set(channels)

    def channels(self) -> list[Channel]:
        """The channels that are listed, have played, or are muted or soloed."""
        receiver, silent = self._session.receivers[self.device_index], self.silent
        sounding, clock, channels = receiver.sounding, self._session.clock, []
        for number in sorted(self._used | self.solo | self.muted):
            held = [note.velocity / 127 for note in sounding if note.channel == number]
            struck = self._height(number, clock.now) if clock.running else 0.0
            height = max(struck, _HELD_SHARE * max(held, default=0))
            try:
                part = receiver.part(number)
            except InputError:
                tone, volume = "", 0.0
            else:
                tone, volume = part.tone.name, part.values[known.VOLUME] * part.values[known.EXPRESSION] / 127**2
            activity = 0.0 if self._session.silenced or self._session.seeking else height * volume
            flags = (number in self.muted, number in self.solo, number not in silent)
            channels.append(Channel(number, tone, activity, len(held), *flags))
        return channels

    def started(self, session: Session) -> None:
        self._session = session
        self._peaks.clear()

    def heard(self, events: Sequence[Event]) -> None:
        for event in events:
            if type(event) is NoteStarted:
                channel = event.note.channel
                self._used.add(channel)
                self._peaks[channel] = event.time, max(event.note.velocity / 127, self._height(channel, event.time))

    def _height(self, channel: int, time: float) -> float:
        then, height = self._peaks.get(channel, (time, 0.0))
        return max(height - max(time - then, 0) / _FALL_SECONDS, 0.0)


def note_channels(stream: Stream) -> set[int]:
    """The channels on which a file has a Note On."""
    if stream.kind == "smf":
        messages: Iterable[bytes] = {step.data for step in stream.steps}
    else:
        parser: Parser[None] = Parser()
        messages = (frame[0] for step in stream.steps for frame in parser.feed(step.data, None))
    return {(data[0] & 15) + 1 for data in messages if len(data) > 2 and data[0] >> 4 == 9 and data[2]}


def _checked(channel: int) -> int:
    if channel not in CHANNELS:
        raise InputError(f"there is no channel {channel}; channels are 1 to 16")
    return channel
