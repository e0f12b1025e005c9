"""The performer for General MIDI instruments: events to commands for the table synth."""

from collections.abc import Mapping, Sequence

from receiver.audio.mapping import SoundMap, centred, glide_seconds, level
from receiver.chart import known
from receiver.events import Changed, Damped, Drum, Event, KeyPressure, Note, NoteEnded, NoteStarted, Silenced
from receiver.instrument import Receiver
from voices.commands import Command, Cut, Hit, Modulate, Release, Silence, Slide, Start, Strip

# Read when a note starts, or by the engine alone.
_NOT_ON_THE_STRIP = frozenset(
    {
        known.HOLD,
        known.SOSTENUTO,
        known.SOFT,
        known.PORTAMENTO,
        known.BANK,
        known.BANK_MSB,
        known.BANK_LSB,
        known.PROGRAM,
    }
    | {known.RPN_MSB, known.RPN_LSB, known.NRPN_MSB, known.NRPN_LSB}
)
_SYSTEM_ON_THE_STRIP = (known.MASTER_TUNE, known.MASTER_FINE_TUNE, known.DSP_REVERB_SEND)
_FROM_THE_KIT = (known.DRUM_PITCH, known.DRUM_PAN, known.DRUM_GROUP)  # until they are written
_GOLDEN_RATIO = 0.6180339887


class WavetablePerformer:
    def __init__(self, receiver: Receiver) -> None:
        self._map = SoundMap(receiver.chart)
        self._system = dict(receiver.system)
        self._parts = [dict(part.values) for part in receiver.parts]
        self._strips = [self._map.strip(index, self._system, part) for index, part in enumerate(self._parts)]
        drums = {name: receiver.chart.parameters[name] for name in receiver.chart.names("drum")}
        self._drum_defaults = {name: drum.defaults[0] for name, drum in drums.items() if name not in _FROM_THE_KIT}
        self._drum_pan_can_scatter = known.DRUM_PAN in drums and bool(drums[known.DRUM_PAN].labels)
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
        if cause in (known.BEND, known.MODULATION, known.PRESSURE):  # these come in floods
            strip = before._replace(modulation=self._map.modulation(self._system, part))
        else:
            strip = self._map.strip(index, self._system, part)
        self._strips[index] = strip
        return () if strip == before else [strip]

    def _start(self, event: NoteStarted) -> Command:
        note, part = event.note, self._parts[event.note.part]
        shift = self._map.transposition(self._system, part)
        pitch = self._tempered(part, note.key + shift)
        seconds = 0.0 if event.glide_from is None else glide_seconds(known.value(part, known.PORTAMENTO_TIME))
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
            pan=_scattered(note.id) if part.get(known.RANDOM_PAN) else 0.0,
            soft=bool(part[known.SOFT]),
            glide_from=None if event.glide_from is None else self._tempered(part, event.glide_from + shift),
            glide_time=seconds,
        )

    def _tempered(self, part: Mapping[str, int], key: float) -> float:
        return key + self._map.units(part, known.SCALE_TUNE[round(key) % 12]) / 100

    def _hit(self, note: Note, sound: Drum, drum: Mapping[str, int]) -> Hit:
        part = self._parts[note.part]
        self._latest[note.part, note.key] = note.id
        drum = {**self._drum_defaults, **drum}
        pan = drum.get(known.DRUM_PAN)
        scattered = (pan == 0 and self._drum_pan_can_scatter) or part.get(known.RANDOM_PAN)
        return Hit(
            note.id,
            note.part,
            sound.gm_key,
            _velocity(part, note.velocity),
            kit=sound.gm_kit,
            pitch=drum.get(known.DRUM_PITCH, note.key) - note.key + self._map.units(drum, known.DRUM_TUNE),
            gain=level(known.value(drum, known.DRUM_LEVEL)) * known.value(drum, known.DRUM_GAIN) / 64,
            pan=_scattered(note.id) if scattered else None if pan is None else centred(pan),
            reverb=known.value(drum, known.DRUM_REVERB) / 127,
            chorus=known.value(drum, known.DRUM_CHORUS) / 127,
            group=drum.get(known.DRUM_GROUP),
        )


def _velocity(part: Mapping[str, int], velocity: int) -> float:
    sensed = velocity * known.value(part, known.VELOCITY_DEPTH) / 64 + 2 * (
        known.value(part, known.VELOCITY_OFFSET) - 64
    )
    return min(max(sensed, 1), 127) / 127


def _scattered(note: int) -> float:
    """A pan that sounds random, yet is the same in every render."""
    return note * _GOLDEN_RATIO % 1 * 2 - 1
