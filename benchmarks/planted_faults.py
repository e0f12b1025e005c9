"""Faults to plant in a clean song. Each is placed where it can be heard, judged by the song's notes alone.

A song is a list of `Timed` messages, read by mido. A planter changes the list, or returns False if the song has no
place for its fault.
"""

import io
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import NamedTuple

import mido

DRUMS = 9
GM_ON, GS_RESET, XG_ON = "F0 7E 7F 09 01 F7", "F0 41 10 42 12 40 00 7F 00 41 F7", "F0 43 10 4C 00 00 7E 00 F7"
LEAD_IN = 1.0  # seconds before the song, for set-up


@dataclass(eq=False)
class Timed:
    time: float
    track: int
    data: bytes


class Held(NamedTuple):
    """A melodic note, by its two messages."""

    on: Timed
    off: Timed
    channel: int  # from 0
    program: int
    is_plain: bool  # loud, with no pedal, and with its key free for half a second before it

    @property
    def length(self) -> float:
        return self.off.time - self.on.time


class Song:
    def __init__(self, path: Path, random: Random) -> None:
        file, self.random, self.messages = mido.MidiFile(path), random, []
        rows, time, tempo, last = [], LEAD_IN, 500_000, 0
        for number, track in enumerate(file.tracks):
            tick = 0
            for message in track:
                tick += message.time
                rows.append((tick, number, message))
        for tick, number, message in sorted(rows, key=lambda row: row[0]):
            time, last = time + mido.tick2second(tick - last, file.ticks_per_beat, tempo), tick
            if message.type == "set_tempo":
                tempo = message.tempo
            elif not message.is_meta:
                self.messages.append(Timed(time, number, bytes(message.bytes())))
        self.end, self.new_track = self.messages[-1].time if self.messages else 0.0, len(file.tracks)
        self.notes = list(self._pair())
        self.used = {each.data[0] & 15 for each in self.messages if each.data[0] >> 4 == 9}

    def _pair(self):
        down, freed, state = {}, {}, {}
        for each in self.messages:
            kind, channel = divmod(each.data[0], 16)
            if kind in (0xB, 0xC):
                state[channel, each.data[1] if kind == 0xB else "program"] = each.data[-1]
            elif kind == 9 and each.data[2] and channel != DRUMS:
                level = min(each.data[2], state.get((channel, 7), 100), state.get((channel, 11), 127))
                is_free = (channel, each.data[1]) not in down and each.time - freed.get(
                    (channel, each.data[1]), 0
                ) > 0.5
                down[channel, each.data[1]] = (each, level >= 50 and is_free and (channel, 64) not in state)
            elif kind in (8, 9) and (channel, each.data[1]) in down:
                on, is_plain = down.pop((channel, each.data[1]))
                freed[channel, each.data[1]] = each.time
                yield Held(on, each, channel, state.get((channel, "program"), 0), is_plain)

    def note(self, is_fit: Callable[[Held], bool] = lambda note: True) -> Held | None:
        fit = [note for note in self.notes if note.on.data[2] >= 50 and is_fit(note)]
        return self.random.choice(fit) if fit else None

    def free_channel(self) -> int | None:
        free = sorted(set(range(16)) - self.used - {DRUMS})
        return self.random.choice(free) if free else None

    def add(self, time: float, *messages: str | tuple[int, ...], track: int = 0) -> bool:
        datas = [bytes.fromhex(each) if isinstance(each, str) else bytes(each) for each in messages]
        self.messages += [Timed(time, track, data) for data in datas]
        return True

    def remove(self, is_unwanted: Callable[[bytes], bool]) -> None:
        self.messages = [each for each in self.messages if not is_unwanted(each.data)]

    def move(self, source: int, target: int) -> None:
        self.remove(lambda data: data[0] < 0xF0 and data[0] & 15 == target)
        for each in self.messages:
            if each.data[0] < 0xF0 and each.data[0] & 15 == source:
                each.data = bytes((each.data[0] - source + target, *each.data[1:]))

    def use_standard(self, reset: str) -> None:
        self.remove(lambda data: data[0] == 0xF0)
        self.add(0, reset)

    def to_bytes(self) -> bytes:
        """A Standard MIDI File with a tick of 0.1 ms. It is written here, since mido refuses some of the faults."""
        tracks = [[io.BytesIO(), 0] for _ in range(self.new_track + 1)]
        for each in sorted(self.messages, key=lambda each: round(each.time * 10_000)):
            (out, last), tick = tracks[each.track], round(each.time * 10_000)
            data = b"\xf0" + _number(len(each.data) - 1) + each.data[1:] if each.data[0] == 0xF0 else each.data
            out.write(_number(tick - last) + data)
            tracks[each.track][1] = tick
        bodies = [out.getvalue() + b"\0\xff\x2f\0" for out, _ in tracks]
        head = b"MThd\0\0\0\6\0\1" + len(bodies).to_bytes(2) + (5000).to_bytes(2)
        return head + b"".join(b"MTrk" + len(body).to_bytes(4) + body for body in bodies)


