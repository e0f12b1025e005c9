"""What a synth can be told. Plain immutable data in physical units, so it can cross a thread or a process.

Pitches are in semitones with 69 at 440 Hz, gains are linear, and pans run from -1 (left) to 1 (right).
A *strip* is one mixer channel; `note` is any number that the caller uses to name a note later.
"""

from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

STRIPS = 64

_Command = TypeVar("_Command", contravariant=True)


class Synth(Protocol[_Command]):
    """A stereo sound source. Its output does not depend on how `render` calls divide the time."""

    def schedule(self, frame: int, command: _Command) -> None:
        """Carry out `command` at `frame`, counted from the first frame rendered. A past frame means at once."""

    def render(self, frames: int) -> NDArray[np.float32]:
        """The next `frames` frames, shaped (frames, 2), within -1..1."""

    def warm_up(self) -> None:
        """Build every table now, so that no later call has to."""

    @property
    def idle(self) -> bool:
        """Whether nothing is scheduled or audible, effect tails included."""


class Lfo(NamedTuple):
    """Additions to one low-frequency oscillator. The depths are peaks and apply without the tone's vibrato delay."""

    rate: float = 0.0  # Hz
    pitch: float = 0.0  # cents
    cutoff: float = 0.0  # cents
    gain: float = 0.0  # 0..1


class Modulation(NamedTuple):
    """What controllers do to a sounding note. A strip's and a note's add up; their gains multiply."""

    pitch: float = 0.0
    cutoff: float = 0.0  # cents
    gain: float = 1.0
    lfo1: Lfo = Lfo()
    lfo2: Lfo = Lfo()


class Shape(NamedTuple):
    """Offsets from the tone's own values, each -1..1. Above 0 is brighter, longer, faster, deeper or later."""

    cutoff: float = 0.0
    resonance: float = 0.0
    attack: float = 0.0
    decay: float = 0.0
    release: float = 0.0
    vibrato_rate: float = 0.0
    vibrato_depth: float = 0.0
    vibrato_delay: float = 0.0


class Strip(NamedTuple):
    """Replaces all settings of one strip. Sounding notes follow without a click."""

    strip: int
    gain: float = 1.0
    pan: float = 0.0  # added to each note's own pan, then clamped
    reverb: float = 0.0  # send, 0..1
    chorus: float = 0.0
    hertz: float = 0.0  # added to each note's frequency
    modulation: Modulation = Modulation()
    shape: Shape = Shape()


class Start(NamedTuple):
    """Starts a melodic tone."""

    note: int
    strip: int
    program: int  # 0-127, in General MIDI order
    pitch: float
    velocity: float  # 0..1
    variation: int = 0  # 0 is the program's main tone
    pan: float = 0.0
    soft: bool = False  # quieter and duller
    glide_from: float | None = None
    glide_time: float = 0.0  # seconds


class Hit(NamedTuple):
    """Strikes a drum, which rings out unless it is released, cut or choked."""

    note: int
    strip: int
    drum: int  # the General MIDI key
    velocity: float
    kit: int = 0  # the program number of a GS kit, from 0
    pitch: float = 0.0  # offset
    gain: float = 1.0
    pan: float | None = None  # None: the drum's own position
    reverb: float = 1.0  # factors on the strip's sends
    chorus: float = 1.0
    group: int | None = None  # hits of one group on one strip choke each other. 0: none. None: the drum's own


class Slide(NamedTuple):
    """Moves a sounding note to another pitch with no new attack."""

    note: int
    pitch: float
    seconds: float


class Modulate(NamedTuple):
    """Replaces one note's own modulation."""

    note: int
    modulation: Modulation


class Release(NamedTuple):
    """Lets a note go into its release."""

    note: int


class Cut(NamedTuple):
    """Fades a note out within a few milliseconds."""

    note: int


class Silence(NamedTuple):
    """Cuts all that a strip is sounding, release tails and drums included."""

    strip: int


class Reverb(NamedTuple):
    """The settings of the reverb."""

    character: int = 4  # 0-2 rooms, 3-4 halls, 5 plate, 6 delay, 7 panning delay
    level: float = 1.0  # 0..2
    time: float = 0.5  # 0..1
    feedback: float = 0.0  # 0..1, for the two delays
    dullness: float = 0.0  # 0..1, a low-pass on the input


class Chorus(NamedTuple):
    """The settings of the chorus."""

    level: float = 1.0  # 0..2
    feedback: float = 0.06  # 0..1
    delay: float = 0.015  # seconds, up to 0.1
    rate: float = 0.4  # Hz
    depth: float = 0.15  # 0..1
    dullness: float = 0.0
    to_reverb: float = 0.0  # 0..1


class Master(NamedTuple):
    """Replaces the output settings."""

    gain: float = 1.0
    pan: float = 0.0
    reverb: Reverb = Reverb()
    chorus: Chorus = Chorus()


Command = Strip | Start | Hit | Slide | Modulate | Release | Cut | Silence | Master
