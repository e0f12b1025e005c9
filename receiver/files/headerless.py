"""DX7 voices that were saved with no SysEx around them. They are put into a dump, for the instrument to judge."""

from receiver.files.framing import is_mostly_7_bit
from receiver.files.stream import Damage, Step, Stream
from receiver.files.wrappers import find_data_fork
from receiver.wire.makers import checksum

_BANK, _PACKED_VOICE, _VOICE, _NAME = 4096, 128, 155, 10  # sizes in bytes. A voice ends with its name
_BANK_FORMAT, _VOICE_FORMAT = 9, 0
_MOST_VOICES = 1024


def parse_headerless(data: bytes, name: str) -> Stream | None:
    if (fork := find_data_fork(data)) and (stream := _parse(data[fork.start : fork.end], name, fork.start)):
        return stream
    return _parse(data, name, 0)


def _parse(data: bytes, name: str, start: int) -> Stream | None:
    stream = Stream(name, "syx", [], 0.0, timed=False)
    with_checksum = len(data) == _BANK + 1 and checksum(data[:-1]) == data[-1]
    if data.isascii() and (with_checksum or (len(data) % _BANK == 0 and len(data) <= 4 * _BANK)):
        for offset in range(0, len(data) - 1, _BANK):
            _add_dump(stream, data[offset : offset + _BANK], start + offset, "a DX7 bank of 32 voices")
    elif size := next((size for size in (_PACKED_VOICE, _VOICE) if _holds_voices(data, size)), None):
        count = len(data) // size
        _add_dump(stream, data, start, f"{count} {'unpacked ' * (size == _VOICE)}DX7 voice{'s' * (count > 1)}")
    return stream if stream.steps else None


def _holds_voices(data: bytes, size: int) -> bool:
    if len(data) % size or len(data) > size * _MOST_VOICES or data[0] > 0x7F or not is_mostly_7_bit(data):
        return False
    names = [data[end - _NAME : end] for end in range(size, len(data) + 1, size)]
    return sum(min(name) >= 0x20 and name.isascii() for name in names) > len(names) / 2


def _add_dump(stream: Stream, data: bytes, offset: int, content: str) -> None:
    form = _VOICE_FORMAT if len(data) == _VOICE else _BANK_FORMAT
    header = bytes([0xF0, 0x43, 0, form, len(data) >> 7 & 0x7F, len(data) & 0x7F])
    stream.steps.append(Step(0.0, header + data + bytes([checksum(data), 0xF7]), offset=offset))
    stream.damage.append(Damage(0.0, offset, f"{len(data):,} bytes with no SysEx header; read as {content}"))