def _number(value: int) -> bytes:
    return bytes(mido.midifiles.meta.encode_variable_int(value))


def _gs(*body: int) -> tuple[int, ...]:
    return (0xF0, 0x41, 0x10, 0x42, 0x12, *body, -sum(body) % 128, 0xF7)


def _gs_block(channel: int) -> int:
    return 0x10 + (0 if channel == DRUMS else channel + 1 if channel < DRUMS else channel)


def _sustains(note: Held) -> bool:
    """Organs, strings, voices, brass, reeds, pipes, leads and pads."""
    return note.is_plain and (16 <= note.program < 24 or 48 <= note.program < 55 or 56 <= note.program < 96)


def _last_of_its_key(song: Song) -> Held | None:
    last = set({note.on.data[:2]: note for note in song.notes}.values())
    return song.note(lambda note: note in last)


def _with_one_program(song: Song) -> Held | None:
    """A note on a channel that has a single program, other than the piano."""
    programs = {note.channel: set() for note in song.notes}
    for each in song.messages:
        if each.data[0] >> 4 == 0xC:
            programs.get(each.data[0] & 15, set()).add(each.data[1])
    return song.note(lambda note: note.program >= 8 and len(programs[note.channel]) == 1)


def _only_program(song: Song, note: Held, time: float, channel: int) -> bool:
    song.remove(lambda data: data[0] == 0xC0 + note.channel)
    return song.add(time, (0xC0 + channel, note.program), track=note.on.track)


def _first_time(song: Song, channel: int) -> float:
    return min(note.on.time for note in song.notes if note.channel == channel)


def lost_note_off(song):
    if note := _last_of_its_key(song):
        song.remove(lambda data: data[0] >> 4 == 0xB and data[1] >= 120)
        song.messages = [
            each
            for each in song.messages
            if each is note.on or each.time < note.on.time or each.data[:2] != note.off.data[:2]
        ]
    return bool(note)


def off_before_on(song):
    note = song.note()
    song.remove(lambda data: data[0] >> 4 == 0xB and data[1] >= 120)
    key = min({*range(60, 128)} - {each.on.data[1] for each in song.notes})
    return note and song.add(note.on.time, (0x80 + note.channel, key, 0), (0x90 + note.channel, key, 100))


def overlap(song):
    if note := song.note(lambda note: note.is_plain and note.length >= 0.4):
        song.add(note.on.time - 0.3, tuple(note.on.data), track=note.on.track)
        return song.add(note.on.time + 0.03, tuple(note.off.data), track=note.on.track)
    return False


def pedal_stays_down(song):
    if note := song.note():
        song.remove(lambda data: data[0] == 0xB0 + note.channel and data[1] in (64, 121))
    return note and song.add(note.on.time, (0xB0 + note.channel, 64, 127))


def bend_stays(song):
    note = song.note()
    return note and song.add(song.end + 0.1, (0xE0 + note.channel, 0, song.random.choice((0, 40, 56, 72, 127))))


def reset_after_setup(song):
    if note := _with_one_program(song):
        song.use_standard(GM_ON)
        _only_program(song, note, 0.3, note.channel)
    return note and song.add(0.3, GM_ON, track=song.new_track)


