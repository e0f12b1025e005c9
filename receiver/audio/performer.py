"""Pairs a device with its kind of synth. The two halves share only plain commands, so they may run apart."""

from collections.abc import Sequence
from typing import Any, Protocol

from receiver.audio.options import DEFAULT_SOUND, SoundOptions
from receiver.errors import InputError
from receiver.events import Event
from receiver.instrument import Receiver
from voices.commands import Synth

LOWEST_RATE, HIGHEST_RATE = 8000, 192_000


class Performer(Protocol):
    """Reads the receiver once, when it is made; from then on it knows only the events."""

    def opening(self) -> Sequence[Any]:
        """The commands that bring a new synth to that first state."""

    def commands(self, event: Event) -> Sequence[Any]:
        """What the synth must do at the event's time. Events about a note that it was not shown are harmless."""


def sound_of(receiver: Receiver) -> str:
    """The kind of synth that a device needs. A device that makes no sound is refused."""
    if receiver.chart.sound == "none":
        name = receiver.chart.name
        raise InputError(f"{name} makes no sound; put it in front of an instrument with --via {name}")
    return receiver.chart.sound


def make_performer(receiver: Receiver) -> Performer:
    if sound_of(receiver) == "fm":
        from receiver.audio.fm import FmPerformer

        return FmPerformer(receiver)
    from receiver.audio.wavetable import WavetablePerformer

    return WavetablePerformer(receiver)


def make_synth(sound: str, rate: int, options: SoundOptions = DEFAULT_SOUND) -> Synth[Any]:
    """`sound` is a chart's."""
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise InputError(f"sample rate {rate} is outside {LOWEST_RATE} to {HIGHEST_RATE}")
    if sound == "fm":
        from voices.fm import FmSynth

        return FmSynth(rate)
    from voices import TableSynth

    return TableSynth(rate, effects=not options.dry)
