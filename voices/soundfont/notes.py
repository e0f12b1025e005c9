"""Carries out the commands for notes and strips on FluidSynth's voices and channels."""

import ctypes
import math
from dataclasses import dataclass
from itertools import takewhile

from voices.arrays import clamp
from voices.commands import Cut, Hit, Lfo, Modulate, Modulation, Release, Shape, Silence, Slide, Start, Strip
from voices.gains import SOFT_GAIN
from voices.soundfont.font import SoundFont
from voices.soundfont.library import Instance, load_library
from voices.soundfont.mixer import CHANNELS, Mixer, Route
from voices.soundfont.voice import ATTENUATION, EXCLUSIVE_CLASS, FINE_TUNE, PAN, RELEASE, Voice

HEADROOM = 2.0  # FluidSynth cannot amplify a voice, so every voice is this much quieter until it is mixed

_VOLUME = 7  # the controller, which FluidSynth starts at 100
_MOST_VOICES = 64  # of one note
_CUT_SECONDS = 0.005
_SHORTEST_TIME = -12000
_SOFT_CUTOFF = -720.0
_MOST_CENTS = 12000
_PLAIN_SHAPE, _NO_MODULATION = Shape(), Modulation()


@dataclass(eq=False, slots=True)
class Note:
    """One sounding note or drum, with FluidSynth's voices for it."""

    id: int  # FluidSynth's, which is never reused
    strip: int
    channel: int
    key: int
    voices: list[Voice]
    pitch: float = 0.0  # semitones above its key; during a slide, the target
    gain: float = 1.0
    cutoff: float = 0.0  # cents
    modulation: Modulation = _NO_MODULATION
    slide_from: float = 0.0
    slide_start: int = 0  # frame
    slide_frames: float = 0.0
    cut_at: int | None = None  # frame
    released: bool = False

    def pitch_at(self, frame: int) -> float:
        left = 1 - (frame - self.slide_start) / self.slide_frames if self.slide_frames else 0
        return self.pitch + (self.slide_from - self.pitch) * max(left, 0)

    def playing(self) -> list[Voice]:
        self.voices = [voice for voice in self.voices if voice.is_playing]
        return self.voices


