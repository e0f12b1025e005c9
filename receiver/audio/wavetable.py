"""The performer for General MIDI instruments: events to commands for the table synth."""

from collections.abc import Mapping, Sequence

from receiver.audio.mapping import PITCH_CLASSES, SoundMap, centred, glide_seconds, level
from receiver.events import Changed, Damped, Drum, Event, KeyPressure, Note, NoteEnded, NoteStarted, Silenced
from receiver.instrument import Receiver
from voices.commands import Command, Cut, Hit, Modulate, Release, Silence, Slide, Start, Strip

# Read when a note starts, or by the engine alone.
_NOT_ON_THE_STRIP = frozenset(
    {"hold", "sostenuto", "soft", "portamento", "bank", "bank_msb", "bank_lsb", "program"}
    | {"rpn_msb", "rpn_lsb", "nrpn_msb", "nrpn_lsb"}
)
_SYSTEM_ON_THE_STRIP = ("master_tune", "master_fine_tune", "dsp_reverb_send")
_GOLDEN_RATIO = 0.6180339887


class WavetablePerformer:
    def __init__(self, receiver: Receiver) -> None:
        self._map = SoundMap(receiver.chart)
        self._system = dict(receiver.system)
        self._parts = [dict(part.values) for part in receiver.parts]
        self._strips = [self._map.strip(index, self._system, part) for index, part in enumerate(self._parts)]
        # Until they are written, a drum keeps the kit's own pitch, pan and choke group.
        drums = set(receiver.chart.names("drum")) - {"drum_pitch", "drum_pan", "drum_group"}
        self._drum_defaults = {name: receiver.chart.parameters[name].defaults[0] for name in drums}
        self._voices: dict[int, int] = {}  # note id -> voice; they differ once a note has taken over another's
        self._latest: dict[tuple[int, int], int] = {}  # (part, key) -> voice

    def opening(self) -> Sequence[Command]:
        return [self._map.master(self._system), *self._strips]

    def commands(self, event: Event) -> Sequence[Command]:
        if type(event) is NoteStarted:
            if not event.note.tone.is_kit:
                return [self._start(event)]
            return [self._hit(event.note, event.note.drum, event.drum or {})] if event.note.drum else ()
        if type(event) is NoteEnded:
            voice = self._voices.pop(event.note.id, None)
            return () if voice is None else [Release(voice) if event.ending == "released" else Cut(voice)]
        if type(event) is Changed:
            return self._change(event)
        if type(event) is Silenced:
            return [Silence(event.part)]
        if type(event) is Damped and (voice := self._latest.get((event.part, event.key))) is not None:
            return [Cut(voice) if event.at_once else Release(voice)]
        if type(event) is KeyPressure and (voice := self._latest.get((event.part, event.key))) is not None:
            return [Modulate(voice, self._map.key_modulation(self._parts[event.part], event.value))]
        return ()

    def _change(self, event: Changed) -> Sequence[Command]:
        values = self._system if event.part is None else self._parts[event.part]
        if values[event.name] == event.value:
            return ()
        values[event.name] = event.value
        if event.part is not None:
            return () if event.name in _NOT_ON_THE_STRIP else self._update(event.part, event.name)
        if event.name in _SYSTEM_ON_THE_STRIP:
            return [strip for index in range(len(self._parts)) for strip in self._update(index, event.name)]
        return [self._map.master(self._system)]

    def _update(self, index: int, cause: str) -> Sequence[Strip]:
        part, before = self._parts[index], self._strips[index]
        if cause in ("bend", "modulation", "pressure"):  # these come in floods
            strip = before._replace(modulation=self._map.modulation(self._system, part))
        else:
            strip = self._map.strip(index, self._system, part)
        self._strips[index] = strip
        return () if strip == before else [strip]

    def _start(self, event: NoteStarted) -> Command:
        note, part = event.note, self._parts[event.note.part]
        shift = self._map.transposition(self._system, part)
        pitch = self._tempered(part, note.key + shift)
        seconds = 0.0 if event.glide_from is None else glide_seconds(part.get("portamento_time", 0))
        taken = self._voices.pop(event.takes_over.id, None) if event.takes_over else None
        voice = self._voices[note.id] = self._latest[note.part, note.key] = note.id if taken is None else taken
        if event.takes_over and taken is not None:
            if event.takes_over.key != note.key:
                self._latest.pop((note.part, event.takes_over.key), None)
            return Slide(voice, pitch, seconds)
        return Start(
            voice,
            note.part,
            note.tone.gm_program,
            pitch,
            _velocity(part, note.velocity),
            variation=note.tone.variation,
            pan=_scattered(note.id) if part.get("random_pan") else 0.0,
            soft=bool(part["soft"]),
            glide_from=None if event.glide_from is None else self._tempered(part, event.glide_from + shift),
            glide_time=seconds,
        )

    def _tempered(self, part: Mapping[str, int], key: float) -> float:
        return key + self._map.units(part, f"scale_tune_{PITCH_CLASSES[round(key) % 12]}") / 100

    def _hit(self, note: Note, sound: Drum, drum: Mapping[str, int]) -> Hit:
        part = self._parts[note.part]
        self._latest[note.part, note.key] = note.id
        drum = {**self._drum_defaults, **drum}
        pan = drum.get("drum_pan")
        scattered = pan == 0 or part.get("random_pan")
        return Hit(
            note.id,
            note.part,
            sound.gm_key,
            _velocity(part, note.velocity),
            kit=sound.gm_kit,
            pitch=drum.get("drum_pitch", note.key) - note.key,
            gain=level(drum.get("drum_level", 127)) * drum.get("drum_gain", 64) / 64,
            pan=_scattered(note.id) if scattered else None if pan is None else centred(pan),
            reverb=drum.get("drum_reverb", 127) / 127,
            chorus=drum.get("drum_chorus", 127) / 127,
            group=drum.get("drum_group"),
        )


def _velocity(part: Mapping[str, int], velocity: int) -> float:
    sensed = velocity * part.get("velocity_depth", 64) / 64 + 2 * (part.get("velocity_offset", 64) - 64)
    return min(max(sensed, 1), 127) / 127


def _scattered(note: int) -> float:
    """A pan that sounds random, yet is the same in every render."""
    return note * _GOLDEN_RATIO % 1 * 2 - 1
