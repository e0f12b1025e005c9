"""What the instrument stores, and the edit buffers that it plays from."""

from typing import NamedTuple

from receiver.devices.yamaha_dx7s import dumps, tunings
from receiver.devices.yamaha_dx7s.dumps import Format
from receiver.devices.yamaha_dx7s.layouts import (
    ADDITIONAL,
    FORCED_ON_LOAD,
    OPERATORS,
    PERFORMANCE,
    SCALING_GROUPS,
    SWITCHES,
    VOICE,
    VOICE_NAME,
    Field,
    text,
)
from receiver.devices.yamaha_dx7s.own_voices import own_voices

BLOCK = 32  # voices in a bank
NO_SCALING = bytes(6 * SCALING_GROUPS)
LAYOUTS = {"voice": VOICE, "switches": SWITCHES, "additional": ADDITIONAL, "performance": PERFORMANCE}


class Sound(NamedTuple):
    """The edit buffers. Joined end to end, they are the data of a `BufferChanged`."""

    voice: bytes = VOICE.initial
    switches: bytes = SWITCHES.initial
    additional: bytes = ADDITIONAL.initial
    scaling: bytes = NO_SCALING
    performance: bytes = PERFORMANCE.initial
    tuning: bytes = tunings.EQUAL

    @classmethod
    def split(cls, data: bytes) -> "Sound":
        buffers = []
        for initial in cls():
            buffers.append(data[: len(initial)])
            data = data[len(initial) :]
        return cls(*buffers)

    @property
    def name(self) -> str:
        return text(self.voice[VOICE_NAME])

    def value(self, name: str) -> int:
        buffer, layout = _PLACES[name]
        data: bytes = getattr(self, buffer)
        return data[layout.index[name]]

    def with_value(self, name: str, value: int) -> "Sound":
        buffer, layout = _PLACES[name]
        return self.with_bytes(buffer, layout.index[name], value)

    def with_bytes(self, buffer: str, index: int, *values: int) -> "Sound":
        data = getattr(self, buffer)
        return self._replace(**{buffer: data[:index] + bytes(values) + data[index + len(values) :]})


# The buffer that holds each field. Where two have a field of one name, that of the additional data counts.
_PLACES = {name: (buffer, layout) for buffer, layout in LAYOUTS.items() for name in layout.index}


def field_named(name: str) -> Field:
    layout = _PLACES[name][1]
    return layout.fields[layout.index[name]]


def additional_for(voice: bytes) -> bytes:
    """What a DX7 voice that comes with no additional data is given."""
    additional = bytearray(ADDITIONAL.initial)
    for number in OPERATORS:
        name = f"OP{number} amplitude modulation sensitivity"
        additional[ADDITIONAL.index[name]] = voice[VOICE.index[name]]
    return bytes(additional)


class Memory:
    """Keeps each dump's data as it came, so that a request gives the same bytes back."""

    def __init__(self) -> None:
        voices = [(VOICE.initial, ADDITIONAL.initial), *own_voices()]
        packed = [(VOICE.pack(voice), ADDITIONAL.pack(additional)) for voice, additional in voices]
        packed += packed[:1] * (BLOCK - len(packed))
        self._stored: dict[tuple[Format, int], bytes] = {}
        self._initial = {
            (dumps.VMEM, 0): b"".join(voice for voice, _ in packed),
            (dumps.AMEM, 0): b"".join(additional for _, additional in packed),
            (dumps.VMEM, 1): packed[0][0] * BLOCK,
            (dumps.AMEM, 1): packed[0][1] * BLOCK,
            **{(dumps.SCALINGS, block): dumps.to_nibbles(NO_SCALING) * BLOCK for block in (0, 1)},
            (dumps.PMEM, 0): PERFORMANCE.initial * BLOCK,
            **{(form, 0): tunings.EQUAL for form in dumps.USER_TUNINGS},
            (dumps.CARTRIDGE_TUNINGS, 0): tunings.EQUAL * 63,
        }

    def has_blocks(self, form: Format) -> bool:
        return (form, 1) in self._initial

    def was_stored(self, form: Format, block: int = 0) -> bool:
        return (form, block) in self._stored

    def data(self, form: Format, block: int = 0) -> bytes:
        place = form, block if self.has_blocks(form) else 0
        return self._stored.get(place) or self._initial[place]

    def store(self, form: Format, block: int, data: bytes) -> None:
        self._stored[form, block if self.has_blocks(form) else 0] = data[: form.size * form.blocks[0]]

    def _item(self, form: Format, number: int, count: int = BLOCK) -> bytes:
        data = self.data(form, number // count)
        size = len(data) // count
        return data[number % count * size :][:size]

    def with_voice(self, sound: Sound, number: int) -> Sound:
        return sound._replace(
            voice=VOICE.unpack(self._item(dumps.VMEM, number)),
            switches=SWITCHES.initial,
            additional=ADDITIONAL.unpack(self._item(dumps.AMEM, number)),
            scaling=dumps.from_nibbles(self._item(dumps.SCALINGS, number)),
        )

    def performance(self, number: int) -> bytes:
        data = PERFORMANCE.clamp(self._item(dumps.PMEM, number))
        return bytes(PERFORMANCE.initial[at] if at in FORCED_ON_LOAD else value for at, value in enumerate(data))

    def with_tuning(self, sound: Sound) -> Sound:
        """Loads the tuning that the performance names."""
        number = sound.value("tuning") - tunings.PRESETS
        if number < 0:
            return sound._replace(tuning=tunings.preset(sound.value("tuning"), sound.value("tuning key")))
        if number < len(dumps.USER_TUNINGS):
            return sound._replace(tuning=self.data(dumps.USER_TUNINGS[number]))
        return sound._replace(tuning=self._item(dumps.CARTRIDGE_TUNINGS, number - len(dumps.USER_TUNINGS), 63))
