"""Takes bulk dumps in, and gives them out: on request, for the memory file, and to audition voices."""

from receiver.devices.yamaha_dx7s import dumps, recovery, tunings
from receiver.devices.yamaha_dx7s.changes import SETUP_GROUP
from receiver.devices.yamaha_dx7s.dumps import BadDump, Format
from receiver.devices.yamaha_dx7s.layouts import (
    ADDITIONAL,
    PERFORMANCE,
    PERFORMANCE_NAME,
    SWITCHES,
    VOICE,
    Layout,
    text,
)
from receiver.devices.yamaha_dx7s.memory import BLOCK, Sound, additional_for
from receiver.devices.yamaha_dx7s.storage import NEW_VOICE, Storage
from receiver.devices.yamaha_dx7s.system_setup import MEMORY_PROTECT, RECEIVE_BLOCK, SystemSetup
from receiver.engine.state import Verdict
from receiver.wire.names import capitalised, hex_text

_LENIENT = "--set dump_checks=off loads it anyway"
_RECEIVE_CHANNEL, _NOTE_FILTER, _EXCLUSIVE = 66, 73, 79  # parameters of the system setup


class Bulk:
    """The receiver and sender of bulk dumps."""

    def __init__(self, storage: Storage, setup: SystemSetup) -> None:
        self._storage, self._setup, self._state = storage, setup, storage.state
        self.last: Format | None = None  # what the previous SysEx message loaded
        self.loaded: list[tuple[str, Sound]] = []  # the voices that set-up files have brought
        self.remarks: list[str] = []
        self._filled: int | None = None  # the block that a set-up file has just put a bank into

    def take(self, form: Format, message: bytes, follows: Format | None) -> Verdict:
        state, source, remark = self._state, self._storage.source("dumps"), ""
        try:
            data = dumps.read(form, message)
        except BadDump as fault:
            why = f"The {form} {fault}"
            if fault.data is None:
                return state.reject(fault.rule, f"{why}, so nothing changes", source)
            if state.settings["dump_checks"]:
                return state.reject(fault.rule, f"{why}, so nothing changes ({_LENIENT})", source)
            state.notice(fault.rule, why, source)
            data, remark = fault.data, f"; it {fault}"
        if state.system["memory_protect"] & form.protected_by and not state.loading:
            unlock = hex_text(dumps.change(self._storage.device, SETUP_GROUP, MEMORY_PROTECT, 0))
            fix = f"Send {unlock} first, or start with --set memory_protect=off, or load the file with --before."
            why = f"The {form} is refused: memory protect is on"
            return state.ignore(why, self._storage.source("protect"), "memory-protected", fix)
        why = self._store(form, data, follows) if form.protected_by else self._edit(form, data, follows)
        self.last = form
        return "applied", f"{capitalised(str(form))}{why}{remark}", source

    def answer(self, form: Format) -> Verdict:
        block, source = self._block("transmit_block"), self._storage.source("requests")
        reply = self._dump(form, block)
        what = f"{form}{self._where(form, block, 'from')}"
        self._state.send(reply, capitalised(what), source)
        return "applied", f"Request for the {what}: {len(reply):,} bytes are sent", source

    def memory(self) -> list[bytes]:
        """The dumps for the memory file. Exclusive is saved as on, because no message could switch it on again."""
        device, stored = self._storage.device, self._storage.memory.was_stored
        messages = []
        for block in (0, 1):
            messages.append(dumps.change(device, SETUP_GROUP, RECEIVE_BLOCK, block))
            forms = [dumps.SCALINGS] * stored(dumps.SCALINGS, block) + [dumps.AMEM, dumps.VMEM]
            messages += [self._dump(form, block) for form in forms]
        forms = [dumps.PMEM, *dumps.USER_TUNINGS] + [dumps.CARTRIDGE_TUNINGS] * stored(dumps.CARTRIDGE_TUNINGS)
        messages += [self._dump(form, 0) for form in forms]
        return [*messages, dumps.build(dumps.SETUP, device, self._setup.dump(exclusive=1))]

    def selection(self, sound: Sound) -> bytes:
        """The bytes that put a voice into the edit buffers, and change any setting that would leave it silent."""
        storage = self._storage
        channel = (storage.part.channel or 1) - 1
        settings = {_EXCLUSIVE: 1, _RECEIVE_CHANNEL: channel, _NOTE_FILTER: 0}
        if not storage.sound.value("total volume"):
            settings[PERFORMANCE.index["total volume"]] = 99
        changes = b"".join(dumps.change(storage.device, SETUP_GROUP, *setting) for setting in settings.items())
        wheel, breath, touch = (
            127 * bool(sound.value(f"{name} EG bias")) for name in ("wheel", "breath", "aftertouch")
        )
        controllers = bytes([0xB0 | channel, 1, wheel, 0xB0 | channel, 2, breath, 0xD0 | channel, touch])
        if storage.part.values.get("volume") == 0:
            controllers += bytes([0xB0 | channel, 7, 127])
        buffers = b"".join(self._dump(form, 0, sound) for form in (dumps.SCALING, dumps.ACED, dumps.VCED))
        return changes + buffers + controllers

    def recover(self, message: bytes) -> tuple[bytes, str] | None:
        """Repairs a damaged dump, unless the user has given `--set dump_checks=on`."""
        strict = "dump_checks" in self._state.chosen and self._state.settings["dump_checks"]
        return None if strict else recovery.recover(message)

    def _block(self, setting: str) -> int:
        return self._state.system[setting] & 1

    def _where(self, form: Format, block: int, word: str) -> str:
        return f" {word} voices {('1-32', '33-64')[block]}" if self._storage.memory.has_blocks(form) else ""

    def _dump(self, form: Format, block: int, sound: Sound | None = None) -> bytes:
        sound = sound or self._storage.sound
        if form.protected_by:
            data = self._storage.memory.data(form, block)
        elif form == dumps.SETUP:
            data = self._setup.dump()
        elif form == dumps.SCALING:
            data = dumps.to_nibbles(sound.scaling)
        else:
            buffers = {dumps.VCED: sound.voice, dumps.ACED: sound.additional, dumps.PCED: sound.performance}
            data = buffers.get(form, sound.tuning)
        return dumps.build(form, self._storage.device, data)

    def _clamp(self, layout: Layout, data: bytes) -> bytes:
        return bytes(self._storage.clamp(field, value) for field, value in zip(layout.fields, data, strict=True))

    def _edit(self, form: Format, data: bytes, follows: Format | None) -> str:
        storage, sound = self._storage, self._storage.sound
        match form:
            case dumps.SETUP:
                self._filled = None
                return f": {', '.join(self._setup.load(data)) or 'no setting differs'}"
            case dumps.VCED:
                voice = self._clamp(VOICE, data)
                additional = sound.additional if follows == dumps.ACED else additional_for(voice)
                storage.set_buffers(
                    sound._replace(voice=voice, additional=additional, switches=SWITCHES.initial), NEW_VOICE
                )
                if self._state.loading:
                    self.loaded.append((storage.sound.name, storage.sound))
                return f" {storage.sound.name} is in the edit buffer"
            case dumps.PCED:
                storage.change_performance(self._clamp(PERFORMANCE, data))
                more = storage.follow_performance() if storage.sound.value("voice") != storage.voice_number else ""
                return f" {text(data[PERFORMANCE_NAME])} is in the edit buffer{more}"
            case dumps.ACED:
                storage.set_buffers(sound._replace(additional=self._clamp(ADDITIONAL, data)))
            case dumps.SCALING:
                storage.set_buffers(sound._replace(scaling=dumps.from_nibbles(data)))
            case _:
                storage.set_buffers(sound._replace(tuning=data))
        return " is in the edit buffer"

    def _store(self, form: Format, data: bytes, follows: Format | None) -> str:
        storage, memory, block = self._storage, self._storage.memory, self._block("receive_block")
        tuning = memory.with_tuning(storage.sound).tuning
        memory.store(form, block, data)
        why = f" is stored{self._where(form, block, 'for' if form != dumps.VMEM else 'as')}"
        if form == dumps.VMEM:
            why += self._new_bank(block, data, follows)
        if memory.has_blocks(form) and storage.voice_number // BLOCK == block and storage.voice_is_as_stored:
            storage.select_voice(storage.voice_number)
        if storage.sound.value("tuning") >= tunings.PRESETS and storage.sound.tuning == tuning:
            storage.set_buffers(memory.with_tuning(storage.sound))
        return why

    def _new_bank(self, block: int, data: bytes, follows: Format | None) -> str:
        state, memory = self._state, self._storage.memory
        if follows != dumps.AMEM:
            voices = map(VOICE.unpack, dumps.pieces(data, VOICE.packed_size))
            memory.store(dumps.AMEM, block, b"".join(ADDITIONAL.pack(additional_for(voice)) for voice in voices))
        numbers = range(block * BLOCK, (block + 1) * BLOCK)
        sounds = [memory.with_voice(Sound(), number) for number in numbers]
        if state.loading:
            slots = zip(numbers, sounds, dumps.pieces(data, VOICE.packed_size), strict=True)
            self.loaded += [(f"{n + 1:2} {sound.name}", sound) for n, sound, raw in slots if raw != recovery.EMPTY_SLOT]
            if self._filled == block:
                other = hex_text(dumps.change(self._storage.device, SETUP_GROUP, RECEIVE_BLOCK, 1 - block))
                message = f"the bank that begins with {sounds[0].name} replaces the bank before it"
                self.remarks.append(f"{message}; to keep both, load {other} between them")
            self._filled = block
        return f", {sounds[0].name} to {sounds[-1].name}"