def shared_channel(song):
    one = _with_one_program(song)
    other = one and _with_one_program(song)
    if not other or other.on.track == one.on.track or other.channel == one.channel or other.program == one.program:
        return False
    for note in (one, other):
        _only_program(song, note, LEAD_IN - 0.1, note.channel)
    for each in song.messages:
        if each.data[0] < 0xF0 and each.data[0] & 15 == other.channel:
            each.data = bytes((each.data[0] - other.channel + one.channel, *each.data[1:]))
    return True


def program_on_next_channel(song):
    note = _with_one_program(song)
    return note and note.channel < 15 and _only_program(song, note, LEAD_IN, note.channel + 1)


def program_after_note(song):
    note = _with_one_program(song)
    return note and _only_program(song, note, _first_time(song, note.channel) + 0.001, note.channel)


def bank_after_program(song):
    note = _with_one_program(song)
    if note:
        song.use_standard(GS_RESET)
        song.remove(lambda data: data[0] == 0xB0 + note.channel and data[1] in (0, 32))
    return note and _only_program(song, note, 0.5, note.channel) and song.add(0.6, (0xB0 + note.channel, 0, 8))


def second_drum_part(song):
    channel = song.free_channel()
    if channel is None or DRUMS not in song.used:
        return False
    song.remove(lambda data: data[0] == 0xC0 + DRUMS or (data[0] == 0xB0 + DRUMS and data[1] in (0, 32)))
    song.move(DRUMS, channel)
    reset, bank = song.random.choice(((GS_RESET, None), (XG_ON, 127), ("F0 7E 7F 09 03 F7", 120)))
    song.use_standard(reset)
    choice = [(0xB0 + channel, 0, bank), (0xC0 + channel, 0)] if bank else [_gs(0x40, _gs_block(channel), 0x15, 2)]
    return song.add(0.2, *choice)


def melody_on_channel_10(song):
    if note := song.note():
        song.move(note.channel, DRUMS)
        song.use_standard(GS_RESET)
    return note and song.add(0.2, _gs(0x40, 0x10, 0x15, 0))


def key_shift(song):
    note = song.note()
    song.use_standard(GS_RESET)
    return note and song.add(0.2, _gs(0x40, _gs_block(note.channel), 0x16, 64 + song.random.choice((-12, -5, 2, 12))))


def xg_effect_tone(song):
    if note := _with_one_program(song):
        song.use_standard(XG_ON)
        song.remove(lambda data: data[0] == 0xB0 + note.channel and data[1] in (0, 32))
    return note and song.add(0.2, (0xB0 + note.channel, 0, 64))


def level_at_zero(song):
    if note := song.note():
        number = song.random.choice((7, 11))
        song.remove(lambda data: data[0] == 0xB0 + note.channel and data[1] in (number, 121))
        song.add(note.on.time - 0.001, (0xB0 + note.channel, number, 0))
    return bool(note)


def drums_an_octave_low(song):
    hits = [each for each in song.messages if each.data[0] in (0x89, 0x99) and 35 <= each.data[1] <= 38]
    for each in hits:
        each.data = bytes((each.data[0], each.data[1] - 12, each.data[2]))
    return bool(hits)


def _bent(song, *setup):
    if note := song.note(lambda note: note.is_plain and note.length >= 0.2):
        song.remove(lambda data: data[0] == 0xB0 + note.channel and data[1] in (6, 38, 100, 101))
        song.add(note.on.time - 0.05, *((0xB0 + note.channel, *pair) for pair in setup))
        song.add(note.on.time + 0.05, (0xE0 + note.channel, 0, 96))
        song.add(note.off.time, (0xE0 + note.channel, 0, 64))
    return bool(note)


def data_before_number(song):
    return _bent(song, (6, 12), (101, 0), (100, 0))


def bend_range_too_wide(song):
    return _bent(song, (101, 0), (100, 0), (6, 48))


