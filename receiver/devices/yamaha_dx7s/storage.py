"""The edit buffers and the memory, and the engine's values that follow from them."""

from receiver.chart import known
from receiver.devices.yamaha_dx7s.layouts import PERFORMANCE_NAME, VOICE_SLOTS, Field, text
from receiver.devices.yamaha_dx7s.memory import BLOCK, Memory, Sound
from receiver.devices.yamaha_dx7s.silence import silenced_by
from receiver.engine import notes
from receiver.engine.state import DeviceState, Verdict
from receiver.engine.writing import write, write_all
from receiver.events import BufferChanged, Source, Tone, ToneNumber
from receiver.wire.names import capitalised

# The names of a `BufferChanged`: another voice, or a change to the same one.
NEW_VOICE, EDIT = "voice", "edit"
INTERNAL_VOICES = 2 * BLOCK
_UNISON_LAYERS = 4


class Storage:
    """The voice that plays now, and the memory that it was selected from."""

    def __init__(self, state: DeviceState) -> None:
        self.state = state
        self.part = state.parts[0]
        self.memory = Memory()
        self.sound = Sound()
        self.voice_number = 0
        self._as_selected = self.sound

    @property
    def device(self) -> int:
        return self.state.system[known.DEVICE_ID] & 0x0F

    @property
    def voice_is_as_stored(self) -> bool:
        return self.sound[:4] == self._as_selected[:4]

    def source(self, fact: str) -> Source:
        return self.state.chart.source(fact)

    def set_buffers(self, sound: Sound, cause: str = EDIT) -> None:
        """Puts `sound` into the edit buffers, and updates the tone, mode and bend range that follow from it."""
        state = self.state
        if sound != self.sound:
            self.sound = sound
            state.events.append(BufferChanged(state.time, cause, b"".join(sound)))
        number = ToneNumber(0, 0, self.voice_number)
        name = sound.name.strip() or f"Voice {self.voice_number + 1}"
        self.part.tone = Tone(name, number, number, 0, source=self.source("play_modes"))
        unison, mono = divmod(sound.value("key mode"), 2)
        state.polyphony = max(1, state.settings[known.POLYPHONY] // (_UNISON_LAYERS if unison else 1))
        bend_range = 12 if sound.value("pitch bend step") else sound.value("pitch bend range")
        write_all(state, self.part, {known.MONO: mono, known.BEND_RANGE: bend_range})

    def update_silence(self) -> None:
        """Works out whether the voice can be heard. Call it after a change to the voice or to a controller."""
        self.part.silenced_by = silenced_by(self.sound, self.part.values)
        notes.level_changed(self.state, self.part)

    def select_voice(self, number: int) -> str:
        self.voice_number = number
        self._as_selected = self.memory.with_voice(self.sound, number)
        self.set_buffers(self._as_selected, NEW_VOICE)
        return f"Voice {number + 1}, {self.sound.name}"

    def select(self, program: int, source: Source) -> Verdict:
        """Selects a voice or a performance, depending on the play mode."""
        state = self.state
        in_performances = state.system["mode"]
        number = program % (2 * BLOCK) if in_performances else program
        if number >= (internal := BLOCK if in_performances else INTERNAL_VOICES):
            kind = "performance" if in_performances else "voice"
            why = f"Program {program} is cartridge {kind} {number - internal + 1}, and the cartridge holds no {kind}s"
            fix = f"Send a program from 0 to {internal - 1}."
            return state.ignore(f"{why}; {self.sound.name} stays", self.source("cartridge"), "value-out-of-range", fix)
        write(state, self.part, known.PROGRAM, program)
        write_all(state, None, {"editing": 0})
        if not in_performances:
            return "applied", self.select_voice(number), source
        performance = self.memory.performance(number)
        self.set_buffers(self.memory.with_tuning(self.sound._replace(performance=performance)))
        return (
            "applied",
            f"Performance {number + 1}, {text(performance[PERFORMANCE_NAME])}{self.follow_performance()}",
            source,
        )

    def change_performance(self, performance: bytes) -> None:
        old, new = self.sound, self.sound._replace(performance=performance)
        retuned = any(old.value(name) != new.value(name) for name in ("tuning", "tuning key"))
        self.set_buffers(self.memory.with_tuning(new) if retuned else new)

    def follow_performance(self) -> str:
        """Selects the performance's voice, and returns the words to add to the verdict."""
        number = self.sound.value("voice")
        if number >= INTERNAL_VOICES:
            return f"; there is no voice in {VOICE_SLOTS[number]}, so {self.sound.name} stays"
        return f": {self.select_voice(number)}"

    def clamp(self, field: Field, value: int) -> int:
        """The nearest value that the field allows, with a notice if that is not `value`."""
        allowed = field.clamp(value)
        if allowed != value:
            message = f"{capitalised(field.name)} takes {field.low} to {field.high}, not {value}; {allowed} is used"
            fix = f"Send a data value from {field.low} to {field.high}."
            self.state.notice("value-out-of-range", message, self.source("out_of_range"), fix)
        return allowed
