"""The ports of a song. A song with more than 16 channels sends its tracks to several ports, one for each instrument."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class FilePorts:
    """The ports of a song that have channel messages. They count from 1, in the order of the file's own numbers."""

    # Empty unless there are several ports. A track that is not listed goes to every port.
    of_track: Mapping[int, int] = field(default_factory=dict)
    # For each channel (1-16) that has notes and that several ports use: those ports.
    shared_channels: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    count: int = 1


def find_ports(
    numbers: Mapping[int, int], names: Mapping[int, bytes], messages: Iterable[tuple[int, bytes]]
) -> FilePorts:
    """`numbers` and `names` hold each track's MIDI Port and Device Name event; `messages` are (track, bytes)."""
    if not any(numbers.values()):
        order = {name: number for number, name in enumerate(dict.fromkeys(names.values()))}
        numbers = {**numbers, **{track: order[name] for track, name in names.items()}}
    if not any(numbers.values()):
        return FilePorts()
    statuses = {(track, data[0]) for track, data in messages if 0x80 <= data[0] < 0xF0}
    own = {track: numbers.get(track, 0) for track, _ in statuses}
    ports = {number: port for port, number in enumerate(sorted(set(own.values())), 1)}
    if len(ports) < 2:
        return FilePorts()
    of_track = {track: ports[number] for track, number in sorted({**numbers, **own}.items()) if number in ports}
    users = defaultdict(set)
    for track, status in statuses:
        users[status % 16 + 1].add(of_track[track])
    with_notes = sorted({status % 16 + 1 for _, status in statuses if status >> 4 == 9})
    shared = {channel: tuple(sorted(users[channel])) for channel in with_notes if len(users[channel]) > 1}
    return FilePorts(of_track, shared, len(ports))
