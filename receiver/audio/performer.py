"""Chooses a device's synth and its performer, which turns events into that synth's commands.

The two share only plain data, so they may be in different processes.
"""

from collections.abc import Sequence
from typing import Any, Protocol

from receiver.audio.options import DEFAULT_SOUND, SoundOptions
from receiver.errors import InputError
from receiver.events import Event
from receiver.instrument import Receiver
from voices.commands import Slide, Start, Synth
from voices.fm.commands import Patch

LOWEST_RATE, HIGHEST_RATE = 8000, 192_000


class Performer(Protocol):
    """Reads the receiver once, when it is made; from then on it knows only the events."""

    def opening(self) -> Sequence[Any]:
        """The commands that bring a new synth to that first state."""

    def commands(self, event: Event) -> Sequence[Any]:
        """What the synth must do at the event's time. Events about a note that it was not shown are harmless."""


class Transposed:
    """A performer whose tones sound some semitones higher. Drums stay, and the device gets the keys as written."""

    def __init__(self, performer: Performer, semitones: int) -> None:
        self._performer, self._semitones = performer, semitones

    def opening(self) -> Sequence[Any]:
        return [self._moved(command) for command in self._performer.opening()]

    def commands(self, event: Event) -> Sequence[Any]:
        return [self._moved(command) for command in self._performer.commands(event)]

    def _moved(self, command: Any) -> Any:
        if isinstance(command, Start) and command.glide_from is not None:
            command = command._replace(glide_from=command.glide_from + self._semitones)
        if isinstance(command, Start | Slide):
            return command._replace(pitch=command.pitch + self._semitones)
        if isinstance(command, Patch):
            return command._replace(transpose=command.transpose + self._semitones)
        return command


def sound_of(receiver: Receiver) -> str:
    """The kind of synth that a device needs. A device that makes no sound is refused."""
    if receiver.chart.sound == "none":
        name = receiver.chart.name
        raise InputError(f"{name} makes no sound; put it in front of an instrument with --via {name}")
    return receiver.chart.sound


def make_performer(receiver: Receiver) -> Performer:
    if sound_of(receiver) == "fm":
        own: Performer = receiver.firmware.performer()
        return own
    from receiver.audio.wavetable import WavetablePerformer

    return WavetablePerformer(receiver)


def make_synth(sound: str, rate: int, options: SoundOptions = DEFAULT_SOUND) -> Synth[Any]:
    """`sound` is a chart's. A SoundFont takes the place of the built-in tones, but not of a DX7's own voices."""
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise InputError(f"sample rate {rate} is outside {LOWEST_RATE} to {HIGHEST_RATE}")
    if sound == "fm":
        from voices.fm import FmSynth

        return FmSynth(rate, gain=options.factor)
    if options.soundfont:
        from voices.soundfont import SoundFontError, SoundFontSynth, load_soundfont

        try:
            return SoundFontSynth(load_soundfont(options.soundfont), rate, not options.dry, options.factor)
        except SoundFontError as error:
            raise InputError(str(error)) from error
    from voices import TableSynth

    return TableSynth(rate, not options.dry, options.factor)