class Notes:
    """All the notes of a synth. While `moving` is not empty, call `move` before every cell."""

    def __init__(self, fluid: Instance, font: SoundFont, mixer: Mixer, rate: int) -> None:
        self.moving: dict[int, Note] = {}  # those that slide, or fade after a cut
        self._library, self._fluid, self._font, self._mixer, self._rate = load_library(), fluid, font, mixer, rate
        self._strips: dict[int, Strip] = {}
        self._channels: dict[Route, int] = {}
        self._notes: list[Note] = []
        self._named: dict[int, Note] = {}  # by the number that the commands use
        self._choking: dict[tuple[int, int], Note] = {}  # the latest hit of each strip and group
        self._count = 0
        self._forget_at = 0  # the length of `_notes` at which the ended ones are next removed
        self._found = (ctypes.c_void_p * _MOST_VOICES)()
        for channel in range(CHANNELS):
            self._library.fluid_synth_cc(fluid.pointer, channel, _VOLUME, 127)
            self._library.fluid_synth_set_gen(fluid.pointer, channel, ATTENUATION, _attenuation(1 / HEADROOM))

    def run(self, frame: int, command: Strip | Start | Hit | Slide | Modulate | Release | Cut | Silence) -> None:
        match command:
            case Strip():
                self._set_strip(frame, command)
            case Start():
                self._start(frame, command)
            case Hit():
                self._hit(frame, command)
            case Silence():
                for each in self._notes:
                    if each.strip == command.strip:
                        self._cut(each, frame)
            case _ if note := self._named.get(command.note):
                self._change(note, frame, command)

    def move(self, frame: int, end: int) -> None:
        """Set the moving notes for the cell from `frame` to `end`."""
        for note in list(self.moving.values()):
            self._tune(note, frame)
            if note.cut_at is None:
                if frame >= note.slide_start + note.slide_frames:
                    del self.moving[note.id]
            elif self._fade(note, frame - (end - frame)):  # a cell longer, while the voice's filter rings out
                self._set_level(note, end)  # FluidSynth reaches a level at the end of the cell
            else:
                for voice in note.playing():
                    voice.replace(RELEASE, _SHORTEST_TIME)
                self._library.fluid_synth_stop(self._fluid.pointer, note.id)
                note.voices = []
                del self.moving[note.id]

    def _set_strip(self, frame: int, command: Strip) -> None:
        before, self._strips[command.strip] = self._strip(command.strip), command
        for route, channel in self._channels.items():
            if route.strip == command.strip:
                self._set_channel(channel, route)
        old, new = _per_voice(before.modulation), _per_voice(command.modulation)
        if old != new or before.shape != command.shape or before.hertz or command.hertz:
            for note in self._notes:
                if note.strip == command.strip:
                    self._tune(note, frame)
                    self._modulate(note)

    def _start(self, frame: int, command: Start) -> None:
        key = round(clamp(command.pitch, 0, 127))
        preset = self._font.tone(command.program, command.variation)
        note = self._new_note(command.note, Route(command.strip), preset, key, command.velocity)
        note.pitch = command.pitch - key
        if command.soft:
            note.gain, note.cutoff = SOFT_GAIN, _SOFT_CUTOFF
        if command.glide_from is not None:
            self._begin_slide(note, frame, command.glide_from - key, command.glide_time)
        self._set_up(note, frame, command.pan or None)

    def _hit(self, frame: int, command: Hit) -> None:
        route = Route(command.strip, command.reverb, command.chorus)
        note = self._new_note(command.note, route, self._font.kit(command.kit), command.drum, command.velocity)
        note.pitch, note.gain = command.pitch, command.gain
        self._set_up(note, frame, command.pan)
        own = max((round(voice.own(EXCLUSIVE_CLASS)) for voice in note.voices), default=0)
        for voice in note.voices:
            voice.replace(EXCLUSIVE_CLASS, 0)  # the choking is done here, so that a drum can be given another group
            voice.make_finite()  # most drums are never released, and a font may loop one, such as Applause
        if group := own if command.group is None else command.group:
            if earlier := self._choking.get((note.strip, group)):
                self._cut(earlier, frame)
            self._choking[note.strip, group] = note

    def _change(self, note: Note, frame: int, command: Slide | Modulate | Release | Cut) -> None:
        match command:
            case Slide():
                origin, note.pitch = note.pitch_at(frame), command.pitch - note.key
                self._begin_slide(note, frame, origin, command.seconds)
            case Modulate():
                note.modulation = command.modulation
                self._tune(note, frame)
                self._set_level(note, frame)
                self._modulate(note)
            case Release() if not note.released:
                note.released = True
                for voice in note.playing():
                    voice.shape_release(self._strip(note.strip).shape)
                self._library.fluid_synth_stop(self._fluid.pointer, note.id)
            case Cut():
                self._cut(note, frame)

    def _strip(self, number: int) -> Strip:
        return self._strips.get(number) or Strip(number)

    def _new_note(self, name: int, route: Route, preset: int | None, key: int, velocity: float) -> Note:
        if len(self._notes) >= self._forget_at:
            self._forget_ended()
        self._count += 1
        note = self._named[name] = Note(self._count, route.strip, self._channel(route), key, [])
        self._notes.append(note)
        if preset:
            synth, struck = self._fluid.pointer, round(clamp(velocity * 127, 1, 127))
            self._library.fluid_synth_start(synth, note.id, preset, 0, note.channel, key, struck)
            self._library.fluid_synth_get_voicelist(synth, self._found, _MOST_VOICES, note.id)
            note.voices = [Voice(pointer, note.id) for pointer in takewhile(bool, self._found)]
        return note

    def _forget_ended(self) -> None:
        self._notes = [note for note in self._notes if note.playing()]
        self._named = {name: note for name, note in self._named.items() if note.voices}
        self._forget_at = len(self._notes) + _MOST_VOICES

    def _channel(self, route: Route) -> int:
        if route not in self._channels:
            channel = len(self._channels)
            if channel == CHANNELS:  # take over a silent one, or else the one whose latest note is oldest
                self._forget_ended()
                latest = {note.channel: note.id for note in self._notes}
                channel = self._channels.pop(min(self._channels, key=lambda each: latest.get(self._channels[each], 0)))
            self._channels[route] = channel
            self._set_channel(channel, route)
        return self._channels[route]

    def _set_channel(self, channel: int, route: Route) -> None:
        strip = self._strip(route.strip)
        self._mixer.set(channel, route, strip)
        self._library.fluid_synth_set_gen(self._fluid.pointer, channel, FINE_TUNE, _cents(strip.modulation.pitch))

    def _set_up(self, note: Note, frame: int, pan: float | None) -> None:
        """Give a new note its settings. With a `pan`, the font's own position is replaced and its width is kept."""
        strip = self._strip(note.strip)
        self._tune(note, frame)
        self._set_level(note, frame)
        if note.cutoff or strip.shape != _PLAIN_SHAPE or _per_voice(strip.modulation) != _NO_MODULATION:
            self._modulate(note)
        for voice in note.voices:
            voice.shape_envelope(strip.shape)
            if pan is not None:
                centre = sum(each.own(PAN) for each in note.voices) / len(note.voices)
                voice.replace(PAN, 500 * pan + (voice.own(PAN) - centre) * (1 - abs(pan)))

    def _begin_slide(self, note: Note, frame: int, origin: float, seconds: float) -> None:
        note.slide_from, note.slide_start, note.slide_frames = origin, frame, seconds * self._rate
        self.moving[note.id] = note

    def _cut(self, note: Note, frame: int) -> None:
        """A fade of our own: FluidSynth's shortest release is 16 ms, and clicks if a longer one has begun."""
        if note.cut_at is None and note.playing():
            note.cut_at, note.released = frame, True
            self.moving[note.id] = note

    def _fade(self, note: Note, frame: int) -> float:
        return 1.0 if note.cut_at is None else max(1 - (frame - note.cut_at) / (_CUT_SECONDS * self._rate), 0.0)

    def _tune(self, note: Note, frame: int) -> None:
        strip, pitch = self._strip(note.strip), note.pitch_at(frame) + note.modulation.pitch
        if strip.hertz:
            hertz = 440 * 2 ** (clamp(note.key + pitch + strip.modulation.pitch - 69, -120, 120) / 12)
            pitch += 12 * math.log2(max(hertz + strip.hertz, 1) / hertz)
        for voice in note.playing():
            voice.offset(FINE_TUNE, _cents(pitch))

    def _set_level(self, note: Note, frame: int) -> None:
        for voice in note.playing():
            voice.offset(ATTENUATION, _attenuation(note.gain * note.modulation.gain * self._fade(note, frame)))

    def _modulate(self, note: Note) -> None:
        strip, own = self._strip(note.strip), note.modulation
        lfos = (Lfo(*map(sum, zip(*pair, strict=True))) for pair in zip(strip.modulation[3:], own[3:], strict=True))
        modulation = Modulation(0.0, strip.modulation.cutoff + own.cutoff + note.cutoff, 1.0, *lfos)
        for voice in note.playing():
            voice.modulate(strip.shape, modulation)


def _per_voice(modulation: Modulation) -> Modulation:
    """Without a strip's pitch and gain. Those are set on its channel, so a flood of bends costs little."""
    return modulation._replace(pitch=0.0, gain=1.0)


def _cents(semitones: float) -> int:
    """Whole cents, since FluidSynth would round down."""
    return round(clamp(semitones * 100, -_MOST_CENTS, _MOST_CENTS))


def _attenuation(gain: float) -> float:
    return -200 * math.log10(max(gain, 1e-8))
