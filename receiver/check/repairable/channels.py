"""Facts about channels: which are free, which has drums, and the volume and bend range that were meant."""

from collections.abc import Iterable, Iterator, Sequence

from receiver.chart import known
from receiver.chart.addresses import BLOCK_PARTS
from receiver.check.standards import BEND_RANGE, DRUM_CHANNEL, Meaning, reset_of
from receiver.files.stream import Step, Stream, is_note_on
from receiver.instrument import Receiver
from receiver.wire.names import BEND_CENTRE, channel_of

_USUAL_RANGE = 2
_DATA_MSB, _VOLUME = 6, 7


def drum_channel(receiver: Receiver) -> int | None:
    return next((part.channel for part in receiver.parts if part.channel and part.values[known.DRUM]), None)


def free_channels(stream: Stream, receiver: Receiver) -> list[int]:
    """The melodic channels that have no notes. Those with no message at all come first."""
    messages = {step.data for step in stream.steps}
    used = {channel_of(data) for data in messages}
    taken = {channel_of(data) for data in messages if is_note_on(data)}
    meaning = Meaning.of(step for step in stream.steps if step.data[0] == 0xF0)
    taken |= {own for own, part in enumerate(meaning.parts, 1) if part.drum or part.key_shift or part.channel != own}
    melodic = {part.channel for part in receiver.parts if part.channel and not part.values[known.DRUM]}
    return sorted(melodic - taken, key=lambda channel: (channel in used, channel))


def displaced_parts(stream: Stream) -> list[tuple[int, int]]:
    """The port and channel of each melodic part whose channel has notes on an earlier port."""
    ports = stream.ports
    notes = (step for step in stream.steps if is_note_on(step.data))
    parts = sorted({(ports.of_track[step.track or 0], (step.data[0] & 0x0F) + 1) for step in notes})
    first = {channel: port for port, channel in reversed(parts)}
    return [(port, channel) for port, channel in parts if port != first[channel] and channel != DRUM_CHANNEL]


def volume_by_sysex(data: bytes, channel: int) -> int | None:
    """The level that a GS or XG message gives the channel's own part. None for any other message."""
    block = BLOCK_PARTS.index(channel - 1)
    is_gs = len(data) == 11 and data[:2] == b"\xf0\x41" and data[3:8] == bytes((0x42, 0x12, 0x40, 0x10 | block, 0x19))
    is_xg = len(data) == 9 and data[:2] == b"\xf0\x43" and data[3:7] == bytes((0x4C, 0x08, channel - 1, 0x0B))
    return data[8] if is_gs else data[7] if is_xg else None


def muted_by_sysex(steps: Iterable[Step]) -> set[int]:
    """The channels whose every note is silenced by a GS or XG volume of 0.

    Some authors add such a part for instruments that ignore this SysEx, in place of parts that only it makes heard.
    """
    is_muted = dict.fromkeys(range(1, 17), False)
    silent, heard = set[int](), set[int]()
    for step in steps:
        data, channel = step.data, (step.data[0] & 0x0F) + 1
        if is_note_on(data):
            (silent if is_muted[channel] else heard).add(channel)
        elif data[0] >> 4 == 0xB and data[1:2] == bytes([_VOLUME]):
            is_muted[channel] = False
        elif data[0] == 0xF0:
            volumes = {each: volume_by_sysex(data, each) for each in is_muted}
            is_muted |= {each: volume == 0 for each, volume in volumes.items() if volume is not None or reset_of(data)}
    return silent - heard


def meant_ranges(steps: Sequence[Step], channel: int) -> Iterator[tuple[Step, int]]:
    """A channel's bends, and the messages that set its bend range, each with the range that is meant from then on."""
    meaning, semitones = Meaning(), _USUAL_RANGE
    for step in steps:
        data = step.data
        if data[0] == 0xF0 or channel_of(data) == channel:
            meaning.read(data)
            if reset_of(data):
                semitones = _USUAL_RANGE
            elif data[0] >> 4 == 0xB and data[1:2] == bytes([_DATA_MSB]) and meaning.selected(channel) == BEND_RANGE:
                semitones = data[-1]
                yield step, semitones
            elif data[0] >> 4 == 0xE and len(data) == 3:
                yield step, semitones


def is_for_nrpn(steps: Sequence[Step], data_entry: Step) -> bool:
    """Whether the author had selected an NRPN, and not an RPN, for this Data Entry."""
    number = Meaning.of(steps[: steps.index(data_entry)]).selected((data_entry.data[0] & 0x0F) + 1)
    return number is not None and number[0] == "nrpn"


def possible_range(receiver: Receiver, channel: int, semitones: int) -> int:
    """The bend range that the instrument has after it is asked for this one."""
    row = receiver.chart.rpn.get(BEND_RANGE[1:])
    if row:
        return min(max(semitones, row.low), row.high)
    parts = (part for part in receiver.parts if part.channel == channel or part.values[known.OMNI])
    return next((part.values[known.BEND_RANGE] for part in parts), _USUAL_RANGE)


def rescaled_bend(data: bytes, meant: int, actual: int) -> int | None:
    """The value that gives the same pitch in another range. None if that range does not reach it."""
    offset = ((data[2] << 7 | data[1]) - BEND_CENTRE) * meant
    if abs(offset) > BEND_CENTRE * actual * 1.005:  # a few cents over is still that pitch
        return None
    return min(max(BEND_CENTRE + round(offset / max(actual, 1)), 0), 2 * BEND_CENTRE - 1)