def portamento_at_64(song):
    note = song.note()
    song.remove(lambda data: data[0] >> 4 == 0xB and data[1] in (65, 121))
    return note and song.add(note.on.time - 0.01, (0xB0 + note.channel, 5, 60), (0xB0 + note.channel, 65, 64))


def legato_in_mono(song):
    if note := song.note(lambda note: _sustains(note) and note.length >= 0.5):
        song.add(0.5, (0xB0 + note.channel, 126, 1))
        song.add(note.on.time + 0.1, (0x90 + note.channel, note.on.data[1] + 1, 100))
        song.add(note.off.time, (0x80 + note.channel, note.on.data[1] + 1, 0))
    return bool(note)


def controller_burst(song):
    note = song.note(lambda note: note.on.time > LEAD_IN + 10)
    return note and song.add(note.on.time - 0.001, *((0xB0 + index % 2, 91, 40) for index in range(80)))


def too_many_notes(song):
    note, channel = song.note(lambda note: _sustains(note) and note.length >= 0.5), song.free_channel()
    if note is None or channel is None:
        return False
    for index in range(64):
        song.add(note.on.time + 0.01 + index / 1000, (0x90 + channel, 30 + index, 30))
    return song.add(note.off.time, (0xB0 + channel, 123, 0))


def setup_with_the_reset(song):
    if note := _with_one_program(song):
        song.use_standard(GS_RESET)
    return note and _only_program(song, note, 0.005, note.channel)


def wrong_checksum(song):
    return song.add(0.5, "F0 41 10 42 12 40 00 04 40 00 F7")


def active_sensing_once(song):
    song.add(0, "F7 01 FE")
    return song.note()


def second_port(song):
    note, other = song.note(), song.note()
    if note is None or other.channel == note.channel:
        return False
    for each in song.messages:
        if each.data[0] < 0xF0 and each.data[0] & 15 == other.channel:
            each.track, each.data = song.new_track, bytes((each.data[0] - other.channel + note.channel, *each.data[1:]))
    return song.add(0, "FF 21 01 01", track=song.new_track)


def late_event(song):
    return song.add(song.end + song.random.uniform(60, 3000), "FF 06 01 21")


def velocity_200(song):
    if note := song.note():
        note.on.data = note.on.data[:2] + bytes([200])
    return bool(note)


def whole_song(song):
    return len(song.used) > 1


class Fault(NamedTuple):
    plant: Callable[[Song], object]
    rule: str
    device: str = "casio-pl40r"


FAULTS = (
    Fault(lost_note_off, "stuck-note"),
    Fault(off_before_on, "stuck-note"),
    Fault(overlap, "overlapping-note"),
    Fault(pedal_stays_down, "pedal-left-down"),
    Fault(bend_stays, "bend-left-off-centre"),
    Fault(reset_after_setup, "setup-lost"),
    Fault(shared_channel, "program-clash"),
    Fault(program_on_next_channel, "program-on-wrong-channel"),
    Fault(program_after_note, "program-too-late"),
    Fault(bank_after_program, "bank-without-program"),
    Fault(second_drum_part, "drums-play-pitched"),
    Fault(melody_on_channel_10, "melody-plays-as-drums"),
    Fault(key_shift, "transposition-ignored"),
    Fault(xg_effect_tone, "missing-tone"),
    Fault(level_at_zero, "silent-note"),
    Fault(drums_an_octave_low, "silent-note"),
    Fault(data_before_number, "data-entry-without-parameter"),
    Fault(bend_range_too_wide, "value-out-of-range"),
    Fault(portamento_at_64, "switch-not-on"),
    Fault(legato_in_mono, "mode-not-changed"),
    Fault(controller_burst, "cable-overrun"),
    Fault(too_many_notes, "polyphony-exceeded"),
    Fault(active_sensing_once, "sensing-timeout"),
    Fault(second_port, "several-ports"),
    Fault(late_event, "long-silence"),
    Fault(velocity_200, "damaged-file"),
    Fault(setup_with_the_reset, "too-soon-after-reset", "roland-fp30"),
    Fault(wrong_checksum, "bad-checksum", "roland-fp30"),
    Fault(whole_song, "channels-merged", "yamaha-dx7s"),
)
