"""What the FM synth can be told. Plain immutable data, so it can cross a thread or a process.

A patch is in the instrument's own units, because its laws are tables over them: 0-99 unless a comment says otherwise.
The defaults make a plain sine. `note` is any number that the caller uses to name a note later.
"""

from typing import Literal, NamedTuple

Four = tuple[int, int, int, int]


class Operator(NamedTuple):
    """One sine oscillator with its envelope and key scaling."""

    level: int = 0
    rates: Four = (99, 99, 99, 99)
    levels: Four = (99, 99, 99, 0)
    fixed: bool = False
    coarse: int = 1  # 0-31
    fine: int = 0
    detune: int = 0  # -7..7
    break_point: int = 39
    left_depth: int = 0
    right_depth: int = 0
    left_curve: int = 0  # 0-3: -linear, -exponential, +exponential, +linear
    right_curve: int = 0
    rate_scaling: int = 0  # 0-7
    velocity_sensitivity: int = 0  # 0-7
    amplitude_sensitivity: int = 0  # 0-7
    key_levels: tuple[int, ...] | None = None  # 0-255 for each of 128 keys, in place of `level` and its scaling
    on: bool = True


class Lfo(NamedTuple):
    """The low-frequency oscillator, for vibrato and tremolo."""

    wave: int = 0  # 0-5: triangle, saw down, saw up, square, sine, sample and hold
    speed: int = 35
    delay: int = 0
    pitch_depth: int = 0
    amplitude_depth: int = 0
    pitch_sensitivity: int = 3  # 0-7
    key_sync: bool = True
    per_note: bool = False


class PitchEnvelope(NamedTuple):
    """The envelope that moves the pitch of all operators. Level 50 is no change."""

    rates: Four = (99, 99, 99, 99)
    levels: Four = (50, 50, 50, 50)
    octaves: float = 8.0  # from level 0 to level 99
    by_velocity: bool = False
    rate_scaling: int = 0  # 0-7


class Portamento(NamedTuple):
    """How the pitch glides from one key to the next."""

    time: int = 0
    step: int = 0  # semitones; 0 is smooth
    full: bool = False  # mono: detached notes glide too. Poly: notes that only a pedal holds follow the newest key


class Patch(NamedTuple):
    """Replaces the sound. Sounding notes follow."""

    operators: tuple[Operator, ...] = (Operator(level=99), *[Operator()] * 5)  # operator 1 first
    algorithm: int = 1  # 1-32
    feedback: int = 0  # 0-7
    key_sync: bool = True
    lfo: Lfo = Lfo()
    pitch_envelope: PitchEnvelope = PitchEnvelope()
    portamento: Portamento = Portamento()
    transpose: int = 0  # keys
    tuning: tuple[float, ...] | None = None  # the pitch of each of 128 keys in semitones, with 69 at 440 Hz
    mono: bool = False
    unison: bool = False
    unison_detune: int = 0  # 0-7
    random_pitch: int = 0  # 0-7
    bent: Literal["all", "lowest", "highest", "keyed"] = "all"
    forced_damp: bool = False  # False: a note that takes another's place starts from that note's envelope levels


class Controls(NamedTuple):
    """Replaces the effect of all controllers."""

    bend: float = 0.0  # semitones, on the notes that the patch's `bent` names
    pitch: float = 0.0  # semitones, on every note
    vibrato: float = 0.0  # 0..1, added to the LFO's own depth, with no delay
    tremolo: float = 0.0  # 0..1, likewise
    bias: float = 0.0  # 0..1, lowers the operators that have amplitude sensitivity
    gain: float = 1.0
    portamento: bool = True


class Start(NamedTuple):
    """Starts a note."""

    note: int
    key: int  # 0-127
    velocity: int  # 1-127
    takes_over: int | None = None  # carries on that note with no new attack, if it has not been released


class Lift(NamedTuple):
    """Says that a note's key is up, while a pedal keeps it sounding."""

    note: int


class Release(NamedTuple):
    """Lets a note go into its release."""

    note: int


class Cut(NamedTuple):
    """Fades a note out within a few milliseconds."""

    note: int


class Silence(NamedTuple):
    """Cuts every note, or only those that have been released."""

    only_released: bool = False


FmCommand = Patch | Controls | Start | Lift | Release | Cut | Silence
