"""The performer for the DX7s: events to commands for the FM synth."""

from collections.abc import Mapping, Sequence
from typing import Final

from receiver.chart import known
from receiver.devices.yamaha_dx7s import tunings
from receiver.devices.yamaha_dx7s.dumps import pieces
from receiver.devices.yamaha_dx7s.layouts import SCALING_GROUPS, scaling_group, scaling_offset
from receiver.devices.yamaha_dx7s.memory import Sound
from receiver.devices.yamaha_dx7s.silence import CONTROLLERS, VOLUME_CONTROLLERS
from receiver.devices.yamaha_dx7s.storage import NEW_VOICE
from receiver.events import BufferChanged, Changed, Event, NoteEnded, NoteHeld, NoteStarted, Silenced
from receiver.wire.names import BEND_CENTRE
from voices.fm import commands as fm
from voices.fm.laws import depth

_WIDEST_PITCH_BIAS = 48  # semitones; assumed
_BENT: Final = ("all", "lowest", "highest", "keyed")


class FmPerformer:
    def __init__(self, sound: Sound, values: Mapping[str, int]) -> None:
        self._sound, self._values = sound, dict(values)
        self._controls = controls(self._sound, self._values)

    def opening(self) -> Sequence[fm.FmCommand]:
        return [patch(self._sound), self._controls]

    def commands(self, event: Event) -> Sequence[fm.FmCommand]:
        match event:
            case NoteStarted(note=note, takes_over=other):
                softness = self._sound.value("soft pedal range") / 10 if self._values[known.SOFT] else 0
                velocity = max(1, round(note.velocity * (1 - softness)))
                return [fm.Start(note.id, note.key, velocity, other.id if other else None)]
            case NoteHeld(note=note) if "key" not in event.held_by:
                return [fm.Lift(note.id)]
            case NoteEnded(note=note):
                return [fm.Release(note.id) if event.ending == "released" else fm.Cut(note.id)]
            case Silenced():
                return [fm.Silence()]
            case Changed(part=None | 0):
                self._values[event.name] = event.value
                return self._new_controls()
            case BufferChanged():
                self._sound = Sound.split(event.data)
                tails = [fm.Silence(only_released=True)] if event.name == NEW_VOICE else []
                return [*tails, patch(self._sound), *self._new_controls()]
        return ()

    def _new_controls(self) -> Sequence[fm.Controls]:
        before, self._controls = self._controls, controls(self._sound, self._values)
        return () if before == self._controls else [self._controls]


def controls(sound: Sound, values: Mapping[str, int]) -> fm.Controls:
    value = sound.value
    positions = {name: min(1, values[key] / 127) for name, key in CONTROLLERS.items()}
    bend = (values[known.BEND] - BEND_CENTRE) / BEND_CENTRE
    if step := value("pitch bend step"):
        bend = round(bend * (12 // step)) * step
    else:
        bend *= value("pitch bend range")
    bias = sum(positions[name] * (value(f"{name} pitch bias") - 50) / 50 for name in ("breath", "aftertouch"))
    level = values[known.VOLUME] / 127 * value("total volume") / 99
    for name in VOLUME_CONTROLLERS:
        level *= 1 - value(f"{name} volume") / 99 * (1 - positions[name])
    return fm.Controls(
        bend=bend,
        pitch=(values[known.MASTER_TUNE] - 64) * 12 / 1024 + bias * _WIDEST_PITCH_BIAS,
        vibrato=sum(depth(value(f"{name} pitch modulation")) * at for name, at in positions.items()),
        tremolo=sum(depth(value(f"{name} amplitude modulation")) * at for name, at in positions.items()),
        bias=sum(depth(value(f"{name} EG bias")) * (1 - at) for name, at in positions.items()),
        gain=level**2,
        portamento=bool(values[known.PORTAMENTO]),
    )


def patch(sound: Sound) -> fm.Patch:
    value = sound.value
    return fm.Patch(
        operators=tuple(_operator(sound, number) for number in range(1, 7)),
        algorithm=value("algorithm") + 1,
        feedback=value("feedback"),
        key_sync=bool(value("oscillator key sync")),
        lfo=fm.Lfo(
            wave=value("LFO wave"),
            speed=value("LFO speed"),
            delay=value("LFO delay"),
            pitch_depth=value("LFO pitch depth"),
            amplitude_depth=value("LFO amplitude depth"),
            pitch_sensitivity=value("pitch modulation sensitivity"),
            key_sync=bool(value("LFO key sync")),
            per_note=bool(value("LFO mode")),
        ),
        pitch_envelope=fm.PitchEnvelope(
            _four(sound, "pitch EG rate"),
            _four(sound, "pitch EG level"),
            octaves=(8, 2, 1, 0.5)[value("pitch EG range")],
            by_velocity=bool(value("pitch EG velocity")),
            rate_scaling=value("pitch EG rate scaling"),
        ),
        portamento=fm.Portamento(value("portamento time"), value("portamento step"), bool(value("portamento mode"))),
        transpose=value("transpose") - 24 + value("key shift") - 24,
        tuning=tuple(tunings.semitones(high << 7 | low) for high, low in pieces(sound.tuning, 2)),
        mono=bool(value("key mode") & 1),
        unison=bool(value("key mode") & 2),
        unison_detune=value("unison detune"),
        random_pitch=value("random pitch"),
        bent=_BENT[value("pitch bend mode")],
        forced_damp=bool(value("EG forced damp")),
    )


def _four(sound: Sound, name: str) -> fm.Four:
    first, second, third, fourth = (sound.value(f"{name} {stage}") for stage in range(1, 5))
    return first, second, third, fourth


def _operator(sound: Sound, number: int) -> fm.Operator:
    def value(name: str) -> int:
        return sound.value(f"OP{number} {name}")

    return fm.Operator(
        level=value("output level"),
        rates=_four(sound, f"OP{number} EG rate"),
        levels=_four(sound, f"OP{number} EG level"),
        fixed=bool(value("frequency mode")),
        coarse=value("coarse"),
        fine=value("fine"),
        detune=value("detune") - 7,
        break_point=value("break point"),
        left_depth=value("left depth"),
        right_depth=value("right depth"),
        left_curve=value("left curve"),
        right_curve=value("right curve"),
        rate_scaling=value("rate scaling"),
        velocity_sensitivity=value("velocity sensitivity"),
        amplitude_sensitivity=value("amplitude modulation sensitivity"),
        key_levels=_key_levels(pieces(sound.scaling, SCALING_GROUPS)[6 - number]) if value("scaling mode") else None,
        on=bool(sound.value("operators on") >> 6 - number & 1),
    )


def _key_levels(scaling: bytes) -> tuple[int, ...] | None:
    """None for a scaling that was never loaded, as when a bank comes without its cartridge data."""
    if not any(scaling):
        return None
    offset = scaling_offset(scaling[0])
    return tuple(max(0, 255 - scaling[scaling_group(key)] + offset) for key in range(128))
